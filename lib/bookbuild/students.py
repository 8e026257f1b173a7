"""Copies of the exercises with starter code and checks, and without solutions."""

from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .citations import authors_and_years
from .download_edition import download_edition
from .kernel import KERNELSPEC
from .labels import Target, targets
from .pages import BookPage, read_pages, tags
from .repository import Repository

_YOUR_WORDS = "*Your explanation: double-click here to write it.*"


def student_name(page: BookPage) -> str:
    return f"{page.name.replace('/', '_')}.ipynb"


def student_copy(
    page: BookPage,
    labelled: Mapping[str, Target],
    works: Mapping[str, tuple[str, str]],
    repository: Repository | None = None,
) -> NotebookNode:
    cells: list[NotebookNode] = []
    offered: set[str] = set()  # the kinds of cell in which this exercise can be answered
    for cell in page.notebook.cells:
        if "solution" not in tags(cell):
            if cell.cell_type == "markdown" and cell.source.startswith("## "):
                offered.clear()
            if "starter" in tags(cell):
                offered.add("code")
            if "injected-parameters" not in tags(cell):
                make = new_code_cell if cell.cell_type == "code" else new_markdown_cell
                cells.append(make(cell.source, metadata={"tags": tags(cell)}))
        elif cell.cell_type not in offered:
            offered.add(cell.cell_type)
            is_code = cell.cell_type == "code"
            cells.append(
                new_code_cell("# Your answer") if is_code else new_markdown_cell(_YOUR_WORDS)
            )
    notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})
    return download_edition(notebook, page, labelled, works, repository, for_students=True)


def write_student_copies(root: Path, folder: Path, *, overwrite: bool) -> list[Path]:
    book = read_pages(root)
    labelled, works = targets((page, page.notebook) for page in book), authors_and_years(root)
    pages, repository = [page for page in book if page.has_exercises], Repository.current()
    paths = [folder / student_name(page) for page in pages]
    for path in [path for path in paths if path.exists() and not overwrite][:1]:
        raise FileExistsError(f"{path} exists. Choose another folder, or pass --force.")
    folder.mkdir(parents=True, exist_ok=True)
    for page, path in zip(pages, paths, strict=True):
        nbformat.write(student_copy(page, labelled, works, repository), path)
    return paths
