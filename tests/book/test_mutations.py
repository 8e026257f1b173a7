"""Each paper's page equals its record, until a constant of the statistic is changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from panelroots._datasets import archive

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.site
RUN_AND_VERIFY = """
import sys
from pathlib import Path
from bookbuild import execution, forking, pages, request, results, verification
root, folder, name = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]
chosen = [page for page in pages.read_pages(root) if page.name == name]
with forking.page_runner() as runner:
    execution.run_pages(chosen, {}, {"PANELROOTS_RESULTS": str(folder)}, runner, lambda page: None)
results.write_results(folder, chosen, request.Request(chosen[0].chapter), True)
results.write_numbers(folder, chosen)
found = verification.verify(folder, root / "record")
print(found.describe())
sys.exit(0 if found.passed else 3)
"""


@pytest.mark.parametrize(
    ("paper", "module", "old", "new"),
    [
        ("herwartz_siedenburg", "pooled", "ssr / (N * T)", "ssr / (N * T - 1)"),
        ("westerlund", "durbin_hausman", "5.5464", "5.5446"),
        ("diiorio_fachin", "stationary_bootstrap", "np.full(N, 1 / N)", "np.full(N, 1.001 / N)"),
        ("harris_leybourne_mccabe", "stationarity", "math.sqrt(3 * T)", "math.sqrt(3.2 * T)"),
    ],
)
def test_a_changed_constant_fails_the_verification(paper, module, old, new, tmp_path):
    if archive.missing_files():
        pytest.skip("the record is of the archive's data")
    library = shutil.copytree(ROOT / "lib", tmp_path / "lib")  # with its compiled kernels
    shutil.copytree(ROOT / "data", tmp_path / "data")

    def run(name):
        (folder := tmp_path / name).mkdir()
        command = [sys.executable, "-c", RUN_AND_VERIFY, ROOT, folder, f"{paper}/run"]
        variables = os.environ | {"PYTHONPATH": str(library)}
        return subprocess.run(command, env=variables, capture_output=True, text=True)

    before = run("before")
    assert before.returncode == 0, before.stdout + before.stderr
    path = library / "panelroots" / "_numerics" / f"{module}.py"
    source = path.read_text(encoding="utf-8")
    assert source.count(old) == 1
    path.write_text(source.replace(old, new), encoding="utf-8")
    after = run("after")
    assert after.returncode == 3, after.stdout + after.stderr
    assert f"book/{paper}/run.md differs" in after.stdout
