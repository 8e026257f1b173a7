"""The two statistics of the robust tests, and their union. Low values reject."""

import numpy as np

from .arrays import Array
from .dickey_fuller import LagRule, dickey_fuller, dickey_fuller_both_ways
from .starts import left_by_growth

# In standard deviations. It leaves most of the test's level to the two-way statistic.
_HANDICAP = 1 / 3


def two_way_statistics(series: Array, trend: str, rule: LagRule) -> tuple[Array, Array]:
    """The larger ADF t-ratio of each series run forwards and backwards, and its lags."""
    forward, reverse = dickey_fuller_both_ways(series, trend, rule)
    return np.maximum(forward.t_ratio, reverse.t_ratio), forward.lags


def approach_statistics(series: Array, trend: str) -> Array:
    """The forward Dickey-Fuller t-ratio, plus a penalty if a change in growth fits well too.

    F tests two rates of growth against what `trend` allows a walk: none, or one.
    """
    F = (series.shape[-2] - 3) * (1 / left_by_growth(series, trend) - 1)
    return dickey_fuller(series, trend, LagRule(0)).t_ratio + np.sqrt(F.clip(0)) / 2


def union(means: Array) -> Array:
    """The least of the standardised statistics (statistics, ..., the sample and its draws).

    The sample is standardised along with the draws, so that under the null it is one of them.
    """
    centred = means - np.nanmean(means, axis=-1, keepdims=True)
    scores = centred / np.sqrt(np.nanmean(centred**2, axis=-1, keepdims=True) + 1e-20)
    scores[1:] += _HANDICAP
    return scores.min(axis=0)
