"""Estimates of cointegrating slopes, and tests of a given value."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import stdtr, stdtrit

from .._numerics import biased_draws
from .._numerics.arrays import Array
from .._numerics.null_model import Null
from .._numerics.slopes import (
    Estimator,
    UnitSlopes,
    panel_slopes,
    poolability,
    slope_statistics,
    unit_slopes,
)
from .._numerics.span_regression import residuals
from .._panels.alignment import FEWEST_PERIODS
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel
from .._panels.messages import span_of
from . import cautions, options
from .common_effects import MEANS, common_effects_slopes
from .progress import showing_progress
from .result import Result, Statistic, chi_squared, normal, resampled
from .simulated import Simulation, unit_terms
from .slope_inference import NORMAL_REACH, margins, slope_draws, suffixes, unit_columns, with_margin


@showing_progress("cointegrating_slopes")
def cointegrating_slopes(
    y: Panel,
    x: Regressors,
    *,
    method: str = "fmols",
    slope: float | Sequence[float] = 0.0,
    trend: str = "c",
    lags: int = 2,
    leads: int = 2,
    bandwidth: int | str | None = None,
    draws: int = 999,
    sieve_lags: int | None = None,
    wild: bool = True,
    means: str = "chained",
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Cointegrating slopes by unit and for the panel, tested against ``slope``.

    With :math:`Q_i` the moments of unit :math:`i`'s regressors and :math:`t_i` its t-ratio,

    .. math::

        \hat\beta_{within} = \Big(\sum_i Q_i\Big)^{-1} \sum_i Q_i \hat\beta_i, \quad
        \hat\beta_{between} = \frac1N \sum_i \hat\beta_i, \quad
        t_{between} = \frac1{\sqrt N} \sum_i t_i.

    The textbook's standard errors scale :math:`Q_i^{-1}` by a long-run variance, as arch's do. They
    assume independent units, and ignore a bias that counts for more as N grows. The bootstrap
    allows for both. It keeps ``x``, and draws errors that have the sample's serial correlation and
    correlation with ``x``, from whole cross-sections of shocks. Its intervals reach further on the
    side away from the bias. All of this presumes cointegration, so test for that first. In a short
    sample with several regressors or persistent errors, prefer ``"dols"``, whose bias is the least.

    ``method="cce"`` is Pesaran's common correlated effects. Each unit's OLS regression gains the
    period means of ``y`` and ``x``, which absorb common factors, even trending ones. ``between`` is
    then the mean group estimator and ``within`` the pooled one. Their ``se`` come from the spread
    of the units' slopes, as in plm's ``pcce``. Their p-values and intervals are from Student's t
    with N - 1 degrees of freedom, extended by the bias that the bootstrap finds. ``poolability`` is
    ``Delta_adj`` of :func:`slope_homogeneity`.

    Parameters
    ----------
    y, x : panel
    method : {"ols", "dols", "fmols", "cce"}
    slope : float, or one for each regressor
        The value under the null.
    trend : {"n", "c", "ct"}
    lags, leads : int
        Of the changes in ``x``, for ``"dols"``.
    bandwidth : int or "auto", optional
        As in :func:`pedroni`. ``"auto"`` is chosen from the regression's residuals.
    draws : int
        0 gives the textbook's p-values, standard errors and intervals. It takes 39 to reject at 5%.
    sieve_lags : int, optional
        The order of the errors' autoregression; by default the integer part of 4 (T/100)^(1/3).
    wild : bool
        Keep the shocks in their periods and flip their signs, which allows for a changing variance.
        False resamples the periods.
    means : {"chained", "plain"}
        For ``"cce"`` with unequal spans. Chained means move by the mean change of the units that
        are present. Plain ones, as in plm, jump when a unit enters or leaves, which can bias the
        slopes badly if the units' levels differ.
    seed : int or None
    sample : {"strict", "common", "complete", "available", "largest"}
        With unequal spans, each unit is fitted on its own, and the bootstrap is always ``wild``.

    Returns
    -------
    Result
        Keys ``within`` and ``between`` (t-ratios, with the slope as ``estimate``, its ``se``, and
        its 95% interval as ``lower`` and ``upper``) and ``poolability`` (Wald, for equal slopes).
        The ``se``, interval and bootstrap p-value of ``between`` are of the mean slope, and at
        least those from the spread of the units' slopes.
        ``units`` has ``slope``, the textbook's ``se`` and ``t``, ``pvalue``,
        ``asymptotic_pvalue``, ``lower`` and ``upper``. Regressors after the first add a suffix, as
        in ``within:name``.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity", start="1973Q2")
    >>> result = pr.cointegrating_slopes(data["rate"], data["inflation"], method="dols")
    >>> bool(abs(result["between"].estimate - result.units["slope"].mean()) < 1e-12)
    True
    """
    options.require_regressors(x)
    options.choice("method", method, ("ols", "dols", "fmols", "cce"))
    options.flags(wild=wild)
    options.choice("means", means, MEANS)
    simulation = Simulation(draws, seed)
    order = 0 if sieve_lags is None else options.whole_number("sieve_lags", sieve_lags, 1)
    null = Null(False, trend, lags=order)
    if method == "cce":
        return common_effects_slopes(y, x, slope, bandwidth, means, sample, simulation, null, wild)
    count, terms = len(regressor_panels(x)), options.trend_terms(trend)
    window = options.whole_number("lags", lags) + options.whole_number("leads", leads) + 1
    needed = window + terms + count * (window + 1) + 4 if method == "dols" else 0
    fewest = max(FEWEST_PERIODS, needed, options.fewest_for(bandwidth), 3 * order + 6)
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)

    def estimator_for(block: CheckedPanel) -> Estimator:
        if method == "dols":
            block.require_periods(needed, f"for {lags} lags and {leads} leads", "fewer of them")
            block.require_variation(window, "fewer leads and lags")
        return Estimator(method, options.bandwidth_rule(block, bandwidth), leads, lags, trend)

    estimators = panel.each_block(estimator_for)
    hypothesis = np.array(options.slope_values(panel, slope))
    fits = [partial(unit_slopes, estimator=estimator) for estimator in estimators]
    fit = UnitSlopes(*unit_terms(panel, fits))
    panel.require_finite(fit.slopes.T, fit.errors.T)
    wild = bool(wild or panel.sample.spans)
    drawn = slope_draws(simulation, panel, fits, null, wild)
    resampled_fit = with_margin(drawn, panel)
    statistics = _statistics(panel.names[1:], fit, hypothesis, resampled_fit)
    if panel.N > 1:
        statistics["poolability"] = chi_squared(poolability(fit), count * (panel.N - 1))
        if drawn:
            limit, null_draws = statistics["poolability"], poolability(UnitSlopes(*drawn))
            null_draws += (margins(panel).mean() - 1) * (null_draws - np.nanmedian(null_draws))
            statistics["poolability"] = resampled(limit.statistic, null_draws, "right", limit)
    tested = hypothesis[0].item() if count == 1 else tuple(hypothesis.tolist())
    settings = {"method": method, "slope": tested, "trend": trend}
    settings |= {"bandwidth": span_of([e.bandwidth for e in estimators])}
    settings |= {"lags": lags, "leads": leads} if method == "dols" else {}
    settings |= {"wild": wild, **simulation.settings} if drawn else {}
    settings |= {"sieve_lags": order} if drawn and order else {}
    unaffected = ["variance"] * bool(wild and drawn)
    return Result(
        f"Cointegrating slopes ({method.upper()})",
        f"the slope is {tested} (within, between); all slopes are equal (poolability)",
        "it is not; they are not",
        panel.sample,
        statistics,
        settings,
        panel.unit_table(unit_columns(panel.names[1:], fit, hypothesis, resampled_fit)),
        tuple(cautions.found("cointegrating_slopes", panel, trend, unaffected=unaffected)),
        _series={"residuals": panel.wide_table(residuals(panel.y, panel.x, trend))},
    )


