"""The library's tests on a batch of panels at once, with the p-values that their authors gave."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy.special import chdtri, ndtri

from .._methods.bootstrap_unit_root import TAILS
from .._methods.classical import choi_statistics, fisher_statistic, llc_statistic, llc_variances
from .._methods.error_correction import error_correction_lags
from .._methods.kao import kao_statistics
from .._methods.null_moments import ips_statistic, tabulated_moments
from .._methods.options import default_max_lags
from .._methods.panic import textbook_findings
from .._methods.pedroni import pedroni_statistics
from .._methods.variance_ratio import variance_ratio_statistics
from .._numerics import breitung, classical, error_correction, pedroni, sieve_bootstrap
from .._numerics import herwartz_maxand_walle as hmw
from .._numerics import stationary_bootstrap as bootstrap
from .._numerics.arrays import Array, difference, to_lanes
from .._numerics.dickey_fuller import DickeyFuller, LagRule, dickey_fuller
from .._numerics.lag_choice import careful_lags
from .._numerics.long_run_variance import long_bandwidth, short_bandwidth
from .._numerics.pooled import pooled_statistics
from .._numerics.recursions import cumulate
from .._numerics.spans import spans
from .._numerics.variance_ratio import scaled_sums
from . import harris_leybourne_mccabe, westerlund
from ._batches import Draws
from ._sequential import in_pieces, rejections, series_of
from .westerlund_program import rejecting_on_the_right

LOWER = float(ndtri(0.05))
# A test's evidence against its null, larger being stronger, and whether it rejects at 5%.
Outcomes = dict[str, tuple[Array, Array]]


def on_the_left(values: Mapping[str, Array]) -> Draws:
    """The decisions at 5% of statistics that are standard normal under the null."""
    return {key: z < LOWER for key, z in values.items()}


def _on_the_right(values: Mapping[str, Array]) -> Draws:
    return {key: z > -LOWER for key, z in values.items()}


def unit_root_decisions(
    rng: np.random.Generator, y: Array, trend: str, lags: int, draws: int
) -> Draws:
    """Harris-Tzavalis has no lags, and HMW and those marked BIC choose theirs, as by default."""
    T, rule = y.shape[-2], LagRule(lags)
    adf, by_bic = (dickey_fuller(y, trend, r) for r in (rule, LagRule(default_max_lags(T), "bic")))
    variances, parts = llc_variances(y, trend), textbook_findings(y, trend, rule)
    out = {key: rejects for key, (_, rejects) in _familiar(adf, variances, T, trend).items()}
    out["CIPS"] = cips_rejects(y, trend, lags)
    out |= on_the_left(pooled_statistics(y, trend, lags))
    out |= sieve_decisions(rng, y, trend, lags, draws)
    for key, (_, rejects) in _familiar(by_bic, variances, T, trend).items():
        out[f"{key}, BIC"] = rejects
    values = {
        "Choi Z": choi_statistics(adf, trend)["Z"],
        "Breitung": breitung_statistic(y, trend, lags),
        "HT": harris_tzavalis_statistic(y, trend, T - 1),
        "HMW": default_hmw(y),
    }
    return out | on_the_left(values) | {"PANIC": parts.own_parts_rejected & (parts.n_trends == 0)}


def stationarity_decisions(y: Array, trend: str) -> Draws:
    bandwidths = {"Hadri, no lags": 0, "Hadri, Bartlett": long_bandwidth(y.shape[-2])}
    values = {
        key: classical.hadri_statistic(classical.unit_hadri(y, trend, bandwidth), trend)
        for key, bandwidth in bandwidths.items()
    }
    values |= harris_leybourne_mccabe.statistics(y, "differences", trend)
    del values["factors"]
    return _on_the_right(values)


def cointegration_decisions(
    rng: np.random.Generator, y: Array, x: Array, lags: int, draws: int
) -> Draws:
    """Kao's tests have Stata's long-run variance, and the others their default options."""
    T, N = y.shape[-2:]
    sums = pedroni.unit_sums(y, [x], "c", short_bandwidth(T))
    adf = dickey_fuller(sums.residuals, "n", LagRule(lags))
    out = _on_the_right(rejecting_on_the_right(pedroni_statistics(sums, adf)))
    contrast = westerlund.durbin_hausman_fit(y, [x])
    for key, z in contrast.statistics.items():
        critical = [_durbin_hausman_critical(T, N, int(k))[key] for k in contrast.factor_count]
        out |= _on_the_right({key: z}) | {f"{key}, simulated": z > critical}
    out |= block_decisions(rng, sums.residuals, x, adf.t_ratio, lags, draws)
    pooled, _ = kao_statistics(y, [x], 1, "auto", "residuals")
    out |= on_the_left({f"Kao {key}": pooled[key] for key in ("DF_t_star", "ADF")})
    out |= on_the_left(variance_ratio_statistics(*scaled_sums(sums.residuals)))
    # The fewest draws that give a 5% test, because each is a large regression.
    return out | error_correction_decisions(rng, y, x, error_correction_lags(T, 1), 19)


def familiar_tests(y: Array, lags: int = 0) -> Outcomes:
    """Levin-Lin-Chu, Im-Pesaran-Shin and Maddala-Wu with a constant: (evidence, rejects).

    The first is `levin_lin_chu(long_run="null")`.
    """
    return _familiar(dickey_fuller(y, "c", LagRule(lags)), llc_variances(y, "c"), y.shape[-2], "c")


def _familiar(adf: DickeyFuller, variances: Array, T: int, trend: str) -> Outcomes:
    normal = {"LLC": llc_statistic(adf, variances, T, trend), "IPS": ips_statistic(adf, trend)}
    fisher = fisher_statistic(adf, trend)
    out = {key: (-z, z < LOWER) for key, z in normal.items()}
    return out | {"MW": (fisher, fisher > chdtri(2 * variances.shape[-1], 0.05))}


def cips_rejects(y: Array, trend: str, lags: int) -> Array:
    """By a critical value from more draws than the library's textbook p-value has."""
    cips = classical.cross_section_adf(y, trend, lags).mean(axis=-1)
    return cips < _cips_critical(*y.shape[-2:], trend, lags)


