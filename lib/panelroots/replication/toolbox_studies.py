"""The simulations of the toolbox chapter. Each gives decisions at 5%, unless it says otherwise."""

import numpy as np

from .._methods.kao import kao_statistics
from .._methods.null_moments import ips_statistic
from .._methods.panic import textbook_findings
from .._methods.pedroni import pedroni_statistics
from .._methods.variance_ratio import variance_ratio_statistics
from .._numerics import pedroni
from .._numerics.arrays import normals
from .._numerics.common_effects import net_of, plain_means, slopes_by_dispersion
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.herwartz_maxand_walle import detrended_shocks, hmw_statistic
from .._numerics.pooled import pooled_statistics
from .._numerics.recursions import autoregress, cumulate
from .._numerics.slopes import Estimator, unit_slopes
from .._numerics.variance_ratio import scaled_sums
from . import ordinary
from ._batches import Draws
from ._contestants import (
    LOWER,
    breitung_statistic,
    cips_rejects,
    default_hmw,
    error_correction_statistics,
    harris_tzavalis_statistic,
    on_the_left,
)

__all__ = ["ADJUSTMENTS", "adjustment", "omitted_factor", "parts", "short_panel", "trending"]

# The share of a change in x that reaches y at once, and which variable corrects the error.
ADJUSTMENTS = {
    "y follows x at once": (1.0, "y"),
    "y follows x slowly": (0.0, "y"),
    "x follows y slowly": (0.0, "x"),
}


def short_panel(rng: np.random.Generator, size: int, N: int, root: float, T: int = 10) -> Draws:
    """Harris-Tzavalis with either count of the periods, beside Breitung and HS."""
    y = ordinary.series(rng, size, ordinary.Design(T, N), root)
    values = {
        "Harris-Tzavalis": harris_tzavalis_statistic(y, "c", T - 1),
        "with Stata's T": harris_tzavalis_statistic(y, "c", T),
        "Breitung": breitung_statistic(y, "c", 0),
        "HS": pooled_statistics(y)["HS"],
    }
    return on_the_left(values)


def trending(rng: np.random.Generator, size: int, variance: str, root: float) -> Draws:
    """Twenty drifting series of 100 periods, whose changes need no lags."""
    y = ordinary.series(rng, size, ordinary.Design(variance=variance, drift=0.7), root)
    out = {"HS": pooled_statistics(y, "ct")["HS"]}
    for name, lags in (("HMW, no lags", 0), ("HMW, two lags", 2)):
        out[name] = hmw_statistic(detrended_shocks(y, np.full(y.shape[-1], lags)))
    return on_the_left(out | {"HMW, default": default_hmw(y)})


def adjustment(
    rng: np.random.Generator, size: int, case: str, speed: float, T: int = 100, N: int = 10
) -> Draws:
    """The gap y - x closes at `speed`. The shocks to x are twice the size of those to y."""
    impact, corrector = ADJUSTMENTS[case]
    x_shocks, y_shocks = 2 * normals(rng, size, T, N), normals(rng, size, T, N)
    gap = autoregress((impact - 1) * x_shocks + y_shocks, 1 - speed)
    x = cumulate(x_shocks)
    if corrector == "x":
        x += speed * (cumulate(gap) - gap)
    y = x + gap
    sums = pedroni.unit_sums(y, [x], "c", 0)
    adf = dickey_fuller(sums.residuals, "n", LagRule(0))
    values = {
        "Gt": error_correction_statistics(y, x, 0)[0]["Gt"],
        "Pedroni ADF_group": pedroni_statistics(sums, adf)["ADF_group"],
        "VR_group": variance_ratio_statistics(*scaled_sums(sums.residuals))["VR_group"],
        "Kao ADF": kao_statistics(y, [x], 0, 0, "residuals")[0]["ADF"],
    }
    return on_the_left(values)


def omitted_factor(rng: np.random.Generator, size: int, N: int, T: int = 50) -> Draws:
    """Mean slopes, truly 1, when one random walk drives both y and x; and CCE's decision."""
    factor = cumulate(normals(rng, size, T, 1))
    into_x, into_y = rng.normal(1, 0.5, (2, size, 1, N))
    x = into_x * factor + cumulate(normals(rng, size, T, N))
    errors = autoregress(normals(rng, size, T, N), 0.5)
    y = rng.normal(1, 0.2, (size, 1, N)) * x + into_y * factor + errors
    net_y, net_x = net_of([y, x], [plain_means(y), plain_means(x)], "c")
    fit = unit_slopes(net_y, [net_x], Estimator("ols", 0, trend="n"))
    slope, error = slopes_by_dispersion(fit)["between"]
    ordinary_slopes = unit_slopes(y, [x], Estimator("ols", 0)).slopes
    return {"OLS": ordinary_slopes.mean(axis=(1, 2)), "CCE": slope[:, 0], "se": error[:, 0]}


def parts(rng: np.random.Generator, size: int, factors: str, own: float, T: int = 100) -> Draws:
    """PANIC, IPS and CIPS on 20 units. `factors` lists the factors' roots, as in "1, 0.5"."""
    N, roots, lags = 20, np.array(factors.split(","), dtype=float), 4
    common = autoregress(normals(rng, size, T, len(roots)), roots)
    y = common @ rng.normal(1, 1, (size, len(roots), N)) + autoregress(
        normals(rng, size, T, N), own
    )
    found = textbook_findings(y, "c", LagRule(lags))
    return {
        "factors counted right": found.n_factors == len(roots),
        "trends counted right": found.n_trends == (roots == 1).sum(),
        "own parts rejected": found.own_parts_rejected,
        "IPS rejects": ips_statistic(dickey_fuller(y, "c", LagRule(lags)), "c") < LOWER,
        "CIPS rejects": cips_rejects(y, "c", lags),
    }
