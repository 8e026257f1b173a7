"""Run the template notebook on a user's file."""

import contextlib
import re
import tempfile
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from papermill import PapermillExecutionError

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


def execute(parameters: Mapping[str, Any]) -> nbformat.NotebookNode:
    """The executed notebook. The parameter `path` must be absolute."""
    # A kernel imports from its working folder, where a user's own pandas.py may lie.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            return run_notebook(template(bool(parameters["x"])), parameters)
        except PapermillExecutionError as error:
            if error.ename == PanelError.__name__:
                raise PanelError(error.evalue) from None
            raise ReportError(f"{error.ename}: {error.evalue}") from None
        except RuntimeError as error:  # the kernel died, or never started
            raise ReportError(str(error)) from None
