"""Westerlund's experiment for any design, and his empirical tables for any panel."""

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots.replication import westerlund, westerlund_run, westerlund_studies
from panelroots.replication.page import Page
from panelroots.replication.scorecard import published


def rates(replications=100, **design):
    table = westerlund_run.size_and_power(Page(replications=replications, workers=1), **design)
    return table.set_index(["measure", "test"])


def application(data, y=None, x=None, start=None, **options):
    return westerlund_run.application(Page(), str(data), y, x, start, None, None, **options)


@pytest.mark.parametrize(
    ("measure", "test", "lower", "higher"),
    [
        ("power", "DH_p", {"N": 8}, {"N": 40}),
        ("power", "DH_p", {"T": 40}, {"T": 200}),
        ("power", "DH_g", {"rho": 0.99}, {"rho": 0.9}),
        ("size", "Zt_group", {"factors": 0}, {}),
        ("size", "DH_g", {"max_factors": 1}, {"max_factors": 1, "factors": 3}),
        ("size", "Zt_group", {"factor_root": 1}, {}),
        ("size", "Zt_group", {"loading_mean": 0, "loading_sd": 0.1}, {"loading_sd": 0.1}),
        ("size", "Zt_group", {"loading_mean": 0, "loading_sd": 0.1}, {"loading_mean": 0}),
        ("size", "DH_g", {}, {"serial": -0.7}),
        ("size", "Zrho_panel", {"factors": 0, "delta": 0.5, "N": 60}, {"factors": 0, "N": 60}),
        ("power", "DH_p", {"slope": 3}, {"slope": 1}),
        ("size", "DH_g", {"serial": -0.2, "bandwidth": 4}, {"serial": -0.2, "bandwidth": 0}),
        ("size", "Zt_group", {"serial": 0.5, "bandwidth": 0}, {"serial": 0.5, "bandwidth": 8}),
        ("size", "DH_g", {}, {"max_factors": 0}),
        ("power", "DH_g", {}, {"version": "reconciled"}),
    ],
)
def test_each_parameter_moves_a_rate_as_it_should(measure, test, lower, higher):
    low, high = (rates(**d).loc[measure, test]["replicated"] for d in (lower, higher))
    assert high > low + 5


@pytest.mark.parametrize(("version", "name"), [("stated", "printed"), ("reconciled",) * 2])
def test_a_published_design_gives_the_chapters_cells(version, name, monkeypatch):
    page, reading = Page(replications=20, workers=1), westerlund.READINGS[name]
    monkeypatch.setattr(westerlund, "DESIGNS", {"T": 100, "N": 10})
    monkeypatch.setattr(westerlund, "compare", lambda table, name, cells: cells)
    monkeypatch.setattr(westerlund, "READINGS", {name: reading})
    cells = westerlund.replicate(page, ())[1].query("case == 3 and delta == 1 and phi != 0.95")
    ours = rates(20, N=10, version=version)
    np.testing.assert_allclose(ours["replicated"], 100 * cells["replicated"])


@pytest.mark.parametrize(
    ("design", "count", "first"),
    [
        ({"N": 10, "factors": 0, "bandwidth": 4}, 14, 11.3),
        ({"loading_mean": 0, "rho": 0.95}, 14, 12.1),
        ({"N": 10, "factors": 0, "delta": 0.9}, 7, 10.6),
        ({"N": 10, "factors": 0, "slope": 1}, 4, 12.6),
    ],
)
def test_the_papers_designs_have_their_published_cells(design, count, first):
    cells = rates(20, **design)["published"]
    assert (cells.count(), cells["size", "DH_g"]) == (count, first)


@pytest.mark.parametrize(
    "design",
    [
        *({"N": 11}, {"T": 99}, {"rho": 0.9}, {"rho": 1}, {"factors": 2}, {"factor_root": 0.5}),
        *({"loading_mean": 2}, {"loading_sd": 0}, {"serial": 0.1}, {"delta": 0.8}, {"slope": 1}),
        *({"bandwidth": 3}, {"max_factors": 4}, {"factors": 0, "slope": 1, "delta": 0.9}),
        {"N": 3, "T": 10, "version": "reconciled"},
    ],
)
def test_any_other_design_has_only_our_numbers(design):
    table = rates(20, **design)
    assert table["published"].isna().all()
    assert np.isfinite(table[["replicated", "se"]]).all(axis=None)


