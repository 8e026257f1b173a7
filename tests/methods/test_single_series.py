import numpy as np
import pytest
from arch.unitroot import ADF, DFGLS
from arch.unitroot.cointegration import engle_granger, phillips_ouliaris

import panelroots as pr
from oracles.samples import regression_panel

LAGS = [({"lags": 2}, {"lags": 2}), ({"max_lags": 5}, {"max_lags": 5, "method": "t-stat"})]


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("ours", "archs"), LAGS)
def test_unit_root_by_unit(trend, ours, archs):
    y, _ = regression_panel(1, 60, 3)
    table = pr.unit_root_by_unit(y, trend=trend, **ours)
    for i in range(3):
        for name, test in {"ADF": ADF, "DFGLS": DFGLS}.items():
            fit = test(y[:, i], trend=trend, **archs)
            assert table[name].loc[i].tolist() == pytest.approx([fit.stat, fit.pvalue, fit.lags])


@pytest.mark.parametrize(("trend", "regressors", "bandwidth"), [("c", 1, 3), ("ct", 2, 5)])
@pytest.mark.parametrize(("ours", "archs"), LAGS)
def test_cointegration_by_unit(trend, regressors, bandwidth, ours, archs):
    y, x = regression_panel(2, 60, 3, regressors)
    table = pr.cointegration_by_unit(y, x, trend=trend, bandwidth=bandwidth, **ours)
    for i in range(3):
        data = y[:, i], np.column_stack([r[:, i] for r in x]), trend
        adf = engle_granger(*data, **archs)
        pu = phillips_ouliaris(*data, test_type="Pu", bandwidth=bandwidth)
        assert table["ADF"].loc[i].tolist() == pytest.approx([adf.stat, adf.pvalue, adf.lags])
        assert table["Pu"].loc[i].tolist() == pytest.approx([pu.stat, pu.pvalue, bandwidth])


def test_the_most_regressors_that_arch_covers():
    y, x = regression_panel(2, 200, 1, 12)
    assert len(pr.cointegration_by_unit(y, x[:11], lags=0)) == 1
    with pytest.raises(pr.PanelError, match="cover 11 regressors"):
        pr.cointegration_by_unit(y, x)
