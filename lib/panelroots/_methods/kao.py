"""Kao's cointegration tests."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from .._numerics import kao as numerics
from .._numerics.arrays import Array, difference
from .._numerics.dickey_fuller import select_lags
from .._numerics.null_model import Null
from .._panels.arguments import Panel, Regressors
from .._panels.checked import check_panel
from . import cautions, options
from .progress import showing_progress
from .result import Result, normal
from .simulated import Simulation


@showing_progress("kao")
def kao(
    y: Panel,
    x: Regressors,
    *,
    lags: int | str = 1,
    max_lags: int | None = None,
    bandwidth: int | str | None = None,
    shocks: str = "changes",
    time_effects: bool = False,
    draws: int = 999,
    seed: int | None = 0,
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
    so assume no serial correlation. The simulated p-values allow for it in all five.

    With ``shocks="residuals"`` and ``bandwidth="auto"``, the statistics are those of Stata's
    ``xtcointtest kao``, three of which change with the origin and the units of the variables.

    Parameters
    ----------
    y, x : panel
    lags : int or {"bic", "aic", "t-stat"}
        Of ``ADF``. A criterion chooses by unit, and the rounded mean choice serves all.
    max_lags : int, optional
    bandwidth : int or "auto", optional
        As in :func:`pedroni`, except that ``"auto"`` is Stata's form of Newey and West's choice.
    shocks : {"changes", "residuals"}
        What :math:`r` is estimated from. The residuals are of pooled autoregressions that have no
        constant.
    time_effects : bool
        Subtract each period's mean over units first.
    draws, seed
        As in :func:`im_pesaran_shin`.
    sample : {"strict", "common", "complete", "largest"}

    Returns
    -------
    Result
        Keys ``DF_rho``, ``DF_t``, ``DF_rho_star``, ``DF_t_star`` and ``ADF``, left tail.
        ``settings["slope"]`` is the common slope.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> result = pr.kao(data["log_exchange_rate"], data["log_relative_prices"])
    >>> round(result["ADF"].statistic, 2)
    -4.12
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
    simulation, used = Simulation(draws, seed), round(select_lags(residuals, "n", rule).mean())
    fit = partial(kao_statistics, x=panel.x, lags=used, bandwidth=width, shocks=shocks)
    with np.errstate(divide="ignore", invalid="ignore"):
        values, widths = fit(panel.y)
    # A unit's own slope would leave its error times x in the draws: a trend, if x drifts.
    in_changes = numerics.within_residuals(difference(panel.y), [*map(difference, panel.x)])[0]
    null = Null(True, slopes=[b.item() for b in in_changes])
    limits = {key: normal(z, "left") for key, z in values.items()}
    return Result(
        "Pooled cointegration tests (Kao)",
        options.NO_COINTEGRATION,
        "all units are cointegrated, with the same slopes and one root",
        panel.sample,
        simulation.of_panels(limits, panel, null, lambda y: fit(y)[0]),
        {"lags": used, **options.criterion_settings(rule), "bandwidth": width}
        | {
            "shocks": shocks,
            "time_effects": bool(time_effects),
            "slope": tuple(b.item() for b in slopes),
            **simulation.settings,
        },
        panel.unit_table({"bandwidth": widths}),
        tuple(cautions.found("kao", panel, "c")),
        {"residuals": panel.wide_table(residuals)},
    )


def kao_statistics(
    y: Array, x: Sequence[Array], lags: int, bandwidth: int | str, shocks: str
) -> tuple[dict[str, Array], int | Array]:
    """All five for panels (..., T, N), and the bandwidths used."""
    series = [numerics.innovations(variable, shocks) for variable in [y, *x]]
    widths = numerics.trace_bandwidths(series) if isinstance(bandwidth, str) else bandwidth
    ratio = numerics.conditional_variance_ratio(series, widths)
    return numerics.kao_statistics(numerics.within_residuals(y, x)[1], ratio, lags), widths
