"""Westerlund: the generating process, Tables 1 to 3, and the experiments around them."""

import itertools
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from .._numerics import durbin_hausman as dh
from .._numerics import pedroni
from .._numerics.arrays import Array, normals
from .._numerics.factors import FactorRule
from .._numerics.long_run_variance import short_bandwidth
from .._numerics.recursions import autoregress
from .._panels.shipped import pedroni_moments
from .._simulation.rates import power_noise, rejection_noise
from .._simulation.study import Study
from ._batches import Draws, in_batches, keyed
from .scorecard import cell, compare

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = ["Reading", "durbin_hausman_draws", "generate", "replicate", "score"]

REPLICATIONS = 1000
DESIGNS = {"T": [100, 200], "N": [10, 20]}
CRITICAL = 1.6448536269514722
CASES, ROOTS, REGRESSOR_ROOTS, GIVEN_SLOPES = (1, 2, 3), (1, 0.98, 0.95), (0.9, 0.5), (1, 1.5, 3)
PANEL_TESTS = ("Zt_panel", "Zrho_panel", "Zv_panel")
TESTS = ("DH_g", "DH_p", "Zt_group", "Zrho_group", *PANEL_TESTS)
_RULE = FactorRule(5)


class Reading(NamedTuple):
    """The choices that the paper states, leaves open, or seems not to have followed."""

    discard: int = 50
    variances: str = "unit"  # of DH_p: "unit" or "pooled"
    panel_statistics: str = "unweighted"  # or "weighted", or "uncorrected" (bandwidth 0)
    table3_case: int = 1


READINGS = {"printed": Reading(), "reconciled": Reading(discard=0, variances="pooled")}


class Shocks:
    """One set of random numbers, from which any of the paper's designs can be built."""

    def __init__(self, rng: np.random.Generator, size: int, N: int, T: int, most_discarded: int):
        rows = T + most_discarded
        self.T, self.v, self.w = T, normals(rng, size, rows, N), normals(rng, size, rows, N)
        self.factor = normals(rng, size, T, 1)
        self.loadings, self.intercepts = rng.standard_normal((2, size, 1, N))

    def panel(self, case: int, phi: float, delta: float, discard: int) -> tuple[Array, Array]:
        used = slice(-self.T - discard, None)
        x = autoregress(self.w[:, used], delta)[:, discard:]
        y = autoregress(self.v[:, used], phi)[:, discard:] + x
        y += self.intercepts
        if case > 1:
            y += self.factor * (self.loadings + (case == 3))
        return y, x


def generate(
    rng: np.random.Generator,
    size: int,
    N: int,
    T: int,
    phi: float = 1.0,
    case: int = 1,
    delta: float = 1.0,
    discard: int = 50,
) -> tuple[Array, Array]:
    """`size` panels of (y, x). The loadings are 0, N(0, 1) or N(1, 1) in Cases 1 to 3."""
    return Shocks(rng, size, N, T, discard).panel(case, phi, delta, discard)


def durbin_hausman_draws(
    y: Array, x: Array, slope: float | None = None, *, pooled: bool = True
) -> dict[str, Array]:
    changes = dh.differenced_residuals(y, [x], None if slope is None else [slope])
    bandwidth = short_bandwidth(y.shape[-2])
    return dh.durbin_hausman_statistics(
        changes, _RULE, bandwidth, pooled_residuals=pooled
    ).statistics


def pedroni_draws(sums: pedroni.UnitSums) -> dict[str, Array]:
    """The five semiparametric statistics, signed so that all reject on the right."""
    raw, N = pedroni.semiparametric_statistics(sums), sums.squares.shape[-1]
    values = pedroni.standardise(raw, N, pedroni_moments("c", 1))
    return {key: z if key == "Zv_panel" else -z for key, z in values.items()}


def unit_sums(y: Array, x: Array) -> pedroni.UnitSums:
    return pedroni.unit_sums(y, [x], "c", short_bandwidth(y.shape[-2]))


def tables_experiment(rng: np.random.Generator, size: int, T: int, N: int) -> Draws:
    """Every cell of the three tables for one (T, N), under every choice that a Reading offers."""
    roots = [(phi, 1) for phi in ROOTS] + [(1, delta) for delta in REGRESSOR_ROOTS]

    def evaluate(batch: int) -> Draws:
        shocks = Shocks(rng, batch, N, T, 50)
        out: Draws = {}
        for discard, case, (phi, delta) in itertools.product((50, 0), CASES, roots):
            y, x = shocks.panel(case, phi, delta, discard)
            key = (discard, case, phi, delta)
            # Alternatives are tried from the zero start only, where the other cells agree.
            for variances in ("unit",) if discard else ("unit", "pooled"):
                slopes = GIVEN_SLOPES if delta == 1 and (case == 1 or variances == "pooled") else ()
                for b in (None, *slopes):
                    draws = durbin_hausman_draws(y, x, b, pooled=variances == "pooled")
                    out |= keyed((*key, b or 0, variances), draws)
            sums = unit_sums(y, x)
            out |= keyed((*key, 0, "unweighted"), pedroni_draws(pedroni.unweighted(sums)))
            if not discard:
                bare = pedroni.unweighted(pedroni.unit_sums(y, [x], "c", 0))
                out |= keyed((*key, 0, "weighted"), pedroni_draws(sums))
                out |= keyed((*key, 0, "uncorrected"), pedroni_draws(bare))
        return out

    return in_batches(evaluate, size, T * N)


def score(study: Study, name: str, reading: Reading) -> pd.DataFrame:
    """Tables 1 to 3 under one reading, beside the published cells."""

    def one_cell(
        design: dict, draws: pd.DataFrame, phi: float, delta: float, case: int, b: float, test: str
    ) -> dict:
        variant = reading.panel_statistics if test in PANEL_TESTS else "unweighted"
        variant = reading.variances if test.startswith("DH") else variant
        null, own = (
            draws[reading.discard, case, root, delta, b, variant, test] for root in (1, phi)
        )
        noise = (
            rejection_noise(null, CRITICAL, "right")
            if phi == 1
            else power_noise(null, own, "right", paired=True)
        )
        labels = {"phi": phi, "delta": delta, "case": case, "b": b, "test": test}
        return cell(design | labels, noise, REPLICATIONS)

    layouts = {
        1: (ROOTS, [1], CASES, [0], TESTS),
        2: ([1], REGRESSOR_ROOTS, CASES, [0], TESTS),
        3: (ROOTS, [1], [reading.table3_case], GIVEN_SLOPES, TESTS[:2]),
    }
    tables = []
    for number, layout in layouts.items():
        cells = [one_cell(*pair, *key) for key in itertools.product(*layout) for pair in study]
        tables.append(compare(f"westerlund_table{number}", name, pd.DataFrame(cells)))
    return pd.concat(tables, ignore_index=True)


def replicate(page: "Page") -> tuple[Study, pd.DataFrame]:
    """Run Tables 1 to 3: the draws, and every cell beside the published one."""
    study = page.simulate("Westerlund tables", tables_experiment, DESIGNS, REPLICATIONS)
    return study, pd.concat([score(study, *item) for item in READINGS.items()], ignore_index=True)
