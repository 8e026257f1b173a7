"""Harris, Leybourne and McCabe: the factor model and Tables 1 to 4."""

import itertools
from collections.abc import Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .._kernels.products import mix
from .._methods.null_moments import trend_kpss_constants
from .._numerics import stationarity
from .._numerics.arrays import Array, difference, normals, some_panels
from .._numerics.factors import FactorRule, Factors, spectrum
from .._numerics.long_run_variance import long_bandwidth
from .._numerics.recursions import autoregress
from .._numerics.regression import project_out, trend_basis
from .._simulation.rates import power_noise, rejection_noise
from .._simulation.study import Study
from ._batches import Draws, in_batches, keyed
from .kpss_constants import CONSTANTS_READINGS, LENGTHS, constants_candidates, stated_constants
from .scorecard import cell, compare

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = [
    "Process",
    "Reading",
    "bias_experiment",
    "consistency_experiment",
    "design_experiment",
    "generate",
    "replicate_all",
    "score_reading",
    "statistics",
]

REPLICATIONS = 5000
DESIGNS = {"T": LENGTHS, "N": [10, 20, 30, 40]}
CRITICAL = 1.65
# Replications that share one draw of the loadings and of the uniform roots.
HELD_FOR = 100
SHARES = (0.1, 0.2, 0.4, 0.6)
_PERSISTENCE = (("0", "0"), ("0.4", "0"), ("0.8", "0"), ("0", "0.4"), ("0", "0.8"), ("U", "U"))
_MOST_FACTORS, MOST_CHOSEN = 7, 6
_LOST = ("2b", "3a", "4a")  # from our copy of the paper


class Process(NamedTuple):
    """Factors, their root, the idiosyncratic root ("U" is uniform), and how many are 1 instead."""

    r: int
    alpha: str = "0"
    rho: str = "0"
    unit_roots: int = 0


class Reading(NamedTuple):
    """Departures from the stated design. Each of the first three presumes those before it."""

    fewer: int = 0  # unit roots than sN
    in_differences: bool = False  # the factor criterion; with no factor, all T periods are used
    wider_window: bool = False  # KPSS weights at j / (l + 1)
    own_constants: bool = False  # simulated for those weights, in place of Table 1's
    root_of_n: bool = False  # KPSS is scaled by the root of N, not of N + r


READINGS = {"printed": Reading(), "reconciled": Reading(1, True, True, True, True)}


class FactorModel:
    """One draw of the loadings and uniform roots, held across replications."""

    def __init__(self, rng: np.random.Generator, N: int, kappa: float = 3, r: int = _MOST_FACTORS):
        self.loadings = rng.normal(kappa, kappa, (r, N))
        self.alpha, self.rho = rng.uniform(0, 0.8, r), rng.uniform(0, 0.8, N)

    def errors(self, process: Process, own: Array) -> Array:
        rho = self.rho.copy() if process.rho == "U" else np.full_like(self.rho, float(process.rho))
        rho[: process.unit_roots] = 1
        return autoregress(own, rho) if rho.any() else own

    def factors(self, r: int, alpha: str, common: Array) -> Array:
        return autoregress(common[..., :r], self.alpha[:r] if alpha == "U" else float(alpha))

    def combine(self, factors: Array, errors: Array) -> Array:
        r = factors.shape[-1]
        return mix(factors, self.loadings[:r], plus=errors) if r else errors

    def panel(self, process: Process, common: Array, own: Array) -> Array:
        factors = self.factors(process.r, process.alpha, common)
        return self.combine(factors, self.errors(process, own))


def generate(rng: np.random.Generator, size: int, N: int, T: int, process: Process) -> Array:
    """`size` panels that share one draw of the parameters."""
    model = FactorModel(rng, N)
    return model.panel(process, normals(rng, size, T, _MOST_FACTORS), normals(rng, size, T, N))


def statistics(
    y: Array,
    criterion: str = "levels",
    trend: str = "c",
    *,
    tuning: stationarity.Tuning | None = None,
    most: int = MOST_CHOSEN,
) -> dict[str, Array]:
    """The library's S, S_F and KPSS with up to `most` factors, and the number chosen."""
    T = y.shape[-2]
    basis, tuning = trend_basis(T, trend), tuning or stationarity.Tuning.for_length(T)
    parts = stationarity.components(y, basis, FactorRule(most, in_levels=criterion == "levels"))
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


