"""Pesaran's tests: CIPS, which allows for one factor, and CD, which looks for dependence."""

from dataclasses import replace

import numpy as np

from .._numerics import classical
from .._numerics.arrays import Array
from .._numerics.dickey_fuller import LagRule, select_lags
from .._numerics.null_model import UNIT_ROOT
from .._numerics.regression import detrend
from .._numerics.robust import residuals
from .._numerics.spans import period_means
from .._numerics.symptoms import persistence
from .._panels.arguments import Panel
from .._panels.checked import CheckedPanel, check_panel, is_rounding_noise
from .._panels.errors import PanelError
from . import cautions, options
from .cautions import Caution
from .null_moments import cips_table
from .progress import showing_progress
from .result import Result, Statistic, normal, share_as_extreme
from .simulated import Simulation

# Above this autocorrelation, the variance of CD is over one and a half.
_PERSISTENT = 0.45
_CD_LAGS = 2


@showing_progress("cips")
def cips(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Pesaran's CIPS: the mean ADF statistic, with panel means standing in for one factor.

    .. math::

        \Delta y_{it} = a_i + b_i y_{i,t-1} + c_i \bar y_{t-1}
            + \sum_{j=0}^p d_{ij}\Delta\bar y_{t-j} + \sum_{j=1}^p f_{ij}\Delta y_{i,t-j} + e_{it}

    The statistic is not truncated. The simulated null keeps the sample's mean over units as its
    factor. The textbook p-value is from panels of random walks, as Pesaran's tables are, with N and
    T capped at 200. A criterion chooses by unit in plain ADF regressions, and the rounded mean
    choice serves all. Other options are as in :func:`im_pesaran_shin`. Key ``CIPS``, left tail.

    With unequal spans the means are those of R's plm: lags and changes are taken within each unit,
    and then averaged over the units whose regression has that period. The mean level then jumps
    when a unit enters or leaves, so the statistic depends a little on the units' levels.

    Examples
    --------
    >>> import panelroots as pr
    >>> round(pr.cips(pr.load_panel("parity")["log_real_rate"], lags=2)["CIPS"].statistic, 3)
    -1.774
    """
    terms = options.trend_terms(trend) + 2

    def checked(lags: int | str) -> tuple[CheckedPanel, list[LagRule]]:
        fewest = options.fewest_periods(terms, lags, max_lags, per_lag=3)
        panel = check_panel(y, sample=sample, unequal_spans=True, fewest=fewest)
        panel.require_units(2, "for a mean over units")
        return panel, panel.each_block(lambda b: options.lag_rule(b, lags, max_lags, terms, 3))

    panel, rules = checked(lags)
    simulation = Simulation(draws, seed)
    if is_rounding_noise(detrend(period_means(panel.y), "ct"), np.nan_to_num(panel.y)).all():
        raise PanelError(
            "The mean over units is constant or an exact trend, so it cannot stand in for a "
            "factor. Pass the data without removing each period's mean."
        )
    chosen = [select_lags(b.y, trend, r) for b, r in zip(panel.blocks(), rules, strict=True)]
    used = round(np.concatenate(chosen).mean())
    if panel.sample.spans and used > min(rules).lags:  # more than the shortest units can bear
        panel = checked(used)[0]
    observed = np.isfinite(panel.y)
    alone = ~(observed & (observed.sum(axis=1, keepdims=True) > 1)).any(axis=0)
    panel.refuse(alone, "no other unit is observed, so there is no mean to use", "Add units")

    def cadf(y: Array) -> Array:
        if panel.sample.spans:
            return classical.ragged_cross_section_adf(y, observed, trend, used)
        return classical.cross_section_adf(y, trend, used)

    with np.errstate(divide="ignore", invalid="ignore"):
        panel.require_finite(units := cadf(panel.y))
    table = cips_table(panel.usual_length, panel.N, trend, used)
    textbook = float(share_as_extreme(units.mean(), table, "left"))
    limits = {"CIPS": Statistic(float(units.mean()), textbook, "left", textbook)}
    with_mean = replace(panel, x=[period_means(panel.y) + 0 * panel.y])
    return Result(
        "Cross-sectionally augmented unit root test (Pesaran)",
        options.UNIT_ROOTS,
        options.SOME_STATIONARY,
        panel.sample,
        simulation.of_panels(
            limits, with_mean, UNIT_ROOT, lambda y: {"CIPS": cadf(y).mean(axis=-1)}
        ),
        {"trend": trend, "lags": used, **simulation.settings}
        | options.criterion_settings(max(rules)),
        panel.unit_table({"CADF": units}),
        tuple(cautions.found("cips", panel, trend)),
    )


def cross_dependence(
    y: Panel, *, trend: str = "c", lags: int | None = None, sample: str = "strict"
) -> Result:
    r"""Pesaran's CD test of the pairwise correlations.

    .. math:: CD = \sqrt{\frac{2T}{N(N-1)}} \sum_{i<j} \hat\rho_{ij}

    The correlations are of the residuals on ``trend`` and ``lags`` lags of the level: by default
    two, if the sample allows. With 0, as in R's plm and Stata, they are those of the series
    themselves, which are spurious for persistent series. The key is ``CD``, two-sided.

    With unequal spans, each pair is taken over the :math:`T_{ij}` periods that it shares, and
    weighted by :math:`\sqrt{T_{ij}}`, as in R's plm. Pairs that share fewer than two are left out.

    Examples
    --------
    >>> import panelroots as pr
    >>> rates = pr.load_panel("parity")["log_real_rate"]
    >>> round(pr.cross_dependence(rates, lags=0)["CD"].statistic, 2)
    68.77
    """
    terms = options.trend_terms(trend)
    lags = lags if lags is None else options.whole_number("lags", lags)
    fewest = options.fewest_periods(terms, lags, None)
    panel = check_panel(y, sample=sample, unequal_spans=True, fewest=fewest)
    panel.require_units(2, "for a correlation")
    if lags is None:
        lags = min(_CD_LAGS, options.usual_lags(int(panel.lengths.min()), terms))
    panel.each_block(lambda block: options.lag_rule(block, lags, None, terms))
    value, correlations = _correlations(panel, trend, lags)
    warnings = []
    memory = 0 if lags else persistence(np.nan_to_num(residuals(panel.y, [], trend)))
    if memory > _PERSISTENT:
        text = (
            f"The series are persistent (median autocorrelation {memory:.2f}), so their levels "
            "are correlated by chance, and this test rejects too often. Leave lags out."
        )
        warnings.append(Caution.of("persistent levels", text))
    return Result(
        "Cross-sectional dependence test (Pesaran)",
        "the units are uncorrelated",
        "their mean correlation is not zero",
        panel.sample,
        {"CD": normal(value, "two-sided")},
        {"trend": trend, "lags": lags},
        panel.unit_table({"mean_correlation": correlations}),
        tuple(warnings),
    )


def _correlations(panel: CheckedPanel, trend: str, lags: int) -> tuple[Array | float, Array]:
    """CD, and each unit's mean correlation with the others."""
    if not panel.sample.spans:
        correlations = classical.mean_correlations(panel.y, trend, lags)
        panel.require_finite(correlations)
        return classical.cross_dependence_statistic(correlations, panel.T - lags), correlations
    blocks = [classical.scaled_innovations(block.y, trend, lags) for block in panel.blocks()]
    panel.require_finite(panel.in_unit_order([block[0] for block in blocks]))
    value, correlations = classical.ragged_cross_dependence(panel.over_time(blocks), trend != "n")
    if not np.isfinite(value):
        raise PanelError("No two units share enough periods for a correlation. Add units that do.")
    return value, correlations
