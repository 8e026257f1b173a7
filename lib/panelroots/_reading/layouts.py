"""Rearrange a table, in whichever layout, into rows of (unit, time) and columns of variables."""

from dataclasses import replace

import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import EACH, option, quoted, quoting
from panelroots._panels.periods import parse_periods, read_label
from panelroots._reading import compound, conditions, labels, roles, vocabulary
from panelroots._reading.cells import tidy
from panelroots._reading.contents import NAMELESS, Contents
from panelroots._reading.duplicates import refuse_duplicates
from panelroots._reading.limits import check_panel_size
from panelroots._reading.names import Aliases
from panelroots._reading.numbers import to_floats
from panelroots._reading.options import Options
from panelroots._reading.periods_across import periods_in_columns, variables_by_period
from panelroots._reading.reshaping import at_frequency, spread, spread_wide
from panelroots._reading.table import UNNAMED, Table


def arrange(whole: Table, options: Options, name: str, is_unit: bool = False) -> Contents:
    """Return the panel. If `is_unit`, the whole table describes one unit, called `name`."""
    table = conditions.apply(whole, options)
    if table.cells.empty:
        raise PanelError("There are no rows of data.")
    sole_unit = name if is_unit else None
    pairs = {} if options.time or roles.calendar_columns(table) else compound.by_period(table)
    if pairs:
        contents, unit = variables_by_period(table, pairs, options, sole_unit)
    elif time := roles.time_columns(table, options):
        contents, unit = _periods_in_rows(table, time, options, name, is_unit)
    else:
        contents, unit = periods_in_columns(table, options, sole_unit)
    if unit is not None and table is not whole:
        kept = set(table.text(unit))
        gone = [text for text in whole.text(unit).unique() if text and text not in kept]
        contents.left_out |= dict.fromkeys(gone, "by where")
    contents.left_out |= dict.fromkeys(whole.totals, "a closing summary row")
    contents.notes = list(dict.fromkeys(table.notes))
    for column in vocabulary.named(table.names, ["estimatesstartafter"]):
        years = pd.to_numeric(table.text(column), errors="coerce")
        contents.estimates_after = int(years[years > 0].median()) if (years > 0).any() else None
    return contents


def _periods_in_rows(
    table: Table, time: list[str], options: Options, name: str, is_unit: bool
) -> tuple[Contents, str | None]:
    table = table.rows(at_frequency(roles.time_labels(table, time), options.frequency))
    written = roles.time_labels(table, time)
    periods = _parse(written, options)
    free = [column for column in table.names if column not in time]
    unit = None if is_unit else roles.unit_column(table, free, written, options)
    free = [column for column in free if column != unit]
    if unit is not None:
        return _long(table, free, labels.units(table, unit), periods, options), unit
    if not is_unit and (wide := _units_in_columns(table, free, periods, options)):
        return wide, None
    return _long(table, free, pd.Series(name, table.cells.index), periods, options), None


def _long(
    table: Table, free: list[str], units: pd.Series, periods: pd.Index, options: Options
) -> Contents:
    keys = pd.DataFrame({"unit": units, "time": periods})
    known_units = labels.unit_aliases(table, units, free)
    indicators = roles.indicator_columns(table, free, keys, options)
    if indicators and (value := _sole_value(table, free, indicators, keys, options)):
        others = [name for name in free if name != value]
        keys["variable"] = labels.variables(table, indicators)
        catalogue = labels.variable_aliases(table, keys["variable"], others, indicators)
        if len(catalogue) == 1:
            next(iter(catalogue.values())).append(value)
        keep = keys["variable"].isin(labels.wanted(catalogue, options))
        refuse_duplicates(table, keys[keep], others, indicators, options)
        values = to_floats(table.cells.loc[keep, [value]], options, table)
        return Contents(spread(keys[keep], values[:, 0]), known_units, catalogue)
    catalogue, columns = _columns(table, free, options)
    others = [name for name in free if name not in catalogue]
    if len(catalogue) == 1:
        sole = pd.Series(columns[0], table.cells.index)
        catalogue[columns[0]] += labels.variable_aliases(table, sole, others, [])[columns[0]]
    if generic := vocabulary.named(list(catalogue), vocabulary.VALUE):
        others = [name for name in free if name not in generic]  # a dimension may be numbered
    refuse_duplicates(table, keys, others, [], options)
    values = to_floats(table.cells[columns], options, table)
    panel = pd.DataFrame(values, index=pd.MultiIndex.from_frame(keys), columns=columns)
    return Contents(panel, known_units, catalogue)


