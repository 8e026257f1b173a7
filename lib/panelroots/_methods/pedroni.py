"""Pedroni's cointegration tests."""

from functools import partial

from .._numerics.arrays import Array
from .._numerics.dickey_fuller import DickeyFuller, LagRule, dickey_fuller
from .._numerics.null_model import UNIT_ROOT
from .._numerics.pedroni import (
    UnitSums,
    as_if_of_length,
    parametric_statistics,
    semiparametric_statistics,
    standardise,
    unit_sums,
    unweighted,
)
from .._numerics.span_regression import residuals
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import check_panel
from .._panels.messages import span_of
from . import cautions, options
from .null_moments import tabulated_moments
from .progress import showing_progress
from .result import Result, normal
from .simulated import Simulation, Terms, unit_terms


@showing_progress("pedroni")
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
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Pedroni's seven tests of no cointegration, for independent units.

    Each is a unit root statistic :math:`Z` of the residuals of the units' own regressions, pooled
    ("panel", with weights :math:`\hat L_{11i}^{-2}`) or averaged ("group"), and reported as

    .. math:: (Z - \mu\sqrt N) / \sqrt v

    with Pedroni's asymptotic :math:`\mu` and :math:`v`. Common factors make them over-reject.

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
    draws, seed
        As in :func:`im_pesaran_shin`.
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
    tabulated_moments("pedroni", trend, count)  # refuses too many regressors
    options.flags(time_effects=time_effects, weighted=weighted)
    if time_effects:
        panel = panel.demeaned()
    rules = panel.each_block(lambda block: options.lag_rule(block, lags, max_lags, terms + count))
    widths = panel.each_block(lambda block: options.bandwidth_rule(block, bandwidth))
    simulation, errors = Simulation(draws, seed), residuals(panel.y, panel.x, trend)

    def fit(rule: LagRule, width: int | str, y: Array, x: list[Array]) -> Terms:
        sums = unit_sums(y, x, trend, width)
        sums, adf = as_if_of_length(sums, dickey_fuller(sums.residuals, "n", rule), panel.T)
        return *sums[1:], *adf[:4]  # type: ignore[return-value]

    def parts(*terms: Array) -> tuple[UnitSums, DickeyFuller]:
        *sums, level, explained, residual, used = terms
        adf = DickeyFuller(level, explained, residual, used, panel.lengths, 0)
        return UnitSums(errors, *sums), adf

    def combine(*terms: Array) -> dict[str, Array]:
        sums, adf = parts(*terms)
        return pedroni_statistics(sums if weighted else unweighted(sums), adf, trend, count)

    fits = [partial(fit, rule, width) for rule, width in zip(rules, widths, strict=True)]
    sums, adf = parts(*(own := unit_terms(panel, fits)))
    panel.require_finite(adf.t_ratio, sums.conditional)
    limits = {key: normal(z, tail_of(key)) for key, z in combine(*own).items()}
    return Result(
        "Panel cointegration tests (Pedroni)",
        options.NO_COINTEGRATION,
        "all units (panel statistics) or some units (group statistics) are cointegrated",
        panel.sample,
        simulation.of_units(limits, panel, UNIT_ROOT, fits, combine),
        {"trend": trend, "bandwidth": span_of(widths), **options.lag_settings(max(rules))}
        | {"time_effects": bool(time_effects), "weighted": bool(weighted), **simulation.settings},
        panel.unit_table({"ADF": adf.t_ratio, "lags": adf.lags, "bandwidth": sums.bandwidths}),
        tuple(cautions.found("pedroni", panel, trend)),
        _series={"residuals": panel.wide_table(errors)},
    )


def pedroni_statistics(
    sums: UnitSums, adf: DickeyFuller | None = None, trend: str = "c", regressors: int = 1
) -> dict[str, Array]:
    """Standardised. Without the `adf` fit to the residuals, only the five with kernels."""
    raw = semiparametric_statistics(sums) | (parametric_statistics(sums, adf) if adf else {})
    return standardise(raw, sums.squares.shape[-1], tabulated_moments("pedroni", trend, regressors))


def tail_of(key: str) -> str:
    return "right" if key == "Zv_panel" else "left"
