"""Regressions whose many terms are leads and lags of a few variables.

Storing every term of every draw takes longer than the arithmetic. Here the terms are made, and
swept by modified Gram-Schmidt, for one pack of series at a time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array, from_lanes, series_shape, to_lanes
from .compiling import compiled, pack_space
from .gram_schmidt import Orthogonal
from .one_series import sweep
from .packs import WIDTH, load, packs, store
from .regression import trend_basis


class Term(NamedTuple):
    """A variable's levels, or its changes, from the period `first` on."""

    variable: int
    first: int
    changes: bool = False


def orthogonal_terms(
    variables: Sequence[Array],
    regressors: Sequence[Term],
    targets: Sequence[Term],
    rows: int,
    trend: str,
) -> Orthogonal:
    """As `orthogonalise` on `rows` periods of the terms net of `trend`, with only the targets kept.

    The variables are (..., T, N).
    """
    lanes, terms = np.stack([to_lanes(v) for v in variables]), np.array([*regressors, *targets])
    (_, T, count), K, shape = lanes.shape, len(regressors), series_shape(variables[0])
    squares, slopes = np.empty((K, count)), np.zeros((len(terms), K, count))
    left, basis = np.empty((len(targets), rows, count)), trend_basis(rows, trend).T.copy()
    spaces = pack_space(len(lanes), T), pack_space(len(terms), rows)
    _sweep_terms(lanes, terms, basis, *spaces, squares, slopes, left)
    columns = [from_lanes(column, variables[0].shape) for column in left]
    return Orthogonal(columns, squares.reshape(K, *shape), slopes.reshape(len(terms), K, *shape))


@compiled
def _sweep_terms(
    variables: Array,
    terms: Array,
    basis: Array,
    few: Array,
    many: Array,
    squares: Array,
    slopes: Array,
    left: Array,
) -> None:
    levels, columns, K = packs(few), packs(many), len(squares)
    for s in range(0, variables.shape[2], WIDTH):
        for v in range(len(variables)):
            for t in range(variables.shape[1]):
                levels[v, t] = load(variables[v, t], s)
        for i in range(len(terms)):
            _make(levels[terms[i, 0]], terms[i, 1], terms[i, 2], basis, columns[i])
            sweep(columns, i, s, squares, slopes)
        for i in range(len(left)):
            for t in range(left.shape[1]):
                store(left[i, t], s, columns[K + i, t])


@compiled
def _make(levels: Array, first: int, changes: int, basis: Array, column: Array) -> None:
    for t in range(len(column)):
        column[t] = levels[first + t] - levels[first + t - 1] if changes else levels[first + t]
    for k in range(len(basis)):
        slope = 0.0
        for t in range(len(column)):
            slope += basis[k, t] * column[t]
        for t in range(len(column)):
            column[t] -= basis[k, t] * slope
