"""The array layout that every statistic shares.

A panel has shape (..., T, N). Kernels see it as (T, lanes), one lane a series, so that their
inner loop runs across series and vectorises. Batches made here are stored time first, which
makes that view free.
"""

import math
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])
_NEWEST_NUMBA_TRIED = (0, 68)
# Batches pass through this, so that a caller far above a long loop can show its progress.
BATCH_WATCHER: ContextVar[Callable[[list[int]], Iterator[int]]] = ContextVar(
    "watcher", default=iter
)


def compiled(function: _Function) -> _Function:
    """Compile a kernel that releases the GIL, cached on disk where a folder is writable.

    Kernels allocate nothing, so reference counting, which costs more than a short loop, is off
    where numba allows. They never call kernels in other files: its cache would miss a change there.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    # The option is private to numba. Without it the results are the same, a little later.
    if numba.version_info.short <= _NEWEST_NUMBA_TRIED:
        options["_nrt"] = False
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**options)(function))


def to_lanes(panel: Array) -> Array:
    """(..., T, N) as a contiguous (T, lanes)."""
    time_first = np.ascontiguousarray(_time_first(panel), np.float64)
    if not time_first.flags.writeable:  # or every kernel would be compiled a second time
        time_first = time_first.copy()
    return time_first.reshape(panel.shape[-2], math.prod(series_shape(panel)))


def from_lanes(lanes: Array, shape: tuple[int, ...]) -> Array:
    """(rows, lanes) as (..., rows, N), with the batch and units of `shape`."""
    last = len(shape) - 1
    return lanes.reshape(len(lanes), *shape[:-2], shape[-1]).transpose(*range(1, last), 0, last)


def _time_first(panel: Array) -> Array:
    last = panel.ndim - 1
    return panel.swapaxes(0, -2) if last < 3 else panel.transpose(last - 1, *range(last - 1), last)


def series_shape(panel: Array) -> tuple[int, ...]:
    """The shape of one number a series: (..., N)."""
    return (*panel.shape[:-2], panel.shape[-1])


def scratch(*shape: int) -> Array:
    """An unfilled array that starts on a cache line, so that vector loads do not straddle two."""
    buffer = np.empty(math.prod(shape) + 8)
    return np.ndarray(shape, float, buffer, -_address(buffer) % 64)


@compiled
def _address(buffer: Array) -> int:
    return buffer.ctypes.data  # several times as fast here as in Python


def empty_panel(shape: tuple[int, ...]) -> Array:
    """An unfilled (..., T, N) array, stored time first."""
    return from_lanes(np.empty((shape[-2], *shape[:-2], shape[-1])), shape)


def normals(rng: np.random.Generator, size: int, T: int, N: int) -> Array:
    """`size` panels of independent standard normals."""
    return rng.standard_normal((T, size, N)).transpose(1, 0, 2)


def difference(panel: Array) -> Array:
    return panel[..., 1:, :] - panel[..., :-1, :]


def dot(a: Array, b: Array) -> Array:
    """Each series' sum over time of a * b."""
    return np.einsum("...tn,...tn->...n", a, b)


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
        for s in range(len(slopes)):
            out[t, s] = panel[t, s] - slopes[s] * other[t, s]


def mix(panel: Array, weights: Array) -> Array:
    """`panel @ weights`, a linear combination of the units, stored time first."""
    out = empty_panel((*panel.shape[:-1], weights.shape[-1]))
    return np.matmul(panel, np.ascontiguousarray(weights), out=out)


def batch_sizes(count: int, observations: int, budget: int = 150_000) -> Iterator[int]:
    """Split `count` panels of `observations` each into batches that stay in the CPU's cache."""
    batches = min(count, -(-count * observations // budget))
    return BATCH_WATCHER.get()([count // batches + (i < count % batches) for i in range(batches)])
