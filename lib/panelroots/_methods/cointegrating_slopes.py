"""Estimates of cointegrating slopes, and tests of a given value."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from .._numerics.arrays import Array, difference
from .._numerics.long_run_variance import short_bandwidth
from .._numerics.recursions import cumulate
from .._numerics.regression import levels_residuals
from .._numerics.robust import residuals
from .._numerics.sieve_bootstrap import BURN_IN, fit_sieve, sieve_draws
from .._numerics.slopes import Estimator, UnitSlopes, panel_slopes, slope_statistics, unit_slopes
from .._numerics.spans import spans
from .._panels.alignment import FEWEST_PERIODS
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel
from .._panels.errors import PanelError
from .._panels.messages import span_of
from . import cautions, options
from .cautions import Caution
from .common_effects import MEANS, common_effects_slopes
from .progress import showing_progress
from .result import Result, chi_squared, normal, normal_pvalue, resampled, share_as_extreme
from .unit_fits import joined_slopes

_NORMAL_PVALUES = (
    "Normal p-values for slopes are much too small if the errors are persistent, or correlated "
    "with the regressors or across units. Set draws=999 for bootstrap p-values and intervals."
)


@showing_progress("cointegrating_slopes")
def cointegrating_slopes(
    y: Panel,
    x: Regressors,
    *,
    method: str = "fmols",
    slope: float | Sequence[float] = 1.0,
    trend: str = "c",
    lags: int = 2,
    leads: int = 2,
    bandwidth: int | str | None = None,
    draws: int = 0,
    sieve_lags: int | None = None,
    wild: bool = False,
    means: str = "chained",
    seed: int | None = None,
    sample: str = "strict",
) -> Result:
    r"""Cointegrating slopes by unit and for the panel, tested against ``slope``.

    With :math:`Q_i` the moments of unit :math:`i`'s regressors and :math:`t_i` its t-ratio,

    .. math::

        \hat\beta_{within} = \Big(\sum_i Q_i\Big)^{-1} \sum_i Q_i \hat\beta_i, \quad
        \hat\beta_{between} = \frac1N \sum_i \hat\beta_i, \quad
        t_{between} = \frac1{\sqrt N} \sum_i t_i.

    Standard errors scale :math:`Q_i^{-1}` by a long-run variance, as arch's do. Asymptotic panel
    p-values assume independent units. The bootstrap does not: it fits a VAR to each unit's OLS
    residuals and changes in ``x``, and resamples whole cross-sections. All of this presumes
    cointegration, so test for that first. With endogenous regressors even the bootstrap does
    not give ``"ols"`` its level in a short sample.

    ``method="cce"`` is Pesaran's common correlated effects. Each unit's OLS regression gains the
    period means of ``y`` and ``x``, which absorb common factors, even trending ones. ``between`` is
    then the mean group estimator and ``within`` the pooled one. Their ``se`` come from the spread
    of the units' slopes, as in plm's ``pcce``, and their p-values and intervals from Student's t
    with N - 1 degrees of freedom. It takes no ``draws``. Its
    ``poolability`` is ``Delta_adj`` of :func:`slope_homogeneity`. Its p-values for single units are
    normal ones, and too small.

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
        Bootstrap draws; 0 gives asymptotic p-values only.
    sieve_lags : int, optional
        The order of the VAR; by default the integer part of 4 (T/100)^(2/9), if T allows.
    wild : bool
        Keep the VAR's residuals in their periods and flip their signs, instead of resampling them.
        That allows for a changing variance.
    means : {"chained", "plain"}
        For ``"cce"`` with unequal spans. Chained means move by the mean change of the units that
        are present. Plain ones, as in plm, jump when a unit enters or leaves, which can bias the
        slopes badly if the units' levels differ.
    seed : int, optional
    sample : {"strict", "common", "complete", "available", "largest"}
        With unequal spans, each unit is fitted on its own, and the bootstrap is always ``wild``.

    Returns
    -------
    Result
        Keys ``within`` and ``between`` (t-ratios, with the slope as ``estimate`` and, with
        draws, its 95% interval as ``lower`` and ``upper``) and
        ``poolability`` (Wald, for equal slopes). ``units`` has ``slope``, ``se``, ``t``,
        ``pvalue`` and ``asymptotic_pvalue``; with draws also ``lower`` and ``upper``, a 95%
        bootstrap-t interval. The interval for ``between`` is the wider of the bootstrap's and that
        from the dispersion of the units' slopes. Regressors after the first add a suffix, as in
        ``within:name``.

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
    if method == "cce":
        if options.whole_number("draws", draws):
            raise PanelError(
                'method="cce" has no bootstrap, since its standard errors come from the spread of '
                "the units' slopes. Set draws=0."
            )
        return common_effects_slopes(y, x, slope, trend, bandwidth, means, sample)
    count, terms = len(regressor_panels(x)), options.trend_terms(trend)
    window = options.whole_number("lags", lags) + options.whole_number("leads", leads) + 1
    needed = window + terms + count * (window + 1) + 4 if method == "dols" else 0
    order = options.whole_number("sieve_lags", sieve_lags or 1) if draws else 0
    fewest = max(FEWEST_PERIODS, needed, options.fewest_for(bandwidth), (count + 2) * order + 6)
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)

    def estimator_for(block: CheckedPanel) -> Estimator:
        if method == "dols":
            block.require_periods(needed, f"for {lags} lags and {leads} leads", "fewer of them")
            block.require_variation(window, "fewer leads and lags")
        return Estimator(method, options.bandwidth_rule(block, bandwidth), leads, lags, trend)

    estimators = panel.each_block(estimator_for)
    hypothesis = np.array(options.slope_values(panel, slope))
    pairs = zip(panel.blocks(), estimators, strict=True)
    fit = joined_slopes(
        panel, [unit_slopes(block.y, block.x, estimator) for block, estimator in pairs]
    )
    panel.require_finite(fit.slopes.T, fit.errors.T)
    values = slope_statistics(fit, hypothesis)
    settings = {
        "method": method,
        "slope": hypothesis[0].item() if len(hypothesis) == 1 else tuple(hypothesis.tolist()),
    }
    settings |= {"trend": trend, "bandwidth": span_of([e.bandwidth for e in estimators])}
    settings |= {"lags": lags, "leads": leads} if method == "dols" else {}
    null: dict[str, Array] = {}
    if options.whole_number("draws", draws):
        options.whole_number("draws, unless 0,", draws, options.FEWEST_DRAWS)
        rng, seed = options.generator(seed)
        orders = panel.each_block(lambda block: _sieve_order(block, sieve_lags))
        wild = wild or bool(panel.sample.spans)
        null = _bootstrap(rng, panel, estimators, orders, draws, wild)
        settings |= {"draws": draws, "sieve_lags": span_of(orders), "seed": seed}
        settings |= {"wild": True} if wild else {}

    estimates = panel_slopes(fit)
    statistics = {}
    columns: dict[str, Array] = {}
    for k, name in enumerate(panel.names[1:]):
        suffix = f":{name}" if k else ""
        for key, (estimate, error) in estimates.items():
            value = normal(values[key][k], "two-sided", float(estimate[k]))
            if null:
                reach = _quantiles(np.abs(null[f"{key} error"][:, k]), 0.95) * error[k]
                if key == "between" and panel.N > 2:
                    reach = max(reach, _mean_group_reach(fit.slopes[:, k]))
                value = replace(
                    resampled(value.statistic, null[key][:, k], "two-sided", value),
                    lower=float(estimate[k] - reach),
                    upper=float(estimate[k] + reach),
                )
            statistics[key + suffix] = value
        own = null["units"][..., k] if null else None
        detail = _unit_columns(fit.slopes[:, k], fit.errors[:, k], values["units"][:, k], own)
        columns |= {column + suffix: value for column, value in detail.items()}
    if panel.N > 1:
        limit = chi_squared(values["poolability"], len(panel.x) * (panel.N - 1))
        statistics["poolability"] = (
            resampled(limit.statistic, null["poolability"], "right", limit) if null else limit
        )
    warnings = cautions.found(
        "cointegrating_slopes", panel, trend, unaffected=["variance"] * (wild and bool(null))
    )
    if not null:
        warnings.insert(0, Caution.of("normal p-values", _NORMAL_PVALUES))
    return Result(
        f"Cointegrating slopes ({method.upper()})",
        f"the slope is {settings['slope']} (within, between); all slopes are equal (poolability)",
        "it is not; they are not",
        panel.sample,
        statistics,
        settings,
        panel.unit_table(columns | {"bandwidth": fit.bandwidths}),
        tuple(warnings),
        _series={"residuals": panel.wide_table(residuals(panel.y, panel.x, trend))},
    )


