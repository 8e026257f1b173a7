"""Modified Gram-Schmidt for every series of a panel at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, from_lanes
from .compiling import compiled, pack_space, scratch
from .packs import WIDTH, if_less, load, packs, store

# A sum of squares this small, beside the one it came from, is rounding error.
NEGLIGIBLE = 1e-12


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
    _sweep(lanes, pack_space(len(given), T), squares, slopes)
    return Orthogonal(columns, squares.reshape(K, *batch, N), slopes.reshape(-1, K, *batch, N))


@compiled
def _sweep(columns: Array, space: Array, squares: Array, slopes: Array) -> None:
    """In place. A pass takes one regressor out of a column, and sums its products with the next."""
    (K, lanes), T, own = squares.shape, columns.shape[1], packs(space)
    for s in range(0, lanes, WIDTH):
        for i in range(len(columns)):
            column, products, explained = own[i], 0.0, 0.0
            for t in range(T):
                column[t] = value = load(columns[i, t], s)
                products += value * own[0, t]
            for j in range(min(i, K)):
                slope = products / load(squares[j], s)
                store(slopes[i, j], s, slope)
                explained += slope * products
                products, taken, following = 0.0, own[j], own[j + 1]
                for t in range(T):
                    column[t] = value = column[t] - slope * taken[t]
                    products += value * following[t]
            for t in range(T):
                store(columns[i, t], s, column[t])
            if i < K:  # the last products were the column's with itself
                least = NEGLIGIBLE * (products + explained)
                store(squares[i], s, if_less(least, products, products, np.nan))
