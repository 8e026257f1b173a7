"""The layouts in which each period has a column of its own."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import quoted, quoting
from panelroots._panels.periods import parse_periods, read_label
from panelroots._reading import compound, labels, roles, vocabulary
from panelroots._reading.cells import resembles_number, tidy
from panelroots._reading.contents import NAMELESS, Contents
from panelroots._reading.duplicates import refuse_duplicates
from panelroots._reading.limits import check_panel_size
from panelroots._reading.names import Aliases
from panelroots._reading.numbers import to_floats
from panelroots._reading.options import Options
from panelroots._reading.reshaping import at_frequency, spread_wide
from panelroots._reading.table import UNNAMED, Table
from panelroots._reading.vocabulary import key


def variables_by_period(
    table: Table, pairs: compound.Pairs, options: Options, sole_unit: str | None
) -> tuple[Contents, str | None]:
    """Read each variable's columns as a table of their own."""
    catalogue: Aliases = {variable: [] for variable, _ in pairs.values()}
    parts, fixed = [], [name for name in table.names if name not in pairs]
    for variable in labels.wanted(catalogue, options):
        own = {name: period for name, (stub, period) in pairs.items() if stub == variable}
        cells = table.cells[[*fixed, *own]].rename(columns=own)
        if cells.columns.has_duplicates:
            raise PanelError(f"Every unit has duplicate columns of {quoted(variable)}. Keep one.")
        part, unit = periods_in_columns(replace(table, cells=cells), options, sole_unit)
        names = [variable if part.panel.shape[1] == 1 else f"{n}, {variable}" for n in part.panel]
        if names != [variable]:
            del catalogue[variable]
            catalogue |= {name: [] for name in names}
        parts.append(part.panel.set_axis(names, axis=1))
    panel = pd.concat(parts, axis=1)
    present = set(map(str, panel.index.unique("unit")))
    left_out = {name: why for name, why in part.left_out.items() if name not in present}
    return Contents(panel, part.units, catalogue, left_out), unit


def periods_in_columns(
    table: Table, options: Options, sole_unit: str | None
) -> tuple[Contents, str | None]:
    headings = roles.period_headings(table)
    dated = set(headings)
    free = [name for name in table.names if name not in dated]
    _check_other_headings(table, free, headings)
    written = pd.Series(headings)
    columns = list(written[at_frequency(written, options.frequency)])
    periods = parse_periods(columns, frequency=options.frequency, date_order=options.date_order)
    unit = roles.unit_column(table, free, None, options) if sole_unit is None else None
    free = [name for name in free if name != unit]
    table = _without_subheadings(table, headings, [unit, *roles.descriptions(table, free)[:1]])
    units = labels.units(table, unit) if unit else pd.Series(sole_unit, index=table.cells.index)
    if periods.has_duplicates:
        period = periods[periods.duplicated()][0]
        twins = quoting(np.array(columns)[periods == period])
        raise PanelError(f"Every unit has duplicate columns for {period}: {twins}. Keep one.")
    keys = pd.DataFrame({"unit": units})
    indicators = roles.indicator_columns(table, free, keys, options)
    if sole_unit is not None and not indicators and len(keys) > 1:
        indicators = roles.text_columns(table, free)[:1]
    keys["variable"] = labels.variables(table, indicators) if indicators else NAMELESS
    catalogue = labels.variable_aliases(table, keys["variable"], free, indicators)
    keys = keys[keys["variable"].isin(labels.wanted(catalogue, options))]
    check_panel_size(keys["unit"].nunique(), len(periods))
    cells = table.cells.loc[keys.index, columns]
    values = to_floats(cells, options, table)
    # A row of another frequency is empty in these columns, and so no duplicate.
    observed = ~np.isnan(values).all(axis=1)
    if len(columns) == len(headings):
        observed |= _stands_for_empty_unit(cells, keys["unit"], observed)
    keys, values = keys[observed], values[observed]
    first = pd.Series(periods[np.isnan(values).argmin(axis=1)], index=keys.index)
    refuse_duplicates(table, keys, free, indicators, options, first)
    empty = dict.fromkeys(map(str, units[~units.isin(keys["unit"])]), "no values")
    panel = spread_wide(keys, pd.DataFrame({"time": periods}), values)
    return Contents(panel, labels.unit_aliases(table, units, free), catalogue, empty), unit


def _without_subheadings(table: Table, headings: list[str], naming: list[str | None]) -> Table:
    """Drop the rows that have no value, and lack a name too."""
    unnamed = np.zeros(len(table.cells), dtype=bool)
    for name in filter(None, naming):
        unnamed |= (table.text(name) == "").to_numpy()
    unnamed[unnamed] = [
        not any(map(tidy, row)) for row in table.cells[unnamed][headings].to_numpy()
    ]
    return table.rows(~unnamed)


def _stands_for_empty_unit(
    cells: pd.DataFrame, units: pd.Series, observed: np.ndarray
) -> np.ndarray:
    """One row for each unit that is marked missing throughout. A blank row may be a subheading."""
    empty = ~np.array(units.isin(units[observed]))
    empty[empty] = [any(map(tidy, row)) for row in cells[empty].to_numpy()]
    return empty & ~units.where(empty).duplicated().to_numpy()


def _check_other_headings(table: Table, others: list[str], headings: list[str]) -> None:
    """Numbers among the periods, under a heading that is not one, must not vanish."""
    start, end = table.names.index(headings[0]), table.names.index(headings[-1])
    for name in others:
        if name in table.repeated and read_label(table.repeated[name]):
            raise PanelError(f"Every unit has duplicate columns for {table.repeated[name]}.")
        place, like_period = table.names.index(name), re.search(r"\d\d", name)
        if not (place > start or re.match(r"\d\d", name)) or vocabulary.SUMMARY.fullmatch(name):
            continue
        if name.startswith(UNNAMED):
            roles.check_unnamed(table, name)
        elif roles.value_columns(table, [name]) and table.text(name).map(resembles_number).any():
            if place < end or (like_period and not key(name)[:3].isalpha()):
                raise PanelError(
                    f"Column {quoted(name)} stands among the periods, but its heading is not a "
                    "period. Correct or remove it."
                )
            table.notes.append(f"Column {quoted(name)} is not a period, and was not read.")
