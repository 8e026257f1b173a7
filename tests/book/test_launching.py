"""Running a page elsewhere: the buttons, the cell that installs, and the banner after a rerun."""

import json
import re
import subprocess
import sys

import nbformat
import pytest

from bookbuild.kernel import run_notebook
from bookbuild.repository import NOTEBOOK_BRANCH, Repository
from bookbuild.request import BuildError
from built_site import ROOT
from tiny_book import ANSWER, build, html, write_page

ELSEWHERE = re.compile(r'href="(https://(?:github\.com/\w+/book|colab|mybinder)[^"]*)"')


@pytest.fixture
def on_github(monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/book")
    monkeypatch.setenv("GITHUB_SHA", "abc123")
    monkeypatch.delenv("GITHUB_SERVER_URL", raising=False)
    monkeypatch.delenv("GITHUB_EVENT_PATH", raising=False)


def download(book):
    return nbformat.read(book / "_build/html/notebooks/one/a.ipynb", 4)


def test_a_known_repository_gives_buttons_and_a_cell_that_installs(book, on_github, monkeypatch):
    done = build(book)
    assert done.returncode == 0, done.stderr
    assert ELSEWHERE.findall(html(book, "one/a")) == [
        "https://github.com/owner/book/blob/abc123/book/one/a.md",
        "https://colab.research.google.com/github/owner/book/blob/built-notebooks/one/a.ipynb",
        "https://mybinder.org/v2/gh/owner/book/built-notebooks?urlpath=lab/tree/one/a.ipynb",
    ]
    assert len(ELSEWHERE.findall(html(book, "two/b"))) == 1  # it has no code to run

    install = next(cell for cell in download(book).cells if cell.cell_type == "code").source
    calls = []
    monkeypatch.setattr(subprocess, "run", lambda command, **_: calls.append(command))
    exec(install, {})
    assert calls == []
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(SystemExit, match="restart"):  # here, as on Colab, NumPy is loaded
        exec(install, {})
    library = "panelroots @ https://github.com/owner/book/archive/abc123.zip"
    assert calls == [[sys.executable, "-m", "pip", "install", "-q", library]]


def test_without_one_nothing_links_out_and_a_rerun_replaces_the_banner(book):
    write_page(book, "one/a", ":tags: [setup]\n" + ANSWER, "Is {glue:text}`answer`.")
    done = build(book)
    assert done.returncode == 0, done.stderr
    assert not ELSEWHERE.search(html(book, "one/a"))
    saved = nbformat.writes(download(book))
    assert "pip" not in saved
    assert "Full build" in saved
    rerun = nbformat.writes(run_notebook(download(book), {"seed": 7}))
    assert "Full build" not in rerun
    assert "your own run, with seed 7" in rerun
    assert "do not change when you run the notebook" in rerun


def test_a_private_server_is_no_repository_and_a_bad_name_is_refused(on_github, monkeypatch):
    assert Repository.current() == Repository("owner/book", "abc123")
    monkeypatch.setenv("GITHUB_REPOSITORY", "https://github.com/owner/book")
    with pytest.raises(BuildError, match="OWNER/NAME"):
        Repository.current()
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://git.example.org")
    assert Repository.current() is None


@pytest.mark.parametrize("private", [True, False])
def test_a_private_repository_gets_no_links(on_github, monkeypatch, tmp_path, private):
    (tmp_path / "event.json").write_text(
        json.dumps({"repository": {"private": private}}), encoding="utf-8"
    )
    monkeypatch.setenv("GITHUB_EVENT_PATH", str(tmp_path / "event.json"))
    assert (Repository.current() is None) == private


def test_the_workflow_pushes_the_branch_that_the_buttons_open():
    workflow = (ROOT / ".github/workflows/book.yml").read_text(encoding="utf-8")
    assert f"HEAD:refs/heads/{NOTEBOOK_BRANCH}\n" in workflow
