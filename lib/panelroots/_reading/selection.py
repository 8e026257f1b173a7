"""Keep the periods and units that the caller asks for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.aggregates import REASON, among, by_arithmetic
from panelroots._panels.errors import PanelError
from panelroots._panels.messages import EACH, option, quoted, quoting
from panelroots._reading.conditions import meeting
from panelroots._reading.contents import INDEX, Contents
from panelroots._reading.names import Directory, are_countries, country_code
from panelroots._reading.options import Condition

_MOST_VARIABLES, _MOST_CELLS = 20, 5_000_000


def select_periods(
    contents: Contents, conditions: Sequence[tuple[str, Condition]], date_order: str | None
) -> None:
    """Each condition comes with the name of the option that set it."""
    if not conditions:
        return
    periods = contents.panel.index.get_level_values("time")
    met = [(c.operator == "=", meeting(periods, c, name, date_order)) for name, c in conditions]
    alternatives = [mask for equality, mask in met if equality]
    keep = np.any(alternatives, axis=0) if alternatives else np.ones(len(periods), dtype=bool)
    for equality, mask in met:
        keep = keep & (mask | equality)
    if not contents.panel[keep].notna().to_numpy().any():
        asked = " and ".join(option(name) for name in dict.fromkeys(n for n, _ in conditions))
        observed = periods[contents.panel.notna().any(axis=1)]
        raise PanelError(
            f"No value is left by {asked}. The file runs from {observed.min()} to {observed.max()}."
        )
    _keep_rows(contents, keep, "no values in the chosen periods")


def select_units(contents: Contents, keep: list[Any], drop: list[Any], by_where: bool) -> None:
    if EACH in keep:
        keep = []
    for argument, asked in (("keep", keep), ("drop", drop)):
        if asked:
            argument = "where" if by_where else argument
            chosen = contents.panel.index.isin(_find(contents, asked, argument), level="unit")
            _keep_rows(contents, chosen == (asked is keep), f"by {argument}")


def aggregates(contents: Contents) -> set[Any]:
    """By any of their names, or by their arithmetic in any variable."""
    aliases = set(among({name for others in contents.units.values() for name in others}))
    found = {unit for unit, others in contents.units.items() if aliases.intersection(others)}
    found.update(among(contents.units))
    units, periods = (contents.panel.index.unique(level) for level in INDEX)
    if len(units) * len(periods) <= _MOST_CELLS:
        in_file_order = dict.fromkeys([*(u for u in contents.units if u in units), *units])
        for _, variable in contents.panel.iloc[:, :_MOST_VARIABLES].items():
            found.update(by_arithmetic(variable.unstack("unit")[list(in_file_order)]))
    return found


def named_units(contents: Contents, keep: list[Any], where: list[Condition]) -> set[Any]:
    """Those that the caller asks for by name, and so wants even if they are aggregates."""
    lookup = unit_finder(contents.units)
    matches = {unit for c in where if c.operator == "=" for unit in lookup(c.value)}
    # Otherwise the condition is on another column, as partner=World is.
    if matches.issuperset(contents.panel.index.unique("unit")):
        return matches
    return set(_find(contents, [name for name in keep if name != EACH], "keep"))


def drop_aggregates(contents: Contents, groups: set[Any]) -> None:
    """Unless all the units are aggregates: a panel of regions counts nothing twice."""
    if not (unwanted := contents.panel.index.isin(groups, "unit")).all():
        _keep_rows(contents, ~unwanted, REASON)


def number_periods(contents: Contents) -> None:
    """Count the dates on which some unit has a value: 1, 2, 3, ..."""
    times = contents.panel.index.get_level_values("time")
    dates = times[contents.panel.notna().any(axis=1)].unique().sort_values()
    counts = dates.get_indexer(times) + 1
    index = pd.MultiIndex.from_arrays([contents.panel.index.get_level_values("unit"), counts])
    contents.panel = contents.panel.set_axis(index.set_names(INDEX))[counts > 0]
    contents.notes.append(
        f"The dates from {dates[0]} to {dates[-1]} were taken as consecutive, and numbered from 1 "
        f"to {len(dates)}."
    )


def _keep_rows(contents: Contents, keep: np.ndarray, reason: str) -> None:
    before, contents.panel = contents.panel.index.unique("unit"), contents.panel[keep]
    if contents.panel.empty:
        raise PanelError(f"The selection leaves out every unit ({reason}). Keep at least one.")
    gone = before[~before.isin(contents.panel.index.unique("unit"))]
    contents.left_out |= dict.fromkeys(map(str, gone), reason)


def unit_finder(
    units: Mapping[Any, Iterable[str]], left_out: Iterable[str] = ()
) -> Callable[[Any], list[Any]]:
    """Finds the units that a name, an alias or a country's code stands for."""
    directory = Directory({name: [] for name in left_out} | dict(units))
    by_code = {country_code(u): u for u in units} if are_countries(units) else {}

    def lookup(text: Any) -> list[Any]:
        code = country_code(text) or country_code(str(text).upper())
        return directory.find(text) or ([by_code[code]] if code and code in by_code else [])

    return lookup


def _find(contents: Contents, asked: list[Any], argument: str) -> list[Any]:
    lookup = unit_finder(contents.units, contents.left_out)
    found, unknown = [], []
    for text in asked:
        parts = [lookup(part.strip()) for part in str(text).split(",")]
        matches = lookup(text) or [unit for part in parts for unit in part if all(parts)]
        found += matches
        unknown += [] if matches else [text]
    if unknown:
        raise PanelError(
            f"{option(argument)} names {', '.join(map(quoted, unknown))}, but the units are "
            f"{quoting(contents.units, near=unknown[0])}."
        )
    return found