@pytest.mark.parametrize(
    "wrong",
    [
        *({"N": 2}, {"N": 20.5}, {"T": 10**7}, {"rho": 1.1}, {"rho": "high"}, {"factors": 19}),
        *({"factor_root": 0.5, "factors": 0}, {"loading_mean": 0, "loading_sd": 0}),
        *({"serial": 1}, {"delta": None}, {"slope": "one"}, {"bandwidth": 98}, {"version": "x"}),
        *({"max_factors": 19}, {"max_factors": 0, "version": "reconciled"}),
    ],
)
def test_a_wrong_design_is_named(wrong):
    with pytest.raises(pr.PanelError, match=f"^{next(iter(wrong))} .*must"):
        rates(**wrong)


@pytest.mark.parametrize(
    "wrong",
    [
        *({"sample": "available"}, {"max_lags": 60}, {"draws": 5}),
        *({"data_bandwidth": "wide"}, {"data_max_factors": 17}),
    ],
)
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(pr.PanelError, match=f"^{next(iter(wrong))}.* must"):
        application("parity", **wrong)


def test_a_file_gives_the_same_table_as_the_panel_that_it_holds(tmp_path):
    pr.load_panel("parity").to_csv(file := tmp_path / "mine.csv")
    tables = []
    for data in ("parity", file):
        panel = application(data, start=1980)
        tests = {"estimated": pr.durbin_hausman(panel.y, panel.x, draws=0)}
        tables.append(westerlund_studies.fisher_table(5, tests, published=panel.is_papers))
    pd.testing.assert_frame_equal(*tables)
    assert "published" not in tables[0]


def test_published_values_need_the_papers_countries_span_variables_and_settings(tmp_path):
    countries = published("westerlund_table4")["country"].unique()
    quarters = pd.period_range("1980Q1", "2004Q4", freq="Q")
    index = pd.MultiIndex.from_product([countries, quarters], names=["country", "quarter"])
    walks = np.random.default_rng(0).normal(size=(len(index), 2)).cumsum(axis=0)
    frame = pd.DataFrame(walks, index, ["rate", "inflation"])
    frame.to_csv(file := tmp_path / "his.csv")
    frame.iloc[200:].to_csv(fewer := tmp_path / "fewer.csv")
    panel = application(file)
    assert panel.is_papers
    assert not panel.y["Luxembourg"].equals(panel.y["Belgium"])
    others = [{"start": 1981}, {"max_lags": 4}, {"y": "inflation", "x": "rate"}]
    assert not any(application(file, **other).is_papers for other in others)
    assert not application(fewer).is_papers
    frame.loc[frame.loc[["Luxembourg"]].index[:8], "rate"] = None
    frame.to_csv(file)
    assert "Luxembourg" not in (panel := application(file)).y
    assert "The paper's panel also has Luxembourg." in panel.description


def test_an_explosive_unit_is_named_before_table_8_is_simulated():
    panel = application("parity")
    y = panel.y.assign(Japan=panel.y["Japan"] + 1.6 ** np.arange(-80.0, 23))
    with pytest.raises(pr.PanelError, match="Japan for Table 8 is explosive"):
        westerlund_studies.calibrated_studies(Page(), y, panel.x)


def test_only_tests_in_levels_lose_much_power_to_more_regressors():
    draws = westerlund_studies.regressors_experiment(
        np.random.default_rng(0), 200, T=100, N=20, rho=0.95, counts=(1, 7)
    )

    def power(count, test):
        return westerlund.rate_noise(draws[count, 1, test], draws[count, 0.95, test]).rate.rate

    assert power(7, "DH_p") > 0.9
    assert power(7, "Zt_group") < power(1, "Zt_group") / 2
