"""Herwartz and Siedenburg's statistics, by their equation numbers."""

import numpy as np

from .basics import adf_design, ols, terms


def prewhitened(y, lags, trend):
    """Equations (12) and (13)."""
    out = np.empty((len(y) - lags, y.shape[1]))
    for i, series in enumerate(y.T):
        change, X = adf_design(series, "c" if trend == "ct" else "n", lags)
        c = ols(change, X[:, 1:])[0]
        for t in range(lags, len(y)):
            out[t - lags, i] = series[t] - sum(c[j] * series[t - 1 - j] for j in range(lags))
    return out


def pairs(y, trend):
    """Each period's lagged level and change: equations (8) to (11)."""
    T = len(y) - 1
    for t in range(1, T + (trend != "ct")):
        level, change = y[t - 1] - (0 if trend == "n" else y[0]), y[t] - y[t - 1]
        if trend == "ct":
            later = sum(y[s] - y[s - 1] for s in range(t + 1, T + 1))
            change = np.sqrt((T - t) / (T - t + 1)) * (change - later / (T - t))
            level = level - (y[T] - y[0]) / T * (t - 1)
        yield level, change


def pooled(y, trend, lags):
    """Equations (4) to (6)."""
    data = list(pairs(prewhitened(y, lags, trend), trend))
    numerator = sum(level @ change for level, change in data)
    squares = sum(level @ level for level, _ in data)
    residuals = [change - numerator / squares * level for level, change in data]
    omega = sum(np.outer(e, e) for e in residuals) / len(data)
    return {
        "OLS": numerator / np.sqrt(np.trace(omega) / len(omega) * squares),
        "Rob": numerator / np.sqrt(sum(level @ omega @ level for level, _ in data)),
        "HS": numerator / np.sqrt(sum(level @ np.outer(e, e) @ level for level, e in data)),
    }


def variance_profile(series, trend, s):
    """Equation (16)."""
    squares = ols(series[1:], series[:-1], terms(len(series) - 1, trend))[1] ** 2
    whole, part = divmod(s * len(squares), 1)
    return (squares[: int(whole)].sum() + part * np.append(squares, 0)[int(whole)]) / squares.sum()
