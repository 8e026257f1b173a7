"""Herwartz and Siedenburg's study under a reader's parameters."""

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots.replication import herwartz_siedenburg as paper
from panelroots.replication import herwartz_siedenburg_run as run
from panelroots.replication import running
from panelroots.replication.page import Page

CALM = {"break_size": 1, "spatial": 0}


def rates(replications=600, **design):
    page = Page(replications=replications, workers=1)
    return run.size_and_power(page, **design).set_index(["measure", "test"])


@pytest.mark.parametrize(
    ("base", "change", "measure", "test", "sign"),
    [
        ({"rho": 0.98}, {"N": 40}, "power", "HS", 1),
        ({"rho": 0.98}, {"T": 150}, "power", "HS", 1),
        ({}, {"rho": 0.8}, "power", "HS", 1),
        ({}, {"spatial": 0.8}, "size", "OLS", 1),
        ({}, {"break_size": 10}, "size", "OLS", 1),
        ({"break_size": 10}, {"break_date": 0.02}, "size", "OLS", -1),
        ({"rho": 0.9}, {"process": 2}, "power", "HS", -1),
        ({}, {"serial": -0.5}, "size", "HS", 1),
        ({"serial": -0.5}, {"lags": 1}, "size", "HS", -1),
        ({"process": 3, "N": 50, "T": 10}, {"version": "reconciled"}, "power", "OLS", 1),
    ],
)
def test_each_parameter_has_its_effect(base, change, measure, test, sign):
    before, after = (rates(**CALM | base | given).loc[measure, test] for given in ({}, change))
    assert sign * (after.replicated - before.replicated) > 2 * np.hypot(after.se, before.se)


@pytest.mark.parametrize(
    ("design", "size"),
    [
        ({}, 31.9),
        (CALM | {"process": 2, "N": 50}, 5.6),
        ({"break_date": 0.2, "break_size": "1/3", "process": 3}, 18.6),
        ({"process": 3, "version": "reconciled"}, 33.0),
        ({"rho": 1 - 5 / (50 * 10**0.5), "lags": 0, "serial": 0}, 31.9),
    ],
)
def test_the_papers_designs_have_their_published_cells(design, size):
    table = rates(20, **design)
    assert table["published"]["size", "OLS"] == size
    assert run.layout(table.reset_index()).iloc[0, 0].startswith(f"{size} / ")


@pytest.mark.parametrize(
    "change",
    [
        *({"N": 11}, {"T": 51}, {"rho": 0.9}, {"break_date": 0.7}, {"break_size": 2}),
        *({"spatial": 0.5}, {"serial": 0.3}, {"lags": 1}, {"process": 3, "serial": 0}),
    ],
)
def test_any_other_design_has_ours_alone(change):
    table = rates(20, **change)
    first = table.iloc[0]
    assert table["published"].isna().all()
    assert run.layout(table.reset_index()).iloc[0, 0] == f"{first.replicated:.1f} ({first.se:.1f})"


@pytest.mark.parametrize(
    "wrong",
    [
        *({"N": 1}, {"N": 5000}, {"T": 10**7}, {"T": 10, "lags": 4}, {"process": 4}, {"rho": 1.1}),
        *({"break_date": 1}, {"break_size": 0}, {"spatial": 1}, {"serial": "a"}, {"lags": 0.5}),
        *({"version": "new"}, {"version": "reconciled"}),
    ],
)
def test_a_wrong_design_is_named(wrong):
    with pytest.raises(pr.PanelError, match=rf"\b{next(iter(wrong))} must be"):
        rates(**wrong)


def test_a_break_falls_on_the_date_given():
    plain, broken = (
        np.diff(paper.generate(np.random.default_rng(0), 1, 2, 100, 1, (0.29, after))[0, :, 0])
        for after in (1, 2)
    )
    assert np.allclose(broken / plain, np.repeat([1, 2], [29, 71]))


def procedure(data="parity", y=None, x=None, **options):
    usual = {"ours": "parity", "names": ("rate", "inflation")}
    variables = running.variables(Page(), data, y, x, None, None, **usual)
    return run.procedure(variables, **run.settings(variables, **options))


def test_a_file_gives_the_same_answer_as_the_panel_that_it_holds(tmp_path):
    pr.load_panel("parity").to_csv(file := tmp_path / "mine.csv")
    ours, theirs = procedure(), procedure(str(file))
    assert ours[0]["lags"].tolist() == [12, 5, 8]
    for a, b in zip(ours[:2], theirs[:2], strict=True):
        pd.testing.assert_frame_equal(a, b)


def test_the_real_rate_is_y_less_x_and_y_may_stand_alone():
    data = pr.load_panel("parity")
    real = data["rate"] - data["inflation"]
    test = pr.pooled_unit_root(real, lags=2, trend="ct", draws=0, sample="complete")["HS"]
    expected = f"{test.statistic:.2f} ({test.pvalue:.3f})".replace("-", "−")
    assert procedure(real_lags=2, trend="ct")[1]["White-type"]["y − x"] == expected
    alone = procedure(y="rate - inflation", y_lags=2, trend="ct")[1]
    assert alone["White-type"].to_dict() == {"y": expected}


def test_table_5_is_shown_only_for_the_papers_span_and_settings(tmp_path):
    quarters = pd.period_range("1961Q2", "2007Q2", freq="Q")
    index = pd.MultiIndex.from_product([list("ABC"), quarters], names=["country", "quarter"])
    walks = np.random.default_rng(0).normal(size=(len(index), 2)).cumsum(axis=0)
    pd.DataFrame(walks, index, ["rate", "inflation"]).to_csv(file := tmp_path / "theirs.csv")
    assert procedure(str(file))[1].iloc[0, 0].startswith("−3.52 / ")
    for change in {"x_lags": 4}, {"trend": "n"}, {"y": "rate"}:
        assert "does not apply" in procedure(str(file), **change)[2]


@pytest.mark.parametrize(
    "wrong",
    [
        *({"y_lags": -1}, {"x_lags": "sic"}, {"real_lags": 90}, {"trend": "t"}, {"sample": "all"}),
        {"x_lags": 2, "y": "rate"},
    ],
)
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(pr.PanelError, match=next(iter(wrong))):
        procedure(**wrong)
