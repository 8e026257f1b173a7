"""Herwartz and Siedenburg: generating processes, limits, and Tables 1 to 3 and 5."""

import itertools
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._kernels.products import mix
from .._methods.pooled_unit_root import pooled_unit_root
from .._numerics.arrays import Array, normals
from .._numerics.pooled import levels_and_changes, pooled_statistics, pooled_t_ratios
from .._numerics.recursions import autoregress, autoregress_with_trend
from .._simulation.rates import power_noise, rejection_noise
from .._simulation.study import Study
from ._batches import Draws, in_batches, keyed
from .scorecard import cell, compare
from .tables import empirical, side_by_side

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = [
    "LAGS",
    "THIRD_TABLE",
    "beside_table5",
    "dickey_fuller_experiment",
    "dickey_fuller_limits",
    "generate",
    "half_break",
    "layout_table5",
    "limit_experiment",
    "limits",
    "limits_by_unit",
    "replicate",
    "score_table",
    "table5",
]

REPLICATIONS = 5000
DESIGNS = {"N": [10, 50], "T": [10, 50, 100, 250]}
TESTS = ("OLS", "Rob", "HS")
NAMES = {"OLS": "ordinary", "Rob": "panel-corrected", "HS": "White-type"}
TITLES = {"inflation": "inflation", "nominal": "nominal rate", "real": "real rate"}
LAGS = {"inflation": 12, "nominal": 5, "real": 8}  #: the prewhitening lags of Table 5
CRITICAL = -1.6448536269514722
# The break's date as a share of T, and the standard deviation after it.
VARIANCES = {"constant": (1.0, 1.0), "early_negative": (0.2, 1 / 3), "late_positive": (0.8, 3.0)}
DEPENDENCE = {"independent": 0.0, "sar": 0.8}  # the weight on the neighbours' shocks
_PRESAMPLE = 50
# By process: the test's trend and lags, and the power of N in the local alternative.
_PROCESSES = {1: ("c", 0, 0.5), 2: ("ct", 0, 0.25), 3: ("c", 1, 0.5)}
# By process and reading: how many of the discarded periods the test is given back.
READINGS = {1: {"printed": 0}, 2: {"printed": 0}, 3: {"printed": 0, "reconciled": 1}}
# Table 3's readings: that number, and whether the errors are serially correlated.
THIRD_TABLE = {
    "printed": (0, True),
    "one more period": (1, True),
    "no serial correlation": (0, False),
    "reconciled": (READINGS[3]["reconciled"], False),
}


@lru_cache(maxsize=4)
def spatial_filter(N: int, weight: float = DEPENDENCE["sar"]) -> Array:
    """(I - weight W)^-1, for units on a circle that each have two neighbours."""
    neighbours = (np.roll(np.eye(N), 1, axis=0) + np.roll(np.eye(N), -1, axis=0)) / 2
    return np.linalg.inv(np.eye(N) - weight * neighbours)


def _deviations(T: int, share: float, after: float, presample: int = _PRESAMPLE) -> Array:
    last = int(share * T + 1e-9)  # 0.29 * 100 is just short of 29
    return np.where(np.arange(-presample, T + 1) <= last, 1.0, after)[:, None]


def _levels(errors: Array, rho: float, mu: Array, beta: Array | None) -> Array:
    """Periods -50 to T of process 1 or 3 or, with `beta`, of process 2."""
    if beta is None:
        return autoregress_with_trend(errors, rho, (1 - rho) * mu, 0 * mu)
    trend = (1 - rho) * beta
    return autoregress_with_trend(errors, rho, mu - _PRESAMPLE * trend, trend)


def generate(
    rng: np.random.Generator,
    size: int,
    N: int,
    T: int,
    rho: float = 1.0,
    variance: str | tuple[float, float] = "constant",
    dependence: str | float = "independent",
    process: int = 1,
    *,
    serial: float | None = None,
    extra: int = 0,
) -> Array:
    """`size` panels from one of the paper's three processes, of shape (size, extra + T + 1, N).

    `variance` is "constant", "early_negative" or "late_positive", or else the break's date as a
    share of T and the standard deviation after it. `dependence` is "independent" or "sar", or else
    the weight on the neighbours' shocks. Process 1 has intercepts, 2 has trends, and 3 has
    intercepts and serially correlated errors. In any process, `serial` sets the autoregressive
    coefficient of every unit's errors. The last `extra` of the 50 start-up periods are kept.
    """
    shape = VARIANCES[variance] if isinstance(variance, str) else variance
    weight = DEPENDENCE[dependence] if isinstance(dependence, str) else dependence
    errors = normals(rng, size, T + _PRESAMPLE + 1, N) * _deviations(T, *shape)
    mu, beta, c = _parameters(rng, size, N)
    errors = mix(errors, spatial_filter(N, weight)) if weight else errors
    if process == 3 or serial:
        errors = autoregress(errors, c if serial is None else serial)
    return _levels(errors, rho, mu, beta if process == 2 else None)[:, _PRESAMPLE - extra :]


