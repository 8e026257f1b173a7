"""The explorers' states, and the experiments behind them."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_notebook, new_output
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import panelroots as pr
from bookbuild import explorers
from bookbuild.pages import BookPage
from bookbuild.request import BuildError
from bookbuild.site_edition import SiteEdition
from panelroots._numerics.arrays import normals
from panelroots.replication import (
    explore_blocks,
    explore_panels,
    explore_roots,
    explore_scorecard,
    explore_variance,
    scorecard,
)
from panelroots.replication._explorer_parts import density, error_note
from panelroots.replication._records import EXHIBIT
from panelroots.replication.explorer import Axis, Chart, Control, Explorer, Layer, pick


def small(words="a is {a} and b is {b}"):
    controls = [
        Control("a", "A", {1: "one", 2: "two"}),
        Control("b", "B", dict.fromkeys("xyz", "")),
    ]
    layer = Layer("line", "blue", lambda a: [([1, 2, 3], [a, a / 3, 0]), ([1, 2, 4], [0, 0, 0])])
    chart = Chart("Chart", Axis("x", 0, 4), Axis("y", 0, 2), [layer])
    return Explorer("Small", controls, lambda b, a: [words.format(a=a, b=b)], [chart])


def rng():
    return np.random.default_rng(1)


def test_states_are_listed_with_the_last_control_varying_fastest():
    table = small().at(a=2, b="z").tabulate()
    view = table["readout"]
    assert view["by"] == ["a", "b"]
    assert [view["pool"][k] for (k,) in view["states"]] == [
        f"a is {a} and b is {b}" for a, b in itertools.product((1, 2), "xyz")
    ]
    assert [control["start"] for control in table["controls"]] == [1, 2]


def test_a_curve_is_stored_once_and_only_by_the_controls_that_move_it():
    view = json.loads(json.dumps(small().tabulate()))["charts"][0]["layers"][0]["view"]
    assert (view["by"], view["states"]) == (["a"], [[0, 1], [2, 1]])
    assert view["pool"][:2] == [[[1], [1, 0.333, 0], 1], [[1, 2, 4], [0, 0, 0], 0]]


@pytest.mark.parametrize(
    ("setting", "advice"), [({"c": 1}, "Use a, b"), ({"a": 3}, r"Choose from \[1, 2\]")]
)
def test_a_setting_that_was_not_computed_is_refused(setting, advice):
    with pytest.raises(ValueError, match=advice):
        small().at(**setting)


def test_text_cannot_become_markup():
    table = json.loads(json.dumps(small("</script><b> **{a}** `panic`").tabulate()))
    page = BeautifulSoup(explorers.opening("small", table, "../"), "html.parser")
    assert json.loads(page.script.string)["readout"]["pool"][0] == (
        "&lt;/script&gt;&lt;b&gt; <strong>1</strong> "
        '<a href="../book/reference/api.html#panelroots.panic"><code>panic</code></a>'
    )


def test_an_explorer_needs_a_figure_or_table_for_print():
    exhibit = {"kind": "figure", "name": "other", "caption": "A caption."}
    metadata = {EXHIBIT: exhibit, "image/png": {"alt": ""}}
    cell = new_code_cell("pass", outputs=[new_output("display_data", {}, metadata=metadata)])
    page = BookPage("book/a/b", new_notebook(cells=[cell]))
    page.records = [{"explorer": {"name": "small", "states": json.dumps(small().tabulate())}}]
    with pytest.raises(BuildError, match="'small' has nothing to show in print"):
        SiteEdition(page, page.notebook)


def test_draws_beyond_the_axis_are_not_piled_onto_it():
    x, height = density(np.array([-9, 0.1, 0.1, 9]), Axis("", -1, 1))
    assert height.sum() * (x[1] - x[0]) == pytest.approx(0.5)


def test_the_error_is_that_of_the_least_certain_rate():
    assert "at most 2.5 points" in error_note([5, 50], 400)
    assert "error 2.5 points" in error_note([0], 40)


def test_the_roots_statistics_are_those_of_arch():
    draws = explore_roots.experiment(rng(), 2)
    shocks = normals(rng(), 2, 400, 1)[1, :, 0]
    for root, T, trend in [(0.8, 25, "n"), (0.95, 100, "c"), (1.0, 400, "ct")]:
        y = lfilter([1], [1, -root], shocks[:T])
        test = ADF(y, lags=0, trend=trend)
        assert draws[root, T, trend][1] == pytest.approx(test.stat)
        critical = test.critical_values["5%"]
        assert explore_roots.critical_value(T, trend) == pytest.approx(critical, abs=0.005)


def public_statistics(y):
    (ips,) = pr.im_pesaran_shin(pd.DataFrame(y), lags=0).values()
    pooled = pr.pooled_unit_root(pd.DataFrame(y), lags=0)
    return {"IPS": ips.statistic} | {key: value.statistic for key, value in pooled.items()}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_panels_statistics_are_those_of_the_public_tests():
    draws, again = explore_panels.experiment(rng(), 1), rng()
    own, common = normals(again, 1, 100, 40)[0], normals(again, 1, 100, 1)[0]
    y = lfilter([1], [1, -0.95], 0.3**0.5 * common + 0.7**0.5 * own, axis=0)[50:, :10]
    for test in ("IPS", "HS"):
        assert draws[0.95, "factor", 0.3, 10, test][0] == pytest.approx(public_statistics(y)[test])


def test_neighbours_correlation_fades_with_distance():
    weights = explore_panels.shocks(np.eye(4), np.zeros((4, 1)), "neighbours", 0.5)
    assert_allclose((weights.T @ weights)[1], [0.5, 1, 0.5, 0.25])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_variance_statistics_are_those_of_the_public_tests():
    draws, shocks = explore_variance.experiment(rng(), 1), normals(rng(), 1, 100, 20)[0].copy()
    shocks[30:] *= 3
    expected = public_statistics(shocks.cumsum(axis=0))
    for test in ("IPS", "OLS", "Rob", "HS"):
        assert draws[30, 3.0, test][0] == pytest.approx(expected[test])


def test_longer_blocks_only_remove_joins():
    joins = [np.diff(explore_blocks.resample(1, L)[1], axis=0) % 100 != 1 for L in (2, 10)]
    assert joins[1].mean() == pytest.approx(0.1, abs=0.005)
    # One start in a hundred happens to follow on from the block before it.
    assert joins[0][joins[1]].mean() > 0.98


def simulated(module, count):
    return pd.DataFrame(module.experiment(rng(), count))


@pytest.mark.parametrize(
    "make",
    [
        lambda: explore_roots.paths_explorer(1),
        lambda: explore_roots.power_explorer(simulated(explore_roots, 40)),
        lambda: explore_panels.power_explorer(simulated(explore_panels, 40)),
        lambda: explore_blocks.resample_explorer(1),
        lambda: explore_blocks.rates_explorer(simulated(explore_blocks, 5)),
    ],
)
def test_every_state_lies_within_the_fixed_axes(make):
    explorer = make()
    names = [control.name for control in explorer.controls]
    for values in itertools.product(*(control.options for control in explorer.controls)):
        state = dict(zip(names, values, strict=True))
        for chart in explorer.charts:
            for curve in (c for layer in chart.layers for c in pick(layer.view, state)):
                for axis, numbers in zip((chart.x, chart.y), curve, strict=True):
                    assert axis.low <= np.min(numbers) <= np.max(numbers) <= axis.high


@pytest.fixture(scope="module")
def cells():
    """One table under two readings, of which the first misses every cell, and one under one."""

    def compared(table, reading, gap):
        rows = scorecard.published(table)
        rows = rows.assign(replicated=rows["rate"] + gap, se=0.01, replications=100)
        return scorecard.compare(table, reading, rows)

    readings = [("4", "printed", 0.1), ("4", "reconciled", 0.02), ("3", "printed", -0.05)]
    return pd.concat([compared(f"diiorio_fachin_table{n}", *rest) for n, *rest in readings])


def test_z_is_recovered_from_the_results_file(cells):
    listed = explore_scorecard.listed(cells[scorecard.COLUMNS])
    both = listed.merge(cells, on=["table", "reading", "row"])
    assert len(both) == len(cells)
    assert_allclose(both["z_x"], both["z_y"])


def test_the_browser_lists_the_chosen_cells(cells):
    browser = explore_scorecard.browser(cells[scorecard.COLUMNS]).at(paper="diiorio_fachin")
    assert len(browser.rows()) == len(scorecard.final(cells))
    assert set(browser.at(verdict="differs").rows()["table"]) == {"Di Iorio and Fachin, Table 3"}
    assert set(browser.at(table="4", reading="printed").rows()["z"]) == {"9.6"}
    assert "no reconciled reading" in browser.at(table="3", reading="reconciled").text()
    assert "ran none" in browser.at(paper="westerlund").text()


def test_a_build_without_tables_has_an_empty_browser():
    nothing = pd.DataFrame(columns=scorecard.COLUMNS)
    assert explore_scorecard.browser(nothing).tabulate()["listing"]["view"]["pool"] == []
    assert explore_scorecard.furthest(nothing, 2).empty


def test_the_installed_vega_lite_is_the_one_that_the_charts_are_written_for():
    script = explorers.vega_script()
    assert "vegaEmbed" in script
    assert f'"{explorers._VEGA_LITE}.' in script
