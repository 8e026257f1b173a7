"""What works on Linux and fails on Windows or macOS, as far as the sources show it."""

import ast
import re
import subprocess
from pathlib import Path

import jupytext
import pytest

ROOT = Path(__file__).parents[2]
_RESERVED = r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


def calls(*folders):
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*.py")):
            yield from _calls(path, path.read_text(encoding="utf-8"))
        for path in sorted((ROOT / folder).rglob("*.md")) if folder == "book" else ():
            if path.parent.name != "slides":
                for cell in jupytext.read(path, fmt="md:myst").cells:
                    if cell.cell_type == "code":
                        yield from _calls(path, cell.source)


def _calls(path, source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            yield f"{path.relative_to(ROOT)}:{node.lineno}", node


def name(call):
    return getattr(call.func, "attr", getattr(call.func, "id", None))


def uses_the_locales_encoding(call):
    """ruff's PLW1514 sees only paths that it can tell are paths, which few are."""
    if any(keyword.arg in ("encoding", None) for keyword in call.keywords):
        return False
    if name(call) in ("read_text", "write_text"):
        return len(call.args) < (1 if name(call) == "read_text" else 2)
    if name(call) != "open":
        return False
    is_method = isinstance(call.func, ast.Attribute)
    modes = [*call.args[0 if is_method else 1 :][:1]]
    modes += [keyword.value for keyword in call.keywords if keyword.arg == "mode"]
    # An archive's `open` takes a member's name where a path's takes a mode.
    return not modes or bool(re.fullmatch(r"'[rwaxt+]+'", ast.unparse(modes[0])))


@pytest.mark.parametrize(
    ("code", "faulty"),
    [
        *((c, True) for c in ("p.read_text()", "p.write_text(t)", "open(p)", "p.open('w')")),
        *((c, False) for c in ("p.read_text('utf-8')", "open(p, 'rb')", "archive.open(member)")),
    ],
)
def test_the_search_for_encodings(code, faulty):
    assert uses_the_locales_encoding(ast.parse(code).body[0].value) == faulty


def test_text_files_are_opened_with_an_encoding():
    every = calls("lib", "book", "benchmarks", "tools", "tests")
    assert [place for place, call in every if uses_the_locales_encoding(call)] == []


def test_the_librarys_csv_files_end_their_lines_alike_everywhere():
    writers = [(place, call) for place, call in calls("lib") if name(call) == "to_csv"]
    assert writers
    assert [p for p, call in writers if "lineterminator" not in ast.unparse(call)] == []


def git(*words):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a clone")
    return subprocess.check_output(["git", *words], cwd=ROOT)


def test_every_system_can_check_out_every_file():
    files = git("ls-files", "-z").decode().split("\0")[:-1]
    assert len({file.casefold() for file in files}) == len(files)
    assert max(map(len, files)) < 120  # of the 260 characters that Windows allows a whole path
    for part in {part for file in files for part in file.split("/")}:
        assert not re.fullmatch(rf'(?i){_RESERVED}|.*[<>:"\\|?*\x00-\x1f].*|.*[. ]', part), part


@pytest.mark.parametrize("file", [".ci/run", "book/index.md", "data/downloads.csv"])
def test_git_for_windows_leaves_line_ends_alone(file):
    assert b"\r" not in git("-c", "core.autocrlf=true", "cat-file", "--filters", f"HEAD:{file}")
