"""The robust tests' time beside the sieve bootstrap's, and their memory as the draws grow."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import panelroots as pr

from .panels import random_walks
from .report import table, verdict
from .timing import cpu_seconds, traced

_MOST_SECONDS = 0.1


def _rows() -> Iterator[list[object]]:
    y, x = random_walks(20, 100)
    ragged = np.where(np.arange(100)[:, None] < 2 * np.arange(20), np.nan, y)
    sieve = cpu_seconds(partial(pr.bootstrap_unit_root, y, lags=4, seed=1), 1)
    calls: dict[str, Callable[..., pr.Result]] = {
        "`robust_unit_root`": partial(pr.robust_unit_root, y),
        "the same, searching for breaks": partial(pr.robust_unit_root, y, breaks="unknown"),
        "`robust_cointegration`": partial(pr.robust_cointegration, y, x),
        "the same, with 20 different spans": partial(
            pr.robust_cointegration, ragged, x, sample="available"
        ),
    }
    for name, call in calls.items():
        seconds = cpu_seconds(partial(call, seed=1), 1)
        few, many = (traced(partial(call, draws=draws, seed=1))[1] for draws in (999, 9999))
        met = seconds <= _MOST_SECONDS and many < 1.5 * few
        yield [name, 1000 * seconds, seconds / sieve, few / 1e6, many / few, verdict(met)]


def run() -> None:
    note = (
        "N = 20, T = 100, 999 draws, beside `bootstrap_unit_root` with the same four lags. The "
        f"targets: {_MOST_SECONDS} s, and memory that does not grow with the draws."
    )
    header = ["Function", "ms", "Over the sieve", "Peak, MB", "Peak, 10 times the draws", ""]
    table("Robust tests", note, header, _rows())