def _parameters(rng: np.random.Generator, size: int, N: int) -> tuple[Array, Array, Array]:
    mu, beta = rng.uniform(0, 0.02, (2, size, 1, N))
    return mu, beta, rng.uniform(0.2, 0.4, (size, N))


def tables_experiment(rng: np.random.Generator, size: int, N: int, T: int) -> Draws:
    """Every cell of the three tables for one (N, T), from one set of shocks."""
    spatial = spatial_filter(N)

    def evaluate(batch: int) -> Draws:
        shocks = normals(rng, batch, T + _PRESAMPLE + 1, N)
        out: Draws = {}
        mu, beta, c = _parameters(rng, batch, N)
        by_dependence = dict(zip(DEPENDENCE, (shocks, mix(shocks, spatial)), strict=True))
        for dependence, variance in itertools.product(DEPENDENCE, VARIANCES):
            errors = by_dependence[dependence] * _deviations(T, *VARIANCES[variance])
            correlated = autoregress(errors, c)
            for process, (trend, lags, exponent) in _PROCESSES.items():
                readings = THIRD_TABLE if process == 3 else {"printed": (0, False)}
                for measure, rho in (("size", 1), ("power", 1 - 5 / (T * N**exponent))):
                    levels = {False: _levels(errors, rho, mu, beta if process == 2 else None)}
                    if process == 3:
                        levels[True] = _levels(correlated, rho, mu, None)
                    for reading, (extra, serial) in readings.items():
                        y = levels[serial][:, _PRESAMPLE - extra :]
                        key = (process, reading, variance, dependence, measure)
                        out |= keyed(key, pooled_statistics(y, trend, lags))
        return out

    return in_batches(evaluate, size, (T + _PRESAMPLE) * N)


def score_table(study: Study, process: int, reading: str) -> pd.DataFrame:
    """One table under one reading, beside the published cells."""
    cells = []
    for (design, draws), *key in itertools.product(study, VARIANCES, DEPENDENCE, TESTS):
        variance, dependence, test = key
        null, local = (
            draws[process, reading, variance, dependence, measure, test]
            for measure in ("size", "power")
        )
        labels = design | {"variance": variance, "dependence": dependence, "test": test}
        size = rejection_noise(null, CRITICAL, "left")
        power = power_noise(null, local, "left", paired=True)
        cells.append(cell(labels | {"measure": "size"}, size, REPLICATIONS))
        cells.append(cell(labels | {"measure": "power"}, power, REPLICATIONS))
    return compare(f"herwartz_siedenburg_table{process}", reading, pd.DataFrame(cells))


def score(study: Study) -> pd.DataFrame:
    """Tables 1 to 3 beside the published cells."""
    tables = [score_table(study, p, reading) for p, names in READINGS.items() for reading in names]
    return pd.concat(tables, ignore_index=True)


def limits(delta: Any, ratio: Any) -> dict[str, Any]:
    """The limits when the variance is multiplied by `ratio` after a share `delta` of the sample.

    For independent units with equal variances, `nu_OLS` and `nu_Rob` are the variances of those
    two t-ratios under the null, and `mu_l` is the shift of t_HS under a local alternative.
    `nu_Rob_printed` is the published formula, and `nu_Rob` the one that the paper's proof gives.
    """
    return _limits(delta, 1, ratio, 1, ratio, ratio**2)


def _limits(delta: Any, l1: Any, l2: Any, l11: Any, l12: Any, l22: Any) -> dict[str, Any]:
    """From the means of the eigenvalues before (1) and after (2), and of their products."""
    d, e = delta, 1 - delta
    numerator = 0.5 * d**2 * l11 + d * e * l12 + 0.5 * e**2 * l22
    squares = (0.5 * d**2 + d * e) * l1 + 0.5 * e**2 * l2
    ends = (d**2 - 0.5 * d**3) * l11 + 0.5 * e**3 * l22
    return {
        "nu_OLS": numerator / ((d * l1 + e * l2) * squares),
        "nu_Rob": numerator / (ends + (1.5 * d - 2.5 * d**2 + d**3) * l12),
        "nu_Rob_printed": numerator / (ends + (1.5 * d + 0.5 * d**2 - 2 * d**3) * l12),
        "mu_l": squares / np.sqrt(numerator),
    }


def limits_by_unit(
    delta: float, before: Array, after: Array, *, trace: bool = False
) -> dict[str, Any]:
    """`limits` for any covariance matrices before and after the break: Propositions 2 and 4.

    The eigenvalues are paired in order of size, as the paper numbers them. With `trace`, the mean
    of their products gives way to tr(before after) / N, which needs no common eigenvectors.
    """
    first, second = np.linalg.eigvalsh(before), np.linalg.eigvalsh(after)
    cross = np.trace(before @ after) if trace else first @ second
    sums = first.sum(), second.sum(), first @ first, cross, second @ second
    return _limits(delta, *np.divide(sums, len(first)))


