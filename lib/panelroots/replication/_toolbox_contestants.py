"""The contest's further entrants: the tests of the toolbox chapter, on a batch of panels."""

import numpy as np
from scipy.special import ndtri

from .._methods.error_correction import error_correction_lags
from .._methods.null_moments import part_pvalues, trend_count_null
from .._methods.options import default_max_lags
from .._methods.panic import filter_lags
from .._numerics import breitung, classical, error_correction, kao, panic
from .._numerics import herwartz_maxand_walle as hmw
from .._numerics.arrays import Array
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.factors import FactorRule
from .._numerics.lag_choice import careful_lags
from .._numerics.regression import levels_residuals
from .._numerics.spans import spans
from .._numerics.variance_ratio import scaled_sums, standardise_means, variance_ratios
from .._panels.shipped import limit_moments
from ._batches import Draws
from ._sequential import in_pieces, rejections, series_of

_LOWER = ndtri(0.05)


def unit_root_decisions(y: Array, trend: str, lags: int) -> Draws:
    """Harris-Tzavalis has no lags, and HMW chooses its own, as they do by default."""
    T, N = y.shape[-2:]
    probits = classical.dickey_fuller_probits(dickey_fuller(y, trend, LagRule(lags)).t_ratio, trend)
    sums = breitung.weighted_sums(*breitung.breitung_terms(y, trend, lags))
    values = {
        "Choi Z": classical.choi_statistics(probits)["Z"],
        "Breitung": breitung.breitung_statistic(*sums),
        "HT": breitung.harris_tzavalis_statistic(
            breitung.within_root(*breitung.within_sums(y, trend)), N, T - 1, trend
        ),
        "HMW": default_hmw(y),
    }
    return {key: z < _LOWER for key, z in values.items()} | {"PANIC": _both_parts(y, trend, lags)}


def default_hmw(y: Array) -> Array:
    lags, values = careful_lags(y, default_max_lags(y.shape[-2])), np.empty(len(y))
    # A panel's longest lag decides which periods it keeps.
    for most in set(lags.max(axis=1).tolist()):
        these = lags.max(axis=1) == most
        values[these] = hmw.hmw_statistic(hmw.detrended_shocks(y[these], lags[these]))
    return values


def _both_parts(y: Array, trend: str, lags: int) -> Array:
    """Whether PANIC rejects unit roots in the units' own parts, and finds no common trend."""
    T, rule = y.shape[-2], LagRule(lags)
    parts = panic.decompose(panic.changes_net_of_drift(y, trend), FactorRule(5))
    t_ratios = dickey_fuller(parts.idiosyncratic, "n", rule).t_ratio
    pvalues = part_pvalues(t_ratios, T, trend, rule)
    stationary = classical.standardised_fisher(np.log(pvalues)) > -_LOWER
    for count in set(parts.factor_count.tolist()) - {0}:
        these = parts.factor_count == count
        factors = parts.factors[these, :, :count]
        if count == 1:
            t_ratio = dickey_fuller(factors, trend, rule).t_ratio[:, 0]
            stationary[these] &= part_pvalues(t_ratio, T, trend, rule, trend) <= 0.05
            continue
        order = filter_lags(T, count, rule)
        for m in range(1, count + 1):
            critical = np.quantile(trend_count_null(T - 1, m, trend, order), 0.05)
            stationary[these] &= panic.trend_count_statistic(factors, m, trend, order) < critical
    return stationary


def cointegration_decisions(rng: np.random.Generator, y: Array, x: Array, draws: int) -> Draws:
    """All with their default options."""
    T, N = y.shape[-2:]
    shocks = [kao.innovations(variable) for variable in (y, x)]
    ratio = kao.conditional_variance_ratio(shocks, kao.trace_bandwidths(shocks))
    pooled = kao.kao_statistics(kao.within_residuals(y, [x])[1], ratio, 1)
    values = {f"Kao {key}": pooled[key] for key in ("DF_t_star", "ADF")}
    ratios = variance_ratios(*scaled_sums(levels_residuals(y, [x], "c")))
    values |= standardise_means(ratios, N, limit_moments("variance_ratio", "c", 1))
    lags = error_correction_lags(T, 1)
    model = error_correction.Model("c", range(lags, lags + 1), range(1), 2)
    whole = spans(y[0])
    raw, fit = error_correction.error_correction_statistics(y, [x], model, whole)
    z = error_correction.standardise(raw, N, limit_moments("error_correction", "c", 1))
    values |= {f"{key}, normal": z[key] for key in ("Gt", "Pa")}
    out = {key: value < _LOWER for key, value in values.items()}
    walks = error_correction.fit_null(y, [x], fit.lags, fit.leads, wild=True)
    signs = rng.choice([-1.0, 1.0], (len(y), draws, T - 1)).T

    def null(panels: Array, stage: slice) -> Array:
        some = walks.only(series_of(panels, N))
        drawn = some.innovations[:, :, None] * signs[:, stage, panels].repeat(N, axis=-1)
        new_y, new_x = (v.reshape(-1, T, len(panels), N).swapaxes(1, 2) for v in some.levels(drawn))
        statistics, _ = error_correction.error_correction_statistics(new_y, [new_x], model, whole)
        return np.transpose(list(statistics.values()), (2, 0, 1))

    sample = np.column_stack(list(raw.values()))
    rejects = rejections(sample, in_pieces(null, T * N, error_correction.BATCH_CELLS), draws)
    return out | {f"{key}, bootstrap": column for key, column in zip(raw, rejects.T, strict=True)}
