"""The two statistics of the robust tests, and their union. Low values reject."""

import numpy as np

from .arrays import Array, difference, dot
from .dickey_fuller import LagRule, dickey_fuller, dickey_fuller_both_ways

_PENALTY = 0.5
# In standard deviations. It leaves most of the test's level to the two-way statistic.
_HANDICAP = 1 / 3
_GROWTH_DATES = np.arange(1, 10) / 10  # as shares of the sample


def two_way_statistics(series: Array, trend: str, rule: LagRule) -> tuple[Array, Array]:
    """The larger ADF t-ratio of each series run forwards and backwards, and its lags."""
    forward, reverse = dickey_fuller_both_ways(series, trend, rule)
    return np.maximum(forward.t_ratio, reverse.t_ratio), forward.lags


def approach_statistics(series: Array, trend: str) -> Array:
    """The forward Dickey-Fuller t-ratio, plus a penalty if a change in growth fits well too.

    F tests two rates of growth against what `trend` allows a walk: none, or one.
    """
    forward = dickey_fuller(series, trend, LagRule(0))
    n = series.shape[-2] - 1
    dates = np.unique((_GROWTH_DATES * (n + 1)).astype(int).clip(2, n - 2))
    early = series[..., dates, :] - series[..., :1, :]
    whole = series[..., -1:, :] - series[..., :1, :]
    # Sums of squares of the changes: all of it, and what one or two rates of growth explain.
    by_one = whole[..., 0, :] ** 2 / n
    by_two = (early**2 / dates[:, None] + (whole - early) ** 2 / (n - dates[:, None])).max(axis=-2)
    changes = difference(series)
    F = (by_two - by_one * (trend == "ct")) / (dot(changes, changes) - by_two) * (n - 2)
    return forward.t_ratio + _PENALTY * np.sqrt(F.clip(0))


def union(means: Array) -> Array:
    """The least of the standardised statistics (statistics, ..., the sample and its draws).

    The sample is standardised along with the draws, so that under the null it is one of them.
    """
    centred = means - np.nanmean(means, axis=-1, keepdims=True)
    scores = centred / np.sqrt(np.nanmean(centred**2, axis=-1, keepdims=True) + 1e-20)
    scores[1:] += _HANDICAP
    return scores.min(axis=0)
