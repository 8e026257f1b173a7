"""The robust tests' bootstrap for a balanced panel, one series and one draw at a time."""

import numpy as np
from scipy.stats import zscore
from statsmodels.stats.multitest import multipletests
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


def approach(series, trend):
    changes, T = np.diff(series), len(series)
    t_ratio = adfuller(series, 0, trend, autolag=None, result_object=False)[0]
    dates = np.clip([T * k // 10 for k in range(1, 10)], 2, T - 3)
    two = min(sum(part.var() * len(part) for part in np.split(changes, [d])) for d in dates)
    one = ((changes - changes.mean() * (trend == "ct")) ** 2).sum()
    return t_ratio + np.sqrt((one - two) / two * (T - 3)) / 2


def union(two_ways, approaches):
    """Each list has the sample's mean and then the draws'."""
    return np.minimum(zscore(two_ways), zscore(approaches) + 1 / 3)


def outliers(changes):
    kept = np.zeros_like(changes)
    for t, change in enumerate(changes):
        around = np.sort(np.abs(changes[max(t - 10, 0) : t + 11]))
        if abs(change) > max(5 * around[len(around) // 2], 3 * np.abs(changes).mean()):
            first = t - (t > 0 and changes[t - 1] / change < -0.5)
            kept[first : t + 2] = changes[first : t + 2]
    return kept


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


def local_thetas(columns):
    n = len(columns)
    stretches = min(max((n + 1) // 25, 1), 4)
    edges = n * np.arange(stretches + 1) // stretches
    local = [pooled_thetas(part) for part in np.split(columns, edges[1:-1])]
    return np.repeat(local, np.diff(edges), axis=0)


def filtered(columns, order, signs):
    """By unit: the changes (periods, draws); the innovations; and their lasting effects."""
    out = []
    for changes, thetas in zip(columns.T, local_thetas(columns).T, strict=True):
        average = moving_average_matrix(thetas)
        sieve = autoregression_matrix(np.linalg.solve(average, changes), order)
        whiten = sieve @ np.linalg.inv(average)
        shocks = whiten @ changes
        drawn = np.linalg.solve(whiten, signs * shocks[:, None])
        out.append((drawn, shocks, shocks * (1 + thetas) / sieve[-1].sum()))
    return [np.array(part) for part in zip(*out, strict=True)]


def shrunk(estimates, variance):
    signal = max(estimates.var() - variance, 0)
    return estimates.mean() + (estimates - estimates.mean()) * signal / (signal + variance)


def null_panels(levels, order, signs, terms, floor=0):
    """(draws, T, N)."""
    T, kept = len(levels), np.transpose([outliers(c) for c in np.diff(levels, axis=0).T])
    changes = np.diff(levels, axis=0) - kept
    scales = np.sqrt((changes**2).mean(axis=0))
    changes /= scales
    loadings = np.linalg.svd(changes)[2][0]
    common = changes @ loadings
    own = filtered(changes - np.outer(common, loadings), order, signs)
    shared = filtered(common[:, None], order, signs)
    drawn, shocks, lasting = (
        a + np.multiply.outer(loadings, b[0]) for a, b in zip(own, shared, strict=True)
    )
    shares = np.log((lasting**2).sum(axis=1) / (shocks**2).sum(axis=1)) / 2
    shares = np.exp(shrunk(shares, (order + 1) / (T - 1)))
    correlations = shrunk(
        (changes[1:] * changes[:-1]).mean(axis=0) * (T - 2) / (T - 1), 1 / (T - 1)
    )
    for i, r in enumerate(correlations):
        theta = 0 if r >= 0 else -1 if r <= -0.5 else max(np.roots([r, -1, r]))
        least = max(floor, min(np.sqrt(5 / T), 0.5), min(15 * terms / T, 0.9) * (1 + theta))
        if shares[i] < least:
            weight = (least - shares[i]) / (1 - shares[i])
            drawn[i] = (1 - weight) * drawn[i] + weight * signs * shocks[i][:, None]
    return np.pad((drawn.T * scales + kept).cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))


def net_of_breaks(y, x, trend, dates):
    """The residuals; and the sum of squares of the quasi-differenced regression."""
    t = np.arange(len(y))
    breaks = [(t >= d) * (t - d + 1.0) ** power for d in dates for power in range(len(trend))]
    terms = np.column_stack([*breaks, *[t**0, t][: len(trend)], *x])
    fit, squares, *_ = np.linalg.lstsq(terms[1:] - 0.7 * terms[:-1], y[1:] - 0.7 * y[:-1])
    return residuals(y - fit[: len(breaks)] @ breaks, x, trend), squares[0]


def residuals(y, x, trend):
    T = len(y)
    terms = np.column_stack([np.ones(T), np.arange(T)][: len(trend)] + list(x))
    return y - terms @ np.linalg.lstsq(terms, y)[0]


def named(pvalues, rate):
    def passing(rate):
        return multipletests(pvalues, rate + 1e-12, method="fdr_bh")[0]

    return passing(rate / max(1 - passing(rate).mean(), 1 / 3)).tolist()
