"""A program that read a release's JSON or CSV finds the same keys, columns and numbers."""

import pandas as pd
import pytest

import panelroots as pr
from promises import breaks
from promises.calls import INPUTS
from promises.record import QUESTIONS
from promises.releases import each_release, files, read

PROSE = {"version", "conclusion", "notes", "warnings", "alternative"}


def by_function(document):
    """Prose may change, but not its type."""

    def plain(entries):
        return {key: type(value) if key in PROSE else value for key, value in entries.items()}

    return plain(document) | {
        "tests": {test["function"]: plain(test) for test in document["tests"]}
    }


def changed_tests(old, new):
    """The tests whose values differ. A key that is missing, or any other difference, fails."""
    assert all(path.startswith("/tests/") for path in breaks.in_value(old, new))
    changed = set()
    for name, test in old["tests"].items():
        assert keys(test) <= keys(new["tests"][name])
        if any(breaks.in_value(test, new["tests"][name])):
            changed.add(name)
    return changed


def keys(value):
    inner = value.items() if isinstance(value, dict) else ()
    return {(key, *rest) for key, item in inner for rest in [(), *keys(item)]}


def has_the_first_convention(test):
    """Version 1 ran Levin-Lin-Chu with a variance that makes it over-reject."""
    return test.get("levin_lin_chu", {}).get("settings", {}).get("long_run") == "plm"


@pytest.mark.parametrize("path", files("exports/*.json"))
def test_the_json_has_the_same_keys_and_numbers(path, export):
    old = by_function(read(path))
    new = by_function(export(*QUESTIONS[path.stem], "--lags", "bic")[0])
    expected = {"levin_lin_chu"} if has_the_first_convention(old["tests"]) else set()
    assert changed_tests(old, new) == expected


@each_release
def test_the_two_changed_numbers_are_those_that_the_reference_names(release, export):
    old = by_function(read(release / "exports" / "unit_roots.json"))
    new = by_function(export(*QUESTIONS["unit_roots"])[0])
    assert changed_tests(old, new) <= {"levin_lin_chu", "bootstrap_unit_root"}
    stored = old["tests"]["levin_lin_chu"]
    rate = pr.read_panel(INPUTS / "clean.csv")["rate"]
    again = pr.levin_lin_chu(rate, long_run=stored["settings"]["long_run"])["LLC"]
    assert again.statistic == pytest.approx(stored["statistics"]["LLC"]["statistic"])


@pytest.mark.parametrize("path", files("exports/*.csv"))
def test_the_csv_has_the_same_first_columns_and_rows(path, export):
    old = pd.read_csv(path)
    new = pd.read_csv(export(*QUESTIONS[path.stem], "--lags", "bic")[1])
    assert list(new.columns[: old.shape[1]]) == list(old.columns)
    rows = [test for test in old["test"] if test != "LLC"]
    columns = old.columns.difference([*PROSE, "test", "settings"])
    pd.testing.assert_frame_equal(
        *(table.set_index("test").loc[rows, columns] for table in (new, old)), check_dtype=False
    )
