"""The notebook that Sphinx turns into a page of the site."""

import copy
import json
import re
from collections.abc import Iterator
from itertools import accumulate, groupby

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from panelroots._panels.shipped import data_path
from panelroots.replication._records import EXHIBIT
from panelroots.replication.scorecard import PAPERS

from . import explorers
from .labels import HEADING
from .launching import file_link, ways_to_run
from .pages import BookPage, tags
from .repository import Repository
from .request import BuildError

_FOLDS = {"hint": "Hint", "starter": "Starter code", "solution": "Solution"}
_NUMBERED_TABLE = re.compile(r"(?P<paper>\w+)_table(?P<number>\d+)(?P<part>[a-z]?)")


class SiteEdition:
    """A finished page with its solutions folded and its figures and tables set apart.

    `files` holds the CSV files and the script that it needs, by their paths in the site.
    """

    def __init__(
        self, page: BookPage, finished: NotebookNode, repository: Repository | None = None
    ) -> None:
        self.files: dict[str, str] = {}
        self._page = page
        self._ways_to_run = ways_to_run(page, repository)
        self._explorers = {e["name"]: json.loads(e["states"]) for e in page.reported("explorer")}
        has_charts = any(explorer["charts"] for explorer in self._explorers.values())
        cells = copy.deepcopy(finished.cells)
        # Parameters go with the set-up, unless they are what the page is about.
        apart = [c for c in cells if "parameters" in tags(c) and "shown" not in tags(c)]
        self._parameters = [cell.source for cell in apart]
        shown = (c for c in cells if c not in apart and "injected-parameters" not in tags(c))
        self.notebook = new_notebook(metadata=dict(finished.metadata))
        for fold, run in groupby(shown, _fold):
            inside = [part for cell in run for part in self._parts(cell)]
            if fold:
                summary = f"<summary>{_FOLDS[fold]}</summary>"
                opening = new_markdown_cell(f'<details class="{fold}">{summary}')
                inside = [opening, *inside, new_markdown_cell("</details>")]
            self.notebook.cells += inside
        # Or MyST takes each cell to be 10,000 lines long, and parses as many blank ones.
        lengths = (cell.source.count("\n") + 1 for cell in self.notebook.cells)
        self.notebook.metadata["source_map"] = list(accumulate(lengths, initial=0))[:-1]
        for name in self._explorers:
            raise BuildError(
                f"{page.docname}.md: the explorer {name!r} has nothing to show in print. Give a "
                "figure or table of the page that name."
            )
        if has_charts:
            self.files[explorers.VEGA] = explorers.vega_script()

    def _parts(self, cell: NotebookNode) -> Iterator[NotebookNode]:
        if "banner" in tags(cell):
            kind = "banner caution" if "**" in cell.source else "banner"
            cell.source = f":::{{div}} {kind}\n{cell.source} {self._ways_to_run}\n:::"
        if "setup" in tags(cell):
            cell.source = "\n\n".join([*self._parameters, cell.source])
            cell.metadata["tags"] = ["hide-cell"]
            cell.metadata["mystnb"] = {
                "code_prompt_show": "Show set-up",
                "code_prompt_hide": "Hide set-up",
            }
        if cell.cell_type == "markdown":
            cell.source = HEADING.sub(self._published_table, cell.source)
        # MyST captions a cell, not an output, so each figure and table gets a cell of its own.
        outputs = cell.get("outputs", [])
        first = next((i for i, out in enumerate(outputs) if _exhibit(out)), len(outputs))
        rest, outputs[first:] = outputs[first:], []
        yield cell
        for output in rest:
            match _exhibit(output).get("kind"):
                case "figure":
                    yield from self._with_explorer(output, _figure(output))
                case "table":
                    yield from self._with_explorer(output, self._table(output))
                case None:
                    yield _output_only(output, tags(cell))

    def _with_explorer(self, output: NotebookNode, static: NotebookNode) -> list[NotebookNode]:
        name = _exhibit(output)["name"]
        if name not in self._explorers:
            return [static]
        opening = explorers.opening(name, self._explorers.pop(name), self._page.way_to_top)
        return [_raw_html(opening), static, _raw_html("</div>")]

    def _table(self, output: NotebookNode) -> NotebookNode:
        exhibit, html = _exhibit(output), output.data["text/html"]
        name = exhibit["name"] or f"{self._page.name.replace('/', '-')}-{len(self.files) + 1}"
        path = f"downloads/tables/{name}.csv"
        self.files[path] = exhibit["csv"]
        link = f'<p class="table-file">{file_link(self._page, path, "This table as CSV")}</p>'
        if exhibit["folded"]:
            html = f"{html.removesuffix('</details>')}{link}</details>"
            return _raw_html(html)
        return new_markdown_cell(
            f"````{{captioned-table}} {exhibit['name'] or ''}\n\n{exhibit['caption']}\n\n"
            f"```{{raw}} html\n{html}{link}\n```\n````"
        )

    def _published_table(self, heading: re.Match[str]) -> str:
        """Under a heading labelled `westerlund-table-1`: its data, and ways to search for it."""
        table = heading["label"].replace("-table-", "_table").replace("-", "_")
        if not data_path(f"published/{table}.csv").is_file():
            return heading.group()
        path = f"downloads/published/{table}.csv"
        link = file_link(self._page, path, "Download every cell, published and ours, as CSV.")
        return f"{heading.group()}\n\n{_search_entries(table)}\n\n:::{{div}} banner\n{link}\n:::\n"


def _raw_html(html: str) -> NotebookNode:
    return new_markdown_cell(f"```{{raw}} html\n{html}\n```")


def _fold(cell: NotebookNode) -> str | None:
    """The kind of folded box that the cell goes in. A check is shown passing, with the solution."""
    kinds = ("solution" if tag == "check" else tag for tag in tags(cell))
    return next((kind for kind in kinds if kind in _FOLDS), None)


def _search_entries(table: str) -> str:
    """Sphinx's search ignores numbers, except in a phrase of the index: so spell each one out."""
    found = _NUMBERED_TABLE.fullmatch(table)
    if not found:
        return ""
    number, part, authors = found["number"], found["part"], PAPERS[found["paper"]]
    each = re.split(", | and ", authors)
    names = {authors, "-".join(each), " ".join(each), f"{each[0]} et al.", *each}
    entries = "\n".join(
        f"   !single: {name}{joint} Table {spelling}"
        for name in sorted(names)
        for joint in ("", ",", "'s")
        for spelling in sorted({number + part, f"{number}({part})" if part else number})
    )
    return f"```{{eval-rst}}\n.. index::\n{entries}\n```"


def _exhibit(output: NotebookNode) -> NotebookNode:
    return output.get("metadata", {}).get(EXHIBIT, {})


def _output_only(output: NotebookNode, own_tags: list[str]) -> NotebookNode:
    kept = [tag for tag in own_tags if tag != "hide-input"]
    # MyST skips a cell that has no code.
    cell = new_code_cell("pass", metadata={"tags": [*kept, "remove-input"]})
    cell.outputs = [output]
    return cell


def _figure(output: NotebookNode) -> NotebookNode:
    exhibit, cell = _exhibit(output), _output_only(output, [])
    cell.metadata["mystnb"] = {
        # With a width, Sphinx links the image to itself, which is how a phone enlarges it.
        "image": {"alt": output.metadata["image/png"]["alt"], "width": "100%"},
        "figure": {"caption": exhibit["caption"], "name": exhibit["name"]},
    }
    return cell
