"""Westerlund's variance ratio tests of no cointegration."""

from dataclasses import replace
from functools import partial

from .._numerics.arrays import Array
from .._numerics.null_model import UNIT_ROOT
from .._numerics.span_regression import residuals
from .._numerics.variance_ratio import scaled_sums, standardise_means, variance_ratios
from .._panels.arguments import Panel, Regressors
from .._panels.checked import check_panel
from . import cautions, options
from .null_moments import tabulated_moments
from .progress import showing_progress
from .result import Result, normal
from .simulated import Simulation, unit_terms


@showing_progress("variance_ratio")
def variance_ratio(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    time_effects: bool = False,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Westerlund's (2005) tests of no cointegration, for independent units.

    They need neither lags nor a bandwidth. With :math:`\hat e_{it}` the residuals of each unit's
    own regression and :math:`\hat E_{it}` their partial sums,

    .. math::

        VR_{group} = \frac1N \sum_i \frac{\sum_t \hat E_{it}^2}{T^2 \sum_t \hat e_{it}^2}, \quad
        VR_{panel} = \frac{\sum_i \sum_t \hat E_{it}^2}{T^2 \sum_i \sum_t \hat e_{it}^2}.

    On a balanced panel they equal Stata's ``xtcointtest westerlund``, without and with
    ``allpanels``. In ``VR_panel``, units on a larger scale count for more.

    Parameters
    ----------
    y, x : panel
        ``x`` holds one to seven regressors.
    trend : {"c", "ct"}
    time_effects : bool
        Subtract each period's mean over units first.
    draws, seed
        As in :func:`im_pesaran_shin`.
    sample : {"strict", "common", "complete", "available", "largest"}
        With unequal spans, each unit's sums are scaled by its own length. Stata scales all by the
        longest, which makes it reject most true nulls.

    Returns
    -------
    Result
        Keys ``VR_group`` and ``VR_panel``, standardised, left tail. ``raw`` has the ratios.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> result = pr.variance_ratio(data["log_exchange_rate"], data["log_relative_prices"])
    >>> round(result["VR_group"].statistic, 2)
    -3.55
    """
    options.require_regressors(x)
    options.trend_terms(trend, ("c", "ct"))
    options.flags(time_effects=time_effects)
    panel = check_panel(y, x, sample=sample, unequal_spans=True)
    tabulated_moments("variance_ratio", trend, len(panel.x))  # refuses too many regressors
    if time_effects:
        panel = panel.demeaned()
    simulation = Simulation(draws, seed)
    fits = [lambda y, x: scaled_sums(residuals(y, x, trend))] * len(panel.blocks())
    combine = partial(variance_ratio_statistics, trend=trend, regressors=len(panel.x))
    partial_sums, squares = unit_terms(panel, fits)
    panel.require_finite(partial_sums / squares)
    raw, values = variance_ratios(partial_sums, squares), combine(partial_sums, squares)
    limits = {key: replace(normal(z, "left"), raw=float(raw[key])) for key, z in values.items()}
    return Result(
        "Variance ratio cointegration tests (Westerlund)",
        options.NO_COINTEGRATION,
        "some units are cointegrated (VR_group); all are (VR_panel)",
        panel.sample,
        simulation.of_units(limits, panel, UNIT_ROOT, fits, combine),
        {"trend": trend, "time_effects": bool(time_effects), **simulation.settings},
        panel.unit_table({"VR": partial_sums / squares}),
        tuple(cautions.found("variance_ratio", panel, trend)),
        {"residuals": panel.wide_table(residuals(panel.y, panel.x, trend))},
    )


def variance_ratio_statistics(
    partial_sums: Array, squares: Array, trend: str = "c", regressors: int = 1
) -> dict[str, Array]:
    """Standardised, from the units' `scaled_sums`."""
    moments = tabulated_moments("variance_ratio", trend, regressors)
    return standardise_means(variance_ratios(partial_sums, squares), squares.shape[-1], moments)
