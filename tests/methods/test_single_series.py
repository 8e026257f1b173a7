import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF, DFGLS
from arch.unitroot._engle_granger import engle_granger_pval
from arch.unitroot.cointegration import engle_granger, phillips_ouliaris
from arch.unitroot.unitroot import mackinnonp
from numpy.testing import assert_allclose
from scipy.stats import kstest

import panelroots as pr
from oracles.samples import regression_panel, walks
from panelroots._methods.null_moments import pu_limit
from panelroots._numerics import single_series
from panelroots._panels.shipped import data_path

LAGS = [({"lags": 2}, {"lags": 2}), ({"max_lags": 5}, {"max_lags": 5, "method": "t-stat"})]


def row(fit):
    return [fit.stat, fit.pvalue, fit.lags, fit.pvalue]


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize(("ours", "archs"), LAGS)
def test_unit_root_by_unit(trend, ours, archs):
    y, _ = regression_panel(1, 60, 3)
    table = pr.unit_root_by_unit(y, trend=trend, draws=0, **ours)
    for i in range(3):
        for name, test in {"ADF": ADF, "DFGLS": DFGLS}.items():
            fit = test(y[:, i], trend=trend, **archs)
            assert table[name].loc[i].tolist() == pytest.approx(row(fit))


@pytest.mark.parametrize(("trend", "regressors", "bandwidth"), [("c", 1, 3), ("ct", 2, 5)])
@pytest.mark.parametrize(("ours", "archs"), LAGS)
def test_cointegration_by_unit(trend, regressors, bandwidth, ours, archs):
    y, x = regression_panel(2, 60, 3, regressors)
    table = pr.cointegration_by_unit(y, x, trend=trend, bandwidth=bandwidth, draws=0, **ours)
    for i in range(3):
        data = y[:, i], np.column_stack([r[:, i] for r in x]), trend
        adf = engle_granger(*data, **archs)
        pu = phillips_ouliaris(*data, test_type="Pu", bandwidth=bandwidth)
        assert table["ADF"].loc[i].tolist() == pytest.approx(row(adf))
        assert table["Pu"].loc[i, ["statistic", "lags"]].tolist() == pytest.approx(
            [pu.stat, bandwidth]
        )


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_textbook_pvalues_are_archs_far_into_both_tails(trend):
    t = np.linspace(-40, 15, 111)
    for ours, kind in (single_series.adf_pvalues, "adf-t"), (single_series.gls_pvalues, "dfgls"):
        assert_allclose(ours(t, trend), [mackinnonp(one, trend, dist_type=kind) for one in t])
    for count in (1, 4, 11):
        archs = [engle_granger_pval(one, trend, count) for one in t]
        assert_allclose(single_series.engle_granger_pvalues(t, trend, count), archs)


@pytest.mark.parametrize(("trend", "regressors"), [("c", 1), ("ct", 2)])
def test_the_textbook_pvalue_of_pu_is_uniform_in_a_long_sample(trend, regressors):
    y, *x = walks(1, regressors + 1, 500, 2000)
    table = pr.cointegration_by_unit(y, x, trend=trend, lags=0, bandwidth=0, draws=0)
    assert kstest(table["Pu", "pvalue"], "uniform").pvalue > 0.001


def test_norways_pu_gets_the_pvalue_that_westerlund_prints():
    table = pd.read_csv(data_path("published/westerlund_table4.csv"))
    (printed,) = table.query("country == 'Norway' and test == 'Pu'").itertuples()
    assert np.mean(pu_limit("c", 1) >= printed.statistic) == pytest.approx(printed.pvalue, abs=0.02)


def test_two_threads_in_a_fresh_process_do_not_deadlock_over_their_imports():
    code = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from panelroots import cointegration_by_unit, unit_root_by_unit
y, x = np.random.default_rng(0).standard_normal((2, 40, 3)).cumsum(axis=1)
with ThreadPoolExecutor(2) as pool:
    jobs = pool.submit(unit_root_by_unit, y), pool.submit(cointegration_by_unit, y, x)
    print(*(len(job.result()) for job in jobs))
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=300)
    assert printed.split() == ["3", "3"]


def test_the_most_regressors_that_arch_covers():
    y, x = regression_panel(2, 200, 1, 12)
    assert len(pr.cointegration_by_unit(y, x[:11], lags=0, draws=0)) == 1
    with pytest.raises(pr.PanelError, match="cover 11 regressors"):
        pr.cointegration_by_unit(y, x)
