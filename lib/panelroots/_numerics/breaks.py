"""Breaks in the level or the trend of each series, at dates that are given or searched for.

Arrays of series are (series, T, draws), and a date is the first period of a new regime.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array

_TRIM = {"c": 0.05, "ct": 0.15}  # of the span at each end: a trend needs room to be estimated
# Breaks are fitted to y[t] - _ROOT y[t-1]. In levels, any long swing of a walk would pass for one.
_ROOT = 0.7


class Breaks(NamedTuple):
    """Each field is (series, breaks, draws)."""

    dates: Array
    jumps: Array  # in the level
    bends: Array  # in the slope; zero without a trend

    def path(self, T: int) -> Array:
        """What the breaks add to each series."""
        age = np.arange(1.0, T + 1)[:, None, None, None] - self.dates
        by_break = (self.jumps + self.bends * age if self.bends.any() else self.jumps) * (age > 0)
        return by_break.sum(axis=2).transpose(1, 0, 2)


def fit_breaks(series: Array, terms: Array, trend: str, dates: Array | None) -> Breaks:
    """Given each series' other `terms` (series, T, terms), and its `dates` (series, breaks).

    Without dates, each series gets the one break that fits best.
    """
    others = np.linalg.qr(_quasi_difference(terms))[0]
    target = _quasi_difference(series)
    target -= others @ (others.mT @ target)
    return _search(target, others, trend) if dates is None else _at(dates, target, others, trend)


def _quasi_difference(series: Array) -> Array:
    return series[:, 1:] - _ROOT * series[:, :-1]


def _at(dates: Array, target: Array, others: Array, trend: str) -> Breaks:
    age = np.arange(1.0, target.shape[1] + 2)[:, None] - dates[:, None]
    columns = _quasi_difference(np.dstack([age > 0, age.clip(0) * (trend == "ct")]))
    # A date outside the span gives a column of zeros, and so a break of size zero.
    sizes = np.linalg.pinv(columns - others @ (others.mT @ columns), rcond=1e-9) @ target
    return Breaks(dates[..., None], *np.split(sizes, 2, axis=1))


def _search(target: Array, others: Array, trend: str) -> Breaks:
    """Least squares at every date at once, from running sums, so that time is linear in T."""
    T, bent = target.shape[1] + 1, trend == "ct"
    first = max(3, int(_TRIM[trend] * T))
    window = slice(first - 1, T - first)  # row t of the target is period t + 1
    step = np.where(np.arange(T - 1), 1 - _ROOT, 1)
    shapes, (products, overlaps) = (step, step.cumsum()), (_sums(a, bent) for a in (target, others))

    def moment(i: int, j: int) -> Array:
        """Of two of the break's terms, net of the others."""
        whole = (shapes[i] * shapes[j]).cumsum()[::-1]
        net = whole - np.vecdot(overlaps[i], overlaps[j]) + 1e-9 * whole * (i == j)
        return net[:, window, None]

    with_step, steps = products[0][:, window], moment(0, 0)
    explained = with_step**2 / steps
    if bent:
        tilt = moment(0, 1) / steps
        with_ramp, ramps = products[1][:, window] - tilt * with_step, moment(1, 1) - tilt**2 * steps
        explained += with_ramp**2 / ramps
    best = explained.argmax(axis=1)[:, None]

    def chosen(values: Array) -> Array:
        return np.take_along_axis(values, best, axis=1)

    jumps = chosen(with_step) / chosen(steps)
    if not bent:
        return Breaks(first + best, jumps, np.zeros_like(jumps))
    bends = chosen(with_ramp) / chosen(ramps)
    return Breaks(first + best, jumps - chosen(tilt) * bends, bends)


def _sums(values: Array, with_ramps: bool) -> list[Array]:
    """Their products with the quasi-differences of a step, and a ramp, that start in each row."""
    steps = (1 - _ROOT) * values[:, ::-1].cumsum(axis=1)[:, ::-1] + _ROOT * values
    return [steps, steps[:, ::-1].cumsum(axis=1)[:, ::-1]] if with_ramps else [steps]
