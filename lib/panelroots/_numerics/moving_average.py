"""Each series' moving-average coefficient, estimated with help from the others in its panel."""

from functools import lru_cache

import numpy as np
from scipy.fft import dst

from .arrays import Array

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
    prior = np.ones_like(likelihoods[..., :1, :])
    for _ in range(_POOLING_ROUNDS - 1):
        evidence = prior @ likelihoods.mT
        prior = prior * (members[..., None, :] / evidence @ likelihoods)
    return ((prior * grid) @ likelihoods.mT / (prior @ likelihoods.mT))[..., 0, :]


def _likelihoods(changes: Array, starts: Array, stops: Array, past: Array | None = None) -> Array:
    """The exact Gaussian likelihood of each model on the grid, as a share of the best one's.

    A model is a moving average of the changes, less a share of `past` if that is given. `starts`
    and `stops` may have a leading axis of stretches.
    """
    lengths = (stops - starts).ravel()
    rows = np.arange(0, changes.size, changes.shape[-1]).reshape(changes.shape[:-1])
    firsts = (rows + starts).ravel()
    deviances = np.zeros((len(lengths), 1 if past is None else _ROOTS, len(_THETAS)))
    for n in set(lengths[lengths > 0].tolist()):
        cells = firsts[lengths == n, None, None] + np.arange(n)
        waves = dst(changes.take(cells), 1, norm="ortho")
        if past is not None:
            waves = waves - _SHARES[:, None] * dst(past.take(cells), 1, norm="ortho")
        precisions, log_determinants = _sine_precisions(n)
        squares = np.maximum(waves.reshape(-1, n) ** 2 @ precisions, _TINY)
        deviance = n * np.log(squares) + log_determinants
        deviances[lengths == n] = deviance.reshape(len(cells), -1, len(_THETAS))
    deviances = deviances.reshape(*starts.shape, -1)
    # Cut off far out in the tails, where subnormal numbers would slow everything down.
    return np.exp(-0.5 * np.minimum(deviances - deviances.min(axis=-1, keepdims=True), 120))


@lru_cache(maxsize=256)
def _sine_precisions(n: int) -> tuple[Array, Array]:
    """The sine transforms of n periods of a moving average are independent.

    These are their inverse variances (n, thetas), and each covariance matrix's log determinant.
    """
    cosines = np.cos(np.pi * np.arange(1, n + 1) / (n + 1))[:, None]
    variances = 1 + _THETAS**2 + 2 * _THETAS * cosines
    return 1 / variances, np.log(variances).sum(axis=0)


def zero_filled(changes: Array) -> tuple[Array, Array, Array]:
    """The (..., periods) changes with zeros outside their spans; and those spans' limits."""
    observed = ~np.isnan(changes)
    starts = observed.argmax(axis=-1)
    values = np.ascontiguousarray(np.where(observed, changes, 0.0))
    return values, starts, starts + observed.sum(axis=-1)
