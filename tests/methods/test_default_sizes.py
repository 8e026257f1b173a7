"""Every default holds its size where the textbook is at its worst, and still has power."""

import inspect

import numpy as np
import pytest
from scipy import signal, stats

import panelroots as pr
from panelroots._methods.catalogue import TESTS
from panelroots.replication.default_studies import DESIGNS, TRIALS, experiment

# A unit on its own, or a few unit roots among stationary series, is hard to detect at T = 50.
WEAK = {"unit_root_by_unit", "cointegration_by_unit", "hadri", "panel_stationarity"}


def rates(function, design, true, count, kind="default"):
    draws = experiment(np.random.default_rng(0), count, function, design, true, 19)
    return np.array([draws[key, kind].mean() for key in TRIALS[function].keys])


def test_every_public_test_has_a_trial():
    assert set(TRIALS) == {*TESTS, "unit_root_by_unit", "cointegration_by_unit"}


@pytest.mark.parametrize("function", TRIALS)
def test_size_in_a_short_wide_panel(function):
    size = (rates(function, "persistent", True, 40) + rates(function, "reversing", True, 40)) / 2
    assert (size <= 0.175).all()  # one chance in 2,000 for a size of 7%


@pytest.mark.parametrize("function", sorted(TRIALS.keys() - WEAK))
def test_power(function):
    assert (rates(function, "white", False, 25) >= 0.25).all()


@pytest.mark.parametrize(
    ("function", "design"),
    [("hadri", "persistent"), ("pedroni", "reversing"), ("slope_homogeneity", "persistent")],
)
def test_the_designs_do_break_the_textbook(function, design):
    assert (rates(function, design, True, 10, "textbook") >= 0.8).all()


@pytest.mark.parametrize(
    "function",
    [
        name
        for name, trial in TRIALS.items()
        if trial.simulates and trial.sampler.__name__ != "_endogenous"
    ],
)
def test_the_plainest_alternative_is_found(function):
    """White noise, for a null of unit roots; random walks, for one of stationarity."""
    x, noise = np.random.default_rng(1).standard_normal((2, 100, 15))
    test, x = getattr(pr, function), x.cumsum(axis=0)
    if "x" in inspect.signature(test).parameters:
        result = test(x + noise, x, draws=99)
    else:
        result = test(x if function in ("hadri", "panel_stationarity") else noise, draws=99)
    for key in TRIALS[function].keys:
        pvalue = result["ADF", "pvalue"].median() if "by_unit" in function else result[key].pvalue
        assert pvalue <= 0.05


@pytest.mark.parametrize("method", ["fmols", "dols", "ols", "cce"])
def test_intervals_cover_with_endogenous_regressors(method):
    rng, covered = np.random.default_rng(2), []
    for seed in range(40):
        y, x = TRIALS["cointegrating_slopes"].sampler(rng, DESIGNS["persistent"], True)
        result = pr.cointegrating_slopes(y + 2 * x, x, method=method, draws=79, seed=seed)
        table = result.to_frame().loc[["within", "between"]]
        units = (result.units["lower"] < 2) & (result.units["upper"] > 2)
        covered.append([*((table["lower"] < 2) & (table["upper"] > 2)), units.mean()])
    assert (np.mean(covered, axis=0) >= [0.8, 0.8, 0.9]).all()


def test_a_drifting_regressor_leaves_no_trend_in_the_draws():
    rng, rejected = np.random.default_rng(3), []
    for seed in range(50):
        x, errors = (rng.standard_normal((2, 100, 20)) + np.array([1, 0])[:, None, None]).cumsum(1)
        rejected.append(pr.kao(x + errors, x, draws=19, seed=seed)["DF_t"].rejects())
    assert np.mean(rejected) <= 0.15


def test_the_pooled_tests_draws_keep_the_correlation():
    shocks = np.random.default_rng(4).standard_normal((100, 21))
    y = (shocks[:, 1:] + 2 * shocks[:, :1]).cumsum(axis=0)
    # With independent units the ordinary t-ratio would have a standard deviation near one.
    assert pr.pooled_unit_root(y, draws=199)["OLS"].distribution.std() > 2


def test_the_pooled_tests_need_no_warning_of_a_changing_variance():
    rng, results = np.random.default_rng(6), []
    for seed in range(60):
        shocks = rng.standard_normal((60, 20)) * np.where(np.arange(60) < 48, 1, 8)[:, None]
        results.append(pr.pooled_unit_root(shocks.cumsum(0), lags=0, draws=19, seed=seed))
    assert np.mean([r["OLS"].asymptotic_pvalue <= 0.05 for r in results]) > 0.12
    assert np.mean([[r[key].rejects() for key in ("OLS", "Rob", "HS")] for r in results]) <= 0.12
    assert not any(r.warnings for r in results)


def test_the_draws_allow_for_what_dummies_take_out_of_the_persistence():
    rng, shifts = np.random.default_rng(7), 1.0 * (np.arange(40)[:, None] > [7, 14, 20, 26, 33])
    panels = signal.lfilter([1], [1, -0.5], rng.standard_normal((60, 60, 50)), axis=1)[:, 20:]
    results = [pr.panel_stationarity(y, deterministic=shifts, draws=19) for y in panels]
    assert 0.4 < np.mean([result["S"].pvalue for result in results]) < 0.65


def test_the_units_pvalues_are_uniform():
    shocks = np.random.default_rng(8).standard_normal((2, 25, 400))
    y, x = signal.lfilter([1], [1, -0.5], shocks, axis=1).cumsum(axis=1)
    for table in pr.unit_root_by_unit(y, draws=99), pr.cointegration_by_unit(y, x, draws=99):
        for _, pvalues in table.xs("pvalue", axis=1, level=1).items():
            assert stats.kstest(pvalues, "uniform").statistic < 0.1


@pytest.mark.parametrize("method", ["fmols", "cce"])
@pytest.mark.parametrize("key", ["within", "between"])
def test_a_slope_is_rejected_just_where_its_interval_ends(method, key):
    rng = np.random.default_rng(5)
    y, x = TRIALS["cointegrating_slopes"].sampler(rng, DESIGNS["persistent"], True)
    y = y + rng.normal(1, 0.2, 50) * x

    def against(slope):
        return pr.cointegrating_slopes(y, x, method=method, slope=slope, draws=199)[key]

    first = against(0)
    for share, outside in [(-0.05, True), (0.05, False), (0.5, False), (0.95, False), (1.05, True)]:
        assert against(first.lower + share * (first.upper - first.lower)).rejects() == outside
