"""Each series' moving-average coefficient, estimated with help from the others in its panel."""

from functools import lru_cache

import numpy as np

from .arrays import Array
from .compiling import compiled, pack_space
from .packs import WIDTH, if_less, lane_min, lane_sum, load, packs, store

# Evenly spaced in the arcsine, on which scale every coefficient is equally hard to estimate.
_THETAS = np.sin(np.pi / 2 * np.linspace(-1, 1, 41)[1:-1])
LARGEST_THETA = _THETAS[-1]
_POOLING_ROUNDS = 10
_SHORTEST_STRETCH, _MOST_STRETCHES = 25, 4
_LARGEST_ROOT, _ROOTS = 2 / 3, 7
_SHARES = np.linspace(0, 1, _ROOTS)  # of the largest root
_TINY = 1e-300


def estimate_thetas(changes: Array, lingering: bool) -> Array:
    """A coefficient for each stretch of each series: noise weighs more where shocks are small.

    `changes` is (panels, series, periods), and so is the result.
    """
    values, starts, stops = zero_filled(changes)
    if lingering:
        values = _less_persistence(values, starts, stops)
    counts = np.clip((stops - starts + 1) // _SHORTEST_STRETCH, 1, _MOST_STRETCHES)
    # A series with fewer stretches than others gets empty ones.
    parts = np.minimum(np.arange(counts.max() + 1)[:, None, None], counts)
    edges = starts + (stops - starts) * parts // counts
    likelihoods = _likelihoods(values, edges[:-1], edges[1:])
    # A test is fooled through the long-run effect of a shock, 1 + theta, in proportion.
    local = np.expm1(_pooled_means(likelihoods, np.log1p(_THETAS), edges[1:] > edges[:-1]))
    none = np.zeros_like(local[:1])
    lengths = np.diff(edges, axis=0, prepend=0, append=values.shape[-1])
    by_series = (np.moveaxis(a, 0, -1).ravel() for a in (np.vstack([none, local, none]), lengths))
    return np.repeat(*by_series).reshape(values.shape)


def _less_persistence(changes: Array, starts: Array, stops: Array) -> Array:
    """The changes net of the autoregressive root of an ARMA(1, 1), which lingering noise gives."""
    past = np.zeros_like(changes)
    past[..., 1:] = _LARGEST_ROOT * changes[..., :-1]
    likelihoods = _likelihoods(changes, starts + 1, stops, past)
    estimates = _pooled_means(likelihoods, _SHARES.repeat(len(_THETAS)), stops > starts)
    return changes - estimates[..., None] * past


def _pooled_means(likelihoods: Array, grid: Array, members: Array) -> Array:
    """Each series' posterior mean of `grid`, under the average of its panel's posteriors as prior.

    A short series says little about its own coefficient, and errors in it do not average out of
    a panel statistic. So the series borrow from one another, as far as they look alike.
    """
    members = members | ~members.any(axis=-1, keepdims=True)
    N, means = members.shape[-1], np.empty(members.shape)
    by_panel, space = likelihoods.reshape(-1, N, len(grid)), pack_space(-(-len(grid) // WIDTH))
    _pool(by_panel, grid, members.reshape(-1, N), space, means.reshape(-1, N))
    return means


@compiled
def _pool(likelihoods: Array, grid: Array, members: Array, space: Array, means: Array) -> None:
    prior = packs(space)
    for p in range(len(likelihoods)):
        own = likelihoods[p]
        for g in range(len(prior)):
            prior[g] = 1.0
        for _ in range(_POOLING_ROUNDS - 1):
            for i in range(len(own)):
                evidence = 0.0
                for g in range(len(prior)):
                    evidence += prior[g] * load(own[i], g * WIDTH)
                means[p, i] = members[p, i] / lane_sum(evidence)  # for now, the series' weight
            for g in range(len(prior)):
                gain = 0.0
                for i in range(len(own)):
                    gain += means[p, i] * load(own[i], g * WIDTH)
                prior[g] *= gain
        for i in range(len(own)):
            evidence = moment = 0.0
            for g in range(len(prior)):
                posterior = prior[g] * load(own[i], g * WIDTH)
                evidence, moment = evidence + posterior, moment + posterior * load(grid, g * WIDTH)
            means[p, i] = lane_sum(moment) / lane_sum(evidence)


def _likelihoods(changes: Array, starts: Array, stops: Array, past: Array | None = None) -> Array:
    """The exact Gaussian likelihood of each model on the grid, as a share of the best one's.

    A model is a moving average of the changes, less a share of `past` if that is given. `starts`
    and `stops` may have a leading axis of stretches.
    """
    periods, lengths = changes.shape[-1], stops - starts
    weights, precisions, log_determinants = _innovations_algorithm(periods)
    shares = _SHARES[: 1 if past is None else _ROOTS]
    now, before = (a.reshape(-1, periods) for a in (changes, changes if past is None else past))
    squares = np.empty((starts.size, len(shares), len(_THETAS)))
    _sum_squares(now, before, starts.ravel(), stops.ravel(), shares, weights, precisions, squares)
    _log_likelihoods(np.log(squares, out=squares), lengths.ravel(), log_determinants)
    return np.exp(squares, out=squares).reshape(*starts.shape, -1)


@compiled
def _log_likelihoods(logs: Array, lengths: Array, log_determinants: Array) -> None:
    """In place, from the logs of the sums of squares."""
    count, shares, thetas = logs.shape
    for i in range(count):
        least, determinants = np.inf, log_determinants[lengths[i] - 1]
        for k in range(shares):
            for g in range(0, thetas, WIDTH):
                inside = min(g, thetas - WIDTH)  # lanes past the end would count as zeros
                deviance = lengths[i] * load(logs[i, k], inside) + load(determinants, inside)
                least = if_less(deviance, least, deviance, least)
        best = lane_min(least)
        for k in range(shares):
            for g in range(0, thetas, WIDTH):
                excess = lengths[i] * load(logs[i, k], g) + load(determinants, g) - best
                # Cut off far out in the tails, where subnormal numbers would slow everything down.
                store(logs[i, k], g, -0.5 * if_less(120.0, excess, 120.0, excess))


@lru_cache(maxsize=16)
def _innovations_algorithm(periods: int) -> tuple[Array, Array, Array]:
    """By period and theta: the last error's weight, the next's precision, the log determinant."""
    powers = _THETAS ** (2 * np.arange(1, periods + 2)[:, None])
    precisions = (1 - powers[:-1]) / (1 - powers[1:])
    weights = _THETAS * np.pad(precisions[:-1], ((1, 0), (0, 0)))
    return weights, precisions, -np.log(precisions).cumsum(axis=0)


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


def zero_filled(changes: Array) -> tuple[Array, Array, Array]:
    """The (..., periods) changes with zeros outside their spans; and those spans' limits."""
    observed = ~np.isnan(changes)
    starts = observed.argmax(axis=-1)
    values = np.ascontiguousarray(np.where(observed, changes, 0.0))
    return values, starts, starts + observed.sum(axis=-1)
