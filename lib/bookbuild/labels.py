"""What the text can refer to, numbered as Sphinx numbers it on the site."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from nbformat import NotebookNode

from panelroots.replication._records import EXHIBIT

from .pages import BookPage
from .request import BuildError

EQUATION = re.compile(r"^(?P<indent> *)\$\$ \((?P<label>[\w-]+)\)$", re.MULTILINE)
BLOCK = re.compile(
    r"^:{3,}\{prf:(?P<kind>\w+)\} *(?P<title>.*)\n:label: (?P<label>[\w-]+)\n", re.MULTILINE
)
HEADING = re.compile(r"^\((?P<label>[\w-]+)\)=\n#+ (?P<title>.*)$", re.MULTILINE)
# {eq}`label`, or {ref}`words <label>`.
REFERENCE = re.compile(r"\{(?:eq|numref|prf:ref|ref)\}`(?:([^`<]+?)\s*<)?([\w-]+)>?`")


@dataclass(frozen=True)
class Target:
    page: str
    text: str  # such as "(2.3)", "Theorem 2.1" or a heading


def targets(pages: Iterable[tuple[BookPage, NotebookNode]]) -> dict[str, Target]:
    """Every label. Each kind of thing is counted from one in each chapter."""
    found: dict[str, Target] = {}
    counts: Counter[tuple[int | None, str]] = Counter()

    def add(label: str, page: BookPage, text: str) -> None:
        if label in found:
            raise BuildError(
                f"{page.docname}.md: {label!r} already labels {found[label].text} of "
                f"book/{found[label].page}.md. Rename one of them."
            )
        found[label] = Target(page.name, text)

    for page, notebook in pages:
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                for heading in HEADING.finditer(cell.source):
                    add(heading["label"], page, heading["title"])
            for kind, label in _numbered(cell):
                counts[page.number, kind] += 1
                number = ".".join(str(n) for n in (page.number, counts[page.number, kind]) if n)
                text = f"({number})" if kind == "equation" else f"{kind.title()} {number}"
                if label:
                    add(label, page, text)
    return found


def _numbered(cell: NotebookNode) -> Iterator[tuple[str, str | None]]:
    if cell.cell_type == "markdown":
        yield from (("equation", match["label"]) for match in EQUATION.finditer(cell.source))
        yield from ((match["kind"], match["label"]) for match in BLOCK.finditer(cell.source))
    for output in cell.get("outputs", []):
        exhibit = output.get("metadata", {}).get(EXHIBIT, {})
        if exhibit.get("kind") == "figure" or (exhibit.get("kind") == "table" and exhibit["name"]):
            yield exhibit["kind"], exhibit["name"]
