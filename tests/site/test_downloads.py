"""Every downloadable notebook runs outside the clone, with no build and no data archive."""

import zipfile

import nbformat
import pytest

from bookbuild.kernel import run_notebook
from built_site import PAGES, SITE

pytestmark = pytest.mark.site


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_download_runs_on_its_own(page, tmp_path, monkeypatch):
    notebook = nbformat.read(SITE / "notebooks" / f"{page.name}.ipynb", 4)
    nbformat.validate(notebook)
    assert notebook.cells[0].source.startswith("# ")
    if page.parameters:
        monkeypatch.chdir(tmp_path)
        offline = {"PANELROOTS_DATA": str(tmp_path), "PANELROOTS_OFFLINE": "1"}
        executed = run_notebook(notebook, {"quick": True}, offline)
        assert "Full build" not in nbformat.writes(executed)
        assert "Outputs from your own run, with seed" in nbformat.writes(executed)
        outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
        assert outputs
        assert not [output for output in outputs if "Warning" in output.get("text", "")[:300]]


def test_the_archive_holds_every_notebook_and_installs_the_wheel_that_the_site_offers():
    with zipfile.ZipFile(SITE / "downloads" / "panel-roots-notebooks.zip") as archive:
        inside = {
            name.removeprefix("panel-roots/"): archive.read(name) for name in archive.namelist()
        }
    for page in PAGES:
        path = f"{page.name}.ipynb"
        assert inside[path] == (SITE / "notebooks" / path).read_bytes()
        assert page.has_exercises == (f"students/{path.replace('/', '_')}" in inside)
    wheel = inside["requirements.txt"].decode().split()[0].removeprefix("./")
    assert inside[wheel] == (SITE / "downloads" / wheel).read_bytes()
    with zipfile.ZipFile(SITE / "downloads" / wheel) as package:
        needed = {"panelroots/teaching/_checks/primer.py", "panelroots/_data/bundled/parity.csv"}
        assert needed <= set(package.namelist())
