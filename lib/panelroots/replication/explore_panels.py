"""The explorers of a panel: what its width and its dependence do to size and power."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from .._methods.null_moments import ips_statistic
from .._numerics.arrays import Array, normals
from .._numerics.dickey_fuller import DickeyFuller, LagRule, dickey_fuller
from .._numerics.pooled import levels_and_changes, pooled_t_ratios
from .._numerics.recursions import autoregress
from .._simulation.rates import size_adjusted_power
from . import _explorer_parts as parts
from ._batches import Draws
from .explorer import Axis, Chart, Control, Explorer, Layer

__all__ = ["experiment", "power_explorer", "powers", "shocks", "size_explorer", "sizes"]

PERIODS, START_UP = 50, 50
UNITS = (2, 5, 10, 20, 40)
CORRELATIONS = (0.0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9)
LINKS = {"factor": "a common factor", "neighbours": "neighbours"}
ROOTS = (0.9, 0.95, 0.98)
_TESTS = {"IPS": "orange", "HS": "blue"}
_LEVELS = ["root", "link", "correlation", "N", "test"]
_CONTROLS = [
    parts.slider("N", "Units N", UNITS),
    parts.slider("correlation", "Correlation c", CORRELATIONS),
    Control("link", "Linked by", LINKS, "menu"),
]


def shocks(own: Array, common: Array, link: str, correlation: float) -> Array:
    """Shocks of variance one, made from independent ones, (..., T, N), and one common series.

    With a "factor" every pair has this correlation. "neighbours" k apart have its k-th power.
    """
    if link == "factor":
        return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
    places = np.arange(own.shape[-1])
    return own @ np.linalg.cholesky(correlation ** np.abs(places - places[:, None])).T


def experiment(rng: np.random.Generator, size: int) -> Draws:
    """Statistics by (root, link, correlation, N, test). Narrow panels are parts of wide ones."""
    own, common = (normals(rng, size, START_UP + PERIODS, N) for N in (max(UNITS), 1))
    out: Draws = {}
    for link, correlation in itertools.product(LINKS, CORRELATIONS):
        errors = shocks(own, common, link, correlation)
        for root in (*ROOTS, 1.0):
            y = autoregress(errors, root)[:, START_UP:]
            fit, sides = dickey_fuller(y, "c", LagRule(0)), levels_and_changes(y, "c")
            for N in UNITS:
                part = DickeyFuller(*(_first_units(field, N) for field in fit))
                ratios = pooled_t_ratios(*(side[..., :N] for side in sides), rob=False)
                out[root, link, correlation, N, "IPS"] = ips_statistic(part, "c")
                out[root, link, correlation, N, "HS"] = ratios["HS"]
    return out


def _first_units(values: Any, N: int) -> Any:
    return values[..., :N] if np.ndim(values) else values


def sizes(draws: pd.DataFrame) -> pd.Series:
    """The per cent of true nulls rejected, by link, correlation, N and test."""
    return 100 * (draws[1.0] < parts.CRITICAL).mean().rename_axis(_LEVELS[1:]).sort_index()


def powers(draws: pd.DataFrame) -> pd.Series:
    """Size-adjusted power in per cent, by root, link, correlation, N and test."""
    shares = {
        key: size_adjusted_power(draws[(1.0, *key[1:])], draws[key], tail="left").rate
        for key in draws.columns
        if key[0] < 1
    }
    return 100 * pd.Series(shares).rename_axis(_LEVELS).sort_index()


def size_explorer(draws: pd.DataFrame) -> Explorer:
    """Null distributions and sizes, by `N`, `correlation` and `link`."""
    null, rates = draws[1.0], sizes(draws)
    statistic, top = Axis("statistic", -8, 8), 0.5
    correlations = Axis("correlation c", 0, max(CORRELATIONS), (0, 0.3, 0.6, 0.9))

    def curve(test: str) -> Layer:
        def view(N: int, correlation: float, link: str) -> list:
            return [parts.density(null[link, correlation, N, test], statistic)]

        return Layer("line", _TESTS[test], view, test)

    def readout(N: int, correlation: float, link: str) -> list[str]:
        size = rates[link, correlation, N]
        spread = {test: null[link, correlation, N, test].std() for test in _TESTS}
        return [
            f"IPS rejects **{size['IPS']:.1f}%** of true nulls, and HS **{size['HS']:.1f}%**. "
            f"Their standard deviations, which should be 1, are {spread['IPS']:.2f} and "
            f"{spread['HS']:.2f}.",
            parts.error_note(size, len(draws)),
        ]

    curves = [parts.normal_layer(statistic), parts.critical_layer(top), *map(curve, _TESTS)]
    lines = parts.rate_layers(rates, _TESTS, "correlation", ["N", "link"])
    charts = [
        Chart("Distributions under the null", statistic, Axis("density", 0, top), curves),
        Chart(
            "Size",
            correlations,
            parts.PER_CENT._replace(high=50, ticks=()),
            [parts.nominal_layer(correlations), *lines],
        ),
    ]
    return Explorer("Size in a dependent panel", _CONTROLS, readout, charts)


def power_explorer(draws: pd.DataFrame) -> Explorer:
    """Size-adjusted power, by `root`, `N`, `correlation` and `link`."""
    rates = powers(draws)
    units = Axis("units N", min(UNITS), max(UNITS), UNITS, log=True)

    def independent(test: str) -> Layer:
        def view(root: float, link: str) -> list:
            return [(UNITS, rates[root, link, 0.0, :, test])]

        return Layer("dashed", _TESTS[test], view, f"{test}, independent units")

    def readout(root: float, N: int, correlation: float, link: str) -> list[str]:
        power, alone = rates[root, link, correlation, N], rates[root, link, 0.0, N]
        return [
            f"At a true size of 5%, IPS detects **{power['IPS']:.0f}%** of these stationary "
            f"panels, and HS **{power['HS']:.0f}%**. With independent units they would detect "
            f"{alone['IPS']:.0f}% and {alone['HS']:.0f}%.",
            f"{parts.error_note(power, len(draws))} The simulated critical value adds to it.",
        ]

    lines = parts.rate_layers(rates, _TESTS, "N", ["root", "correlation", "link"])
    layers = [*lines, *map(independent, _TESTS)]
    chart = Chart("Size-adjusted power", units, parts.PER_CENT, layers, wide=True)
    controls = [parts.slider("root", "Root ρ", ROOTS), *_CONTROLS]
    return Explorer("Power in a dependent panel", controls, readout, [chart])
