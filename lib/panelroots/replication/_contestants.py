"""The library's tests on a batch of panels at once, for the contests."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from .._methods.null_moments import ips_statistic, llc_adjustment
from .._methods.options import default_max_lags
from .._numerics import classical, pedroni, sieve_bootstrap
from .._numerics import durbin_hausman as dh
from .._numerics import stationary_bootstrap as bootstrap
from .._numerics.arrays import Array, difference, to_lanes
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.factors import FactorRule
from .._numerics.long_run_variance import long_bandwidth, short_bandwidth
from .._numerics.pooled import pooled_statistics
from .._numerics.recursions import cumulate
from .._numerics.regression import DIFFERENCED_TREND
from .._panels.shipped import pedroni_moments
from . import harris_leybourne_mccabe, westerlund
from ._sequential import in_pieces, rejections, series_of

_Z = 1.6448536269514722
# A test's evidence against its null, larger being stronger, and whether it rejects at 5%.
Outcomes = dict[str, tuple[Array, Array]]


def _normal(evidence: Array) -> tuple[Array, Array]:
    return evidence, evidence > _Z


class Settings(NamedTuple):
    trend: str = "c"
    lags: int = 4
    resample: bool = True  # without it, the bootstrap tests give their evidence but no decision
    sieve_draws: int = 19
    block_draws: int = 99


def familiar_tests(y: Array, lags: int = 0) -> Outcomes:
    """Levin-Lin-Chu, Im-Pesaran-Shin and Maddala-Wu with a constant: (evidence, rejects).

    The first is `levin_lin_chu(long_run="null")`.
    """
    return _familiar(y, "c", LagRule(lags))


def with_bic(y: Array, trend: str) -> Outcomes:
    """The familiar tests with the lags that they choose by default."""
    outcomes = _familiar(y, trend, LagRule(default_max_lags(y.shape[-2]), "bic"))
    return {f"{test}, BIC": outcome for test, outcome in outcomes.items()}


def _familiar(y: Array, trend: str, rule: LagRule) -> Outcomes:
    T, N = y.shape[-2:]
    fit = dickey_fuller(y, trend, rule)
    fisher = -2 * classical.dickey_fuller_log_pvalues(fit.t_ratio, trend).sum(axis=-1)
    adjustment = llc_adjustment(T, trend)
    long_run = classical.levin_lin_chu_variance(y, DIFFERENCED_TREND[trend])
    return {
        "LLC": _normal(-classical.levin_lin_chu_statistic(fit, long_run, adjustment)),
        "IPS": _normal(-ips_statistic(fit, trend)),
        "MW": (fisher, fisher > chdtri(2 * N, 0.05)),
    }


@lru_cache
def cips_critical(T: int, N: int, trend: str, lags: int) -> float:
    return float(
        np.quantile(classical.cips_null(np.random.default_rng(0), 4000, T, N, trend, lags), 0.05)
    )


@lru_cache
def _durbin_hausman_critical(T: int, N: int, factors: int) -> dict[str, float]:
    batches = dh.null_changes(np.random.default_rng(0), 2000, (T, N), factors, 1)
    rule = FactorRule(factors, select=False)
    fits = [dh.durbin_hausman_statistics(batch, rule, short_bandwidth(T)) for batch in batches]
    return {
        key: np.quantile(np.concatenate([f.statistics[key] for f in fits]), 0.95)
        for key in fits[0].statistics
    }


_SIEVE_KEYS = {"t": 1, "LM": -1, "max": 1, "min": -1}  # with the signs that make them left-tailed


def _sieve_statistics(y: Array, settings: Settings) -> Array:
    """The four mean statistics, along the last axis."""
    units, _ = sieve_bootstrap.forward_and_reverse(y, settings.trend, LagRule(settings.lags))
    return np.stack([sign * units[key].mean(axis=-1) for key, sign in _SIEVE_KEYS.items()], -1)


def _sieve_tests(rng: np.random.Generator, y: Array, settings: Settings) -> Outcomes:
    (size, T, N), sample = y.shape, _sieve_statistics(y, settings)
    if not settings.resample:
        return _bootstrap_outcomes(_SIEVE_KEYS, sample, np.zeros(sample.shape, dtype=bool))
    # Each unit has its own sieve, so the panels can be fitted and resampled side by side.
    sieve = sieve_bootstrap.fit_sieve([to_lanes(difference(y))], np.full(size * N, settings.lags))
    shape = settings.sieve_draws, T + sieve_bootstrap.BURN_IN
    periods = rng.integers(sieve.residuals.shape[1], size=shape)

    def null(panels: Array, stage: slice) -> Array:
        some = sieve.only(series_of(panels, N))
        (changes,) = some.series(some.residuals[:, periods[stage].T].swapaxes(1, 2))
        walks = cumulate(changes).reshape(-1, T, len(panels), N).swapaxes(1, 2)
        return _sieve_statistics(walks, settings).transpose(1, 2, 0)

    rejects = rejections(sample, in_pieces(null, T * N), settings.sieve_draws)
    return _bootstrap_outcomes(_SIEVE_KEYS, sample, rejects)


def _bootstrap_outcomes(keys: Iterable[str], sample: Array, rejects: Array) -> Outcomes:
    return {f"bootstrap {key}": (-sample[:, k], rejects[:, k]) for k, key in enumerate(keys)}


def _unit_root_tests(rng: np.random.Generator, y: Array, settings: Settings) -> Outcomes:
    T, N = y.shape[-2:]
    trend, lags = settings.trend, settings.lags
    cips = classical.cross_section_adf(y, trend, lags).mean(axis=-1)
    out = _familiar(y, trend, LagRule(lags))
    out |= {"CIPS": (-cips, cips < cips_critical(T, N, trend, lags))}
    out |= {key: _normal(-t) for key, t in pooled_statistics(y, trend, lags).items()}
    return out | _sieve_tests(rng, y, settings)


def _stationarity_tests(rng: np.random.Generator, y: Array, settings: Settings) -> Outcomes:
    bandwidths = {"Hadri, no lags": 0, "Hadri, Bartlett": long_bandwidth(y.shape[-2])}
    hadri = {
        k: classical.hadri_statistic(classical.unit_hadri(y, settings.trend, b), settings.trend)
        for k, b in bandwidths.items()
    }
    values = hadri | harris_leybourne_mccabe.statistics(y, "differences", settings.trend)
    return {key: _normal(z) for key, z in values.items() if key != "factors"}


def _cointegration_tests(
    rng: np.random.Generator, data: tuple[Array, Array], settings: Settings
) -> Outcomes:
    y, x = data
    T, N = y.shape[-2:]
    sums = westerlund.unit_sums(y, x)
    fit = dickey_fuller(sums.residuals, "n", LagRule(settings.lags))
    raw = pedroni.semiparametric_statistics(sums) | pedroni.parametric_statistics(sums, fit)
    values = pedroni.standardise(raw, N, pedroni_moments("c", 1))
    out = {key: _normal(z if key == "Zv_panel" else -z) for key, z in values.items()}
    contrast = dh.durbin_hausman_statistics(
        dh.differenced_residuals(y, [x]), FactorRule(5), short_bandwidth(T)
    )
    for key, z in contrast.statistics.items():
        critical = [_durbin_hausman_critical(T, N, int(k))[key] for k in contrast.factor_count]
        out |= {key: _normal(z), f"{key}, simulated": (z, z > critical)}
    return out | _block_tests(rng, sums.residuals, x, fit.t_ratio, settings)


def _block_tests(
    rng: np.random.Generator, residuals: Array, x: Array, t_ratios: Array, settings: Settings
) -> Outcomes:
    summaries, T = bootstrap.summarise(t_ratios), x.shape[-2]
    sample = np.column_stack(list(summaries.values()))
    if not settings.resample:
        return _bootstrap_outcomes(summaries, sample, np.zeros(sample.shape, dtype=bool))
    shocks, bases = bootstrap.innovations(residuals, True), bootstrap.regression_bases([x], "c")
    draws, length = settings.block_draws, bootstrap.block_length_rule(T)
    indices = [bootstrap.stationary_indices(rng, T - 1, draws, length) for _ in x]

    def null(panels: Array, stage: slice) -> Array:
        rule = LagRule(settings.lags)
        units = [
            bootstrap.bootstrap_statistics(shocks[r], bases[r], indices[r][:, stage], rule)[0]
            for r in panels
        ]
        return np.stack(list(bootstrap.summarise(np.array(units)).values()), axis=1)

    return _bootstrap_outcomes(summaries, sample, rejections(sample, null, draws))


TESTS: dict[str, Callable[..., Outcomes]] = {
    "unit root": _unit_root_tests,
    "stationarity": _stationarity_tests,
    "cointegration": _cointegration_tests,
}
