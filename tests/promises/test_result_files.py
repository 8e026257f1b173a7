"""A release's result files still open, and today's build takes and writes what its did."""

from pathlib import Path

import pandas as pd
import pytest

from panelroots._book.pages import read_pages, select
from panelroots._book.request import Request
from panelroots.replication import scorecard, summary
from panelroots.replication.page import Page
from promises import formats
from promises.releases import each_release, read, run_code, unpack_results

PAGES = read_pages(Path(__file__).parents[2])
READERS = [
    page
    for page in PAGES
    if any("summary." in c.source for c in page.notebook.cells if c.cell_type == "code")
    and page.summarises
]


@each_release
def test_new_columns_go_last_and_no_key_is_lost(release, nowhere):
    old = formats.of_results(unpack_results(release, nowhere))
    new = formats.of_results(formats.write_a_build(nowhere))
    for place, names in old.items():
        if place.endswith(".csv"):
            assert new[place][: len(names)] == names
        assert set(names) <= set(new[place]), place


@each_release
def test_a_scorecards_rows_still_point_at_their_published_cells(release, nowhere):
    stored = pd.read_csv(unpack_results(release, nowhere) / "scorecard.csv")
    cells = summary.cells(Page())
    pd.testing.assert_frame_equal(cells[stored.columns], stored)
    assert list(cells.columns) == scorecard.COLUMNS
    for name, rows in cells.groupby("table"):
        table = scorecard.published(name).filter(["percent", "rate", "value"]).squeeze()
        assert list(table[rows["row"]]) == list(rows["published"]), name


@each_release
@pytest.mark.parametrize("page", READERS, ids=lambda page: page.name)
def test_todays_summaries_read_its_results(release, page, nowhere, capsys):
    unpack_results(release, nowhere)
    run_code(page.notebook, quick=True)
    assert "These results are read from the build" in capsys.readouterr().out


@each_release
def test_its_chapters_and_parameters_can_be_asked_for(release, nowhere):
    built = read(unpack_results(release, nowhere) / "build.json")["pages"]
    for chapter in {page["page"].partition("/")[0] for page in built if "/" in page["page"]}:
        assert chapter in {page.chapter for page in select(PAGES, Request(chapter))}
    given = {"seed": 1, "quick": True, "replications": 20, "workers": 1, "scheduler": "address"}
    assert select(PAGES, Request(None, given)) == PAGES
