"""A unit of CPU time that moves with the machine: drawing 1e10 standard normals."""

import numpy as np

from .report import table
from .timing import cpu_once

_TIMINGS = 5


def timings() -> list[float]:
    """Several, because the load on a shared host moves them."""
    rng = np.random.default_rng(0)
    return [
        100 * sum(cpu_once(lambda: rng.standard_normal(1_000_000)) for _ in range(100))
        for _ in range(_TIMINGS)
    ]


def spread(seconds: list[float]) -> list[float]:
    """The least, the median and the most."""
    return np.quantile(seconds, [0, 0.5, 1]).tolist()


def run() -> None:
    note = (
        "NumPy's default generator drawing 1e10 standard normals, extrapolated from 1e8. "
        f"CPU seconds in {_TIMINGS} timings."
    )
    table("Yardstick", note, ["Least", "Median", "Most"], [spread(timings())])
