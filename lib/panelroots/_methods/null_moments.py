"""Constants that standardise a statistic, tabulated or simulated for the length at hand.

The simulated ones belong to the test, not to the data, so they are cached and their seed is fixed.
"""

from functools import lru_cache

import numpy as np

from .._numerics.arrays import Array, batch_sizes, dot, normals
from .._numerics.classical import cips_null
from .._numerics.dickey_fuller import DickeyFuller, LagRule, dickey_fuller
from .._numerics.panic import changes_net_of_drift, trend_count_statistic
from .._numerics.recursions import cumulate
from .._numerics.regression import levels_residuals, trend_basis
from .._numerics.sieve_bootstrap import forward_and_reverse
from .._numerics.stationarity import Tuning, kpss_null_draws, s_statistic
from .._panels.errors import PanelError
from .._panels.shipped import limit_moments, reference_table

_SEED = 0
# Beyond this length the Dickey-Fuller moments move by less than their simulation error.
_LONG_ENOUGH = 250


@lru_cache(maxsize=64)
def random_walk_moments(T: int, trend: str, rule: LagRule) -> dict[str, tuple[float, float]]:
    """The mean and variance of each single-series statistic of `forward_and_reverse`."""
    rng, T = np.random.default_rng(_SEED), min(T, max(_LONG_ENOUGH, 10 * rule.lags))
    batches = [
        forward_and_reverse(cumulate(normals(rng, 1, T, size)[0]), trend, rule)[0]
        for size in batch_sizes(10_000, T)
    ]
    draws = {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}
    return {key: (float(values.mean()), float(values.var())) for key, values in draws.items()}


def kpss_constants(basis: Array, bandwidth: int, window: str) -> tuple[float, float]:
    """c1 and c2 for residuals on `basis`."""
    # An error in c1 is multiplied by the root of N, so this is as many as a second or so allows.
    count = min(200_000, max(40_000, 30_000_000 // len(basis)))
    draws = kpss_null_draws(np.random.default_rng(_SEED), count, basis, bandwidth, window)
    return float(draws.mean()), float(draws.std())


@lru_cache(maxsize=64)
def trend_kpss_constants(T: int, trend: str, bandwidth: int, window: str) -> tuple[float, float]:
    return kpss_constants(trend_basis(T, trend), bandwidth, window)


@lru_cache(maxsize=64)
def power_against_walks(T: int, N: int, trend: str, tuning: Tuning) -> float:
    """How often the stationarity statistic S rejects independent random walks, at 5%."""
    rng, basis = np.random.default_rng(_SEED), trend_basis(T, trend)
    walks = (cumulate(normals(rng, size, T, N)) for size in batch_sizes(200, T * N))
    return float(np.mean(np.concatenate([s_statistic(y, basis, tuning) for y in walks]) > 1.645))


@lru_cache(maxsize=64)
def cips_table(T: int, N: int, trend: str, lags: int) -> Array:
    """Draws of CIPS on random walks. Pesaran's own tables stop at 200, where it has settled."""
    T, N = min(T, max(200, 10 * lags)), min(N, 200)
    return cips_null(np.random.default_rng(_SEED), 999, T, N, trend, lags)


@lru_cache(maxsize=16)
def pu_limit(trend: str, regressors: int) -> Array:
    """Draws of P_u for known variances: one over the mean square of a spurious regression."""
    rng, T, squares = np.random.default_rng(_SEED), _LONG_ENOUGH, []
    for size in batch_sizes(20_000, T):
        y, *x = (cumulate(normals(rng, 1, T, size)[0]) for _ in range(regressors + 1))
        residuals = levels_residuals(y, x, trend)
        squares.append(dot(residuals, residuals))
    return T**2 / np.concatenate(squares)


@lru_cache(maxsize=64)
def llc_adjustment(T: int, trend: str) -> tuple[float, float]:
    table = reference_table("levin_lin_chu_moments")
    rows = table[table["trend"] == trend]
    return np.interp(T, rows["T"], rows["mean"]), np.interp(T, rows["T"], rows["deviation"])


@lru_cache(maxsize=256)
def _ips_moments(T: int, trend: str, lags: int) -> tuple[float, float]:
    table, observations = reference_table("im_pesaran_shin_moments"), T - 1 - lags
    rows = table[(table["trend"] == trend) & (table["lags"] == lags)]
    if rows.empty or observations < rows["T"].min():
        return random_walk_moments(T, trend, LagRule(lags))["t"]
    mean, variance = (np.interp(observations, rows["T"], rows[k]) for k in ("mean", "variance"))
    return mean, variance


def ips_statistic(fit: DickeyFuller, trend: str) -> Array:
    """The sum of the t-ratios, standardised by the moments for each unit's lags and length."""
    t_ratios = fit.t_ratio
    base = int(np.max(fit.periods)) + 1
    codes = np.broadcast_to(base * fit.lags + fit.periods, t_ratios.shape)
    kinds = np.unique(codes)
    moments = np.array([_ips_moments(kind % base, trend, kind // base) for kind in kinds.tolist()])
    moments = moments[kinds.searchsorted(codes)]
    return (t_ratios - moments[..., 0]).sum(axis=-1) / np.sqrt(moments[..., 1].sum(axis=-1))


def tabulated_moments(test: str, trend: str, regressors: int) -> dict[str, tuple[float, float]]:
    if moments := limit_moments(test, trend, regressors):
        return moments
    most = reference_table(f"{test}_moments")["regressors"].max()
    raise PanelError(
        f"The tabulated moments cover {most} regressors, and x has {regressors}. Drop some, or use "
        "robust_cointegration."
    )


@lru_cache(maxsize=16)
def _part_null(T: int, trend: str, rule: LagRule, fitted: str) -> Array:
    rng, count = np.random.default_rng(_SEED), 40_000
    walks = (cumulate(normals(rng, 1, T, size)[0]) for size in batch_sizes(count, T))
    parts = (cumulate(changes_net_of_drift(y, trend)) for y in walks)
    return np.sort(np.concatenate([dickey_fuller(e, fitted, rule).t_ratio for e in parts]))


def part_pvalues(t_ratios: Array, T: int, trend: str, rule: LagRule, fitted: str = "n") -> Array:
    """For ADF tests with the terms `fitted`, of cumulated changes that `trend` may have centred."""
    null = _part_null(min(T, max(_LONG_ENOUGH, 10 * rule.lags)), trend, rule, fitted)
    return np.interp(t_ratios, null, np.arange(1, len(null) + 1) / (len(null) + 1))


@lru_cache(maxsize=64)
def trend_count_null(T: int, trends: int, trend: str, lags: int) -> Array:
    """Draws of PANIC's MQ_f on independent random walks."""
    rng, T = np.random.default_rng(_SEED), min(T, max(2 * _LONG_ENOUGH, 20 * trends * (lags + 1)))
    walks = (cumulate(normals(rng, size, T, trends)) for size in batch_sizes(4999, T * trends))
    return np.concatenate([trend_count_statistic(f, trends, trend, lags) for f in walks])
