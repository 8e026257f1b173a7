"""Pesaran's common correlated effects slopes, and his test with Yamagata of equal slopes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from .._numerics.arrays import Array, dot
from .._numerics.common_effects import (
    dispersion_statistics,
    net_of,
    plain_means,
    slopes_by_dispersion,
)
from .._numerics.null_model import Null
from .._numerics.regression import detrend, partial_out
from .._numerics.slopes import Estimator, UnitSlopes, unit_slopes
from .._numerics.span_regression import residuals
from .._numerics.spans import period_means
from .._panels.alignment import FEWEST_PERIODS
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel, is_rounding_noise
from .._panels.errors import PanelError
from .._panels.messages import span_of
from . import cautions, options
from .cautions import Caution
from .progress import showing_progress
from .result import Result, Statistic, normal, normal_pvalue
from .simulated import Simulation, Statistics, Terms, judged, unit_terms
from .slope_inference import slope_draws, suffixes, unit_columns, with_margin

MEANS = {"chained": period_means, "plain": plain_means}
_SPARE_PERIODS = 4


@showing_progress("slope_homogeneity")
def slope_homogeneity(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    controls: Regressors | None = None,
    common_effects: bool = False,
    means: str = "chained",
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Pesaran and Yamagata's test that all units have the same slopes.

    With :math:`Q_i` the moments of unit :math:`i`'s :math:`k` regressors over its error variance
    under the null, and :math:`\tilde\beta` the mean of the slopes weighted by :math:`Q_i`,

    .. math::

        \Delta = \Big(\sum_i (\hat\beta_i - \tilde\beta)' Q_i (\hat\beta_i - \tilde\beta) - Nk\Big)
            \Big/ \sqrt{2Nk}.

    ``Delta_adj`` has the variance for this T. Both equal those of Stata's ``xthst``, whose p-values
    are two-sided; only a large value speaks against equal slopes, so ours are not. The normal
    p-values need errors that are uncorrelated over time and between units. The bootstrap's do not.

    Parameters
    ----------
    y, x : panel
    trend : {"n", "c", "ct"}
    controls : panel, or several, optional
        Further regressors, whose slopes may differ under the null.
    common_effects : bool
        Also control for each period's means of ``y`` and ``x``, which stand in for common factors.
    means, draws, seed
        As in :func:`cointegrating_slopes`.
    sample : {"strict", "common", "complete", "available", "largest"}

    Returns
    -------
    Result
        Keys ``Delta`` and ``Delta_adj``, right tail. ``units`` has the slopes.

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
    full, warnings = _with_means(panel, count, means) if common_effects else (panel, [])
    simulation = Simulation(draws, seed)
    terms, drawn = _net_slopes(
        full, count, [0] * len(panel.blocks()), simulation, Null(False, trend)
    )
    slopes = {
        f"slope{suffix}": terms[0][:, k] for k, suffix in suffixes(panel.names[1 : 1 + count])
    }
    return Result(
        "Test of equal slopes (Pesaran and Yamagata)",
        "all units have the same slopes",
        "some units' slopes differ",
        panel.sample,
        _dispersion(terms, drawn, panel.lengths, removed),
        {"trend": trend, "controls": tuple(panel.names[1 + count :])}
        | {"common_effects": bool(common_effects)}
        | ({"means": means} if common_effects else {})
        | simulation.settings,
        panel.unit_table(slopes),
        tuple(warnings),
        {"residuals": panel.wide_table(residuals(full.y, full.x, trend))},
    )


def common_effects_slopes(
    y: Panel,
    x: Regressors,
    slope: float | Sequence[float],
    bandwidth: int | str | None,
    means: str,
    sample: str,
    simulation: Simulation,
    null: Null,
    wild: bool,
) -> Result:
    """`cointegrating_slopes` with ``method="cce"``."""
    count, trend = len(regressor_panels(x)), null.trend
    removed = options.trend_terms(trend) + count + 1
    spare = options.fewest_for(bandwidth) - _SPARE_PERIODS
    panel = _checked(y, x, sample, max(removed + count, spare))
    hypothesis, names = np.array(options.slope_values(panel, slope)), panel.names[1:]
    full, warnings = _with_means(panel, count, means)
    widths = panel.each_block(lambda block: options.bandwidth_rule(block, bandwidth))
    wild = bool(wild or panel.sample.spans)
    terms, drawn = _net_slopes(full, count, widths, simulation, null, wild)
    fit, resampled = UnitSlopes(*terms[:4]), with_margin(drawn, full)
    statistics = {}
    drawn_slopes = slopes_by_dispersion(resampled) if resampled else {}
    biases = {key: np.nanmean(b, axis=0) for key, (b, _) in drawn_slopes.items()}
    for k, suffix in suffixes(names):
        for key, (b, se) in slopes_by_dispersion(fit).items():
            bias = biases[key][k] if biases else 0.0
            statistics[key + suffix] = _student(b[k], se[k], bias, hypothesis[k], panel.N - 1)
    statistics["poolability"] = _dispersion(terms, drawn, panel.lengths, removed)["Delta_adj"]
    warnings += cautions.found("cointegrating_slopes", panel, trend, unaffected=["variance"])
    tested = hypothesis[0].item() if count == 1 else tuple(hypothesis.tolist())
    return Result(
        "Cointegrating slopes (CCE)",
        f"the slope is {tested} (within, between); all slopes are equal (poolability)",
        "it is not; they are not",
        panel.sample,
        statistics,
        {"method": "cce", "slope": tested, "trend": trend, "means": means}
        | {"bandwidth": span_of(widths)}
        | ({"wild": wild, **simulation.settings} if drawn else {}),
        panel.unit_table(unit_columns(names, fit, hypothesis, resampled)),
        tuple(warnings),
        {"residuals": panel.wide_table(residuals(full.y, full.x, trend))},
    )


def _dispersion(terms: Terms, drawn: Terms, lengths: Array, removed: int) -> Statistics:
    def statistics(slopes: Array, moments: Array, *rest: Array) -> dict[str, Array]:
        return dispersion_statistics(UnitSlopes(slopes, moments, rest[-1], 0), lengths, removed)

    limits = {key: normal(z, "right") for key, z in statistics(*terms).items()}
    return judged(limits, statistics(*drawn)) if drawn else limits


def _checked(y: Panel, x: Regressors, sample: str, terms: int) -> CheckedPanel:
    needed = max(FEWEST_PERIODS, terms + _SPARE_PERIODS)
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=needed)
    panel.require_units(2, "to compare slopes")
    panel.require_periods(needed, "for these regressors and options", "fewer regressors")
    return panel


def _student(estimate: float, se: float, bias: float, hypothesis: float, freedom: int) -> Statistic:
    """A slope is rejected only if it is too far from the estimate with and without its bias."""
    t, reach = (estimate - hypothesis) / se, stdtrit(freedom, 0.975) * se
    nearest = sorted([estimate, estimate - bias, hypothesis])[1]
    return Statistic(
        float(t),
        float(2 * stdtr(freedom, -abs(nearest - hypothesis) / se)),
        "two-sided",
        float(normal_pvalue(t, "two-sided")),
        estimate=float(estimate),
        lower=float(estimate - max(bias, 0) - reach),
        upper=float(estimate - min(bias, 0) + reach),
        se=float(se),
    )


def _net_slopes(
    panel: CheckedPanel,
    count: int,
    widths: Sequence[int | str],
    simulation: Simulation,
    null: Null,
    wild: bool = True,
) -> tuple[Terms, Terms]:
    """The slopes on the first `count` regressors, net of the others, in the sample and the draws.

    The terms are those of `UnitSlopes`, and then the residuals' plain variance.
    """

    def fit(width: int | str, y: Array, x: list[Array]) -> tuple[Any, ...]:
        y, *x = net_of([y, *x[:count]], x[count:], null.trend)
        (left,) = partial_out([y], x)
        return *unit_slopes(y, x, Estimator("ols", width, trend="n")), dot(left, left) / y.shape[-2]

    fits = [partial(fit, width) for width in widths]
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = unit_terms(panel, fits)
    own = UnitSlopes(*terms[:4])
    if len(panel.x) >= len(panel.names):  # the means over units have joined x, and have no names
        panel.refuse(
            ~np.isfinite(own.variance),
            "the means over units explain a variable exactly, or are collinear",
            "Add units, or drop any regressor that is the same for all units",
        )
    panel.require_finite(own.slopes.T, own.errors.T)
    null = null._replace(controls=len(panel.x) - count)
    return terms, slope_draws(simulation, panel, fits, null, wild)


def _with_means(panel: CheckedPanel, count: int, kind: str) -> tuple[CheckedPanel, list[Caution]]:
    """The period means of y and of the first `count` regressors join x; and any warning."""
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
    full = replace(panel, x=[*panel.x, *(mean + 0 * panel.y for mean in means)])
    return full, [Caution.of("oversized variant", text)] if jump else []
