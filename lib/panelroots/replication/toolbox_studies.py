"""The simulations of the toolbox chapter. Each gives decisions at 5%, unless it says otherwise."""

import numpy as np
from scipy.special import ndtri

from .._methods.null_moments import ips_statistic
from .._methods.panic import panic
from .._numerics import breitung, classical, error_correction, kao, pedroni
from .._numerics.arrays import normals
from .._numerics.common_effects import net_of, plain_means, slopes_by_dispersion
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.herwartz_maxand_walle import detrended_shocks, hmw_statistic
from .._numerics.pooled import pooled_statistics
from .._numerics.recursions import autoregress, cumulate
from .._numerics.slopes import Estimator, unit_slopes
from .._numerics.spans import spans
from .._numerics.variance_ratio import scaled_sums, standardise_means, variance_ratios
from .._panels.shipped import limit_moments
from . import ordinary
from ._batches import Draws
from ._contestants import cips_critical
from ._toolbox_contestants import default_hmw

__all__ = ["ADJUSTMENTS", "adjustment", "omitted_factor", "parts", "short_panel", "trending"]

_LOWER = ndtri(0.05)
# The share of a change in x that reaches y at once, and which variable corrects the error.
ADJUSTMENTS = {
    "y follows x at once": (1.0, "y"),
    "y follows x slowly": (0.0, "y"),
    "x follows y slowly": (0.0, "x"),
}


def short_panel(rng: np.random.Generator, size: int, N: int, root: float, T: int = 10) -> Draws:
    """Harris-Tzavalis with either count of the periods, beside Breitung and HS."""
    y = ordinary.series(rng, size, ordinary.Design(T, N), root)
    pooled = breitung.within_root(*breitung.within_sums(y, "c"))
    sums = breitung.weighted_sums(*breitung.breitung_terms(y, "c", 0))
    values = {
        "Harris-Tzavalis": breitung.harris_tzavalis_statistic(pooled, N, T - 1, "c"),
        "with Stata's T": breitung.harris_tzavalis_statistic(pooled, N, T, "c"),
        "Breitung": breitung.breitung_statistic(*sums),
        "HS": pooled_statistics(y)["HS"],
    }
    return {name: z < _LOWER for name, z in values.items()}


def trending(rng: np.random.Generator, size: int, variance: str, root: float) -> Draws:
    """Twenty drifting series of 100 periods, whose changes need no lags."""
    y = ordinary.series(rng, size, ordinary.Design(variance=variance, drift=0.7), root)
    out = {"HS": pooled_statistics(y, "ct")["HS"] < _LOWER}
    for name, lags in (("HMW, no lags", 0), ("HMW, two lags", 2)):
        out[name] = hmw_statistic(detrended_shocks(y, np.full(y.shape[-1], lags))) < _LOWER
    return out | {"HMW, default": default_hmw(y) < _LOWER}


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
    y, model = x + gap, error_correction.Model("c", range(1), range(1), 2)
    raw, _ = error_correction.error_correction_statistics(y, [x], model, spans(y[0]))
    values = error_correction.standardise(raw, N, limit_moments("error_correction", "c", 1))
    sums = pedroni.unit_sums(y, [x], "c", 0)
    fit = dickey_fuller(sums.residuals, "n", LagRule(0))
    moments = limit_moments("pedroni", "c", 1)
    values |= pedroni.standardise(pedroni.parametric_statistics(sums, fit), N, moments)
    ratios = variance_ratios(*scaled_sums(sums.residuals))
    values |= standardise_means(ratios, N, limit_moments("variance_ratio", "c", 1))
    ratio = kao.conditional_variance_ratio([kao.innovations(y), kao.innovations(x)], 0)
    values |= kao.kao_statistics(kao.within_residuals(y, [x])[1], ratio, 0)
    names = {"Gt": "Gt", "ADF_group": "Pedroni ADF_group", "VR_group": "VR_group"}
    return {name: values[key] < _LOWER for key, name in (names | {"ADF": "Kao ADF"}).items()}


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
    results = [panic(panel, lags=lags, draws=0) for panel in y]
    counts = np.array([[r.settings[name] for name in ("n_factors", "n_trends")] for r in results])
    cips = classical.cross_section_adf(y, "c", lags).mean(axis=-1)
    return {
        "factors counted right": counts[:, 0] == len(roots),
        "trends counted right": counts[:, 1] == (roots == 1).sum(),
        "own parts rejected": np.array([result["idiosyncratic"].rejects() for result in results]),
        "IPS rejects": ips_statistic(dickey_fuller(y, "c", LagRule(lags)), "c") < _LOWER,
        "CIPS rejects": cips < cips_critical(T, N, "c", lags),
    }
