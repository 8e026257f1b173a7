"""The contest: every test on each paper's generating process, and on ordinary data."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.arrays import Array
from .._numerics.robust import UNKNOWN, RobustSample
from .._numerics.wild_bootstrap import default_lags
from .._simulation.study import Study
from . import diiorio_fachin, harris_leybourne_mccabe, herwartz_siedenburg, ordinary, westerlund
from ._batches import Draws
from ._contestants import (
    cointegration_decisions,
    familiar_tests,
    stationarity_decisions,
    unit_root_decisions,
)
from ._sequential import panel_signs, robust_rejections
from .harris_leybourne_mccabe import Process

__all__ = ["CASES", "decisions", "familiar_tests", "shares"]


def _spatial(rng: np.random.Generator, size: int, N: int, T: int, rho: float) -> Array:
    return herwartz_siedenburg.generate(rng, size, N, T - 1, rho, dependence="sar")


def _factors(rng: np.random.Generator, size: int, N: int, T: int, rho: float) -> Array:
    return harris_leybourne_mccabe.generate(rng, size, N, T, Process(7, str(rho), str(rho)))


def _errors(rng: np.random.Generator, size: int, N: int, T: int, rho: float) -> Array:
    y, x = westerlund.generate(rng, size, N, T, rho, case=3)
    return y - x


def _diiorio_fachin(
    rng: np.random.Generator, size: int, N: int, T: int, rho: float
) -> tuple[Array, Array]:
    return diiorio_fachin.generate(rng, size, N, T, (rho, rho), discard=50)


_SINGLE: dict[str, Callable] = {
    "spatial": _spatial,
    "seven factors": _factors,
    "white-noise factor": _errors,
}
_FROM_PAPERS: dict[str, dict[str, Callable]] = {
    "unit root": _SINGLE,
    "stationarity": _SINGLE,
    "cointegration": {
        "factor, loadings N(1, 1)": partial(westerlund.generate, case=3),
        "stationary regressor": partial(westerlund.generate, delta=0.5),
        "factors in the regressor": _diiorio_fachin,
    },
}

_PAIRS = ["noise + variance falls", "drift + variance falls"]
CASES = {null: [*ordinary.FEATURES, *_PAIRS, *names] for null, names in _FROM_PAPERS.items()}
# How far the alternative's root is below one, times T.
_DISTANCE = {"unit root": 4, "cointegration": 7}


def decisions(
    rng: np.random.Generator, size: int, null: str, case: str, true: bool, draws: int = 39
) -> Draws:
    """Whether each test rejects at 5% in one of the `CASES`, where the null is `true` or not."""
    own = case not in _FROM_PAPERS[null]
    design, seed = ordinary.design(case if own else "none"), rng.integers(2**63)

    def panels(root: float) -> Any:
        shocks = np.random.default_rng(seed)
        if not own:
            return _FROM_PAPERS[null][case](shocks, size, design.N, design.T, root)
        if null != "cointegration":
            return ordinary.series(shocks, size, design, root)
        y, (x,) = ordinary.regression(shocks, size, design, root)
        return y, x

    if null == "stationarity":
        data = panels(0.5)
        if not true:
            data[..., ::5] = panels(1)[..., ::5]
    else:
        data = panels(1 if true else 1 - _DISTANCE[null] / design.T)
    y, *x = data if null == "cointegration" else [data]
    trend = "ct" if (design.drift or design.bend) and not x else "c"
    out: Draws = {}
    if null != "stationarity":
        dates = UNKNOWN if design.shift or design.bend else None
        sample = RobustSample(y, x, "ct" if design.bend else trend, dates=dates)
        out["robust"] = robust_rejections(sample, panel_signs(rng, y, draws))
    # The other tests need balance, and get the periods that all units always share.
    shared = slice(2 * design.T // 5, 4 * design.T // 5) if design.unequal_spans else slice(None)
    y, *x = (variable[:, shared] for variable in (y, *x))
    lags = default_lags(y.shape[-2])
    if null == "stationarity":
        return stationarity_decisions(y, trend)
    if null == "unit root":
        return out | unit_root_decisions(rng, y, trend, lags, draws)
    return out | cointegration_decisions(rng, y, x[0], lags, draws)


def shares(study: Study) -> pd.DataFrame:
    """The mean of each outcome, in per cent: designs in rows, outcomes in columns."""
    index = pd.MultiIndex.from_frame(pd.DataFrame(design for design, _ in study))
    return 100 * pd.DataFrame([draws.mean() for _, draws in study], index)
