"""Decide which columns hold the periods, the units, the indicators and the values."""

import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.periods import read_label
from panelroots._reading import vocabulary
from panelroots._reading.cells import resembles_number, resembles_period
from panelroots._reading.numbers import holds_numbers
from panelroots._reading.options import Options, listing, option
from panelroots._reading.table import UNNAMED, Table
from panelroots._reading.vocabulary import METADATA, PART_OF_YEAR, key, named


def _share(table: Table, name: str, counters: bool = False) -> float:
    """How much of a column reads as periods, judged on a sample of its rows."""
    text = table.text(name)
    sample = [cell for cell in text.iloc[:: len(text) // 100 + 1] if cell]
    test = read_label if counters else resembles_period
    return sum(bool(test(cell)) for cell in sample) / max(len(sample), 1)


def time_columns(table: Table, options: Options) -> list[str]:
    """The column of periods, or those of years and their parts; none if periods are headings."""
    given = options.time
    if len(given) == 1 and key(given[0]) not in map(key, table.names):
        given = given[0].split(",")
    if len(given) > 2:
        raise PanelError(f"{option('time')} takes one column, or a year and a quarter or month.")
    if given:
        return [table.find(name, "time") for name in given]
    known = named(table.names, vocabulary.TIME)
    calendar = [name for name in known if _share(table, name) > 0.5]
    years = named(calendar, vocabulary.YEAR)
    parts = [n for n in named(known, list(PART_OF_YEAR)) if n not in calendar]
    if calendar:  # of a date and its year, the finer
        finest = max([*years, *calendar], key=lambda name: table.text(name).nunique())
        return [finest, parts[0]] if finest in years and parts else [finest]
    if sum(map(resembles_period, table.names)) > 1:
        return []
    if counters := [name for name in known if _share(table, name, counters=True) > 0.5]:
        return counters[:1]
    found = [name for name in table.names if _share(table, name) > 0.9]
    if len(found) == 1 or (found and found[0] == table.names[0]):
        return found[:1]
    if period_headings(table):
        return []
    if known and not found:
        return known[:1]  # parsing it says what is wrong with its labels
    raise PanelError(
        f"Cannot tell which column holds the periods. Name it with {option('time')}: "
        f"{listing(found or table.names)}."
    )


def time_labels(table: Table, names: list[str]) -> pd.Series:
    """One period label per row."""
    columns = [table.text(name) for name in names]
    for name, column in zip(names, columns, strict=True):
        if (blank := column == "").any():
            raise PanelError(f"Row {blank.idxmax()} has no period in column {name!r}.")
    if len(columns) == 1:
        return columns[0]
    year, part = columns
    letter = PART_OF_YEAR.get(key(names[1]), "")
    return year + " " + part.where(~part.str.isdigit(), letter + part)


def period_headings(table: Table) -> list[str]:
    """The columns that are headed by periods."""
    if names := [name for name in table.names if resembles_period(name)]:
        return names
    counters = [name for name in table.names if name.isdecimal()]
    return counters if len(counters) > 1 else []


def unit_column(
    table: Table, free: list[str], times: pd.Series | None, options: Options
) -> str | None:
    """The column that names the units; None if each column is a unit."""
    if options.unit is not None:
        return table.find(options.unit, "unit")
    stacked = times is None or times.nunique() < 0.75 * len(times)
    text = [name for name in free if name in table.labels or not holds_numbers(table.cells[name])]
    # Beside unrepeated periods, a column of numbers headed ID is Idaho or Indonesia.
    known = [
        name
        for name in named(free, vocabulary.UNIT)
        if stacked or name in text or table.text(name).nunique() == 1 < len(table.cells)
    ]
    if known:
        varying = [name for name in known if table.text(name).nunique() > 1]
        return (varying if varying and key(known[0]) == "unit" else known)[0]
    if not stacked:
        return None
    labels = [name for name in text if not METADATA.fullmatch(key(name)) or UNNAMED in name]
    varying = [name for name in labels if table.text(name).nunique() > 1] or labels[:1]
    if len(varying) > 1:
        varying = [n for n in varying if key(n) not in vocabulary.INDICATOR] or varying
    # A name and a code that go together are the same choice.
    if varying and all(_equivalent(table, varying[0], name) for name in varying[1:]):
        return varying[0]
    raise PanelError(
        f"Cannot tell which column holds the units. Name it with {option('unit')}: "
        f"{listing(varying or free)}."
    )


def _equivalent(table: Table, first: str, second: str) -> bool:
    one, two = table.text(first), table.text(second)
    return one.nunique() == two.nunique() == (one + "\n" + two).nunique()


def indicator_column(
    table: Table, free: list[str], units: pd.Series, options: Options
) -> str | None:
    """The column that says which variable a row holds, if there is one."""
    if options.indicator is not None:
        return table.find(options.indicator, "indicator")
    known = [n for n in named(free, vocabulary.INDICATOR) if (table.text(n) != "").mean() > 0.5]
    for name in known:
        if table.text(name).groupby(units).nunique().max() > 1:
            return name
    return next((name for name in known if table.text(name).nunique() == 1), None)


def value_columns(table: Table, free: list[str]) -> list[str]:
    """The columns of numbers; the others describe the rows."""
    names = []
    for name in free:
        if name.startswith(UNNAMED):
            check_unnamed(table, name)
        elif not METADATA.fullmatch(key(name)) and holds_numbers(table.cells[name]):
            if name in table.repeated:
                raise PanelError(
                    f"Two columns are headed {table.repeated[name]!r}. Rename one, or choose the "
                    f"columns to read with {option('variables')}."
                )
            names.append(name)
    return names


def check_unnamed(table: Table, name: str) -> None:
    """Numbers under no heading are row numbers, or else a sign that cells have shifted."""
    text = table.text(name)
    if name == table.names[0] and text.str.isdigit().all() and text.is_unique:
        return
    if (numbers := text.map(resembles_number)).any():
        row = numbers.idxmax()
        raise PanelError(
            f"Row {row} has {text[row]!r} in column {name.removeprefix(UNNAMED)}, which has no "
            "heading. Add the heading, or put quotation marks round any cell that contains the "
            "separator."
        )