def table_statistics(
    y: Array,
    *,
    stated_only: bool = False,
    trend: str = "c",
    tuning: stationarity.Tuning | None = None,
    most: int = MOST_CHOSEN,
) -> dict[str, Array]:
    """What the readings need of these panels: each test, or its parts, under both criteria.

    The keys that end in 2 are for the criterion in differences. There, a panel with no factor
    keeps all T observations. "summed KPSS" adds up the components, each scaled by T^-2.
    """
    T = y.shape[-2]
    basis, tuning = trend_basis(T, trend), tuning or stationarity.Tuning.for_length(T)
    changes = project_out(difference(y), stationarity.differenced_basis(basis))
    leading, later = spectrum(changes, most), trend_basis(T - 1, trend)

    first, second = leading.chosen(in_levels=True), None if stated_only else leading.chosen()

    def summed(residuals: Array, wider: bool = True) -> Array:
        widths = (tuning.bandwidth, tuning.bandwidth + 1)[: 1 + wider]
        units = stationarity.eta(residuals, widths, "qs")
        return units.sum(axis=-1) * (residuals.shape[-2] / T) ** 2

    def tests(found: Factors, panels: Array, wider: bool = True) -> tuple[Array, Array]:
        parts = stationarity.Components.of(panels[:, 1:], found, later)
        return stationarity.s_factor_statistic(parts, tuning), summed(parts.series, wider)

    s = stationarity.s_statistic(y, basis, tuning)
    s_f, kpss = tests(first, y, wider=second is not None and bool(second.count.any()))
    out = {"S": s, "S_F": s_f, "summed KPSS": kpss[0], "factors": first.count}
    if second is None:
        return out
    s_f, kpss, none = s_f.copy(), kpss[[0, -1]], second.count == 0
    # Only the panels on which the two criteria disagree are split again.
    if (again := (first.count != second.count) & ~none).any():
        found = Factors(second.directions[again], second.count[again])
        s_f[again], kpss[:, again] = tests(found, some_panels(y, again))
    if none.any():
        s_f[none], kpss[:, none] = s[none], summed(project_out(some_panels(y, none), basis))
    out |= {"S_F 2": s_f, "summed KPSS 2": kpss[0], "factors 2": second.count}
    return out | {"summed KPSS 2, wider": kpss[1]}


def tables_experiment(rng: np.random.Generator, size: int, T: int, N: int) -> Draws:
    """Every cell of Tables 2 to 4 for one (T, N), from one set of shocks and parameters."""
    reconciled = [*_size_processes(0), *_size_processes(7), *_power_processes(2, N, 1).values()]
    reconciled.append(Process(2))
    processes = [*reconciled, *_size_processes(2)]
    processes += [process for r in (0, 2) for process in _power_processes(r, N, 0).values()]
    model = FactorModel(rng, N)

    by_errors: dict[tuple[str, int], list[Process]] = {}
    for process in dict.fromkeys(processes):
        by_errors.setdefault((process.rho, process.unit_roots), []).append(process)

    def evaluate(batch: int) -> Draws:
        common, own = normals(rng, batch, T, _MOST_FACTORS), normals(rng, batch, T, N)
        factors = cache(partial(model.factors, common=common))
        out: Draws = {}
        for alike in by_errors.values():
            errors = model.errors(alike[0], own)
            for process in alike:
                y = model.combine(factors(process.r, process.alpha), errors)
                out |= keyed(process, table_statistics(y, stated_only=process not in reconciled))
        return out

    return in_batches(evaluate, size, T * N)


def design_experiment(
    rng: np.random.Generator,
    size: int,
    T: int,
    N: int,
    processes: Mapping[str, Process],
    kappa: float,
    reconciled: bool,
    **settings: Any,
) -> Draws:
    """The three tests by (name of the process, test), from one set of shocks and parameters.

    `settings` are `trend`, `tuning` and `most`. The constants of KPSS are simulated for them.
    """
    r = max(process.r for process in processes.values())
    model = FactorModel(rng, N, kappa, r)

    def tests(y: Array) -> dict[str, Array]:
        if not reconciled:
            return statistics(y, **settings)
        values, terms = table_statistics(y, **settings), settings["trend"]
        kpss = _pooled(values, T, N, READINGS["reconciled"], terms, settings["tuning"].bandwidth)
        return {"S": values["S"], "S_F": values["S_F 2"], "KPSS": kpss}

    def evaluate(batch: int) -> Draws:
        common, own = normals(rng, batch, T, max(r, 1)), normals(rng, batch, T, N)
        out: Draws = {}
        for name, process in processes.items():
            out |= keyed((name,), tests(model.panel(process, common, own)))
        return out

    return in_batches(evaluate, size, T * N)


