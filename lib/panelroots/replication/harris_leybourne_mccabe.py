"""Harris, Leybourne and McCabe: the factor model and Tables 1 to 4."""

import itertools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .._methods.null_moments import trend_kpss_constants
from .._numerics import stationarity
from .._numerics.arrays import Array, mix, normals
from .._numerics.factors import FactorRule
from .._numerics.recursions import autoregress
from .._numerics.regression import detrend, trend_basis
from .._panels.archive import require_archive
from .._panels.sources import imf_series
from .._simulation.rates import power_noise, rejection_noise
from .._simulation.study import Study
from ._batches import Draws, in_batches, keyed
from .scorecard import cell, compare

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = [
    "Process",
    "bias_experiment",
    "generate",
    "imf_prices",
    "kpss_experiment",
    "replicate",
    "statistics",
]

REPLICATIONS = 5000
DESIGNS = {"T": [30, 50, 75, 150, 300], "N": [10, 20, 30, 40]}
TESTS = ("S", "S_F", "KPSS")
CRITICAL = 1.65
# Replications that share one draw of the loadings and of the uniform roots.
HELD_FOR = 100
SHARES = (0.1, 0.2, 0.4, 0.6)
_PERSISTENCE = (("0", "0"), ("0.4", "0"), ("0.8", "0"), ("0", "0.4"), ("0", "0.8"), ("U", "U"))
_MOST_FACTORS = 7


class Process(NamedTuple):
    """Factors, their root, the idiosyncratic root ("U" is uniform), and how many are 1 instead."""

    r: int
    alpha: str = "0"
    rho: str = "0"
    unit_roots: int = 0


class FactorModel:
    """One draw of the loadings and uniform roots, held across replications."""

    def __init__(self, rng: np.random.Generator, N: int):
        self.loadings = rng.normal(3, 3, (_MOST_FACTORS, N))
        self.alpha, self.rho = rng.uniform(0, 0.8, _MOST_FACTORS), rng.uniform(0, 0.8, N)

    def panel(self, process: Process, common: Array, own: Array) -> Array:
        rho = self.rho.copy() if process.rho == "U" else np.full_like(self.rho, float(process.rho))
        rho[: process.unit_roots] = 1
        errors = autoregress(own, rho) if rho.any() else own
        if not process.r:
            return errors
        alpha = self.alpha[: process.r] if process.alpha == "U" else float(process.alpha)
        y = mix(autoregress(common[..., : process.r], alpha), self.loadings[: process.r])
        y += errors
        return y


def generate(rng: np.random.Generator, size: int, N: int, T: int, process: Process) -> Array:
    """`size` panels that share one draw of the parameters."""
    model = FactorModel(rng, N)
    return model.panel(process, normals(rng, size, T, _MOST_FACTORS), normals(rng, size, T, N))


def statistics(y: Array, criterion: str = "levels", trend: str = "c") -> dict[str, Array]:
    """S, S_F and KPSS as the paper's simulations set them, and the number of factors chosen."""
    T = y.shape[-2]
    basis, tuning = trend_basis(T, trend), stationarity.Tuning.for_length(T)
    parts = stationarity.components(y, basis, FactorRule(6, in_levels=criterion == "levels"))
    constants = trend_kpss_constants(T - 1, trend, tuning.bandwidth, "qs")
    return {
        "S": stationarity.s_statistic(y, basis, tuning),
        "S_F": stationarity.s_factor_statistic(parts, tuning),
        "KPSS": stationarity.pooled_kpss(parts, tuning.bandwidth, "qs", constants),
        "factors": parts.count,
    }


def _size_processes(r: int) -> list[Process]:
    return [Process(r, a, rho) for a, rho in _PERSISTENCE if r or a in ("0", "U")]


def _power_processes(r: int, N: int, fewer: int) -> dict[float, Process]:
    by_share = {s: Process(r, unit_roots=round(s * N) - fewer) for s in SHARES}
    return by_share | ({0: Process(r, alpha="1")} if r else {})


def tables_experiment(rng: np.random.Generator, size: int, T: int, N: int) -> Draws:
    """Every cell of Tables 2 to 4 for one (T, N), from one set of shocks and parameters."""
    processes = [process for r in (0, 2, 7) for process in _size_processes(r)]
    for r, fewer in ((0, 0), (2, 0), (2, 1)):
        processes += _power_processes(r, N, fewer).values()
    model = FactorModel(rng, N)

    def evaluate(batch: int) -> Draws:
        common, own = normals(rng, batch, T, _MOST_FACTORS), normals(rng, batch, T, N)
        out: Draws = {}
        for process in dict.fromkeys(processes):
            out |= keyed(process, statistics(model.panel(process, common, own)))
        return out

    return in_batches(evaluate, size, T * N)


