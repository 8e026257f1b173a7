import numpy as np
import pytest
from numpy.testing import assert_allclose

from panelroots._kernels import eigenvectors


def with_spectrum(values, size=70):
    n = len(values)
    rotations = np.linalg.qr(np.random.default_rng(n).standard_normal((size, n, n))).Q
    return rotations * values @ rotations.mT


def covariances(size, rows, n):
    data = np.random.default_rng(n).standard_normal((size, rows, n))
    return data.mT @ data


MATRICES = {
    **{f"order {n}": covariances(7, 80, n) for n in (3, 4, 10, 40, 64, 65)},
    "one large": covariances(1, 80, 70),
    "one large of rank two": covariances(1, 2, 70)[0],
    "several blocks": covariances(131, 30, 10),
    "two batch axes": covariances(12, 30, 10).reshape(3, 4, 10, 10),
    "rank two": covariances(9, 2, 8),
    "rank one": covariances(9, 1, 8),
    "repeated": with_spectrum([5, 5, 5, 2, 2, 1.0]),
    "repeated at the cut": with_spectrum([9, 7, 5, 5, 2, 1.0]),
    "nearly repeated": with_spectrum([5, 5 - 1e-9, 5 - 1e-6, 2, 1, 0.0]),
    "graded": with_spectrum([1e12, 1e6, 1, 1e-3, 1e-6]),
    "identity": np.tile(np.eye(5), (8, 1, 1)),
    "diagonal": np.tile(np.diag([1.0, 4, 2, 8, 3]), (8, 1, 1)),
    "two blocks": np.kron(np.eye(2), covariances(8, 9, 3)),
    "zero": np.zeros((8, 5, 5)),
    "tiny": 1e-100 * covariances(8, 20, 6),
    "huge": 1e100 * covariances(8, 20, 6),
}


@pytest.mark.parametrize("name", MATRICES)
def test_pairs_are_lapacks(name):
    matrices = MATRICES[name]
    values, vectors = eigenvectors.leading_eigenpairs(matrices, 3)
    tolerance = 1e-9 * np.abs(matrices).max()
    assert_allclose(values, np.linalg.eigvalsh(matrices)[..., :-4:-1], rtol=0, atol=tolerance)
    # Repeated eigenvalues leave the vectors free, so check what defines them.
    assert_allclose(matrices @ vectors, vectors * values[..., None, :], rtol=0, atol=tolerance)
    assert np.abs(vectors.mT @ vectors - np.eye(3)).max() < 1e-8


def test_ordinary_matrices_do_not_need_the_fallback(monkeypatch):
    sent, lapack = [], eigenvectors._by_lapack
    monkeypatch.setattr(eigenvectors, "_by_lapack", lambda m, k: sent.extend(m) or lapack(m, k))
    eigenvectors.leading_eigenpairs(covariances(200, 100, 20), 6)
    assert len(sent) <= 10
