"""Herwartz and Siedenburg's pooled unit root tests, and variance profiles."""

import numpy as np
import pandas as pd

from .._numerics.arrays import difference, dot
from .._numerics.null_model import UNIT_ROOT
from .._numerics.pooled import (
    levels_and_changes,
    pooled_statistics,
    pooled_t_ratios,
    prewhiten,
    variance_profiles,
)
from .._panels.arguments import Panel
from .._panels.checked import check_panel
from . import cautions, options
from .prewhitening import prewhitening_lags
from .progress import showing_progress
from .result import Result, normal
from .simulated import Simulation


@showing_progress("pooled_unit_root")
def pooled_unit_root(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "bic",
    max_lags: int | None = None,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Pooled unit root t-ratios with ordinary, panel-corrected and White-type variances.

    With :math:`y_t` the vector of all units, :math:`\hat\Omega` the residuals' covariance matrix
    and :math:`a = \sum_t y_{t-1}'\Delta y_t`,

    .. math::

        t_{OLS} = \frac{a}{\sqrt{\hat\sigma^2 \sum_t y_{t-1}'y_{t-1}}}, \quad
        t_{Rob} = \frac{a}{\sqrt{\sum_t y_{t-1}'\hat\Omega y_{t-1}}}, \quad
        t_{HS} = \frac{a}{\sqrt{\sum_t (y_{t-1}'\Delta y_t)^2}}.

    The simulated p-values allow for correlated units and a changing variance. Of the normal ones,
    only that of ``HS`` survives both weak dependence and variance breaks, and with ``trend="ct"``
    none survives the breaks. Units with larger shocks weigh more, so use comparable scales.

    Parameters
    ----------
    y : panel
    trend : {"n", "c", "ct"}
        ``"c"`` subtracts the first observation; ``"ct"`` is Breitung's detrending.
    lags : int or {"bic", "aic", "t-stat"}
        Prewhitening lags. A criterion chooses by unit, and the largest choice serves all units.
    max_lags : int, optional
        The most that a criterion may choose; by default the lesser of T/8 and 12 (T/100)^(1/4).
    draws, seed
        As in :func:`im_pesaran_shin`, but with the sample's shocks, whose signs are drawn a period
        at a time. The paper's p-values are the normal ones of ``draws=0``.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Keys ``OLS``, ``Rob`` and ``HS``, rejecting on the left.

    Examples
    --------
    >>> import panelroots as pr
    >>> result = pr.pooled_unit_root(pr.load_panel("parity")["rate"], lags=1)
    >>> result["HS"].tail, result.sample.n_units
    ('left', 17)
    """
    panel = check_panel(y, sample=sample)
    if not isinstance(lags, str):
        options.whole_number("lags", lags)
    rule, chosen = prewhitening_lags(panel, trend, lags, max_lags)
    used = int(chosen.max())
    levels, changes = levels_and_changes(prewhiten(panel.y, used, trend), trend)
    raw = difference(panel.y)
    panel.refuse(
        dot(levels, levels) <= 1e-20 * dot(raw, raw),
        f"{panel.names[0]} is constant until its last period",
        "Correct the series",
    )
    limits = {key: normal(t, "left") for key, t in pooled_t_ratios(levels, changes).items()}
    simulation = Simulation(draws, seed)
    return Result(
        "Pooled unit root tests (Herwartz and Siedenburg)",
        options.UNIT_ROOTS,
        "the units are stationary, on average",
        panel.sample,
        simulation.of_panels(
            limits,
            panel,
            UNIT_ROOT,
            lambda y: pooled_statistics(y, trend, used, rough=True),
            wild=True,
        ),
        {"trend": trend, "lags": used, "observations": len(changes)}
        | options.criterion_settings(rule)
        | simulation.settings,
        panel.unit_table({"lags": chosen, "root": 1 + dot(levels, changes) / dot(levels, levels)}),
        tuple(cautions.found("pooled_unit_root", panel, trend)),
    )


def variance_profile(y: Panel, *, trend: str = "c", sample: str = "strict") -> pd.DataFrame:
    r"""The share of each unit's squared shocks that has accrued by each point of the sample.

    .. math:: \hat\vartheta_i(s) = \sum_{t \le sT} \hat e_{it}^2 \Big/ \sum_{t \le T} \hat e_{it}^2

    for the residuals of an AR(1) with ``trend``. A constant variance gives the diagonal.

    Returns
    -------
    DataFrame
        The share ``s`` of the sample, from 0 to 1, in rows, and units in columns.
        ``attrs["sample"]`` describes the sample.

    Examples
    --------
    >>> import panelroots as pr
    >>> pr.variance_profile(pr.load_panel("parity")["rate"])["Canada"].iloc[[0, -1]].tolist()
    [0.0, 1.0]
    """
    panel = check_panel(y, sample=sample)
    options.trend_terms(trend)
    profiles = variance_profiles(panel.y, trend)
    panel.require_finite(profiles)
    shares = pd.Index(np.linspace(0, 1, panel.T), name="share of sample")
    table = pd.DataFrame(np.vstack([np.zeros(panel.N), profiles]), shares, list(panel.sample.units))
    table.attrs["sample"] = str(panel.sample)
    return table
