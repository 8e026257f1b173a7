"""Compile kernels, and give them memory to work in."""

import math
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from . import Array, packs

_Function = TypeVar("_Function", bound=Callable[..., Any])
# The only files whose code a kernel in another file may call. Numba's cache misses changes there.
_SHARED = ("packs.py", "__init__.py")
_SHARED_DIGEST = zlib.crc32(b"".join(Path(__file__).with_name(n).read_bytes() for n in _SHARED))


def compiled(function: _Function) -> _Function:
    """Compile a kernel that releases the GIL, cached on disk where a folder is writable."""
    if packs.INTERPRETED:  # spare lanes divide zero by zero, of which NumPy would warn
        return np.errstate(all="ignore")(function)
    # The cache goes by this name, and so notices a change in the shared files.
    function.__qualname__ += f"_{_SHARED_DIGEST:x}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**options)(function))


def scratch(*shape: int) -> Array:
    """An unfilled array that starts on a cache line, so that vector loads do not straddle two."""
    buffer = np.empty(math.prod(shape) + 8)
    return np.ndarray(shape, float, buffer, -buffer.ctypes.data % 64)


def pack_space(*shape: int) -> Array:
    """Room for an unfilled array of packs, which a kernel opens with `packs`."""
    return scratch(*shape, packs.WIDTH)
