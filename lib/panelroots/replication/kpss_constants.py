"""Harris, Leybourne and McCabe's Table 1: the constants that standardise pooled KPSS."""

import itertools
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._numerics import stationarity
from .._numerics.arrays import normals
from .._numerics.long_run_variance import long_bandwidth
from .._numerics.regression import trend_basis
from .._simulation.study import Study
from ._batches import Draws
from .scorecard import compare, published

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = ["constants_candidates"]

LENGTHS = [30, 50, 75, 150, 300]
CONSTANTS_READINGS = {"printed": (1, "l"), "reconciled": (0, "unrounded l + 1")}
_WIDTHS: dict[str, Callable[[int], float]] = {
    "l": long_bandwidth,
    "l + 1": lambda T: long_bandwidth(T) + 1,
    "unrounded l + 1": lambda T: 12 * (T / 100) ** 0.25 + 1,
}


@cache
def stated_constants(T: int) -> tuple[float, float]:
    """The published c1 and c2, which are part of the paper's definition of the KPSS test."""
    values = published("harris_leybourne_mccabe_table1").set_index(["kernel", "T", "constant"])
    c1, c2 = (float(values.loc[("QS", T, name), "value"]) for name in ("c1", "c2"))
    return c1, c2


def _experiment(rng: np.random.Generator, size: int, T: int, lost: int) -> Draws:
    """KPSS statistics of white noise that lacks its first `lost` periods, scaled by T^-2."""
    noise, basis = normals(rng, 1, T - lost, size)[0], trend_basis(T - lost, "c")
    scale, bandwidths = (1 - lost / T) ** 2, tuple(width(T) for width in _WIDTHS.values())
    out: Draws = {}
    for kernel in ("QS", "Parzen"):
        statistics = scale * stationarity.kpss_by_bandwidth(
            noise, basis, bandwidths, kernel.lower()
        )
        out |= {(width, kernel): row for width, row in zip(_WIDTHS, statistics, strict=True)}
    return out


def _score(study: Study, reading: str) -> pd.DataFrame:
    """Table 1. The paper's noise is that of 2,000 panels of its smallest N."""
    cells = []
    for (design, draws), kernel in itertools.product(study, ("QS", "Parzen")):
        values = draws[kernel]
        mean, deviation = values.mean(), values.std()
        spreads = {"c1": deviation, "c2": ((values - mean) ** 2).std() / (2 * deviation)}
        for (constant, spread), value in zip(spreads.items(), (mean, deviation), strict=True):
            se = spread * np.sqrt(1 / len(values) + 1 / (2000 * 10))
            labels = {"kernel": kernel, "constant": constant, "replications": len(values)}
            cells.append(design | labels | {"replicated": value, "se": se})
    return compare("harris_leybourne_mccabe_table1", reading, pd.DataFrame(cells))


def constants_candidates(page: "Page") -> dict[tuple[int, str], pd.DataFrame]:
    """Table 1 by (periods lost, the window's width). The first is the stated design."""
    candidates = {}
    for lost in (1, 0):
        experiment = partial(_experiment, lost=lost)
        study = page.simulate("KPSS constants", experiment, {"T": LENGTHS}, 100_000, 1000)
        for width in _WIDTHS:
            reading = "printed" if (lost, width) == CONSTANTS_READINGS["printed"] else "reconciled"
            own = Study([design for design, _ in study], [draws[width] for _, draws in study])
            candidates[lost, width] = _score(own, reading)
    return candidates
