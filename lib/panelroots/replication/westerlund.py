"""Westerlund: the generating process, and Tables 1 to 3."""

import itertools
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._methods.simulated import joined_draws
from .._numerics import durbin_hausman as dh
from .._numerics.arrays import Array, normals
from .._numerics.factors import FactorRule
from .._numerics.long_run_variance import short_bandwidth
from .._numerics.recursions import autoregress
from .._simulation.rates import Noise, power_noise, rejection_noise
from .._simulation.study import Study
from . import westerlund_program as program
from ._batches import Draws, in_batches, keyed
from .scorecard import cell, compare

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = ["FullReading", "durbin_hausman_draws", "generate", "replicate", "score"]

REPLICATIONS = 1000
DESIGNS = {"T": [100, 200], "N": [10, 20]}
CRITICAL = 1.6448536269514722
CASES, ROOTS, REGRESSOR_ROOTS, GIVEN_SLOPES = (1, 2, 3), (1, 0.98, 0.95), (0.9, 0.5), (1, 1.5, 3)
LOADINGS = {1: (0.0, 0.0), 2: (0.0, 1.0), 3: (1.0, 1.0)}  # mean and standard deviation
PANEL_TESTS = ("Zt_panel", "Zrho_panel", "Zv_panel")
TESTS = ("DH_g", "DH_p", "Zt_group", "Zrho_group", *PANEL_TESTS)


class FullReading(NamedTuple):
    """The choices that the paper states, leaves open, or seems not to have followed.

    `panel_statistics` is "unweighted" for Pedroni's formulae, or one of the steps to the inferred
    ones: "lacks T", "stacked" and "levels VAR". The last three fields are those of
    `westerlund_program.Conventions`.
    """

    discard: int = 50
    variances: str = "unit"  # of DH_p: "unit" or "pooled"
    panel_statistics: str = "unweighted"
    zero_row: bool = False
    forced_factor: bool = False
    skips_first_unit: bool = False

    @property
    def conventions(self) -> program.Conventions:
        """This reading's choices for the two Durbin-Hausman statistics."""
        pooled = self.variances == "pooled"
        return program.Conventions(self.zero_row, pooled, self.forced_factor, self.skips_first_unit)

    def variant(self, test: str) -> str:
        """Names what this test depends on, so that readings share the draws that they can."""
        if test.startswith("DH"):
            flags = (name for name in self._fields[-3:] if getattr(self, name))
            return ", ".join([self.variances, *flags])
        return self.panel_statistics if test in PANEL_TESTS else "unweighted"


READINGS = {
    "printed": FullReading(),
    "reconciled": FullReading(0, "pooled", "levels VAR", True, True, True),
}


class Shocks:
    """One set of random numbers, from which any of the paper's designs can be built."""

    def __init__(
        self,
        rng: np.random.Generator,
        size: int,
        N: int,
        T: int,
        most_discarded: int,
        factors: int = 1,
    ):
        rows = T + most_discarded
        self.T, self.v, self.w = T, normals(rng, size, rows, N), normals(rng, size, rows, N)
        self.factors = [normals(rng, size, T, 1) for _ in range(factors)]
        *self.loadings, self.intercepts = rng.standard_normal((factors + 1, size, 1, N))

    def panel(
        self,
        case: int | tuple[float, float],
        phi: float,
        delta: float,
        discard: int,
        factor_root: float = 0.0,
        serial: float = 0.0,
    ) -> tuple[Array, Array]:
        """(y, x) with the error's root `phi` and the regressor's `delta`, after `discard`.

        `case` is the paper's, or the loadings' mean and standard deviation. The error's shocks
        are an AR(1) with the coefficient `serial`.
        """
        used = slice(-self.T - discard, None)
        x = autoregress(self.w[:, used], delta)[:, discard:]
        v = autoregress(self.v[:, used], serial) if serial else self.v[:, used]
        y = autoregress(v, phi)[:, discard:] + x
        y += self.intercepts
        mean, sd = case if isinstance(case, tuple) else LOADINGS[case]
        if mean or sd:
            for shocks, loadings in zip(self.factors, self.loadings, strict=True):
                y += autoregress(shocks, factor_root) * (mean + sd * loadings)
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
    """Standardised DH_g and DH_p for panels of shape (..., T, N), with the paper's settings.

    Up to five factors are removed, and the slope is estimated unless given. DH_p takes its
    variances from the pooled autoregression or, without `pooled`, from each unit's own.
    """
    return durbin_hausman_fit(y, [x], slope, pooled=pooled).statistics


