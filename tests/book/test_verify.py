"""A rebuild is compared with the record, and the comparison can fail."""

import json
import shutil
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from bookbuild import record, verification
from bookbuild.pages import BookPage
from panelroots.replication import scorecard
from panelroots.replication._digest import digest, figure_digest
from tiny_book import build, write_book, write_page

PAGE = """
import matplotlib.pyplot as plt, numpy as np, pandas as pd
from panelroots.replication import scorecard
from panelroots.replication.page import Page
page, rng = Page(seed), np.random.default_rng(seed)
page.glue(answer=1 / 3, name="word")
page.table(pd.DataFrame({"size": [5.25, 6.5]}, ["a, b", "c"]), "Sizes", name="sizes", caption="N=7")
figure, ax = plt.subplots()
ax.plot([1, 2, 3])
page.figure(figure, "Rising", "A line", name="line")
print("p =", 0.125)
cells = scorecard.published("westerlund_table3")
noise = rng.normal(0, 0.005, len(cells))
cells = cells.assign(replicated=0.5 + noise, se=0.007, replications=1000)
_ = page.score(scorecard.compare("westerlund_table3", "printed", cells))
"""
DATA = "from panelroots.replication.page import Page\nPage(seed).glue(n=Page(seed).has_archive)"


def verify(book, *flags):
    command = [sys.executable, "-m", "panelroots", "verify", *flags]
    return subprocess.run(command, cwd=book, capture_output=True, text=True)


def compared(book):
    return verification.verify(book / "_build/results", book / "record")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    book = write_book(tmp_path_factory.mktemp("published"))
    write_page(book, "one/a", PAGE, "Is {glue:text}`answer`.")
    write_page(book, "two/b", "print(seed * 21)")
    write_page(book, "index", DATA)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PANELROOTS_DATA", str(book / "no data"))
        assert "0 of" in build(book).stdout
    assert verify(book, "--update").returncode == 0
    return book


@pytest.fixture
def book(published, tmp_path, monkeypatch):
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path / "no data"))
    return shutil.copytree(published, tmp_path / "book")


def test_a_rebuild_says_that_it_is_equal_and_what_it_left_out(book):
    *_, left_out, outcome = build(book).stdout.splitlines()
    count = compared(book).compared
    assert count > 5 * len(scorecard.published("westerlund_table3"))
    assert outcome == f"{count} of {count} numbers equal the published book."
    assert left_out == "Not compared, since they lacked the data archive: index."
    assert verify(book).returncode == 0


def test_every_kind_of_number_is_seen_to_move_and_one_command_records_it(book):
    changes = {"1 / 3": "0.3334", "6.5]": "6.6]", "2, 3])": "2, 3.001])", "0.125": "0.126"}
    for old, new in (changes | {"N=7": "N=8", '"word"': '"other"'}).items():
        edit(book / "book/one/a.md", old, new)
    assert "book/one/a.md differs:" in build(book).stdout
    done = verify(book, "--all")
    assert done.returncode == 1
    for words in (
        "in the sentences, answer: was 0.333333, is 0.3334",
        "in the sentences, name: was word, is other",
        "table sizes, c, size: was 6.5, is 6.6",
        "digests of the figures, line: was",
        "in the captions, sizes: was 7, is 8",
        "was p = 0.125, is p = 0.126",
    ):
        assert words in done.stdout
    found = compared(book)
    assert (len(found.differences), found.compared - found.equal) == (6, 7)
    assert verify(book, "--update").returncode == 0
    assert compared(book).passed


@pytest.mark.parametrize(
    "spoil", [lambda t: t.assign(replicated=0), lambda t: t[:-1], lambda t: pd.concat([t, t[:1]])]
)
def test_the_result_files_themselves_are_compared(book, spoil):
    path = book / "_build/results/scorecard.csv"
    spoil(pd.read_csv(path)).to_csv(path, index=False)
    assert not compared(book).passed


