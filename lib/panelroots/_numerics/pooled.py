"""The three pooled t-ratios of Herwartz and Siedenburg, and the steps that prepare their data."""

import numpy as np

from .arrays import (
    Array,
    by_panel,
    difference,
    dot,
    empty_panel,
    from_lanes,
    subtract_multiple,
    to_lanes,
)
from .compiling import compiled
from .dickey_fuller import lag_coefficients
from .packs import WIDTH, lane_sum, load, store
from .products import cross_products
from .recursions import cumulate
from .regression import DIFFERENCED_TREND, NEGLIGIBLE, detrend, lagged, least_squares

_ROUGH_ROWS = 50


def prewhiten(y: Array, lags: int, trend: str) -> Array:
    """Filter the levels with the autoregression of the changes. Uses up `lags` periods."""
    if lags == 0:
        return y
    # A steep trend would cost the moments their digits, and leaves the coefficients as they are.
    level = detrend(y, trend) if trend == "ct" else y
    coefficients = lag_coefficients(level, DIFFERENCED_TREND[trend], lags)
    filtered = y[..., lags:, :]
    for coefficient, past in zip(coefficients, lagged(y, lags), strict=True):
        filtered = subtract_multiple(filtered, coefficient, past)
    return filtered


def levels_and_changes(y: Array, trend: str) -> tuple[Array, Array]:
    """The two sides of the pooled regression, rid of intercepts or trends without a bias."""
    lanes = to_lanes(y)
    levels, changes = np.empty((2, len(lanes) - 1 - (trend == "ct"), lanes.shape[1]))
    _transform(lanes, float(trend != "n"), float(trend == "ct"), levels, changes)
    return from_lanes(levels, y.shape), from_lanes(changes, y.shape)


@compiled
def _transform(y: Array, centred: float, detrended: float, levels: Array, changes: Array) -> None:
    T = len(y) - 1
    for t in range(1, len(levels) + 1):
        # Breitung centres each change on the later ones, which the lagged level cannot predict.
        elapsed, later = detrended * (t - 1) / T, detrended / max(T - t, 1)
        scale = np.sqrt((T - t) / (T - t + 1)) if detrended else 1.0
        for s in range(0, y.shape[1], WIDTH):
            first, before, now, last = (
                load(y[0], s),
                load(y[t - 1], s),
                load(y[t], s),
                load(y[T], s),
            )
            store(levels[t - 1], s, before - centred * first - elapsed * (last - first))
            store(changes[t - 1], s, scale * (now - before - later * (last - now)))


def panel_corrected_squares(levels: Array, residuals: Array, rough: bool = False) -> Array:
    """The sum of y' E'E y, through whichever of the N x N and T x T matrices is cheaper.

    If `rough`, a large panel's is estimated from some evenly spaced rows of E, in linear time.
    """
    if rough and min(levels.shape[-2:]) > _ROUGH_ROWS:
        T = levels.shape[-2]
        rows = ((np.arange(_ROUGH_ROWS) + 0.5) * T / _ROUGH_ROWS).astype(int)
        products = levels @ residuals[..., rows, :].mT
        return np.einsum("...ij,...ij->...", products, products) * T / _ROUGH_ROWS
    if levels.shape[-1] <= levels.shape[-2]:
        first, second = cross_products(levels), cross_products(residuals)
    else:
        first = second = levels @ residuals.mT
    return np.einsum("...ij,...ij->...", first, second)


def pooled_t_ratios(
    levels: Array, changes: Array, *, rob: bool = True, rough: bool = False
) -> dict[str, Array]:
    """One numerator over three estimates of its standard deviation, of which Rob's costs most."""
    *batch, T, N = levels.shape
    residuals, sums = empty_panel(levels.shape), np.empty((4, *batch))
    _regress(by_panel(levels), by_panel(changes), by_panel(residuals), sums.reshape(4, -1))
    numerator, squares, squared_scores, ssr = sums
    ssr = np.where(ssr > NEGLIGIBLE * numerator**2 / squares, ssr, np.nan)
    variances = {"OLS": ssr / (N * T) * squares}
    if rob:
        variances["Rob"] = panel_corrected_squares(levels, residuals, rough) / T
    variances["HS"] = squared_scores
    with np.errstate(invalid="ignore"):  # series that change once give NaN, which is refused
        return {name: numerator / np.sqrt(variance) for name, variance in variances.items()}


@compiled
def _regress(levels: Array, changes: Array, residuals: Array, sums: Array) -> None:
    """A period's score is the sum over the units of level times change."""
    T, panels, N = levels.shape
    for p in range(panels):
        numerator = squared_scores = squares = ssr = 0.0
        for t in range(T):
            products = own = 0.0
            for s in range(0, N, WIDTH):
                level = load(levels[t, p], s)
                products += level * load(changes[t, p], s)
                own += level * level
            score = lane_sum(products)
            numerator, squared_scores, squares = (
                numerator + score,
                squared_scores + score**2,
                squares + own,
            )
        slope = numerator / lane_sum(squares)
        for s in range(0, N, WIDTH):
            for t in range(T):
                residual = load(changes[t, p], s) - slope * load(levels[t, p], s)
                store(residuals[t, p], s, residual)
                ssr += residual * residual
        sums[0, p], sums[1, p], sums[2, p], sums[3, p] = (
            numerator,
            lane_sum(squares),
            squared_scores,
            lane_sum(ssr),
        )


def pooled_statistics(
    y: Array, trend: str = "c", lags: int = 0, rough: bool = False
) -> dict[str, Array]:
    """t_OLS, t_Rob and t_HS of panels of shape (..., T, N)."""
    return pooled_t_ratios(*levels_and_changes(prewhiten(y, lags, trend), trend), rough=rough)


def variance_profiles(y: Array, trend: str) -> Array:
    """The share of each series' squared AR(1) residuals that has accrued by each period."""
    _, residuals = least_squares(detrend(y[..., 1:, :], trend), [detrend(y[..., :-1, :], trend)])
    accrued = cumulate(residuals**2)
    total = accrued[..., -1:, :]
    changes = difference(y)
    return accrued / np.where(
        total > NEGLIGIBLE * dot(changes, changes)[..., None, :], total, np.nan
    )
