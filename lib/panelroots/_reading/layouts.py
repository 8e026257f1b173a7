"""Rearrange a table, in whichever layout, into rows of (unit, time) and columns of variables."""

import re
import shlex
from collections import Counter

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.periods import parse_periods, read_label
from panelroots._reading import roles, vocabulary
from panelroots._reading.cells import fold, resembles_number, tidy
from panelroots._reading.limits import check_cells
from panelroots._reading.numbers import to_floats
from panelroots._reading.options import Options, listing, option
from panelroots._reading.selection import apply_where, at_frequency, keep_rows, matching
from panelroots._reading.table import UNNAMED, Table
from panelroots._reading.vocabulary import key

INDEX = ["unit", "time"]


def arrange(table: Table, options: Options, sole_unit: str | None = None) -> pd.DataFrame:
    """Return the panel. With `sole_unit`, the whole table describes that one unit."""
    table = apply_where(table, options)
    if table.cells.empty:
        raise PanelError("There are no rows of data.")
    time = roles.time_columns(table, options)
    if not time:
        return _periods_in_columns(table, options, sole_unit)
    table = keep_rows(table, at_frequency(roles.time_labels(table, time), options.frequency))
    labels = roles.time_labels(table, time)
    periods = _parse(labels, options)
    free = [name for name in table.names if name not in time]
    unit = roles.unit_column(table, free, labels, options) if sole_unit is None else None
    free = [name for name in free if name != unit]
    if unit is None and sole_unit is None:
        return _units_in_columns(table, free, periods, options)
    return _long(table, free, _units(table, unit, sole_unit), periods, options)


def _long(
    table: Table, free: list[str], units: pd.Series, periods: pd.Index, options: Options
) -> pd.DataFrame:
    indicator = roles.indicator_column(table, free, units, options)
    if indicator is not None and (value := _sole_value(table, free, indicator, options)):
        names = _names(table, indicator)
        keep = _wanted(names, options)
        table, units, periods = keep_rows(table, keep), units[keep], periods[keep]
        keys = pd.DataFrame({"unit": units, "time": periods, "variable": names[keep]})
        _refuse_duplicates(table, keys, [name for name in free if name != value])
        values = to_floats(table.cells[[value]], options, table.semicolons)
        return _spread(keys, values[:, 0])
    columns = _variables(table, free, options)
    keys = pd.DataFrame({"unit": units, "time": periods})
    _refuse_duplicates(table, keys, [name for name in free if name not in columns])
    values = to_floats(table.cells[columns], options, table.semicolons)
    return pd.DataFrame(values, index=pd.MultiIndex.from_frame(keys), columns=columns)


def _sole_value(table: Table, free: list[str], indicator: str, options: Options) -> str | None:
    """The one column of values that the indicators name, if the table is laid out so."""
    numeric = roles.value_columns(table, [name for name in free if name != indicator])
    generic = vocabulary.named(numeric, vocabulary.VALUE)
    filled = [name for name in numeric if name in generic or (table.text(name) != "").any()]
    if options.indicator is not None:
        if not generic and len(filled) != 1:
            raise PanelError(
                f"{option('indicator')} needs one column of values, or one headed 'value'. "
                f"The columns of numbers are {listing(filled) or 'none'}."
            )
        return (generic or filled)[0]
    if len(filled) == 1 and (generic or table.text(indicator).nunique() > 1):
        return filled[0]
    return None


def _units_in_columns(
    table: Table, free: list[str], periods: pd.Index, options: Options
) -> pd.DataFrame:
    columns = _variables(table, free, options)
    keys = pd.DataFrame({"unit": columns[0], "time": periods}, index=table.cells.index)
    _refuse_duplicates(table, keys, [name for name in free if name not in columns])
    values = to_floats(table.cells[columns], options, table.semicolons)
    index = pd.MultiIndex.from_product([columns, periods], names=INDEX)
    return _trim(pd.DataFrame({"value": values.T.ravel()}, index=index))


def _periods_in_columns(table: Table, options: Options, sole_unit: str | None) -> pd.DataFrame:
    headings = roles.period_headings(table)
    dated = set(headings)
    free = [name for name in table.names if name not in dated]
    _check_other_headings(table, free, headings[0])
    labels = pd.Series(headings)
    columns = list(labels[at_frequency(labels, options.frequency)])
    periods = parse_periods(columns, frequency=options.frequency, date_order=options.date_order)
    unit = roles.unit_column(table, free, None, options) if sole_unit is None else None
    free = [name for name in free if name != unit]
    units = _units(table, unit, sole_unit)
    if periods.has_duplicates:
        period = periods[periods.duplicated()][0]
        twins = listing(np.array(columns)[periods == period])
        raise PanelError(f"{units.iloc[0]} has duplicate columns for {period}: {twins}.")
    indicator = roles.indicator_column(table, free, units, options)
    names = _names(table, indicator) if indicator else pd.Series("value", units.index, name="value")
    keep = _wanted(names, options)
    values = to_floats(table.cells.loc[keep, columns], options, table.semicolons)
    # A row of another frequency is empty in these columns, and so no duplicate.
    observed = ~np.isnan(values).all(axis=1)
    if len(columns) == len(headings):
        observed |= _stands_for_empty_unit(table.cells.loc[keep, columns], units[keep], observed)
    keys, values = (
        pd.DataFrame({"unit": units, "variable": names})[keep][observed],
        values[observed],
    )
    first = periods[np.isnan(values).argmin(axis=1)]
    _refuse_duplicates(table, keys, free, pd.Series(first, index=keys.index))
    keys = keys.iloc[np.repeat(np.arange(len(keys)), len(periods))]
    keys = keys.assign(time=periods[np.tile(np.arange(len(periods)), len(values))])
    return _trim(_spread(keys, values.ravel()))


