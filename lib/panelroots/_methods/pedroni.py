"""Pedroni's cointegration tests."""

from .._numerics.dickey_fuller import DickeyFuller, LagRule, dickey_fuller
from .._numerics.pedroni import (
    UnitSums,
    as_if_of_length,
    parametric_statistics,
    semiparametric_statistics,
    standardise,
    unit_sums,
    unweighted,
)
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel
from .._panels.messages import span_of
from . import cautions, options
from .null_moments import tabulated_moments
from .result import Result, normal
from .unit_fits import joined


def pedroni(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    bandwidth: int | str | None = None,
    lags: int | str = "bic",
    max_lags: int | None = None,
    time_effects: bool = False,
    weighted: bool = True,
    sample: str = "strict",
) -> Result:
    r"""Pedroni's seven tests of no cointegration, for independent units.

    Each is a unit root statistic :math:`Z` of the residuals of the units' own regressions, pooled
    ("panel", with weights :math:`\hat L_{11i}^{-2}`) or averaged ("group"), and reported as

    .. math:: (Z - \mu\sqrt N) / \sqrt v

    with Pedroni's asymptotic :math:`\mu` and :math:`v`. Common factors make them over-reject.
    So does a short sample: at the 5% level with N = 20 and T = 100, ``Zt_panel`` and ``Zt_group``
    reject about 17% of true nulls with one regressor and 40% with seven. ``ADF_group`` is the
    nearest to its level.

    Parameters
    ----------
    y, x : panel
        ``x`` holds one to seven regressors.
    trend : {"c", "ct"}
    bandwidth : int or "auto", optional
        Of the Bartlett kernel; ``"auto"`` is Newey and West's choice by unit. By default the
        integer part of 4 (T/100)^(2/9).
    lags, max_lags
        Of the two ADF statistics, as in :func:`im_pesaran_shin`.
    time_effects : bool
        Subtract each period's mean over units first, as ``demean`` does in :func:`transform`.
    weighted : bool
        False gives all units the same weight in the panel statistics.
    sample : {"strict", "common", "complete", "available", "largest"}
        With unequal spans, each unit's sums are scaled by its own length. Stata scales all by the
        longest, which makes three of the statistics reject most true nulls.

    Returns
    -------
    Result
        Keys ``Zv_panel`` (right tail), and ``Zrho_panel``, ``Zt_panel``, ``ADF_panel``,
        ``Zrho_group``, ``Zt_group``, ``ADF_group`` (left tail).

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity", start="1973Q2")
    >>> pr.pedroni(data["rate"], data["inflation"])["Zt_group"].rejects()
    True
    """
    options.require_regressors(x)
    count = len(regressor_panels(x))
    terms = options.trend_terms(trend, ("c", "ct"))
    fewest = max(
        options.fewest_periods(terms + count, lags, max_lags), options.fewest_for(bandwidth)
    )
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)
    moments = tabulated_moments("pedroni", trend, count)
    options.flags(time_effects=time_effects, weighted=weighted)
    if time_effects:
        panel = panel.demeaned()

    def fit_block(block: CheckedPanel) -> tuple[UnitSums, DickeyFuller, LagRule, int | str]:
        rule = options.lag_rule(block, lags, max_lags, terms + len(block.x))
        width = options.bandwidth_rule(block, bandwidth)
        sums = unit_sums(block.y, block.x, trend, width)
        return (
            *as_if_of_length(sums, dickey_fuller(sums.residuals, "n", rule), panel.T),
            rule,
            width,
        )

    by_block, fits, rules, widths = zip(*panel.each_block(fit_block), strict=True)
    residuals, *by_unit = zip(*by_block, strict=True)
    sums = UnitSums(panel.over_time(residuals), *map(panel.in_unit_order, by_unit))
    fit = joined(panel, fits)
    panel.require_finite(fit.t_ratio, sums.conditional)
    sums = sums if weighted else unweighted(sums)
    raw = semiparametric_statistics(sums) | parametric_statistics(sums, fit)
    values = standardise(raw, panel.N, moments)
    return Result(
        "Panel cointegration tests (Pedroni)",
        options.NO_COINTEGRATION,
        "all units (panel statistics) or some units (group statistics) are cointegrated",
        panel.sample,
        {key: normal(z, "right" if key == "Zv_panel" else "left") for key, z in values.items()},
        {"trend": trend, "bandwidth": span_of(widths), **options.lag_settings(max(rules))}
        | {"time_effects": bool(time_effects), "weighted": bool(weighted)},
        panel.unit_table({"ADF": fit.t_ratio, "lags": fit.lags, "bandwidth": sums.bandwidths}),
        tuple(cautions.found("pedroni", panel, trend)),
        _series={"residuals": panel.wide_table(sums.residuals)},
    )
