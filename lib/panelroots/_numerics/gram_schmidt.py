"""Modified Gram-Schmidt for every series of a panel at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, compiled, from_lanes, scratch

# A sum of squares this small, beside the one it came from, is rounding error.
NEGLIGIBLE = 1e-12
_BLOCK = 64


class Orthogonal(NamedTuple):
    columns: list[Array]  # each regressor net of those before it, then each target net of them all
    squares: Array  # (regressors, ..., N), the sums of squares of the former
    slopes: Array  # (columns, regressors, ..., N), of each column on those before it


def orthogonalise(regressors: Sequence[Array], targets: Sequence[Array] = ()) -> Orthogonal:
    """All are (..., T, N), or broadcast to it. A collinear regressor makes its series NaN."""
    given, K = [*regressors, *targets], len(regressors)
    *batch, T, N = shape = np.broadcast_shapes(*{column.shape for column in given})
    lanes = scratch(len(given), T, math.prod(batch) * N)
    columns = [from_lanes(column, shape) for column in lanes]
    for column, values in zip(columns, given, strict=True):
        column[...] = values
    squares, slopes = np.empty((K, lanes.shape[2])), np.zeros((len(given), K, lanes.shape[2]))
    _sweep(lanes, squares, slopes)
    return Orthogonal(columns, squares.reshape(K, *batch, N), slopes.reshape(-1, K, *batch, N))


@compiled
def _sweep(columns: Array, squares: Array, slopes: Array) -> None:
    """In place, a block of series at a time, so that their columns stay in the cache."""
    K, lanes = squares.shape
    for start in range(0, lanes, _BLOCK):
        stop = min(start + _BLOCK, lanes)
        for i in range(len(columns)):
            for j in range(min(i, K)):
                slope, square = slopes[i, j, start:stop], squares[j, start:stop]
                _sum_products(columns[i], columns[j], start, slope)
                for s in range(len(slope)):
                    slope[s] /= square[s]
                _subtract(columns[i], columns[j], start, slope)
            if i < K:
                _sum_products(columns[i], columns[i], start, squares[i, start:stop])
                for s in range(start, stop):
                    original = squares[i, s]
                    for j in range(i):
                        original += slopes[i, j, s] ** 2 * squares[j, s]
                    if not squares[i, s] > NEGLIGIBLE * original:
                        squares[i, s] = np.nan


@compiled
def _sum_products(a: Array, b: Array, start: int, total: Array) -> None:
    for s in range(len(total)):
        total[s] = 0.0
    # Two periods at once, so that each sum is stored half as often.
    for t in range(0, len(a), 2):
        later, counts = min(t + 1, len(a) - 1), 1.0 * (t + 1 < len(a))
        a0, b0, a1, b1 = a[t, start:], b[t, start:], a[later, start:], b[later, start:]
        for s in range(len(total)):
            total[s] += a0[s] * b0[s] + counts * a1[s] * b1[s]


@compiled
def _subtract(a: Array, b: Array, start: int, slope: Array) -> None:
    for t in range(len(a)):
        target, source = a[t, start:], b[t, start:]
        for s in range(len(slope)):
            target[s] -= slope[s] * source[s]
