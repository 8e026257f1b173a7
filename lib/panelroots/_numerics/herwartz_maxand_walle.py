"""The pooled unit root test for trending panels whose variance changes."""

import numpy as np

from .arrays import Array, difference, from_lanes, series_shape, to_lanes
from .pooled import prewhiten
from .regression import detrend


def detrended_shocks(y: Array, lags: Array) -> Array:
    """Each series' changes, filtered with its own `lags` and centred, on the same periods."""
    most, lanes = int(lags.max()), to_lanes(y)
    by_lane = np.broadcast_to(lags, series_shape(y)).ravel()
    shocks = np.empty_like(lanes[most + 1 :])
    for count in set(by_lane.tolist()):
        series = np.flatnonzero(by_lane == count)
        filtered = prewhiten(lanes.take(series, axis=1), count, "ct")
        shocks[:, series] = difference(filtered)[most - count :]
    return from_lanes(detrend(shocks, "c"), y.shape)


def recursive_weights(T: int) -> Array:
    """[s, t] is the weight of change s in level t - 1, once that is detrended on its own past."""
    s, t = np.arange(1.0, T + 1)[:, None], np.arange(1.0, T + 1).clip(2)
    weights = 1 + 2 * (t - s) / (t - 1) - 3 * (1 - s * (s - 1) / (t * (t - 1)))
    return np.triu(weights, 1)


def hmw_statistic(shocks: Array) -> Array:
    """The products of detrended levels and changes, less their mean, over their deviation.

    Centring the changes puts a share 1/T of each into every other, and so into the products.
    Every term is a weighted sum of the T x T inner products between periods.
    """
    T = shocks.shape[-2]
    weights = recursive_weights(T)
    leaked, kept = weights / T, weights * (1 - 1 / T)
    leak = leaked.sum(axis=1, keepdims=True)
    products = shocks @ shocks.mT
    numerator = np.einsum("...st,st->...", products, weights + np.diagflat(leak))
    # The variance's five sums, gathered as one weight on each squared product of two periods.
    spread = leak * leak.T - 2 * leak * kept + kept**2 + (leak - leaked) ** 2
    np.fill_diagonal(spread, 0)
    return numerator / np.sqrt(np.einsum("...st,...st,st->...", products, products, spread))
