"""A filter that turns each series' changes into unpredictable innovations, and back.

It has two stages. A moving average of order one takes out measurement noise, which no short
autoregression can; an autoregression takes out what is left. Both predict the first periods from
as much past as those have, so that no observation is lost and no start-up is needed.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Array, compiled

# Evenly spaced in the arcsine, on which scale every coefficient is equally hard to estimate.
_THETAS = np.sin(np.pi / 2 * np.linspace(-1, 1, 41)[1:-1])
_POOLING_ROUNDS = 10
_SHORTEST_STRETCH, _MOST_STRETCHES = 25, 4
_LARGEST_ROOT = 0.5
_TINY = 1e-300


class ShortRun(NamedTuple):
    """One row a series, of which periods `starts` to `stops` are in use."""

    innovations: Array  # (series, periods)
    theta: Array  # (series, periods), the moving average's coefficient
    predictors: Array  # (series, order + 1, order): row m predicts from m earlier values
    starts: Array
    stops: Array

    def take(self, series: Array) -> "ShortRun":
        return ShortRun(*(part[series] for part in self))


def fit_short_run(changes: Array, theta: Array, orders: Array) -> ShortRun:
    """`changes` is (series, periods), NaN outside each series' span, and taken to have mean 0."""
    values, starts, stops = _filled(changes)
    theta, most = np.minimum(theta, _THETAS[-1]), int(orders.max())
    predictors = np.zeros((len(values), most + 1, most))
    _whiten(values, starts, stops, theta, orders, np.empty((2, values.shape[1])), predictors)
    return ShortRun(values, theta, predictors, starts, stops)


