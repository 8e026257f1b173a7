"""Each compiled kernel beside its NumPy form, on one batch of a simulation.

A kernel's saving in the build is its own time there, times this ratio less one. To find that time,
run the simulation pages with the kernel wrapped in a timer.
"""

import runpy
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from .report import table
from .timing import cpu_seconds

_ORACLES = Path(__file__).resolve().parents[1] / "tests" / "oracles" / "kernels.py"
_BATCH, _CALLS = (75, 100, 20), 10


def _repeat(function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    for _ in range(_CALLS):
        function(*arguments)


def _rows() -> Iterator[list[object]]:
    oracles = runpy.run_path(str(_ORACLES))
    arguments = oracles["arguments"](*_BATCH)
    for pair in oracles["FORMS"].items():
        name = pair[0].__name__
        ours, plain = (
            cpu_seconds(partial(_repeat, f, arguments[name]), 0.1) / _CALLS for f in pair
        )
        yield [f"`{name}`", 1000 * ours, 1000 * plain, plain / ours]


def run() -> None:
    note = "{} panels with T = {} and N = {}.".format(*_BATCH)
    table("Kernels", note, ["Kernel", "ms", "NumPy, ms", "NumPy over the kernel"], _rows())
