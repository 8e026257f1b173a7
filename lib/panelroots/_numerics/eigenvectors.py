"""The few largest eigenpairs of many small covariance matrices.

LAPACK takes one matrix at a time and finds every pair, which for the book's three million small
matrices would be a quarter of the build. Here the textbook steps (Householder reduction,
bisection, inverse iteration) run across a block of matrices at once. Each answer is checked,
and LAPACK supplies any that fails, as it does for large matrices and small batches.
"""

import numpy as np
from scipy.linalg import eigh

from .arrays import Array, compiled, dot, scratch

_MOST_LANES = 64
_LARGEST_ORDER, _SMALLEST_BATCH = 64, 6
_HALVINGS = 44


def leading_eigenpairs(matrices: Array, count: int) -> tuple[Array, Array]:
    """The `count` largest eigenvalues (..., count), descending, and vectors (..., n, count)."""
    *batch, n, _ = matrices.shape
    flat = matrices.reshape(-1, n, n)
    if not 2 < n <= _LARGEST_ORDER or len(flat) < _SMALLEST_BATCH:
        return _by_lapack(matrices, count)
    values, vectors = np.empty((len(flat), count)), np.empty((len(flat), n, count))
    errors = np.empty(len(flat))
    step = -(-len(flat) // -(-len(flat) // _MOST_LANES))
    # A singular matrix divides by zero here, fails the check and goes to LAPACK.
    with np.errstate(all="ignore"):
        for first in range(0, len(flat), step):
            some = slice(first, first + step)
            values[some], vectors[some], errors[some] = _by_lanes(flat[some], count)
    doubtful = ~(errors < 1e-9)
    if doubtful.any():
        values[doubtful], vectors[doubtful] = _by_lapack(flat[doubtful], count)
    return values.reshape(*batch, count), vectors.reshape(*batch, n, count)


def _by_lapack(matrices: Array, count: int) -> tuple[Array, Array]:
    *batch, n, _ = matrices.shape
    if batch == [1] and n > max(_LARGEST_ORDER, count) and count and np.isfinite(matrices).all():
        # A large panel's draws come one at a time, and SciPy can stop at the pairs that are wanted.
        # A user's own panel has no batch axis: its factors keep the signs that NumPy gives them.
        values, vectors = (a[None] for a in eigh(matrices[0], subset_by_index=[n - count, n - 1]))
    else:
        values, vectors = np.linalg.eigh(matrices)
    return values[..., ::-1][..., :count], vectors[..., ::-1][..., :count]


def _by_lanes(matrices: Array, count: int) -> tuple[Array, Array, Array]:
    """The pairs, and by how much each matrix's fail to be eigenpairs or to be orthonormal."""
    size, n, _ = matrices.shape
    lanes = -(-size // 8) * 8  # whole vector registers
    reduced, below = scratch(n, n, lanes), np.zeros((n, lanes))
    _lower_triangles(np.ascontiguousarray(matrices), reduced)
    _tridiagonalise(reduced, below, scratch(n + 2, lanes))
    diagonal, beside = (np.hstack([part] * count) for part in (np.diagonal(reduced).T, below))
    diagonal = np.ascontiguousarray(diagonal)
    values, vectors = np.zeros(count * lanes), np.empty_like(diagonal)
    rank = np.repeat(n - 1.0 - np.arange(count), lanes)
    _bisect(diagonal, beside, rank, values, diagonal.sum(axis=0), np.empty((2, len(values))))
    _inverse_iterate(diagonal, beside, values, np.empty_like(diagonal), vectors)
    vectors /= np.sqrt(dot(vectors, vectors))
    # Reflections keep lengths and angles, so the check can use the tridiagonal form.
    residuals = (diagonal - values) * vectors
    residuals[1:] += beside[1:] * vectors[:-1]
    residuals[:-1] += beside[1:] * vectors[1:]
    misfit = (np.sqrt(dot(residuals, residuals)) / np.abs(values)).reshape(count, lanes)
    vectors = vectors.reshape(n, count, lanes)
    overlap = np.abs(np.einsum("nis,njs->ijs", vectors, vectors) - np.eye(count)[..., None])
    errors = np.maximum(misfit, overlap.max(axis=0)).max(axis=0)
    _reflect_back(reduced, vectors, np.empty(lanes))
    return values.reshape(count, lanes).T[:size], vectors.transpose(2, 0, 1)[:size], errors[:size]


@compiled
def _lower_triangles(matrices: Array, out: Array) -> None:
    """Spare lanes repeat the last matrix."""
    for i in range(len(out)):
        for s in range(out.shape[2]):
            row = matrices[min(s, len(matrices) - 1), i]
            for j in range(i + 1):
                out[i, j, s] = row[j]


@compiled
def _tridiagonalise(a: Array, below: Array, work: Array) -> None:
    """Reduce the lower triangle. Row k keeps its reflector u, scaled so that H = I - u u'."""
    n, _, lanes = a.shape
    norm, overlap = work[n], work[n + 1]
    for k in range(n - 1, 0, -1):
        u = a[k]
        for s in range(lanes):
            norm[s] = overlap[s] = 0.0
        for i in range(k):
            for s in range(lanes):
                norm[s] += u[i, s] * u[i, s]
        for s in range(lanes):
            below[k, s] = -np.copysign(np.sqrt(norm[s]), u[k - 1, s])
            norm[s] = 1 / np.sqrt(norm[s] - below[k, s] * u[k - 1, s])
            u[k - 1, s] -= below[k, s]
        for i in range(k):
            for s in range(lanes):
                u[i, s] *= norm[s]
                work[i, s] = a[i, i, s] * u[i, s]
            for j in range(i):
                for s in range(lanes):
                    work[i, s] += a[i, j, s] * u[j, s]
                for s in range(lanes):
                    work[j, s] += a[i, j, s] * u[i, s]
        for i in range(k):
            for s in range(lanes):
                overlap[s] += work[i, s] * u[i, s] / 2
        for i in range(k):
            for s in range(lanes):
                work[i, s] -= overlap[s] * u[i, s]
            for j in range(i + 1):
                for s in range(lanes):
                    a[i, j, s] -= u[i, s] * work[j, s] + work[i, s] * u[j, s]


@compiled
def _bisect(
    diagonal: Array, beside: Array, rank: Array, low: Array, width: Array, work: Array
) -> None:
    """Raise `low` to the eigenvalue with `rank` others below it, by counting negative pivots."""
    n, lanes = diagonal.shape
    pivot, negatives = work[0], work[1]
    for _ in range(_HALVINGS):
        for s in range(lanes):
            width[s] /= 2
            pivot[s], negatives[s] = 1.0, 0.0
        for i in range(n):
            d, e = diagonal[i], beside[i]
            for s in range(lanes):
                pivot[s] = d[s] - (low[s] + width[s]) - e[s] * e[s] / pivot[s]
                negatives[s] += 1.0 if pivot[s] < 0 else 0.0
        for s in range(lanes):
            low[s] += width[s] if negatives[s] <= rank[s] else 0.0


@compiled
def _inverse_iterate(
    diagonal: Array, beside: Array, values: Array, inverse: Array, x: Array
) -> None:
    """Solve (T - value I) x = x twice, through the factors L D L'."""
    n, lanes = diagonal.shape
    for i in range(n):
        for s in range(lanes):
            fill = beside[i, s] ** 2 * inverse[i - 1, s] if i else 0.0
            inverse[i, s] = 1 / (diagonal[i, s] - values[s] - fill)
            x[i, s] = 1.0
    for _ in range(2):
        for i in range(1, n):
            for s in range(lanes):
                x[i, s] -= beside[i, s] * inverse[i - 1, s] * x[i - 1, s]
        for i in range(n - 1, -1, -1):
            for s in range(lanes):
                later = beside[i + 1, s] * x[i + 1, s] if i < n - 1 else 0.0
                x[i, s] = (x[i, s] - later) * inverse[i, s]


@compiled
def _reflect_back(reflectors: Array, vectors: Array, overlap: Array) -> None:
    n, count, lanes = vectors.shape
    for c in range(count):
        for k in range(1, n):
            for s in range(lanes):
                overlap[s] = 0.0
            for i in range(k):
                for s in range(lanes):
                    overlap[s] += reflectors[k, i, s] * vectors[i, c, s]
            for i in range(k):
                for s in range(lanes):
                    vectors[i, c, s] -= overlap[s] * reflectors[k, i, s]