def _quantiles(draws: Array, shares: float | list[float]) -> Array:
    quantile = np.nanquantile if np.isnan(draws).any() else np.quantile  # ten times as fast
    return quantile(draws, shares, axis=0)


def _mean_group_reach(slopes: Array) -> float:
    """Half the t interval from the slopes' dispersion, which the bootstrap can understate."""
    return float(stdtrit(len(slopes) - 1, 0.975) * slopes.std(ddof=1) / np.sqrt(len(slopes)))


def _sieve_order(panel: CheckedPanel, sieve_lags: int | None) -> int:
    per_lag = len(panel.x) + 2
    if sieve_lags is None:
        sieve_lags = max(1, min(short_bandwidth(panel.T), panel.T // (4 * per_lag)))
    order = options.whole_number("sieve_lags", sieve_lags)
    panel.require_periods(per_lag * order + 6, f"for {order} sieve lags", "fewer of them")
    panel.require_variation(order + 1, "fewer sieve_lags")
    return order


def _bootstrap(
    rng: np.random.Generator,
    panel: CheckedPanel,
    estimators: list[Estimator],
    orders: list[int],
    draws: int,
    wild: bool,
) -> dict[str, Array]:
    signs = rng.choice([-1.0, 1.0], (draws, panel.T + BURN_IN)) if panel.sample.spans else None
    by_block = zip(panel.blocks(), spans(panel.y), estimators, orders, strict=True)
    fits = []
    for block, (rows, _), estimator, order in by_block:
        errors = levels_residuals(block.y, block.x, estimator.trend)[1:]
        sieve = fit_sieve([errors, *map(difference, block.x)], np.full(block.N, order))
        block.require_finite(sieve.residuals)
        drifts = [difference(regressor).mean(axis=0) for regressor in block.x]
        shared = None if signs is None else signs[:, rows.start : rows.stop + BURN_IN]
        batches = []
        for y, *changes in sieve_draws(rng, sieve, block.T, draws, wild=wild, shared_signs=shared):
            x = [cumulate(dx + drift) for dx, drift in zip(changes, drifts, strict=True)]
            batches.append(unit_slopes(y, x, estimator)[:3])
        slopes, moments, variances = map(np.concatenate, zip(*batches, strict=True))
        fits.append(UnitSlopes(slopes, moments, variances, 0))
    fit = joined_slopes(panel, fits, axis=1)
    studentised = {f"{key} error": b / se for key, (b, se) in panel_slopes(fit).items()}
    # The estimators are equivariant in the slope, so a true slope of zero serves any null.
    return slope_statistics(fit, np.zeros(len(panel.x))) | studentised


def _unit_columns(slopes: Array, errors: Array, t: Array, null: Array | None) -> dict[str, Array]:
    asymptotic = normal_pvalue(t, "two-sided")
    columns = {"slope": slopes, "se": errors, "t": t, "pvalue": asymptotic}
    columns["asymptotic_pvalue"] = asymptotic
    if null is not None:
        high, low = _quantiles(null, [0.975, 0.025])
        columns["pvalue"] = share_as_extreme(t, null, "two-sided")
        columns |= {"lower": slopes - high * errors, "upper": slopes - low * errors}
    return columns