@lru_cache
def _cips_critical(T: int, N: int, trend: str, lags: int) -> float:
    null = classical.cips_null(np.random.default_rng(0), 4000, T, N, trend, lags)
    return float(np.quantile(null, 0.05))


@lru_cache
def _durbin_hausman_critical(T: int, N: int, factors: int) -> dict[str, float]:
    null = westerlund.gaussian_reference(np.random.default_rng(0), 2000, T, N, factors)
    return {key: np.quantile(values, 0.95) for key, values in null.items()}


def breitung_statistic(y: Array, trend: str, lags: int) -> Array:
    sums = breitung.weighted_sums(*breitung.breitung_terms(y, trend, lags))
    return breitung.breitung_statistic(*sums)


def harris_tzavalis_statistic(y: Array, trend: str, periods: int) -> Array:
    root = breitung.within_root(*breitung.within_sums(y, trend))
    return breitung.harris_tzavalis_statistic(root, y.shape[-1], periods, trend)


def default_hmw(y: Array) -> Array:
    lags, values = careful_lags(y, default_max_lags(y.shape[-2])), np.empty(len(y))
    # A panel's longest lag decides which periods it keeps.
    for most in set(lags.max(axis=1).tolist()):
        these = lags.max(axis=1) == most
        values[these] = hmw.hmw_statistic(hmw.detrended_shocks(y[these], lags[these]))
    return values


