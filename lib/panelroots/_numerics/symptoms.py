"""Quick signs of the features that mislead tests. Panels are (T, N), NaN outside their spans.

These screen; they do not test. Each cut-off was set by simulation so that false alarms are rare,
and the book's page on the robust tests' evidence measures most of them in every build.
"""

import numpy as np
from scipy.special import chdtri

from .arrays import Array, difference, dot
from .regression import NEGLIGIBLE
from .robust import residuals
from .wild_bootstrap import common_component, standardised


def _shocks(levels: Array) -> tuple[Array, Array]:
    """Changes with mean 0 and variance 1, zero where missing, and their number by unit."""
    changes, counts, _ = _centred_changes(levels)
    return changes / np.sqrt(dot(changes, changes) / counts), counts


def _centred_changes(levels: Array) -> tuple[Array, Array, Array]:
    """Zero where missing; with their number and their mean by unit."""
    changes = difference(levels)
    missing = np.isnan(changes)
    changes[missing] = 0
    counts = len(changes) - missing.sum(axis=0)
    means = changes.sum(axis=0) / counts
    changes -= means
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
    """Each unit's drift, shrunk by its sampling error; all zero unless the panel shows drift."""
    changes, counts, means = _centred_changes(levels)
    squares, N = dot(changes, changes), len(counts)
    serial = dot(changes[1:], changes[:-1]) / squares
    serial = np.clip(serial + (1 + 4 * serial) / counts, -0.5, 0.9)
    variances = squares / (counts - 1) * (1 + serial) / (1 - serial)
    evidence = float(np.mean(counts * means**2 / variances))

    def cut_off(independent_units: float) -> float:
        return 1.3 * chdtri(independent_units, 0.005) / independent_units

    if evidence > cut_off(N) and (
        evidence > cut_off(1) or evidence > cut_off(_independent_units(changes, counts))
    ):
        return means * (1 - 1 / evidence)
    return means if _follows_lines(levels) else np.zeros(N)


def _follows_lines(levels: Array) -> bool:
    """Whether trends explain more of the levels than they would of random walks.

    This finds a gentle trend under stationary noise, which the changes hardly show.
    """
    missing = np.isnan(levels)
    left, whole = (np.where(missing, 0, residuals(levels, [], trend)) for trend in ("ct", "c"))
    explained = np.mean(1 - dot(left, left) / dot(whole, whole))
    # For a random walk that share has a mean of under 0.55, and a standard deviation of 0.3.
    if explained <= 0.55:
        return False
    count = _independent_units(left, (~missing).sum(axis=0))
    return bool(explained > 0.55 + 2.6 * 0.3 / np.sqrt(count))


def _independent_units(series: Array, counts: Array) -> float:
    """How many independent units these correlated ones are worth, in a mean of squares."""
    rows, N = series.shape
    scaled = series / np.sqrt(dot(series, series))
    moments = scaled @ scaled.T if rows < N else scaled.T @ scaled
    return N**2 / max((moments**2).sum() - N * (N - 1) / counts.mean(), N)


def reversal(levels: Array) -> float | None:
    """The mean first autocorrelation of the changes, if it is clearly negative."""
    shocks, counts = _shocks(levels)
    products = (shocks[1:] * shocks[:-1] / counts).mean(axis=1)
    correlation = float(products.sum() + np.mean(1 / counts))
    error = np.sqrt(len(products)) * products.std()
    return correlation if correlation < -max(0.2, 2.5 * error) else None


def faint_noise(levels: Array) -> bool:
    """Whether changes are more negatively correlated at one lag than at two, by any clear margin.

    Noise does that. A slow return to the mean does not, since it lowers both alike.
    """
    shocks, counts = _shocks(levels)
    products = (shocks[2:] * (shocks[1:-1] - shocks[:-2]) / counts).mean(axis=1)
    return bool(products.sum() < -1.5 * np.sqrt(len(products)) * products.std())


def is_seasonal(levels: Array, seasons: int) -> bool:
    """Whether the units' F statistics for seasonal means in the changes are large on average."""
    shocks, counts = _shocks(levels)
    dummies = 1.0 * (np.arange(len(shocks)) % seasons == np.arange(seasons)[:, None])
    explained = (dummies @ shocks) ** 2 / (dummies @ ~np.isnan(difference(levels)))
    share = np.minimum(explained.sum(axis=0) / counts, 1 - NEGLIGIBLE)
    return bool(np.mean(share / (1 - share) * (counts - seasons) / (seasons - 1)) > 5)


def typical_changes(levels: Array) -> Array:
    """Each unit's mean absolute change, net of drift."""
    changes, counts, _ = _centred_changes(levels)
    return np.abs(changes).sum(axis=0) / counts


def persistence(series: Array) -> float:
    """The median first autocorrelation of series with mean zero."""
    return float(np.median(dot(series[1:], series[:-1]) / dot(series, series)))


def dominant_component(levels: Array) -> Array | None:
    """The common component (T, 1), if it wanders far more than what each unit adds to it."""
    changes, scales = standardised(difference(levels))
    common, loadings = common_component(changes)
    component = np.concatenate([[0.0], common.cumsum()])[:, None]
    whole = levels / scales
    own = whole - component * loadings
    if not loadings.any() or np.nanvar(own, axis=0).min() < NEGLIGIBLE:
        return None

    def spread(series: Array, horizon: int) -> float:
        gaps = series[horizon:] - series[:-horizon]
        return float(np.nanmean(gaps**2))

    def jaggedness(series: Array) -> Array:
        return np.nanmean(difference(series) ** 2, axis=0) / np.nanvar(series, axis=0)

    length = int(np.median((~np.isnan(levels)).sum(axis=0)))
    # A stationary series moves hardly further in half the sample than in a tenth of it.
    settles = spread(own, length // 2) < 1.7 * spread(own, max(2, length // 10))
    # A detrended walk can pass that check, but is far smoother than this.
    settles &= bool(np.median(jaggedness(own)) > 22 / length)
    smoother = jaggedness(component)[0] < 0.4 * np.median(jaggedness(own))
    matters = np.median(jaggedness(whole) / jaggedness(own)) < 0.8
    return component if settles and smoother and matters else None
