"""The three pooled t-ratios of Herwartz and Siedenburg, and the steps that prepare their data."""

import numpy as np

from .arrays import Array, difference, dot
from .recursions import cumulate
from .regression import NEGLIGIBLE, detrend, lagged, least_squares


def prewhiten(y: Array, lags: int, trend: str) -> Array:
    """Filter the levels with the autoregression of the changes. Uses up `lags` periods."""
    if lags == 0:
        return y
    changes, drift = difference(y), "c" if trend == "ct" else "n"
    coefficients, _ = least_squares(
        detrend(changes[..., lags:, :], drift), [detrend(x, drift) for x in lagged(changes, lags)]
    )
    filtered = y[..., lags:, :]
    for coefficient, past in zip(coefficients, lagged(y, lags), strict=True):
        filtered = filtered - coefficient[..., None, :] * past
    return filtered


def levels_and_changes(y: Array, trend: str) -> tuple[Array, Array]:
    """The two sides of the pooled regression, rid of intercepts or trends without a bias."""
    changes = difference(y)
    if trend == "n":
        return y[..., :-1, :], changes
    levels = y[..., :-1, :] - y[..., :1, :]
    if trend == "c":
        return levels, changes
    # Breitung: centre each change on the later ones only, which the lagged level cannot predict.
    T = changes.shape[-2]
    t = np.arange(1.0, T)[:, None]
    total = y[..., -1:, :] - y[..., :1, :]
    forward = y[..., 1:-1, :] - y[..., -1:, :]
    forward /= T - t
    forward += changes[..., :-1, :]
    forward *= np.sqrt((T - t) / (T - t + 1))
    levels = levels[..., :-1, :]
    levels -= (t - 1) / T * total
    return levels, forward


def pooled_t_ratios(levels: Array, changes: Array) -> dict[str, Array]:
    """One numerator over three estimates of its standard deviation."""
    T, N = levels.shape[-2:]
    scores = np.einsum("...tn,...tn->...t", levels, changes)
    numerator, squares = scores.sum(axis=-1), dot(levels, levels).sum(axis=-1)
    residuals = levels * (-numerator / squares)[..., None, None]
    residuals += changes
    ssr = dot(residuals, residuals).sum(axis=-1)
    ssr = np.where(ssr > NEGLIGIBLE * numerator**2 / squares, ssr, np.nan)
    # The sum of y' Omega y, through whichever of the N x N and T x T matrices is smaller.
    if N <= T:
        sandwich = dot(levels.mT @ levels, residuals.mT @ residuals).sum(axis=-1)
    else:
        products = levels @ residuals.mT
        sandwich = dot(products, products).sum(axis=-1)
    return {
        "OLS": numerator / np.sqrt(ssr / (N * T) * squares),
        "Rob": numerator / np.sqrt(sandwich / T),
        "HS": numerator / np.sqrt((scores**2).sum(axis=-1)),
    }


def pooled_statistics(y: Array, trend: str = "c", lags: int = 0) -> dict[str, Array]:
    """t_OLS, t_Rob and t_HS of panels of shape (..., T, N)."""
    return pooled_t_ratios(*levels_and_changes(prewhiten(y, lags, trend), trend))


def variance_profiles(y: Array, trend: str) -> Array:
    """The share of each series' squared AR(1) residuals that has accrued by each period."""
    _, residuals = least_squares(detrend(y[..., 1:, :], trend), [detrend(y[..., :-1, :], trend)])
    accrued = cumulate(residuals**2)
    total = accrued[..., -1:, :]
    changes = difference(y)
    return accrued / np.where(
        total > NEGLIGIBLE * dot(changes, changes)[..., None, :], total, np.nan
    )
