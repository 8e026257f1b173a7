"""The book's pages: which there are, and what each reported when it ran."""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

import jupytext
from nbformat import NotebookNode
from sphinx_external_toc.parsing import parse_toc_yaml

from panelroots.replication._records import STAND_IN

from .request import BuildError, Request


@dataclass
class BookPage:
    docname: str  # such as "book/westerlund/fisher"
    notebook: NotebookNode
    number: int | None = None  # of its chapter, where chapters are numbered
    ran: bool = False
    reused_from: str | None = None  # the date of the run, if it was not this build's
    seconds: float = 0.0
    records: list[dict[str, Any]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.docname.removeprefix("book/")

    @property
    def way_to_top(self) -> str:
        """The relative address of the site's top folder."""
        return "../" * self.docname.count("/")

    @property
    def chapter(self) -> str:
        return self.name.partition("/")[0]

    @property
    def summarises(self) -> bool:
        """Whether it reads the other pages' results, and so runs last and in every build."""
        return bool(self.notebook.metadata.get("panelroots", {}).get("summary"))

    @property
    def describes_build(self) -> bool:
        """Whether it tells how this build went, and so runs after all and is not in the record."""
        return self.notebook.metadata.get("panelroots", {}).get("summary") == "of the build"

    @property
    def has_code(self) -> bool:
        return any(cell.cell_type == "code" for cell in self.notebook.cells)

    @property
    def has_exercises(self) -> bool:
        return any({"solution", "starter"} & set(tags(cell)) for cell in self.notebook.cells)

    @property
    def minutes(self) -> float:
        """Roughly how many minutes it runs on one core, as its front matter says."""
        return float(self.notebook.metadata.get("panelroots", {}).get("minutes", 0))

    @property
    def parameters(self) -> set[str]:
        source = "\n".join(c.source for c in self.notebook.cells if "parameters" in tags(c))
        names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
        return {name.id for name in names if isinstance(name.ctx, ast.Store)}

    @property
    def used_stand_in(self) -> bool:
        return any(name.startswith(STAND_IN) for name in self.reported("data"))

    @property
    def glued(self) -> dict[str, Any]:
        return {name: value for glue in self.reported("glue") for name, value in glue.items()}

    def reported(self, kind: str) -> list[Any]:
        return [record[kind] for record in self.records if kind in record]


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def student_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if "solution" not in tags(cell)]


@cache
def _parsed(text: str) -> NotebookNode:
    return jupytext.reads(text, fmt="md:myst")


def read_pages(root: Path) -> list[BookPage]:
    """The pages in the order of reading."""
    contents, chapter_numbers = parse_toc_yaml(root / "_toc.yml"), count(1)

    def read(entry: str, number: int | None) -> Iterator[BookPage]:
        name = entry.removesuffix(".md")
        text = (root / f"{name}.md").read_text(encoding="utf-8")
        yield BookPage(name, copy.deepcopy(_parsed(text)), number)
        for part in contents[entry].subtrees:
            for child in part.files():
                yield from read(child, next(chapter_numbers) if part.numbered else number)

    return list(read(contents.root.docname, None))


def select(pages: list[BookPage], request: Request) -> list[BookPage]:
    """The pages to run. Papermill only warns of an unknown parameter, so that is checked here."""
    chosen = pages
    if request.chapter is not None:
        folder = PureWindowsPath(request.chapter).as_posix()  # which takes either kind of slash
        chapter = folder.strip("/").removeprefix("book/").replace("-", "_").lower()
        chapters = sorted({page.chapter for page in pages if "/" in page.name})
        if chapter not in chapters:
            raise BuildError(f"There is no chapter {chapter!r}. Choose from {', '.join(chapters)}.")
        chosen = [page for page in pages if page.chapter == chapter or page.summarises]
    known = set().union(*(page.parameters for page in chosen))
    for name in sorted(set(request.parameters) - known - {"quick"})[:1]:
        names = [f"{page.docname}.md" for page in chosen if page.parameters]
        raise BuildError(
            f"Unknown parameter {name!r}: none of {', '.join(names[:4])} or the other pages to be "
            f"run has it. They have {', '.join(sorted(known))}."
        )
    return chosen
