"""A downloaded "Run it yourself" page takes its parameters from the papermill command."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import nbformat
import pytest

from built_site import SITE

pytestmark = pytest.mark.site

CLEAN = Path(__file__).parents[1] / "fixtures" / "inputs" / "clean.csv"


@pytest.fixture
def papermill(tmp_path):
    """Run the command outside the clone, with no data archive."""
    shutil.copy(SITE / "notebooks" / "westerlund" / "run.ipynb", tmp_path)
    shutil.copy(CLEAN, tmp_path / "mine.csv")
    program = shutil.which("papermill", path=sysconfig.get_path("scripts"))
    offline = os.environ | {"PANELROOTS_DATA": str(tmp_path), "PANELROOTS_OFFLINE": "1"}

    def run(**parameters):
        command = [program, "run.ipynb", "out.ipynb"]
        command += [word for name, value in parameters.items() for word in ("-p", name, str(value))]
        ended = subprocess.run(command, cwd=tmp_path, env=offline, capture_output=True, timeout=600)
        cells = nbformat.read(tmp_path / "out.ipynb", 4).cells
        return ended, [output for cell in cells for output in cell.get("outputs", [])]

    return run


def test_the_outputs_follow_the_parameters(papermill):
    ended, outputs = papermill(N=12, replications=40, quick="false", data="mine.csv", start=1976)
    assert ended.returncode == 0, ended.stderr
    printed = "".join(output.get("text", "") for output in outputs)
    assert "40 replications of: N 12, T 100," in printed
    assert "Data: mine.csv." in printed
    assert "N = 5, T = 23 (1976 to 1998)" in printed
    assert "The paper has no table for this design." in printed
    assert "No published table applies to these data" in printed
    assert not [output for output in outputs if output.get("name") == "stderr"]


def test_a_wrong_value_is_named(papermill):
    ended, outputs = papermill(rho=1.5, data="mine.csv")
    message = "rho must be a number from 0 up to 1, not 1.5."
    assert ended.returncode
    assert message.encode() in ended.stderr
    assert (outputs[-1].ename, outputs[-1].evalue) == ("PanelError", message)
