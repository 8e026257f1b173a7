"""The fixtures that `record.py` made, a folder for each release."""

import json
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

FIRST = Path(__file__).parents[1] / "fixtures" / "releases" / "1"
RELEASES = sorted(path.parent for path in FIRST.parent.glob("*/commit.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def entries(name):
    """Each key and value of the file `name`, in each release."""
    return [
        pytest.param(key, value, id=f"{release.name}-{key}")
        for release in RELEASES
        for key, value in read(release / name).items()
    ]


def files(pattern):
    return [
        pytest.param(path, id=f"{release.name}-{path.stem}")
        for release in RELEASES
        for path in sorted(release.glob(pattern))
    ]


def unpack_results(release, folder):
    """Make `folder` look like a clone in which that release built the book."""
    shutil.unpack_archive(release / "results.zip", results := folder / "_build" / "results")
    return results


def run_code(notebook, **parameters):
    """Run the code cells in this process, which spares a kernel's start and its imports.

    As with papermill, `parameters` take effect after the cell that declares them.
    """
    if isinstance(notebook, Path):
        notebook = nbformat.read(notebook, 4)
    namespace = {"__name__": "__main__"}
    with plt.rc_context({"backend": "agg"}):
        for k, cell in enumerate(c for c in notebook.cells if c.cell_type == "code"):
            exec(compile(cell.source, f"<code cell {k}>", "exec"), namespace)
            if {"parameters", "injected-parameters"} & set(cell.metadata.get("tags", ())):
                namespace |= parameters
    plt.close("all")
    return namespace
