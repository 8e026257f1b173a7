"""The robust tests' bootstrap for a balanced panel, one series and one draw at a time."""

import numpy as np
from statsmodels.tsa.stattools import adfuller, levinson_durbin_pacf, pacf_burg

THETAS = np.sin(np.pi / 2 * np.linspace(-1, 1, 41)[1:-1])


def two_way(series, trend, lags):
    return max(
        adfuller(s, lags, trend, autolag=None, result_object=False)[0]
        for s in (series, series[::-1])
    )


def deviance(changes, theta):
    """Of a moving average, from its dense covariance matrix."""
    n = len(changes)
    covariance = (1 + theta**2) * np.eye(n) + theta * (np.eye(n, k=1) + np.eye(n, k=-1))
    squares = changes @ np.linalg.solve(covariance, changes)
    return n * np.log(squares) + np.linalg.slogdet(covariance)[1]


def posteriors(deviances):
    likelihoods = np.exp(-np.array(deviances) / 2)
    prior = np.ones(likelihoods.shape[1])
    for _ in range(10):
        rows = [row * prior / (row @ prior) for row in likelihoods]
        prior = np.mean(rows, axis=0)
    return np.array(rows)


def pooled_thetas(columns):
    weights = posteriors([[deviance(c, theta) for theta in THETAS] for c in columns.T])
    return np.exp(weights @ np.log(1 + THETAS)) - 1


def net_of_roots(columns):
    limit = np.clip(0.8 * (1 - 25 / (len(columns) + 1)), 0, 0.5)
    grid = [(root, theta) for root in np.linspace(0, limit, 4) for theta in THETAS]
    weights = posteriors([[deviance(c[1:] - r * c[:-1], t) for r, t in grid] for c in columns.T])
    roots = weights @ [root for root, _ in grid]
    return np.vstack([columns[:1], columns[1:] - roots * columns[:-1]])


def moving_average_matrix(thetas):
    """Changes as a function of the errors of the best linear predictions."""
    matrix, variance = np.eye(len(thetas)), 1 + thetas[0] ** 2
    for t in range(1, len(thetas)):
        matrix[t, t - 1] = thetas[t] / variance
        variance = 1 + thetas[t] ** 2 - thetas[t] ** 2 / variance
    return matrix


def autoregression_matrix(errors, order):
    """Innovations as a function of the errors, by statsmodels' version of Burg's method."""
    partials, matrix = pacf_burg(errors, order, demean=False)[0], np.eye(len(errors))
    for t in range(1, len(errors)):
        known = min(t, order)
        matrix[t, t - known : t] = -levinson_durbin_pacf(partials[: known + 1])[0][::-1]
    return matrix


def local_thetas(columns, by_unit):
    n = len(columns)
    stretches = min(max((n + 1) // 25, 1), 4)
    edges = n * np.arange(stretches + 1) // stretches
    local = [
        pooled_thetas(part)
        for part in np.split(columns if by_unit else net_of_roots(columns), edges[1:-1])
    ]
    return np.repeat(local, np.diff(edges), axis=0)


def flipped(columns, order, signs, lift, by_unit):
    out = []
    for changes, thetas in zip(columns.T, (local_thetas(columns, by_unit) + lift).T, strict=True):
        average = moving_average_matrix(thetas)
        whiten = autoregression_matrix(np.linalg.solve(average, changes), order)
        whiten = whiten @ np.linalg.inv(average)
        out.append(np.linalg.solve(whiten, signs * (whiten @ changes)[:, None]))
    return np.array(out)  # units, periods, draws


def null_panels(levels, order, signs, by_unit):
    """(draws, T, N)."""
    changes = np.diff(levels, axis=0)
    scales = np.sqrt((changes**2).mean(axis=0))
    loadings = np.linalg.svd(changes / scales)[2][0]
    common = changes / scales @ loadings
    cells = min(levels.size, 5 * len(levels)) if by_unit else levels.size
    cells *= 1 if by_unit else min(max(len(levels) / 25, 1), levels.shape[1])
    floor, theta = cells**-0.2 - 1, local_thetas(common[:, None], by_unit)[:, 0]
    provided = loadings**2 * np.mean(common**2 * (1 + theta) ** 2 / (1 + theta**2))
    lacking = np.maximum(1 - provided * (1 + floor**2) / (1 + floor) ** 2, 0)
    lift = np.maximum(floor - local_thetas(changes / scales, by_unit), 0) * lacking
    own = flipped(changes / scales - np.outer(common, loadings), order, signs, lift, by_unit)
    shared = flipped(common[:, None], order, signs, lift.mean(axis=1, keepdims=True), by_unit)
    rebuilt = own + loadings[:, None, None] * shared
    return np.pad(rebuilt.T.cumsum(axis=1), ((0, 0), (1, 0), (0, 0))) * scales


def residuals(y, x, trend):
    T = len(y)
    terms = np.column_stack([np.ones(T), np.arange(T)][: len(trend)] + list(x))
    return y - terms @ np.linalg.lstsq(terms, y)[0]


def benjamini_hochberg(pvalues, rate):
    ordered = sorted(pvalues)
    passing = [p for k, p in enumerate(ordered, 1) if p <= rate * k / len(ordered) + 1e-15]
    return [bool(passing) and p <= max(passing) for p in pvalues]