def _statistics(
    names: list[str], fit: UnitSlopes, hypothesis: Array, drawn: UnitSlopes | None
) -> dict[str, Statistic]:
    N, values, statistics = len(fit.slopes), slope_statistics(fit, hypothesis), {}
    if drawn:
        null = slope_statistics(drawn, 0 * hypothesis)
        studentised = {key: b / se for key, (b, se) in panel_slopes(drawn).items()}
    for k, suffix in suffixes(names):
        for key, (estimates, errors) in panel_slopes(fit).items():
            b, se = float(estimates[k]), float(errors[k])
            value = normal(values[key][k], "two-sided", b)
            value = replace(value, se=se, lower=b - NORMAL_REACH * se, upper=b + NORMAL_REACH * se)
            if drawn:
                spread = fit.slopes[:, k] if key == "between" and N > 2 else None
                value = _bootstrapped(
                    value, hypothesis[k], null[key][:, k], studentised[key][:, k], spread
                )
            statistics[key + suffix] = value
    return statistics


def _bootstrapped(
    value: Statistic, hypothesis: float, null: Array, errors: Array, slopes: Array | None
) -> Statistic:
    """`errors` are the draws' estimates over their standard errors, and `slopes` the units'."""
    b, se = value.estimate or 0.0, value.se or 0.0
    pvalue = float(biased_draws.pvalues((b - hypothesis) / se, errors))
    (lower, upper), se = biased_draws.interval(b, se, errors), se * np.nanstd(errors)
    if slopes is not None and np.ptp(slopes):  # the draws have equal slopes, and the sample may not
        freedom, spread = len(slopes) - 1, slopes.std(ddof=1) / np.sqrt(len(slopes))
        reach = stdtrit(freedom, 0.975) * spread
        lower, upper, se = min(lower, b - reach), max(upper, b + reach), max(se, spread)
        pvalue = max(pvalue, float(2 * stdtr(freedom, -abs(b - hypothesis) / spread)))
    value = resampled(value.statistic, null, "two-sided", value, pvalue)
    return replace(value, se=float(se), lower=float(lower), upper=float(upper))
