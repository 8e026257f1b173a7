"""What a deck can quote from the book: values, labels, works, figures and tables."""

import base64
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from nbformat import NotebookNode

from panelroots.replication._records import EXHIBIT

from ..banners import Context
from ..labels import Target
from ..pages import BookPage


@dataclass(frozen=True)
class Exhibit:
    kind: str  # "figure" or "table"
    page: BookPage
    caption: str
    html: str = ""  # of a table
    png: bytes = b""  # of a figure
    alt: str = ""


@dataclass(frozen=True)
class Material:
    context: Context
    targets: Mapping[str, Target]
    works: Mapping[str, tuple[str, str]]
    exhibits: Mapping[str, Exhibit]
    decks: frozenset[str]

    @property
    def complete(self) -> bool:
        """Whether every page ran, so that a name which none has must be a mistake."""
        return self.context.request.chapter is None


def named_exhibits(pages: Iterable[tuple[BookPage, NotebookNode]]) -> Iterator[tuple[str, Exhibit]]:
    for page, notebook in pages:
        for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
            about = output.get("metadata", {}).get(EXHIBIT, {})
            if not about.get("name"):
                continue
            if about["kind"] == "figure":
                png, alt = output.data["image/png"], output.metadata["image/png"]["alt"]
                figure = Exhibit("figure", page, about["caption"], "", base64.b64decode(png), alt)
                yield about["name"], figure
            elif about["kind"] == "table":
                table = Exhibit("table", page, about["caption"], output.data["text/html"])
                yield about["name"], table
