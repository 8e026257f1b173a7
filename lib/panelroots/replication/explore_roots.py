"""The explorers of one series: its paths, and the Dickey-Fuller test."""

import itertools

import numpy as np
import pandas as pd
from statsmodels.tsa.adfvalues import mackinnoncrit

from .._numerics.arrays import Array, normals
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.recursions import autoregress
from . import _explorer_parts as parts
from ._batches import Draws
from .explorer import Axis, Chart, Control, Explorer, Layer

__all__ = ["critical_value", "experiment", "paths", "paths_explorer", "power_explorer", "rates"]

ROOTS = (0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 1.0)
LENGTHS = (25, 50, 100, 200, 400)
TRENDS = {"n": "none", "c": "constant", "ct": "constant and trend"}
_COLOURS = ("blue", "orange", "green")


def critical_value(T: int, trend: str) -> float:
    """MacKinnon's 5% value for a series of T periods."""
    return float(mackinnoncrit(1, trend, T - 1)[1])


def paths(seed: int, root: float) -> Array:
    """Three series, in columns. Every root gets the same shocks."""
    shocks = np.random.default_rng(seed).standard_normal((max(LENGTHS), len(_COLOURS)))
    return autoregress(shocks, root)


def paths_explorer(seed: int) -> Explorer:
    """The three `paths`, by `root` and `T`, and what the test makes of each."""
    series = {root: paths(seed, root) for root in (0.0, 0.5, *ROOTS)}
    periods = np.arange(1, max(LENGTHS) + 1)
    levels = parts.level_axis("level", series.values())

    def path(k: int) -> Layer:
        colour = _COLOURS[k]
        return Layer(
            "line", colour, lambda root: [(periods, series[root][:, k])], f"series {k + 1}"
        )

    def unseen(T: int) -> list:
        return [([T, max(LENGTHS)], [edge, edge]) for edge in (levels.low, levels.high)]

    walks = Layer("line", "grey", lambda: [(periods, y) for y in series[1].T], "with ρ = 1")
    shade = Layer("area", "grey", unseen, "not in the sample")

    def readout(root: float, T: int) -> list[str]:
        t_ratios = dickey_fuller(series[root][:T], "c", LagRule(0)).t_ratio
        critical = critical_value(T, "c")
        first, second, third = map(parts.number, t_ratios)
        return [
            _memory(root),
            f"On the first {T} periods the three t-ratios are {first}, {second} and {third}. The "
            f"5% critical value is {parts.number(critical)}, so the test rejects a unit root in "
            f"**{(t_ratios < critical).sum()} of the 3** series.",
        ]

    chart = Chart(
        "Three series with this root",
        Axis("period", 0, max(LENGTHS)),
        levels,
        [shade, walks, *map(path, range(len(_COLOURS)))],
        wide=True,
    )
    controls = [parts.slider("root", "Root ρ", series), parts.slider("T", "Periods T", LENGTHS)]
    return Explorer("Paths of an autoregression", controls, readout, [chart])


def _memory(root: float) -> str:
    if root == 1:
        return "A shock never fades."
    if root == 0:
        return "A shock is gone by the next period."
    return f"The half-life of a shock is {np.log(0.5) / np.log(root):.1f} periods."


def experiment(rng: np.random.Generator, size: int) -> Draws:
    """The t-ratio by (root, T, trend), all from one set of shocks."""
    shocks, out = normals(rng, size, max(LENGTHS), 1), {}
    for root in ROOTS:
        y = autoregress(shocks, root)
        for T, trend in itertools.product(LENGTHS, TRENDS):
            out[root, T, trend] = dickey_fuller(y[:, :T], trend, LagRule(0)).t_ratio[:, 0]
    return out


def rates(draws: pd.DataFrame) -> pd.Series:
    """The per cent of the `experiment`'s draws that reject, by root, T and trend."""
    critical = [critical_value(T, trend) for _, T, trend in draws.columns]
    return 100 * (draws < critical).mean().rename_axis(["root", "T", "trend"]).sort_index()


def power_explorer(draws: pd.DataFrame) -> Explorer:
    """The t-ratio's distribution and the test's power, by `root`, `T` and `trend`."""
    rejected, statistic = rates(draws), Axis("t-ratio", -9, 3)
    curves = {key: parts.density(draws[key], statistic) for key in draws.columns}
    top = float(np.ceil(10 * max(y.max() for _, y in curves.values())) / 10)
    roots = Axis("root ρ", min(ROOTS), 1, (0.8, 0.85, 0.9, 0.95, 1))

    def readout(root: float, T: int, trend: str) -> list[str]:
        rate = rejected[root, T, trend]
        kind = "size, since the null is true" if root == 1 else "power"
        return [
            f"The median t-ratio is {parts.number(draws[root, T, trend].median())}, and the 5% "
            f"critical value is {parts.number(critical_value(T, trend))}. The test rejects in "
            f"**{rate:.1f}%** of samples, which is its {kind}.",
            parts.error_note([rate], len(draws)),
        ]

    def critical(T: int, trend: str) -> list:
        return [([critical_value(T, trend)] * 2, [0, top])]

    def others(T: int, trend: str) -> list:
        return [(ROOTS, rejected[:, other, trend]) for other in LENGTHS if other != T]

    distribution = [
        Layer("area", "grey", lambda T, trend: [curves[1.0, T, trend]], "with a unit root"),
        Layer("line", "blue", lambda root, T, trend: [curves[root, T, trend]], "with this root"),
        Layer("dashed", "orange", critical, "5% critical value"),
    ]
    power = [
        parts.nominal_layer(roots),
        Layer("line", "grey", others, "other T"),
        Layer("line", "blue", lambda T, trend: [(ROOTS, rejected[:, T, trend])], "this T"),
        Layer("points", "blue", lambda root, T, trend: [([root], [rejected[root, T, trend]])]),
    ]
    return Explorer(
        "The Dickey-Fuller test",
        [
            parts.slider("root", "Root ρ", ROOTS),
            parts.slider("T", "Periods T", LENGTHS),
            Control("trend", "Terms fitted", TRENDS, "menu"),
        ],
        readout,
        [
            Chart(
                "Distribution of the statistic", statistic, Axis("density", 0, top), distribution
            ),
            Chart("Power", roots, parts.PER_CENT, power),
        ],
    )
