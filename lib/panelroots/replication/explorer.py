"""An explorer: controls, and what to show in each of their states, all worked out beforehand."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from inspect import signature
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

__all__ = ["Axis", "Chart", "Control", "Explorer", "Layer", "Listing", "pick"]

# A function whose parameters are named after controls, and which returns a list of things to show.
View = Callable[..., Sequence[Any]]


class Control(NamedTuple):
    """A "slider", "menu", "radio" or "tick". `options` maps each value to its words.

    `offered` is a view that lists the values that make sense, given the earlier controls.
    """

    name: str
    label: str
    options: Mapping[Any, str]
    kind: str = "slider"
    offered: View | None = None


class Axis(NamedTuple):
    """Its range is the same in every state, so that a change can be seen."""

    title: str
    low: float
    high: float
    ticks: Sequence[float] = ()
    log: bool = False


class Layer(NamedTuple):
    """A "line", "dashed" line, "area" or "points". `view` returns a list of (x, y) curves."""

    mark: str
    colour: str
    view: View
    label: str = ""


class Chart(NamedTuple):
    """Layers, from the back to the front. A `wide` chart has a row to itself."""

    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    wide: bool = False


class Listing(NamedTuple):
    """A table. `view` returns its rows, as tuples of text; `numeric` columns are set right."""

    title: str
    columns: Sequence[str]
    numeric: Sequence[str]
    view: View


def pick(view: View, state: Mapping[str, Any]) -> Sequence[Any]:
    """What `view` shows in a state of the controls."""
    return view(**{name: state[name] for name in signature(view).parameters})


@dataclass(frozen=True)
class Explorer:
    """`readout` returns paragraphs, which may have **bold** words and `code`."""

    label: str
    controls: Sequence[Control]
    readout: View
    charts: Sequence[Chart] = ()
    listing: Listing | None = None
    chosen: Mapping[str, Any] = field(default_factory=dict)

    @property
    def state(self) -> dict[str, Any]:
        """Where the controls stand: at their first options, unless `at` has moved them."""
        return {c.name: self.chosen.get(c.name, next(iter(c.options))) for c in self.controls}

    def at(self, **values: Any) -> Self:
        """The same explorer, with these controls moved."""
        options = {control.name: control.options for control in self.controls}
        for name, value in values.items():
            if name not in options:
                raise ValueError(f"There is no control {name!r}. Use {', '.join(options)}.")
            if value not in options[name]:
                raise ValueError(
                    f"{name}={value!r} was not computed. Choose from {list(options[name])}."
                )
        return replace(self, chosen={**self.chosen, **values})

    def text(self) -> str:
        """The read-out of the present state, in Markdown."""
        return "\n\n".join(pick(self.readout, self.state))

    def rows(self) -> pd.DataFrame:
        """The table of the present state."""
        if self.listing is None:
            raise ValueError(f"{self.label!r} has charts and no table. Use text() or a figure.")
        rows = pick(self.listing.view, self.state)
        return pd.DataFrame(list(rows), columns=list(self.listing.columns))

    def tabulate(self) -> dict[str, Any]:
        """Every state, as plain data for the site."""
        controls = [
            {"name": c.name, "label": c.label, "kind": c.kind, "options": list(c.options.values())}
            | {"start": list(c.options).index(self.state[c.name])}
            | {"offered": c.offered and self._every(c.offered, list(c.options).index)}
            for c in self.controls
        ]
        charts = [
            {"title": chart.title, "wide": chart.wide}
            | {"x": chart.x._asdict(), "y": chart.y._asdict()}
            | {"layers": [self._layer(layer) for layer in chart.layers]}
            for chart in self.charts
        ]
        listing = self.listing and self.listing._asdict() | {"view": self._every(self.listing.view)}
        shown = {"readout": self._every(self.readout), "charts": charts, "listing": listing}
        return {"label": self.label, "controls": controls, **shown}

    def _layer(self, layer: Layer) -> dict[str, Any]:
        return layer._asdict() | {"view": self._every(layer.view, _curve)}

    def _every(self, view: View, plain: Callable[[Any], Any] = lambda item: item) -> dict[str, Any]:
        """`pool` has each thing once, and `states` their places, the last of `by` varying fastest.

        Only the controls that the view names count, which is what keeps the page small.
        """
        by = [control for control in self.controls if control.name in signature(view).parameters]
        names = [control.name for control in by]
        pool: dict[Any, int] = {}
        states = []
        for values in itertools.product(*(control.options for control in by)):
            items = view(**dict(zip(names, values, strict=True)))
            states.append(list(_runs([pool.setdefault(plain(i), len(pool)) for i in items])))
        return {"by": names, "pool": list(pool), "states": states}


def _runs(places: list[int]) -> Iterator[int | list[int]]:
    """Three or more consecutive places become [first, last]."""
    for _, group in itertools.groupby(enumerate(places), lambda pair: pair[1] - pair[0]):
        run = [place for _, place in group]
        yield from [[run[0], run[-1]]] if len(run) > 2 else run


class _Curve(NamedTuple):
    x: tuple[float, ...]
    y: tuple[float, ...]
    step: float  # if not zero, x has only the first of evenly spaced values


def _curve(curve: tuple[Any, Any]) -> _Curve:
    x, y = (np.asarray(values, dtype=float) for values in curve)
    steps = np.diff(x)
    even = len(x) > 2 and steps[0] != 0 and np.allclose(steps, steps[0])
    step = round(float(steps[0]), 9) if even else 0
    return _Curve(_rounded(x[:1] if even else x, 6), _rounded(y, 3), step)


def _rounded(values: np.ndarray, digits: int) -> tuple[float, ...]:
    rounded = (float(f"{value:.{digits}g}") for value in values.round(digits))
    return tuple(int(value) if value.is_integer() else value for value in rounded)
