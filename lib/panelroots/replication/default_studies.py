"""Each public test on its own null, with the textbook's p-value and with its default one."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._methods import cautions
from .._methods.bootstrap_cointegration import bootstrap_cointegration
from .._methods.bootstrap_unit_root import bootstrap_unit_root
from .._methods.breitung import breitung, harris_tzavalis
from .._methods.classical import choi, hadri, im_pesaran_shin, levin_lin_chu, maddala_wu
from .._methods.cointegrating_slopes import cointegrating_slopes
from .._methods.common_effects import slope_homogeneity
from .._methods.durbin_hausman import durbin_hausman
from .._methods.error_correction import error_correction
from .._methods.herwartz_maxand_walle import herwartz_maxand_walle
from .._methods.kao import kao
from .._methods.panel_stationarity import panel_stationarity
from .._methods.panic import panic
from .._methods.pedroni import pedroni
from .._methods.pesaran import cips, cross_dependence
from .._methods.pooled_unit_root import pooled_unit_root
from .._methods.result import Statistic
from .._methods.robust import robust_cointegration, robust_unit_root
from .._methods.single_series import cointegration_by_unit, unit_root_by_unit
from .._methods.variance_ratio import variance_ratio
from .._numerics.arrays import Array
from .._simulation.rates import size_adjusted_power
from .._simulation.study import Study
from ._batches import Draws
from .ordinary import Design, regression, series

__all__ = ["DESIGNS", "TRIALS", "experiment", "powers", "sizes"]

DESIGNS = {
    "white": Design(T=50, N=20),
    "persistent": Design(T=25, N=50, autoregressive=0.5),
    "reversing": Design(T=25, N=50, moving_average=-0.3),
}
# Each gives the arguments of a test, for which its null is true or not.
Sampler = Callable[[np.random.Generator, Design, bool], list[Array]]


def _walks(rng: np.random.Generator, design: Design, true: bool) -> list[Array]:
    return [series(rng, 1, design, 1 if true else 0.92)[0]]


def _trending(rng: np.random.Generator, design: Design, true: bool) -> list[Array]:
    return [series(rng, 1, design._replace(drift=0.5), 1 if true else 0.85)[0]]


def _with_factor(rng: np.random.Generator, design: Design, true: bool) -> list[Array]:
    return _walks(rng, design._replace(factors=1), true)


def _correlated(rng: np.random.Generator, design: Design, true: bool) -> list[Array]:
    return [series(rng, 1, design)[0] + 0.15 * (not true) * series(rng, 1, design._replace(N=1))[0]]


def _stationary(rng: np.random.Generator, design: Design, true: bool) -> list[Array]:
    return [series(rng, 1, design, np.where(true | (np.arange(design.N) % 5 > 0), 0, 1))[0]]


def _unrelated(rng: np.random.Generator, design: Design, true: bool) -> list[Array]:
    y, (x,) = regression(rng, 1, design, 1 if true else 0.9)
    return [y[0], x[0]]


def _endogenous(rng: np.random.Generator, design: Design, true: bool) -> list[Array]:
    """The slopes are zero, and the shocks of the error and of x have a correlation of a half."""
    seed = rng.integers(2**63)
    x = series(np.random.default_rng(seed), 1, Design(design.T, design.N))[0]
    shared = series(np.random.default_rng(seed), 1, design, 0)[0]
    error = 0.5 * shared + 0.75**0.5 * series(rng, 1, design, 0)[0]
    return [error + (not true) * rng.normal(0.03, 0.05, design.N) * x, x]


class Trial(NamedTuple):
    test: Callable[..., Any]
    sampler: Sampler
    keys: tuple[str, ...]
    # The options that give the textbook's test, if `asymptotic_pvalue` does not.
    textbook: dict[str, Any] | None = None
    simulates: bool = True


_PAPER = {"bootstrap": "paper"}
_STATA = {"draws": 0, "shocks": "residuals", "bandwidth": "auto"}
TRIALS = {
    trial.test.__name__: trial
    for trial in [
        Trial(levin_lin_chu, _walks, ("LLC",), {"draws": 0, "long_run": "plm"}),
        Trial(im_pesaran_shin, _walks, ("IPS",)),
        Trial(maddala_wu, _walks, ("MW",)),
        Trial(choi, _walks, ("Pm",)),
        Trial(breitung, _walks, ("Breitung",)),
        Trial(harris_tzavalis, _walks, ("HT",)),
        Trial(pooled_unit_root, _walks, ("HS",)),
        Trial(herwartz_maxand_walle, _trending, ("HMW",), simulates=False),
        Trial(bootstrap_unit_root, _walks, ("max",), _PAPER),
        Trial(cips, _with_factor, ("CIPS",)),
        Trial(panic, _with_factor, ("idiosyncratic",)),
        Trial(robust_unit_root, _walks, ("panel",)),
        Trial(unit_root_by_unit, _walks, ("DFGLS",)),
        Trial(hadri, _stationary, ("Hadri",), {"draws": 0, "lags": 0}),
        Trial(panel_stationarity, _stationary, ("S", "KPSS")),
        Trial(pedroni, _unrelated, ("Zt_group", "ADF_group")),
        Trial(kao, _unrelated, ("ADF",), _STATA),
        Trial(variance_ratio, _unrelated, ("VR_group",)),
        Trial(durbin_hausman, _unrelated, ("DH_g", "DH_p")),
        Trial(error_correction, _unrelated, ("Gt",)),
        Trial(bootstrap_cointegration, _unrelated, ("mean",), _PAPER),
        Trial(robust_cointegration, _unrelated, ("panel",)),
        Trial(cointegration_by_unit, _unrelated, ("ADF",)),
        Trial(cointegrating_slopes, _endogenous, ("between", "poolability")),
        Trial(slope_homogeneity, _endogenous, ("Delta_adj",)),
        Trial(cross_dependence, _correlated, ("CD",), {"lags": 0}, simulates=False),
    ]
}


def _statistic(result: Any, key: str) -> Statistic:
    """Of the first unit, where each has its own."""
    if not isinstance(result, pd.DataFrame):
        return result[key]
    row = result[key].iloc[0]
    return Statistic(row["statistic"], row["pvalue"], "left", row["asymptotic_pvalue"])


def experiment(
    rng: np.random.Generator, size: int, function: str, design: str, true: bool, draws: int
) -> Draws:
    """For each key, both decisions at 5%, and the textbook's statistic, large if it rejects."""
    trial, rows = TRIALS[function], []
    draws = max(draws, 39) if trial.test is cointegrating_slopes else draws  # it has two tails
    for _ in range(size):
        data, row = trial.sampler(rng, DESIGNS[design], true), {}
        options = {"draws": draws, "seed": int(rng.integers(2**32))} if trial.simulates else {}
        with cautions.unread(True):
            result = trial.test(*data, **options)
            other = trial.test(*data, **options | trial.textbook) if trial.textbook else result
        for key in trial.keys:
            ours, theirs = _statistic(result, key), _statistic(other, key)
            pvalue = theirs.pvalue if trial.textbook else theirs.asymptotic_pvalue
            sign = {"left": -1, "right": 1}.get(theirs.tail) or np.sign(theirs.statistic)
            row[key, "default"] = float(ours.rejects())
            row[key, "textbook"] = np.nan if pvalue is None else float(pvalue <= 0.05)
            row[key, "evidence"] = sign * theirs.statistic
        rows.append(row)
    return {column: np.array([row[column] for row in rows]) for column in rows[0]}


def sizes(study: Study) -> pd.DataFrame:
    """Per cent rejected: (function, key) by (design, p-value)."""
    cells = {
        (design["function"], key, design["design"], kind): 100 * draws[key, kind].mean()
        for design, draws in study
        for key in draws.columns.unique(0)
        for kind in ("textbook", "default")
    }
    return pd.Series(cells).unstack([2, 3], sort=False).rename_axis(["function", "statistic"])


def powers(under_null: Study, under_alternative: Study) -> pd.DataFrame:
    """Per cent found by the textbook's statistic at its true critical value, and by the default."""
    rows = {}
    for design, draws in under_alternative:
        null = under_null.draws(function=design["function"], design=design["design"])
        for key in draws.columns.unique(0):
            adjusted = size_adjusted_power(
                null[key, "evidence"], draws[key, "evidence"], tail="right"
            )
            rows[design["function"], key] = 100 * adjusted.rate, 100 * draws[key, "default"].mean()
    table = pd.DataFrame(rows, ["textbook", "default"]).T
    return table.rename_axis(["function", "statistic"])
