"""Two ways to describe series that travel and then settle: a fading start, or a change in growth.

Series are (..., T, N) and equally long. Each fit is the share of the changes' sum of squares that
it leaves, where a trend has been taken out first.
"""

import numpy as np

from .arrays import Array, difference, dot

_GROWTH_DATES = np.arange(1, 10) / 10  # as shares of the sample
_SPEEDS = 20


def _squares(series: Array, trend: str) -> tuple[Array, Array]:
    """Of the changes: all of it, and what a single rate of growth explains if there is a trend."""
    changes, whole = difference(series), series[..., -1, :] - series[..., 0, :]
    return dot(changes, changes), whole**2 / changes.shape[-2] * (trend == "ct")


def left_by_growth(series: Array, trend: str) -> Array:
    """By one rate of growth before a date and another after it, at the best of nine dates."""
    n, (total, by_trend) = series.shape[-2] - 1, _squares(series, trend)
    dates = np.unique((_GROWTH_DATES * (n + 1)).astype(int).clip(2, n - 2))[:, None]
    early = series[..., dates[:, 0], :] - series[..., :1, :]
    late = series[..., -1:, :] - series[..., dates[:, 0], :]
    return (total - (early**2 / dates + late**2 / (n - dates)).max(axis=-2)) / (total - by_trend)


def fading_paths(T: int, trend: str) -> Array:
    """(speeds, T): root^t for roots from 1 - 3/T to about 0.4, with changes of unit length."""
    paths = np.exp(-np.geomspace(3 / T, 1, _SPEEDS)[:, None] * np.arange(T))
    if trend == "ct":
        paths -= (paths[:, -1:] - 1) * np.arange(T) / (T - 1)
    return paths / np.linalg.norm(np.diff(paths), axis=1, keepdims=True)


def start_sizes(series: Array, trend: str) -> Array:
    """(speeds, N): the multiple of each of the `fading_paths` that best fits series (T, N)."""
    return np.diff(fading_paths(len(series), trend)) @ difference(series)


def start_advantages(series: Array, trend: str) -> Array:
    """(speeds, N): in logs, how much better a fading start fits than two growths or a jump."""
    total, by_trend = _squares(series, trend)
    left = 1 - start_sizes(series, trend) ** 2 / (total - by_trend)
    changes = difference(series)
    changes = changes - changes.mean(axis=0) * (trend == "ct")
    left_by_jump = 1 - (changes**2).max(axis=0) / (total - by_trend)
    return np.log(
        np.minimum(left_by_growth(series, trend), left_by_jump).clip(1e-12) / left.clip(1e-12)
    )
