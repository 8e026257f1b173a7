"""The tests by unit against a loop over arch, and Papell's search against the whole grid."""

from collections.abc import Callable
from functools import partial

import numpy as np
from arch.unitroot import ADF, DFGLS
from arch.unitroot.cointegration import engle_granger, phillips_ouliaris

import panelroots as pr
from panelroots._numerics.restricted_trend import explained, legs, search_dates

from .panels import random_walks
from .report import table
from .timing import cpu_once, cpu_seconds


def _unit_root(y: np.ndarray) -> list[float]:
    return [test(y, method="t-stat").pvalue for test in (ADF, DFGLS)]


def _cointegration(y: np.ndarray, x: np.ndarray) -> list[float]:
    adf = engle_granger(y, x, method="t-stat")
    return [adf.pvalue, phillips_ouliaris(y, x, test_type="pu", force_int=True).pvalue]


def _row(ours: Callable, theirs: Callable, N: int, T: int, unequal: bool) -> list[object]:
    panels = random_walks(N, T)[: 1 + (ours is pr.cointegration_by_unit)]
    starts = np.random.default_rng(0).integers(T // 3, size=N) * unequal
    panels[0][np.arange(T)[:, None] < starts] = np.nan
    call = partial(ours, *panels, sample="available" if unequal else "strict")
    loop = cpu_seconds(
        lambda: [theirs(*(v[start:, i] for v in panels)) for i, start in enumerate(starts)]
    )
    textbook, simulated = cpu_seconds(partial(call, draws=0)), cpu_once(call)
    spans = "unequal" if unequal else "equal"
    return [ours.__name__, N, T, spans, 1000 * textbook, loop / textbook, simulated / loop]


def _whole_grid(y: np.ndarray, margin: int, shortest: int) -> float:
    return max(
        explained(
            legs(signed, peak, np.arange(-margin, peak - shortest + 1)),
            legs(signed, peak, np.arange(peak + shortest, len(y) + margin)),
        ).max()
        for signed in (y, -y)
        for peak in range(shortest, len(y) - shortest)
    )


def _search_row(T: int, drift: float, shortest: int) -> list[object]:
    y = random_walks(20, T)[0] + drift * np.arange(T)[:, None]
    search = cpu_seconds(partial(search_dates, y, T // 2, shortest)) / y.shape[1]
    grid = cpu_once(partial(_whole_grid, y[:, 0], T // 2, shortest))
    return [T, drift, shortest, 1000 * search, grid / search]


def run() -> None:
    tests = (pr.unit_root_by_unit, _unit_root), (pr.cointegration_by_unit, _cointegration)
    sizes = (5, 50, False), (20, 100, False), (100, 200, False), (20, 100, True), (100, 200, True)
    table(
        "Tests by unit",
        "Lags are chosen by the t-statistic. The loop over arch makes no draws.",
        ["Function", "N", "T", "Spans", "No draws, ms", "Loop over that", "999 draws over loop"],
        (_row(ours, theirs, *size) for ours, theirs in tests for size in sizes),
    )
    table(
        "The dates of `restricted_trend`",
        "Twenty random walks. The whole grid is the same formula in NumPy, without the bound.",
        ["T", "Drift", "Shortest leg", "ms a unit", "Whole grid over that"],
        (_search_row(T, *case) for T in (100, 500) for case in ((0, 1), (2, T // 8))),
    )