def test_a_page_that_is_lost_or_new_differs(book):
    (book / "record/two/b.txt").rename(book / "record/two/c.txt")
    assert {(d.page, d.old, d.new) for d in compared(book).differences} == {
        ("two/b", None, "42"),
        ("two/c", "42", None),
    }


@pytest.mark.parametrize(
    ("old", "new", "equal"),
    [
        ("1.00001", "1", True),
        ("1.00003", "1", False),
        ("1e-09", "0", True),
        ("1e-07", "0", False),
        ("2000001", "2000000", False),
        ("-1.5", "1.5", False),
        ("5 / 6 ≠", "5 / 6", False),
        ("", "0", False),
    ],
)
def test_the_tolerance(book, old, new, equal):
    for folder, text in ("record", old), ("_build/results/numbers", new):
        record.write(book / folder / "two/b.txt", {"t": [["name", "value"], ["x", text]]})
    assert compared(book).passed == equal


def test_one_chapter_is_compared_alone(book):
    assert "Not compared, since they were not run: one/a." in build(book, "two").stdout
    assert (compared(book).compared, compared(book).passed) == (1, True)


def test_a_quick_build_neither_verifies_nor_enters_the_record(book):
    assert build(book, "--quick").stdout.endswith("Nothing was compared with the published book.\n")
    assert verify(book).returncode == verify(book, "--update").returncode == 1


def test_another_seed_is_compared_within_its_noise(book):
    assert "within 5 Monte Carlo standard errors" in build(book, "-p", "seed", "3").stdout
    assert compared(book).passed
    assert verify(book, "--update").returncode == 1
    path = book / "_build/results/scorecard.csv"
    cells = pd.read_csv(path)
    cells.loc[3, "replicated"] += 7
    cells.to_csv(path, index=False)
    assert len(compared(book).differences) == 1


def test_the_build_records_its_processor_and_outcome(book):
    described = json.loads((book / "_build/results/build.json").read_text(encoding="utf-8"))
    assert described["processor"]
    assert described["verification"].endswith("numbers equal the published book.")


def test_a_third_partys_data_are_recorded_only_as_a_digest():
    def stated(text):
        cell = new_code_cell("data.head()", metadata={"tags": ["their-data"]})
        cell.outputs = [new_output("stream", text=text)]
        return record.stated_by(BookPage("book/a", new_notebook(cells=[cell])))

    assert "7.108" not in str(stated("AUS 1970 7.108"))
    assert stated("AUS 1970 7.108") != stated("AUS 1970 7.109")


def test_a_build_older_than_its_sources_says_so(book):
    assert "has changed since" not in verify(book).stdout
    (book / "book/two/b.md").touch()
    assert "has changed since" in verify(book).stdout


def test_no_build_is_no_pass(book):
    shutil.rmtree(book / "_build")
    done = verify(book)
    assert done.returncode == 1
    assert "make book" in done.stderr


def test_a_digest_ignores_rounding_and_sees_one_value_among_many():
    values = np.random.default_rng(0).standard_normal(10_000)
    assert digest(values * (1 + 1e-12)) == digest(values) != digest(values[::-1])
    for i in range(50):
        moved = values + 0.01 * (np.arange(10_000) == i)
        pairs = np.array([digest(each).split() for each in (values, moved)], dtype=float)
        assert not np.allclose(*pairs, rtol=1.01e-5)


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax, v: ax.bar([1, 2], v),
        lambda ax, v: ax.scatter([1, 2], v),
        lambda ax, v: ax.hlines([1, 2], 0, v),
        lambda ax, v: ax.fill_between([1, 2], v),
        lambda ax, v: ax.imshow([v]),
        lambda ax, v: ax.stairs(v),
    ],
)
def test_a_figures_digest_follows_its_data_and_not_its_size(draw):
    def digested(values, width):
        figure, ax = plt.subplots(figsize=(width, 2))
        draw(ax, values)
        plt.close(figure)
        return figure_digest(figure)

    assert digested([1, 2], 3) == digested([1, 2], 5) != digested([1, 2.1], 3)
