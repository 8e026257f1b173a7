"""The simulations behind the robust tests: why each part is there, and where they hold."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import default_rng

from .._methods.analysis.run import lead_and_verdict
from .._methods.analysis.verdict import POSITIVE, QUICK
from .._numerics.arrays import Array, difference, to_lanes
from .._numerics.power import power
from .._numerics.recursions import levels_from_zero, vector_autoregress
from .._numerics.regression import detrend, levels_residuals
from .._numerics.robust import RobustSample, default_rule
from .._numerics.sieve_bootstrap import fit_sieve
from . import ordinary
from ._batches import Draws
from ._sequential import (
    HastyJudge,
    in_pieces,
    named_units,
    panel_signs,
    rejections,
    robust_pvalue,
    robust_rejections,
)
from .ordinary import Design

__all__ = [
    "PAIRED",
    "PAIRS",
    "discovery_experiment",
    "lead_and_verdict",
    "pair_experiment",
    "quoted_power_experiment",
    "random_experiment",
    "rejection_experiment",
    "staircase_experiment",
    "verdict_experiment",
]

# A 5% test with 19 draws rejects when the sample beats them all. That costs power, but not size.
_FEWEST = 19
# The tests ignore scales and a walk's start exactly, and breaks have a study of their own.
_UNPAIRED = ("none", "variance drifts", "unequal scales", "distant start", "level shift")
PAIRED = [name for name in ordinary.FEATURES if name not in (*_UNPAIRED, "change in growth")]
PAIRS = [
    first if first == second else f"{first} + {second}"
    for first, second in itertools.combinations_with_replacement(PAIRED, 2)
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


def verdict_experiment(
    rng: np.random.Generator, size: int, null: str, root: float = 1, trend: str = "c", **design: Any
) -> Draws:
    """Whether the robust test rejects, and which finding, if any, `analyse` makes of that."""
    y, x, _ = _samples(rng, size, Design(**design), root)[null]
    rejects, kinds = np.empty(size, dtype=bool), np.empty(size, dtype=object)
    for r in range(size):
        sample = RobustSample(y[r], [regressor[r] for regressor in x], trend)
        pvalue = robust_pvalue(rng, sample, 99, 0.05)
        judge = HastyJudge(0.05, 99, int(rng.integers(2**32)))
        with np.errstate(divide="ignore", invalid="ignore"):
            rejects[r], kinds[r] = pvalue <= 0.05, judge.finding(sample, pvalue).kind
    return {"rejects": rejects} | {kind: kinds == kind for kind in POSITIVE}


def quoted_power_experiment(rng: np.random.Generator, size: int, null: str, **design: Any) -> Draws:
    """The power that `analyse` would estimate for each of some panels with unit roots."""
    y, x, trend = _samples(rng, size, Design(**design), 1)[null]
    samples = [RobustSample(y[r], [regressor[r] for regressor in x], trend) for r in range(size)]
    return {"quoted": np.array([power(rng, sample, QUICK, 0.05) for sample in samples])}


class _Bootstrap(NamedTuple):
    """`draw` gives one panel's random numbers, and `apply` the new changes of several panels.

    Changes are (panels, periods, N); with the random numbers, an axis of draws comes second.
    """

    draw: Callable[[np.random.Generator, int, int], Array]
    apply: Callable[[Array, Array], Array]


def _own_periods(rng: np.random.Generator, periods: int, N: int) -> Array:
    return rng.integers(periods, size=(_FEWEST, periods, N))


def _shared_periods(rng: np.random.Generator, periods: int, N: int) -> Array:
    return _own_periods(rng, periods, 1)


def _signs(rng: np.random.Generator, periods: int, N: int) -> Array:
    return rng.choice([-1.0, 1.0], (_FEWEST, periods, 1))


def _shuffle(changes: Array, periods: Array) -> Array:
    size, _, N = changes.shape
    series = np.arange(size * N).reshape(size, 1, 1, N)
    return to_lanes(detrend(changes, "c")).take(periods * series.size + series)


def _flip(changes: Array, signs: Array) -> Array:
    return changes[:, None] * signs


def _sieve_and_flip(changes: Array, signs: Array) -> Array:
    (size, periods, N), lanes = changes.shape, to_lanes(changes)
    lags = default_rule(periods + 1).lags
    sieve = fit_sieve([lanes], np.full(size * N, lags))
    innovations = np.vstack([lanes[:lags], sieve.residuals[0]])
    shocks = innovations * signs[..., 0].transpose(1, 2, 0).repeat(N, axis=-1)
    (drawn,) = vector_autoregress(shocks[None], sieve.coefficients)
    return drawn.reshape(-1, periods, size, N).transpose(2, 0, 1, 3)


_STEPS = {
    "shuffle each unit's changes": _Bootstrap(_own_periods, _shuffle),
    "shuffle whole periods": _Bootstrap(_shared_periods, _shuffle),
    "flip signs": _Bootstrap(_signs, _flip),
    "autoregression, then flip signs": _Bootstrap(_signs, _sieve_and_flip),
}


def staircase_experiment(rng: np.random.Generator, size: int, null: str, **fields: Any) -> Draws:
    """The two-way statistic's decisions under a true null, by ever more careful bootstraps."""
    design = Design(**fields)
    if null == "cointegration":
        y, x = ordinary.regression(rng, size, design)
    else:
        y, x = ordinary.series(rng, size, design), []

    sample = RobustSample(y, x, "c")
    changes = difference(sample.tested)
    numbers: dict[str, list[Array]] = {name: [] for name in _STEPS}
    for own in changes:
        for name, step in _STEPS.items():
            numbers[name].append(step.draw(rng, *own.shape))

    def means(name: str, panels: Array, stage: slice) -> Array:
        drawn = np.stack([numbers[name][r][stage] for r in panels])
        walks = levels_from_zero(_STEPS[name].apply(changes[panels], drawn))
        given = [regressor[panels, None] for regressor in x]
        tested = levels_residuals(walks, given, "c") if x else walks
        return sample.two_way(tested)[0].mean(axis=-1)[:, None]

    observed = sample.statistics[0].mean(axis=1, keepdims=True)
    out = {
        name: rejections(observed, in_pieces(partial(means, name), y[0].size), _FEWEST)[:, 0]
        for name in _STEPS
    }
    return out | {"the robust test": robust_rejections(sample, panel_signs(rng, y, _FEWEST))}
