"""A build and the commands under Windows's habits: no UTF-8 by default, CRLF, and locked files."""

import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from bookbuild.pages import read_pages, select
from bookbuild.request import Request
from panelroots._cli.main import main
from panelroots._panels.messages import for_shell
from tiny_book import ANSWER, ROOT, build, html, write_book, write_page

CLEAN = ROOT / "tests" / "fixtures" / "inputs" / "clean.csv"
GREEK = "ρ − 1 ≤ 0"


@pytest.fixture
def no_utf8(monkeypatch, tmp_path):
    """Files default to ASCII, which refuses more than any code page, and output is cp1252."""
    variables = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    variables |= {"PYTHONIOENCODING": "cp1252", "PANELROOTS_DATA": str(tmp_path / "none")}
    for name, value in variables.items():
        monkeypatch.setenv(name, value)


def test_a_book_saved_with_crlf_builds(no_utf8, tmp_path):
    (tmp_path / "my book").mkdir()
    book = write_book(tmp_path / "my book")
    code = ANSWER.replace("*not*", GREEK) + f"print('printed {GREEK}')"
    write_page(book, "one/a", code, f"Written {GREEK}, glued {{glue:text}}`name`.")
    for path in [*book.glob("*.yml"), *book.rglob("*.md")]:
        path.write_text(path.read_text(encoding="utf-8"), encoding="utf-8", newline="\r\n")
    done = build(book)
    assert done.returncode == 0, done.stderr
    assert all(f"{how} {GREEK}" in html(book, "one/a") for how in ("printed", "Written", "glued"))


@pytest.mark.parametrize("folder", ["one", "book/one/", ".\\book\\one\\"])
def test_a_chapter_is_named_as_any_shell_completes_it(tmp_path, folder):
    chosen = select(read_pages(write_book(tmp_path)), Request(folder))
    assert [page.name for page in chosen] == ["one/a"]


def test_a_name_that_the_console_lacks_is_spelt_out(no_utf8, tmp_path):
    rows = [",".join(line.split(",")[:3]) for line in CLEAN.read_text("utf-8").split()]
    rows[0] = "country,year,é ρ"
    (tmp_path / "a.csv").write_text("\n".join(rows), encoding="utf-8")
    command = [sys.executable, "-m", "panelroots", "test", "a.csv", "--draws", "39"]
    printed = subprocess.check_output([*command, "--csv", "out.csv"], cwd=tmp_path)
    assert r"é \u03c1" in printed.decode("cp1252")
    assert "é ρ" in (tmp_path / "out.csv").read_text(encoding="utf-8")


def test_an_export_that_is_open_elsewhere_is_named(tmp_path, monkeypatch):
    def refuse(draft, target):
        raise PermissionError(13, "Access is denied", str(draft), None, str(target))

    monkeypatch.setattr(Path, "replace", refuse)
    words = ["test", str(CLEAN), "--y", "rate", "--draws", "39", "--csv", str(tmp_path / "a.csv")]
    assert "a.csv'. If another program has it open" in CliRunner().invoke(main, words).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("system", "quote"), [("linux", "'"), ("win32", '"')])
def test_a_remedy_is_quoted_for_the_systems_shell(system, quote):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", system)
        spelt = for_shell("rate"), for_shell("real rate")
    assert spelt == ("rate", f"{quote}real rate{quote}")
