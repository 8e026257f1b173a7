"""Controls, curves and phrases that several explorers share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._methods.null_moments import ips_statistic
from .._numerics.arrays import Array
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.pooled import pooled_statistics
from .explorer import Axis, Control, Layer, View

CRITICAL = float(ndtri(0.05))
PER_CENT = Axis("per cent rejected", 0, 103, (0, 25, 50, 75, 100))
_BIN = 0.25


def slider(name: str, label: str, values: Iterable[float]) -> Control:
    return Control(name, label, {value: f"{value:g}" for value in values})


def level_axis(title: str, series: Iterable[Array]) -> Axis:
    """An axis that holds all these series."""
    values = np.concatenate([one.ravel() for one in series])
    return Axis(title, float(np.floor(values.min())), float(np.ceil(values.max())))


def panel_statistics(y: Array) -> dict[str, Array]:
    """IPS and the three pooled t-ratios, with a constant and no lags. All reject on the left."""
    return {"IPS": ips_statistic(dickey_fuller(y, "c", LagRule(0)), "c")} | pooled_statistics(y)


def density(draws: Any, axis: Axis) -> tuple[Array, Array]:
    """A histogram's midpoints and heights. Draws beyond the axis count, but are not drawn."""
    edges = np.arange(axis.low, axis.high + _BIN / 2, _BIN)
    return edges[1:] - _BIN / 2, np.histogram(draws, edges)[0] / (len(draws) * _BIN)


def normal_layer(axis: Axis) -> Layer:
    x = np.arange(axis.low, axis.high + 0.05, 0.1)
    bell = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
    return Layer("area", "grey", lambda: [(x, bell)], "standard normal")


def critical_layer(height: float) -> Layer:
    return Layer("dashed", "grey", lambda: [([CRITICAL] * 2, [0, height])], "5% critical value")


def nominal_layer(axis: Axis) -> Layer:
    return Layer("dashed", "grey", lambda: [([axis.low, axis.high], [5, 5])], "5%")


def rate_layers(
    rates: pd.Series, colours: Mapping[str, str], along: str, fixed: Iterable[str]
) -> list[Layer]:
    """For each test, its rate against the control `along`, with a dot where that control stands.

    The index of `rates` has the levels `along`, `fixed` and "test".
    """
    fixed = list(fixed)
    table = rates.unstack(along).reorder_levels([*fixed, "test"]).sort_index()

    def layers(test: str, colour: str) -> list[Layer]:
        def row(state: Mapping[str, Any]) -> pd.Series:
            return table.loc[(*(state[name] for name in fixed), test)]

        line = view_of(fixed, lambda state: [(table.columns, row(state))])
        dot = view_of([along, *fixed], lambda state: [([state[along]], [row(state)[state[along]]])])
        return [Layer("line", colour, line, test), Layer("points", colour, dot)]

    return [layer for test, colour in colours.items() for layer in layers(test, colour)]


def view_of(names: Iterable[str], show: Callable[[Mapping[str, Any]], Sequence[Any]]) -> View:
    """A view of controls whose names are known only when it is made."""

    def view(**state: Any) -> Sequence[Any]:
        return show(state)

    parameters = [Parameter(name, Parameter.KEYWORD_ONLY) for name in names]
    view.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return view


def number(value: float, digits: int = 2) -> str:
    return f"{value:z.{digits}f}".replace("-", "−")


def error_note(per_cents: Iterable[float], replications: int) -> str:
    """The binomial standard error, of whichever rate has the largest."""
    # A rate of 0 or 100% is not certain: treat it as one replication short of that.
    shares = np.clip(np.array(list(per_cents)) / 100, 1 / replications, 1 - 1 / replications)
    error = 100 * np.sqrt(shares * (1 - shares) / replications).max()
    most = "at most " if len(shares) > 1 else ""
    return f"From {replications:,} replications: standard error {most}{max(error, 0.1):.1f} points."
