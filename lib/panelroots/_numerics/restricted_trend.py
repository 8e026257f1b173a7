"""Papell's trend: flat, one excursion up and back (or down and back), flat at the same level."""

import numpy as np

from .arrays import Array
from .compiling import compiled


def excursion(T: int, start: int, peak: int, end: int) -> Array:
    """Equation (19) at t = 0 .. T - 1. `start` and `end` may lie outside the sample."""
    return np.interp(np.arange(T), [start, peak, end], [0.0, peak - start, 0.0])


def search_dates(y: Array, margin: int, shortest: int) -> tuple[int, int, int]:
    """The (start, peak, end) that fit the changes of one series best, over the whole grid.

    The peak is inside the sample, the ends at most `margin` periods outside it, and each leg
    has at least `shortest` periods in the sample.
    """
    return _search_dates(np.array(y, dtype=float), margin, shortest)


@compiled
def _search_dates(y: Array, margin: int, shortest: int) -> tuple[int, int, int]:
    # The regressor's change is 1 / (peak - start) on the way out and -1 / (end - peak) on the
    # way back, so each fit needs only three values of y.
    last = len(y) - 1
    best, dates = -1.0, (0, 0, 0)
    for peak in range(shortest, last - shortest + 1):
        for start in range(-margin, peak - shortest + 1):
            rise = (y[peak] - y[max(start, 0)]) / (peak - start)
            rise_squares = (peak - max(start, 0)) / (peak - start) ** 2
            for end in range(peak + shortest, last + margin + 1):
                length = end - peak
                cross = rise * length - (y[min(end, last)] - y[peak])
                squares = rise_squares * length * length + (min(end, last) - peak)
                if cross * cross > best * squares:
                    best, dates = cross * cross / squares, (start, peak, end)
    return dates
