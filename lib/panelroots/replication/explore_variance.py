"""The explorer of a break in the variance."""

import itertools

import numpy as np
import pandas as pd

from .._numerics.arrays import Array, normals
from .._numerics.recursions import cumulate
from . import _explorer_parts as parts
from ._batches import Draws
from .explorer import Axis, Chart, Control, Explorer, Layer

__all__ = ["deviations", "experiment", "size_explorer", "sizes"]

PERIODS, UNITS = 100, 20
DATES = tuple(range(10, PERIODS, 10))
RATIOS = {1 / 5: "1/5", 1 / 3: "1/3", 1 / 2: "1/2", 1.0: "1", 2.0: "2", 3.0: "3", 5.0: "5"}
_TESTS = {"IPS": "orange", "OLS": "green", "Rob": "purple", "HS": "blue"}


def deviations(date: int, ratio: float) -> Array:
    """The shocks' standard deviation, (T, 1), which is multiplied by `ratio` after `date`.

    The tests ignore the scale, so it is set to keep the paths on one axis.
    """
    steps = np.where(np.arange(1, PERIODS + 1) <= date, 1.0, ratio)[:, None]
    return steps / np.sqrt(np.mean(steps**2))


def experiment(rng: np.random.Generator, size: int) -> Draws:
    """The statistics of random walks by (date, ratio, test), all from one set of shocks."""
    shocks = normals(rng, size, PERIODS, UNITS)
    out: Draws = {}
    for date, ratio in itertools.product(DATES, RATIOS):
        values = parts.panel_statistics(cumulate(shocks * deviations(date, ratio)))
        out |= {(date, ratio, test): values[test] for test in _TESTS}
    return out


def sizes(draws: pd.DataFrame) -> pd.Series:
    """The per cent of true nulls rejected, by date, ratio and test."""
    return 100 * (draws < parts.CRITICAL).mean().rename_axis(["date", "ratio", "test"]).sort_index()


def size_explorer(draws: pd.DataFrame, seed: int) -> Explorer:
    """Paths, a null distribution and sizes, by `date`, `ratio` and `test`."""
    rates, periods = sizes(draws), np.arange(1, PERIODS + 1)
    shocks = np.random.default_rng(seed).standard_normal((PERIODS, 4))
    walks = {key: cumulate(shocks * deviations(*key)) for key in itertools.product(DATES, RATIOS)}
    levels = parts.level_axis("level", walks.values())
    statistic, top = Axis("statistic", -12, 8), 0.8
    dates = Axis("date of the break", 0, PERIODS)

    def readout(date: int, ratio: float, test: str) -> list[str]:
        size, values = rates[date, ratio], draws[date, ratio, test]
        listed = ", ".join(f"{name} **{size[name]:.1f}%**" for name in _TESTS)
        return [
            f"True nulls rejected: {listed}. The {test} statistic has a mean of "
            f"{parts.number(values.mean())} and a standard deviation of {values.std():.2f}, where "
            "its critical value assumes 0 and 1.",
            parts.error_note(size, len(draws)),
        ]

    def curve(name: str) -> Layer:
        def view(date: int, ratio: float, test: str) -> list:
            return [parts.density(draws[date, ratio, test], statistic)] if test == name else []

        return Layer("line", _TESTS[name], view, name)

    def size_chart(title: str, tests: list[str], axis: Axis) -> Chart:
        lines = parts.rate_layers(rates, {test: _TESTS[test] for test in tests}, "date", ["ratio"])
        return Chart(title, dates, axis, [parts.nominal_layer(dates), *lines])

    paths = [
        Layer("line", "blue", lambda date, ratio: [(periods, y) for y in walks[date, ratio].T]),
        Layer(
            "dashed", "grey", lambda date: [([date, date], [levels.low, levels.high])], "the break"
        ),
    ]
    curves = [parts.normal_layer(statistic), parts.critical_layer(top), *map(curve, _TESTS)]
    close_up = parts.PER_CENT._replace(high=25, ticks=())
    return Explorer(
        "A break in the variance",
        [
            parts.slider("date", "Date of break", DATES),
            Control("ratio", "Ratio of s.d.", RATIOS),
            Control("test", "Distribution shown", {test: test for test in _TESTS}, "menu"),
        ],
        readout,
        [
            Chart("Four random walks", Axis("period", 0, PERIODS), levels, paths),
            Chart("Distribution under the null", statistic, Axis("density", 0, top), curves),
            size_chart("Size of IPS", ["IPS"], parts.PER_CENT),
            size_chart("Size of the pooled tests", ["OLS", "Rob", "HS"], close_up),
        ],
    )
