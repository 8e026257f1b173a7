"""What a reader needs to run the book without a clone: the wheel, and an archive of notebooks."""

import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from .repository import Repository

_FOLDER = "panel-roots"
_PYTHON = "3.12"
# Without ipywidgets, progress bars open with a warning.
_JUPYTER = "jupyterlab\nipywidgets\npapermill\n"
# pip would otherwise try to compile a new release that has no wheel for the reader's machine.
_NO_COMPILING = "--prefer-binary\n"
_ENVIRONMENT = f"""\
name: panel-roots
channels:
  - conda-forge
dependencies:
  - python={_PYTHON}
  - pip
  - pip:
      - -r requirements.txt
"""
_READ_ME = """\
Panel Roots: every page of the book as a notebook.

Open a terminal in this folder. With Python 3.11 to 3.15 (on an Intel Mac, to 3.13), in a new
environment:

    python -m pip install -r requirements.txt

Or with conda:

    conda env create -f environment.yml
    conda activate panel-roots

Then:

    panelroots data fetch
    jupyter lab

teaching/getting_started.ipynb has every step for each system, and students/ has the exercises
without their solutions. The library's licences are inside its wheel, the file ending in .whl.
"""


def bundle_files(
    name: str, wheel: bytes, site: Mapping[str, str | bytes], repository: Repository | None
) -> dict[str, str | bytes]:
    """By their paths in the site, of whose files so far `site` holds the notebooks."""
    contents = {
        path.removeprefix("notebooks/"): text
        for path, text in site.items()
        if path.startswith("notebooks/")
    }
    contents |= {name: wheel, "requirements.txt": f"./{name}\n{_JUPYTER}{_NO_COMPILING}"}
    contents |= {"environment.yml": _ENVIRONMENT, "README.txt": _READ_ME}
    files: dict[str, str | bytes] = {
        f"downloads/{name}": wheel,
        f"downloads/{_FOLDER}-notebooks.zip": _zipped(contents),
    }
    if repository:
        files["notebooks/binder/requirements.txt"] = f"{repository.requirement}\n{_JUPYTER}"
        files["notebooks/binder/runtime.txt"] = f"python-{_PYTHON}\n"
    return files


def build_wheel(root: Path) -> tuple[str, bytes] | None:
    """Its name and contents, if the book has a package."""
    if not (root / "pyproject.toml").is_file():
        return None
    with tempfile.TemporaryDirectory() as folder:
        built = Path(next(WheelBuilder(str(root)).build(directory=folder, versions=["standard"])))
        return built.name, built.read_bytes()


def _zipped(contents: Mapping[str, str | bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        for path, content in sorted(contents.items()):
            zipped.writestr(f"{_FOLDER}/{path}", content)
    return archive.getvalue()
