"""Both commands work from an installed package, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from systems import WINDOWS, complaints

pytestmark = [
    pytest.mark.install,
    pytest.mark.timeout(1800),
    pytest.mark.skipif(WINDOWS, reason="needs POSIX permissions"),
]

ROOT = Path(__file__).parents[2]
# File permissions bind root only once it has given up the right to override them.
AS_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
PROBE = """
import importlib.metadata, importlib.util, os, sys
ABSENT = ["bookbuild", "sphinx", "jupyter_core", "IPython", "ipykernel", "pyarrow"]
import panelroots as pr
assert pr.__file__.startswith(sys.prefix), pr.__file__
assert not os.access(os.path.dirname(pr.__file__), os.W_OK)
assert not any(map(importlib.util.find_spec, ABSENT))
assert len(list(importlib.metadata.distributions())) <= 55
print(len(pr.load_panel("parity")))
"""


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def use_read_only(venv, folder, inputs, expected):
    """Run the commands in `folder`, as a user who cannot write to the package."""
    folder.mkdir()
    shutil.copy(inputs / "clean.csv", folder)
    environment = {"PATH": os.defpath, "HOME": str(folder), "PANELROOTS_OFFLINE": "1"}
    options = {"cwd": folder, "env": environment}
    user = AS_USER if os.geteuid() == 0 else []
    package = next(venv.glob("lib/*/site-packages/panelroots"))
    command, arguments = venv / "bin/panelroots", ["clean.csv", "--y", "rate", "--draws", "39"]
    call("chmod", "-R", "a-w", package)
    try:
        probed = call(*user, venv / "bin/python", "-c", PROBE, **options)
        printed = call(*user, command, "test", *arguments, "--json", **options)
        reported = call(*user, command, "report", *arguments, "--x", "inflation", **options)
        pd.read_csv(folder / "clean.csv").to_parquet(folder / "clean.parquet")
        parquet = subprocess.run([command, "test", "clean.parquet"], capture_output=True, **options)
    finally:
        call("chmod", "-R", "u+w", package)
    assert b"panelroots[parquet]" in parquet.stderr
    assert int(probed.stdout) == 17 * 104
    # A slow machine shows its progress, in lines such as "[0:15] cips, test 4 of 10".
    assert complaints(printed.stderr + reported.stderr) == ""
    assert statistics(json.loads(printed.stdout)) == pytest.approx(statistics(expected))
    page = (folder / "clean-report.html").read_text(encoding="utf-8")
    assert "DH_g" in page
    assert page.count("<img") == 7
    assert (folder / "clean-report.ipynb").is_file()


def statistics(document):
    return {k: v["statistic"] for t in document["tests"] for k, v in t["statistics"].items()}


def test_from_a_wheel_and_then_from_a_git_url(tmp_path, inputs, as_json):
    expected = as_json(inputs / "clean.csv", "--y", "rate")
    venv, lock = tmp_path / "venv", ROOT / "requirements.lock"
    call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path / "dist", ROOT)
    call(sys.executable, "-m", "venv", venv)
    install = [venv / "bin/python", "-m", "pip", "install", "--quiet"]
    constraints = ["--constraint", lock] if lock.exists() else []

    call(*install, *constraints, next((tmp_path / "dist").glob("*.whl")), cwd=tmp_path)
    use_read_only(venv, tmp_path / "from_wheel", inputs, expected)

    call(*install, "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}", cwd=tmp_path)
    origin = next(venv.glob("lib/*/site-packages/panelroots-*.dist-info/direct_url.json"))
    assert "vcs_info" in json.loads(origin.read_text(encoding="utf-8"))
    use_read_only(venv, tmp_path / "from_git", inputs, expected)
