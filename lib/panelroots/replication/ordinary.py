"""Panels with the features of ordinary data, alone or together, for judging tests."""

from typing import NamedTuple

import numpy as np

from .._numerics.arrays import Array, normals
from .._numerics.recursions import autoregress

__all__ = ["FEATURES", "Design", "design", "random_design", "regression", "series"]

_START_UP = 50


class Design(NamedTuple):
    """By default, independent Gaussian series. Standard deviations are relative to a shock's."""

    T: int = 100
    N: int = 20
    factors: int = 0  # in the shocks, with loadings drawn from N(1, 1)
    lagged_factor: float = 0.0  # the loading on a shock that arrives 0, 1 or 2 periods late
    variance: str = "constant"  # or "falls", "rises", "drifts"
    variance_ratio: float = 4.0  # of the largest standard deviation to the smallest
    break_share: float = 0.3  # of the sample that is turbulent
    autoregressive: float = 0.0
    moving_average: float = 0.0
    noise: float = 0.0  # on every variable, with a constant variance
    noise_root: float = 0.0
    drift: float = 0.0  # each unit's is from 0.5 to 1.5 times this
    freedom: float = 0.0  # of Student's t; 0 is normal
    scales: float = 1.0  # the ratio of the largest unit's to the smallest's
    unequal_spans: bool = False
    common_trend: bool = False  # one series for all units, plus each unit's own deviations
    deviation_root: float = 0.0
    regressors: int = 1
    clubs: int = 1  # groups of units, each with a common trend of its own
    jumps: float = 0.0  # the size of those that hit each series in 3% of the periods, for good
    outliers: float = 0.0  # the size of those in 2% of the values
    year: int = 0  # each value is the sum of this many, as a year-on-year rate is
    regressor_root: float = 1.0
    # These three are of the series or, in a regression, of its error. Their dates differ by unit.
    start: float = 0.0  # each unit begins 0.5 to 1.5 times this far above its mean
    shift: float = 0.0  # in the level, once, in the middle half of the sample
    bend: float = 0.0  # the fall in growth, likewise


FEATURES: dict[str, dict] = {
    "none": {},
    "common factors": {"factors": 2},
    "variance falls": {"variance": "falls"},
    "variance rises": {"variance": "rises"},
    "variance drifts": {"variance": "drifts"},
    "changes persist": {"autoregressive": 0.5},
    "changes reverse": {"moving_average": -0.5},
    "noise": {"noise": 1.5},
    "drift": {"drift": 0.7},
    "T = 25": {"T": 25},
    "fat tails": {"freedom": 3},
    "unequal scales": {"scales": 100},
    "unequal spans": {"unequal_spans": True},
    "common trend": {"common_trend": True},
    "distant start": {"start": 10},
    "level shift": {"shift": 6},
    "change in growth": {"bend": 0.7},
}


def design(features: str) -> Design:
    """The design with the `FEATURES` named, joined by " + "."""
    return Design(**{k: v for name in features.split(" + ") for k, v in FEATURES[name].items()})


def random_design(rng: np.random.Generator) -> Design:
    """Any size of panel, with three features of any strength."""
    choices: list[dict] = [
        {"factors": int(rng.integers(1, 4))},
        {"variance": str(rng.choice(["falls", "rises", "drifts"]))},
        {"autoregressive": rng.uniform(-0.7, 0.7)},
        {"moving_average": rng.uniform(-0.7, 0.7)},
        {"noise": rng.uniform(0.3, 3)},
        {"drift": rng.uniform(0.1, 1.5)},
        {"freedom": rng.uniform(2.5, 6)},
        {"unequal_spans": True},
    ]
    chosen = {k: v for i in rng.permutation(len(choices))[:3] for k, v in choices[i].items()}
    T, N = (round(low * (high / low) ** rng.random()) for low, high in ((25, 150), (4, 40)))
    shape: dict = {"variance_ratio": rng.uniform(2, 6), "break_share": rng.uniform(0.15, 0.7)}
    return Design(T, N, regressors=int(rng.integers(1, 4)), **shape, **chosen)


def _draws(rng: np.random.Generator, size: int, T: int, N: int, design: Design) -> Array:
    if not design.freedom:
        return normals(rng, size, T, N)
    return rng.standard_t(design.freedom, (size, T, N)) * np.sqrt(1 - 2 / design.freedom)


def _deviations(design: Design) -> Array:
    """The shocks' standard deviation in each period, the start-up included."""
    share = np.arange(-_START_UP, design.T).clip(0)[:, None] / design.T
    turbulence = {
        "falls": share < design.break_share,
        "rises": share >= 1 - design.break_share,
        "drifts": 1 - share,
    }
    return design.variance_ratio ** turbulence[design.variance]


