"""A unit of CPU time that moves with the machine: drawing 1e10 standard normals."""

from functools import cache

import numpy as np

from .report import table
from .timing import cpu_once


@cache
def seconds() -> float:
    rng = np.random.default_rng(0)
    return 50 * sum(cpu_once(lambda: rng.standard_normal(1_000_000)) for _ in range(200))


def run() -> None:
    note = "NumPy's default generator drawing 1e10 standard normals, extrapolated from 2e8."
    table("Yardstick", note, ["CPU seconds"], [[seconds()]])
