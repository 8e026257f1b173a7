"""`panelroots build --reuse` skips a page only if running it could change nothing."""

import json

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from bookbuild import reuse
from bookbuild.pages import BookPage
from bookbuild.request import Request
from bookbuild.reuse import Store, surroundings
from tiny_book import ANSWER, build, html, write_page


def test_new_text_gets_the_old_numbers_and_a_plain_build_runs_again(book):
    runs = book / "runs"
    code = f"{ANSWER}\nopen({str(runs)!r}, 'a').write('x')\nprint('shown', seed)"
    write_page(book, "one/a", code, "[Broken](nowhere.md)")
    assert build(book, "--reuse", "-p", "seed", "4").returncode != 0

    write_page(book, "one/a", code, "Now {glue:text}`answer:.1f`.")
    done = build(book, "--reuse", "-p", "seed", "4")
    assert done.returncode == 0, done.stderr
    assert runs.read_text(encoding="utf-8") == "x"
    assert "Reused 1 of 3 pages" in done.stdout
    for words in ("Now 6.0.", "shown 4", "Reused:"):
        assert words in html(book, "one/a")
    for words in ("Also 6.00.", "Reused:"):
        assert words in html(book, "two/b")
    assert "Reused:" not in html(book, "index")
    record = json.loads((book / "_build/results/build.json").read_text(encoding="utf-8"))
    assert [page["page"] for page in record["pages"] if page["reused_from"]] == ["one/a"]

    assert build(book, "-p", "seed", "4").returncode == 0
    assert runs.read_text(encoding="utf-8") == "xx"
    assert "Reused" not in html(book, "one/a")


def page(text="Words.", code="seed + 1", tags=()):
    parameters = new_code_cell("seed = 1", metadata={"tags": ["parameters"]})
    cells = [parameters, new_markdown_cell(text), new_code_cell(code, metadata={"tags": [*tags]})]
    return BookPage("book/one/a", new_notebook(cells=cells))


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setattr(reuse, "surroundings", lambda root: "as it was")
    ran = page()
    ran.notebook.cells[-1].outputs = [new_output("stream", text="2")]
    Store(tmp_path, tmp_path, Request()).keep(ran)
    return tmp_path


@pytest.mark.parametrize(
    ("changes", "parameters", "reused"),
    [
        ({"text": "Other words."}, {}, True),
        ({"tags": ["hide-input"]}, {}, True),
        ({}, {"workers": 3}, True),
        ({"code": "seed + 2"}, {}, False),
        ({"tags": ["solution"]}, {}, False),
        ({}, {"seed": 2}, False),
        ({}, {"quick": True}, False),
    ],
)
def test_what_counts_as_a_change(kept, changes, parameters, reused):
    today = page(**changes)
    assert Store(kept, kept, Request(None, parameters)).restore(today) == reused
    assert [output.text for output in today.notebook.cells[-1].outputs] == ["2"] * reused


def test_one_custom_build_does_not_pass_for_another(kept):
    Store(kept, kept, Request(None, {"seed": 2})).keep(page())
    assert Store(kept, kept, Request(None, {"seed": 2})).restore(page())
    assert not Store(kept, kept, Request(None, {"seed": 3})).restore(page())


def test_other_surroundings_or_a_damaged_store_mean_a_rerun(kept, monkeypatch):
    same = Store(kept, kept, Request())
    monkeypatch.setattr(reuse, "surroundings", lambda root: "changed")
    assert not Store(kept, kept, Request()).restore(page())
    stored = next(kept.rglob("*.json"))
    stored.write_text(stored.read_text(encoding="utf-8")[:50], encoding="utf-8")
    assert not same.restore(page())


def test_a_run_during_which_the_library_changed_is_not_kept(kept):
    store = Store(kept, kept, Request())
    (kept / "data").mkdir()
    (kept / "data" / "new.csv").write_text("1", encoding="utf-8")
    store.keep(page(code="seed + 2"))
    assert not store.restore(page(code="seed + 2"))


def test_the_surroundings_cover_the_library_its_tables_and_the_archive(tmp_path, monkeypatch):
    source, table = tmp_path / "package" / "__init__.py", tmp_path / "data" / "table.csv"
    root = tmp_path / "book"
    files = source, table, root / "data" / "mine.csv"
    for path in files:
        path.parent.mkdir(parents=True)
        path.write_text("1", encoding="utf-8")
    monkeypatch.setattr(reuse.panelroots, "__file__", str(source))
    monkeypatch.setattr(reuse, "data_path", lambda name: table.parent)
    monkeypatch.setattr(reuse.archive, "missing_files", list)
    seen = [surroundings(root)]
    assert surroundings(root) == seen[0]
    for path in files:
        path.write_text("2", encoding="utf-8")
        seen.append(surroundings(root))
    monkeypatch.setattr(reuse.archive, "missing_files", lambda: ["rates.csv"])
    seen.append(surroundings(root))
    monkeypatch.setattr(reuse, "distributions", list)
    assert len({*seen, surroundings(root)}) == 6
