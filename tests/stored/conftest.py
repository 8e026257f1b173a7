import json
import shutil
from unittest import mock

import pandas as pd
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_notebook

from bookbuild.pages import BookPage
from bookbuild.request import Request
from bookbuild.results import write_results
from panelroots._cli.main import main
from panelroots.replication._records import RECORD_TYPE, RESULTS_FOLDER
from panelroots.replication.page import Page
from stored import formats
from stored.formats import ROOT, STORED


@pytest.fixture
def nowhere(tmp_path, monkeypatch):
    """An empty working folder, with no build, no data archive and no network."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("PANELROOTS_OFFLINE", "1")
    monkeypatch.delenv(RESULTS_FOLDER, raising=False)
    return tmp_path


@pytest.fixture
def old_results(nowhere):
    """The working folder is a clone in which 0.1.0 built the book."""
    folder = nowhere / "_build" / "results"
    shutil.unpack_archive(STORED / "0.1.0" / "results.zip", folder)
    return folder


@pytest.fixture(scope="session")
def export_keys(tmp_path_factory):
    """Today's, from `panelroots test` without and with a regressor."""
    panel, documents = ROOT / "tests" / "fixtures" / "inputs" / "clean.csv", []
    for flags in ([], ["--x", "inflation"]):
        csv = tmp_path_factory.mktemp("export") / "results.csv"
        words = ["test", panel, "--y", "rate", *flags, "--draws", 39, "--json", "--csv", csv]
        result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        documents.append(json.loads(result.stdout))
    return formats.of_exports(documents, csv)


@pytest.fixture(scope="session")
def result_keys(tmp_path_factory):
    """Today's, from a book of one page with a study and a table."""
    folder = tmp_path_factory.mktemp("results")
    with (
        mock.patch.dict("os.environ", {RESULTS_FOLDER: str(folder)}),
        mock.patch("IPython.display.display") as display,
    ):
        page = Page(workers=1)
        page.simulate("a study", lambda rng, size: {"u": rng.random(size)}, {}, 20)
        page.table(pd.DataFrame({"a": [1.0]}), "A table")
    records = [call.args[0][RECORD_TYPE] for call in display.call_args_list]
    ran = BookPage("book/one", new_notebook(), ran=True, records=records)
    write_results(folder, [ran], Request(), has_archive=False)
    return formats.of_results(folder)
