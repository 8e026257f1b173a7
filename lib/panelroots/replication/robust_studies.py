"""The simulations behind the robust tests: why each part is there, and where they hold."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import default_rng

from .._methods.robust import common_trend
from .._numerics.arrays import Array, difference
from .._numerics.recursions import levels_from_zero, vector_autoregress
from .._numerics.regression import detrend, levels_residuals
from .._numerics.robust import RobustSample, default_rule, two_way_statistics
from .._numerics.sieve_bootstrap import fit_sieve
from .._numerics.wild_bootstrap import random_signs
from . import ordinary
from ._batches import Draws
from ._sequential import in_pieces, named_units, panel_signs, rejections, robust_rejections
from .ordinary import Design

__all__ = [
    "PAIRS",
    "common_trend_experiment",
    "discovery_experiment",
    "pair_experiment",
    "random_experiment",
    "rejection_experiment",
    "staircase_experiment",
]

# A 5% test with 19 draws rejects when the sample beats them all. That costs power, but not size.
_FEWEST = 19
PAIRS = [
    first if first == second else f"{first} + {second}"
    for first, second in itertools.combinations_with_replacement(list(ordinary.FEATURES)[1:], 2)
    if first == second or not (first.startswith("variance") and second.startswith("variance"))
]


def _samples(
    rng: np.random.Generator, size: int, design: Design, root: float | Array
) -> dict[str, tuple[Array, list[Array], str]]:
    """For each null: y, the regressors and the test's trend."""
    return {
        "unit root": (ordinary.series(rng, size, design, root), [], "ct" if design.drift else "c"),
        "cointegration": (*ordinary.regression(rng, size, design, root), "c"),
    }


def rejection_experiment(
    rng: np.random.Generator, size: int, root: float = 1, draws: int = _FEWEST, **design: Any
) -> Draws:
    """Both tests' decisions at 5%, for the `ordinary.Design` with these fields."""
    samples = _samples(rng, size, Design(**design), root)
    return {
        null: robust_rejections(RobustSample(y, x, trend), panel_signs(rng, y, draws))
        for null, (y, x, trend) in samples.items()
    }


def pair_experiment(rng: np.random.Generator, size: int, features: str) -> Draws:
    """The same under the null, for one of `PAIRS`."""
    return rejection_experiment(rng, size, **ordinary.design(features)._asdict())


def random_experiment(rng: np.random.Generator, size: int, seed: int, number: int) -> Draws:
    """The same under the null, for the random design with this seed and number."""
    design = ordinary.random_design(default_rng([seed, number]))
    return rejection_experiment(rng, size, **design._asdict())


def discovery_experiment(
    rng: np.random.Generator, size: int, features: str, stationary: int
) -> Draws:
    """The share of the units named at 5% that is wrong, and of those sought that is found.

    The first `stationary` units have a root of 0.6.
    """
    design = ordinary.design(features)
    sought, out = np.arange(design.N) < stationary, {}
    for null, (y, x, trend) in _samples(rng, size, design, np.where(sought, 0.6, 1)).items():
        named = named_units(RobustSample(y, x, trend), panel_signs(rng, y, 399))
        out[null, "false"] = named[:, ~sought].sum(axis=1) / np.maximum(named.sum(axis=1), 1)
        out[null, "found"] = named[:, sought].sum(axis=1) / (stationary or np.nan)
    return out


def common_trend_experiment(
    rng: np.random.Generator, size: int, root: float = 1, **design: Any
) -> Draws:
    """Whether `robust_unit_root` rejects, whether it warns, and whether it rejects unwarned."""
    y = ordinary.series(rng, size, Design(**design), root)
    # As in a call with a seed, the warning's draws follow the test's.
    generators, sample = [default_rng(rng.integers(2**32)) for _ in y], RobustSample(y, [], "c")
    signs = np.stack([random_signs(own, y.shape[1] - 1, _FEWEST) for own in generators], axis=1)
    rejects, pairs = robust_rejections(sample, signs), zip(generators, sample.tested, strict=True)
    warns = np.array([bool(common_trend(own, tested, "c", False)) for own, tested in pairs])
    return {"rejects": rejects, "warns": warns, "rejects unwarned": rejects & ~warns}


def _shuffle_apart(rng: np.random.Generator, changes: Array) -> Array:
    rows = rng.integers(len(changes), size=(_FEWEST, *changes.shape))
    return detrend(changes, "c")[rows, np.arange(changes.shape[1])]


def _shuffle_together(rng: np.random.Generator, changes: Array) -> Array:
    return detrend(changes, "c")[rng.integers(len(changes), size=(_FEWEST, len(changes)))]


def _flip(rng: np.random.Generator, changes: Array) -> Array:
    return changes * rng.choice([-1.0, 1.0], (_FEWEST, len(changes), 1))


def _sieve_and_flip(rng: np.random.Generator, changes: Array) -> Array:
    lags = default_rule(len(changes) + 1).lags
    sieve = fit_sieve([changes], np.full(changes.shape[1], lags))
    innovations = np.vstack([changes[:lags], sieve.residuals[0]])
    return vector_autoregress(_flip(rng, innovations)[None], sieve.coefficients)[0]


_STEPS: dict[str, Callable[[np.random.Generator, Array], Array]] = {
    "shuffle each unit's changes": _shuffle_apart,
    "shuffle whole periods": _shuffle_together,
    "flip signs": _flip,
    "autoregression, then flip signs": _sieve_and_flip,
}


def staircase_experiment(rng: np.random.Generator, size: int, null: str, **fields: Any) -> Draws:
    """One statistic's decisions under a true null, by ever more careful bootstraps."""
    design = Design(**fields)
    if null == "cointegration":
        y, x = ordinary.regression(rng, size, design)
    else:
        y, x = ordinary.series(rng, size, design), []

    sample = RobustSample(y, x, "c")
    changes = difference(sample.tested)
    redrawn: dict[str, list[Array]] = {name: [] for name in _STEPS}
    signs = []
    for own in changes:
        for name, redraw in _STEPS.items():
            redrawn[name].append(redraw(rng, own))
        signs.append(random_signs(rng, design.T - 1, _FEWEST))

    def means(drawn: list[Array], panels: Array, stage: slice) -> Array:
        walks = levels_from_zero(np.stack([drawn[r][stage] for r in panels]))
        tested = levels_residuals(walks, [regressor[panels, None] for regressor in x], "c")
        units, _ = two_way_statistics(tested, "n" if x else "c", default_rule(design.T))
        return units.mean(axis=-1)[:, None]

    observed = sample.statistics.mean(axis=1, keepdims=True)
    out = {
        name: rejections(observed, in_pieces(partial(means, drawn), y[0].size), _FEWEST)[:, 0]
        for name, drawn in redrawn.items()
    }
    return out | {"the robust test": robust_rejections(sample, np.stack(signs, axis=1))}
