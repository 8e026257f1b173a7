"""Single-series tests from arch, run on each unit in turn."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.regression import levels_residuals
from .._panels.arguments import Panel, Regressors, regressor_panels
from .._panels.checked import CheckedPanel, check_panel
from .._panels.errors import PanelError
from . import options

_MOST_REGRESSORS = 11
_TABULATED = 25


def unit_root_by_unit(
    y: Panel,
    *,
    trend: str = "c",
    lags: int | str = "t-stat",
    max_lags: int | None = None,
    sample: str = "strict",
) -> pd.DataFrame:
    """The ADF and DF-GLS tests of a unit root in each unit, from arch.

    Options are as in :func:`im_pesaran_shin`; the default is Campbell and Perron's lag rule.

    Returns
    -------
    DataFrame
        Units in rows. Columns are (``ADF`` or ``DFGLS``; ``statistic``, ``pvalue`` or ``lags``).
        ``attrs["sample"]`` describes the sample.

    Examples
    --------
    >>> import panelroots as pr
    >>> table = pr.unit_root_by_unit(pr.load_panel("parity")["log_real_rate"], lags=2)
    >>> round(float(table.loc["Australia", ("ADF", "statistic")]), 3)
    -0.751
    """
    from arch.unitroot import ADF, DFGLS

    terms = options.trend_terms(trend, ("c", "ct"))
    fewest = options.fewest_periods(terms, lags, max_lags)

    def test(block: CheckedPanel) -> pd.DataFrame:
        rule = options.lag_rule(block, lags, max_lags, terms)
        block.require_finite(dickey_fuller(block.y, trend, LagRule(rule.lags)).t_ratio)
        scaled, settings = block.y / block.y.std(axis=0), {"trend": trend, **_arch_lags(rule)}
        return _by_unit(
            block,
            ADF=lambda i: ADF(scaled[:, i], **settings),
            DFGLS=lambda i: DFGLS(scaled[:, i], **settings),
        )

    return _over_blocks(check_panel(y, sample=sample, unequal_spans=True, fewest=fewest), test)


def cointegration_by_unit(
    y: Panel,
    x: Regressors,
    *,
    trend: str = "c",
    lags: int | str = "t-stat",
    max_lags: int | None = None,
    bandwidth: int | str = "auto",
    sample: str = "strict",
) -> pd.DataFrame:
    """The Engle-Granger ADF and Phillips-Ouliaris :math:`P_u` tests in each unit, from arch.

    Options are as in :func:`pedroni`. The null is no cointegration.

    Returns
    -------
    DataFrame
        Units in rows. Columns are (``ADF`` or ``Pu``; ``statistic``, ``pvalue`` or ``lags``),
        where the lags of ``Pu`` are its bandwidth. ``attrs["sample"]`` describes the sample.

    Examples
    --------
    >>> import panelroots as pr
    >>> data = pr.load_panel("parity", start="1973Q2")
    >>> pr.cointegration_by_unit(data["rate"], data["inflation"], lags=1).shape
    (17, 6)
    """
    from arch.unitroot.cointegration import engle_granger, phillips_ouliaris

    options.require_regressors(x)
    count = len(regressor_panels(x))
    terms = options.trend_terms(trend, ("c", "ct"))
    fewest = max(_TABULATED, options.fewest_periods(terms + count, lags, max_lags))
    fewest = max(fewest, options.fewest_for(bandwidth))
    panel = check_panel(y, x, sample=sample, unequal_spans=True, fewest=fewest)
    if len(panel.x) > _MOST_REGRESSORS:
        raise PanelError(f"arch's p-values cover {_MOST_REGRESSORS} regressors. Drop some.")

    def test(block: CheckedPanel) -> pd.DataFrame:
        block.require_periods(_TABULATED, "for arch's critical values")
        rule = options.lag_rule(block, lags, max_lags, terms + len(block.x))
        fixed = options.bandwidth_rule(block, bandwidth)
        residuals = levels_residuals(block.y, block.x, trend)
        block.require_finite(dickey_fuller(residuals, "n", LagRule(rule.lags)).t_ratio)
        data = np.stack([block.y, *block.x], axis=-1)
        data = data / data.std(axis=0)
        adf: dict[str, Any] = {"trend": trend, **_arch_lags(rule)}
        pu: dict[str, Any] = {"trend": trend, "bandwidth": None if fixed == "auto" else fixed}
        return _by_unit(
            block,
            ADF=lambda i: engle_granger(data[:, i, 0], data[:, i, 1:], **adf),
            Pu=lambda i: phillips_ouliaris(
                data[:, i, 0], data[:, i, 1:], test_type="pu", force_int=True, **pu
            ),
        )

    return _over_blocks(panel, test)


def _over_blocks(panel: CheckedPanel, test: Callable[[CheckedPanel], pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(panel.each_block(test)).reindex(panel.unit_table({}).frame().index)
    table.attrs["sample"] = str(panel.sample)
    return table


def _arch_lags(rule: LagRule) -> dict[str, Any]:
    if rule.criterion is None:
        return {"lags": rule.lags}
    return {"max_lags": rule.lags, "method": rule.criterion}


def _by_unit(panel: CheckedPanel, **tests: Callable[[int], Any]) -> pd.DataFrame:
    from arch.utility.exceptions import InfeasibleTestException

    blocks = {}
    for name, test in tests.items():
        rows = np.full((3, panel.N), np.nan)
        for i in range(panel.N):
            try:
                fit = test(i)
                rows[:, i] = fit.stat, fit.pvalue, fit.bandwidth if name == "Pu" else fit.lags
            except InfeasibleTestException:
                continue  # the NaN left in this unit's place names it below
        panel.require_finite(rows)
        columns = {"statistic": rows[0], "pvalue": rows[1], "lags": rows[2].astype(int)}
        blocks[name] = panel.unit_table(columns).frame()
    return pd.concat(blocks, axis=1)
