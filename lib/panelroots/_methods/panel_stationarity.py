"""The panel stationarity tests of Harris, Leybourne and McCabe."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._numerics import stationarity
from .._numerics.arrays import Array, difference
from .._numerics.factors import FactorRule, principal_components
from .._numerics.null_model import Null, clear_factors, fit_null
from .._numerics.regression import project_out
from .._numerics.unit_deterministics import s_factor_by_unit, unit_terms
from .._panels.arguments import Panel
from .._panels.checked import ONE_SCALE, CheckedPanel, check_panel, is_rounding_noise
from .._panels.messages import option
from . import cautions, options
from .cautions import Caution
from .deterministic_terms import deterministic_bases
from .null_moments import kpss_constants, power_against_walks, trend_kpss_constants
from .progress import showing_progress
from .result import Result, normal, normal_pvalue
from .simulated import Simulation, joined_draws, judged

_MAX_FACTORS = 6
# Beyond this, S detects even one random walk more often than not.
_LONG = 400
_NO_KPSS = (
    "KPSS is not defined when the units have different deterministic terms, because its "
    "constants would differ by unit and do not exist for the factors."
)


@showing_progress("panel_stationarity")
def panel_stationarity(
    y: Panel,
    *,
    trend: str = "c",
    deterministic: Any = None,
    n_factors: int | None = None,
    max_factors: int = _MAX_FACTORS,
    criterion: str = "differences",
    standardize: bool = False,
    lag: int | None = None,
    bandwidth: int | None = None,
    window: str = "qs",
    bias_correction: bool = True,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Tests of the null that every unit is stationary, under any cross-sectional dependence.

    For standardised residuals :math:`\tilde z_{it}` and
    :math:`a_t = \sum_i \tilde z_{it}\tilde z_{i,t-k}`,

    .. math:: S = \frac{\sum_{t>k} a_t + \sum_i \tilde c_i}{\sqrt{T-k}\;\hat\omega\{a_t\}},

    where :math:`\tilde c_i` offsets the bias from estimating the deterministic terms. ``S_F`` is
    :math:`S` on the estimated factors and idiosyncratic parts together. ``KPSS`` pools their KPSS
    statistics, with constants simulated for this T; it needs the factor model to be right.

    Parameters
    ----------
    y : panel, or a single series
    trend : {"n", "c", "ct"}
    deterministic : optional
        Further regressors. Shared by all units: an array of T rows, or a Series or DataFrame
        indexed by period. By unit: a dict from unit to those (a unit left out has none), or a
        Series or DataFrame indexed by (unit, time). Redundant columns are harmless.
    n_factors : int, optional
        By default chosen by Bai and Ng's criterion.
    max_factors : int
        The default shrinks to N - 2 in a narrow panel.
    criterion : {"differences", "levels"}
        The residuals whose variance enters the criterion. The paper's equation (13) has levels;
        differences are stationary under the alternative too.
    standardize : bool
        Scale each series to unit variance before the factors are estimated.
    lag, bandwidth : int, optional
        By default :math:`k = \lceil\sqrt{3T}\rceil` and :math:`l = \lceil 12(T/100)^{1/4}\rceil`.
    window : {"qs", "parzen"}
        The kernel of ``KPSS``.
    bias_correction : bool
        False leaves :math:`\tilde c_i` out of ``S``, to show what it does.
    draws, seed
        As in :func:`hadri`. The draws have the sample's clear factors, with its loadings. The
        paper's p-values are the normal ones of ``draws=0``.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Keys ``S``, ``S_F`` and ``KPSS``, rejecting on the right. ``KPSS`` is absent, with a
        warning, when deterministic terms differ by unit. ``units`` has each series' own ``S``,
        with its normal p-value.

    Examples
    --------
    >>> import panelroots as pr
    >>> result = pr.panel_stationarity(pr.load_panel("parity")["log_real_rate"], n_factors=2)
    >>> result.settings["lag"], result.settings["bandwidth"]
    (18, 13)
    """
    panel = check_panel(y, sample=sample)
    options.trend_terms(trend)
    options.choice("window", window, stationarity.KPSS_WINDOWS)
    options.flags(standardize=standardize, bias_correction=bias_correction)
    bases = deterministic_bases(panel, trend, deterministic)
    terms = max(basis.shape[1] for basis in bases)
    tuning = _tuning(panel, lag, bandwidth, terms)
    rows = panel.T - max(terms, 1)
    rule = options.factor_rule(panel, rows, n_factors, max_factors, _MAX_FACTORS)
    options.choice("criterion", criterion, ("differences", "levels"))
    rule = rule._replace(in_levels=criterion == "levels")
    values = panel.y / panel.y.std(axis=0) if standardize else panel.y
    shared = len(bases) == 1
    residuals = _detrended(bases, values)
    panel.refuse(
        is_rounding_noise(residuals, values),
        f"the deterministic terms fit {panel.names[0]} exactly",
        "Use fewer of them",
    )
    groups = unit_terms(values, bases * panel.N if shared else bases, tuning)
    stacked = stationarity.Terms(*map(np.stack, zip(*groups, strict=True)))
    units = stationarity.studentise([stacked], tuning.bandwidth, corrected=bias_correction)
    panel.require_finite(units)
    statistics = {"S": stationarity.studentise(groups, tuning.bandwidth, corrected=bias_correction)}
    settings = {"trend": trend, "deterministic_terms": terms, "standardize": bool(standardize)}
    settings |= {**tuning._asdict(), "bias_correction": bool(bias_correction)}
    if shared:
        parts = stationarity.components(values, bases[0], rule)
        idiosyncratic, factors = np.hsplit(parts.series, [parts.N])
        if deterministic is None:
            constants = trend_kpss_constants(panel.T - 1, trend, tuning.bandwidth, window)
        else:
            constants = kpss_constants(parts.basis, tuning.bandwidth, window)
        statistics["S_F"] = stationarity.s_factor_statistic(parts, tuning)
        statistics["KPSS"] = stationarity.pooled_kpss(parts, tuning.bandwidth, window, constants)
        settings |= {"window": window, "c1": round(constants[0], 4), "c2": round(constants[1], 4)}
    else:
        statistics["S_F"], factors, idiosyncratic = s_factor_by_unit(values, bases, rule, tuning)
    if factors.shape[1]:
        panel.require_comparable_scales(residuals)
    panel.refuse(
        stationarity.explained_exactly(idiosyncratic, residuals),
        f"the factors explain {panel.names[0]} exactly",
        f"Look for units that copy one another, or lower {option('n_factors')}. {ONE_SCALE}",
    )
    chosen, warnings = options.factor_report(rule, factors.shape[1], ("S_F", "KPSS"))
    warnings += () if shared else (Caution.of("no KPSS", _NO_KPSS, ()),)
    again = rule.for_draws(difference(residuals)) if draws else rule

    def drawn(own: Array, y: Array) -> dict[str, Array]:
        if shared:
            parts = stationarity.components(y, bases[0], again)
            return {
                "S": stationarity.s_statistic(y, bases[0], tuning, corrected=bias_correction),
                "S_F": stationarity.s_factor_statistic(parts, tuning),
                "KPSS": stationarity.pooled_kpss(parts, tuning.bandwidth, window, constants),
            }
        # S of the own parts stands in for S_F, whose stacked regression is too slow to repeat.
        whole, apart = (unit_terms(series, bases, tuning) for series in (y, own))
        return {
            "S": stationarity.studentise(whole, tuning.bandwidth, corrected=bias_correction),
            "S_F": stationarity.studentise(apart, tuning.bandwidth),
        }

    simulation = Simulation(draws, seed)
    results = {key: normal(value, "right") for key, value in statistics.items()}
    if simulation.draws:
        null = Null.of_stationarity(trend, panel.T)
        if deterministic is not None:
            null = null._replace(detrended=partial(_detrended, bases))
        panels = _null_panels(simulation, residuals, null, factors.shape[1])
        results = judged(results, joined_draws(drawn(*batch) for batch in panels))
    unaffected = ["drift"] * (deterministic is not None)  # further terms may take it up
    unaffected += ["scale"] * (standardize or not factors.shape[1])
    warnings += tuple(
        cautions.found("panel_stationarity", panel, trend, own=idiosyncratic, unaffected=unaffected)
    )
    warnings += _little_power(panel, trend, tuning)
    return Result(
        "Panel stationarity tests (Harris, Leybourne and McCabe)",
        "every unit is stationary",
        "at least one unit has a unit root",
        panel.sample,
        results,
        settings | chosen | ({"criterion": criterion} if rule.select else {}) | simulation.settings,
        panel.unit_table({"S": units, "pvalue": normal_pvalue(units, "right")}),
        warnings,
        {
            "residuals": panel.wide_table(residuals),
            "factors": panel.wide_table(factors, list(range(1, factors.shape[1] + 1))),
            "idiosyncratic": panel.wide_table(idiosyncratic),
        },
    )


