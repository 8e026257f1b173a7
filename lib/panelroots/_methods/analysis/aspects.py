"""Parts and features of a sample, at which the checks behind a verdict look."""

from dataclasses import replace

import numpy as np

from ..._numerics import symptoms
from ..._numerics.arrays import Array, difference
from ..._numerics.outliers import outlying
from ..._numerics.robust import RobustSample


def later_part(sample: RobustSample) -> RobustSample:
    """The last two thirds of each span, by when a distant start has largely faded."""
    late = np.isfinite(sample.y).cumsum(axis=0) > sample.lengths // 3
    y, *x = (np.where(late, v, np.nan)[late.any(axis=1)] for v in (sample.y, *sample.x))
    # A dummy, or a rate that came to be pegged, may no longer move.
    x = [regressor for regressor in x if _moves(regressor).any()]
    units = np.all([_moves(variable) for variable in (y, *x)], axis=0)
    if not units.any():
        return sample
    return RobustSample(y[:, units], [r[:, units] for r in x], sample.trend, seasons=sample.seasons)


def _moves(variable: Array) -> Array:
    return np.nanmax(variable, axis=0) > np.nanmin(variable, axis=0)


def variable_alone(variable: Array, sample: RobustSample) -> RobustSample:
    """Without a trend term, a drifting variable would always seem to have a unit root."""
    trend = "ct" if symptoms.drifts(variable).any() else sample.trend
    return replace(sample, y=variable, trend=trend)


def is_dummy(variable: Array) -> bool:
    """Whether it hardly ever changes, and so stands for breaks and not for a trend."""
    return bool((np.abs(difference(variable)) > 0).sum(axis=0).max() <= 4)


def smoothness(levels: Array) -> float:
    """The median correlation of neighbouring changes, in the units that have any."""
    units = np.isfinite(levels).sum(axis=0) > 2
    return symptoms.persistence(symptoms.centred_changes(levels[:, units])[0])


def variances(panel: Array) -> Array:
    return np.nanvar(panel, axis=0)


def explained_by_breaks(broken: RobustSample) -> float:
    """The mean share of a unit's variance that its breaks explain."""
    return 1 - float(np.mean(variances(broken.tested) / variances(broken.unbroken)))


def has_jumps(broken: RobustSample) -> bool:
    """Whether most units have an outlying change at a break, and it is no mere spike."""
    far = outlying(difference(broken.unbroken))
    rows = broken.breaks.dates[..., 0].clip(1, len(far)) - 1
    at_breaks = np.take_along_axis(far.T, rows, axis=1).any(axis=1)
    return bool(at_breaks.mean() >= 0.5) and explained_by_breaks(broken) > 0.3
