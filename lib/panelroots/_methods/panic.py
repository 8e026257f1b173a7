"""Bai and Ng's PANIC: unit root tests of a panel's common and idiosyncratic parts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._numerics.arrays import Array, dot
from .._numerics.classical import standardised_fisher
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.factors import FactorRule
from .._numerics.null_model import Null, fit_null
from .._numerics.panic import changes_net_of_drift, decompose, most_variable, trend_count_statistic
from .._numerics.regression import NEGLIGIBLE
from .._numerics.wild_bootstrap import default_lags
from .._panels.arguments import Panel
from .._panels.checked import check_panel
from .._panels.messages import option
from . import cautions, options
from .cautions import Caution
from .null_moments import part_pvalues, trend_count_null
from .progress import showing_progress
from .result import Result, Statistic, check_level, normal, normal_pvalue, share_as_extreme
from .simulated import Simulation, joined_draws, judged

_MAX_FACTORS = 5
_ONE_LAG = Null(True, lags=1)  # a few series need no more, and more would cost power


@showing_progress("panic")
def panic(
    y: Panel,
    *,
    trend: str = "c",
    n_factors: int | None = None,
    max_factors: int = _MAX_FACTORS,
    lags: int | str | None = None,
    max_lags: int | None = None,
    standardize: bool = False,
    level: float = 0.05,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Bai and Ng's tests of whether unit roots are common to the panel, or the units' own.

    In the model :math:`y_{it} = d_{it} + \lambda_i' F_t + e_{it}`, the factors are estimated by
    principal components of the changes, and both parts are cumulated back to levels. With
    :math:`p_i` the p-value of the ADF test of :math:`\hat e_{it}`,

    .. math:: P_e = \Big({-2}\sum_i \log p_i - 2N\Big) \Big/ \sqrt{4N}.

    One factor gets an ADF test. Several get the :math:`MQ_f` test that all are trends; while it
    rejects, it is repeated with one trend fewer. The units' and the factors' p-values are simulated
    for this T, trend and lag rule. A series is stationary only if both of its parts are.

    Parameters
    ----------
    y : panel
    trend : {"c", "ct"}
    n_factors : int, optional
        By default chosen by Bai and Ng's first criterion, which may choose none.
    max_factors : int
        The default shrinks to N - 2 in a narrow panel.
    lags, max_lags
        Of the ADF tests, as in :func:`robust_unit_root`. The VAR of :math:`MQ_f` gets half as many
        lags, rounded up, as far as the sample allows.
    standardize : bool
        Scale each unit's changes to unit variance before the factors are estimated.
    level : float
        Of the tests that count the trends.
    draws, seed
        As in :func:`durbin_hausman`. The textbook p-values of the factors are from random walks.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Key ``idiosyncratic`` is :math:`P_e`, right tail. Key ``factor``, left tail, tests that
        every factor is a trend, and is absent if there is no factor. ``settings`` has
        ``n_factors`` and ``n_trends``. ``units`` has each ``ADF``, its textbook ``pvalue``,
        the ``common_share`` of the variance of its changes, and loadings. ``series`` has the
        ``factors``, the ``idiosyncratic`` parts, and the ``trend_tests`` by the number of trends
        under the null.

    Examples
    --------
    >>> import panelroots as pr
    >>> result = pr.panic(pr.load_panel("parity")["log_real_rate"], n_factors=1, lags=2)
    >>> round(result["factor"].statistic, 2), result.settings["n_trends"]
    (-1.77, 1)
    """
    panel = check_panel(y, sample=sample)
    panel.require_units(3, "to tell common parts from the units' own")
    terms = options.trend_terms(trend, ("c", "ct"))
    options.flags(standardize=standardize)
    options.check_max_lags(max_lags)
    check_level(level)
    terms += 1  # cumulating loses the first period
    lags = options.usual_lags(panel.T, terms) if lags is None else lags
    rule = options.lag_rule(panel, lags, max_lags, terms)
    # The VAR of the factors needs twice as many periods as it has variables.
    factor_rule = options.factor_rule(panel, panel.T // 2, n_factors, max_factors, _MAX_FACTORS)
    changes = changes_net_of_drift(panel.y, trend)
    scales = changes.std(axis=0) if standardize else np.ones(panel.N)
    changes = changes / scales
    parts = decompose(changes, factor_rule)
    count, total = int(parts.factor_count), dot(changes, changes)
    if count:
        panel.require_comparable_scales(changes)
    own = np.diff(parts.idiosyncratic, axis=0, prepend=0)
    own_share = dot(own, own) / total
    fit = dickey_fuller(parts.idiosyncratic, "n", rule)
    panel.require_finite(np.where(own_share > NEGLIGIBLE, fit.t_ratio, np.nan))
    pvalues = part_pvalues(fit.t_ratio, panel.T, trend, rule)
    again = factor_rule.for_draws(changes) if draws else factor_rule

    def drawn(y: Array) -> dict[str, Array]:
        left = decompose(changes_net_of_drift(y, trend), again).idiosyncratic
        return {"idiosyncratic": _pooled_own_parts(left, trend, rule)}

    simulation, scaled = Simulation(draws, seed), replace(panel, y=panel.y / scales)
    limits = {"idiosyncratic": normal(standardised_fisher(np.log(pvalues)), "right")}
    statistics = simulation.of_panels(limits, scaled, Null(True, factors=count), drawn)
    steps: dict[int, Statistic] = {}

    def factor_pvalue(trends: int) -> float:
        steps[trends] = _trend_test(parts.factors, trends, trend, rule, simulation)
        return steps[trends].pvalue

    trends = int(_count_trends(count, factor_pvalue, level))
    settings, limit = options.factor_report(factor_rule, count)
    warnings = list(limit)
    if count:
        statistics["factor"] = steps[count]
    else:
        why = "none was found" if factor_rule.select else "n_factors is 0"
        text = (
            f"factor is not tested, because {why}. To impose one, set {option('n_factors')} to 1."
        )
        warnings.append(Caution.of("no factor", text, ()))
    unaffected = ["scale"] * (standardize or not count)
    warnings += cautions.found(
        "panic", panel, trend, own=parts.idiosyncratic, unaffected=unaffected
    )
    numbers = list(range(1, count + 1))
    units = {"ADF": fit.t_ratio, "pvalue": pvalues, "lags": fit.lags, "common_share": 1 - own_share}
    units |= {f"loading_{k}": scales * parts.loadings[:, k - 1] for k in numbers}
    table = [(step.statistic, step.pvalue) for step in steps.values()]
    return Result(
        "Unit roots in common and idiosyncratic parts (Bai and Ng)",
        "all own parts have unit roots (idiosyncratic); all factors are trends (factor)",
        "some own parts are stationary; some mix of the factors is",
        panel.sample,
        statistics,
        {"trend": trend, **options.lag_settings(rule), **settings, "n_trends": trends}
        | {"level": level, "standardize": bool(standardize), **simulation.settings},
        panel.unit_table(units),
        tuple(warnings),
        {
            "factors": panel.wide_table(parts.factors, list(numbers)),
            "idiosyncratic": panel.wide_table(scales * parts.idiosyncratic),
            "trend_tests": pd.DataFrame(
                table, pd.Index(list(steps), name="trends"), ["statistic", "pvalue"]
            ),
        },
    )


class Findings(NamedTuple):
    """For each of several panels."""

    own_parts_rejected: Array
    n_factors: Array
    n_trends: Array


def textbook_findings(y: Array, trend: str, rule: LagRule, level: float = 0.05) -> Findings:
    """What `panic` finds with ``draws=0``, in each of the panels (panels, T, N)."""
    parts = decompose(changes_net_of_drift(y, trend), FactorRule(_MAX_FACTORS))
    pooled = _pooled_own_parts(parts.idiosyncratic, trend, rule)
    trends = np.zeros_like(parts.factor_count)
    for count in set(parts.factor_count.tolist()):
        these = parts.factor_count == count
        pvalue = partial(_trend_pvalue, parts.factors[these, :, :count], trend=trend, rule=rule)
        trends[these] = _count_trends(count, pvalue, level)
    return Findings(normal_pvalue(pooled, "right") <= level, parts.factor_count, trends)


def _pooled_own_parts(own: Array, trend: str, rule: LagRule) -> Array:
    t_ratios = dickey_fuller(own, "n", rule).t_ratio
    return standardised_fisher(np.log(part_pvalues(t_ratios, own.shape[-2] + 1, trend, rule)))


def _count_trends(factors: int, pvalue: Callable[[int], Array | float], level: float) -> Array:
    """Take all the factors for trends, and then one fewer for as long as the test rejects."""
    trends = np.asarray(factors)
    for m in range(factors, 0, -1):
        if (undecided := trends == m).any():
            trends = trends - (undecided & (pvalue(m) <= level))
    return trends


def _filter_lags(T: int, factors: int, rule: LagRule) -> int:
    """Fewer than an ADF test's, since each lag of a VAR has a coefficient for every factor."""
    lags = min(rule.lags, default_lags(T)) if rule.criterion else rule.lags
    return min((lags + 1) // 2, T // (4 * factors))


def _trend_statistic(series: Array, count: int, trends: int, trend: str, rule: LagRule) -> Array:
    """ADF if the panel has a `count` of one factor, and otherwise MQ_f."""
    if count == 1:
        return dickey_fuller(series, trend, rule).t_ratio[..., 0]
    lags = _filter_lags(series.shape[-2] + 1, count, rule)
    try:
        return trend_count_statistic(series, trends, trend, lags)
    except np.linalg.LinAlgError:
        return np.full(series.shape[:-2], np.nan)  # which is refused as an exact fit


def _trend_pvalue(factors: Array, trends: int, trend: str, rule: LagRule) -> Array:
    """The textbook's, for the null that there are so many `trends` among the factors."""
    rows, count = factors.shape[-2:]
    value = _trend_statistic(factors, count, trends, trend, rule)
    if count == 1:
        return part_pvalues(value, rows + 1, trend, rule, trend)
    null = trend_count_null(rows, trends, trend, _filter_lags(rows + 1, count, rule))
    return share_as_extreme(value, null[:, None] if np.ndim(value) else null, "left")


def _trend_test(
    factors: Array, trends: int, trend: str, rule: LagRule, simulation: Simulation
) -> Statistic:
    def statistic(series: Array) -> Array:
        return _trend_statistic(series, factors.shape[1], trends, trend, rule)

    pvalue = float(_trend_pvalue(factors, trends, trend, rule))
    step = {"factor": Statistic(float(statistic(factors)), pvalue, "left", pvalue)}
    if simulation.draws:
        model = fit_null(simulation.rng, most_variable(factors, trends, trend), [], _ONE_LAG)
        batches = model.independent(simulation.rng, simulation.draws)
        step = judged(step, joined_draws({"factor": statistic(f)} for f in batches))
    return step["factor"]
