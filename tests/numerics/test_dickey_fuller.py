import numpy as np
import pytest
from arch.unitroot import ADF
from numpy.testing import assert_allclose
from statsmodels.tsa.adfvalues import mackinnonp

from oracles import basics
from oracles.samples import walks
from panelroots._numerics.classical import dickey_fuller_log_pvalues
from panelroots._numerics.dickey_fuller import (
    LagRule,
    dickey_fuller,
    dickey_fuller_both_ways,
    select_lags,
)
from panelroots._numerics.sieve_bootstrap import forward_and_reverse

TRENDS = ["n", "c", "ct"]


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("lags", [0, 1, 5])
def test_t_ratios_are_archs(trend, lags):
    y = 50 + walks(1, 45, 4, serial=0.4)
    expected = [ADF(series, lags=lags, trend=trend).stat for series in y.T]
    assert_allclose(dickey_fuller(y, trend, LagRule(lags)).t_ratio, expected, rtol=1e-8)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("criterion", ["aic", "bic", "t-stat"])
def test_lag_choices_are_archs(trend, criterion):
    y = walks(2, 50, 60, serial=0.3)
    fits = [ADF(series, max_lags=6, method=criterion, trend=trend) for series in y.T]
    ours = dickey_fuller(y, trend, LagRule(6, criterion))
    assert len(set(ours.lags)) > 2
    assert ours.lags.tolist() == [fit.lags for fit in fits]
    assert_allclose(ours.t_ratio, [fit.stat for fit in fits], rtol=1e-8)


@pytest.mark.parametrize("trend", ["n", "c"])
def test_lag_choice_under_the_null(trend):
    y = walks(3, 50, 30, serial=0.3)
    expected = [basics.bic_lags(series, trend, 4, level=False) for series in y.T]
    assert select_lags(y, trend, LagRule(4, "bic"), level=False).tolist() == expected


def test_a_huge_intercept_costs_no_precision():
    y = walks(4, 60, 3)
    shifted, plain = (dickey_fuller(v, "ct", LagRule(2)).t_ratio for v in (y + 1e8, y))
    assert_allclose(shifted, plain, rtol=1e-6)


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("end", [0, -1])
def test_a_hyperinflation_at_either_end_costs_no_precision(trend, end):
    y = walks(4, 40, 3)
    y[end, 1] = 1e5
    expected = [basics.adf(series, trend, 3) for series in y.T]
    assert_allclose(dickey_fuller(y, trend, LagRule(3)).t_ratio, expected, rtol=1e-8, atol=1e-9)


def test_huge_values_at_both_ends_cost_no_digits():
    y = walks(4, 60, 1)
    y[[0, -1]] = 3e8
    ours, expected = dickey_fuller(y, "c", LagRule(2)).t_ratio[0], basics.adf(y[:, 0], "c", 2)
    assert ours == pytest.approx(expected, rel=1e-5)


def test_a_peg_that_breaks_in_the_last_period_leaves_no_lagged_change_to_regress_on():
    y = walks(4, 40, 2)
    y[:-1, 1] = 0.3
    assert np.isnan(dickey_fuller(y, "n", LagRule(2)).t_ratio).tolist() == [False, True]


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("rule", [LagRule(0), LagRule(1), LagRule(4), LagRule(5, "t-stat")])
@pytest.mark.parametrize("T", [40, 41, 42, 43])
def test_the_reversed_regression_is_that_of_the_reversed_series(trend, rule, T):
    y = 5 + walks(T, T, 150, serial=0.3)  # more than one block of series
    forward, reverse = dickey_fuller_both_ways(y, trend, rule)
    expected = dickey_fuller(y[::-1], trend, forward.lags)
    assert_allclose(reverse[:3], expected[:3], rtol=1e-8, atol=1e-10)
    last = basics.adf(y[::-1, -1], trend, np.broadcast_to(forward.lags, 150)[-1])
    assert reverse.t_ratio[-1] == pytest.approx(last, rel=1e-8)


def test_an_exact_fit_marks_only_its_own_series():
    y = walks(5, 30, 3)
    y[:, 1] = 0.9 ** np.arange(30)
    assert np.isnan(dickey_fuller(y, "c", LagRule(0)).t_ratio).tolist() == [False, True, False]


@pytest.mark.parametrize("trend", TRENDS)
def test_pvalues_are_statsmodels(trend):
    t = np.linspace(-8, 0.6, 30)
    expected = [mackinnonp(value, trend) for value in t]
    assert_allclose(np.exp(dickey_fuller_log_pvalues(t, trend)), expected, rtol=1e-9)


def test_forward_and_reverse_statistics():
    def multiplier(series):
        change, X = basics.adf_design(series, "c", 2)
        free, restricted = (np.sum(basics.ols(change, Z)[1] ** 2) for Z in (X, X[:, 1:]))
        return len(change) * (1 - free / restricted)

    y = walks(6, 40, 6)
    ours, _ = forward_and_reverse(y, "c", LagRule(2))
    t = np.array([[basics.adf(s, "c", 2) for s in panel.T] for panel in (y, y[::-1])])
    lm = np.array([[multiplier(s) for s in panel.T] for panel in (y, y[::-1])])
    expected = {"t": t[0], "LM": lm[0], "max": t.max(axis=0), "min": lm.min(axis=0)}
    for key, values in expected.items():
        assert_allclose(ours[key], values, rtol=1e-8)
