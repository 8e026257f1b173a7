"""Run the report's template on a user's file, and keep it as a notebook with its outputs."""

import contextlib
import json
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

from .show import collecting

_CODE = re.compile(r"^```python\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_ONLY = re.compile(r"^<!-- only (\w+) -->\n(.*?)^<!-- end -->\n", re.DOTALL | re.MULTILINE)
_DEFAULT = re.compile(r"^(\w+) = \S+", re.MULTILINE)
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


@dataclass
class Cell:
    is_code: bool
    source: str
    tags: list[str] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)  # HTML


def template(cointegration: bool) -> list[Cell]:
    """The template's prose and fenced code, of which the first holds the parameters."""
    text = files(__package__).joinpath("template.md").read_text(encoding="utf-8")
    wanted = "cointegration" if cointegration else "unit_roots"
    text = _ONLY.sub(lambda part: part[2] if part[1] == wanted else "", text)
    parts = enumerate(_CODE.split(text))
    cells = [Cell(k % 2 == 1, source.strip()) for k, source in parts if source.strip()]
    cells[0].tags = ["parameters"]
    return cells


def execute(sources: Sequence[Path], parameters: Mapping[str, Any], home: Path) -> list[Cell]:
    """The cells with their outputs. They name their `sources` as seen from the folder `home`."""

    def given(paths: list[str]) -> dict[str, Any]:
        return {"path": paths if paths[1:] else paths[0], **parameters}

    defaults, *cells = template(bool(parameters["x"]))
    # The user's values enter as objects: only the template's own text is run as code.
    names: dict[str, Any] = {}
    exec(defaults.source, names)
    names |= given([str(source) for source in sources])
    with warnings.catch_warnings(action="ignore"):  # the page has ours in words
        for cell in (cell for cell in cells if cell.is_code):
            with collecting() as cell.shown:
                exec(cell.source, names)
    stored = given([way_to(source, home) or source.name for source in sources])
    # In the cell of defaults, since papermill would discard an injected one at the next `-p`.
    defaults.source = _DEFAULT.sub(lambda line: f"{line[1]} = {stored[line[1]]!r}", defaults.source)
    return [defaults, *cells]


def to_notebook(cells: Sequence[Cell]) -> str:
    """In Jupyter's format 4.5. Its own writer, nbformat, would install Jupyter's core."""
    nodes: list[dict[str, Any]] = []
    for k, cell in enumerate(cells):
        nodes.append({"cell_type": "code" if cell.is_code else "markdown", "id": f"cell-{k}"})
        nodes[k] |= {"metadata": {"tags": cell.tags}, "source": cell.source}
        if cell.is_code:
            nodes[k]["execution_count"] = sum(earlier.is_code for earlier in cells[: k + 1])
            nodes[k]["outputs"] = [
                {"output_type": "display_data", "data": {"text/html": html}, "metadata": {}}
                for html in cell.shown
            ]
    metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python"}}
    notebook = {"cells": nodes, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1) + "\n"


def way_to(file: Path, folder: Path) -> str | None:
    """A relative path that works on every system, or None from another of Windows's drives."""
    # Out of a linked folder, ".." leads elsewhere than it seems to.
    for start, end in [(folder, file), (folder.resolve(), file.parent.resolve() / file.name)]:
        with contextlib.suppress(ValueError, OSError):
            way = Path(os.path.relpath(end, start))
            if (folder / way).samefile(file):
                return way.as_posix()
    return None
