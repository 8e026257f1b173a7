"""Decide which columns hold the periods, the units, the indicators and the values."""

import re

import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import EACH, option, quoted, quoting
from panelroots._panels.periods import read_label
from panelroots._reading import vocabulary
from panelroots._reading.cells import resembles_number, resembles_period, tidy
from panelroots._reading.compound import by_period
from panelroots._reading.names import are_countries, are_places, forms
from panelroots._reading.numbers import holds_numbers
from panelroots._reading.options import Options
from panelroots._reading.table import UNNAMED, Table
from panelroots._reading.vocabulary import METADATA, PART_OF_YEAR, key, labelled, named

_CLASS = re.compile(r"[<>≤≥]=? ?\d+|\d+ ?\+|\d+ ?(-|to) ?\d+")


def share_of_periods(table: Table, name: str, counters: bool = False) -> float:
    """How much of a column reads as periods, judged on a sample of its rows."""
    text = table.text(name)
    sample = [cell for cell in text.iloc[:: len(text) // 100 + 1] if cell]
    test = read_label if counters else resembles_period
    return sum(bool(test(cell)) for cell in sample) / max(len(sample), 1)


def calendar_columns(table: Table) -> list[str]:
    """The columns that have both a usual name for time, and periods in them."""
    known = named(table.names, vocabulary.TIME) + labelled(table.names, vocabulary.TIME)
    return [name for name in known if share_of_periods(table, name) > 0.5]


def has_periods(table: Table, options: Options) -> bool:
    try:
        return bool(by_period(table) or time_columns(table, options) is not None)
    except PanelError:
        return False


def time_columns(table: Table, options: Options) -> list[str]:
    """The column of periods, or those of years and their parts; none if periods are headings."""
    given = options.time
    if len(given) == 1 and key(given[0]) not in map(key, table.names):
        given = given[0].split(",")
    if len(given) > 2:
        raise PanelError(f"{option('time')} takes one column, or a year and a quarter or month.")
    if given:
        return [table.find(name, "time") for name in given]
    known, calendar = named(table.names, vocabulary.TIME), calendar_columns(table)
    years = named(calendar, vocabulary.YEAR)
    parts = [n for n in named(known, list(PART_OF_YEAR)) if n not in calendar]
    if calendar:  # of a date and its year, the finer
        finest = max([*years, *calendar], key=lambda name: table.text(name).nunique())
        if finest in years:
            return [finest, parts[0]] if parts else [_within_year(table, finest, options)]
        return [finest]
    if sum(map(resembles_period, table.names)) > 1:
        return []
    if counters := [name for name in known if share_of_periods(table, name, counters=True) > 0.5]:
        return counters[:1]
    found = [name for name in table.names if share_of_periods(table, name) > 0.9]
    if len(found) == 1 or (found and found[0] == table.names[0]):
        return found[:1]
    if period_headings(table):
        return []
    if known and not found:
        return known[:1]  # parsing it says what is wrong with its labels
    raise PanelError(
        f"Cannot tell which column holds the periods. Name it with {option('time')}: "
        f"{quoting(found or table.names)}."
    )


def _within_year(table: Table, year: str, options: Options) -> str:
    """A column of finer dates, if the years repeat within a unit; else the years'."""
    units = table.matches(options.unit or "")[:1] or named(table.names, vocabulary.UNIT)[:1]
    keys = pd.concat([table.text(name) for name in [*units, year]], axis=1)
    if not keys.duplicated().any():
        return year
    for name in table.names:
        if table.cells[name].dtype.kind == "f" or share_of_periods(table, name) < 0.9:
            continue
        pairs = set(zip(table.text(name), table.text(year), strict=True))
        dates = [(read_label(date), text) for date, text in pairs]
        finer = len(pairs) >= 2 * table.text(year).nunique()
        if finer and all(d and d.kind != "number" and tidy(d.year) == text for d, text in dates):
            return name
    return year


def time_labels(table: Table, names: list[str]) -> pd.Series:
    """One period label per row."""
    columns = [table.text(name) for name in names]
    for name, column in zip(names, columns, strict=True):
        if (blank := column == "").any():
            raise PanelError(f"Row {blank.idxmax()} has no period in column {quoted(name)}.")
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


def _is_numeric(table: Table, name: str, has_value: bool) -> bool:
    """Beside a column headed Value, one of classes such as "65+" describes the rows."""
    if not holds_numbers(table.cells[name]):
        return False
    if key(name) in vocabulary.VALUE or not has_value:
        return True
    return not any(map(_CLASS.fullmatch, table.text(name).unique()))


def text_columns(table: Table, free: list[str]) -> list[str]:
    has_value = bool(named(table.names, vocabulary.VALUE))
    return [n for n in free if n in table.labels or not _is_numeric(table, n, has_value)]


def unit_column(
    table: Table, free: list[str], times: pd.Series | None, options: Options
) -> str | None:
    """The column that names the units; None if each column is a unit."""
    if options.unit == EACH and times is not None:
        return None
    if options.unit is not None:
        return table.find(options.unit, "unit")
    stacked = times is None or times.nunique() < 0.75 * len(times)
    text = text_columns(table, free)
    # Beside unrepeated periods, a column of numbers headed ID is Idaho or Indonesia.
    known = [
        name
        for name in named(free, vocabulary.UNIT) or labelled(free, vocabulary.UNIT)
        if stacked or name in text or table.text(name).nunique() == 1 < len(table.cells)
    ]
    if known and key(known[0]) != "unit":
        return known[0]
    labels = [name for name in text if not METADATA.fullmatch(key(name)) or UNNAMED in name]
    varying = [name for name in labels if table.varies(name)]
    countries = [name for name in labels if are_countries(table.text(name).unique())]
    if times is not None and not countries and _headings_are_units(table, free, labels, known):
        return None
    if known:
        # A column headed Unit more often holds the unit of measure.
        rivals = [name for name in countries if name in varying or key(name) == "area"]
        rivals = [name for name in rivals if stacked and _is_finest(table, name, known)]
        return (rivals or [name for name in known if table.varies(name)] or known)[0]
    if not stacked:
        return None
    if countries and varying and all(map(_describes_variables, varying)):
        return countries[0]
    varying = [name for name in varying if not _describes_variables(name)] or varying or labels[:1]
    # A name and a code that go together are the same choice.
    if varying and all(equivalent(table, varying[0], name) for name in varying[1:]):
        return varying[0]
    for name in countries:
        if name in varying and _is_finest(
            table, name, [n for n in varying if n not in countries and not is_series_key(table, n)]
        ):
            return name
    if not free:
        raise PanelError("No column names the units. Add one, headed country or unit.")
    raise PanelError(
        f"Cannot tell which column holds the units. Name it with {option('unit')}: "
        f"{quoting(varying or free)}."
    )


def _is_finest(table: Table, name: str, rivals: list[str]) -> bool:
    """Whether no rival column names the same units, or parts of them."""
    own = table.text(name)
    return not table.varies(name) or not any(
        table.varies(rival) and own.groupby(table.text(rival)).nunique().max() == 1
        for rival in rivals
    )


def is_series_key(table: Table, name: str) -> bool:
    """Whether it has series keys, such as AUT.LUR.A, which name a unit and a variable at once."""
    return bool(table.text(name).str.fullmatch(r"\w+([.:]\w*){2,}").all())


def _headings_are_units(table: Table, free: list[str], labels: list[str], known: list[str]) -> bool:
    """Whether the columns of text only say what the rows measure."""
    varying = [name for name in labels if table.varies(name)]
    headings = [name for name in free if name not in labels and not METADATA.fullmatch(key(name))]
    if len(headings) < 2 or any(key(name) != "unit" for name in known):
        return False
    if not varying or not all(map(_describes_variables, varying)):
        return are_places(headings, surely=True)
    return are_places(headings) or bool(
        named(varying, ["seriesname", "indicatorname", "indicator"])
    )


def _describes_variables(name: str) -> bool:
    word = key(name.split(":")[0])
    return word in vocabulary.INDICATOR or bool(vocabulary.DIMENSION.fullmatch(word))


def equivalent(table: Table, first: str, second: str) -> bool:
    one, two = table.text(first), table.text(second)
    return one.nunique() == two.nunique() == len(set(zip(one, two, strict=True)))


def descriptions(table: Table, free: list[str]) -> list[str]:
    """The columns that may say which variable a row holds, best first."""
    known = named(free, vocabulary.INDICATOR)
    others = sorted(
        (name for name in free if name not in known and _describes_variables(name)),
        key=lambda name: "code" in key(name),
    )
    return [name for name in known + others if (table.text(name) != "").mean() > 0.5]


def indicator_columns(
    table: Table, free: list[str], keys: pd.DataFrame, options: Options
) -> list[str]:
    """The columns that name each row's variable. `keys` has the row's unit, and any period."""
    if options.indicator:
        return [table.find(name, "indicator") for name in options.indicator]

    def varies(name: str) -> bool:
        text = table.text(name)
        shared = keys["unit"].nunique() == 1 or keys["unit"].groupby(text).nunique().max() > 1
        return text.groupby(keys["unit"]).nunique().max() > 1 and (
            shared or not is_series_key(table, name)
        )

    stacked, usual = keys.duplicated().any(), named(free, vocabulary.INDICATOR)
    known = [name for name in descriptions(table, free) if stacked or name in usual]
    chosen = next(filter(varies, known), None)
    if stacked and options.formulas:
        asked = [
            name
            for name in text_columns(table, free)
            if any(options.mentions(*forms(label)) for label in table.text(name).unique())
            and varies(name)
        ]
        if asked and not (chosen and any(equivalent(table, chosen, name) for name in asked)):
            chosen = asked[0]
    if chosen is None:
        return [name for name in known if name in usual and not table.varies(name)][:1]
    # The World Economic Outlook gives one descriptor to a level, a growth rate and a ratio.
    return [chosen, *named(free, ["units"])] if key(chosen) == "subjectdescriptor" else [chosen]


def value_columns(table: Table, free: list[str]) -> list[str]:
    """The columns of numbers; the others describe the rows."""
    names, has_value = [], bool(named(table.names, vocabulary.VALUE))
    for name in free:
        if name.startswith(UNNAMED):
            check_unnamed(table, name)
        elif not METADATA.fullmatch(key(name)) and _is_numeric(table, name, has_value):
            if name in table.repeated:
                raise PanelError(
                    f"Two columns are headed {quoted(table.repeated[name])}. Rename one, or "
                    f"choose the columns to read with {option('variables')}."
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
