"""Quick signs of the features that mislead tests. Panels are (T, N), NaN outside their spans.

`drifts`, `reversal` and `faint_noise` also take a batch of panels.

These screen; they do not test. Each cut-off was set by simulation so that false alarms are rare,
and the book's page on the robust tests' evidence measures most of them in every build.
"""

import numpy as np
from scipy.special import chdtri

from .arrays import Array, difference, dot
from .regression import NEGLIGIBLE
from .span_regression import residuals


def _shocks(levels: Array) -> tuple[Array, Array]:
    """Changes with mean 0 and variance 1, zero where missing, and their number by unit."""
    changes, counts, _ = centred_changes(levels)
    changes /= np.sqrt(dot(changes, changes) / counts)[..., None, :]
    return changes, counts


def centred_changes(levels: Array) -> tuple[Array, Array, Array]:
    """Zero where missing; with their number and their mean by unit."""
    changes = difference(levels)
    rows, means = changes.shape[-2], changes.sum(axis=-2)
    if not np.isnan(means).any():
        means /= rows
        changes -= means[..., None, :]
        return changes, np.full(means.shape, rows), means
    missing = np.isnan(changes)
    changes[missing] = 0
    counts = rows - missing.sum(axis=-2)
    means = changes.sum(axis=-2) / counts
    changes -= means[..., None, :]
    changes[missing] = 0
    return changes, counts, means


def variance_shift(levels: Array) -> float | None:
    """The standard deviation of the changes after a date, over that before, if it clearly moves."""
    # Roots of absolute values are nearly normal, and an outlier barely moves them.
    present = (~np.isnan(difference(levels))).sum(axis=1)
    sizes = np.sqrt(np.abs(_shocks(levels)[0])).sum(axis=1) / np.maximum(present, 1)
    # A period with few units is too noisy to weigh as much as a full one.
    sizes = sizes[present >= present.max() / 3]
    n = len(sizes)
    before = np.arange(max(3, n // 7), n - max(3, n // 7) + 1)
    so_far = sizes.cumsum()[before - 1]
    early, late = so_far / before, (sizes.sum() - so_far) / (n - before)
    explained = (early - late) ** 2 * before * (n - before) / n
    k = explained.argmax()
    left = sizes - np.where(np.arange(n) < before[k], early[k], late[k])
    squares = left @ left + NEGLIGIBLE
    serial = np.clip(left[1:] @ left[:-1] / squares, 0, 0.5)
    t_squared = explained[k] / (squares / (n - 2) * (1 + serial) / (1 - serial))
    ratio = float((late[k] / max(early[k], NEGLIGIBLE)) ** 2)
    return ratio if t_squared > 12 + 150 / n and not 2 / 3 < ratio < 3 / 2 else None


def drifts(levels: Array) -> Array:
    """Each unit's drift, shrunk by its sampling error; all zero unless its panel shows drift."""
    changes, counts, means = centred_changes(levels)
    squares, N = dot(changes, changes), counts.shape[-1]
    serial = dot(changes[..., 1:, :], changes[..., :-1, :]) / squares
    serial = (serial + (1 + 4 * serial) / counts).clip(-0.5, 0.9)
    variances = squares / (counts - 1) * (1 + serial) / (1 - serial)
    evidence = (counts * means**2 / variances).mean(axis=-1)

    def cut_off(independent_units: Array | int) -> Array:
        return 1.3 * chdtri(independent_units, 0.005) / independent_units

    clear = evidence > cut_off(1)
    if ((evidence > cut_off(N)) & ~clear).any():
        clear |= evidence > np.maximum(cut_off(N), cut_off(_independent_units(changes, counts)))
    gentle = False if clear.all() else _follows_lines(levels)
    share = np.where(clear, 1 - 1 / np.maximum(evidence, 1), gentle)[..., None]
    return np.where(share, share * means, 0.0)


def _follows_lines(levels: Array) -> Array:
    """Whether trends explain more of the levels than they would of random walks.

    This finds a gentle trend under stationary noise, which the changes hardly show.
    """
    missing = np.isnan(levels)
    left, whole = (residuals(levels, [], trend) for trend in ("ct", "c"))
    if missing.any():
        left[missing] = whole[missing] = 0
    # For a random walk the share has a mean of under 0.55, and a standard deviation of 0.3.
    excess = (1 - dot(left, left) / dot(whole, whole)).mean(axis=-1) - 0.55
    if not (excess > 0).any():
        return excess > 0
    return excess > 2.6 * 0.3 / np.sqrt(_independent_units(left, (~missing).sum(axis=-2)))


def _independent_units(series: Array, counts: Array) -> Array:
    """How many independent units these correlated ones are worth, in a mean of squares."""
    rows, N = series.shape[-2:]
    scaled = series / np.sqrt(dot(series, series))[..., None, :]
    moments = scaled @ scaled.mT if rows < N else scaled.mT @ scaled
    chance = N * (N - 1) / counts.mean(axis=-1)
    return N**2 / np.maximum((moments**2).sum(axis=(-2, -1)) - chance, N)


def reversal(levels: Array) -> Array:
    """The mean first autocorrelation of the changes if it is clearly negative, else zero."""
    shocks, counts = _shocks(levels)
    total, error = _sum_with_error(shocks[..., 1:, :] * shocks[..., :-1, :], counts)
    correlation = total + (1 / counts).mean(axis=-1)
    return np.where(correlation < -np.maximum(0.2, 2.5 * error), correlation, 0.0)


def faint_noise(levels: Array) -> Array:
    """Whether changes are more negatively correlated at one lag than at two, by any clear margin.

    Noise does that. A slow return to the mean does not, since it lowers both alike.
    """
    shocks, counts = _shocks(levels)
    gaps = shocks[..., 1:-1, :] - shocks[..., :-2, :]
    total, error = _sum_with_error(shocks[..., 2:, :] * gaps, counts)
    return total < -1.5 * error


def _sum_with_error(products: Array, counts: Array) -> tuple[Array, Array]:
    """The units' average of their mean product, and its standard error from the periods' spread."""
    by_period = (products @ (1 / counts)[..., None])[..., 0] / counts.shape[-1]
    return by_period.sum(axis=-1), np.sqrt(by_period.shape[-1] * by_period.var(axis=-1))


def is_seasonal(levels: Array, seasons: int) -> bool:
    """Whether the units' F statistics for seasonal means in the changes are large on average."""
    shocks, counts = _shocks(levels)
    dummies = 1.0 * (np.arange(len(shocks)) % seasons == np.arange(seasons)[:, None])
    explained = (dummies @ shocks) ** 2 / (dummies @ ~np.isnan(difference(levels)))
    share = np.minimum(explained.sum(axis=0) / counts, 1 - NEGLIGIBLE)
    return bool(np.mean(share / (1 - share) * (counts - seasons) / (seasons - 1)) > 5)


def typical_changes(levels: Array) -> Array:
    """Each unit's mean absolute change, net of drift."""
    changes, counts, _ = centred_changes(levels)
    return np.abs(changes).sum(axis=0) / counts


def persistence(series: Array) -> float:
    """The median first autocorrelation of series with mean zero."""
    return float(np.median(dot(series[1:], series[:-1]) / dot(series, series)))