def _pooled(
    values: Mapping[str, Array],
    T: int,
    N: int,
    reading: Reading,
    trend: str = "c",
    bandwidth: int | None = None,
) -> Array:
    suffix = " 2" if reading.in_differences else ""
    series = N + values[f"factors{suffix}"]
    total = values[f"summed KPSS{suffix}{', wider' if reading.wider_window else ''}"]
    width = (bandwidth or long_bandwidth(T)) + reading.wider_window
    own = reading.own_constants
    c1, c2 = trend_kpss_constants(T, trend, width, "qs") if own else stated_constants(T)
    return (total / series - c1) / c2 * np.sqrt(N if reading.root_of_n else series)


def _draws(design: dict, draws: pd.DataFrame, process: Process, reading: Reading) -> Draws:
    columns = zip(draws.columns.to_numpy(), draws.to_numpy().T, strict=True)
    own = {key[-1]: values for key, values in columns if key[:-1] == process}
    s_f = own["S_F 2" if reading.in_differences else "S_F"]
    return {"S": own["S"], "S_F": s_f, "KPSS": _pooled(own, design["T"], design["N"], reading)}


def score_reading(study: Study, name: str, reading: Reading) -> pd.DataFrame:
    """Tables 2 to 4 under one reading. Only the stated design has the panels that are lost."""
    panels = {f"2{p}": partial(_size_cells, r=r) for p, r in zip("abc", (0, 2, 7), strict=True)}
    for number, (p, r) in itertools.product("34", (("a", 0), ("b", 2))):
        panels[number + p] = partial(_power_cells, r=r, adjusted=number == "4")
    tables = []
    for panel, cells in panels.items():
        table = f"harris_leybourne_mccabe_table{panel}"
        if panel not in _LOST:
            tables.append(compare(table, name, pd.DataFrame(cells(study, reading))))
        elif name == "printed":
            replicated = pd.DataFrame(cells(study, reading))
            tables.append(replicated.assign(table=table, reading=name, verdict=""))
    return pd.concat(tables, ignore_index=True)


def _size_cells(study: Study, reading: Reading, r: int) -> list[dict[str, Any]]:
    cells = []
    for (design, draws), process in itertools.product(study, _size_processes(r)):
        held = HELD_FOR if r or process.rho == "U" else None
        labels = {"r": r, "alpha": process.alpha if r else np.nan, "rho": process.rho}
        for test, values in _draws(design, draws, process, reading).items():
            noise = rejection_noise(values, CRITICAL, "right", held)
            cells.append(cell(design | labels | {"test": test}, noise, REPLICATIONS))
    return cells


def _power_cells(study: Study, reading: Reading, r: int, adjusted: bool) -> list[dict[str, Any]]:
    cells, held = [], HELD_FOR if r else None
    for design, draws in study:
        null = _draws(design, draws, Process(r), reading)
        for s, process in _power_processes(r, design["N"], reading.fewer).items():
            for test, values in _draws(design, draws, process, reading).items():
                if adjusted:
                    noise = power_noise(null[test], values, "right", paired=True, held_for=held)
                else:
                    noise = rejection_noise(values, CRITICAL, "right", held)
                labels = {"r": r, "alpha": process.alpha, "s": s, "test": test}
                cells.append(cell(design | labels, noise, REPLICATIONS))
    return cells


def replicate_all(page: "Page") -> tuple[Study, pd.DataFrame, dict[tuple[int, str], pd.DataFrame]]:
    """Run Tables 1 to 4: the draws, every cell in both readings, and Table 1's candidates."""
    candidates, name = constants_candidates(page), "Harris-Leybourne-McCabe tables"
    study = page.simulate(name, tables_experiment, DESIGNS, REPLICATIONS, HELD_FOR)
    cells = [candidates[key] for key in CONSTANTS_READINGS.values()]
    cells += [score_reading(study, *item) for item in READINGS.items()]
    return study, pd.concat(cells, ignore_index=True), candidates


def bias_experiment(rng: np.random.Generator, size: int, T: int, N: int, rho: float) -> Draws:
    """S with and without its correction, on independent AR(1) series."""
    basis, tuning = trend_basis(T, "c"), stationarity.Tuning.for_length(T)
    y = autoregress(normals(rng, size, T, N), rho)
    return {
        name: stationarity.s_statistic(y, basis, tuning, corrected=name == "corrected")
        for name in ("corrected", "uncorrected")
    }


def consistency_experiment(rng: np.random.Generator, size: int, T: int) -> Draws:
    """Section 3.2: the KPSS statistics of one white noise and of one random walk."""
    basis, noise = trend_basis(T, "c"), normals(rng, 1, T, size)[0]
    series = {"noise": noise, "walk": autoregress(noise, 1.0)}
    return {k: stationarity.unit_kpss(y, basis, long_bandwidth(T), "qs") for k, y in series.items()}
