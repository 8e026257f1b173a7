"""Di Iorio and Fachin's study with a reader's own design and data."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots.replication import diiorio_fachin, running
from panelroots.replication import diiorio_fachin_run as run
from panelroots.replication.page import Page

RIVAL = "DH_g, stated design"


def rates(replications=20, **design):
    return run.size_and_power(Page(replications=replications, workers=1), **design)


@cache
def shares(**design):
    table = rates(100, **{"draws": 39} | design)
    return table.set_index(["test", "measure", "alpha"])["replicated"].sort_index()


@pytest.mark.parametrize(
    ("change", "sign"),
    [
        ({"N": 30}, 1),
        ({"T": 40}, 1),
        ({"lowest_root": 0}, 1),
        ({"highest_root": 1}, -1),
        ({"cointegrated_share": 0.3}, -1),
        ({"lags": 4}, -1),
    ],
)
def test_power_moves_as_it_should(change, sign):
    assert sign * (shares(**change) - shares())["mean", "power", 0.05] > 0.1


def test_the_alternative_leaves_the_size_alone():
    other = shares(lowest_root=0, cointegrated_share=0.3)
    assert other[:, "size"].equals(shares()[:, "size"])


@pytest.mark.parametrize("change", [{"block_length": 10}, {"draws": 19}, {"lags": 4}])
def test_the_bootstraps_settings_reach_only_the_bootstrap(change):
    assert not shares(**change)["mean"].equals(shares()["mean"])
    assert shares(**change)[RIVAL].equals(shares()[RIVAL])


@pytest.mark.parametrize(
    "change", [{"factors": 1}, {"cycle_root": 1}, {"lowest_loading": 2}, {"highest_loading": 0}]
)
def test_the_regressor_reaches_every_test(change):
    assert (shares(**change) != shares()).groupby("test").any().all()


def test_the_loadings_and_the_cycles_root_are_those_of_the_process():
    def regressor(**process):
        return diiorio_fachin.generate(np.random.default_rng(0), 1, 2, 5000, **process)[1][0]

    both, trend = (regressor(loadings=(2, 2), second_factor=second) for second in (True, False))
    assert np.allclose(*(trend - regressor(loadings=(0, 0))).T)
    faster = regressor(loadings=(2, 2), cycle_root=0) - trend
    assert np.allclose((both - trend)[1:] - 0.4 * (both - trend)[:-1], faster[1:])


@pytest.mark.parametrize(
    ("design", "cell", "published", "count"),
    [
        ({}, ("median", "power", 0.05), 0.94, 8),
        ({"N": 5, "T": 40, "block_length": 6}, ("mean", "size", 0.1), 0.12, 8),
        ({"N": 5, "T": 80}, ("mean", "size", 0.05), 0.07, 12),
        ({"factors": 1}, (RIVAL, "size", 0.05), 0.42, 4),
    ],
)
def test_the_papers_designs_have_their_cells(design, cell, published, count):
    table = rates(**design)
    assert table.set_index(["test", "measure", "alpha"])["published"][cell] == published
    assert table["published"].count() == count
    assert run.layout(table).loc[cell[:2], f"{cell[2]:.0%}"].startswith(f"{published} / ")


@pytest.mark.parametrize(
    "change",
    [
        *({"N": 6}, {"T": 21}, {"lowest_root": 0.5}, {"highest_root": 0.9}, {"cycle_root": 0}),
        *({"cointegrated_share": 0.9}, {"lowest_loading": 0}, {"highest_loading": 2}),
        *({"block_length": 5}, {"lags": 1}, {"draws": 99}, {"factors": 1, "lags": 1}),
    ],
)
def test_no_other_design_has_any(change):
    table = rates(**change)
    assert table["published"].isna().all()
    assert "Published tables with this design: none." in table.attrs["notes"]


def test_a_narrow_panel_leaves_out_the_rival_and_says_so():
    table = rates(N=1, T=10, draws=19)
    assert set(table["test"]) == {"median", "mean"}
    assert "DH_g is left out" in table.attrs["notes"][-1]


@pytest.mark.parametrize(
    "wrong",
    [
        *({"N": 0}, {"N": 10**6}, {"T": 9}, {"lowest_root": 0.9}, {"highest_root": 1.1}),
        *({"cointegrated_share": 0.01}, {"cointegrated_share": 50}, {"factors": 3}),
        *({"cycle_root": 0, "factors": 1}, {"lowest_loading": "low"}, {"block_length": 20}),
        *({"lags": 7}, {"lags": "bic"}, {"draws": 5}, {"draws": 10**9}),
    ],
)
def test_a_wrong_design_is_named(wrong):
    with pytest.raises(pr.PanelError, match=f"^{next(iter(wrong))} "):
        rates(**wrong)


def applied(data="parity", start="1973Q2", reading=None, **options):
    usual = {"ours": "fisher_oecd", "names": ("rate", "inflation"), "needs_x": True}
    variables = running.variables(page := Page(), data, None, None, start, None, reading, **usual)
    return run.application(page, variables, **{"data_draws": 39} | options)


def test_a_file_gives_the_same_answer_as_its_panel_and_as_the_library(tmp_path):
    (data := pr.load_panel("parity", start="1973Q2")).to_csv(file := tmp_path / "mine.csv")
    options = {"data_lags": 3, "data_block_length": 7}
    table = applied(str(file), **options).pvalues()
    pd.testing.assert_frame_equal(table, applied(**options).pvalues())
    settings = diiorio_fachin.fisher_options(Page(), 39) | {"lags": 3, "block_length": 7}
    result = pr.bootstrap_cointegration(data["rate"], data["inflation"], **settings)
    assert table["mean", "pvalue"].tolist() == [result["mean"].pvalue]


def test_a_suspect_value_is_named_and_may_be_declared_valid(tmp_path):
    data = pr.load_panel("parity", start=1980)
    data.iloc[5, 0] = -999
    data.to_csv(file := tmp_path / "mine.csv")
    with pytest.raises(pr.PanelError, match=r"^rate is -999"):
        applied(str(file))
    assert len(applied(str(file), reading={"valid": -999}, data_lags=0).pvalues()) == 1


def test_a_short_sample_tries_the_lags_that_fit():
    table = applied(start="1996Q1").pvalues()
    assert table.index[2:4].tolist() == ["ours, 2 lags", "ours, lags chosen by BIC"]


@pytest.mark.parametrize(
    ("N", "first", "length", "source", "shown"),
    [
        (20, "1980", None, "mine.csv", True),
        (19, "1980", None, "mine.csv", False),
        (20, "1990", None, "mine.csv", False),
        (20, "1980", 5, "mine.csv", False),
        (20, "1980", None, "fisher_oecd", False),  # other variables of the book's panel
    ],
)
def test_the_published_pvalues_need_the_papers_sample(N, first, length, source, shown):
    periods = pd.period_range(first, periods=100, freq="Q")
    panels = diiorio_fachin.generate(np.random.default_rng(0), 1, N, 100)
    y, x = (pd.DataFrame(panel[0], periods).unstack() for panel in panels)
    options = {"data_lags": 0, "data_draws": 19, "data_block_length": length}
    table = run.application(Page(), running.Variables(y, x, source), **options).pvalues()
    assert table["median", "pvalue"].tolist()[1:] == [0.13] * shown


@pytest.mark.parametrize(
    "wrong",
    [
        *({"data_lags": "many"}, {"data_lags": 60}, {"data_lags": 1.5}, {"data_draws": 0}),
        *({"data_block_length": 500}, {"sample": "all"}),
    ],
)
def test_a_wrong_empirical_option_is_named(wrong):
    with pytest.raises(pr.PanelError, match=f"^{next(iter(wrong))}"):
        applied(**wrong)
