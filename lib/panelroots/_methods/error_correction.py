"""Westerlund's error correction tests of no cointegration."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._numerics import error_correction as numerics
from .._numerics.error_correction import Model, coefficient_count
from .._numerics.null_model import UNIT_ROOT
from .._numerics.spans import spans
from .._numerics.wild_bootstrap import default_lags
from .._panels.alignment import FEWEST_PERIODS
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel
from .._panels.errors import PanelError
from . import cautions, options
from .cautions import Caution
from .null_moments import tabulated_moments
from .progress import showing_progress
from .result import Result, normal
from .simulated import BOOTSTRAPS, Simulation, joined_draws, judged

Orders = int | tuple[int, int]
# Each lag adds a coefficient for every variable, and the bootstrap's work grows as their square.
_MOST_DEFAULT_LAGS = 4
_OWN_SAMPLES = (
    "This AIC, that of xtwest, compares fits to different periods, so its choice depends on the "
    'units of y. Compare lags="aic".'
)


@showing_progress("error_correction")
def error_correction(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    lags: Orders | str | None = None,
    max_lags: int | None = None,
    leads: Orders = 0,
    bandwidth: int = 2,
    draws: int = 999,
    wild: bool = True,
    bootstrap: str = "corrected",
    seed: int | None = 0,
    sample: str = "strict",
) -> Result:
    r"""Westerlund's (2007) tests of whether y corrects its errors from a long-run relation.

    .. math::

        \Delta y_{it} = d_{it} + \alpha_i y_{i,t-1} + \lambda_i' x_{i,t-1}
            + \sum_{j=1}^{p} a_{ij} \Delta y_{i,t-j}
            + \sum_{j=-q}^{p} \gamma_{ij}' \Delta x_{i,t-j} + e_{it}

    Without cointegration, every :math:`\alpha_i` is zero. ``Gt`` is the mean of their t-ratios, and
    ``Ga`` that of :math:`T\hat\alpha_i / \hat\alpha_i(1)`, with a kernel estimate of
    :math:`\alpha_i(1) = 1 - \sum_j a_{ij}`. ``Pt`` and ``Pa`` pool the units first, so those on a
    larger scale count for more. The conventions are those of Stata's ``xtwest``. It must be ``y``
    that adjusts: a relation that only ``x`` restores can go unseen. As in ``xtwest``, drift in
    ``x`` pulls ``Ga``, ``Pt`` and ``Pa`` towards zero even with ``"ct"``. The bootstrap allows for
    that.

    The bootstrap draws whole periods of shocks, which keeps the correlation between units.

    Parameters
    ----------
    y, x : panel
        ``x`` holds one to six regressors.
    trend : {"n", "c", "ct"}
        The default of ``xtwest`` is ``"n"``, which allows the relation no intercept.
    lags : int, {"bic", "aic"} or (least, most), optional
        By default the integer part of 4 (T/100)^(1/3), at most 4, and fewer with many regressors.
        A criterion chooses by unit, on the same periods for every candidate. A pair chooses as
        ``xtwest`` does. The bootstrap chooses again in every draw.
    max_lags : int, optional
        The most that a criterion may choose; by default, the default ``lags``.
    leads : int or (least, most)
    bandwidth : int
        Of the Bartlett kernel.
    draws : int
        0 gives normal p-values, which assume independent units.
    wild : bool
        Keep each period in its place and flip its sign, which allows for a changing variance.
        False resamples the periods, as Westerlund does, and needs a balanced panel.
    bootstrap : {"corrected", "paper"}
        By default ``x`` is kept, and the shocks are those of the simulated null of :func:`pedroni`.
        The paper fits the equation without the levels, and draws the changes in ``x`` too, which
        loses their serial correlation.
    seed : int or None
    sample : {"strict", "common", "complete", "available", "largest"}
        All units get the same ``lags``, by default those for the median length.

    Returns
    -------
    Result
        Keys ``Gt``, ``Ga``, ``Pt`` and ``Pa``, left tail. In the terms of ``xtwest``, ``raw`` is
        the value, ``statistic`` the Z-value, ``asymptotic_pvalue`` the P-value, and ``pvalue`` the
        robust P-value. ``units`` has each ``alpha`` and its ``t``.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity")
    >>> y, x = data["log_exchange_rate"], data["log_relative_prices"]
    >>> round(pr.error_correction(y, x, lags=1, leads=1, bandwidth=3, draws=199)["Gt"].raw, 3)
    -1.982
    """
    options.require_regressors(x)
    options.trend_terms(trend)
    options.flags(wild=wild)
    options.choice("bootstrap", bootstrap, BOOTSTRAPS)
    count, bandwidth = len(regressor_panels(x)), options.whole_number("bandwidth", bandwidth)

    def checked(fewest: int) -> CheckedPanel:
        return check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)

    panel = checked(FEWEST_PERIODS)
    moments = tabulated_moments("error_correction", trend, count)
    model = _model(panel, trend, lags, max_lags, leads, bandwidth)
    p, q = model.candidates[-1]
    needed = max(1 + p + q + coefficient_count(count, trend, p, q) + 4, p + bandwidth + 3)
    if panel.lengths.min() < needed:
        panel = checked(needed)
    for block in panel.blocks():
        reason = f"for {p} lags, {q} leads and bandwidth {bandwidth}"
        block.require_periods(needed, reason, "fewer lags and leads and a smaller bandwidth")
    panel.each_block(lambda block: block.require_variation(p + q + 1, "fewer leads and lags"))
    with np.errstate(divide="ignore", invalid="ignore"):
        raw, fit = numerics.error_correction_statistics(panel.y, panel.x, model, spans(panel.y))
    panel.require_finite(fit.t_ratio, fit.inertia)
    values = numerics.standardise(raw, panel.N, moments)
    statistics = {key: normal(z, "left") for key, z in values.items()}
    settings = {"trend": trend, **_order_settings(model), "bandwidth": bandwidth}
    warnings = []
    simulation = Simulation(draws, seed)
    rng, draws, groups = simulation.rng, simulation.draws, spans(panel.y)
    if draws:
        if panel.sample.spans and not wild:
            raise PanelError(
                "Periods cannot be resampled when the units' spans differ. Use wild=True, or "
                'sample="largest".'
            )
        if bootstrap == "paper":
            panels = numerics.null_panels(rng, panel.y, panel.x, fit.lags, fit.leads, draws, wild)
        else:
            null = simulation.model(panel, UNIT_ROOT)
            batches = (null.wild if wild else null.resampled)(rng, draws)
            panels = ([y, *(np.broadcast_to(r, y.shape) for r in panel.x)] for y in batches)
        drawn = joined_draws(
            numerics.error_correction_statistics(y, x, model, groups)[0] for y, *x in panels
        )
        statistics = judged(statistics, numerics.standardise(drawn, panel.N, moments))
        settings |= {"wild": bool(wild), "bootstrap": bootstrap, **simulation.settings}
    if model.criterion == "xtwest" and len(model.candidates) > 1:
        warnings.append(Caution.of("scale-dependent lags", _OWN_SAMPLES))
    unaffected = ["variance"] * bool(draws and wild)
    warnings += cautions.found("error_correction", panel, trend, unaffected=unaffected)
    units = {"alpha": fit.speed, "t": fit.t_ratio}
    return Result(
        "Error correction cointegration tests (Westerlund)",
        options.NO_COINTEGRATION,
        "some units are cointegrated (Gt, Ga); all are, with one speed of adjustment (Pt, Pa)",
        panel.sample,
        {key: replace(value, raw=float(raw[key])) for key, value in statistics.items()},
        settings,
        panel.unit_table(units | {"lags": fit.lags.astype(int), "leads": fit.leads.astype(int)}),
        tuple(warnings),
    )


def error_correction_lags(T: int, regressors: int) -> int:
    """The robust tests' rule, cut so that the lags use up at most a third of the periods."""
    return min(default_lags(T), _MOST_DEFAULT_LAGS, T // (3 * (regressors + 2))) * (T > 12)


def _model(
    panel: CheckedPanel,
    trend: str,
    lags: Orders | str | None,
    max_lags: int | None,
    leads: Orders,
    bandwidth: int,
) -> Model:
    usual = error_correction_lags(panel.usual_length, len(panel.x))
    most = usual if max_lags is None else options.whole_number("max_lags", max_lags)
    if isinstance(lags, str):
        options.choice("lags, unless a number or a pair,", lags, ("aic", "bic"))
        return Model(trend, range(most + 1), _orders("leads", leads), bandwidth, lags)
    orders = _orders("lags", usual if lags is None else lags)
    return Model(trend, orders, _orders("leads", leads), bandwidth)


def _orders(name: str, given: Any) -> range:
    least, most = given if isinstance(given, tuple | list) and len(given) == 2 else (given, given)
    least = options.whole_number(name, least)
    return range(least, options.whole_number(f"The most {name}", most, least) + 1)


def _order_settings(model: Model) -> dict[str, Any]:
    lags, leads = (r[0] if len(r) == 1 else (r[0], r[-1]) for r in (model.lags, model.leads))
    if model.criterion == "xtwest":
        return {"lags": lags, "leads": leads}
    return {"lags": model.criterion, "max_lags": model.lags[-1], "leads": leads}
