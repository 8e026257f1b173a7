"""NumPy's very normal numbers, in under half the time.

This is its ziggurat with the sign as arithmetic. As a branch, the processor misses it every other
time. The tables are private to numba, so without them NumPy draws the numbers itself.
"""

import numpy as np

from . import Array
from .compiling import compiled
from .packs import INTERPRETED

try:
    from numba.np.random._constants import (
        fi_double,
        ki_double,
        wi_double,
        ziggurat_nor_inv_r,
        ziggurat_nor_r,
    )
    from numba.np.random.generator_core import next_double, next_uint64
except ImportError:
    _COMPILED = False
else:
    _COMPILED = not INTERPRETED

_WORTH_A_KERNEL = 10_000  # cells


def normals(rng: np.random.Generator, size: int, T: int, N: int) -> Array:
    """`size` panels of independent standard normals."""
    if not _COMPILED or T * size * N < _WORTH_A_KERNEL or type(rng) is not np.random.Generator:
        return rng.standard_normal((T, size, N)).swapaxes(0, 1)
    out = np.empty((T, size, N))
    with rng.bit_generator.lock:
        _fill_with_normals(rng, out.ravel())
    return out.swapaxes(0, 1)


@compiled
def _fill_with_normals(rng: np.random.Generator, out: Array) -> None:
    source, filled = rng.bit_generator, 0
    while filled < len(out):
        bits = np.int64(next_uint64(source))
        layer, sign, position = bits & 0xFF, 1 - 2 * (bits >> 8 & 1), bits >> 9 & 2**52 - 1
        out[filled] = x = sign * position * wi_double[layer]
        if position < np.int64(ki_double[layer]):  # surely under the density
            filled += 1
        elif layer:  # near its edge
            low, high = fi_double[layer], fi_double[layer - 1]
            filled += (high - low) * next_double(source) + low < np.exp(-0.5 * x * x)
        else:  # in its tail
            excess = height = 0.0
            while 2 * height <= excess * excess:
                excess = -ziggurat_nor_inv_r * np.log1p(-next_double(source))
                height = -np.log1p(-next_double(source))
            out[filled] = (1 - 2 * (position >> 8 & 1)) * (ziggurat_nor_r + excess)
            filled += 1
