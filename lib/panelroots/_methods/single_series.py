"""Tests of each unit on its own."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.arrays import Array
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.null_model import Null
from .._numerics.regression import levels_residuals
from .._numerics.single_series import (
    adf_pvalues,
    dickey_fuller_gls,
    engle_granger_pvalues,
    gls_pvalues,
    phillips_ouliaris,
)
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel
from .._panels.errors import PanelError
from . import options
from .null_moments import pu_limit
from .progress import showing_progress
from .result import share_as_extreme
from .simulated import Fit, Simulation, unit_draws, unit_terms

_MOST_REGRESSORS = 11


@showing_progress("unit_root_by_unit")
def unit_root_by_unit(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "t-stat",
    max_lags: int | None = None,
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> pd.DataFrame:
    """The ADF and DF-GLS tests of a unit root in each unit.

    Options are as in :func:`im_pesaran_shin`; the default is Campbell and Perron's lag rule. The
    statistics and their asymptotic p-values equal arch's. The simulated ones allow for this T, the
    choice of lags and the serial correlation, which is estimated with the other units' help.

    Returns
    -------
    DataFrame
        Units in rows. Columns are (``ADF`` or ``DFGLS``; ``statistic``, ``pvalue``, ``lags`` or
        ``asymptotic_pvalue``). ``attrs["sample"]`` describes the sample.

    Examples
    --------
    >>> import panelroots as pr
    >>> table = pr.unit_root_by_unit(pr.load_panel("parity")["log_real_rate"], lags=2)
    >>> round(float(table.loc["Australia", ("ADF", "statistic")]), 3)
    -0.751
    """
    terms = options.trend_terms(trend, ("c", "ct"))
    fewest = options.fewest_periods(terms, lags, max_lags)
    panel = check_panel(y, sample=sample, unequal_spans=True, fewest=fewest)
    rules = panel.each_block(lambda block: options.lag_rule(block, lags, max_lags, terms))

    def fit(rule: LagRule, y: Array, _: Any) -> tuple[Any, ...]:
        adf, gls = dickey_fuller(y, trend, rule), dickey_fuller_gls(y, trend, rule)
        return adf.t_ratio, gls.t_ratio, adf.lags, gls.lags

    limits = {"ADF": partial(adf_pvalues, trend=trend), "DFGLS": partial(gls_pvalues, trend=trend)}
    return _table(panel, [partial(fit, rule) for rule in rules], limits, Simulation(draws, seed))


@showing_progress("cointegration_by_unit")
def cointegration_by_unit(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    lags: int | str = "t-stat",
    max_lags: int | None = None,
    bandwidth: int | str = "auto",
    draws: int = 999,
    seed: int | None = 0,
    sample: str = "strict",
) -> pd.DataFrame:
    """The Engle-Granger ADF and Phillips-Ouliaris :math:`P_u` tests in each unit.

    Options are as in :func:`pedroni`. The null is no cointegration. The statistics equal arch's,
    as does the asymptotic p-value of ``ADF``. That of ``Pu`` is from our own simulation of its
    limit, because arch's is too low above 0.2.

    Returns
    -------
    DataFrame
        Units in rows. Columns are as in :func:`unit_root_by_unit`, for ``ADF`` and ``Pu``. The lags
        of ``Pu`` are its bandwidth.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity", start="1973Q2")
    >>> pr.cointegration_by_unit(data["rate"], data["inflation"], lags=1).shape
    (17, 8)
    """
    options.require_regressors(x)
    count = len(regressor_panels(x))
    terms = options.trend_terms(trend, ("c", "ct"))
    fewest = options.fewest_periods(terms + count, lags, max_lags)
    fewest = max(fewest, options.fewest_for(bandwidth))
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)
    if count > _MOST_REGRESSORS:
        raise PanelError(f"arch's p-values cover {_MOST_REGRESSORS} regressors. Drop some.")
    rules = panel.each_block(lambda block: options.lag_rule(block, lags, max_lags, terms + count))
    widths = panel.each_block(lambda block: options.bandwidth_rule(block, bandwidth))

    def fit(rule: LagRule, width: int | str, y: Array, x: list[Array]) -> tuple[Any, ...]:
        residuals = levels_residuals(y, x, trend)
        adf = dickey_fuller(residuals, "n", rule)
        pu, used = phillips_ouliaris(y, x, residuals, trend, width)
        return adf.t_ratio, pu, adf.lags, used

    limits = {
        "ADF": partial(engle_granger_pvalues, trend=trend, regressors=count),
        "Pu": lambda pu: share_as_extreme(pu, pu_limit(trend, count)[:, None], "right"),
    }
    fits = [partial(fit, rule, width) for rule, width in zip(rules, widths, strict=True)]
    return _table(panel, fits, limits, Simulation(draws, seed))


def _table(
    panel: CheckedPanel,
    fits: Sequence[Fit],
    limits: Mapping[str, Any],
    simulation: Simulation,
) -> pd.DataFrame:
    """The `fits` give two statistics and then the lags of each, and `limits` their p-values."""
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = unit_terms(panel, fits)
    panel.require_finite(*terms[:2])
    if simulation.draws:
        # One series' bias is not multiplied, so few lags suffice, and more would cost power.
        rule = Null(True, lags=2 if panel.x else 1, least_share=0.5)
        panels = simulation.model(panel, rule).independent(simulation.rng, simulation.draws)
        null = unit_draws(panel, fits, panels)
    columns = {}
    for k, (name, limit) in enumerate(limits.items()):
        pvalues = asymptotic = limit(terms[k])
        if simulation.draws:
            pvalues = share_as_extreme(terms[k], null[k], "right" if name == "Pu" else "left")
        columns[name, "statistic"], columns[name, "pvalue"] = terms[k], pvalues
        columns[name, "lags"], columns[name, "asymptotic_pvalue"] = terms[k + 2], asymptotic
    table = pd.DataFrame(columns, pd.Index(panel.sample.units, name="unit", tupleize_cols=False))
    table.attrs = {"sample": str(panel.sample), **simulation.settings}
    return table
