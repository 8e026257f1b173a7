"""Herwartz, Maxand and Walle's unit root test for trending panels."""

import numpy as np

from .._numerics.herwartz_maxand_walle import detrended_shocks, hmw_statistic
from .._numerics.wild_bootstrap import default_lags
from .._panels.arguments import Panel
from .._panels.checked import check_panel
from .._panels.messages import span_of
from . import cautions, options
from .prewhitening import prewhitening_lags
from .result import Result, normal


def herwartz_maxand_walle(
    y: Panel,
    *,
    trend: str = "ct",
    lags: int | str | None = None,
    max_lags: int | None = None,
    sample: str = "strict",
) -> Result:
    r"""A pooled unit root test for series that drift, and whose variance changes.

    It succeeds ``HS`` of :func:`pooled_unit_root`, whose detrending needs a constant variance.
    Here each level :math:`\tilde y_{t-1}` is detrended on its own past, and the changes
    :math:`\Delta y^*_t` are centred. Their products have a mean :math:`\nu_t` that depends on the
    path of the variance, and it is estimated and removed:

    .. math:: t_{HMW} = \sum_t (\tilde y_{t-1}' \Delta y^*_t - \hat\nu_t) \big/ \hat s.

    The formulae are those of the authors' ``xtpurt``. The units may be weakly dependent, and those
    with larger shocks weigh more. Time and memory grow as T squared.

    Parameters
    ----------
    y : panel
    trend : {"ct"}
        Without a trend, use :func:`pooled_unit_root`.
    lags : int or {"bic", "aic", "t-stat"}, optional
        Prewhitening lags; a criterion gives each unit its own. ``"bic"`` is the choice of
        ``xtpurt``. It takes too many when the variance changes, which costs most of the power, and
        too few for noisy series, and then rejects most true nulls. So by default BIC is applied to
        changes of an even variance, and if they show any noise, every unit gets at least the lags
        of :func:`robust_unit_root`.
    max_lags : int, optional
        As in :func:`pooled_unit_root`. That of ``xtpurt`` is 4.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Key ``HMW``, standard normal, left tail.

    Examples
    --------
    >>> import panelroots as pr
    >>> prices = pr.load_panel("parity")["log_relative_prices"]
    >>> pr.herwartz_maxand_walle(prices, lags=4)["HMW"].rejects()
    False
    """
    panel = check_panel(y, sample=sample)
    options.trend_terms(trend, ("ct",))
    rule, used = prewhitening_lags(panel, trend, lags, max_lags)
    shocks = detrended_shocks(panel.y, used)
    panel.require_finite(shocks)
    with np.errstate(invalid="ignore"):
        value = hmw_statistic(shocks)
    unaffected = ["noise"] * bool(used.min() >= default_lags(panel.T))  # enough lags see through it
    return Result(
        "Pooled unit root test around trends (Herwartz, Maxand and Walle)",
        options.UNIT_ROOTS,
        "the units are stationary around trends, on average",
        panel.sample,
        {"HMW": normal(value, "left")},
        {"trend": trend, "lags": span_of(used.tolist()), "observations": len(shocks)}
        | options.criterion_settings(rule),
        panel.unit_table({"lags": used}),
        tuple(cautions.found("herwartz_maxand_walle", panel, trend, unaffected=unaffected)),
    )
