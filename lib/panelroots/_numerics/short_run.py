"""A filter that turns each series' changes into unpredictable innovations, and back.

It has two stages. A moving average of order one takes out measurement noise, which no short
autoregression can; an autoregression takes out what is left. Both predict the first periods from
as much past as those have, so that no observation is lost and no start-up is needed.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .compiling import compiled, pack_space
from .packs import WIDTH, Pack, if_less, load, packs, store

# Evenly spaced in the arcsine, on which scale every coefficient is equally hard to estimate.
_THETAS = np.sin(np.pi / 2 * np.linspace(-1, 1, 41)[1:-1])
_POOLING_ROUNDS = 10
_SHORTEST_STRETCH, _MOST_STRETCHES = 25, 4
_LARGEST_ROOT, _ROOTS = 0.5, 4
_SHARES = np.linspace(0, 1, _ROOTS)  # of the largest root
_TINY = 1e-300


class ShortRun(NamedTuple):
    """One row a series, of which periods `starts` to `stops` are in use."""

    innovations: Array  # (series, periods)
    weights: Array  # (series, periods), of the last error in the moving average
    predictors: Array  # (series, order + 1, order): row m predicts from m earlier values
    starts: Array
    stops: Array


def fit_short_run(changes: Array, theta: Array, orders: Array) -> ShortRun:
    """`changes` is (series, periods), NaN outside each series' span, and taken to have mean 0."""
    values, starts, stops = _filled(changes)
    theta, most = np.minimum(theta, _THETAS[-1]), int(orders.max())
    predictors, weights = np.empty((len(values), most + 1, most)), np.zeros_like(values)
    spaces = pack_space(4, values.shape[1]), pack_space(most + 2, most + 1)
    _whiten(values, starts, stops, theta, orders, *spaces, weights, predictors)
    return ShortRun(values, weights, predictors, starts, stops)