def _filled(table: Table, names: list[str]) -> list[str]:
    return [name for name in names if any(map(tidy, table.cells[name]))]


def _sole_value(
    table: Table, free: list[str], indicators: list[str], keys: pd.DataFrame, options: Options
) -> str | None:
    """The one column of values that the indicators name, if the table is laid out so."""
    numeric = roles.value_columns(table, [name for name in free if name not in indicators])
    generic, filled = vocabulary.named(numeric, vocabulary.VALUE), _filled(table, numeric)
    best = [name for name in generic if name in filled] or generic or filled
    if options.indicator:
        if not generic and len(filled) != 1:
            raise PanelError(
                f"{option('indicator')} needs one column of values, or one headed 'value'. "
                f"The columns of numbers are {quoting(filled) or 'none'}."
            )
        return best[0]
    several = table.varies(indicators[0])
    if len({*generic, *filled}) == 1 and (generic or several):
        return best[0]
    return best[0] if generic and several and keys.duplicated().any() else None


def _columns(table: Table, free: list[str], options: Options) -> tuple[Aliases, list[str]]:
    """The columns of values, and those of them to convert."""
    if asked := [(found[0], text) for text in options.variables if (found := table.matches(text))]:
        for name in free:
            if name.startswith(UNNAMED):
                roles.check_unnamed(table, name)
        catalogue: Aliases = {name: [text] for name, text in asked}
        return catalogue, list(catalogue)
    if not (columns := roles.value_columns(table, free)):
        raise PanelError(f"No column holds numbers. The columns are {quoting(table.names)}.")
    # Beside SDMX's column of values, an empty one is an unused field.
    if _filled(table, vocabulary.named(columns, ["obsvalue"])):
        columns = _filled(table, columns)
    catalogue = {name: list(table.levels.get(name, ())) for name in columns}
    return catalogue, labels.wanted(catalogue, options)


def _units_in_columns(
    table: Table, free: list[str], periods: pd.Index, options: Options
) -> Contents | None:
    """None if the formulas show that the columns are the variables of a single unit."""
    catalogue, columns = _columns(table, free, replace(options, formulas=[]))
    others = [name for name in free if name not in catalogue]
    chosen_by_heading = any(table.matches(text) for text in options.variables)
    keys = pd.DataFrame({"unit": columns[0], "time": periods}, index=table.cells.index)
    indicators = roles.indicator_columns(table, others, keys, options)
    variables: Aliases
    if indicators and (options.indicator or keys.duplicated().any()):
        keys["variable"] = labels.variables(table, indicators)
        variables = labels.variable_aliases(table, keys["variable"], others, indicators)
        pairs = {}
    else:
        whole = options.unit == EACH or chosen_by_heading
        pairs = {} if whole else compound.by_unit(table, columns, options)
        keys["variable"] = NAMELESS
        variables = {variable: [] for variable, _ in pairs.values()}
        variables = variables or labels.variable_aliases(table, keys["variable"], others, [])
        if not (pairs or whole or options.mentions(NAMELESS)) and options.mentions(*columns):
            return None
    wanted = set(labels.wanted(variables, options))
    if pairs:
        columns = [name for name in columns if name in pairs and pairs[name][0] in wanted]
    else:
        keys = keys[keys["variable"].isin(wanted)]
    refuse_duplicates(table, keys, others, indicators, options)
    units = [pairs[name][1] if pairs else name for name in columns]
    check_panel_size(len(set(units)), periods.nunique())
    values = to_floats(table.cells.loc[keys.index, columns], options, table)
    across = pd.DataFrame({"unit": units})
    if pairs:
        across["variable"] = [pairs[name][0] for name in columns]
    if chosen_by_heading:
        for aliases in variables.values():
            aliases += [text for text in options.variables if table.matches(text)]
    return Contents(spread_wide(keys, across, values), {u: [] for u in units}, variables)


def _parse(written: pd.Series, options: Options) -> pd.Index:
    distinct = written.drop_duplicates()
    if (odd := distinct[[read_label(text) is None for text in distinct]]).size:
        more = f", nor {quoting(odd[1:], 8)}" if len(odd) > 1 else ""
        raise PanelError(
            f"Cannot read {quoted(odd.iloc[0])} in row {odd.index[0]} as a period{more}. Write it "
            f"like 1980, 1980Q1, 1980M01 or 1980-01-31, or name another column with "
            f"{option('time')}."
        )
    return parse_periods(written, frequency=options.frequency, date_order=options.date_order)
