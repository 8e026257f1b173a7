"""Papell's trend: flat, one excursion up and back (or down and back), flat at the same level.

Scaled to a height of one, the trend changes by 1 / length in each period of the way out, and by
-1 / length on the way back. So the regression of the changes of y on the trend's explains

    (out.cross + back.cross)^2 / (out.squares + back.squares),

where a leg's sums need only two values of y. By Cauchy and Schwarz that is at most

    (out.cross - shift)^2 / out.squares + (back.cross + shift)^2 / back.squares,

for any shift. This takes the legs one at a time, so it costs T^2, and it rules out nearly all of
the T^3 triples of dates. A trough is found as a peak of -y, so a negative sum counts as zero.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array

Dates = tuple[int, int, int]
_SHARES_OF_DRIFT = np.array([0, 1 / 3, 2 / 3, 1])  # shifts, of which one is close if y trends
_TIED = 1 - 1e-12  # a fit this near to the best differs only by rounding


class Legs(NamedTuple):
    """Candidates for one side of a peak."""

    dates: Array  # of the far end
    cross: Array  # the sum of the trend's changes times those of y
    squares: Array  # the sum of the trend's squared changes

    def where(self, kept: Array) -> "Legs":
        return Legs(self.dates[kept], self.cross[kept], self.squares[kept])

    def bounds(self, shifts: Array) -> Array:
        """Each leg's term of the bound, with a row for each shift."""
        return np.maximum(self.cross + shifts[:, None], 0) ** 2 / self.squares


def excursion(T: int, start: int, peak: int, end: int) -> Array:
    """Equation (19) at t = 0 .. T - 1. `start` and `end` may lie outside the sample."""
    return np.interp(np.arange(T), [start, peak, end], [0.0, peak - start, 0.0])


def legs(y: Array, peak: int, dates: Array) -> Legs:
    """From `peak` to each of `dates`. Only the periods inside the sample count."""
    inside, length = np.minimum(np.maximum(dates, 0), len(y) - 1), np.abs(dates - peak)
    return Legs(dates, (y[peak] - y[inside]) / length, np.abs(inside - peak) / length**2)


def explained(out: Legs, back: Legs) -> Array:
    """The sum of squares, for each way out (rows) and back (columns)."""
    cross = np.add.outer(out.cross, back.cross)
    return np.maximum(cross, 0) ** 2 / np.add.outer(out.squares, back.squares)


def search_dates(y: Array, margin: int, shortest: int) -> list[Dates]:
    """Each unit's (start, peak, end) that fit its changes best, over the whole grid.

    The peak is inside the sample, the ends at most `margin` periods outside it, and each leg
    has at least `shortest` periods in the sample. Of equal fits, the earliest peak and start win.
    """
    signed = np.stack([y - y[0], y[0] - y], axis=1)
    drifts = signed[-1] / (len(y) - 1)
    bounds = [_peak_bounds(signed, share * drifts, margin, shortest) for share in _SHARES_OF_DRIFT]
    units = zip(signed.T, np.min(bounds, axis=0).T, drifts.T, strict=True)
    return [_search(*unit, margin, shortest) for unit in units]


def _peak_bounds(y: Array, shifts: Array, margin: int, shortest: int) -> Array:
    """The largest bound of any two legs that meet in each period, which is the first axis."""
    y = y - np.multiply.outer(np.arange(len(y)), shifts)
    # Of the legs that leave the sample, only the shortest or the longest can have the largest.
    y[0] += np.minimum(margin * shifts, 0)
    y[-1] -= np.maximum(margin * shifts, 0)
    out, back = np.zeros((2, *y.shape))
    for length in range(shortest, len(y)):
        rise = (y[length:] - y[:-length]) / length**0.5
        np.maximum(out[length:], rise, out=out[length:])
        np.minimum(back[:-length], rise, out=back[:-length])
    return out**2 + back**2


def _search(signed: Array, bounds: Array, drifts: Array, margin: int, shortest: int) -> Dates:
    """Try the peaks of y and -y from the highest bound down, until none can match the best."""
    T, best, found = bounds.shape[1], 0.0, []
    signs, peaks = np.unravel_index(np.argsort(-bounds, None, stable=True), bounds.shape)
    for sign, peak in zip(signs, peaks, strict=True):
        if bounds[sign, peak] < _TIED * best:
            break
        if not shortest <= peak < T - shortest:
            continue
        out = legs(signed[sign], peak, np.arange(-margin, peak - shortest + 1))
        back = legs(signed[sign], peak, np.arange(peak + shortest, T + margin))
        shifts = _SHARES_OF_DRIFT * drifts[sign]
        first, second = out.bounds(-shifts), back.bounds(shifts)
        # A good fit to begin with leaves few legs that might match it.
        best = explained(out.where(first.argmax(axis=1)), back).max(initial=best)
        out = out.where(_may_reach(_TIED * best, first, second))
        back = back.where(_may_reach(_TIED * best, second, first))
        fits = explained(out, back)
        best = fits.max(initial=best)
        tied = np.argwhere(fits >= _TIED * best)
        found += [(peak, out.dates[i], back.dates[j], fits[i, j]) for i, j in tied]
    peak, start, end, _ = min(row for row in found if row[-1] >= _TIED * best)
    return int(start), int(peak), int(end)


def _may_reach(fit: float, own: Array, opposite: Array) -> Array:
    """The legs whose bound, with the largest on the other side, reaches `fit` at every shift."""
    return (own + opposite.max(axis=1, keepdims=True) >= fit).all(axis=0)