def _shocks(rng: np.random.Generator, size: int, design: Design) -> Array:
    rows, N = design.T + _START_UP, design.N
    shocks = _draws(rng, size, rows, N, design)
    if design.factors:
        loadings = rng.normal(1, 1, (size, design.factors, N))
        shocks = shocks + _draws(rng, size, rows, design.factors, design) @ loadings
    if design.lagged_factor:
        common = _draws(rng, size, rows + 2, 1, design)[..., 0]
        shocks = (
            shocks + design.lagged_factor * common[:, np.arange(rows)[:, None] + np.arange(N) % 3]
        )
    if design.variance != "constant":
        shocks *= _deviations(design)
    if design.moving_average:
        shocks[:, 1:] += design.moving_average * shocks[:, :-1]
    return autoregress(shocks, design.autoregressive) if design.autoregressive else shocks


def _started(rng: np.random.Generator, size: int, design: Design, root: float | Array) -> Array:
    shocks = _shocks(rng, size, design)
    if design.common_trend:
        loadings = rng.uniform(0.5, 1.5, (size, 1, design.N))
        own = autoregress(
            _draws(rng, size, shocks.shape[1], design.N, design), design.deviation_root
        )
        return autoregress(shocks[..., np.arange(design.N) % design.clubs] * loadings, root) + own
    return autoregress(shocks, root)


def _signal(rng: np.random.Generator, size: int, design: Design, root: float | Array) -> Array:
    signal = _started(rng, size, design, root)[:, _START_UP:]
    if design.jumps:
        sizes = design.jumps * normals(rng, size, design.T, design.N)
        signal = signal + (sizes * (rng.random(sizes.shape) < 0.03)).cumsum(axis=1)
    return signal


def _events(rng: np.random.Generator, size: int, design: Design, root: float | Array) -> Array:
    """The fading start, the shift and the bend."""
    t, shape, path = np.arange(design.T)[:, None], (size, 1, design.N), np.zeros(1)
    if design.start:
        path = path + design.start * rng.uniform(0.5, 1.5, shape) * np.asarray(root) ** t
    if design.shift or design.bend:
        age = t + 1 - rng.integers(design.T // 4, 3 * design.T // 4, shape)
        path = path + design.shift * (age > 0) - design.bend * age.clip(0)
    return path


def _drift(rng: np.random.Generator, size: int, design: Design) -> Array:
    rates = design.drift * rng.uniform(0.5, 1.5, (size, 1, design.N))
    return rates * np.arange(design.T)[:, None] if design.drift else rates


def _measured(rng: np.random.Generator, signal: Array, design: Design) -> Array:
    if design.noise:
        errors = _draws(rng, len(signal), design.T + _START_UP, design.N, design)
        signal = signal + design.noise * autoregress(errors, design.noise_root)[:, _START_UP:]
    if design.outliers:
        signal = signal + design.outliers * rng.choice(
            [-1, 0, 1], signal.shape, p=[0.01, 0.98, 0.01]
        )
    if design.year:
        sums = signal.cumsum(axis=1)
        signal = sums[:, design.year :] - sums[:, : -design.year]
    return signal if design.scales == 1 else signal * np.geomspace(1, design.scales, design.N)


def _cut(rng: np.random.Generator, variables: list[Array], design: Design) -> list[Array]:
    """Units start in the first 40% of the sample, and end in the last 20%."""
    if not design.unequal_spans:
        return variables
    share, shape = np.arange(design.T)[:, None] / (design.T - 1), (len(variables[0]), 1, design.N)
    inside = (share >= rng.uniform(-0.1, 0.4, shape)) & (share <= rng.uniform(0.8, 1.1, shape))
    return [np.where(inside, variable, np.nan) for variable in variables]


def series(rng: np.random.Generator, size: int, design: Design, root: float | Array = 1) -> Array:
    """`size` panels (size, T, N) with this autoregressive root, which may differ by unit."""
    long = design._replace(T=design.T + design.year)
    y = _signal(rng, size, long, root) + _drift(rng, size, long) + _events(rng, size, long, root)
    return _cut(rng, [_measured(rng, y, long)], design)[0]


def regression(
    rng: np.random.Generator, size: int, design: Design, root: float | Array = 1
) -> tuple[Array, list[Array]]:
    """y, the sum of the regressors and an error with this root; and the regressors.

    The regressors have the error's features. An error with a unit root may drift.
    """
    long = design._replace(T=design.T + design.year)
    x = [
        _signal(rng, size, long, design.regressor_root) + _drift(rng, size, long)
        for _ in range(design.regressors)
    ]
    error = _signal(rng, size, long, root) + (np.asarray(root) == 1) * _drift(rng, size, long)
    error = error + _events(rng, size, long, root)
    y, *x = _cut(rng, [_measured(rng, v, long) for v in (sum(x) + error, *x)], design)
    return y, x
