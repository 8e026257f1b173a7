"""Exercises: their form, the student's copies, and the build's proof of their checks."""

import re
from itertools import pairwise

import nbformat
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_notebook

from bookbuild.execution import run_pages
from bookbuild.kernel import run_notebook
from bookbuild.pages import BookPage, tags
from bookbuild.request import BuildError
from built_site import PAGES, ROOT
from panelroots._cli.main import main
from panelroots.replication._records import RESULTS_FOLDER
from panelroots.teaching import check

LEVELS = ["Pencil and paper", "Coding", "Research task"]
EXERCISE_PAGES = [page for page in PAGES if page.name.endswith(("exercises", "/lab"))]
SETUP = """
from panelroots.teaching import _checking, _feedback, check
_checking._find = lambda name: lambda answer: _feedback.require(answer == 2, "Count again.")
"""


def exercises(page):
    cells = page.notebook.cells
    starts = [i for i, cell in enumerate(cells) if re.search(r"(?m)^## \d+\. ", cell.source)]
    return [cells[start:end] for start, end in pairwise([*starts, len(cells)])]


@pytest.mark.parametrize("page", EXERCISE_PAGES, ids=lambda page: page.name)
def test_each_exercise_has_a_level_a_hint_a_starter_a_solution_and_a_check(page):
    levels = set()
    for cells in exercises(page):
        levels.add(re.search(rf"\*({'|'.join(LEVELS)}), about ", cells[0].source)[1])
        assert not tags(cells[0]), "A heading needs +++ before it, or it joins the last solution."
        found = {tag for cell in cells for tag in tags(cell)}
        assert found >= {"hint", "starter", "solution", "check"}, cells[0].source
    assert levels == set(LEVELS) or (page.name == "teaching/lab" and levels)


def test_student_copies_have_every_starter_and_check_and_no_solution(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert CliRunner().invoke(main, ["students", str(tmp_path)]).exit_code == 0
    cells = [cell for path in tmp_path.iterdir() for cell in nbformat.read(path, 4).cells]
    sources = {cell.source for cell in cells}

    def tagged(tag):
        return {c.source for page in PAGES for c in page.notebook.cells if tag in tags(c)}

    assert tagged("starter") | tagged("check") <= sources
    assert not tagged("solution") & sources
    assert not [cell for cell in cells if "solution" in tags(cell) or cell.get("outputs")]
    assert not [source for source in sources if re.search(r"\{glue|\.ipynb\)", source)]
    again = CliRunner().invoke(main, ["students", str(tmp_path)])
    assert again.exit_code == 1
    assert "--force" in again.output


def run_exercise(folder, starter, solution):
    sources = {(): SETUP, ("starter",): starter, ("solution",): solution}
    cells = [new_code_cell(code, metadata={"tags": [*own]}) for own, code in sources.items()]
    cells.append(new_code_cell('check("sums-1", answer)', metadata={"tags": ["check"]}))
    page = BookPage("book/sums", new_notebook(cells=cells))
    run_pages([page], {}, {RESULTS_FOLDER: str(folder)}, run_notebook, lambda page: None)
    return page


def test_the_page_runs_the_solution_and_not_the_starter(tmp_path):
    page = run_exercise(tmp_path, "answer = ...\nprint('started')", "answer = 1 + 1")
    assert page.notebook.cells[1].outputs == []
    assert page.notebook.cells[-1].outputs[0].data["text/plain"] == "✓ Passed."


@pytest.mark.parametrize(
    ("starter", "solution", "words"),
    [
        ("answer = ...", "answer = 3", "refuses the solution: Count again."),
        ("answer = 2", "answer = 2", "accepts the starter code"),
        ("answer = one", "one, answer = 1, 2", "without its solutions: this cell raised NameError"),
    ],
)
def test_an_unproven_check_fails_the_build(tmp_path, starter, solution, words):
    with pytest.raises(BuildError, match=words):
        run_exercise(tmp_path, starter, solution)


@pytest.mark.parametrize("name", ["westerlund-99", "nowhere-1", "westerlund", "..-1"])
def test_an_unknown_check_says_where_to_find_the_name(name):
    with pytest.raises(ValueError, match="Copy the name"):
        check(name, 1)


def test_a_check_given_too_few_answers_shows_how_to_call_it():
    with pytest.raises(TypeError, match=r"as check\('westerlund-1', \w"):
        check("westerlund-1")
