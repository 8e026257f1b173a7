"""The notebooks that a release offered for download, or wrote as reports, still run."""

import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from papermill import PapermillExecutionError

from panelroots._book.kernel import run_notebook
from panelroots._page.records import RESULTS_FOLDER
from promises.calls import INPUTS
from promises.releases import files, read, run_code, unpack_results

FEW = {"quick": True, "replications": 20, "workers": 1}


def reads_the_archive(path):
    code = path.read_text(encoding="utf-8")
    return any(word in code for word in ("fisher_", "ppp_monthly", "has_archive"))


@pytest.mark.parametrize("path", files("notebooks/*.ipynb"))
def test_a_download_runs_without_the_archive(path, nowhere):
    unpack_results(path.parents[1], nowhere)
    page = run_code(path, **FEW)["page"]
    assert page.quick and not page.has_archive


@pytest.mark.parametrize(
    "path", [p for p in files("notebooks/*.ipynb") if reads_the_archive(*p.values)]
)
def test_a_download_runs_on_the_data_folder_of_its_release(path, nowhere, use_data_folder, capsys):
    unpack_results(path.parents[1], nowhere)
    use_data_folder(path.parents[1])
    assert run_code(path, **FEW)["page"].has_archive
    assert "stands in" not in capsys.readouterr().out


@pytest.mark.parametrize("path", files("exports/*.ipynb"))
def test_a_report_runs_and_shows_its_statistics(path, nowhere, monkeypatch):
    shown = []
    monkeypatch.setattr(
        "panelroots._report.show.display_html", lambda html, raw: shown.append(html)
    )
    shutil.copy(INPUTS / "clean.csv", nowhere)
    run_code(path)
    page = "".join(shown)
    assert "Verdict" in shown[0]
    assert "Skipped" not in page
    for test in read(path.with_suffix(".json"))["tests"]:
        for key, numbers in test["statistics"].items():
            assert key == "LLC" or f"{numbers['statistic']:.3f}" in page, key


def test_a_claim_that_new_draws_belie_stops_a_build_but_not_a_download(nowhere):
    code = "from panelroots.replication.page import Page\nPage().claim('all is well', False)"
    notebook = new_notebook(cells=[new_code_cell(code)])
    assert "all is well, and the numbers disagree" in nbformat.writes(run_notebook(notebook, {}))
    with pytest.raises(PapermillExecutionError, match="all is well"):
        run_notebook(notebook, {}, {RESULTS_FOLDER: str(nowhere)})