def _stands_for_empty_unit(
    cells: pd.DataFrame, units: pd.Series, observed: np.ndarray
) -> np.ndarray:
    """One row for each unit that is marked missing throughout. A blank row may be a subheading."""
    empty = ~np.array(units.isin(units[observed]))
    empty[empty] = [any(map(tidy, row)) for row in cells[empty].to_numpy()]
    return empty & ~units.where(empty).duplicated().to_numpy()


def _check_other_headings(table: Table, others: list[str], first_period: str) -> None:
    """Numbers among the periods, under a heading that is not one, must not vanish."""
    start = table.names.index(first_period)
    for name in others:
        if name in table.repeated and read_label(table.repeated[name]):
            raise PanelError(f"Every unit has duplicate columns for {table.repeated[name]}.")
        among = table.names.index(name) > start or re.match(r"\d\d", name)
        if not among or vocabulary.SUMMARY.fullmatch(name):
            continue
        if name.startswith(UNNAMED):
            roles.check_unnamed(table, name)
        elif roles.value_columns(table, [name]) and table.text(name).map(resembles_number).any():
            raise PanelError(
                f"Column {name!r} stands among the periods, but its heading is not a period. "
                f"Correct or remove it, or name the column of periods with {option('time')}."
            )


def _parse(labels: pd.Series, options: Options) -> pd.Index:
    for row, label in labels.drop_duplicates().items():
        if read_label(label) is None:
            raise PanelError(
                f"Cannot read {label[:60]!r} in row {row} as a period. Write it like 1980, 1980Q1, "
                f"1980M01 or 1980-01-31, or name another column with {option('time')}."
            )
    return parse_periods(labels, frequency=options.frequency, date_order=options.date_order)


def _names(table: Table, column: str) -> pd.Series:
    """A column of names, in which each takes its commonest spelling."""
    text = table.text(column)
    if (blank := text == "").any():
        raise PanelError(f"Row {blank.idxmax()} has no name in column {column!r}. Fill it in.")
    counts = Counter(text)
    usual: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        usual.setdefault(fold(name), name)
    return text.map({name: usual[fold(name)] for name in counts})


def _units(table: Table, column: str | None, sole_unit: str | None) -> pd.Series:
    if column is None:
        return pd.Series(sole_unit, index=table.cells.index)
    units = _names(table, column)
    # Numbered units sort as numbers; a leading zero marks a code, which stays text.
    numbered = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in units.unique())
    return units.astype("int64") if numbered else units


def _wanted(names: pd.Series, options: Options) -> np.ndarray:
    if not options.variables:
        return np.ones(len(names), dtype=bool)
    return matching(names, options.variables, "variables").to_numpy()


def _variables(table: Table, free: list[str], options: Options) -> list[str]:
    if options.variables:
        for name in free:
            if name.startswith(UNNAMED):
                roles.check_unnamed(table, name)
        return list(dict.fromkeys(table.find(name, "variables") for name in options.variables))
    if not (columns := roles.value_columns(table, free)):
        raise PanelError(f"No column holds numbers. The columns are {listing(table.names)}.")
    return columns


def _refuse_duplicates(
    table: Table, keys: pd.DataFrame, others: list[str], periods: pd.Series | None = None
) -> None:
    """Name the first clash, and the column that tells its rows apart if there is one."""
    if not (again := keys.duplicated()).any():
        return
    second = again.idxmax()
    first = (keys == keys.loc[second]).all(axis=1).idxmax()
    period = (keys["time"] if periods is None else periods)[second]
    message = f"{keys['unit'][second]} has duplicate rows for {period} (rows {first} and {second})."
    texts = [table.text(name) for name in others if not vocabulary.METADATA.fullmatch(key(name))]
    apart = [t for t in texts if t[first] != t[second] and not t.name.startswith(UNNAMED)]
    if not apart:
        raise PanelError(
            f"{message} Remove one, or name the right columns with {option('unit')} and "
            f"{option('time')}."
        )
    column = min(apart, key=lambda text: text.nunique())
    name, value = column.name, column[first]
    raise PanelError(
        f"{message} They differ in column {name!r}. Keep one kind with "
        f'where={{"{name}": "{value}"}} (--where {shlex.quote(f"{name}={value}")}), or make each '
        f"a variable with {option('indicator', name)}."
    )


def _spread(keys: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
    """Give each variable a column, in their order of appearance."""
    column, names = pd.factorize(keys["variable"])
    row = keys.groupby(INDEX, sort=False).ngroup().to_numpy()
    index = pd.MultiIndex.from_frame(keys[INDEX].drop_duplicates())
    check_cells(len(index), len(names))
    grid = np.full((len(index), len(names)), np.nan)
    grid[row, column] = values
    return pd.DataFrame(grid, index=index, columns=list(names))


def _trim(panel: pd.DataFrame) -> pd.DataFrame:
    """Drop the empty periods with which a wide table pads each unit's span."""
    panel = panel.sort_index()
    observed = panel.notna().any(axis=1)
    begun = observed.groupby(level="unit").cummax().to_numpy(dtype=bool)
    unfinished = observed[::-1].groupby(level="unit").cummax().to_numpy(dtype=bool)[::-1]
    # A unit with no value stays, for the tests to name.
    empty = ~observed.groupby(level="unit").transform("any").to_numpy(dtype=bool)
    return panel[(begun & unfinished) | empty]
