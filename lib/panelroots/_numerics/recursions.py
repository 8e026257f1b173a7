"""Autoregressive recursions, started from zero."""

import numpy as np

from .arrays import Array, compiled, from_lanes, series_shape, to_lanes


def autoregress(shocks: Array, rho: float | Array) -> Array:
    """y[t] = rho * y[t-1] + shocks[t]. `rho` may differ by series."""
    roots = np.empty(series_shape(shocks))
    roots[...] = rho
    lanes = to_lanes(shocks)
    out = np.empty_like(lanes)
    _autoregress(lanes, roots.ravel(), out)
    return from_lanes(out, shocks.shape)


def squared_partial_sums(x: Array) -> Array:
    """Each series' sum of squares of `cumulate(x)`, which is never stored."""
    lanes = to_lanes(x)
    sums = np.zeros((2, lanes.shape[1]))
    _squared_partial_sums(lanes, sums[0], sums[1])
    return sums[1].reshape(series_shape(x))


@compiled
def _squared_partial_sums(x: Array, partial: Array, squares: Array) -> None:
    for t in range(len(x)):
        for s in range(len(partial)):
            total = partial[s] + x[t, s]
            partial[s] = total
            squares[s] += total * total


def cumulate(changes: Array) -> Array:
    return autoregress(changes, 1.0)


@compiled
def _autoregress(shocks: Array, rho: Array, out: Array) -> None:
    T, lanes = shocks.shape
    for s in range(lanes):
        out[0, s] = shocks[0, s]
    for t in range(1, T):
        previous, current, shock = out[t - 1], out[t], shocks[t]
        for s in range(lanes):
            current[s] = rho[s] * previous[s] + shock[s]


def vector_autoregress(shocks: Array, coefficients: Array) -> Array:
    """Run each unit's own VAR.

    `shocks` is (variables, draws, T, N), and `coefficients` (lags, equation, variable, N).
    """
    paths = np.array(shocks.transpose(0, 2, 1, 3), order="C")
    variables, T, draws, N = paths.shape
    by_lane = np.ascontiguousarray(np.tile(coefficients, draws))
    _vector_autoregress(paths.reshape(variables, T, draws * N), by_lane)
    return paths.transpose(0, 2, 1, 3)


@compiled
def _vector_autoregress(paths: Array, coefficients: Array) -> None:
    variables, T, lanes = paths.shape
    for t in range(1, T):
        for lag in range(min(t, len(coefficients))):
            for i in range(variables):
                for j in range(variables):
                    now, past = paths[i, t], paths[j, t - 1 - lag]
                    weight = coefficients[lag, i, j]
                    for s in range(lanes):
                        now[s] += weight[s] * past[s]