def half_break(N: int, ratio: float, spatial: float) -> tuple[Array, Array]:
    """The covariance matrices of `limit_experiment` with `every=2`, before and after the break."""
    before = spatial_filter(N, spatial) @ spatial_filter(N, spatial).T
    scale = np.where(np.arange(N) % 2, 1, np.sqrt(ratio))
    return before, before * np.outer(scale, scale)


def limit_experiment(
    rng: np.random.Generator,
    size: int,
    N: int,
    T: int,
    delta: float,
    ratio: float,
    c: float,
    every: int = 1,
    spatial: float = 0.0,
) -> Draws:
    """The three statistics under the null and at rho = 1 - c / (T sqrt N), starting from zero.

    One unit in `every` breaks, and the correlations that `spatial` gives stay as they were.
    """
    deviations = np.ones((T + 1, N))
    deviations[:, ::every] = _deviations(T, delta, np.sqrt(ratio), presample=0)
    deviations[0] = 0

    def evaluate(batch: int) -> Draws:
        errors = normals(rng, batch, T + 1, N)
        errors = mix(errors, spatial_filter(N, spatial)) if spatial else errors
        errors *= deviations
        null = pooled_statistics(autoregress(errors, 1), "n")
        local = levels_and_changes(autoregress(errors, 1 - c / (T * np.sqrt(N))), "n")
        return {**null, "HS_local": pooled_t_ratios(*local, rob=False)["HS"]}

    return in_batches(evaluate, size, T * N)


def dickey_fuller_limits(W: Array, delta: float, ratio: float) -> Draws:
    """Limits of one series' t-ratio under a break, for Brownian paths in the rows of `W`.

    "published" is the paper's equation (2), with W squared in all three integrals. "clock" runs
    the Brownian motion on the clock of the variance profile.
    """
    s = np.arange(1, W.shape[-1] + 1) / W.shape[-1]
    total = delta + (1 - delta) * ratio
    xi = (ratio - 1) / total
    weights = {
        "published": 1 - xi * np.where(s <= delta, 1 - delta, delta * (1 - s) / s),
        "clock": np.where(s <= delta / total, total, total / ratio),
    }
    numerator, squares = (W[..., -1] ** 2 - 1) / 2, W**2 / len(s)
    return {name: numerator / np.sqrt(squares @ weight) for name, weight in weights.items()}


def dickey_fuller_experiment(
    rng: np.random.Generator, size: int, T: int, delta: float, ratio: float
) -> Draws:
    """One random walk's t-ratio under a break, and a draw from each of `dickey_fuller_limits`."""

    def evaluate(batch: int) -> Draws:
        shocks = normals(rng, batch, T + 1, 1)
        shocks[:, 0] = 0
        y = autoregress(shocks * _deviations(T, delta, np.sqrt(ratio), presample=0), 1)
        t = pooled_t_ratios(*levels_and_changes(y, "n"), rob=False)["OLS"]
        W = autoregress(shocks, 1)[:, 1:, 0] / np.sqrt(T)
        return dickey_fuller_limits(W, delta, ratio) | {"simulated": t}

    return in_batches(evaluate, size, T)


def replicate(page: "Page") -> tuple[Study, pd.DataFrame]:
    """Run Tables 1 to 3: the draws, and every cell beside the published one."""
    study = page.simulate("Herwartz-Siedenburg tables", tables_experiment, DESIGNS, REPLICATIONS)
    return study, score(study)


def table5(series: Mapping[str, Any], lags: Mapping[str, Any], **options: Any) -> pd.DataFrame:
    """The three tests of each series, with its own lags and the paper's normal p-values."""
    frames = []
    for name, panel in series.items():
        result = pooled_unit_root(panel, lags=lags[name], draws=0, **options)
        sizes = {"N": result.sample.n_units, "periods": result.settings["observations"]}
        labels = {"series": name, "p": result.settings["lags"], "sample": str(result.sample)}
        frames.append(result.to_frame().assign(**labels, **sizes))
    return pd.concat(frames).reset_index()


def beside_table5(tests: pd.DataFrame) -> pd.DataFrame:
    """The rows of `table5` beside the published ones."""
    quantities = {"statistic": "pvalue", "pvalue": "pvalue"}
    return empirical("herwartz_siedenburg_table5", tests, quantities)


def layout_table5(comparison: pd.DataFrame) -> pd.DataFrame:
    """Statistics to two decimals and p-values to three, as the paper has them."""
    parts = [
        side_by_side(rows, ["series", "quantity"], ["test"], 3 if quantity == "pvalue" else 2)
        for quantity, rows in comparison.groupby("quantity", sort=False)
    ]
    both = pd.concat(parts).loc[list(TITLES)]
    return both.rename(index=TITLES, columns=NAMES).rename_axis(columns=None)
