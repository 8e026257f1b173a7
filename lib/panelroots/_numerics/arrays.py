"""The array layout that every statistic shares.

A panel has shape (..., T, N). Kernels see it as (T, lanes), one lane a series, and work on a pack
of neighbouring lanes at once. Batches made here are stored time first, which makes that view free.
"""

import math
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .compiling import compiled
from .packs import INTERPRETED, WIDTH, load, store

Array = NDArray[Any]
# Batches pass through this, so that a caller far above a long loop can show its progress.
BATCH_WATCHER: ContextVar[Callable[[list[int]], Iterator[int]]] = ContextVar(
    "watcher", default=iter
)
_WORTH_A_KERNEL = 10_000  # cells


def by_panel(panel: Array) -> Array:
    """(..., T, N) as a contiguous (T, panels, N)."""
    time_first = _time_first(panel)
    # Read-only arrays are copied too, or every kernel would be compiled a second time.
    if not (time_first.flags.carray and time_first.dtype == float):
        time_first = np.array(time_first, float, order="C")
    if time_first.ndim == 3:
        return time_first
    return time_first.reshape(len(time_first), math.prod(panel.shape[:-2]), panel.shape[-1])


def to_lanes(panel: Array) -> Array:
    """(..., T, N) as a contiguous (T, lanes)."""
    panels = by_panel(panel)
    T, count, N = panels.shape
    return panels.reshape(T, count * N)


def from_lanes(lanes: Array, shape: tuple[int, ...]) -> Array:
    """(rows, lanes) as (..., rows, N), with the batch and units of `shape`."""
    if len(shape) == 3:  # the usual case, and often called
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


def normals(rng: np.random.Generator, size: int, T: int, N: int) -> Array:
    """`size` panels of independent standard normals."""
    # Run as Python, the kernel would wait for the lock below, which older NumPy cannot take twice.
    if INTERPRETED or T * size * N < _WORTH_A_KERNEL or type(rng) is not np.random.Generator:
        return rng.standard_normal((T, size, N)).swapaxes(0, 1)
    out = np.empty((T, size, N))
    with rng.bit_generator.lock:
        _fill_with_normals(rng, out.ravel())
    return out.swapaxes(0, 1)


@partial(compiled, counting=True)
def _fill_with_normals(rng: np.random.Generator, out: Array) -> None:
    """Numba draws NumPy's very numbers, in a third of the time."""
    for i in range(len(out)):
        out[i] = rng.standard_normal()


def some_panels(panels: Array, chosen: Array) -> Array:
    """`panels[chosen]` for a mask of the first axis, stored time first."""
    return panels if chosen.all() else panels.swapaxes(0, 1).compress(chosen, axis=1).swapaxes(0, 1)


def difference(panel: Array) -> Array:
    return panel[..., 1:, :] - panel[..., :-1, :]


def dot(a: Array, b: Array) -> Array:
    """Each series' sum over time of a * b."""
    if a.size < _WORTH_A_KERNEL or a.shape != b.shape or not (_in_lanes(a) and _in_lanes(b)):
        return np.einsum("...tn,...tn->...n", a, b)
    lanes, out = to_lanes(a), np.empty(series_shape(a))
    _dot(lanes, lanes if a is b else to_lanes(b), out.ravel())
    return out


def _in_lanes(panel: Array) -> bool:
    return panel.dtype == np.float64 and _time_first(panel).flags.carray


@compiled
def _dot(a: Array, b: Array, out: Array) -> None:
    for s in range(0, len(out), WIDTH):
        total = 0.0
        for t in range(len(a)):
            total += load(a[t], s) * load(b[t], s)
        store(out, s, total)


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


def batch_sizes(count: int, observations: int, budget: int = 150_000) -> Iterator[int]:
    """Split `count` panels of `observations` each into batches that stay in the CPU's cache."""
    batches = min(count, -(-count * observations // budget))
    return BATCH_WATCHER.get()([count // batches + (i < count % batches) for i in range(batches)])
