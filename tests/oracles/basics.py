"""Regression, kernels, principal components and the ADF regression for one series or panel."""

import numpy as np


def terms(T, trend):
    return np.column_stack([np.ones(T), np.arange(1.0, T + 1)])[:, : ("n", "c", "ct").index(trend)]


def ols(y, *columns):
    X = np.column_stack([np.empty((len(y), 0)), *columns])
    beta = np.linalg.lstsq(X, y, rcond=1e-10)[0]
    return beta, y - X @ beta


def kernel_variance(a, weight):
    """Of a series or, for a matrix, of the vector in its rows."""
    total = a.T @ a
    for j in range(1, len(a)):
        gamma = a[j:].T @ a[:-j]
        total = total + weight(j) * (gamma + gamma.T)
    return total / len(a)


def bartlett(a, bandwidth):
    return kernel_variance(a, lambda j: max(1 - j / (bandwidth + 1), 0))


def parzen(a, bandwidth):
    def weight(j):
        z = j / bandwidth
        return 1 - 6 * z**2 * (1 - z) if z < 0.5 else 2 * max(1 - z, 0) ** 3

    return kernel_variance(a, weight)


def quadratic_spectral(a, bandwidth):
    def weight(j):
        z = j / bandwidth
        angle = 6 * np.pi * z / 5
        return 25 / (12 * np.pi**2 * z**2) * (np.sin(angle) / angle - np.cos(angle))

    return kernel_variance(a, weight)


def defactor(changes, count):
    """Bai and Ng's factors, from the T x T matrix, and what they leave."""
    rows = len(changes)
    F = np.sqrt(rows) * np.linalg.eigh(changes @ changes.T)[1][:, ::-1][:, :count]
    return F, changes - F @ (F.T @ changes / rows)


def factor_count(changes, most):
    T, N = len(changes) + 1, changes.shape[1]
    penalty = np.log(N * T / (N + T)) * (N + T) / (N * T)
    fits = [np.mean(defactor(changes, r)[1] ** 2) for r in range(most + 1)]
    return int(np.argmin(np.log(fits) + penalty * np.arange(most + 1)))


def adf_design(y, trend, lags, skip=None):
    """The changes, and regressors of which the first is the lagged level."""
    dates = range(1 + (lags if skip is None else skip), len(y))
    X = [[y[t - 1], *(y[t - j] - y[t - j - 1] for j in range(1, lags + 1))] for t in dates]
    return np.array([y[t] - y[t - 1] for t in dates]), np.hstack([X, terms(len(X), trend)])


def adf(y, trend, lags):
    change, X = adf_design(y, trend, lags)
    beta, u = ols(change, X)
    return beta[0] / np.sqrt(u @ u / (len(u) - len(beta)) * np.linalg.inv(X.T @ X)[0, 0])


def bic_lags(y, trend, most, level=True):
    criteria = []
    for lags in range(most + 1):
        change, X = adf_design(y, trend, lags, most)
        u = ols(change, X if level else X[:, 1:])[1]
        criteria.append(np.log(u @ u) + lags * np.log(len(u)) / len(u))
    return int(np.argmin(criteria))