def durbin_hausman_fit(
    y: Array,
    x: list[Array],
    slope: float | None = None,
    *,
    pooled: bool = True,
    most: int = program.MOST_FACTORS,
) -> dh.DurbinHausman:
    """The whole fit, for any regressors and up to `most` factors."""
    changes = dh.differenced_residuals(y, x, None if slope is None else [slope])
    rule, bandwidth = FactorRule(most), short_bandwidth(y.shape[-2])
    return dh.durbin_hausman_statistics(changes, rule, bandwidth, pooled_residuals=pooled)


def gaussian_reference(
    rng: np.random.Generator, draws: int, T: int, N: int, factors: int
) -> dict[str, Array]:
    """DH_g and DH_p on Gaussian panels without cointegration, whose number of factors is known."""
    rule, bandwidth = FactorRule(factors, select=False), short_bandwidth(T)
    batches = dh.null_changes(rng, draws, (T, N), factors, 1)
    return joined_draws(
        dh.durbin_hausman_statistics(batch, rule, bandwidth).statistics for batch in batches
    )


def tables_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, readings: Iterable[FullReading]
) -> Draws:
    """Every cell of the three tables for one (T, N), under each reading, from one set of shocks."""
    roots = [(phi, 1) for phi in ROOTS] + [(1, delta) for delta in REGRESSOR_ROOTS]
    by_start: dict[int, list[FullReading]] = {}
    for reading in readings:
        by_start.setdefault(reading.discard, []).append(reading)

    def evaluate(batch: int) -> Draws:
        shocks = Shocks(rng, batch, N, T, 50)
        out: Draws = {}
        for (discard, alike), case, (phi, delta) in itertools.product(
            by_start.items(), CASES, roots
        ):
            y, x = shocks.panel(case, phi, delta, discard)
            key = (discard, case, phi, delta)
            variants = {reading.variant("DH_g"): reading.conventions for reading in alike}
            for b in (0, *GIVEN_SLOPES) if case == delta == 1 else (0,):
                statistics = program.durbin_hausman_by_convention(y, x, slope=b or None)
                for variant, conventions in variants.items():
                    out |= keyed((*key, b, variant), statistics(conventions))
            rivals = program.pedroni_by_variant(y, x)
            for variant in dict.fromkeys(["unweighted", *(r.panel_statistics for r in alike)]):
                out |= keyed((*key, 0, variant), rivals(variant))
        return out

    return in_batches(evaluate, size, T * N)


def rate_noise(null: ArrayLike, alternative: ArrayLike | None = None) -> Noise:
    """Size, or size-adjusted power against an `alternative` made from the same shocks."""
    if alternative is None:
        return rejection_noise(null, CRITICAL, "right")
    return power_noise(null, alternative, "right", paired=True)


def score(study: Study, name: str, reading: FullReading) -> pd.DataFrame:
    """Tables 1 to 3 under one of the study's readings, beside the published cells."""

    def one_cell(
        design: dict, draws: pd.DataFrame, phi: float, delta: float, case: int, b: float, test: str
    ) -> dict:
        variant = reading.variant(test)
        null, own = (
            draws[reading.discard, case, root, delta, b, variant, test] for root in (1, phi)
        )
        noise = rate_noise(null, None if phi == 1 else own)
        labels = {"phi": phi, "delta": delta, "case": case, "b": b, "test": test}
        from_program = test.startswith("DH") and reading.conventions != program.PAPER
        labels["evidence"] = "program" if from_program else "inferred"
        return cell(design | labels, noise, REPLICATIONS)

    layouts = {
        1: (ROOTS, [1], CASES, [0], TESTS),
        2: ([1], REGRESSOR_ROOTS, CASES, [0], TESTS),
        3: (ROOTS, [1], [1], GIVEN_SLOPES, TESTS[:2]),
    }
    tables = []
    for number, layout in layouts.items():
        cells = [one_cell(*pair, *key) for key in itertools.product(*layout) for pair in study]
        tables.append(compare(f"westerlund_table{number}", name, pd.DataFrame(cells)))
    return pd.concat(tables, ignore_index=True)


def replicate(page: "Page", others: Iterable[FullReading] = ()) -> tuple[Study, pd.DataFrame]:
    """Run Tables 1 to 3: the draws, and every cell beside the published one.

    The draws also serve to `score` the `others`, on the same random numbers.
    """
    experiment = partial(tables_experiment, readings=(*READINGS.values(), *others))
    study = page.simulate("Westerlund tables", experiment, DESIGNS, REPLICATIONS)
    return study, pd.concat([score(study, *item) for item in READINGS.items()], ignore_index=True)
