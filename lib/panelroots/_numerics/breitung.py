"""Two pooled unit root tests: Breitung's, and Harris and Tzavalis's for short panels."""

import numpy as np

from .arrays import Array, difference, dot, subtract_multiple
from .pooled import levels_and_changes, panel_corrected_squares, prewhiten
from .regression import NEGLIGIBLE, detrend, lagged, partial_out


def breitung_terms(y: Array, trend: str, lags: int) -> tuple[Array, Array, Array]:
    """Lagged levels and changes that are uncorrelated under the null, and each unit's variance."""
    changes = difference(y)
    total = dot(changes, changes)
    if trend == "ct":
        filtered = prewhiten(y, lags, trend)
        shocks = detrend(difference(filtered), "c")
        levels, changes = levels_and_changes(filtered, trend)
    else:
        sides = levels_and_changes(y[..., lags:, :], trend)
        levels, changes = partial_out(sides, lagged(changes, lags))
        shocks = changes
    squares = dot(shocks, shocks)
    usable = (squares > NEGLIGIBLE * total) & (dot(levels, levels) > NEGLIGIBLE * total)
    return levels, changes, np.where(usable, squares / (shocks.shape[-2] - 1), np.nan)


def weighted_sums(levels: Array, changes: Array, variances: Array) -> tuple[Array, Array]:
    """Each unit's cross products and squares, over its variance."""
    return dot(levels, changes) / variances, dot(levels, levels) / variances


def breitung_statistic(cross: Array, squares: Array) -> Array:
    return cross.sum(axis=-1) / np.sqrt(squares.sum(axis=-1))


def breitung_das_statistic(
    levels: Array, changes: Array, variances: Array, freedom: int, rough: bool = False
) -> Array:
    """Unweighted, with a variance that allows for correlation between the units."""
    cross, squares = (sums.sum(axis=-1) for sums in weighted_sums(levels, changes, variances))
    residuals = subtract_multiple(changes, (cross / squares)[..., None], levels)
    spread = panel_corrected_squares(levels, residuals, rough) / freedom
    return dot(levels, changes).sum(axis=-1) / np.sqrt(spread)


def within_sums(y: Array, trend: str) -> tuple[Array, Array]:
    """Each unit's cross products of change and lag, and the lag's squares, net of `trend`."""
    before, change = detrend(y[..., :-1, :], trend), detrend(difference(y), trend)
    squares = dot(before, before)
    usable = squares > NEGLIGIBLE * dot(change, change)
    return dot(before, change), np.where(usable, squares, np.nan)


def within_root(cross: Array, squares: Array) -> Array:
    """The pooled slope of y on its lag."""
    return 1 + cross.sum(axis=-1) / squares.sum(axis=-1)


def harris_tzavalis_statistic(root: Array, N: int, T: int, trend: str) -> Array:
    """`root`, standardised by its limit in N for regressions of `T` observations."""
    if trend == "n":
        mean, variance = 1.0, 2 / (T * (T - 1))
    elif trend == "c":
        mean = 1 - 3 / (T + 1)
        variance = 3 * (17 * T**2 - 20 * T + 17) / (5 * (T - 1) * (T + 1) ** 3)
    else:
        mean = 1 - 15 / (2 * (T + 2))
        variance = 15 * (193 * T**2 - 728 * T + 1147) / (112 * (T + 2) ** 3 * (T - 2))
    return np.sqrt(N / variance) * (root - mean)
