"""Harris, Leybourne and McCabe's statistics, by their equation numbers."""

import itertools

import numpy as np
from scipy.linalg import block_diag

from .basics import bartlett, defactor, ols


def standardised(z):
    return z / np.sqrt(np.mean(z**2, axis=0))


def studentised(z, correction, k, bandwidth):
    """Equation (8)."""
    T = len(z)
    a = np.array([z[t] @ z[t - k] for t in range(k, T)])
    return (a.sum() + correction) / np.sqrt(T - k) / np.sqrt(bartlett(a, bandwidth))


def s_statistic(y, X, k, bandwidth, corrected=True):
    """`X` has each series' regressors, of full rank."""
    z = standardised(np.column_stack([ols(series, x)[1] for series, x in zip(y.T, X, strict=True)]))
    correction = sum(
        np.trace(np.linalg.inv(x.T @ x / len(x)) @ bartlett(x * z[:, [i]], bandwidth))
        for i, x in enumerate(X)
    )
    return studentised(z, corrected * correction, k, bandwidth)


def differenced_residuals(y, X):
    changes = [ols(np.diff(s), np.diff(x, axis=0))[1] for s, x in zip(y.T, X, strict=True)]
    return np.column_stack(changes)


def components(y, x, factors):
    """Section 3.1: the partial sums of the factors and idiosyncratic parts, side by side."""
    return np.hstack(defactor(differenced_residuals(y, [x] * y.shape[1]), factors)).cumsum(axis=0)


def kpss(series, x, window, bandwidth):
    z = ols(series, x)[1]
    return np.sum(z.cumsum() ** 2) / len(z) ** 2 / window(z, bandwidth)


def appendix_s_factor(y, X, factors, k, bandwidth):
    """Appendix 6.2 with its Kronecker products. No covariance runs across two components."""
    dZ = differenced_residuals(y, X)
    T, N = dZ.shape
    gamma = np.linalg.eigh(dZ.T @ dZ)[1][:, ::-1][:, :factors]
    loadings = ols(dZ, dZ @ gamma)[0]
    stacked = block_diag(*(x[1:] for x in X))
    columns, correction = [], 0.0
    for M in [gamma.T, np.eye(N) - loadings.T @ gamma.T][factors == 0 :]:
        transform = np.kron(M, np.eye(T))
        full = transform @ stacked
        left, singular_values, _ = np.linalg.svd(full, full_matrices=False)
        basis = left[:, singular_values > 1e-9 * singular_values[0]]
        residuals = ols(transform @ dZ.cumsum(axis=0).ravel("F"), basis)[1]
        z = standardised(residuals.reshape(T, -1, order="F"))
        w = basis * z.ravel("F")[:, None]
        omega = sum(bartlett(block, bandwidth) for block in np.split(w, len(M)))
        correction += np.trace(np.linalg.inv(basis.T @ basis / T) @ omega)
        columns.append(z)
    return studentised(np.hstack(columns), correction, k, bandwidth)


def papell_regressor(T, first, second, third):
    """Equation (19)."""
    x1, x2, x3 = (np.maximum(np.arange(T) - date, 0) for date in (first, second, third))
    return x1 - (third - first) / (third - second) * x2 + (second - first) / (third - second) * x3


def papell_fits(y, margin, shortest):
    """The sum of squared residuals in differences, for every admissible three dates."""
    T, fits = len(y), {}
    for dates in itertools.combinations(range(-margin, T + margin), 3):
        first, second, third = dates
        if min(second - max(first, 0), min(third, T - 1) - second) >= shortest:
            fits[dates] = np.sum(ols(np.diff(y), np.diff(papell_regressor(T, *dates)))[1] ** 2)
    return fits
