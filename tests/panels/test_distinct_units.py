"""Totals are known by their arithmetic, and a verdict counts no unit twice."""

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots._panels.aggregates import among, by_arithmetic


def regions(T=30, N=6, seed=0):
    rng = np.random.default_rng(seed)
    levels = rng.uniform(200, 2000, N) * np.exp(rng.normal(0, 0.03, (T, N)).cumsum(axis=0))
    return pd.DataFrame(levels, range(1980, 1980 + T), [f"r{i}" for i in range(N)])


def with_total(parts):
    return parts.assign(whole=parts.sum(axis=1))


def analyse(*panels, **options):
    return pr.analyse(*panels, draws=19, progress=False, **options)


@pytest.mark.parametrize(
    "published",
    [
        lambda table: table,
        lambda table: table.round(),
        lambda table: table.map(lambda value: float(f"{value:.4g}")),
        lambda table: table.astype("float32"),
        lambda table: np.log(table.round(1)),
        lambda table: table.diff(),
        lambda table: table.mask(table == table.iloc[7, 2]),
    ],
    ids=["exact", "rounded", "four figures", "single precision", "logs", "changes", "a gap"],
)
def test_a_total_is_found(published):
    assert by_arithmetic(published(with_total(regions()))) == ["whole"]


def test_a_total_over_units_that_start_late():
    parts = regions()
    parts.iloc[:12, 0] = np.nan
    assert by_arithmetic(with_total(parts)) == ["whole"]


def test_subtotals_in_any_order():
    parts = regions(N=9)
    groups = {f"group {k}": parts.iloc[:, k::3].sum(axis=1) for k in range(2)}
    table = with_total(parts).assign(**groups).round(1).sample(frac=1, axis=1, random_state=1)
    assert sorted(by_arithmetic(table)) == ["group 0", "group 1", "whole"]


def test_subtotals_above_their_parts_with_far_more_units_than_periods():
    parts = regions(T=12, N=300)
    table = parts.copy()
    for k in (250, 100, 0):
        table.insert(k, k, parts.iloc[:, k : k + 50].sum(axis=1))
    table.insert(0, "whole", parts.sum(axis=1))
    assert by_arithmetic(table.round(1)) == ["whole", 0, 100, 250]


LOOKALIKES = {
    "proportional": lambda rng: np.arange(1, 9) * (100 + rng.normal(size=(30, 1)).cumsum(axis=0)),
    "smooth": lambda rng: (
        rng.uniform(1, 30, 60) * rng.normal(1.01, 0.002, 60) ** np.arange(20)[:, None]
    ).round(2),
    "wide": lambda rng: rng.normal(size=(10, 100)).cumsum(axis=0),
    "dominant": lambda rng: regions(seed=rng).to_numpy() * [1e4, 1, 1, 1, 1, 1],
    "rare events": lambda rng: rng.poisson(0.05, (60, 40)),
}


@pytest.mark.parametrize("kind", LOOKALIKES)
def test_no_unit_is_a_total_by_chance(kind):
    for seed in range(10):
        assert by_arithmetic(pd.DataFrame(LOOKALIKES[kind](np.random.default_rng(seed)))) == []


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        (["United States", "Puerto Rico", "Georgia"], []),
        (["G6", "G7", "G8"], []),
        (["IBM", "SAS", "EA", "AAPL"], []),
        (["USA", "IND", "SAS", "G7", "EA19", "EA20"], ["SAS", "G7", "EA19", "EA20"]),
    ],
)
def test_a_code_is_read_in_its_company(units, expected):
    assert among(units) == expected


def test_a_verdict_is_that_of_the_parts():
    parts = np.log(regions())
    analysis = analyse(np.log(with_total(regions())))
    assert analysis.left_out == {"whole": "aggregates"}
    assert 'keep=["*", "whole"]' in analysis.notes[0]
    pd.testing.assert_frame_equal(analysis.to_frame(), analyse(parts).to_frame())


def test_in_arrays_and_in_a_regressor():
    y, x = regions(N=7, seed=1).to_numpy(), with_total(regions()).to_numpy()
    assert analyse(y, x).left_out == {6: "aggregates"}


def test_an_aggregate_does_not_unbalance_the_panel():
    table = regions().rename(columns={"r0": "Euro area"})
    table.iloc[:19, 0] = np.nan
    assert analyse(table).left_out == {"Euro area": "aggregates"}


def test_keep():
    table = with_total(regions(N=3))
    assert analyse(table, keep=["*", "whole"]).sample.units == ("r0", "r1", "r2", "whole")
    assert analyse(table, keep=["r1", "whole"]).sample.units == ("r1", "whole")
    with pytest.raises(pr.PanelError, match="keep names 'hole'"):
        analyse(table, keep="hole")


def test_a_panel_of_regions_loses_only_their_total():
    table = with_total(regions(N=3)).set_axis(["Asia", "Africa", "Europe", "World"], axis=1)
    assert analyse(table).sample.units == ("Asia", "Africa", "Europe")


def test_copies_are_tested_as_the_longest_of_them():
    series = regions()["r0"]
    analysis = analyse(pd.DataFrame({"a": series[5:], "b": series, "c": series}))
    assert analysis.sample.units == ("b",)
    assert analysis.notes[0].startswith("All 3 units have the same values")
    pd.testing.assert_frame_equal(analysis.to_frame(), analyse(series).to_frame())
