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
_LARGEST_ROOT, _ROOTS = 0.5, 4
_TINY = 1e-300


class ShortRun(NamedTuple):
    """One row a series, of which periods `starts` to `stops` are in use."""

    innovations: Array  # (series, periods)
    theta: Array  # (series, periods), the moving average's coefficient
    predictors: Array  # (series, order + 1, order): row m predicts from m earlier values
    starts: Array
    stops: Array


def fit_short_run(changes: Array, theta: Array, orders: Array) -> ShortRun:
    """`changes` is (series, periods), NaN outside each series' span, and taken to have mean 0."""
    values, starts, stops = _filled(changes)
    theta, most = np.minimum(theta, _THETAS[-1]), int(orders.max())
    predictors = np.zeros((len(values), most + 1, most))
    _whiten(values, starts, stops, theta, orders, np.empty((2, values.shape[1])), predictors)
    return ShortRun(values, theta, predictors, starts, stops)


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
    estimates = _pooled_means(deviances, _grid(changes.shape[-1], _ROOTS).shares, stops > starts)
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
    shares, weights, precisions, log_determinants = _grid(periods, 1 if past is None else _ROOTS)
    now, before = (a.reshape(-1, periods) for a in (changes, changes if past is None else past))
    error, squares = np.empty(len(shares)), np.empty((starts.size, len(shares)))
    first, last = starts.ravel(), stops.ravel()
    _sum_squares(now, before, first, last, shares, weights, precisions, error, squares)
    deviances = np.log(squares, out=squares).reshape(*starts.shape, -1)
    deviances *= lengths[..., None]
    deviances += log_determinants[lengths - 1]
    return deviances


class _Grid(NamedTuple):
    """The innovations algorithm, by period and model."""

    shares: Array  # by model only
    weights: Array  # of the last error
    precisions: Array  # of the next error
    log_determinants: Array


@lru_cache(maxsize=16)
def _grid(periods: int, roots: int) -> _Grid:
    thetas = np.tile(_THETAS, roots)
    powers = thetas ** (2 * np.arange(1, periods + 2)[:, None])
    precisions = (1 - powers[:-1]) / (1 - powers[1:])
    weights = thetas * np.pad(precisions[:-1], ((1, 0), (0, 0)))
    shares = np.repeat(np.linspace(0, 1, roots), len(_THETAS))
    return _Grid(shares, weights, precisions, -np.log(precisions).cumsum(axis=0))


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
    _rebuild(*model[:4], series, signs, root, np.empty((periods, draws)), levels)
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
    error: Array,
    out: Array,
) -> None:
    for i in range(len(starts)):
        row, first, last, squares = i % len(changes), starts[i], stops[i], out[i]
        now, before = changes[row, first:last], past[row, first:last]
        for g in range(len(error)):
            error[g], squares[g] = 0.0, _TINY
        # Two periods at once, so that the sums are stored half as often.
        for t in range(0, len(now), 2):
            u, counts = min(t + 1, len(now) - 1), 1.0 * (t + 1 < len(now))
            a, b, c, d = now[t], before[t], now[u], before[u]
            w, p, next_w, next_p = weights[t], precisions[t], weights[u], precisions[u]
            for g in range(len(error)):
                one = a - shares[g] * b - w[g] * error[g]
                two = error[g] = c - shares[g] * d - next_w[g] * one
                squares[g] += one * one * p[g] + counts * two * two * next_p[g]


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
    series: Array,
    signs: Array,
    root: float,
    errors: Array,
    levels: Array,
) -> None:
    most, (periods, draws), units = predictors.shape[2], errors.shape, len(theta) // len(signs)
    for k in range(len(series)):
        i, variance = series[k], np.inf
        own_signs, start = signs[i // units], starts[i]
        for b in range(draws):
            levels[0, k, b] = 0.0
        for t in range(periods):
            now, sign, shock = errors[t], own_signs[start + t], innovations[i, start + t]
            for b in range(draws):
                now[b] = sign[b] * shock
            known = min(t, most)
            for j in range(known):
                past, coefficient = errors[t - 1 - j], predictors[i, known, j]
                for b in range(draws):
                    now[b] += coefficient * past[b]
            local = theta[i, start + t]
            weight = local / variance
            variance = 1 + local * (local - weight)
            last, before, after = errors[max(t - 1, 0)], levels[t, k], levels[t + 1, k]
            for b in range(draws):
                after[b] = root * before[b] + now[b] + weight * last[b]
