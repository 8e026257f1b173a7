"""Kao's tests on the residuals of a regression with one slope for all, as Stata computes them."""

from collections.abc import Sequence

import numpy as np

from .arrays import Array, difference, dot, subtract_multiple
from .long_run_variance import autocovariance, moving_sums, newey_west_optimum
from .regression import NEGLIGIBLE, detrend, lagged, partial_out
from .slopes import inverse, matrix, times


def _pooled_fit(y: Array, regressors: Sequence[Array]) -> tuple[list[Array], Array]:
    """Least squares with the same coefficients, each (..., 1), for all units, by Frisch-Waugh."""
    if not regressors:
        return [], y
    first, others = regressors[0], [y, *regressors[1:]]
    squares = dot(first, first).sum(axis=-1, keepdims=True)
    steps = [dot(first, other).sum(axis=-1, keepdims=True) / squares for other in others]
    y, *rest = (subtract_multiple(v, step, first) for v, step in zip(others, steps, strict=True))
    slopes, residuals = _pooled_fit(y, rest)
    return [
        steps[0] - sum(b * s for b, s in zip(slopes, steps[1:], strict=True)),
        *slopes,
    ], residuals


def within_residuals(y: Array, x: Sequence[Array]) -> tuple[list[Array], Array]:
    """The common slopes and their residuals, without the first period."""
    y, *x = (detrend(variable[..., 1:, :], "c") for variable in (y, *x))
    return _pooled_fit(y, x)


def innovations(variable: Array, kind: str = "residuals") -> Array:
    """The changes, or the residuals of a pooled autoregression without a constant; centred."""
    before, change = variable[..., :-1, :], difference(variable)
    if kind == "changes":
        return detrend(change, "c")
    slope = dot(before, change).sum(axis=-1) / dot(before, before).sum(axis=-1)
    return detrend(subtract_multiple(change, slope[..., None], before), "c")


def trace_bandwidths(shocks: Sequence[Array]) -> Array:
    """Newey and West's choice for each unit, from the traces of its autocovariance matrices."""
    optimum = np.fmin(newey_west_optimum(shocks), shocks[0].shape[-2] - 1)
    return np.maximum(optimum.astype(int) - 1, 0)


def conditional_variance_ratio(shocks: Sequence[Array], bandwidths: int | Array) -> Array:
    """The variance of the first series given the others, over the same in the long run."""
    short_run = matrix([[autocovariance(a, b, 0) for b in shocks] for a in shocks]).mean(axis=-3)
    sums = [moving_sums(series, bandwidths + 1) for series in shocks]
    cells = np.expand_dims(shocks[0].shape[-2] * (bandwidths + 1), (-2, -1))
    long_run = (matrix([[dot(a, b) for b in sums] for a in sums]) / cells).mean(axis=-3)

    def given_the_others(covariance: Array) -> Array:
        shared = covariance[..., 1:, 0]
        explained = (shared * times(inverse(covariance[..., 1:, 1:]), shared)).sum(axis=-1)
        return covariance[..., 0, 0] - explained

    return given_the_others(short_run) / given_the_others(long_run)


def _pooled_dickey_fuller(residuals: Array, lags: int) -> tuple[Array, Array]:
    """The root less one, and its t-ratio."""
    changes = difference(residuals)
    level, past = residuals[..., lags:-1, :], lagged(changes, lags)
    slopes, left = _pooled_fit(changes[..., lags:, :], [level, *past])
    ssr = dot(left, left).sum(axis=-1)
    ssr = np.where(ssr > NEGLIGIBLE * dot(changes, changes).sum(axis=-1), ssr, np.nan)
    (net,) = partial_out([level], past)
    variance = ssr / (changes.shape[-1] * changes.shape[-2])
    return slopes[0][..., 0], slopes[0][..., 0] * np.sqrt(dot(net, net).sum(axis=-1) / variance)


def kao_statistics(residuals: Array, ratio: Array, lags: int) -> dict[str, Array]:
    """All five, standardised. `ratio` is the `conditional_variance_ratio`."""
    n, N = residuals.shape[-2] - 1, residuals.shape[-1]
    gap, t = _pooled_dickey_fuller(residuals, 0)

    def corrected(t_ratio: Array) -> Array:
        return (t_ratio + np.sqrt(6 * N * ratio) / 2) / np.sqrt(0.5 / ratio + 0.3 * ratio)

    return {
        "DF_rho": np.sqrt(N) * (n * gap + 3) / np.sqrt(10.2),
        "DF_t": np.sqrt(1.25) * t + np.sqrt(1.875 * N),
        "DF_rho_star": np.sqrt(N) * (n * gap + 3 * ratio) / np.sqrt(3 + 7.2 * ratio**2),
        "DF_t_star": corrected(t),
        "ADF": corrected(_pooled_dickey_fuller(residuals, lags)[1]),
    }
