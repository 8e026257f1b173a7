"""Westerlund's Durbin-Hausman cointegration tests."""

from collections.abc import Sequence

import numpy as np

from .._numerics.arrays import difference, dot
from .._numerics.durbin_hausman import (
    differenced_residuals,
    durbin_hausman_statistics,
    null_changes,
)
from .._numerics.factors import FactorRule
from .._numerics.recursions import cumulate
from .._numerics.regression import NEGLIGIBLE, column_basis, project_out
from .._panels.arguments import Panel, Regressors
from .._panels.checked import CheckedPanel, check_panel
from .._panels.tables import ByPeriod
from . import cautions, options
from .progress import showing_progress
from .result import Result, normal, resampled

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
    draws: int = 0,
    seed: int | None = None,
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

    Both are standardised with the paper's moments. Normal p-values reject too often, badly so
    for T under 50: set ``draws``. A unit root in the factors goes unseen. A rising variance,
    measurement noise and drift all make it reject far too often, even with ``draws``.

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
    draws : int
        If positive, p-values come from this many Gaussian panels under the null, with this N, T
        and number of factors. That mends the sample size, but not serial correlation.
    seed : int, optional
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
    bandwidth = options.bandwidth_rule(panel, bandwidth)
    changes = differenced_residuals(panel.y, panel.x, slopes, leads_lags)
    total = dot(difference(panel.y), difference(panel.y))
    panel.require_finite(np.where(dot(changes, changes) > NEGLIGIBLE * total, 0, np.nan))
    rule = options.factor_rule(panel, len(changes) - 1, n_factors, max_factors, _MAX_FACTORS)
    pooled = variances == "pooled"
    fit = durbin_hausman_statistics(changes, rule, bandwidth, pooled_residuals=pooled)
    count = int(fit.factor_count)
    if count:
        panel.require_comparable_scales(changes)
    panel.require_finite(fit.unit_statistics)
    chosen, warnings = options.factor_report(rule, count)
    settings = {"slope": "estimated" if slopes is None else tuple(slopes), **chosen}
    settings |= {"bandwidth": bandwidth, "leads": leads, "lags": lags, "variances": variances}
    statistics = {key: normal(value, "right") for key, value in fit.statistics.items()}
    if options.whole_number("draws", draws):
        options.whole_number("draws, unless 0,", draws, options.FEWEST_DRAWS)
        rng, seed = options.generator(seed)
        batches = null_changes(
            rng, draws, panel.y.shape, count, len(panel.x), leads_lags, estimated=slopes is None
        )
        known = FactorRule(count, select=False)
        null = [
            durbin_hausman_statistics(batch, known, bandwidth, pooled_residuals=pooled).statistics
            for batch in batches
        ]
        statistics = {
            key: resampled(limit.statistic, np.concatenate([n[key] for n in null]), "right", limit)
            for key, limit in statistics.items()
        }
        settings |= {"draws": draws, "seed": seed}
    own = cumulate(project_out(changes, column_basis(fit.factors)) if count else changes)
    unaffected = ["short"] if draws else []
    warnings += tuple(cautions.found("durbin_hausman", panel, "c", own=own, unaffected=unaffected))
    factors = ByPeriod(panel.periods[: panel.T - leads], range(1, count + 1), cumulate(fit.factors))
    return Result(
        "Durbin-Hausman cointegration tests (Westerlund)",
        options.NO_COINTEGRATION,
        "some units are cointegrated (DH_g); all are, with one root (DH_p)",
        panel.sample,
        statistics,
        settings,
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
