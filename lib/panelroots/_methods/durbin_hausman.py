"""Westerlund's Durbin-Hausman cointegration tests."""

from collections.abc import Sequence

import numpy as np

from .._numerics.arrays import Array, difference, dot
from .._numerics.durbin_hausman import (
    DurbinHausman,
    differenced_residuals,
    durbin_hausman_statistics,
)
from .._numerics.null_model import Null
from .._numerics.recursions import cumulate
from .._numerics.regression import NEGLIGIBLE, column_basis, project_out
from .._panels.arguments import Panel, Regressors
from .._panels.checked import CheckedPanel, check_panel
from .._panels.tables import ByPeriod
from . import cautions, options
from .progress import showing_progress
from .result import Result, normal
from .simulated import Simulation

_MAX_FACTORS = 5


@showing_progress("durbin_hausman")
def durbin_hausman(
    y: Panel,
    x: Regressors,
    *,
    slope: float | Sequence[float] | None = None,
    n_factors: int | None = None,
    max_factors: int = _MAX_FACTORS,
    bandwidth: int | str | None = None,
    leads: int = 0,
    lags: int = 0,
    variances: str = "pooled",
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Tests of no cointegration that allow stationary common factors in the errors.

    The regression is estimated in differences, so intercepts play no part. Its residuals are
    defactored and cumulated to :math:`\hat e_{it}`, whose root is estimated by OLS
    (:math:`\hat\phi`) and with :math:`\hat e_{it}` as instrument (:math:`\tilde\phi`):

    .. math::

        DH_g = \sum_i \frac{\hat\omega_i^2}{\hat\sigma_i^4}
            (\tilde\phi_i - \hat\phi_i)^2 \sum_t \hat e_{i,t-1}^2, \quad
        DH_p = \frac{\hat\omega_N^2}{\hat\sigma_N^4}
            (\tilde\phi - \hat\phi)^2 \sum_i \sum_t \hat e_{i,t-1}^2.

    Both are standardised with the paper's moments. A unit root in the factors goes unseen, and a
    rising variance makes both reject far too often.

    Parameters
    ----------
    y, x : panel
    slope : float, or one for each regressor, optional
        Given slopes; by default each unit's are estimated.
    n_factors : int, optional
        By default chosen by Bai and Ng's criterion, which may choose none.
    max_factors : int
        The default shrinks to N - 2 in a narrow panel.
    bandwidth : int or "auto", optional
        As in :func:`pedroni`.
    leads, lags : int
        If either is positive, the equation gains these, and the current value, of the changes in
        ``x``.
    variances : {"pooled", "unit"}
        Whether ``DH_p`` takes its variances from the residuals of the pooled autoregression or,
        as the paper's text reads, from each unit's own.
    draws, seed
        As in :func:`im_pesaran_shin`. The draws keep the sample's clear factors, and estimate
        them again. The paper's p-values are the normal ones of ``draws=0``.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Keys ``DH_g`` and ``DH_p``, rejecting on the right. ``series["factors"]`` holds the factors.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> result = pr.durbin_hausman(data["log_exchange_rate"], data["log_relative_prices"])
    >>> round(result["DH_g"].statistic, 3), round(result["DH_p"].statistic, 3)
    (-0.814, -0.939)
    """
    options.require_regressors(x)
    panel = check_panel(y, x, sample=sample)
    options.choice("variances", variances, ("pooled", "unit"))
    slopes = None if slope is None else options.slope_values(panel, slope)
    leads_lags = _leads_and_lags(panel, leads, lags)
    width = options.bandwidth_rule(panel, bandwidth)
    changes = differenced_residuals(panel.y, panel.x, slopes, leads_lags)
    total = dot(difference(panel.y), difference(panel.y))
    panel.require_finite(np.where(dot(changes, changes) > NEGLIGIBLE * total, 0, np.nan))
    rule = options.factor_rule(panel, len(changes) - 1, n_factors, max_factors, _MAX_FACTORS)
    simulation, pooled = Simulation(draws, seed), variances == "pooled"
    fit = durbin_hausman_statistics(changes, rule, width, pooled_residuals=pooled)
    count = int(fit.factor_count)
    if count:
        panel.require_comparable_scales(changes)
    panel.require_finite(fit.unit_statistics)
    chosen, warnings = options.factor_report(rule, count)
    settings = {"slope": "estimated" if slopes is None else tuple(slopes), **chosen}
    settings |= {"bandwidth": width, "leads": leads, "lags": lags, "variances": variances}
    again = rule.for_draws(changes) if draws else rule

    def drawn(y: Array) -> DurbinHausman:
        x = [np.broadcast_to(regressor, y.shape) for regressor in panel.x]
        left = differenced_residuals(y, x, slopes, leads_lags)
        return durbin_hausman_statistics(left, again, width, pooled_residuals=pooled)

    limits = {key: normal(value, "right") for key, value in fit.statistics.items()}
    # Under heavier noise the instrument is weak, and the draws would hide even white errors.
    null = Null(True, factors=count, slopes=slopes or (), least_share=0.5)
    statistics = simulation.of_panels(limits, panel, null, lambda y: drawn(y).statistics)
    own = cumulate(project_out(changes, column_basis(fit.factors)) if count else changes)
    warnings += tuple(cautions.found("durbin_hausman", panel, "c", own=own))
    factors = ByPeriod(panel.periods[: panel.T - leads], range(1, count + 1), cumulate(fit.factors))
    return Result(
        "Durbin-Hausman cointegration tests (Westerlund)",
        options.NO_COINTEGRATION,
        "some units are cointegrated (DH_g); all are, with one root (DH_p)",
        panel.sample,
        statistics,
        settings | simulation.settings,
        panel.unit_table(
            {"DH": fit.unit_statistics, "root": fit.roots, "bandwidth": fit.bandwidths}
        ),
        warnings,
        {"factors": factors},
    )


def _leads_and_lags(panel: CheckedPanel, leads: int, lags: int) -> tuple[int, int] | None:
    window = options.whole_number("leads", leads) + options.whole_number("lags", lags) + 1
    if window == 1:
        return None
    needed = window + len(panel.x) * (window + 1) + 8
    panel.require_periods(needed, f"for {lags} lags and {leads} leads", "fewer of them")
    panel.require_variation(window, "fewer leads and lags")
    return leads, lags
