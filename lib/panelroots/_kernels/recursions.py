"""Linear recursions over time, started from zero."""

import numpy as np

from . import Array
from .compiling import compiled
from .layout import from_lanes, series_shape, to_lanes
from .packs import WIDTH, load, store


def autoregress(shocks: Array, rho: float | Array, *, zero_first: bool = False) -> Array:
    """y[t] = rho * y[t-1] + shocks[t]. `rho` may differ by series.

    With `zero_first`, the zero from which it starts is kept as a first period.
    """
    roots = np.empty(series_shape(shocks))
    roots[...] = rho
    lanes = to_lanes(shocks)
    out = np.empty((len(lanes) + zero_first, lanes.shape[1]))
    if zero_first:
        out[0] = 0
    _autoregress(lanes, roots.ravel(), out[1:] if zero_first else out)
    return from_lanes(out, shocks.shape)


@compiled
def _autoregress(shocks: Array, rho: Array, out: Array) -> None:
    for s in range(0, len(rho), WIDTH):
        level, root = 0.0, load(rho, s)
        for t in range(len(shocks)):
            level = root * level + load(shocks[t], s) if t else load(shocks[t], s)
            store(out[t], s, level)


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
