"""Papell's trend: flat, one excursion up and back (or down and back), flat at the same level."""

import numpy as np

from .._kernels.compiling import compiled
from .arrays import Array


def excursion(T: int, start: int, peak: int, end: int) -> Array:
    """Equation (19) at t = 0 .. T - 1. `start` and `end` may lie outside the sample."""
    return np.interp(np.arange(T), [start, peak, end], [0.0, peak - start, 0.0])


def search_dates(y: Array, margin: int, shortest: int) -> tuple[int, int, int]:
    """The (start, peak, end) that fit the changes of one series best, over the whole grid.

    The peak is inside the sample, the ends at most `margin` periods outside it, and each leg
    has at least `shortest` periods in the sample.
    """
    # Beyond the sample, y stays at its last value and no further periods are counted.
    inside = np.minimum(np.arange(len(y) + margin), len(y) - 1)
    return _search_dates(np.array(y, dtype=float)[inside], 1.0 * inside, margin, shortest)


@compiled
def _search_dates(y: Array, inside: Array, margin: int, shortest: int) -> tuple[int, int, int]:
    # The regressor's change is 1 / (peak - start) on the way out and -1 / (end - peak) on the
    # way back, so each fit needs only three values of y.
    best, dates = -1.0, (0, 0, 0)
    for peak in range(shortest, len(y) - margin - shortest):
        top, later, counted = y[peak], y[peak + shortest :], inside[peak + shortest :]
        for start in range(-margin, peak - shortest + 1):
            first, width = max(start, 0), peak - start
            out = (top - y[first]) / width, (peak - first) / width**2
            # Few rows of the grid hold a better fit, and a loop that only counts them vectorises.
            better = 0
            for k in range(len(later)):
                cross, squares = _fit(out, shortest + k, later[k] - top, counted[k] - peak)
                better += cross * cross > best * squares
            for k in range(len(later) if better else 0):
                cross, squares = _fit(out, shortest + k, later[k] - top, counted[k] - peak)
                if cross * cross > best * squares:
                    best, dates = cross * cross / squares, (start, peak, peak + shortest + k)
    return dates


@compiled
def _fit(out: tuple[float, float], length: int, fall: float, periods: float) -> tuple[float, float]:
    """The regressor's sums with y and with itself, from those of the way out and the way back."""
    return out[0] * length - fall, out[1] * length * length + periods
