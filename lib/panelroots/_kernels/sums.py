"""Each series' sums over time, of terms that are never stored."""

import numpy as np

from . import Array
from .compiling import compiled, pack_space
from .layout import series_shape, to_lanes
from .packs import WIDTH, load, packs, store


def squared_partial_sums(x: Array) -> Array:
    """Each series' sum of squares of its cumulative sums."""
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


def squared_moving_sums(x: Array, width: int) -> Array:
    """The same of its sums over every run of `width` periods, with zeros beyond the sample."""
    out = np.empty(series_shape(x))
    _squared_moving_sums(to_lanes(x), width, pack_space(x.shape[-2]), out.ravel())
    return out


@compiled
def _squared_moving_sums(x: Array, width: int, space: Array, out: Array) -> None:
    series, T = packs(space), len(x)
    for s in range(0, len(out), WIDTH):
        window = squares = 0.0
        for t in range(T):
            series[t] = entering = load(x[t], s)
            window += entering - series[t - width] if t >= width else entering
            squares += window * window
        squares += max(width - T, 0) * window * window
        for t in range(max(T - width, 0), T - 1):
            window -= series[t]
            squares += window * window
        store(out, s, squares)


def squared_wave_products(x: Array, even: Array, odd: Array) -> Array:
    """Each series' sum of squared products with waves that are even, or odd, about the middle.

    Both are (waves, first half of T), which includes a middle period. That counts twice.
    """
    if not even.shape == odd.shape == (len(even), (x.shape[-2] + 1) // 2):
        raise ValueError(f"The waves must cover half of {x.shape[-2]} periods.")
    out = np.empty(series_shape(x))
    _squared_wave_products(to_lanes(x), even, odd, pack_space(2, even.shape[1]), out.ravel())
    return out


@compiled
def _squared_wave_products(x: Array, even: Array, odd: Array, space: Array, out: Array) -> None:
    sums, differences = packs(space[0]), packs(space[1])
    for s in range(0, len(out), WIDTH):
        for t in range(len(sums)):
            early, late = load(x[t], s), load(x[len(x) - 1 - t], s)
            sums[t], differences[t] = early + late, early - late
        squares = 0.0
        # Two of each kind in a pass. Past the end the last one repeats, and is not counted.
        for j in range(0, len(even), 2):
            k = min(j + 1, len(even) - 1)
            a = b = c = d = 0.0
            for t in range(len(sums)):
                a += even[j, t] * sums[t]
                b += odd[j, t] * differences[t]
                c += even[k, t] * sums[t]
                d += odd[k, t] * differences[t]
            squares += a * a + b * b + (k - j) * (c * c + d * d)
        store(out, s, squares)
