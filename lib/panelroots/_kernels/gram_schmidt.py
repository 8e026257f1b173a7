"""Modified Gram-Schmidt for every series of a panel at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import NEGLIGIBLE, Array
from .compiling import compiled, pack_space, scratch
from .layout import from_lanes
from .packs import WIDTH, if_less, load, packs, store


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
    own = packs(space)
    for s in range(0, columns.shape[2], WIDTH):
        for i in range(len(columns)):
            column = columns[i]
            for t in range(len(column)):
                own[i, t] = load(column[t], s)
            _sweep_column(own, i, s, squares, slopes)
            for t in range(len(column) if i else 0):
                store(column[t], s, own[i, t])


@compiled
def _sweep_column(columns: Array, i: int, start: int, squares: Array, slopes: Array) -> None:
    """Take the earlier regressors out of column i, in place.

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
