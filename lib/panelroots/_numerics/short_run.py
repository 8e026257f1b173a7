"""A filter that turns each series' changes into unpredictable innovations, and back.

It has two stages. A moving average of order one takes out measurement noise, which no short
autoregression can; an autoregression takes out what is left. Both predict the first periods from
as much past as those have, so that no observation is lost and no start-up is needed.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .compiling import compiled, pack_space
from .moving_average import LARGEST_THETA, zero_filled
from .packs import WIDTH, Pack, if_less, load, packs, store

_TINY = 1e-300


class ShortRun(NamedTuple):
    """One row a series, of which periods `starts` to `stops` are in use."""

    innovations: Array  # (series, periods)
    weights: Array  # (series, periods), of the last error in the moving average
    predictors: Array  # (series, order + 1, order): row m predicts from m earlier values
    starts: Array
    stops: Array
    thetas: Array  # (series, periods)

    @property
    def lasting(self) -> Array:
        """What each innovation adds to its series' level for good."""
        return self.innovations * (1 + self.thetas) / (1 - self.predictors[:, -1].sum(1))[:, None]


def fit_short_run(changes: Array, theta: Array, orders: Array) -> ShortRun:
    """`changes` is (series, periods), NaN outside each series' span, and taken to have mean 0."""
    values, starts, stops = zero_filled(changes)
    theta, most = np.minimum(theta, LARGEST_THETA), int(orders.max())
    predictors, weights = np.empty((len(values), most + 1, most)), np.zeros_like(values)
    spaces = pack_space(4, values.shape[1]), pack_space(most + 2, most + 1)
    _whiten(values, starts, stops, theta, orders, *spaces, weights, predictors)
    return ShortRun(values, weights, predictors, starts, stops, theta)


def rebuild(model: ShortRun, series: Array, signs: Array) -> Array:
    """Levels (periods + 1, series, draws), from zero, of some series that are equally long.

    The innovations are multiplied by their panel's `signs`, which are (panels, periods, draws).
    """
    periods, draws = model.stops[series[0]] - model.starts[series[0]], signs.shape[-1]
    levels = np.empty((periods + 1, len(series), draws))
    _rebuild(*model[:4], series, signs, pack_space(periods), levels)
    return levels


@compiled
def _whiten(
    values: Array,
    starts: Array,
    stops: Array,
    theta: Array,
    orders: Array,
    long: Array,
    short: Array,
    weights: Array,
    predictors: Array,
) -> None:
    """In place, on a pack of series that are lined up at their starts."""
    most = predictors.shape[2]
    for first in range(0, len(values), WIDTH):
        count = min(WIDTH, len(values) - first)
        for lane in range(WIDTH):
            i = first + min(lane, count - 1)
            short[-1, 0, lane], start, length = orders[i], starts[i], stops[i] - starts[i]
            for t in range(long.shape[1]):
                inside = t < length
                long[0, t, lane] = values[i, start + t] if inside else 0.0
                long[1, t, lane] = theta[i, start + t] if inside else 0.0
                long[2, t, lane] = inside
        _filter(packs(long), packs(short)[-1, 0], packs(short)[:-1])
        for lane in range(count):
            i = first + lane
            for t in range(stops[i] - starts[i]):
                values[i, starts[i] + t] = long[0, t, lane]
                weights[i, starts[i] + t] = long[1, t, lane]
            for m in range(most + 1):
                for j in range(most):
                    predictors[i, m, j] = short[m, j, lane] if j < m else 0.0


@compiled
def _filter(rows: Array, order: Pack, predictors: Array) -> None:
    """Changes become innovations and thetas weights. Burg's autoregression is always stable."""
    forward, theta, inside, backward = rows[0], rows[1], rows[2], rows[3]
    error, variance = 0.0, np.inf
    for t in range(len(forward)):
        weight = theta[t] / variance
        forward[t] = backward[t] = error = forward[t] - weight * error
        theta[t], variance = weight, 1 + theta[t] * (theta[t] - weight)
    for m in range(1, len(predictors)):
        cross, squares = 0.0, _TINY
        for t in range(m, len(forward)):
            ahead, behind = inside[t] * forward[t], inside[t] * backward[t - 1]
            cross += 2 * ahead * behind
            squares += ahead * ahead + behind * behind
        partial = if_less(order, 1.0 * m, 0.0, cross / squares)
        for t in range(len(forward) - 1, m - 1, -1):
            ahead, behind = forward[t], backward[t - 1]
            forward[t], backward[t] = ahead - partial * behind, behind - partial * ahead
        for j in range(m - 1):
            predictors[m, j] = predictors[m - 1, j] - partial * predictors[m - 1, m - 2 - j]
        predictors[m, m - 1] = partial


@compiled
def _rebuild(
    innovations: Array,
    weights: Array,
    predictors: Array,
    starts: Array,
    series: Array,
    signs: Array,
    space: Array,
    levels: Array,
) -> None:
    errors, most, units = packs(space), predictors.shape[2], len(weights) // len(signs)
    for k, i in enumerate(series):
        start = starts[i]
        own_signs, shocks, weight = (
            signs[i // units, start:],
            innovations[i, start:],
            weights[i, start:],
        )
        for b in range(0, levels.shape[2], WIDTH):
            level = last = 0.0
            store(levels[0, k], b, level)
            for t in range(len(errors)):
                known = min(t, most)
                error, coefficients = shocks[t] * load(own_signs[t], b), predictors[i, known]
                # The newest error comes last, since it is the one to wait for.
                for j in range(known - 1, 0, -1):
                    error += coefficients[j] * errors[t - 1 - j]
                errors[t] = error = error + coefficients[0] * last
                level, last = level + (error + weight[t] * last), error
                store(levels[t + 1, k], b, level)