def _detrended(bases: Sequence[Array], y: Array) -> Array:
    """Series beyond the units, which are factors, have no terms of their own."""
    if len(bases) == 1:
        return project_out(y, bases[0])
    own = [project_out(y[..., [i]], basis) for i, basis in enumerate(bases)]
    return np.concatenate([*own, y[..., len(bases) :]], axis=-1)


def _null_panels(
    simulation: Simulation, residuals: Array, null: Null, most: int
) -> Iterator[tuple[Array, Array]]:
    """Batches of the own parts and of their sum with the factors, all stationary."""
    rule = FactorRule(clear_factors(residuals, most) if most else 0, select=False)
    found, N = principal_components(difference(residuals), rule), residuals.shape[1]
    # A component's sign is arbitrary, and must not decide what a seed draws.
    found = found._replace(directions=found.directions * np.copysign(1, found.directions.sum(0)))
    model = fit_null(simulation.rng, found.components(residuals), [], null)
    for parts in model.independent(simulation.rng, simulation.draws):
        yield parts[..., :N], parts[..., :N] + parts[..., N:] @ found.directions.T


def _little_power(panel: CheckedPanel, trend: str, tuning: stationarity.Tuning) -> tuple[str, ...]:
    if panel.T > _LONG or (power := power_against_walks(panel.T, panel.N, trend, tuning)) >= 0.5:
        return ()
    text = (
        f"This test has little power in so short a sample: at N = {panel.N} and T = {panel.T}, S "
        f"detects a panel of independent random walks {power:.0%} of the time at the 5% level. "
        "Not rejecting says little."
    )
    return (Caution.of("little power", text),)


def _tuning(
    panel: CheckedPanel, lag: int | None, bandwidth: int | None, terms: int
) -> stationarity.Tuning:
    def tuning_for(T: int) -> stationarity.Tuning:
        default = stationarity.Tuning.for_length(T)
        return stationarity.Tuning(
            default.lag if lag is None else options.whole_number("lag", lag, 1),
            default.bandwidth
            if bandwidth is None
            else options.whole_number("bandwidth", bandwidth, 1),
        )

    needed = panel.T
    while needed < (required := sum(tuning_for(needed)) + terms + 2):
        needed = required
    panel.require_periods(needed, "for the lag and bandwidth", "lower them in Python")
    return tuning_for(panel.T)
