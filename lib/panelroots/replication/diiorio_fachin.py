"""Di Iorio and Fachin: the generating process, Tables 1 to 4, and other readings of them."""

import itertools
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._numerics import stationary_bootstrap as bootstrap
from .._numerics.arrays import Array, difference, normals
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.recursions import autoregress
from .._numerics.ties import rounding
from .._simulation.rates import rejection_noise
from .._simulation.study import Study
from ._batches import Draws
from .scorecard import cell, compare
from .westerlund_program import PAPER, PROGRAM, Conventions, durbin_hausman, with_zero_row

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = [
    "FISHER_LAGS",
    "fisher_options",
    "generate",
    "pvalues",
    "replicate",
    "score",
    "score_durbin_hausman",
    "with_zero_row",
]

REPLICATIONS = DRAWS = 1000
UNITS = [5, 10, 20, 40]
DESIGNS = [{"T": T, "N": N} for T in (20, 40) for N in UNITS] + [{"T": 80, "N": 5}]
DURBIN_HAUSMAN_DESIGNS = {"T": [20, 40, 80], "N": UNITS}
SUMMARIES = ("median", "mean")
BLOCK_SHARES = (0.1, 0.15)
COINTEGRATED, LOADINGS, CYCLE_ROOT = (0.6, 0.8), (-1.0, 3.0), 0.4
LEVELS = (0.01, 0.05, 0.1)
# When to look whether a p-value has reached its ceiling, in multiples of the draws that takes.
_LOOKS = (2, 4.5)
FISHER_DRAWS = 1999
#: The application does not report its lags, so we try all of these. Each has its label.
FISHER_LAGS: dict[int | str, str] = {k: f"{k} lag{'s' * (k != 1)}" for k in range(9)}
FISHER_LAGS |= {rule: f"lags chosen by {rule.upper()}" for rule in ("bic", "aic")}
FISHER_LAGS["t-stat"] = "lags chosen by t-tests"
_FOURTH_PROCESSES: dict[str, dict[str, Any]] = {
    "plain": {"second_factor": False},
    "started": {"second_factor": False, "discard": 50},
    "both": {},
    "far": {"second_factor": False, "first_variance": 200},
    "longer": {"second_factor": False, "discard": 100},
    "both, started": {"discard": 50},
}
# Table 4's two readings, and those that tell causes apart: a process, and how it is tested.
_FOURTH_READINGS: dict[str, tuple[str, Conventions, dict[str, Any]]] = {
    "printed": ("plain", PAPER, {}),
    "true slope given": ("plain", PAPER, {"slope": 1}),
    "both factors in x": ("both", PAPER, {}),
    "zero row, no start-up": ("plain", PROGRAM, {}),
    "reconciled": ("started", PROGRAM, {}),
    "program, true slope given": ("started", PROGRAM, {"slope": 1}),
    "program, both factors in x": ("both, started", PROGRAM, {}),
    "program, distant start": ("far", PROGRAM, {}),
    "program, 100 start-up periods": ("longer", PROGRAM, {}),
}


def generate(
    rng: np.random.Generator,
    size: int,
    N: int,
    T: int,
    roots: tuple[float, float] = (1.0, 1.0),
    cointegrated: int | None = None,
    discard: int = 0,
    second_factor: bool = True,
    trend_root: float = 1.0,
    first_variance: float = 0.0,
    loadings: tuple[float, float] = LOADINGS,
    cycle_root: float = CYCLE_ROOT,
) -> tuple[Array, Array]:
    """`size` panels of (y, x) from equations (2) to (6), each with its own parameters.

    The errors' roots are uniform on `roots`, or 1 in all but the first `cointegrated` units.
    `first_variance` is that of the error before the sample, as a multiple of its shocks'.
    The two factors have the roots `trend_root` and `cycle_root`, and are loaded uniformly on
    `loadings`.
    """
    rows = T + discard

    def uniform(low: float, high: float, count: int = N) -> Array:
        return rng.uniform(low, high, (size, 1, count))

    def moving_average(count: int) -> Array:
        shocks = normals(rng, size, rows + 1, count)
        return shocks[:, 1:] + uniform(0.5, 0.7, count) * shocks[:, :-1]

    factors = autoregress(moving_average(2), np.array([trend_root, cycle_root]))
    x = np.sqrt(uniform(1, 1.4)) * moving_average(N)
    trend, cycle = factors[..., :1], factors[..., 1:]
    x += uniform(*loadings) * trend + second_factor * uniform(*loadings) * cycle
    rho = uniform(*roots)[:, 0]
    rho[:, N if cointegrated is None else cointegrated :] = 1
    scale, shocks = np.sqrt(uniform(0.5, 1.5)), normals(rng, size, rows, N)
    shocks[:, 0] *= np.sqrt(1 + rho**2 * first_variance)
    errors = autoregress(scale * shocks, rho)
    return (1 + x + errors)[:, discard:], x[:, discard:]


