"""How panels are stored.

A panel has shape (..., T, N). Kernels see it as (T, lanes), one lane a series, and work on a pack
of neighbouring lanes at once. Batches are stored time first, which makes that view free.
"""

import math

import numpy as np

from . import Array


def by_panel(panel: Array) -> Array:
    """(..., T, N) as a contiguous (T, panels, N)."""
    return to_lanes(panel).reshape(panel.shape[-2], math.prod(panel.shape[:-2]), panel.shape[-1])


def to_lanes(panel: Array) -> Array:
    """(..., T, N) as a contiguous (T, lanes)."""
    time_first = _time_first(panel)
    # Read-only arrays are copied too, or every kernel would be compiled a second time.
    if not (time_first.flags.carray and time_first.dtype == float):
        time_first = np.array(time_first, float, order="C")
    if time_first.ndim == 2:
        return time_first
    return time_first.reshape(len(time_first), math.prod(time_first.shape[1:]))


def from_lanes(lanes: Array, shape: tuple[int, ...]) -> Array:
    """(rows, lanes) as (..., rows, N), with the batch and units of `shape`."""
    if len(shape) == 2:  # the usual cases, and often called
        return lanes.reshape(len(lanes), shape[1])
    if len(shape) == 3:
        return lanes.reshape(len(lanes), shape[0], shape[2]).swapaxes(0, 1)
    last = len(shape) - 1
    return lanes.reshape(len(lanes), *shape[:-2], shape[-1]).transpose(*range(1, last), 0, last)


def _time_first(panel: Array) -> Array:
    last = panel.ndim - 1
    return panel.swapaxes(0, -2) if last < 3 else panel.transpose(last - 1, *range(last - 1), last)


def series_shape(panel: Array) -> tuple[int, ...]:
    """The shape of one number a series: (..., N)."""
    shape = panel.shape
    return shape[:-2] + shape[-1:]


def empty_panel(shape: tuple[int, ...]) -> Array:
    """An unfilled (..., T, N) array, stored time first."""
    return from_lanes(np.empty((shape[-2], *shape[:-2], shape[-1])), shape)
