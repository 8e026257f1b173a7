"""Several files or sheets as one panel."""

import pytest
from pandas.testing import assert_frame_equal

from panelroots import PanelError, PanelWarning, read_panel


@pytest.fixture
def read_all(tmp_path):
    def read(frames, **options):
        for name, frame in frames.items():
            frame.to_csv(tmp_path / f"{name}.csv", index=False)
        return read_panel([tmp_path / f"{name}.csv" for name in frames], **options)

    return read


def wide(long, name):
    return long.pivot(index="year", columns="country", values=name).reset_index()


def test_a_file_for_each_variable_in_any_layout(read_all, long, clean):
    assert_frame_equal(read_all({name: wide(long, name) for name in clean}), clean)
    files = {"a": long.drop(columns="inflation"), "inflation": wide(long, "inflation")}
    assert_frame_equal(read_all(files), clean)


def test_a_file_for_each_unit_or_each_stretch(read_all, long, clean):
    by_unit = {name: rows.drop(columns="country") for name, rows in long.groupby("country")}
    assert_frame_equal(read_all(by_unit), clean)
    assert_frame_equal(
        read_all({"old": long[long.year < 1990], "new": long[long.year > 1985]}), clean
    )
    series = {name: wide(long, "rate")[["year", name]] for name in long["country"].unique()}
    assert_frame_equal(read_all(series), clean["rate"].to_frame("value"))


def test_values_that_disagree_are_kept_apart(read_all, long, clean):
    panel = read_all({"old": long, "new": long.assign(rate=long["rate"] + 1)})
    assert sorted(panel) == ["inflation", "rate (new)", "rate (old)"]
    assert (panel["rate (new)"] - clean["rate"]).round(9).eq(1).all()


def test_units_match_by_a_code_in_the_files_or_by_iso_code(read_all, long, clean):
    codes = {"Belgium": "BE", "Canada": "CA", "France": "FR", "Japan": "JP", "Norway": "NO"}
    rates, prices = long.drop(columns="inflation"), long.drop(columns="rate")
    renamed = prices.assign(country="Land of " + prices["country"], ticker="x" + prices["country"])
    for files in (
        {"a": rates, "b": prices.replace(codes)},
        {"a": rates.assign(ticker="x" + rates["country"]), "b": renamed},
    ):
        with pytest.warns(PanelWarning, match="matched by their codes"):
            assert_frame_equal(read_all(files), clean)


def test_names_that_match_nothing_are_reported_and_never_pooled(read_all, long):
    files = {
        "rate": wide(long, "rate"),
        "inflation": wide(long.assign(country=long["country"] + "x"), "inflation"),
    }
    with pytest.warns(
        PanelWarning, match=r"in rate\.csv, 'Belgium'.* in inflation\.csv, 'Belgiumx'"
    ):
        panel = read_all(files)
    assert (list(panel), len(panel.dropna())) == (["rate", "inflation"], 0)


def test_a_condition_applies_wherever_it_can(read_all, long, clean):
    files = {
        "a": long.drop(columns="inflation").assign(sex="T"),
        "inflation": wide(long, "inflation"),
    }
    panel = read_all(files, where=["sex=T", "country!=Japan", "year>1980"])
    assert_frame_equal(panel, clean.drop("Japan").query("time.dt.year > 1980"))


def test_faults_name_their_file(read_all, long):
    with pytest.raises(
        PanelError, match=r"a\.csv \(1974\) and b\.csv \(1974Q1\) differ in frequency"
    ):
        read_all({"a": long, "b": long.assign(year=long["year"].astype(str) + "Q1")})
    with pytest.raises(PanelError, match=r"In b\.csv: Belgium has duplicate"):
        read_all({"a": long, "b": long.iloc[[0, 0, 30]]})


@pytest.mark.parametrize(("column", "labels"), [("region", "Asia"), ("Country Code", 112)])
def test_a_shared_attribute_or_number_does_not_make_two_units_one(read_all, long, column, labels):
    japan = long[long["country"] == "Japan"].assign(**{column: labels})
    files = {
        "a": japan.drop(columns="inflation"),
        "b": japan.drop(columns="rate").assign(country="China"),
    }
    assert read_all(files, formulas=["rate", "inflation"], drop_aggregates=True).dropna().empty


def test_providers_own_spellings_match_and_conditions_follow_them(read_all, long, clean):
    one = {"Belgium": "Greece", "Canada": "Turkiye", "France": "Korea, Rep."}
    other = {"Belgium": "EL", "Canada": "Turkey", "France": "South Korea"}
    files = {
        "a": long.drop(columns="inflation").replace(one),
        "b": long.drop(columns="rate").replace(other),
    }
    with pytest.warns(PanelWarning, match="EL as Greece"):
        panel = read_all(files, where="country!=Greece")
    assert_frame_equal(panel, clean.drop("Belgium").rename(one).sort_index())


def test_files_for_different_countries_are_stacked(read_all, long, clean):
    rates = long.drop(columns="inflation").rename(columns={"rate": "value"})
    with pytest.warns(PanelWarning, match=r"a\.csv, b\.csv were stacked"):
        panel = read_all({"a": rates[:50], "b": rates[50:]})
    assert_frame_equal(panel, clean["rate"].to_frame("value"))
    with pytest.warns(PanelWarning, match="no match"):
        assert list(read_all({"a": rates[:50], "b": rates[50:]}, formulas=["a", "b"])) == ["a", "b"]