def score(study: Study) -> pd.DataFrame:
    """All seven panels, beside the published cells where there are any."""
    tables = [
        _beside(f"2{panel}", "printed", _size_cells(study, r))
        for panel, r in zip("abc", (0, 2, 7), strict=True)
    ]
    for number, (panel, r, reading, fewer) in itertools.product(
        "34", (("a", 0, "printed", 0), ("b", 2, "printed", 0), ("b", 2, "reconciled", 1))
    ):
        cells = _power_cells(study, r, fewer, adjusted=number == "4")
        tables.append(_beside(number + panel, reading, cells))
    return pd.concat(tables, ignore_index=True)


def _beside(panel: str, reading: str, cells: list[dict[str, Any]]) -> pd.DataFrame:
    table, replicated = f"harris_leybourne_mccabe_table{panel}", pd.DataFrame(cells)
    if panel in ("2b", "3a", "4a"):  # lost from our copy of the paper
        return replicated.assign(table=table, reading=reading, verdict="")
    return compare(table, reading, replicated)


def _size_cells(study: Study, r: int) -> list[dict[str, Any]]:
    cells = []
    for (design, draws), process, test in itertools.product(study, _size_processes(r), TESTS):
        held = HELD_FOR if r or process.rho == "U" else None
        noise = rejection_noise(draws[(*process, test)], CRITICAL, "right", held)
        labels = {"r": r, "alpha": process.alpha if r else np.nan, "rho": process.rho, "test": test}
        cells.append(cell(design | labels, noise, REPLICATIONS))
    return cells


def _power_cells(study: Study, r: int, fewer: int, *, adjusted: bool) -> list[dict[str, Any]]:
    cells, held = [], HELD_FOR if r else None
    for (design, draws), test in itertools.product(study, TESTS):
        for s, process in _power_processes(r, design["N"], fewer).items():
            null, alternative = draws[(*Process(r), test)], draws[(*process, test)]
            if adjusted:
                noise = power_noise(null, alternative, "right", paired=True, held_for=held)
            else:
                noise = rejection_noise(alternative, CRITICAL, "right", held)
            labels = {"r": r, "alpha": process.alpha, "s": s, "test": test}
            cells.append(cell(design | labels, noise, REPLICATIONS))
    return cells


def constants_experiment(rng: np.random.Generator, size: int, T: int) -> Draws:
    """KPSS statistics of white noise for periods 2 to T, as the estimated components are."""
    noise, bandwidth = (
        detrend(normals(rng, 1, T - 1, size)[0], "c"),
        stationarity.Tuning.for_length(T).bandwidth,
    )
    return {
        kernel: stationarity.unit_kpss(noise, bandwidth, kernel.lower())
        for kernel in ("QS", "Parzen")
    }


def score_constants(study: Study) -> pd.DataFrame:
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
    return compare("harris_leybourne_mccabe_table1", "printed", pd.DataFrame(cells))


def replicate(page: "Page") -> tuple[Study, pd.DataFrame]:
    """Run Tables 1 to 4: the draws, and every cell beside the published one, if there is one."""
    constants = page.simulate(
        "KPSS constants", constants_experiment, {"T": DESIGNS["T"]}, 100_000, 1000
    )
    study = page.simulate(
        "Harris-Leybourne-McCabe tables", tables_experiment, DESIGNS, REPLICATIONS, HELD_FOR
    )
    return study, pd.concat([score_constants(constants), score(study)], ignore_index=True)


def bias_experiment(rng: np.random.Generator, size: int, T: int, N: int, rho: float) -> Draws:
    """S with and without its correction, on independent AR(1) series."""
    basis, tuning = trend_basis(T, "c"), stationarity.Tuning.for_length(T)
    y = autoregress(normals(rng, size, T, N), rho)
    return {
        name: stationarity.s_statistic(y, basis, tuning, corrected=name == "corrected")
        for name in ("corrected", "uncorrected")
    }


def kpss_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, r: int, unit_roots: int
) -> Draws:
    """Pooled KPSS under other conventions, on white-noise components."""
    y = generate(rng, size, N, T, Process(r, unit_roots=unit_roots))
    basis, bandwidth = trend_basis(T, "c"), stationarity.Tuning.for_length(T).bandwidth
    chosen = stationarity.components(y, basis, FactorRule(6, in_levels=True))
    conventions = {
        "as in the tables": (chosen, bandwidth, "qs"),
        "criterion in differences": (
            stationarity.components(y, basis, FactorRule(6)),
            bandwidth,
            "qs",
        ),
        "true number of factors, at most 6": (
            stationarity.components(y, basis, FactorRule(min(r, 6), select=False)),
            bandwidth,
            "qs",
        ),
        "bandwidth l + 1": (chosen, bandwidth + 1, "qs"),
        "Parzen window": (chosen, bandwidth, "parzen"),
    }
    return {
        name: stationarity.pooled_kpss(
            parts, width, window, trend_kpss_constants(T - 1, "c", width, window)
        )
        for name, (parts, width, window) in conventions.items()
    }


def imf_prices() -> pd.DataFrame:
    """Monthly consumer prices by country, as Molodtsova and Papell took them from the IMF."""
    return imf_series(require_archive(), "P_")
