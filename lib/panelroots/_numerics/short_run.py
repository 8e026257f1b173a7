"""A filter that turns each series' changes into unpredictable innovations, and back.

It has two stages. A moving average of order one takes out measurement noise, which no short
autoregression can; an autoregression takes out what is left. Both predict the first periods from
as much past as those have, so that no observation is lost and no start-up is needed.
"""

from typing import NamedTuple

import numpy as np

from .._kernels.resampling import signed_arma_levels
from .arrays import Array
from .moving_average import LARGEST_THETA, zero_filled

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
    theta, periods = np.minimum(theta, LARGEST_THETA), np.arange(values.shape[1])
    ages = np.where(periods < stops[:, None], periods - starts[:, None], -1)
    errors, weights = _moving_average_errors(values, theta, ages >= 0)
    innovations, predictors = _burg(errors, ages, orders)
    return ShortRun(innovations, weights, predictors, starts, stops, theta)


def _moving_average_errors(values: Array, theta: Array, inside: Array) -> tuple[Array, Array]:
    """The innovations algorithm: each period's error, and the weight in it of the one before."""
    errors, theta = values.T.copy(), np.ascontiguousarray((theta * inside).T)
    # A first period has no error before it, as if that one's variance were infinite.
    linked, whole = theta[1:] * inside.T[:-1], 1 + theta**2
    weights = np.zeros_like(errors)
    for t in range(1, len(errors)):
        weights[t] = linked[t - 1] / (whole[t - 1] - theta[t - 1] * weights[t - 1])
        errors[t] -= weights[t] * errors[t - 1]
    return errors.T.copy(), weights.T.copy()


def _burg(errors: Array, ages: Array, orders: Array) -> tuple[Array, Array]:
    """Innovations and predictors of Burg's autoregression, which is always stable.

    `ages` counts each series' periods from its start, and is negative outside its span.
    """
    forward, backward, most = errors, errors.copy(), int(orders.max())
    predictors = np.zeros((len(errors), most + 1, most))
    for m in range(1, most + 1):
        used = ages[:, 1:] >= m
        ahead, behind = used * forward[:, 1:], used * backward[:, :-1]
        squares = np.vecdot(ahead, ahead) + np.vecdot(behind, behind) + _TINY
        partial = (2 * np.vecdot(ahead, behind) / squares * (m <= orders))[:, None]
        forward[:, 1:] -= partial * behind
        backward[:, 1:] = behind - partial * ahead
        shorter = predictors[:, m - 1, : m - 1]
        predictors[:, m, :m] = np.hstack([shorter - partial * shorter[:, ::-1], partial])
    return forward, predictors


def rebuild(model: ShortRun, series: Array, signs: Array) -> Array:
    """Levels (periods + 1, series, draws), from zero, of some series that are equally long.

    The innovations are multiplied by their panel's `signs`, which are (panels, periods, draws).
    """
    periods = model.stops[series[0]] - model.starts[series[0]]
    filters = model.innovations, model.weights, model.predictors
    return signed_arma_levels(*filters, model.starts, series, signs, periods)
