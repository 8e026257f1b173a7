"""The familiar panel tests: Levin-Lin-Chu, Maddala-Wu, Hadri, CIPS and CD."""

import numpy as np
from scipy.special import log_ndtr

from .arrays import Array, batch_sizes, difference, dot, normals
from .dickey_fuller import DickeyFuller
from .long_run_variance import bartlett_variance
from .recursions import cumulate, squared_partial_sums
from .regression import NEGLIGIBLE, TREND_TERMS, detrend, lagged, partial_out

# Mean and variance of the limit of the KPSS statistic.
_HADRI_MOMENTS = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}


def levin_lin_chu_bandwidth(T: int) -> int:
    return round(3.21 * T ** (1 / 3))


def levin_lin_chu_statistic(
    y: Array, fit: DickeyFuller, trend: str, adjustment: tuple[float, float]
) -> Array:
    """The bias-adjusted pooled t-ratio.

    `trend` is what the long-run variance removes from the changes. R's plm removes the
    regression's own terms; the adjustments give the right size with one term fewer.
    """
    T = y.shape[-2]
    variance = fit.residual_variance
    squares = (fit.level_norm**2 / variance).sum(axis=-1)
    cross = (fit.level_norm * fit.explained / variance).sum(axis=-1)
    total = ((fit.explained**2 + fit.residual_norm**2) / variance).sum(axis=-1)
    observations = np.broadcast_to(fit.observations, variance.shape).sum(axis=-1)
    ssr = total - cross**2 / squares
    error = np.sqrt(ssr / (observations - 1) / squares)
    long_run = bartlett_variance(detrend(difference(y), trend), levin_lin_chu_bandwidth(T))
    ratio = np.sqrt(long_run / variance).mean(axis=-1)
    bias = observations**2 * ratio * error / ssr * adjustment[0]
    return (cross / squares / error - bias) / adjustment[1]


def dickey_fuller_log_pvalues(t_ratios: Array, trend: str) -> Array:
    """MacKinnon's (1994) approximation as statsmodels carries it, for arrays and in logs."""
    from statsmodels.tsa import adfvalues

    name = {"n": "nc", "c": "c", "ct": "ct"}[trend]
    low, switch, high, small, large = (
        getattr(adfvalues, pattern.format(name))[0]
        for pattern in ("tau_min_{}", "tau_star_{}", "tau_max_{}", "tau_{}_smallp", "tau_{}_largep")
    )
    t = np.clip(t_ratios, low, high)
    return log_ndtr(np.where(t <= switch, np.polyval(small[::-1], t), np.polyval(large[::-1], t)))


def unit_hadri(y: Array, trend: str, bandwidth: int) -> Array:
    """Each unit's KPSS statistic, with its own variance, corrected for degrees of freedom."""
    T = y.shape[-2]
    residuals = detrend(y, trend)
    variance = bartlett_variance(residuals, bandwidth) * T / (T - TREND_TERMS[trend])
    return squared_partial_sums(residuals) / (T**2 * variance)


def hadri_statistic(units: Array, trend: str) -> Array:
    mean, variance = _HADRI_MOMENTS[trend]
    return np.sqrt(units.shape[-1] / variance) * (units.mean(axis=-1) - mean)


def cross_section_adf(y: Array, trend: str, lags: int) -> Array:
    """Each unit's ADF t-ratio with the panel's mean level and mean changes as extra regressors."""
    changes, mean = difference(y), y.mean(axis=-1, keepdims=True)
    mean_changes = difference(mean)
    controls = [
        mean[..., lags:-1, :],
        mean_changes[..., lags:, :],
        *lagged(mean_changes, lags),
        *lagged(changes, lags),
    ]
    targets = [detrend(part, trend) for part in (changes[..., lags:, :], y[..., lags:-1, :])]
    change, level = partial_out(targets, [detrend(control, trend) for control in controls])
    explained = dot(change, level) / np.sqrt(dot(level, level))
    ssr = dot(change, change) - explained**2
    ssr = np.where(ssr > NEGLIGIBLE * dot(targets[0], targets[0]), ssr, np.nan)
    freedom = change.shape[-2] - len(controls) - 1 - TREND_TERMS[trend]
    return explained / np.sqrt(ssr / freedom)


def cips_null(rng: np.random.Generator, draws: int, T: int, N: int, trend: str, lags: int) -> Array:
    """CIPS on panels of independent random walks."""
    panels = (cumulate(normals(rng, size, T, N)) for size in batch_sizes(draws, T * N))
    return np.concatenate([cross_section_adf(y, trend, lags).mean(axis=-1) for y in panels])


def mean_correlations(y: Array, trend: str, lags: int) -> Array:
    """Each unit's mean correlation with the others, after an autoregression of order `lags`."""
    N = y.shape[-1]
    target = detrend(y[..., lags:, :], trend)
    residuals = partial_out([target], [detrend(past, trend) for past in lagged(y, lags)])[0]
    squares = dot(residuals, residuals)
    squares = np.where(squares > NEGLIGIBLE * dot(target, target), squares, np.nan)
    scaled = residuals / np.sqrt(squares)[..., None, :]
    return (dot(scaled, np.nansum(scaled, axis=-1, keepdims=True)) - 1) / (N - 1)


def cross_dependence_statistic(correlations: Array, observations: int) -> Array:
    N = correlations.shape[-1]
    return np.sqrt(observations * N * (N - 1) / 2) * correlations.mean(axis=-1)