def estimate_thetas(changes: Array, *, persistent_noise: bool) -> Array:
    """A coefficient for each stretch of each series: noise weighs more where shocks are small.

    `changes` is (panels, series, periods), and so is the result.
    """
    values, starts, stops = _filled(changes)
    if persistent_noise:
        values = _less_persistence(values, starts, stops)
    counts = np.clip((stops - starts + 1) // _SHORTEST_STRETCH, 1, _MOST_STRETCHES)
    # A series with fewer stretches than others gets empty ones.
    parts = np.minimum(np.arange(counts.max() + 1)[:, None, None], counts)
    edges = starts + (stops - starts) * parts // counts
    deviances = _deviances(values, edges[:-1], edges[1:])
    # A test is fooled through the long-run effect of a shock, 1 + theta, in proportion.
    local = np.expm1(_pooled_means(deviances, np.log1p(_THETAS), edges[1:] > edges[:-1]))
    none = np.zeros_like(local[:1])
    lengths = np.diff(edges, axis=0, prepend=0, append=values.shape[-1])
    by_series = (np.moveaxis(a, 0, -1).ravel() for a in (np.vstack([none, local, none]), lengths))
    return np.repeat(*by_series).reshape(values.shape)


def _less_persistence(changes: Array, starts: Array, stops: Array) -> Array:
    """The changes net of the autoregressive root of an ARMA(1, 1), which persistent noise gives.

    Only a longer sample can tell such noise from a stationary series, so the root's limit grows.
    """
    ordered, N = np.sort(stops - starts + 1), starts.shape[-1]
    median = (ordered[:, (N - 1) // 2] + ordered[:, N // 2]) / 2
    limits = np.clip(0.8 * (1 - _SHORTEST_STRETCH / median), 0, _LARGEST_ROOT)[:, None, None]
    if not limits.any():
        return changes
    past = np.zeros_like(changes)
    past[..., 1:] = limits * changes[..., :-1]
    deviances = _deviances(changes, starts + 1, stops, past)
    estimates = _pooled_means(deviances, _SHARES.repeat(len(_THETAS)), stops > starts)
    return changes - estimates[..., None] * past


def _pooled_means(deviances: Array, grid: Array, members: Array) -> Array:
    """Each series' posterior mean of `grid`, under the average of its panel's posteriors as prior.

    A short series says little about its own coefficient, and errors in it do not average out of
    a panel statistic. So the series borrow from one another, as far as they look alike.
    """
    deviances -= deviances.min(axis=-1, keepdims=True)
    # Cut off far out in the tails, where subnormal numbers would slow everything down.
    likelihoods = np.exp(-0.5 * np.minimum(deviances, 120, out=deviances), out=deviances)
    members = (members | ~members.any(axis=-1, keepdims=True))[..., None]
    prior = np.ones((*likelihoods.shape[:-2], len(grid), 1))
    for _ in range(_POOLING_ROUNDS - 1):
        prior *= likelihoods.mT @ (members / (likelihoods @ prior))
    return (likelihoods @ (prior * grid[:, None]) / (likelihoods @ prior))[..., 0]


def _deviances(changes: Array, starts: Array, stops: Array, past: Array | None = None) -> Array:
    """Minus twice the exact Gaussian log likelihood of each model on the grid.

    A model is a moving average of the changes, less a share of `past` if that is given. `starts`
    and `stops` may have a leading axis of stretches.
    """
    periods, lengths = changes.shape[-1], stops - starts
    weights, precisions, log_determinants = _innovations_algorithm(periods)
    shares = _SHARES[: 1 if past is None else _ROOTS]
    now, before = (a.reshape(-1, periods) for a in (changes, changes if past is None else past))
    squares = np.empty((starts.size, len(shares), len(_THETAS)))
    _sum_squares(now, before, starts.ravel(), stops.ravel(), shares, weights, precisions, squares)
    deviances = np.log(squares, out=squares).reshape(*starts.shape, *squares.shape[1:])
    deviances *= lengths[..., None, None]
    deviances += log_determinants[lengths - 1, None]
    return deviances.reshape(*starts.shape, -1)


@lru_cache(maxsize=16)
def _innovations_algorithm(periods: int) -> tuple[Array, Array, Array]:
    """By period and theta: the last error's weight, the next's precision, the log determinant."""
    powers = _THETAS ** (2 * np.arange(1, periods + 2)[:, None])
    precisions = (1 - powers[:-1]) / (1 - powers[1:])
    weights = _THETAS * np.pad(precisions[:-1], ((1, 0), (0, 0)))
    return weights, precisions, -np.log(precisions).cumsum(axis=0)


def _filled(changes: Array) -> tuple[Array, Array, Array]:
    observed = ~np.isnan(changes)
    starts = observed.argmax(axis=-1)
    values = np.ascontiguousarray(np.where(observed, changes, 0.0))
    return values, starts, starts + observed.sum(axis=-1)


def rebuild(model: ShortRun, series: Array, signs: Array, root: float = 1.0) -> Array:
    """Levels (periods + 1, series, draws), from zero, of some series that are equally long.

    The innovations are multiplied by their panel's `signs`, which are (panels, periods, draws).
    """
    periods, draws = model.stops[series[0]] - model.starts[series[0]], signs.shape[-1]
    levels = np.empty((periods + 1, len(series), draws))
    _rebuild(*model[:4], series, signs, root, pack_space(periods), levels)
    return levels


@compiled
def _sum_squares(
    changes: Array,
    past: Array,
    starts: Array,
    stops: Array,
    shares: Array,
    weights: Array,
    precisions: Array,
    out: Array,
) -> None:
    """The errors are linear in the share, so those of the changes and of the past serve all."""
    for g in range(0, out.shape[2], WIDTH):
        for i in range(len(starts)):
            row, first, last = i % len(changes), starts[i], stops[i]
            now, before = changes[row, first:last], past[row, first:last]
            error = past_error = squares = cross = past_squares = 0.0
            for t in range(len(now)):
                weight, precision = load(weights[t], g), load(precisions[t], g)
                error = now[t] - weight * error
                squares += precision * error * error
                if len(shares) > 1:
                    past_error = before[t] - weight * past_error
                    cross += precision * error * past_error
                    past_squares += precision * past_error * past_error
            for k, share in enumerate(shares):
                total = squares - share * (2 * cross - share * past_squares)
                store(out[i, k], g, if_less(total, _TINY, _TINY, total))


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
    root: float,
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
                level, last = root * level + (error + weight[t] * last), error
                store(levels[t + 1, k], b, level)
