"""The familiar panel tests: Levin-Lin-Chu, Maddala-Wu, Choi, Hadri, CIPS and CD."""

import numpy as np
from scipy.special import log_ndtr

from .._kernels.sums import squared_partial_sums
from .arrays import Array, batch_sizes, difference, dot, normals
from .dickey_fuller import DickeyFuller
from .importing import imported
from .long_run_variance import bartlett_variance
from .recursions import cumulate
from .regression import NEGLIGIBLE, TREND_TERMS, detrend, lagged, partial_out

# Mean and variance of the limit of the KPSS statistic.
_HADRI_MOMENTS = {"c": (1 / 6, 1 / 45), "ct": (1 / 15, 11 / 6300)}


def levin_lin_chu_bandwidth(T: int) -> int:
    return round(3.21 * T ** (1 / 3))


def levin_lin_chu_variance(y: Array, trend: str) -> Array:
    """Each unit's long-run variance of the changes, net of `trend`.

    R's plm removes the regression's own terms; the adjustments are right for one term fewer.
    """
    return bartlett_variance(detrend(difference(y), trend), levin_lin_chu_bandwidth(y.shape[-2]))


def levin_lin_chu_statistic(
    fit: DickeyFuller, long_run: Array, adjustment: tuple[float, float]
) -> Array:
    """The bias-adjusted pooled t-ratio."""
    variance = fit.residual_variance
    squares = (fit.level_norm**2 / variance).sum(axis=-1)
    cross = (fit.level_norm * fit.explained / variance).sum(axis=-1)
    total = ((fit.explained**2 + fit.residual_norm**2) / variance).sum(axis=-1)
    observations = np.broadcast_to(fit.observations, variance.shape).sum(axis=-1)
    ssr = total - cross**2 / squares
    error = np.sqrt(ssr / (observations - 1) / squares)
    ratio = np.sqrt(long_run / variance).mean(axis=-1)
    bias = observations**2 * ratio * error / ssr * adjustment[0]
    return (cross / squares / error - bias) / adjustment[1]


def dickey_fuller_log_pvalues(t_ratios: Array, trend: str) -> Array:
    return log_ndtr(dickey_fuller_probits(t_ratios, trend))


def dickey_fuller_probits(t_ratios: Array, trend: str) -> Array:
    """The normal quantiles of MacKinnon's (1994) p-values, as statsmodels carries them."""
    adfvalues = imported("statsmodels.tsa.adfvalues")
    name = {"n": "nc", "c": "c", "ct": "ct"}[trend]
    low, switch, high, small, large = (
        getattr(adfvalues, pattern.format(name))[0]
        for pattern in ("tau_min_{}", "tau_star_{}", "tau_max_{}", "tau_{}_smallp", "tau_{}_largep")
    )
    t = np.clip(t_ratios, low, high)
    return np.where(t <= switch, np.polyval(small[::-1], t), np.polyval(large[::-1], t))


def choi_statistics(probits: Array) -> dict[str, Array]:
    """Three combinations of the units' p-values, which are given as normal quantiles."""
    N, logs = probits.shape[-1], log_ndtr(probits)
    logistic_scale = np.sqrt(3 * (5 * N + 4) / (np.pi**2 * N * (5 * N + 2)))
    return {
        "Z": probits.sum(axis=-1) / np.sqrt(N),
        "L": logistic_scale * (logs - log_ndtr(-probits)).sum(axis=-1),
        "Pm": standardised_fisher(logs),
    }


def standardised_fisher(log_pvalues: Array) -> Array:
    """Minus twice the sum of the logs, less its mean of 2N, over its deviation."""
    return -(log_pvalues + 1).sum(axis=-1) / np.sqrt(log_pvalues.shape[-1])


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
    freedom = targets[0].shape[-2] - len(controls) - 1 - TREND_TERMS[trend]
    return _level_t_ratio(targets, [detrend(control, trend) for control in controls], freedom)


