"""The page on which a reader runs Harris, Leybourne and McCabe's study."""

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots._numerics.stationarity import Tuning
from panelroots.replication import harris_leybourne_mccabe as hlm
from panelroots.replication import harris_leybourne_mccabe_run as run
from panelroots.replication import ppp_studies, running
from panelroots.replication.page import Page


def rates(replications=100, **design):
    page = Page(replications=replications, workers=1)
    table = run.size_and_power(page, **{"N": 10, "T": 75} | design)
    return table.set_index(["measure", "test"])


@pytest.mark.parametrize(
    ("cell", "base", "raises_it"),
    [
        (("power", "S_F"), {"T": 30}, {"T": 75}),
        (("power", "S"), {"N": 40, "r": 0}, {"N": 5}),
        (("power", "S_F"), {"unit_roots": 1}, {"unit_roots": 6}),
        (("power", "S"), {}, {"r": 0}),
        (("power", "S"), {}, {"kappa": 0.1}),
        (("power", "S"), {}, {"factor_walks": "true"}),
        (("size", "S"), {"lag": 3}, {"alpha": 0.9}),
        (("size", "S"), {"lag": 3, "r": 0}, {"rho": 0.9}),
        (("size", "S"), {"rho": 0.8, "r": 0}, {"lag": 2}),
        (("size", "KPSS"), {"rho": 0.8}, {"bandwidth": 2}),
        (("power", "S_F"), {"trend": "ct"}, {"trend": "c"}),
        (("power", "S_F"), {"r_max": 0}, {"r_max": 2}),
        (("power", "S_F"), {"unit_roots": 1, "version": "reconciled"}, {"version": "stated"}),
        (("power", "S"), {"alpha": 0.9, "lag": 3, "size_adjusted": True}, {"size_adjusted": False}),
    ],
)
def test_each_parameter_moves_its_rate(cell, base, raises_it):
    low, high = (rates(**design).loc[cell, "replicated"] for design in (base, base | raises_it))
    assert high > low + 0.1


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("reconciled", [False, True])
def test_the_simulated_tests_are_the_librarys(trend, reconciled):
    process, tuning = hlm.Process(2, "0.4", "U", 1), Tuning(5, 4)
    settings = {"trend": trend, "tuning": tuning, "most": 3}
    draws = hlm.design_experiment(
        np.random.default_rng(0), 1, 75, 10, {"y": process}, 3, reconciled, **settings
    )
    rng = np.random.default_rng(0)
    model = hlm.FactorModel(rng, 10, r=2)
    y = model.panel(process, rng.standard_normal((1, 75, 2)), rng.standard_normal((1, 75, 10)))
    options = {"criterion": "differences" if reconciled else "levels", **tuning._asdict()}
    result = pr.panel_stationarity(y[0], trend=trend, max_factors=3, draws=0, **options)
    for test in ("S", "S_F") if reconciled else result:
        assert draws["y", test][0] == pytest.approx(result[test].statistic)


@pytest.mark.parametrize(
    ("design", "size", "power"),
    [
        ({}, None, 0.70),
        ({"lag": 15, "r_max": 6, "version": "reconciled"}, None, 0.70),
        ({"size_adjusted": True}, None, 0.67),
        ({"unit_roots": 0, "factor_walks": True}, None, 0.54),
        ({"r": 0, "rho": "U"}, 0.07, None),
        ({"r": 7, "alpha": 0.8}, 0.07, None),
        ({"r": 7, "alpha": 0.8, "rho": 0.8}, None, None),
        *(
            (other, None, None)
            for other in (
                {"N": 11},
                {"unit_roots": 3},
                {"factor_walks": True},
                {"r": 3},
                {"rho": 0.4},
                {"alpha": 0.4},
                {"kappa": 2},
                {"trend": "ct"},
                {"r_max": 5},
                {"lag": 14},
                {"bandwidth": 2},
            )
        ),
    ],
)
def test_a_published_rate_appears_only_for_its_own_design(design, size, power):
    table = rates(20, **design)
    shown = table.xs("S_F", level="test")["published"]
    assert [None if np.isnan(value) else value for value in shown] == [size, power]
    pairs = run.layout(table.reset_index())["factor test"].str.contains(" / ")
    assert pairs.tolist() == [size is not None, power is not None]


@pytest.mark.parametrize(
    "wrong",
    [
        {"N": 10**6},
        {"T": 12},
        {"r": 10},
        {"kappa": 0},
        {"kappa": 2, "r": 0},
        {"alpha": "uniform"},
        {"rho": 1},
        {"unit_roots": 11},
        {"unit_roots": 0},
        {"factor_walks": "some"},
        {"trend": "t"},
        {"r_max": 9},
        {"lag": 70},
        {"bandwidth": 0},
        {"size_adjusted": 2},
        {"version": "printed"},
    ],
)
def test_a_wrong_design_is_named(wrong):
    with pytest.raises(pr.PanelError, match=rf"\b{next(iter(wrong))}\b"):
        rates(**wrong)


def application(data="parity", y=None, x=None, **options):
    paper = {"ours": "parity", "names": ["log_real_rate"]}
    return run.Application(running.variables(Page(), data, y, x, None, None, **paper), **options)


@pytest.mark.parametrize(
    "wrong",
    [
        {"sample": "available"},
        {"breaks": "maybe"},
        {"min_length": 52},
        {"min_length": 4, "breaks": False},
        {"max_factors": 16},
        {"n_factors": 2, "max_factors": 3},
        {"criterion": "bic"},
        {"standardize": "unit"},
        {"data_lag": 100},
        {"data_bandwidth": 1.5},
    ],
)
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(pr.PanelError, match=next(iter(wrong))):
        application(**wrong)


def test_a_file_of_nominal_rates_and_prices_gives_the_panels_answer(tmp_path):
    pr.load_panel("parity").to_csv(file := tmp_path / "mine.csv")
    mine = application(str(file), "log_exchange_rate", "log_relative_prices")
    ours, theirs = ([table for _, table, _ in a.tables()] for a in (application(), mine))
    assert len(ours) == 3
    for a, b in zip(ours, theirs, strict=True):
        pd.testing.assert_frame_equal(a.sort_index(), b.sort_index())


def test_the_options_reach_the_test():
    options = {"n_factors": 1, "standardize": True}
    ((_, table, _),) = application(breaks="no", data_lag=9, data_bandwidth=5, **options).tables()
    y = pr.load_panel("parity")["log_real_rate"]
    expected = pr.panel_stationarity(y, lag=9, bandwidth=5, draws=0, **options)["S_F"]
    assert table.iloc[-1].to_list() == pytest.approx([expected.statistic, expected.pvalue])


def test_table_5_is_shown_only_for_its_countries_months_and_settings():
    months = pd.period_range("1973-01", "1998-12", freq="M")
    index = pd.MultiIndex.from_product([ppp_studies.published_dates().index, months])
    y = pd.Series(np.random.default_rng(0).standard_normal(len(index)), index, name="q")

    def shown(y, source="theirs.csv", **options):
        return run.Application(running.Variables(y, None, source), **options).is_the_papers

    assert shown(y)
    assert shown(y.rename({"United Kingdom": "UK"}), n_factors=2)
    assert not shown(y.drop("Japan"))
    assert not shown(y.drop(months[0], level=1))
    assert not shown(y, "ppp_month_end")
    assert not shown(y, data_lag=12)
    assert not shown(y, criterion="differences")
