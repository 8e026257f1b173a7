"""Find the units that are sums of others, whatever they are called.

Likely sets of parts are proposed cheaply. Each is then held to the rounding in every period.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._numerics.arrays import Array

_FEWEST_PERIODS = 5
_MOST_REGRESSORS = 100  # beyond them, a subtotal is found only if it stands beside its parts
_ODDS = math.log(1e9)  # against a coincidence
_FOUR_FIGURES = 5e-4


def totals(values: Array) -> Array:
    """Which columns of a (T, N) variable, in the file's order, are totals or subtotals."""
    found = np.zeros(values.shape[1], dtype=bool)
    values = np.where(np.abs(values) < 1e100, values, np.nan)
    observed = np.isfinite(values)
    if len(values) < _FEWEST_PERIODS or observed.any(axis=0).sum() < 3:
        return found
    counts = observed.sum(axis=1)
    fullest = np.nan_to_num(values[counts == counts.max()][-2 * _MOST_REGRESSORS :])
    steps, sizes = _last_digits(values), np.abs(fullest).sum(axis=0)
    slack = np.maximum(steps / 2, _FOUR_FIGURES * np.abs(fullest[-1]))
    signed, glance = (values < 0).any(), fullest[[0, len(fullest) // 2, -1]]
    present = observed.any(axis=0)
    # The smallest come first, so that subtotals are out of the way when their total is tried.
    for unit in np.argsort(sizes, kind="stable")[(sizes == 0).sum() :]:
        pool = ~found & present & (signed | (sizes <= sizes[unit]))
        pool[unit] = False
        everything = (present & ~found).sum() - 1
        found[unit] = pool.sum() > 1 and any(
            len(parts) > 1
            and _agrees(glance, steps, unit, parts, times).all()
            and _adds_up(values, steps, unit, parts, times, order=1 + (len(parts) < everything))
            for parts, times in _proposals(fullest, slack, unit, np.flatnonzero(pool))
        )
    return found


def _last_digits(values: Array) -> Array:
    """The power of ten to which each unit's values are rounded."""
    sizes = np.abs(np.nan_to_num(values[:: len(values) // 50 + 1]))
    steps = np.zeros(sizes.shape[1])
    for step in 10.0 ** np.arange(-8, 10):
        multiples = np.abs(sizes - step * np.rint(sizes / step)) <= 1e-12 * sizes
        steps[multiples.all(axis=0) & sizes.any(axis=0)] = step
    return steps


def _proposals(rows: Array, slack: Array, unit: int, pool: Array) -> Iterator[tuple[Array, int]]:
    """Sets of parts, each with the number of times that their sum holds the unit."""
    last, total = rows[-1], rows[-1, unit]
    # Tables list the parts just below their total, or just above it.
    for side in (pool[pool > unit], pool[pool < unit][::-1]):
        errors = np.abs(last[side].cumsum() - total)
        close = np.flatnonzero(errors <= slack[side].cumsum() + slack[unit])
        for end in close[errors[close].argsort(stable=True)[:3]]:
            yield side[: end + 1], 1
    # All the others hold it once for each level of subtotals.
    times = round(last[pool].sum() / total) if total else 1
    if 1 <= times <= 4 and abs(last[pool].sum() - times * total) <= times * slack.sum():
        yield pool, times
    if len(pool) <= _MOST_REGRESSORS:
        yield pool[_weights(rows[:, pool], rows[:, unit]) > 0.5], 1


def _weights(parts: Array, total: Array) -> Array:
    from scipy.optimize import nnls  # slow to import

    scale = np.abs(total).max()
    try:
        return nnls(parts / scale, total / scale)[0]
    except (RuntimeError, np.linalg.LinAlgError):  # collinear parts, which it cannot tell apart
        return np.zeros(parts.shape[1])


def _agrees(values: Array, steps: Array, unit: int, parts: Array, times: int) -> Array:
    """The periods in which the sum is right, to the last digit or to four figures."""
    pieces = np.nan_to_num(values[:, parts])
    rounding = (times * steps[unit] + steps[parts].sum()) / 2
    allowed = rounding + 2 * _FOUR_FIGURES * np.abs(pieces).sum(axis=1)
    return np.abs(times * values[:, unit] - pieces.sum(axis=1)) <= allowed


def _adds_up(values: Array, steps: Array, unit: int, parts: Array, times: int, order: int) -> bool:
    """Whether the sum is right throughout, and too closely for a coincidence.

    Smooth or proportional series add up by chance. So only the total's differences are evidence,
    and only as far as no single part, rescaled, has them too. Parts that were picked from many
    must pass in second differences.
    """
    agrees = _agrees(values, steps, unit, parts, times)
    # A part without a value may not exist yet, or may be unpublished and still be counted.
    known = np.isfinite(values[:, [unit, *parts]]).all(axis=1)
    if agrees.sum() < _FEWEST_PERIODS or (known & ~agrees).any():
        return False
    total, pieces = times * values[agrees, unit], np.nan_to_num(values[agrees][:, parts])
    moves, theirs = np.diff(total, order)[:, None], np.diff(pieces, order, axis=0)
    slopes = (moves * theirs).sum(axis=0) / (theirs**2).sum(axis=0).clip(1e-200)
    unexplained = np.minimum(np.abs(moves - slopes * theirs), np.abs(moves))
    error = np.sqrt(np.mean((moves[:, 0] - theirs.sum(axis=1)) ** 2))
    noise = max(error, order * steps[unit], 1e-7 * np.abs(total).max(), 1e-100)
    return bool(np.log((unexplained / noise).clip(1)).sum(axis=0).min() > _ODDS)
