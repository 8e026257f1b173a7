"""Run the template notebook on a user's file."""

import contextlib
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from papermill import PapermillExecutionError
from papermill.translators import PythonTranslator

from .._book.kernel import run_notebook
from .._panels.errors import PanelError

_CODE = re.compile(r"^```python\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_ONLY = re.compile(r"^<!-- only (\w+) -->\n(.*?)^<!-- end -->\n", re.DOTALL | re.MULTILINE)


class ReportError(RuntimeError):
    """The notebook did not run to its end."""


def template(cointegration: bool) -> nbformat.NotebookNode:
    """The template's fenced code as code cells, of which the first holds the parameters."""
    text = files(__package__).joinpath("template.md").read_text(encoding="utf-8")
    wanted = "cointegration" if cointegration else "unit_roots"
    text = _ONLY.sub(lambda part: part[2] if part[1] == wanted else "", text)
    cells = [
        (new_code_cell if k % 2 else new_markdown_cell)(source.strip())
        for k, source in enumerate(_CODE.split(text))
        if source.strip()
    ]
    next(cell for cell in cells if cell.cell_type == "code").metadata["tags"] = ["parameters"]
    return new_notebook(cells=cells)


def execute(
    sources: Sequence[Path], parameters: Mapping[str, Any], home: Path
) -> nbformat.NotebookNode:
    """The executed notebook, which names its `sources` as seen from the folder `home`."""

    def given(paths: list[str]) -> dict[str, Any]:
        return {"path": paths if paths[1:] else paths[0], **parameters}

    notebook = _run(given([str(source.absolute()) for source in sources]))
    stored = given([way_to(source, home) or source.name for source in sources])
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = PythonTranslator.codify(stored)
        if cell.cell_type == "code":
            # Other packages' warnings quote the paths of their modules.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook


def way_to(file: Path, folder: Path) -> str | None:
    """A relative path that works on every system, or None from another of Windows's drives."""
    # Out of a linked folder, ".." leads elsewhere than it seems to.
    for start, end in [(folder, file), (folder.resolve(), file.parent.resolve() / file.name)]:
        with contextlib.suppress(ValueError, OSError):
            way = Path(os.path.relpath(end, start))
            if (folder / way).samefile(file):
                return way.as_posix()
    return None


def _run(parameters: Mapping[str, Any]) -> nbformat.NotebookNode:
    # A kernel imports from its working folder, where a user's own pandas.py may lie.
    # Windows cannot delete that folder until the kernel has quite gone.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty, contextlib.chdir(empty):
        try:
            return run_notebook(template(bool(parameters["x"])), parameters)
        except PapermillExecutionError as error:
            if error.ename == PanelError.__name__:
                raise PanelError(error.evalue) from None
            raise ReportError(f"{error.ename}: {error.evalue}") from None
        except RuntimeError as error:  # the kernel died, or never started
            raise ReportError(str(error)) from None