def estimate_thetas(changes: Array, *, persistent_noise: bool) -> Array:
    """A coefficient for each stretch of each series: noise weighs more where shocks are small."""
    values, starts, stops = _filled(changes)
    if persistent_noise:
        values = _less_persistence(values, starts, stops)
    theta, periods = np.zeros(values.shape), np.arange(values.shape[1])
    counts = np.clip((stops - starts + 1) // _SHORTEST_STRETCH, 1, _MOST_STRETCHES)
    for k in range(counts.max()):
        series = np.flatnonzero(counts > k)
        first, last = ((starts + (stops - starts) * part // counts)[series] for part in (k, k + 1))
        posteriors = _pooled_posteriors(_deviances(values[series], first, last))
        # A test is fooled through the long-run effect of a shock, 1 + theta, in proportion.
        local = np.expm1(posteriors @ np.log1p(_THETAS))
        theta[series] += local[:, None] * ((periods >= first[:, None]) & (periods < last[:, None]))
    return theta


def _less_persistence(changes: Array, starts: Array, stops: Array) -> Array:
    """The changes net of the autoregressive root of an ARMA(1, 1), which persistent noise gives.

    Only a longer sample can tell such noise from a stationary series, so the root's limit grows.
    """
    limit = min(0.8 * (1 - _SHORTEST_STRETCH / np.median(stops - starts + 1)), _LARGEST_ROOT)
    if limit <= 0:
        return changes
    roots, past = np.linspace(0, limit, 4), np.pad(changes[:, :-1], ((0, 0), (1, 0)))
    deviances = np.hstack([_deviances(changes - root * past, starts + 1, stops) for root in roots])
    estimates = _pooled_posteriors(deviances) @ np.repeat(roots, len(_THETAS))
    return changes - estimates[:, None] * past


def _pooled_posteriors(deviances: Array) -> Array:
    """Each series' posterior over a grid, under the average of all the posteriors as prior.

    A short series says little about its own coefficient, and errors in it do not average out of
    a panel statistic. So the series borrow from one another, as far as they look alike.
    """
    # Cut off far out in the tails, where subnormal numbers would slow everything down.
    likelihoods = np.exp(np.maximum(deviances.min(axis=1, keepdims=True) - deviances, -120) / 2)
    prior = np.ones(likelihoods.shape[1])
    for _ in range(_POOLING_ROUNDS - 1):
        prior = prior * ((1 / (likelihoods @ prior)) @ likelihoods)
    return likelihoods * prior / (likelihoods @ prior)[:, None]


def _deviances(changes: Array, starts: Array, stops: Array) -> Array:
    """Minus twice the exact Gaussian log likelihood of each moving average on the grid."""
    lengths, squares = stops - starts, np.empty((len(changes), len(_THETAS)))
    weights, precisions, log_determinants = _innovations_algorithm(changes.shape[1])
    _sum_squares(changes, starts, stops, weights, precisions, np.empty(len(_THETAS)), squares)
    return lengths[:, None] * np.log(squares) + log_determinants[lengths - 1]


@lru_cache(maxsize=8)
def _innovations_algorithm(periods: int) -> tuple[Array, Array, Array]:
    """By period and coefficient: the last error's weight, and the next error's precision."""
    powers = _THETAS ** (2 * np.arange(1, periods + 2)[:, None])
    precisions = (1 - powers[:-1]) / (1 - powers[1:])
    weights = _THETAS * np.pad(precisions[:-1], ((1, 0), (0, 0)))
    return weights, precisions, -np.log(precisions).cumsum(axis=0)


def _filled(changes: Array) -> tuple[Array, Array, Array]:
    observed = ~np.isnan(changes)
    starts = observed.argmax(axis=1)
    values = np.ascontiguousarray(np.where(observed, changes, 0.0))
    return values, starts, starts + observed.sum(axis=1)


def rebuild(model: ShortRun, signs: Array, root: float = 1.0) -> Array:
    """Levels (periods + 1, series, draws) from the innovations times `signs` (periods, draws).

    Each series starts from zero, and is zero outside its span.
    """
    periods, draws = signs.shape
    levels = np.zeros((periods + 1, len(model.theta), draws))
    _rebuild(*model, np.ascontiguousarray(signs), root, np.empty((periods, draws)), levels)
    return levels


@compiled
def _sum_squares(
    changes: Array,
    starts: Array,
    stops: Array,
    weights: Array,
    precisions: Array,
    error: Array,
    out: Array,
) -> None:
    for i in range(len(changes)):
        squares = out[i]
        for g in range(len(error)):
            error[g], squares[g] = 0.0, _TINY
        for t in range(stops[i] - starts[i]):
            change, weight, precision = changes[i, starts[i] + t], weights[t], precisions[t]
            for g in range(len(error)):
                latest = change - weight[g] * error[g]
                error[g] = latest
                squares[g] += latest * latest * precision[g]


@compiled
def _whiten(
    values: Array,
    starts: Array,
    stops: Array,
    theta: Array,
    orders: Array,
    work: Array,
    predictors: Array,
) -> None:
    """In place. Burg's recursion fits the autoregression, and always gives a stable one."""
    most = predictors.shape[2]
    for i in range(len(values)):
        series, rows = values[i, starts[i] : stops[i]], predictors[i]
        forward, backward = work[0], work[1]
        error, variance = 0.0, np.inf
        for t in range(len(series)):
            local = theta[i, starts[i] + t]
            weight = local / variance
            error = series[t] - weight * error
            variance = 1 + local * (local - weight)
            forward[t] = backward[t] = error
        for m in range(1, most + 1):
            cross, squares = 0.0, _TINY
            for t in range(m, len(series)):
                cross += 2 * forward[t] * backward[t - 1]
                squares += forward[t] ** 2 + backward[t - 1] ** 2
            partial = cross / squares if m <= orders[i] else 0.0
            for t in range(len(series) - 1, m - 1, -1):
                ahead = forward[t]
                forward[t] = ahead - partial * backward[t - 1]
                backward[t] = backward[t - 1] - partial * ahead
            for j in range(m - 1):
                rows[m, j] = rows[m - 1, j] - partial * rows[m - 1, m - 2 - j]
            rows[m, m - 1] = partial
        for t in range(len(series)):
            series[t] = forward[t]


@compiled
def _rebuild(
    innovations: Array,
    theta: Array,
    predictors: Array,
    starts: Array,
    stops: Array,
    signs: Array,
    root: float,
    errors: Array,
    levels: Array,
) -> None:
    most, draws = predictors.shape[2], signs.shape[1]
    for i in range(len(theta)):
        variance = np.inf
        for t in range(starts[i], stops[i]):
            now, sign, shock = errors[t], signs[t], innovations[i, t]
            for b in range(draws):
                now[b] = sign[b] * shock
            known = min(t - starts[i], most)
            for j in range(known):
                past, coefficient = errors[t - 1 - j], predictors[i, known, j]
                for b in range(draws):
                    now[b] += coefficient * past[b]
            weight = theta[i, t] / variance
            variance = 1 + theta[i, t] * (theta[i, t] - weight)
            last, before, after = errors[max(t - 1, starts[i])], levels[t, i], levels[t + 1, i]
            for b in range(draws):
                after[b] = root * before[b] + now[b] + weight * last[b]
