"""Today's files have the keys and leading columns of earlier ones, and the reference lists them."""

import re

import pytest

from stored import formats
from stored.formats import ROOT, STORED, read


def assert_extends(new, old):
    for place, names in old.items():
        if place.endswith("csv"):
            assert new[place][: len(names)] == names, place
        assert set(names) <= set(new[place]), place


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_the_exports_lose_no_key_and_new_columns_go_last(release, export_keys):
    assert_extends(export_keys, read(STORED / release / "export_keys.json"))


def test_the_result_files_lose_no_key_and_new_columns_go_last(old_results, result_keys):
    contest = {"contest.csv": formats.columns(STORED / "0.2.0" / "contest.csv")}
    assert_extends(result_keys, formats.of_results(old_results) | contest)


def listed(heading):
    """The table under `heading`: by the code in a row's first cell, that in its second."""
    page = (ROOT / "book" / "reference" / "interface.md").read_text(encoding="utf-8")
    section = page.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    table = re.search(r"(?m)^\|.* Keys or columns \|\n\|[-|]+\n((?:\|.*\n)+)", section)[1]
    rows = ([re.findall(r"`(.+?)`", cell) for cell in row.split("|")] for row in table.splitlines())
    return {" ".join(place): set(names) for _, place, names, _ in rows}


def test_the_reference_lists_the_exports_keys_and_columns(export_keys):
    assert listed("Exports") == {place: set(names) for place, names in export_keys.items()}


def test_the_reference_lists_the_result_files_keys_and_columns(result_keys):
    assert listed("Result files") == {place: set(names) for place, names in result_keys.items()}
