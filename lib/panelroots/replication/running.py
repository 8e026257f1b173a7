"""What the four pages called "Run it yourself" share: checks, data and the layout of rates."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from .._datasets.panels import PANELS, load_panel
from .._methods.options import whole_number
from .._panels.errors import PanelError
from .._panels.messages import quoting
from .._reading.formulas import transform
from .._reading.reader import read_panel
from .tables import beside

if TYPE_CHECKING:  # workers need no plotting
    from .page import Page

__all__ = ["Variables", "variables"]

BALANCED = ("complete", "common", "largest", "strict")  #: the choices of `sample`


def number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and least <= value <= most):
        limits = f" from {least:g}" * (least > -math.inf) + f" up to {most:g}" * (most < math.inf)
        raise PanelError(f"{name} must be a number{limits}, not {value!r}.")
    return float(value)


def count(name: str, value: Any, least: int, most: int, why: str = "") -> int:
    if whole_number(name, value, least) > most:
        raise PanelError(f"{name} must be from {least} to {most:,}{why}, not {value}.")
    return int(value)


def rate_table(
    rates: pd.DataFrame, index: list[str], columns: list[str], shares: bool = False
) -> pd.DataFrame:
    """Each rate as "published / ours" with its margin, or else as "ours (standard error)"."""
    theirs, ours = (2, 3) if shares else (1, 1)
    table = beside(rates, index, columns, theirs, margins=True, our_digits=ours)
    for _, rate in rates[rates["published"].isna()].iterrows():
        labels = [tuple(map(str, rate[keys])) for keys in (index, columns)]
        row, column = (label if label[1:] else label[0] for label in labels)
        table.loc[row, column] = f"{rate['replicated']:.{ours}f} ({rate['se']:.{ours}f})"
    return table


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
        raise PanelError(
            f"reading must be a dict of read_panel's options, not {reading!r}. Papermill takes one "
            'as YAML, as in -y "reading: {unit: country}".'
        )
    options = dict(reading or {})
    options |= {
        key: str(value) for key, value in (("start", start), ("end", end)) if value is not None
    }
    formulas = [str(name) for name in (y, x) if name is not None]
    source = ours if data is None else str(data)
    if source in PANELS:
        frame = _ours(page, source, options)
        columns = [transform(frame, name) for name in formulas or _usual(frame, names, needs_x)]
        source = source if page.has_data(source) else f"parity, standing in for {source}"
    else:
        path, options = Path(source).expanduser(), {"drop_aggregates": True, **options}
        if not path.is_file():
            panels = quoting(PANELS)
            raise PanelError(f"There is no file {path.resolve()}. The book's panels are {panels}.")
        formulas = formulas or _usual(read_panel(path, **options), names, needs_x)
        frame, source = read_panel(path, formulas=formulas, **options), path.name
        columns = [frame[name] for name in frame]
    if needs_x and len(columns) < 2:
        raise PanelError("This paper tests for cointegration, so give an x that differs from y.")
    if needs_x:  # a difference leaves its first period empty in every unit, which is no unit's gap
        periods = pd.concat(columns, axis=1).dropna().index.get_level_values("time")
        if len(periods):
            columns = [c[c.index.get_level_values("time") >= periods.min()] for c in columns]
    return Variables(columns[0], columns[1] if len(columns) > 1 else None, source)


def _ours(page: "Page", name: str, options: Mapping[str, Any]) -> pd.DataFrame:
    span = {key: value for key, value in options.items() if key != "drop"}
    if set(span) - {"start", "end"}:
        raise PanelError(f"reading is for a file. Of its options, {name} takes only drop.")
    frame = page.load(name, **span).drop(columns="source", errors="ignore")
    if span and not page.has_data(name):  # a stand-in comes whole
        frame = frame[frame.index.isin(load_panel("parity", **span).index)]
        if frame.empty:
            raise PanelError(f"start and end leave nothing of Parity, which stands in for {name}.")
    units = frame.index.get_level_values("unit")
    dropped = pd.Series(options.get("drop", []), dtype=object)
    if not dropped.isin(units).all():
        raise PanelError(f"drop must name units of {name}: {quoting(units.unique())}.")
    return frame[~units.isin(dropped)]


def with_belgian_rate(found: Variables) -> tuple[pd.Series, list[str]]:
    """y, and a note if Luxembourg has borrowed Belgium's rate. It never does in a reader's file."""
    y, x, source = found
    if source in PANELS and x is not None and (y.name, x.name) == ("rate", "inflation"):
        wide = y.unstack("unit")
        if {"Belgium", "Luxembourg"} <= set(wide) and pd.isna(wide["Luxembourg"].iloc[0]):
            note = "Luxembourg's rate starts late, so Belgium's is used, as in the chapter."
            return wide.assign(Luxembourg=wide["Belgium"]).unstack().rename(y.name), [note]
    return y, []


def _usual(frame: pd.DataFrame, names: Sequence[str], needs_x: bool) -> list[str]:
    if set(names) <= set(frame.columns):
        return list(names)
    if len(frame.columns) == 1 and not needs_x:
        return list(frame.columns)
    wanted = "y and x" if needs_x else "y"
    raise PanelError(f"Give {wanted}. The variables are {quoting(frame.columns)}.")
