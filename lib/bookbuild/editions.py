"""From an executed page, the finished one, of which the site and the download are editions."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from panelroots.replication._records import literal

from .banners import Context, page_banner, text_note
from .kernel import KERNELSPEC
from .labels import REFERENCE, Target
from .pages import BookPage, tags
from .request import BuildError

# {glue:text}`key`, with an optional page before it and format after it: `page::key:.2f`.
GLUE = re.compile(r"\{glue:text\}`(?:([\w/]+)::)?(\w+)(?::([^`]+))?`")


def finished(page: BookPage, context: Context) -> NotebookNode:
    """The page with its numbers in the text, and a note of what produced them."""
    notebook = copy.deepcopy(page.notebook)
    title, _, opening = notebook.cells[0].source.partition("\n")
    if not page.ran:
        text = f"This page was not run: the build covered only `{context.request.chapter}`."
        cells = [new_markdown_cell(f"{title}\n\n{text} `make book` builds all of it.")]
        return new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})
    notebook.cells[0].source = opening
    kept = [cell for cell in notebook.cells if not _lacks_data(cell, page, context)]
    for cell in kept:
        if cell.cell_type == "markdown":
            cell.source = GLUE.sub(lambda match: _glued(match, page, context), cell.source)
    stand_in = len(kept) < len(notebook.cells) or page.used_stand_in
    stand_in |= not context.has_archive and bool(page.reported("data"))
    banner = new_markdown_cell(
        page_banner(page, _sources(page, context), context, stand_in),
        metadata={"tags": ["banner"], "note": text_note(page, context.request, stand_in)},
    )
    notebook.cells = [new_markdown_cell(title), banner, *kept]
    notebook.metadata = {"kernelspec": KERNELSPEC, "language_info": {"name": "python"}}
    return notebook


def _sources(page: BookPage, context: Context) -> list[BookPage]:
    quoted = {name for cell in page.notebook.cells for name, _, _ in GLUE.findall(cell.source)}
    return [other for name, other in context.pages.items() if page.summarises or name in quoted]


def _lacks_data(cell: NotebookNode, page: BookPage, context: Context) -> bool:
    """Whether the cell describes the archive's data, and this page or one it quotes had none."""
    quoted = (context.pages.get(name) for name, _, _ in GLUE.findall(cell.source))
    stand_in = any(source and source.used_stand_in for source in (page, *quoted))
    return "archive" in tags(cell) and (stand_in or not context.has_archive)


def _glued(match: re.Match[str], page: BookPage, context: Context) -> str:
    name, key, style = match.groups()
    source = context.pages.get(name) if name else page
    if source is not None and not source.ran:
        return "[not run]"
    values = source.glued if source else {}
    if key not in values:
        raise BuildError(f"{page.docname}.md: {match.group()} names a value that was never glued.")
    return formatted(values[key], style)


def formatted(value: Any, style: str | None) -> str:
    """A glued value as Markdown."""
    if isinstance(value, str):
        return literal(value)
    return format(value, style or ("," if isinstance(value, int) else ".2f")).replace("-", "−")


def settle_references(
    page: BookPage, notebook: NotebookNode, targets: Mapping[str, Target], *, complete: bool
) -> None:
    """Refuse a reference to nothing or, where other pages were not run, make it plain words."""

    def settled(match: re.Match[str]) -> str:
        words, label = match.groups()
        if label in targets:
            return match.group()
        if complete:
            raise BuildError(f"{page.docname}.md: {match.group()} names a label that no page has.")
        return words or "[not run]"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = REFERENCE.sub(settled, cell.source)
