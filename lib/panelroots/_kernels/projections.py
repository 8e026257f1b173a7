"""Residuals, given the slopes or on regressors that are already orthonormal."""

import numpy as np

from . import Array
from .compiling import compiled
from .layout import from_lanes, series_shape, to_lanes
from .packs import WIDTH, load, store


def subtract_multiple(panel: Array, slopes: Array, other: Array) -> Array:
    """`panel` less each series' slope times `other`, in one pass and with no temporary."""
    if panel.shape != other.shape:
        return panel - slopes[..., None, :] * other
    by_series = np.empty(series_shape(panel))
    by_series[...] = slopes
    lanes = to_lanes(panel)
    out = np.empty_like(lanes)
    _subtract_multiple(lanes, by_series.ravel(), to_lanes(other), out)
    return from_lanes(out, panel.shape)


@compiled
def _subtract_multiple(panel: Array, slopes: Array, other: Array, out: Array) -> None:
    for t in range(len(panel)):
        for s in range(0, len(slopes), WIDTH):
            store(out[t], s, load(panel[t], s) - load(slopes, s) * load(other[t], s))


def project_out(panel: Array, basis: Array) -> Array:
    """Residuals of every series on the same orthonormal columns."""
    if not basis.size:
        return panel
    lanes = to_lanes(panel)
    out = np.empty_like(lanes)
    _project_out(lanes, np.array(basis.T, order="C"), out)
    return from_lanes(out, panel.shape)


@compiled
def _project_out(y: Array, regressors: Array, out: Array) -> None:
    T, lanes = y.shape
    for s in range(0, lanes, WIDTH):
        for k in range(len(regressors)):
            slope, left = 0.0, out if k else y
            for t in range(T):
                slope += regressors[k, t] * load(left[t], s)
            for t in range(T):
                store(out[t], s, load(left[t], s) - regressors[k, t] * slope)


def project_out_by_unit(panel: Array, bases: Array) -> Array:
    """Residuals of each unit on its own orthonormal rows (N, K, T), which all panels share."""
    N, K, T = bases.shape
    if panel.shape[-2:] != (T, N):
        raise ValueError(f"The regressors are for panels of shape {(T, N)}, not {panel.shape}.")
    # The units repeat along a row, so that a pack may run on from one panel into the next.
    lanes, by_period = to_lanes(panel), bases.transpose(1, 2, 0).take(np.arange(N + WIDTH) % N, 2)
    out = np.empty_like(lanes) if K else lanes
    _project_out_by_unit(lanes, by_period, out)
    return from_lanes(out, panel.shape)


@compiled
def _project_out_by_unit(y: Array, bases: Array, out: Array) -> None:
    K, T, N = len(bases), len(y), bases.shape[2] - WIDTH
    for s in range(0, y.shape[1], WIDTH):
        # Two regressors in a pass. Past the end the last one repeats, with a slope of zero.
        for k in range(0, K, 2):
            first, second, left, unit = bases[k], bases[min(k + 1, K - 1)], out if k else y, s % N
            one = two = 0.0
            for t in range(T):
                value = load(left[t], s)
                one += load(first[t], unit) * value
                two += load(second[t], unit) * value
            two *= 1.0 * (k + 1 < K)
            for t in range(T):
                fitted = load(first[t], unit) * one + load(second[t], unit) * two
                store(out[t], s, load(left[t], s) - fitted)
