"""Copies of the exercises without their solutions."""

from itertools import groupby
from pathlib import Path

import nbformat

from .editions import download_edition
from .kernel import KERNELSPEC
from .pages import read_pages, tags


def write_student_copies(root: Path, folder: Path, *, overwrite: bool) -> list[Path]:
    pages = [p for p in read_pages(root) if any("solution" in tags(c) for c in p.notebook.cells)]
    paths = [folder / f"{page.name.replace('/', '_')}.ipynb" for page in pages]
    for path in [path for path in paths if path.exists() and not overwrite][:1]:
        raise FileExistsError(f"{path} exists. Choose another folder, or pass --force.")
    folder.mkdir(parents=True, exist_ok=True)
    for page, path in zip(pages, paths, strict=True):
        notebook = download_edition(page.notebook)
        cells: list[nbformat.NotebookNode] = []
        for is_solution, run in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
            cells += [nbformat.v4.new_code_cell("# Your answer")] if is_solution else run
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC}), path
        )
    return paths