def ragged_cross_section_adf(y: Array, observed: Array, trend: str, lags: int) -> Array:
    """As `cross_section_adf`, where each unit has one run of `observed` (T, N) periods.

    As in R's plm, lags and changes are taken within each unit, and each is then averaged over the
    units whose regression has that period.
    """
    used = 1.0 * (observed[lags + 1 :] & observed[: -lags - 1])
    levels = np.where(observed, y, 0.0)
    changes = difference(levels)
    own = [changes[..., lags:, :], levels[..., lags:-1, :], *lagged(changes, lags)]
    own = [part * used for part in own]
    weights = used / np.maximum(used.sum(axis=1, keepdims=True), 1)
    means = [part.sum(axis=-1, keepdims=True) * weights for part in own]
    # Rows of zeros count for nothing, so that all the units are fitted at once.
    terms = [used, used * np.arange(len(used))[:, None]][: TREND_TERMS[trend]]
    net = partial_out([*own, *means], terms)
    return _level_t_ratio(net[:2], net[2:], used.sum(axis=0) - (len(net) - 1) - len(terms))


def _level_t_ratio(targets: list[Array], controls: list[Array], freedom: Array | int) -> Array:
    """`targets` are the change and the lagged level."""
    change, level = partial_out(targets, controls)
    with np.errstate(invalid="ignore"):  # the controls may leave nothing of the level
        explained = dot(change, level) / np.sqrt(dot(level, level))
    ssr = dot(change, change) - explained**2
    ssr = np.where(ssr > NEGLIGIBLE * dot(targets[0], targets[0]), ssr, np.nan)
    return explained / np.sqrt(ssr / freedom)


def cips_null(rng: np.random.Generator, draws: int, T: int, N: int, trend: str, lags: int) -> Array:
    """CIPS on panels of independent random walks."""
    panels = (cumulate(normals(rng, size, T, N)) for size in batch_sizes(draws, T * N))
    return np.concatenate([cross_section_adf(y, trend, lags).mean(axis=-1) for y in panels])


def scaled_innovations(y: Array, trend: str, lags: int) -> Array:
    """The residuals of an autoregression of order `lags`, each series with a norm of one."""
    target = detrend(y[..., lags:, :], trend)
    residuals = partial_out([target], [detrend(past, trend) for past in lagged(y, lags)])[0]
    squares = dot(residuals, residuals)
    squares = np.where(squares > NEGLIGIBLE * dot(target, target), squares, np.nan)
    return residuals / np.sqrt(squares)[..., None, :]


def mean_correlations(y: Array, trend: str, lags: int) -> Array:
    """Each unit's mean correlation with the others, after an autoregression of order `lags`."""
    scaled = scaled_innovations(y, trend, lags)
    return (dot(scaled, np.nansum(scaled, axis=-1, keepdims=True)) - 1) / (y.shape[-1] - 1)


def ragged_cross_dependence(residuals: Array, centred: bool) -> tuple[float, Array]:
    """CD and each unit's mean correlation, with each pair taken over the periods that it shares."""
    present, values = 1.0 * ~np.isnan(residuals), np.nan_to_num(residuals)
    squares, N = values**2, residuals.shape[1]
    weighted, sums, pairs = 0.0, np.zeros(N), np.zeros(N)
    for some in np.array_split(np.arange(N), -(-N * N // 250_000)):
        mask, own = present[:, some].T, values[:, some].T
        counts = mask @ present
        share = centred / np.maximum(counts, 1)
        left, right = own @ present, mask @ values
        left_squares, right_squares = own**2 @ present, mask @ squares
        product = (left_squares - share * left**2) * (right_squares - share * right**2)
        usable = (counts > 1) & (product > NEGLIGIBLE * left_squares * right_squares)
        usable[np.arange(len(some)), some] = False
        covariance = usable * (own @ values - share * left * right)
        correlations = covariance / np.sqrt(np.where(usable, product, 1))
        weighted += (np.sqrt(counts) * correlations).sum()
        sums[some], pairs[some] = correlations.sum(axis=1), usable.sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return weighted / np.sqrt(2 * pairs.sum()), sums / pairs


def cross_dependence_statistic(correlations: Array, observations: int) -> Array:
    N = correlations.shape[-1]
    return np.sqrt(observations * N * (N - 1) / 2) * correlations.mean(axis=-1)
