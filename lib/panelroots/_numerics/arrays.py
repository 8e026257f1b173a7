"""Panels of shape (..., T, N), and batches of them.

Batches are stored time first, and NumPy's arithmetic keeps them so. `to_lanes` then views one as
(T, all its series) for free.
"""

from collections.abc import Callable, Iterator
from contextvars import ContextVar

import numpy as np

from .._kernels import Array as Array
from .._kernels.layout import from_lanes as from_lanes
from .._kernels.layout import series_shape as series_shape
from .._kernels.layout import to_lanes as to_lanes
from .._kernels.projections import subtract_multiple as subtract_multiple

# Batches pass through this, so that a caller far above a long loop can show its progress.
BATCH_WATCHER: ContextVar[Callable[[list[int]], Iterator[int]]] = ContextVar(
    "watcher", default=iter
)

# glibc gives freed memory back to the system, which makes each batch's temporaries fault in anew,
# unless it has once freed a larger block. This one is never touched, and so costs nothing.
np.empty(30_000_000, dtype=np.uint8)


def normals(rng: np.random.Generator, size: int, T: int, N: int) -> Array:
    """`size` panels of independent standard normals."""
    return rng.standard_normal((T, size, N)).swapaxes(0, 1)


def dot(a: Array, b: Array) -> Array:
    """Each series' sum over time of a * b."""
    return np.einsum("...tn,...tn->...n", a, b)


def some_panels(panels: Array, chosen: Array) -> Array:
    """`panels[chosen]` for a mask of the first axis, stored time first."""
    return panels if chosen.all() else panels.swapaxes(0, 1).compress(chosen, axis=1).swapaxes(0, 1)


def difference(panel: Array) -> Array:
    return panel[..., 1:, :] - panel[..., :-1, :]


def batch_sizes(count: int, observations: int, budget: int = 150_000) -> Iterator[int]:
    """Split `count` panels of `observations` each into batches that stay in the CPU's cache."""
    batches = min(count, -(-count * observations // budget))
    return BATCH_WATCHER.get()([count // batches + (i < count % batches) for i in range(batches)])
