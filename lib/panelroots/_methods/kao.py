"""Kao's cointegration tests."""

import numpy as np

from .._numerics import kao as numerics
from .._numerics.dickey_fuller import select_lags
from .._panels.arguments import Panel, Regressors
from .._panels.checked import check_panel
from . import cautions, options
from .cautions import Caution
from .result import Result, normal

_TOLERABLE_SHIFT = 0.4


def kao(
    y: Panel,
    x: Regressors,
    *,
    lags: int | str = 1,
    max_lags: int | None = None,
    bandwidth: int | str = "auto",
    shocks: str = "residuals",
    time_effects: bool = False,
    sample: str = "strict",
) -> Result:
    r"""Kao's five tests of no cointegration, for independent units that share one slope.

    The residuals of :math:`y_{it} = a_i + \beta' x_{it} + e_{it}` get one pooled Dickey-Fuller
    regression, with root :math:`\hat\rho` and t-ratio :math:`t`. With :math:`r` the variance of
    :math:`\Delta y` given :math:`\Delta x` over its long-run counterpart,

    .. math::

        DF^*_\rho = \frac{\sqrt N\,(T(\hat\rho - 1) + 3r)}{\sqrt{3 + 7.2 r^2}}, \quad
        DF^*_t = \frac{t + \sqrt{6Nr}/2}{\sqrt{1/(2r) + 0.3r}}.

    ``ADF`` is the second with lagged changes added. The two without a star take :math:`r = 1`, and
    so assume no serial correlation. Positive serial correlation makes ``ADF`` over-reject. All five
    over-reject if the units' scales are unequal, and ``DF_rho`` does with few units.

    The defaults and the results are those of Stata's ``xtcointtest kao``.

    Parameters
    ----------
    y, x : panel
    lags : int or {"bic", "aic", "t-stat"}
        Of ``ADF``. A criterion chooses by unit, and the rounded mean choice serves all.
    max_lags : int, optional
    bandwidth : int or "auto"
        Of the Bartlett kernel. ``"auto"`` is Stata's form of Newey and West's choice, by unit. It
        depends on the scale of ``x`` beside that of ``y``.
    shocks : {"residuals", "changes"}
        What :math:`r` is estimated from. Stata takes the residuals of pooled autoregressions that
        have no constant, so adding a constant to a variable moves the last three statistics,
        most under drift. With the changes it does not.
    time_effects : bool
        Subtract each period's mean over units first.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Keys ``DF_rho``, ``DF_t``, ``DF_rho_star``, ``DF_t_star`` and ``ADF``, standard normal,
        left tail. ``settings["slope"]`` is the common slope.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> result = pr.kao(data["log_exchange_rate"], data["log_relative_prices"])
    >>> round(result["ADF"].statistic, 2)
    -4.11
    """
    options.require_regressors(x)
    panel = check_panel(y, x, sample=sample)
    options.choice("shocks", shocks, ("residuals", "changes"))
    options.check_max_lags(max_lags)
    options.flags(time_effects=time_effects)
    if time_effects:
        panel = panel.demeaned()
    rule = options.lag_rule(panel, lags, max_lags, 1 + len(panel.x))
    width = options.bandwidth_rule(panel, bandwidth)
    slopes, residuals = numerics.within_residuals(panel.y, panel.x)
    series = [numerics.innovations(variable, shocks) for variable in [panel.y, *panel.x]]
    widths = numerics.trace_bandwidths(series) if isinstance(width, str) else width
    used = round(select_lags(residuals, "n", rule).mean())
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = numerics.conditional_variance_ratio(series, widths)
        values = numerics.kao_statistics(residuals, ratio, used)
    warnings = cautions.found("kao", panel, "c")
    # ADF's lags remove serial correlation, and its correction then removes it again.
    if np.sqrt(1.5 * panel.N) * (1 - np.sqrt(ratio)) > _TOLERABLE_SHIFT and used:
        text = (
            "The changes of y are positively correlated over time, which makes ADF reject a true "
            "null too often. Prefer DF_t_star, or robust_cointegration."
        )
        warnings.append(Caution.of("persistent changes", text, ("ADF",)))
    return Result(
        "Pooled cointegration tests (Kao)",
        options.NO_COINTEGRATION,
        "all units are cointegrated, with the same slopes and one root",
        panel.sample,
        {key: normal(z, "left") for key, z in values.items()},
        {"lags": used, **options.criterion_settings(rule), "bandwidth": width}
        | {
            "shocks": shocks,
            "time_effects": bool(time_effects),
            "slope": tuple(b.item() for b in slopes),
        },
        panel.unit_table({"bandwidth": widths}),
        tuple(warnings),
        {"residuals": panel.wide_table(residuals)},
    )