def pvalues(
    rng: np.random.Generator,
    y: Array,
    x: Array | list[Array],
    draws: int,
    block_length: float,
    *,
    lags: int = 0,
    shocks: str = "uncentred",
    abreast: int | None = None,
    ceiling: float = 1.0,
) -> Draws:
    """The paper's p-value, the share of draws below the sample, by ("t_ratio", summary).

    If each replication has several panels `abreast`, they share its draws and get a column each.
    A p-value above `ceiling` is given as `ceiling`, which spares the draws that would refine it.
    """

    def summarise(by_unit: Array) -> Array:
        panels = by_unit.reshape(len(by_unit), abreast, -1) if abreast else by_unit
        return np.stack(list(bootstrap.summarise(panels, SUMMARIES).values()), axis=1)

    rule, bases = LagRule(lags), bootstrap.regression_bases(x if isinstance(x, list) else [x], "c")
    residuals = bootstrap.fitted_residuals(y, bases)
    sample = summarise(dickey_fuller(residuals, "n", rule).t_ratio)
    if shocks == "differences":
        innovations = difference(residuals)
    else:
        innovations = bootstrap.innovations(residuals, centre=shocks == "centred")
    below, counts = sample - rounding(sample), np.zeros(sample.shape, dtype=int)
    looks = sorted({0, draws, *(min(round(k * ceiling * draws), draws) for k in _LOOKS)})
    for r in range(len(y)):
        indices = bootstrap.stationary_indices(rng, y.shape[-2] - 1, draws, block_length)
        for start, stop in itertools.pairwise(looks):
            some = indices[:, start:stop]
            (null,) = bootstrap.bootstrap_statistics(innovations[r], bases[r], some, rule)
            counts[r] += (summarise(null) < below[r]).sum(axis=0)
            if counts[r].min() >= ceiling * draws:
                break
    shares = np.minimum(counts / draws, ceiling)
    return {("t_ratio", summary): shares[:, k] for k, summary in enumerate(SUMMARIES)}


def tables_experiment(rng: np.random.Generator, size: int, T: int, N: int, draws: int) -> Draws:
    """Size and power for one (T, N), with both block lengths: p-values, cut off at 10%."""
    out: Draws = {}
    lengths = {share: bootstrap.block_length_rule(T, share) for share in BLOCK_SHARES}
    for measure, roots in (("size", (1.0, 1.0)), ("power", COINTEGRATED)):
        y, x = generate(rng, size, N, T, roots)
        by_length = {
            length: pvalues(rng, y, x, draws, length, ceiling=max(LEVELS))
            for length in sorted(set(lengths.values()))
        }
        for share, length in lengths.items():
            out |= {(measure, share, *key): p for key, p in by_length[length].items()}
    return out


def score(study: Study, block_share: float = 0.1) -> pd.DataFrame:
    """Tables 1 to 3 beside the published cells."""
    cells = []
    for (design, draws), measure, summary in itertools.product(study, ("size", "power"), SUMMARIES):
        for alpha in LEVELS if design["T"] == 80 else LEVELS[1:]:
            noise = rejection_noise(draws[measure, block_share, "t_ratio", summary], alpha, "left")
            row = {"measure": measure, "summary": summary, "alpha": alpha}
            cells.append(cell(design | row, noise, REPLICATIONS))
    frame = pd.DataFrame(cells)
    numbers = np.where(frame["T"] == 80, 3, np.where(frame["measure"] == "size", 1, 2))
    tables = [compare(f"diiorio_fachin_table{n}", "printed", t) for n, t in frame.groupby(numbers)]
    return pd.concat(tables, ignore_index=True)


def durbin_hausman_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, only: str | None = None, **changes: Any
) -> Draws:
    """DH_g under the null, in each of Table 4's readings or in `only` one.

    Up to five factors are removed at every N, as Westerlund sets it. At N = 5 that leaves only
    rounding error. `changes` are options of `generate`, and override those of the readings.
    """
    readings = _FOURTH_READINGS if only is None else {only: _FOURTH_READINGS[only]}
    needed, out = {process for process, _, _ in readings.values()}, {}
    panels = {
        name: generate(rng, size, N, T, **process | changes)
        for name, process in _FOURTH_PROCESSES.items()
        if name in needed
    }
    for name, (process, conventions, options) in readings.items():
        with np.errstate(all="ignore"):  # rounding error can be exactly zero: no rejection
            out[name] = np.nan_to_num(
                durbin_hausman(*panels[process], conventions, **options)["DH_g"]
            )
    return out


def score_durbin_hausman(study: Study, reading: str) -> pd.DataFrame:
    """Table 4 beside the published cells, under one reading of `durbin_hausman_experiment`."""
    cells = [
        cell(
            design | {"alpha": alpha},
            rejection_noise(draws[reading], -ndtri(alpha), "right"),
            REPLICATIONS,
        )
        for (design, draws), alpha in itertools.product(study, (0.05, 0.1))
    ]
    return compare("diiorio_fachin_table4", reading, pd.DataFrame(cells).assign(evidence="program"))


def fisher_options(page: "Page", draws: int = FISHER_DRAWS) -> dict[str, Any]:
    """What makes :func:`panelroots.bootstrap_cointegration` the test of the paper's section 5."""
    return {"bootstrap": "paper", "centre": False, **page.bootstrap(draws)}


def replicate(page: "Page") -> tuple[tuple[Study, Study], pd.DataFrame]:
    """Run Tables 1 to 4: the draws of 1 to 3 and of 4, and every cell beside the published one."""
    experiment = partial(tables_experiment, draws=page.bootstrap(DRAWS)["draws"])
    tables = page.simulate("Di Iorio-Fachin tables", experiment, DESIGNS, REPLICATIONS, 25)
    fourth = page.simulate(
        "Di Iorio-Fachin Table 4", durbin_hausman_experiment, DURBIN_HAUSMAN_DESIGNS, REPLICATIONS
    )
    cells = [
        score(tables),
        *(score_durbin_hausman(fourth, name) for name in ("printed", "reconciled")),
    ]
    return (tables, fourth), pd.concat(cells, ignore_index=True)