def sieve_decisions(rng: np.random.Generator, y: Array, trend: str, lags: int, draws: int) -> Draws:
    """All the panels are resampled at the same periods."""
    size, T, N = y.shape

    def means(levels: Array) -> Array:
        """The four statistics along the last axis, signed to reject on the left."""
        units, _ = sieve_bootstrap.forward_and_reverse(levels, trend, LagRule(lags))
        signed = (units[key] if tail == "left" else -units[key] for key, tail in TAILS.items())
        return np.stack([values.mean(axis=-1) for values in signed], axis=-1)

    # Each unit has its own sieve, so the panels can be fitted and resampled side by side.
    sieve = sieve_bootstrap.fit_sieve([to_lanes(difference(y))], np.full(size * N, lags))
    periods = rng.integers(sieve.residuals.shape[1], size=(draws, T + sieve_bootstrap.BURN_IN))

    def null(panels: Array, stage: slice) -> Array:
        some = sieve.only(series_of(panels, N))
        (changes,) = some.series(some.residuals[:, periods[stage].T].swapaxes(1, 2))
        walks = cumulate(changes).reshape(-1, T, len(panels), N).swapaxes(1, 2)
        return means(walks).transpose(1, 2, 0)

    rejects = rejections(means(y), in_pieces(null, T * N), draws)
    return {f"bootstrap {key}": column for key, column in zip(TAILS, rejects.T, strict=True)}


def block_decisions(
    rng: np.random.Generator, residuals: Array, x: Array, t_ratios: Array, lags: int, draws: int
) -> Draws:
    summaries, T, rule = bootstrap.summarise(t_ratios), x.shape[-2], LagRule(lags)
    shocks, bases = bootstrap.innovations(residuals, True), bootstrap.regression_bases([x], "c")
    length = bootstrap.block_length_rule(T)
    indices = [bootstrap.stationary_indices(rng, T - 1, draws, length) for _ in x]

    def null(panels: Array, stage: slice) -> Array:
        units = [
            bootstrap.bootstrap_statistics(shocks[r], bases[r], indices[r][:, stage], rule)[0]
            for r in panels
        ]
        return np.stack(list(bootstrap.summarise(np.array(units)).values()), axis=1)

    rejects = rejections(np.column_stack(list(summaries.values())), null, draws)
    return {f"bootstrap {key}": column for key, column in zip(summaries, rejects.T, strict=True)}


def error_correction_statistics(
    y: Array, x: Array, lags: int
) -> tuple[dict[str, Array], error_correction.UnitFits]:
    """Standardised, with a constant and no leads; and the units' regressions."""
    model = error_correction.Model("c", range(lags, lags + 1), range(1), 2)
    whole = spans(y[(0,) * (y.ndim - 2)])
    raw, fit = error_correction.error_correction_statistics(y, [x], model, whole)
    moments = tabulated_moments("error_correction", "c", 1)
    return error_correction.standardise(raw, y.shape[-1], moments), fit


def error_correction_decisions(
    rng: np.random.Generator, y: Array, x: Array, lags: int, draws: int
) -> Draws:
    size, T, N = y.shape
    values, fit = error_correction_statistics(y, x, lags)
    walks = error_correction.fit_null(y, [x], fit.lags, fit.leads, wild=True)
    signs = rng.choice([-1.0, 1.0], (size, draws, T - 1)).T

    def null(panels: Array, stage: slice) -> Array:
        some = walks.only(series_of(panels, N))
        drawn = some.innovations[:, :, None] * signs[:, stage, panels].repeat(N, axis=-1)
        new_y, new_x = (v.reshape(-1, T, len(panels), N).swapaxes(1, 2) for v in some.levels(drawn))
        statistics, _ = error_correction_statistics(new_y, new_x, lags)
        return np.transpose(list(statistics.values()), (2, 0, 1))

    sample = np.column_stack(list(values.values()))
    rejects = rejections(sample, in_pieces(null, T * N, error_correction.BATCH_CELLS), draws)
    out = on_the_left({f"{key}, normal": values[key] for key in ("Gt", "Pa")})
    return out | {f"{key}, bootstrap": rejects[:, k] for k, key in enumerate(values)}
