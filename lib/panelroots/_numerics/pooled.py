"""The three pooled t-ratios of Herwartz and Siedenburg, and the steps that prepare their data.

Panels are (..., T + 1, N), for periods 0 to T. A label such as hs-score names an equation of the
book's chapter, and a number in brackets one of the paper.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array, difference, dot, from_lanes, subtract_multiple, to_lanes
from .dickey_fuller import lag_coefficients
from .recursions import cumulate
from .regression import DIFFERENCED_TREND, NEGLIGIBLE, detrend, lagged, least_squares

_ROUGH_ROWS = 50


class PooledRegression(NamedTuple):
    """Of the changes on the lagged levels, with one slope for all units."""

    levels: Array
    scores: Array  # q[t]
    squares: Array  # of the levels, over all units and periods
    residuals: Array


def scores(levels: Array, changes: Array) -> Array:
    """hs-score: q[t] = y[t-1]' dy[t], a sum over the units."""
    return np.einsum("...tn,...tn->...t", levels, changes)


def pooled_regression(levels: Array, changes: Array) -> PooledRegression:
    """hs-regression, whose slope is rho - 1 in the paper's (3)."""
    q, squares = scores(levels, changes), dot(levels, levels).sum(axis=-1)
    slope = q.sum(axis=-1) / squares
    residuals = subtract_multiple(changes, slope[..., None], levels)
    return PooledRegression(levels, q, squares, residuals)


def t_ols(fit: PooledRegression) -> Array:
    """hs-ols, the paper's (4): one variance for all units and periods. An exact fit gives NaN."""
    T, N = fit.residuals.shape[-2:]
    numerator = fit.scores.sum(axis=-1)
    ssr = dot(fit.residuals, fit.residuals).sum(axis=-1)
    sigma_squared = np.where(ssr > NEGLIGIBLE * numerator**2 / fit.squares, ssr / (N * T), np.nan)
    return numerator / np.sqrt(sigma_squared * fit.squares)


def t_rob(fit: PooledRegression, rough: bool = False) -> Array:
    """hs-rob, the paper's (5): one covariance matrix, Omega = E'E / T, for all periods."""
    T = fit.residuals.shape[-2]
    variance = panel_corrected_squares(fit.levels, fit.residuals, rough) / T
    return fit.scores.sum(axis=-1) / np.sqrt(variance)


def t_hs(q: Array) -> Array:
    """hs-white, the paper's (6): each score's square stands for its variance."""
    return q.sum(axis=-1) / np.sqrt((q**2).sum(axis=-1))


def panel_corrected_squares(levels: Array, residuals: Array, rough: bool = False) -> Array:
    """The sum over t of y[t]' E'E y[t]: the trace of Y'Y E'E, or the squares of Y E' if cheaper.

    If `rough`, a large panel's is estimated from some evenly spaced rows of E, in linear time.
    """
    if rough and min(levels.shape[-2:]) > _ROUGH_ROWS:
        T = levels.shape[-2]
        rows = ((np.arange(_ROUGH_ROWS) + 0.5) * T / _ROUGH_ROWS).astype(int)
        products = levels @ residuals[..., rows, :].mT
        return np.einsum("...ij,...ij->...", products, products) * T / _ROUGH_ROWS
    if levels.shape[-1] <= levels.shape[-2]:
        first, second = levels.mT @ levels, residuals.mT @ residuals
    else:
        first = second = levels @ residuals.mT
    return np.einsum("...ij,...ij->...", first, second)


def centre(y: Array) -> tuple[Array, Array]:
    """hs-centred, for the paper's model (8): lagged levels less the first, and changes.

    Here and in `breitung_detrend`, time is the first axis.
    """
    return y[:-1] - y[0], y[1:] - y[:-1]


def breitung_detrend(y: Array) -> tuple[Array, Array]:
    """hs-detrending, the paper's (11) and (10): y*[t-1] and dy*[t], for t from 1 to T - 1."""
    T = len(y) - 1
    t = np.arange(1.0, T)[:, None]
    before, now = y[:-2], y[1:-1]
    levels = before - y[0] - (t - 1) / T * (y[T] - y[0])
    changes = (now - before - (y[T] - now) / (T - t)) * np.sqrt((T - t) / (T - t + 1))
    return levels, changes


def levels_and_changes(y: Array, trend: str) -> tuple[Array, Array]:
    """The two sides of the pooled regression, rid of intercepts or trends without a bias."""
    if trend == "n":
        return y[..., :-1, :], difference(y)
    series = to_lanes(y)  # (T + 1, all the series of a batch)
    levels, changes = centre(series) if trend == "c" else breitung_detrend(series)
    return from_lanes(levels, y.shape), from_lanes(changes, y.shape)


def prewhiten(y: Array, lags: int, trend: str) -> Array:
    """hs-prewhitening, the paper's (12) and (13): the changes' autoregression filters the levels.

    It uses up `lags` periods, the same in every unit.
    """
    if lags == 0:
        return y
    # A steep trend would cost the moments their digits, and leaves the coefficients as they are.
    level = detrend(y, trend) if trend == "ct" else y
    coefficients = lag_coefficients(level, DIFFERENCED_TREND[trend], lags)
    filtered = y[..., lags:, :]
    for coefficient, past in zip(coefficients, lagged(y, lags), strict=True):
        filtered = subtract_multiple(filtered, coefficient, past)
    return filtered


def pooled_t_ratios(
    levels: Array, changes: Array, *, rob: bool = True, rough: bool = False
) -> dict[str, Array]:
    """The three, of which Rob costs most and may be left out."""
    # Series that change once give NaN, which is refused.
    with np.errstate(invalid="ignore"):
        fit = pooled_regression(levels, changes)
        corrected = {"Rob": t_rob(fit, rough)} if rob else {}
        return {"OLS": t_ols(fit), **corrected, "HS": t_hs(fit.scores)}


def pooled_statistics(
    y: Array, trend: str = "c", lags: int = 0, rough: bool = False
) -> dict[str, Array]:
    """t_OLS, t_Rob and t_HS, from the panels as they were observed."""
    return pooled_t_ratios(*levels_and_changes(prewhiten(y, lags, trend), trend), rough=rough)


def variance_profiles(y: Array, trend: str) -> Array:
    """The paper's (16): the share of a series' squared AR(1) residuals accrued by each period."""
    _, residuals = least_squares(detrend(y[..., 1:, :], trend), [detrend(y[..., :-1, :], trend)])
    accrued = cumulate(residuals**2)
    total = accrued[..., -1:, :]
    changes = difference(y)
    return accrued / np.where(
        total > NEGLIGIBLE * dot(changes, changes)[..., None, :], total, np.nan
    )
