"""Pesaran's common correlated effects slopes, and his test with Yamagata of equal slopes."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtr, stdtrit

from .._numerics.arrays import Array
from .._numerics.common_effects import (
    dispersion_statistics,
    net_of,
    plain_means,
    slopes_by_dispersion,
)
from .._numerics.regression import TREND_TERMS, detrend, partial_out
from .._numerics.slopes import Estimator, UnitSlopes, unit_slopes
from .._numerics.spans import period_means, spans
from .._numerics.symptoms import persistence
from .._panels.alignment import FEWEST_PERIODS
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel, is_rounding_noise
from .._panels.errors import PanelError
from .._panels.messages import span_of
from . import cautions, options
from .catalogue import EVERY_KEY, Keys
from .cautions import Caution
from .result import Result, Statistic, normal, normal_pvalue
from .unit_fits import joined_slopes

MEANS = {"chained": period_means, "plain": plain_means}
_SPARE_PERIODS = 4


def slope_homogeneity(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    controls: Regressors | None = None,
    common_effects: bool = False,
    means: str = "chained",
    sample: str = "strict",
) -> Result:
    r"""Pesaran and Yamagata's test that all units have the same slopes.

    With :math:`Q_i` the moments of unit :math:`i`'s :math:`k` regressors over its error variance
    under the null, and :math:`\tilde\beta` the mean of the slopes weighted by :math:`Q_i`,

    .. math::

        \Delta = \Big(\sum_i (\hat\beta_i - \tilde\beta)' Q_i (\hat\beta_i - \tilde\beta) - Nk\Big)
            \Big/ \sqrt{2Nk}.

    ``Delta_adj`` has the variance for this T. Both equal those of Stata's ``xthst``, whose p-values
    are two-sided; only a large value speaks against equal slopes, so ours are not. The errors must
    be uncorrelated over time and between units. Those of a cointegrating regression seldom are:
    there, use ``poolability`` from :func:`cointegrating_slopes`, with ``draws``.

    Parameters
    ----------
    y, x : panel
    trend : {"n", "c", "ct"}
    controls : panel, or several, optional
        Further regressors, whose slopes may differ under the null.
    common_effects : bool
        Also control for each period's means of ``y`` and ``x``, which stand in for common factors.
    means : {"chained", "plain"}
        As in :func:`cointegrating_slopes`.
    sample : {"strict", "common", "complete", "available", "largest"}

    Returns
    -------
    Result
        Keys ``Delta`` and ``Delta_adj``, standard normal, right tail. ``units`` has the slopes.

    Examples
    --------
    >>> import panelroots as pr
    >>> changes = pr.load_panel("parity").groupby("unit").diff().dropna()
    >>> y, x = changes["log_exchange_rate"], changes["log_relative_prices"]
    >>> round(pr.slope_homogeneity(y, x, common_effects=True)["Delta_adj"].statistic, 2)
    1.09
    """
    options.require_regressors(x)
    options.flags(common_effects=common_effects)
    tested, others = regressor_panels(x), [] if controls is None else regressor_panels(controls)
    count = len(tested)
    removed = options.trend_terms(trend) + len(others) + (count + 1) * bool(common_effects)
    panel = _checked(y, [*tested, *others] if tested else [], sample, removed + count)
    options.choice("means", means, MEANS)
    proxies, warnings = _factor_proxies(panel, count, means) if common_effects else ([], [])
    fit, residuals = _net_slopes(panel, trend, count, proxies, 0)
    warnings += _persistent(panel, residuals, trend)
    values = dispersion_statistics(fit, panel.lengths, removed)
    return Result(
        "Test of equal slopes (Pesaran and Yamagata)",
        "all units have the same slopes",
        "some units' slopes differ",
        panel.sample,
        {key: normal(z, "right") for key, z in values.items()},
        {"trend": trend, "controls": tuple(panel.names[1 + count :])}
        | {"common_effects": bool(common_effects)}
        | ({"means": means} if common_effects else {}),
        panel.unit_table({f"slope{s}": fit.slopes[:, k] for k, s in _suffixes(panel)[:count]}),
        tuple(warnings),
        {"residuals": panel.wide_table(residuals)},
    )


def common_effects_slopes(
    y: Panel,
    x: Regressors,
    slope: float | Sequence[float],
    trend: str,
    bandwidth: int | str | None,
    means: str,
    sample: str,
) -> Result:
    """`cointegrating_slopes` with ``method="cce"``."""
    count = len(regressor_panels(x))
    terms = options.trend_terms(trend) + 2 * count + 1
    panel = _checked(y, x, sample, max(terms, options.fewest_for(bandwidth) - _SPARE_PERIODS))
    hypothesis = options.slope_values(panel, slope)
    proxies, warnings = _factor_proxies(panel, count, means)
    fit, residuals = _net_slopes(panel, trend, count, proxies, bandwidth)
    estimates = slopes_by_dispersion(fit)
    statistics = {}
    columns: dict[str, Array] = {}
    for k, suffix in _suffixes(panel):
        for key, (estimate, error) in estimates.items():
            statistics[key + suffix] = _student(estimate[k], error[k], hypothesis[k], panel.N - 1)
        t_ratios = (fit.slopes[:, k] - hypothesis[k]) / fit.errors[:, k]
        detail = {"slope": fit.slopes[:, k], "se": fit.errors[:, k], "t": t_ratios}
        detail |= dict.fromkeys(
            ["pvalue", "asymptotic_pvalue"], normal_pvalue(t_ratios, "two-sided")
        )
        columns |= {name + suffix: values for name, values in detail.items()}
    plain, removed = _net_slopes(panel, trend, count, proxies, 0)[0], terms - count
    equal = dispersion_statistics(plain, panel.lengths, removed)["Delta_adj"]
    statistics["poolability"] = normal(equal, "right")
    warnings += _persistent(panel, residuals, trend, ("poolability",))
    warnings += cautions.found("cointegrating_slopes", panel, trend, unaffected=["variance"])
    null = hypothesis[0] if count == 1 else tuple(hypothesis)
    return Result(
        "Cointegrating slopes (CCE)",
        f"the slope is {null} (within, between); all slopes are equal (poolability)",
        "it is not; they are not",
        panel.sample,
        statistics,
        {"method": "cce", "slope": null, "trend": trend, "means": means}
        | {"bandwidth": span_of(panel.each_block(lambda b: options.bandwidth_rule(b, bandwidth)))},
        panel.unit_table(columns | {"bandwidth": fit.bandwidths}),
        tuple(warnings),
        {"residuals": panel.wide_table(residuals)},
    )


def _persistent(
    panel: CheckedPanel, residuals: Array, trend: str, keys: Keys = EVERY_KEY
) -> list[Caution]:
    memory = persistence(np.nan_to_num(residuals))
    # Small correlations matter, since their effect grows with the root of N.
    if memory + TREND_TERMS[trend] / panel.usual_length <= 3 / np.sqrt(panel.lengths.sum()):
        return []
    text = (
        f"The errors are persistent (median autocorrelation {memory:.2f}), so this test of equal "
        "slopes rejects too often. The bootstrap one that comes with DOLS slopes allows for that."
    )
    return [Caution.of("persistent errors", text, keys)]


def _checked(y: Panel, x: Regressors, sample: str, terms: int) -> CheckedPanel:
    needed = max(FEWEST_PERIODS, terms + _SPARE_PERIODS)
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=needed)
    panel.require_units(2, "to compare slopes")
    panel.require_periods(needed, "for these regressors and options", "fewer regressors")
    return panel


def _suffixes(panel: CheckedPanel) -> list[tuple[int, str]]:
    return [(k, f":{name}" if k else "") for k, name in enumerate(panel.names[1:])]


def _student(estimate: float, error: float, hypothesis: float, freedom: int) -> Statistic:
    t, reach = (estimate - hypothesis) / error, stdtrit(freedom, 0.975) * error
    return Statistic(
        float(t),
        float(2 * stdtr(freedom, -abs(t))),
        "two-sided",
        float(normal_pvalue(t, "two-sided")),
        estimate=float(estimate),
        lower=float(estimate - reach),
        upper=float(estimate + reach),
        se=float(error),
    )


def _net_slopes(
    panel: CheckedPanel, trend: str, count: int, means: list[Array], bandwidth: int | str | None
) -> tuple[UnitSlopes, Array]:
    """The slopes on the first `count` regressors, net of the others; and the residuals."""
    fits, residuals = [], []
    for block, (rows, _) in zip(panel.blocks(), spans(panel.y), strict=True):
        controls = [*block.x[count:], *(mean[rows] for mean in means)]
        y, *x = net_of([block.y, *block.x[:count]], controls, trend)
        width = options.bandwidth_rule(block, bandwidth)
        with np.errstate(divide="ignore", invalid="ignore"):
            fits.append(unit_slopes(y, x, Estimator("ols", width, trend="n")))
        residuals.append(partial_out([y], x)[0])
    fit = joined_slopes(panel, fits)
    if means:
        panel.refuse(
            ~np.isfinite(fit.variance),
            "the means over units explain a variable exactly, or are collinear",
            "Add units, or drop any regressor that is the same for all units",
        )
    panel.require_finite(fit.slopes.T, fit.errors.T)
    return fit, panel.over_time(residuals)


def _factor_proxies(
    panel: CheckedPanel, count: int, kind: str
) -> tuple[list[Array], list[Caution]]:
    """The period means of y and of the first `count` regressors, and any warning about them."""
    panel.require_units(3, "for means over units to stand in for factors")
    variables = [panel.y, *panel.x[:count]]
    means = [MEANS[kind](variable) for variable in variables]
    for name, mean, variable in zip(panel.names, means, variables, strict=False):
        if is_rounding_noise(detrend(mean, "ct"), np.nan_to_num(variable)).all():
            raise PanelError(
                f"The mean of {name} over units is constant or an exact trend, so it cannot stand "
                "in for a factor. Pass the data without removing each period's mean."
            )
    text = (
        "Plain means jump when a unit enters or leaves, and then fail to absorb the factors. "
        'Compare means="chained".'
    )
    jump = kind == "plain" and bool(panel.sample.spans)
    return means, [Caution.of("oversized variant", text)] if jump else []
