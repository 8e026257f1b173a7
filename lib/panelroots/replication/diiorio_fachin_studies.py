"""Di Iorio and Fachin beyond the tables: other readings, partial cointegration, and breaks."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from .._numerics import stationary_bootstrap as bootstrap
from .._numerics.dickey_fuller import LagRule
from .._simulation.rates import rejection_noise
from .._simulation.study import Study
from ._batches import Draws
from .diiorio_fachin import COINTEGRATED, LEVELS, REPLICATIONS, SUMMARIES, generate, pvalues
from .scorecard import cell, compare

__all__ = [
    "EXPLANATIONS",
    "READINGS",
    "break_experiment",
    "explanation_experiment",
    "partial_experiment",
    "reading_experiment",
    "resampled_rows",
    "score_power",
]

# The shocks that each reading resamples.
READINGS = {"as printed": "uncentred", "centred innovations": "centred"}
_DRAWS = 200
# Unrelated changes, each tuned until it gives the published power: T's multiple, and the process.
EXPLANATIONS: dict[str, tuple[float, dict[str, Any]]] = {
    "stated design": (1, {}),
    "a distant first error": (1, {"first_variance": 70}),
    "roots from 0.3 to 0.8": (1, {"roots": (0.3, 0.8)}),
    "a sample of 1.5 T": (1.5, {}),
}


def resampled_rows(rng: np.random.Generator, T: int, block_length: float) -> np.ndarray:
    """The rows of one stationary-bootstrap draw."""
    return bootstrap.stationary_indices(rng, T, 1, block_length)[:, 0].astype(int)


def _by_summary(shares: Draws) -> Draws:
    return dict(zip(SUMMARIES, shares.values(), strict=True))


def reading_experiment(
    rng: np.random.Generator, size: int, reading: str, measure: str, T: int, N: int
) -> Draws:
    """p-values of the median and mean tests under one of READINGS."""
    y, x = generate(rng, size, N, T, (1, 1) if measure == "size" else COINTEGRATED)
    length = bootstrap.block_length_rule(T)
    return _by_summary(pvalues(rng, y, x, _DRAWS, length, shocks=READINGS[reading]))


def explanation_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, explanation: str, draws: int
) -> Draws:
    """p-values under cointegration, with one of EXPLANATIONS, cut off at 10%."""
    multiple, process = EXPLANATIONS[explanation]
    length, process = round(multiple * T), {"roots": COINTEGRATED} | process
    y, x = generate(rng, size, N, length, **process)
    blocks = bootstrap.block_length_rule(length)
    return _by_summary(pvalues(rng, y, x, draws, blocks, ceiling=max(LEVELS)))


def score_power(study: Study, name: str, *, relabelled: bool) -> pd.DataFrame:
    """Table 2 from those p-values. If `relabelled`, its rows for the mean are at 1% and 5%."""
    cells = []
    for (design, draws), summary, alpha in itertools.product(study, SUMMARIES, (0.05, 0.1)):
        level = {0.05: 0.01, 0.1: 0.05}[alpha] if relabelled and summary == "mean" else alpha
        labels = {"measure": "power", "summary": summary, "alpha": alpha}
        noise = rejection_noise(draws[summary], level, "left")
        cells.append(cell(design | labels, noise, REPLICATIONS))
    return compare("diiorio_fachin_table2", name, pd.DataFrame(cells))


def partial_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, cointegrated: int, root: float
) -> Draws:
    """p-values when only some units are cointegrated, each with this root."""
    y, x = generate(rng, size, N, T, (root, root), cointegrated)
    length = bootstrap.block_length_rule(T)
    return _by_summary(pvalues(rng, y, x, _DRAWS, length, shocks="centred"))


def break_experiment(
    rng: np.random.Generator, size: int, T: int, N: int, cointegrated: bool, shift: float
) -> Draws:
    """p-values that ignore, know or search for a mid-sample shift in intercept and slope.

    The search is run with and without its repetition inside the bootstrap.
    """
    ys, xs = generate(rng, size, N, T, COINTEGRATED if cointegrated else (1, 1))
    after = 1.0 * (np.arange(T)[:, None] >= T // 2)
    ys = ys + shift * after * (1 + xs)
    choices: dict[str, list[list[np.ndarray]]] = {
        "ignored": [[]],
        "known date": [[after]],
        "unknown date": [[regime] for regime in bootstrap.candidate_regimes(T, 2, 0.15)],
    }
    rule, draws = LagRule(0), 99
    out: Draws = {}
    for test, regimes in choices.items():
        stacked = [bootstrap.regression_bases([xs], "c", regime) for regime in regimes]
        # Each unit is fitted by itself, so the replications can pass for one wide panel.
        by_unit = [bases.reshape(size * N, -1, T) for bases in stacked]
        wide = bootstrap.sample_fit(np.hstack(list(ys)), by_unit, rule)
        fits = zip(*(np.split(part, size, axis=-1) for part in wide), strict=True)
        for r, (t_ratios, residuals, which) in enumerate(fits):
            candidates = [bases[r] for bases in stacked]
            shocks = bootstrap.innovations(residuals, centre=True)
            indices = bootstrap.stationary_indices(
                rng, T - 1, draws, bootstrap.block_length_rule(T)
            )
            searches = {test: candidates}
            if len(candidates) > 1:
                searches["search not repeated"] = [
                    np.stack([candidates[k][i] for i, k in enumerate(which)])
                ]
            sample = bootstrap.summarise(t_ratios)
            for name, among in searches.items():
                null = bootstrap.summarise(bootstrap.bootstrap_search(shocks, among, indices, rule))
                for summary in SUMMARIES:
                    share = (1 + (null[summary] <= sample[summary]).sum()) / (draws + 1)
                    out.setdefault((name, summary), np.empty(size))[r] = share
    return out
