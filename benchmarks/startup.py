"""What compilation costs a new installation, a later process and a read-only installation."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from panelroots._panels.shipped import data_path

from .processes import measure
from .report import table, verdict

_SECONDS = 10
_FILE = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / "inputs" / "clean.csv"
_FIRST_CALLS = """
import json, time
import panelroots as pr
imported = time.process_time()
from numba.core.event import install_recorder

data = pr.load_panel("parity", start="1973Q2")
y, x = data["rate"], data["inflation"]
with install_recorder("numba:compile") as compilations:
    started = time.process_time()
    pvalue = pr.bootstrap_cointegration(y, x, seed=1)["mean"].pvalue
    first = time.process_time()
    pr.pooled_unit_root(y), pr.durbin_hausman(y, x), pr.pedroni(y, x), pr.panel_stationarity(y)
    pr.bootstrap_unit_root(y, seed=1), pr.cointegrating_slopes(y, x), pr.restricted_trend(y)
times = [imported, first - started, time.process_time() - first]
print(json.dumps([times, bool(compilations.buffer), pvalue, pr.__file__]))
"""


def _read_only_copy(folder: Path) -> dict[str, str]:
    """Install the package in `folder`, and return an environment with nowhere to cache."""
    package = folder / "panelroots"
    source = Path(str(sys.modules["panelroots"].__file__)).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__", "_data"))
    shutil.copytree(data_path(""), package / "_data")
    # A file where each cache folder would go stops even root, which ignores permissions.
    for module in list(package.rglob("__init__.py")):
        (module.parent / "__pycache__").touch()
    home = folder / "home"
    home.touch()
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return env | {"PYTHONPATH": str(folder), "HOME": str(home), "XDG_CACHE_HOME": str(home)}


def _rows(folder: Path) -> Iterator[list[object]]:
    cached = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")}
    cases = {"empty cache": cached, "later process": cached}
    cases["read-only"] = _read_only_copy(folder / "site")
    pvalues, first_calls = [], []
    for name, env in cases.items():
        output = measure([sys.executable, "-c", _FIRST_CALLS], folder, env).output
        times, compiled, pvalue, file = json.loads(output.splitlines()[-1])
        pvalues.append(pvalue)
        first_calls.append(times[1])
        if name == "empty cache":
            target, met = f"first call under {_SECONDS} s", times[1] < _SECONDS
        elif name == "later process":
            target, met = "compiles nothing", not compiled
        else:
            assert folder in Path(file).parents, "The copy was not the package imported."
            target, met = "works, with the same result", pvalue == pvalues[0]
        yield [name, *times, times[1] / first_calls[0], target, verdict(met)]


def _command_rows(folder: Path) -> Iterator[list[object]]:
    for flags in (["--y", "rate"], ["--y", "rate", "--x", "inflation"]):
        env = {**os.environ, "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
        command = [sys.executable, "-m", "panelroots", "test", str(_FILE), *flags]
        first, second = (measure(command, folder, env).cpu for _ in range(2))
        yield [f"`{' '.join(flags)}`", first, second, first / second]


def run() -> None:
    note = "Each row is a new process. The first call is `bootstrap_cointegration` on Parity."
    header = ["Case", "Import, s", "First call, s", "Seven more functions, s"]
    header += ["First call / empty cache", "Target", ""]
    with tempfile.TemporaryDirectory() as folder:
        table("Start-up", note, header, _rows(Path(folder)))
        note = f"`panelroots test {_FILE.name}` with an empty cache, and then again."
        header = ["Flags", "First run, s", "Second run, s", "Ratio"]
        table("The command's first run", note, header, _command_rows(Path(folder)))
