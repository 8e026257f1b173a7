"""The few largest eigenpairs of many small covariance matrices.

LAPACK takes one matrix at a time and finds every pair, which for the book's three million small
matrices would be a quarter of the build. Here the textbook steps (Householder reduction,
bisection, inverse iteration) run on a pack of matrices at once. Each answer is checked,
and LAPACK supplies any that fails, as it does for large matrices and small batches.
"""

import numpy as np
from scipy.linalg import eigh

from . import Array
from .compiling import compiled, pack_space
from .packs import WIDTH, Pack, if_less, packs, sqrt

_LARGEST_ORDER, _SMALLEST_BATCH = 64, 6
# Eigenvalues are sought down to this share of the trace, and found to about seven digits.
_LEAST_SHARE, _HALVINGS = 2.0**-48, 28


def leading_eigenpairs(matrices: Array, count: int) -> tuple[Array, Array]:
    """The `count` largest eigenvalues (..., count), descending, and vectors (..., n, count)."""
    *batch, n, _ = matrices.shape
    flat = matrices.reshape(-1, n, n)
    if not 2 < n <= _LARGEST_ORDER or len(flat) < _SMALLEST_BATCH or not 0 < count <= n:
        return _by_lapack(matrices, count)
    values, vectors = np.empty((len(flat), count)), np.empty((len(flat), n, count))
    errors = np.empty(len(flat))
    spaces = pack_space(n, n), pack_space(4, n), pack_space(count, n), pack_space(4, count)
    _by_packs(np.require(flat, float, ["C", "W"]), *spaces, values, vectors, errors)
    # A singular matrix has divided by zero, and fails the check.
    doubtful = ~(errors < 1e-18)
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


@compiled
def _by_packs(
    matrices: Array,
    square: Array,
    rows: Array,
    found: Array,
    short: Array,
    values: Array,
    vectors: Array,
    errors: Array,
) -> None:
    """`errors` gets the squares by which the pairs fail to be eigenpairs or to be orthogonal."""
    size, n, count = vectors.shape
    a, x, lines = packs(square), packs(found), packs(rows)
    diagonal, beside, work = lines[0], lines[1], lines[2]
    value = packs(short)[0]
    for first in range(0, size, WIDTH):
        for i in range(n):
            for lane in range(WIDTH):
                row = matrices[min(first + lane, size - 1), i]
                for j in range(i + 1):
                    square[i, j, lane] = row[j]
        _tridiagonalise(a, diagonal, beside, work)
        _bisect(diagonal, beside, packs(short))
        error = 0.0
        for c in range(count):
            least = value[c]
            _inverse_iterate(diagonal, beside, least, work, x[c])
            value[c], misfit = _rayleigh_quotient(diagonal, beside, x[c], work)
            # The pair must be the one that bisection found, and not merely some pair.
            error += if_less(value[c], (1 - 1e-6) * least, np.nan, misfit)
            for other in range(c):
                overlap = _inner(x[c], x[other], n)
                error += overlap * overlap
        lines[3, 0] = error
        _reflect_back(a, x)
        for lane in range(min(WIDTH, size - first)):
            errors[first + lane] = rows[3, 0, lane]
            for c in range(count):
                values[first + lane, c] = short[0, c, lane]
                for i in range(n):
                    vectors[first + lane, i, c] = found[c, i, lane]


@compiled
def _inner(a: Array, b: Array, n: int) -> Pack:
    total = 0.0
    for i in range(n):
        total += a[i] * b[i]
    return total


@compiled
def _tridiagonalise(a: Array, diagonal: Array, beside: Array, work: Array) -> None:
    """Reduce the lower triangle. Row k keeps its reflector u, scaled so that H = I - u u'."""
    for k in range(len(a) - 1, 0, -1):
        u = a[k]
        squares = _inner(u, u, k)
        diagonal[k], beside[k] = u[k], if_less(u[k - 1], 0.0, 1.0, -1.0) * sqrt(squares)
        scale = 1 / sqrt(squares - beside[k] * u[k - 1])
        u[k - 1] -= beside[k]
        for i in range(k):
            own = u[i] = u[i] * scale
            total = a[i, i] * own
            for j in range(i):
                entry = a[i, j]
                total += entry * u[j]
                work[j] += entry * own
            work[i] = total
        overlap = _inner(work, u, k) / 2
        for i in range(k):
            own, product = u[i], work[i] - overlap * u[i]
            work[i] = product
            for j in range(i + 1):
                a[i, j] = a[i, j] - own * work[j] - product * u[j]
    diagonal[0], beside[0] = a[0, 0], 0.0


@compiled
def _bisect(diagonal: Array, beside: Array, work: Array) -> None:
    """Raise `work[0]` to the largest eigenvalues, by counting negative pivots, on a log scale."""
    low, trial, pivot, negatives = work[0], work[1], work[2], work[3]
    n, trace, ratio = len(diagonal), 0.0, 1 / _LEAST_SHARE
    for i in range(n):
        trace += diagonal[i]
    for c in range(len(low)):
        low[c] = _LEAST_SHARE * trace
    for _ in range(_HALVINGS):
        ratio = np.sqrt(ratio)
        for c in range(len(low)):
            trial[c], pivot[c], negatives[c] = ratio * low[c], 1.0, 0.0
        for i in range(n):
            own, coupling = diagonal[i], beside[i] * beside[i]
            for c in range(len(low)):
                pivot[c] = own - trial[c] - coupling / pivot[c]
                negatives[c] += if_less(pivot[c], 0.0, 1.0, 0.0)
        for c in range(len(low)):
            low[c] = if_less(negatives[c], 1.0 * (n - c), trial[c], low[c])


@compiled
def _inverse_iterate(diagonal: Array, beside: Array, value: Pack, inverse: Array, x: Array) -> None:
    """Solve (T - value I) x = x three times, through the factors L D L'."""
    n = len(diagonal)
    for i in range(n):
        fill = beside[i] * beside[i] * inverse[i - 1] if i else 0.0
        inverse[i], x[i] = 1 / (diagonal[i] - value - fill), 1.0
    for _ in range(3):
        for i in range(1, n):
            x[i] -= beside[i] * inverse[i - 1] * x[i - 1]
        x[n - 1] *= inverse[n - 1]
        for i in range(n - 2, -1, -1):
            x[i] = (x[i] - beside[i + 1] * x[i + 1]) * inverse[i]
        scale = 1 / sqrt(_inner(x, x, n))
        for i in range(n):
            x[i] *= scale


@compiled
def _rayleigh_quotient(diagonal: Array, beside: Array, x: Array, image: Array) -> tuple[Pack, Pack]:
    """The eigenvalue to full precision, and the square of the pair's relative misfit.

    Reflections keep lengths and angles, so this can use the tridiagonal form.
    """
    n, misfit = len(x), 0.0
    image[0] = diagonal[0] * x[0]
    for i in range(1, n):
        image[i] = diagonal[i] * x[i] + beside[i] * x[i - 1]
        image[i - 1] += beside[i] * x[i]
    value = _inner(x, image, n)
    scale = 1 / value
    for i in range(n):
        residual = scale * image[i] - x[i]
        misfit += residual * residual
    return value, misfit


@compiled
def _reflect_back(reflectors: Array, vectors: Array) -> None:
    for k in range(1, len(reflectors)):
        for c in range(len(vectors)):
            overlap = _inner(reflectors[k], vectors[c], k)
            for i in range(k):
                vectors[c, i] -= overlap * reflectors[k, i]
