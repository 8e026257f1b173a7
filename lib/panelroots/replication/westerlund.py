"""Westerlund: the generating process, Tables 1 to 3, and the experiments around them."""

import itertools

import numpy as np

from .._numerics import durbin_hausman as dh
from .._numerics import pedroni
from .._numerics.arrays import Array, normals
from .._numerics.factors import FactorRule
from .._numerics.long_run_variance import short_bandwidth
from .._numerics.recursions import autoregress
from .._panels.shipped import pedroni_moments
from ._batches import Draws, in_batches, keyed

__all__ = [
    "DESIGNS",
    "exact_moments",
    "generate",
    "moments_experiment",
    "score",
    "tables_experiment",
]

PAPER_REPLICATIONS = 1000
DESIGNS = {"T": [100, 200], "N": [10, 20]}
CRITICAL = 1.6448536269514722
CASES, ROOTS, REGRESSOR_ROOTS, GIVEN_SLOPES = (1, 2, 3), (1, 0.98, 0.95), (0.9, 0.5), (1, 1.5, 3)
PANEL_TESTS = ("Zt_panel", "Zrho_panel", "Zv_panel")
TESTS = ("DH_g", "DH_p", "Zt_group", "Zrho_group", *PANEL_TESTS)
# Observations discarded, and whether DH_p's variances are pooled.
READINGS = {"printed": (50, False), "reconciled": (0, True)}
_RULE = FactorRule(5)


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
    """Every cell of the three tables for one (T, N), in both readings."""
    roots = [(phi, 1) for phi in ROOTS] + [(1, delta) for delta in REGRESSOR_ROOTS]

    def evaluate(batch: int) -> Draws:
        shocks, out = Shocks(rng, batch, N, T, 50), {}
        for reading, (discard, pooled) in READINGS.items():
            for case, (phi, delta) in itertools.product(CASES, roots):
                y, x = shocks.panel(case, phi, delta, discard)
                key = (reading, case, phi, delta)
                out |= keyed((*key, 0), durbin_hausman_draws(y, x, pooled=pooled))
                sums = unit_sums(y, x)
                out |= keyed((*key, 0), pedroni_draws(sums))
                out |= keyed((*key, -1), pedroni_draws(pedroni.unweighted(sums)))
                for b in GIVEN_SLOPES if delta == 1 else ():
                    out |= keyed((*key, b), durbin_hausman_draws(y, x, b, pooled=pooled))
        return out

    return in_batches(evaluate, size, T * N)
