"""Autoregressive recursions, started from zero."""

import numpy as np

from .arrays import Array, empty_panel, from_lanes, series_shape, to_lanes
from .compiling import compiled
from .packs import WIDTH, load, store


def autoregress(shocks: Array, rho: float | Array) -> Array:
    """y[t] = rho * y[t-1] + shocks[t]. `rho` may differ by series."""
    roots = np.empty(series_shape(shocks))
    roots[...] = rho
    lanes = to_lanes(shocks)
    out = np.empty_like(lanes)
    _autoregress(lanes, roots.ravel(), out)
    return from_lanes(out, shocks.shape)


def autoregress_with_trend(shocks: Array, rho: float, constant: Array, trend: Array) -> Array:
    """y[t] = rho * y[t-1] + constant + trend * t + shocks[t], with terms of shape (..., N)."""
    lanes = to_lanes(shocks)
    out = np.empty_like(lanes)
    _autoregress_with_trend(
        lanes, float(np.asarray(rho).item()), constant.ravel(), trend.ravel(), out
    )
    return from_lanes(out, shocks.shape)


@compiled
def _autoregress_with_trend(
    shocks: Array, rho: float, constant: Array, trend: Array, out: Array
) -> None:
    for s in range(0, out.shape[1], WIDTH):
        level, intercept, slope = 0.0, load(constant, s), load(trend, s)
        for t in range(len(shocks)):
            level = rho * level + (intercept + slope * t + load(shocks[t], s))
            store(out[t], s, level)


def squared_partial_sums(x: Array) -> Array:
    """Each series' sum of squares of `cumulate(x)`, which is never stored."""
    out = np.empty(series_shape(x))
    _squared_partial_sums(to_lanes(x), out.ravel())
    return out


@compiled
def _squared_partial_sums(x: Array, out: Array) -> None:
    for s in range(0, len(out), WIDTH):
        partial = squares = 0.0
        for t in range(len(x)):
            partial += load(x[t], s)
            squares += partial * partial
        store(out, s, squares)


def cumulate(changes: Array) -> Array:
    return autoregress(changes, 1.0)


def levels_from_zero(changes: Array) -> Array:
    """The series, a period longer, that start at zero and have these changes."""
    *batch, rows, N = changes.shape
    padded = empty_panel((*batch, rows + 1, N))
    padded[..., 0, :], padded[..., 1:, :] = 0, changes
    return cumulate(padded)


@compiled
def _autoregress(shocks: Array, rho: Array, out: Array) -> None:
    for s in range(0, len(rho), WIDTH):
        level, root = 0.0, load(rho, s)
        for t in range(len(shocks)):
            level = root * level + load(shocks[t], s) if t else load(shocks[t], s)
            store(out[t], s, level)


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
        for s in range(0, lanes, WIDTH):
            for i in range(variables):
                now = load(paths[i, t], s)
                for lag in range(min(t, len(coefficients))):
                    for j in range(variables):
                        now += load(coefficients[lag, i, j], s) * load(paths[j, t - 1 - lag], s)
                store(paths[i, t], s, now)
