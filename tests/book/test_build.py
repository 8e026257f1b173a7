"""Real builds of a tiny book that has the project's own configuration."""

import json
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from tiny_book import build, html, write_page


def test_plain_jupyter_book_runs_the_pages_and_a_failure_keeps_that_build(book):
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "."]
    done = subprocess.run(command, cwd=book, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip().endswith("numbers equal the published book.")
    assert "bundled Parity panel" in done.stdout
    assert "Is 3.0, *not* &lt;b&gt;markup&lt;/b&gt;." in html(book, "one/a")
    assert "Also 3.00." in html(book, "two/b")
    download = nbformat.read(book / "_build/html/notebooks/one/a.ipynb", 4)
    assert "Is 3.0" in download.cells[-1].source

    write_page(book, "two/b", text="[A broken link](nowhere.md)")
    failed = build(book, "-p", "seed", "4")
    assert failed.returncode != 0
    assert "two/b" in failed.stderr
    assert "Is 3.0" in html(book, "one/a")
    assert (
        json.loads((book / "_build/results/build.json").read_text(encoding="utf-8"))["parameters"]
        == {}
    )


def test_one_chapter_with_a_parameter_is_labelled_partial(book):
    done = build(book, "one", "--quick", "-p", "seed", "10")
    assert done.returncode == 0, done.stderr
    assert "PARTIAL" in done.stdout
    for words in ("Is 15.0", "Partial build", "Quick build", "seed=10"):
        assert words in html(book, "one/a")
    assert "was not run" in html(book, "two/b")
    assert (
        json.loads((book / "_build/results/build.json").read_text(encoding="utf-8"))["complete"]
        is False
    )


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("import warnings; warnings.warn('careful')", "careful"),
        ("pass", "never glued"),
    ],
)
def test_a_faulty_page_fails_the_build_and_is_named(book, code, words):
    write_page(book, "one/a", code, "{glue:text}`answer`")
    failed = build(book)
    assert failed.returncode != 0
    assert "book/one/a.md" in failed.stderr
    assert words in failed.stderr
    assert not (book / "_build" / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-p", "sede", "1"], "Unknown parameter 'sede': none of book/one/a.md"),
        (["three"], "Choose from one, two"),
        (["-p", "seed", "x"], "seed must be a whole number"),
    ],
)
def test_a_bad_request_is_one_message(book, arguments, words):
    failed = build(book, *arguments)
    assert failed.returncode != 0
    assert words in failed.stderr
    assert "Traceback" not in failed.stderr


EXHIBITS = """
import matplotlib.pyplot as plt, pandas as pd
from panelroots.replication.page import Page
page = Page(seed)
page.figure(plt.figure(), "First", "one picture", name="first", caption="Of $y$.")
page.figure(plt.figure(), "<b>Second</b>", "another picture", name="second")
print("between")
page.table(pd.DataFrame({"ρ": [1 / 3]}), "Unnumbered")
page.table(pd.DataFrame({"ρ": [2 / 3]}), "Thirds", name="thirds")
"""
RESULT = """
$$
a = b
$$ (equal)

:::{prf:theorem} Equality
:label: equality

{eq}`equal` holds.
:::
"""
REFERRING = "{eq}`equal`; {prf:ref}`equality`; {numref}`second`; {numref}`thirds`; {cite:t}`work`."


@pytest.fixture
def numbered(book):
    toc = (
        (book / "_toc.yml")
        .read_text(encoding="utf-8")
        .replace("chapters:", "options: {numbered: 1}\nchapters:")
    )
    (book / "_toc.yml").write_text(toc, encoding="utf-8")
    write_page(book, "one/a", text=REFERRING + "\n\n```{bibliography}\n```")
    write_page(book, "two/b", EXHIBITS, RESULT)
    return book


def test_the_site_and_the_downloads_number_and_cite_alike(numbered):
    done = build(numbered)
    assert done.returncode == 0, done.stderr
    site = numbered / "_build" / "html"
    expected = "(2.1); Theorem 2.1; Figure 2.2; Table 2.1; Di Alpha and Beta (2001)."
    assert expected in re.sub("<[^>]+>", "", html(numbered, "one/a"))
    referring = nbformat.read(site / "notebooks/one/a.ipynb", 4).cells[-1].source
    assert expected in re.sub(r"\[(.*?)\]\(\.\./two/b\.ipynb\)", r"\1", referring)

    page = html(numbered, "two/b").partition("<figure")[2]
    order = ['alt="one picture"', 'alt="another picture"', "&lt;b&gt;Second", "between\n", "0.33"]
    assert sorted(order, key=page.index) == order
    assert pd.read_csv(site / "downloads/tables/thirds.csv")["ρ"].item() == pytest.approx(2 / 3)


def test_a_broken_reference_fails_unless_its_page_was_not_run(numbered):
    done = build(numbered, "one")
    assert done.returncode == 0, done.stderr
    assert "[not run]; [not run]" in html(numbered, "one/a")

    faults = {"{eq}`equal`": "no page has", "{cite:p}`other`": "cites 'other'"}
    for text, words in (faults | {RESULT + "\n(equal)=\n## Twice": "already labels"}).items():
        write_page(numbered, "one/a", text=text)
        write_page(numbered, "two/b")
        failed = build(numbered)
        assert failed.returncode != 0
        assert "book/one/a.md" in failed.stderr
        assert words in failed.stderr
