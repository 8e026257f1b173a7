"""An earlier release's result files are read whole, and its pickled results open."""

import pickle
import shutil

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import panelroots as pr
from bookbuild.pages import read_pages
from panelroots.replication import scorecard, summary
from panelroots.replication.page import Page
from stored.formats import ROOT, STORED, read

CODE = {
    page.name: [cell.source for cell in page.notebook.cells if cell.cell_type == "code"]
    for page in read_pages(ROOT)
    if page.summarises
}


def test_a_scorecard_is_read_and_its_rows_still_point_at_their_published_cells(old_results):
    stored = pd.read_csv(old_results / "scorecard.csv")
    cells = summary.cells(Page())
    pd.testing.assert_frame_equal(cells[stored.columns], stored)
    assert list(cells.columns) == scorecard.COLUMNS
    for name, rows in cells.groupby("table"):
        table = scorecard.published(name).filter(["percent", "rate", "value"]).squeeze()
        assert list(table[rows["row"]]) == list(rows["published"]), name


def test_a_builds_record_is_read(old_results):
    assert read(old_results / "build.json").items() <= summary.build_record().items()


def test_a_contest_is_read_and_may_be_missing(old_results):
    assert summary.contest_rates().empty
    stored = pd.read_csv(shutil.copy(STORED / "0.2.0" / "contest.csv", old_results))
    pd.testing.assert_frame_equal(summary.contest_rates()[stored.columns], stored)


@pytest.mark.parametrize("name", [name for name in CODE if "summary." in "".join(CODE[name])])
def test_todays_pages_sum_up_an_old_build(name, old_results, capsys):
    namespace = {"__name__": "__main__"}
    with plt.rc_context({"backend": "agg"}):
        for source in CODE[name]:
            exec(source, namespace)
            namespace["quick"] = True  # so that no claim about the numbers is checked
    plt.close("all")
    assert "These results are read from the build" in capsys.readouterr().out


def test_a_pickled_result_opens():
    pytest.importorskip("pandas", "3", reason="an older pandas cannot read the tables inside")
    result = pickle.loads((STORED / "0.1.0" / "result.pickle").read_bytes())
    assert isinstance(result, pr.Result)
    assert isinstance(result.sample, pr.Sample)
    assert f"{result['CIPS'].statistic:.3f}" in repr(result)
