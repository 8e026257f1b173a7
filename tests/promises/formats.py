"""The keys and columns of the stored files, by the names that the reference gives their places."""

import os
from unittest import mock

import pandas as pd
from nbformat.v4 import new_notebook

from panelroots._book.pages import BookPage
from panelroots._book.request import Request
from panelroots._book.results import write_results
from panelroots._page.records import RECORD_TYPE, RESULTS_FOLDER
from panelroots.replication.page import Page
from promises.releases import read


def _keys(dictionaries):
    return list(dict.fromkeys(key for dictionary in dictionaries for key in dictionary))


def _columns(path):
    return list(pd.read_csv(path, nrows=0).columns)


def of_exports(documents, csv):
    tests = [test for document in documents for test in document["tests"]]
    return {
        "--json": _keys(documents),
        "--json sample": _keys(document["sample"] for document in documents),
        "--json tests": _keys(tests),
        "--json tests statistics": _keys(s for test in tests for s in test["statistics"].values()),
        "--csv": _columns(csv),
    }


def of_results(folder):
    build = read(folder / "build.json")
    places = {path.name: _columns(path) for path in folder.glob("*.csv")}
    places |= {"build.json": list(build), "build.json pages": _keys(build["pages"])}
    for kind in ("simulation", "output"):
        places[f"build.json pages {kind}"] = _keys(e for page in build["pages"] for e in page[kind])
    return places


def write_a_build(folder):
    """Today's result files, for a book of one page with a study and a table."""
    with (
        mock.patch.dict(os.environ, {RESULTS_FOLDER: str(folder)}),
        mock.patch("IPython.display.display") as display,
    ):
        page = Page(workers=1)
        page.simulate("a study", lambda rng, size: {"u": rng.random(size)}, {}, 20)
        page.table(pd.DataFrame({"a": [1.0]}), "A table")
    records = [call.args[0][RECORD_TYPE] for call in display.call_args_list]
    ran = BookPage("book/one", new_notebook(), ran=True, records=records)
    write_results(folder, [ran], Request(), has_archive=False)
    return folder
