"""Steps that several kernels take on one pack of series, held as an array of packs by period."""

import math
from typing import Any

from .compiling import compiled
from .packs import Pack, if_less, load, store

Series = Any
# A sum of squares this small, beside the one it came from, is rounding error.
NEGLIGIBLE = 1e-12


@compiled
def read_residuals(x: Any, panel: int, start: int, regressors: Any, series: Series) -> Pack:
    """Fill `series` from the (T, panels, N) `x`, net of orthonormal (K, T) `regressors`.

    Returns its sum of squares. Each pass takes out one regressor, and fits the next.
    """
    K, products = len(regressors), 0.0
    for t in range(len(series)):
        series[t] = value = load(x[t, panel], start)
        products += value * regressors[0, t] if K else value * value
    for k in range(K):
        slope, products = products, 0.0
        for t in range(len(series)):
            series[t] = value = series[t] - slope * regressors[k, t]
            products += value * regressors[k + 1, t] if k + 1 < K else value * value
    return products


@compiled
def sweep(columns: Any, i: int, start: int, squares: Any, slopes: Any) -> None:
    """A step of modified Gram-Schmidt: take the earlier regressors out of column i, in place.

    It fills the pack at `start` of `slopes[i]` and, for a regressor, of `squares[i]`. Each pass
    takes one regressor out, and sums the products with the next.
    """
    column, products, explained = columns[i], 0.0, 0.0
    for t in range(len(column)):
        products += column[t] * columns[0, t]
    for j in range(min(i, len(squares))):
        slope = products / load(squares[j], start)
        store(slopes[i, j], start, slope)
        explained += slope * products
        products, taken, following = 0.0, columns[j], columns[j + 1]
        for t in range(len(column)):
            column[t] = value = column[t] - slope * taken[t]
            products += value * following[t]
    if i < len(squares):  # the last products were the column's with itself
        least = NEGLIGIBLE * (products + explained)
        store(squares[i], start, if_less(least, products, products, math.nan))


@compiled
def bartlett_sum(series: Series, width: int) -> Pack:
    """T times the long-run variance with weights 1 - j / width.

    Two observations j apart share width - j moving sums, so one pass serves any width.
    """
    T, window, squares = len(series), 0.0, 0.0
    for t in range(min(width, T)):
        window += series[t]
        squares += window * window
    squares += max(width - T, 0) * window * window
    leaving, entering = series[: max(T - width, 0)], series[width:]
    for t in range(len(leaving)):
        window += entering[t] - leaving[t]
        squares += window * window
    for t in range(len(leaving), T - 1):
        window -= series[t]
        squares += window * window
    return squares / width


@compiled
def fold(series: Series, folded: Series) -> None:
    """The sums of mirrored periods in the first half, and their differences in the second.

    A wave that is even about the middle needs only the former, and an odd one only the latter.
    """
    T = len(series)
    folded[T // 2] = series[T // 2]
    for t in range(T // 2):
        early, late = series[t], series[T - 1 - t]
        folded[t], folded[T - 1 - t] = early + late, early - late


@compiled
def windowed_sum(series: Series, folded: Series, weights: Any, waves: Any) -> Pack:
    """T times the long-run variance under a `Window`."""
    T, total = len(series), 0.0
    for lag, weight in enumerate(weights):
        products, later = 0.0, series[lag:]
        for t in range(len(later)):
            products += later[t] * series[t]
        total += weight * products
    even, odd, differences = waves[0], waves[1], folded[T // 2 :]
    for k in range(0, len(even), 2):
        a = b = c = d = 0.0
        for t in range(len(differences)):
            a += even[k, t] * folded[t]
            b += even[k + 1, t] * folded[t]
            c += odd[k, t] * differences[t]
            d += odd[k + 1, t] * differences[t]
        total += a * a + b * b + c * c + d * d
    return total
