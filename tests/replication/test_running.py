"""The parameters that every page has, and the data of the pages that readers run themselves."""

import pandas as pd
import pytest

import panelroots as pr
from panelroots.replication import running
from panelroots.replication.page import Page


@pytest.mark.parametrize(
    ("given", "quick"), [("false", False), ("No", False), (0, False), ("true", True), (True, True)]
)
def test_quick_may_be_a_word(given, quick):
    assert Page(quick=given).quick is quick


@pytest.mark.parametrize(
    "wrong", [{"quick": "fast"}, {"seed": "x"}, {"replications": 5}, {"workers": 0.5}]
)
def test_a_wrong_parameter_is_named(wrong):
    with pytest.raises(pr.PanelError, match=f"{next(iter(wrong))} must be"):
        Page(**wrong)


def chosen(data=None, y=None, x=None, start=None, end=None, reading=None, needs_x=False):
    paper = {"ours": "parity", "names": ("rate", "inflation"), "needs_x": needs_x}
    return running.variables(Page(), data, y, x, start, end, reading, **paper)


def test_a_file_gives_the_same_variables_as_the_panel_that_it_holds(tmp_path):
    pr.load_panel("parity").to_csv(file := tmp_path / "mine.csv")
    options = {"y": "rate - inflation", "x": "long_rate", "start": 1980, "end": "1990Q2"}
    ours, theirs = chosen(**options), chosen(str(file), **options)
    assert (ours.source, theirs.source) == ("parity", "mine.csv")
    assert len(ours.y) == 17 * 42
    for a, b in zip(ours[:2], theirs[:2], strict=True):
        pd.testing.assert_series_equal(a.sort_index(), b, check_index_type=False)


def test_a_stand_in_keeps_to_the_span(monkeypatch):
    monkeypatch.setattr(Page, "has_data", lambda _, name: name == "parity")
    found = chosen("fisher_oecd", start=1980, end="1990Q2")
    assert found.source == "parity, standing in for fisher_oecd"
    pd.testing.assert_series_equal(found.y, chosen(start=1980, end="1990Q2").y)
    with pytest.raises(pr.PanelError, match="leave nothing of Parity"):
        chosen("fisher_oecd", start=2000, end=2004)


@pytest.mark.parametrize("drop", ["Japan", ["Japan"]])
def test_a_unit_of_our_panel_may_be_dropped_as_the_errors_suggest(drop):
    kept = chosen(reading={"drop": drop}).y
    pd.testing.assert_series_equal(kept, chosen().y.drop("Japan", level="unit"))


def test_a_regression_starts_when_both_variables_do():
    assert str(chosen(needs_x=True).y.index[0][1]) == "1973Q2"


@pytest.mark.parametrize(("source", "borrows"), [("fisher_oecd", True), ("mine.csv", False)])
def test_luxembourg_borrows_only_in_our_data_and_says_so(source, borrows):
    data = pr.load_panel("parity", start=1980).rename({"Japan": "Luxembourg"})
    data.loc[data.loc[["Luxembourg"]].index[:8], "rate"] = None
    found = running.Variables(data["rate"], data["inflation"], source)
    y, notes = running.with_belgian_rate(found)
    assert y["Luxembourg"].equals(y["Belgium"]) == bool(notes) == borrows


def test_the_chapters_variables_are_the_default_and_y_alone_has_no_x():
    assert (chosen().y.name, chosen().x.name) == ("rate", "inflation")
    assert chosen(y="long_rate").x is None


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"data": "absent.csv"}, "There is no file"),
        ({"x": "rate"}, "give y too"),
        ({"y": "rate", "needs_x": True}, "give an x"),
        ({"y": "rat"}, "rat"),
        ({"reading": {"unit": "id"}}, "reading is for a file"),
        ({"reading": {"drop": ["Atlantis"]}}, "drop must name units"),
    ],
)
def test_wrong_data_are_explained(wrong, message):
    with pytest.raises(pr.PanelError, match=message):
        chosen(**wrong)
