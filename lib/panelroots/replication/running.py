"""What the four pages called "Run it yourself" share: their parameters' checks, and their data."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from .._datasets.panels import PANELS
from .._panels.errors import PanelError
from .._panels.messages import quoting
from .._reading.formulas import transform
from .._reading.reader import read_panel

if TYPE_CHECKING:  # workers need no plotting
    from .._page.page import Page

__all__ = ["Variables", "variables"]


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and least <= value <= most):
        limits = f" from {least:g}" * (least > -math.inf) + f" up to {most:g}" * (most < math.inf)
        raise PanelError(f"{name} must be a number{limits}, not {value!r}.")
    return float(value)


class Variables(NamedTuple):
    """The series of an empirical procedure, indexed by (unit, time)."""

    y: pd.Series
    x: pd.Series | None
    source: str  #: the file's name or the panel's, which says so if it is a stand-in


def variables(
    page: "Page",
    data: str | None,
    y: str | None,
    x: str | None,
    start: Any,
    end: Any,
    reading: Mapping[str, Any] | None = None,
    *,
    ours: str,
    names: Sequence[str],
    needs_x: bool = False,
) -> Variables:
    """The variables that a page's parameters ask for.

    `data` is a file, read with the options in `reading`, or the name of one of the book's panels;
    by default it is `ours`. `y` and `x` are columns or formulas. If neither is given they are
    `names`, those of the chapter.
    """
    if y is None and x is not None:
        raise PanelError(f"x is {x!r}, so give y too.")
    if not isinstance(reading, Mapping | None):
        raise PanelError(f"reading must be a dict of read_panel's options, not {reading!r}.")
    span = {key: str(value) for key, value in (("start", start), ("end", end)) if value is not None}
    formulas = [str(name) for name in (y, x) if name is not None]
    source = ours if data is None else str(data)
    if source in PANELS:
        if reading:
            raise PanelError(f"reading is for a file, and {source} is one of the book's panels.")
        frame = page.load(source, **span).drop(columns="source", errors="ignore")
        columns = [transform(frame, name) for name in formulas or _usual(frame, names, needs_x)]
        source = source if page.has_data(source) else f"parity, standing in for {source}"
    else:
        path, options = (
            Path(source).expanduser(),
            {"drop_aggregates": True, **span, **(reading or {})},
        )
        if not path.is_file():
            panels = quoting(PANELS)
            raise PanelError(f"There is no file {path.resolve()}. The book's panels are {panels}.")
        formulas = formulas or _usual(read_panel(path, **options), names, needs_x)
        frame, source = read_panel(path, formulas=formulas, **options), path.name
        columns = [frame[name] for name in frame]
    if needs_x and len(columns) < 2:
        raise PanelError("This paper tests for cointegration, so give an x that differs from y.")
    return Variables(columns[0], columns[1] if len(columns) > 1 else None, source)


def _usual(frame: pd.DataFrame, names: Sequence[str], needs_x: bool) -> list[str]:
    if set(names) <= set(frame.columns):
        return list(names)
    if len(frame.columns) == 1 and not needs_x:
        return list(frame.columns)
    wanted = "y and x" if needs_x else "y"
    raise PanelError(f"Give {wanted}. The variables are {quoting(frame.columns)}.")
