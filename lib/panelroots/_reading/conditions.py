"""Parse the conditions of `where`, and keep the rows that meet them."""

import operator
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import option, quoted, quoting
from panelroots._panels.periods import parse_periods, read_label
from panelroots._reading import roles, vocabulary
from panelroots._reading.cells import tidy
from panelroots._reading.names import forms
from panelroots._reading.numbers import holds_numbers, to_floats
from panelroots._reading.options import Condition, Options, as_list
from panelroots._reading.table import Table
from panelroots._reading.vocabulary import key

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SPELLINGS = {"==": "=", "~=": "!=", "<>": "!=", "!": "!="}
# The first equals sign decides, so that a name or a value may hold < or >.
_WITH_EQUALS = re.compile(r"([^=]+?)\s*(!=|~=|<=|>=|==|=)\s*(.*)", re.DOTALL)
_WITHOUT = re.compile(r"(.+?)\s*(<>|<|>)\s*(.+)", re.DOTALL)
_IN_KEY = re.compile(r"(.+?)\s*(!=|<=|>=|==|=|<|>|!|)")


def parse(where: Mapping[str, Any] | str | Sequence[str] | None) -> list[Condition]:
    if isinstance(where, Mapping):
        parts = [(_IN_KEY.fullmatch(str(name).strip() or " "), where[name]) for name in where]
        found = [(m[1], m[2] or "=", one) for m, values in parts if m for one in as_list(values)]
    else:
        found = [_split(str(text)) for text in as_list(where)]
    return [Condition(name.strip(), _SPELLINGS.get(how, how), value) for name, how, value in found]


def _split(text: str) -> tuple[str, str, str]:
    match = (_WITH_EQUALS if "=" in text else _WITHOUT).fullmatch(text)
    if match is None or not key(match[1]):
        raise PanelError(
            f"{option('where')} takes COLUMN=VALUE, or one of != < <= > >= in place of =, not "
            f"{quoted(text)}. In a shell, put quotation marks round the whole condition."
        )
    return match[1], match[2], match[3]


def sort_out(
    tables: Sequence[Table], options: Options
) -> tuple[list[Condition], list[Condition], list[Condition]]:
    """The conditions on rows, on periods and on units. The last two need no column of their own."""
    on_rows, on_periods, on_units = [], [], []
    for condition in options.where:
        word = key(condition.column)
        columns = [(table, name) for table in tables for name in table.matches(condition.column)]
        ordered = condition.operator in _ORDERS
        if word in [*vocabulary.TIME, *map(key, options.time)] and _is_about_periods(
            condition, columns
        ):
            on_periods.append(condition)
            continue
        # Files may spell a unit differently, so it is chosen once they are joined.
        of_units = word in vocabulary.COUNTRY and key(options.unit or word) == word
        if not ordered and ((of_units and tables[1:]) or (not columns and word in vocabulary.UNIT)):
            on_units.append(condition)
            continue
        if not columns:
            tables[0].find(condition.column, "where")
        if not ordered and not any(_equal(t.text(n), condition.value).any() for t, n in columns):
            table, name = columns[0]
            raise PanelError(
                f"{option('where')} asks for {quoted(condition.value)}, but column {quoted(name)} "
                f"holds {quoting(table.text(name).unique(), near=condition.value)}."
            )
        on_rows.append(condition)
    return on_rows, on_periods, on_units


def _is_about_periods(condition: Condition, columns: list[tuple[Table, str]]) -> bool:
    if not columns:
        return (
            key(condition.column) not in vocabulary.PART_OF_YEAR
            or not str(condition.value).isdigit()
        )
    dated = any(roles.share_of_periods(table, name) > 0.5 for table, name in columns)
    return dated and condition.operator in _ORDERS


def apply(table: Table, options: Options) -> Table:
    """Values for one column after = are alternatives. Every other condition must hold."""
    keep = np.ones(len(table.cells), dtype=bool)
    alternatives: dict[str, np.ndarray] = {}
    for condition in options.where:
        if not (columns := table.matches(condition.column)):
            continue  # it is for another file
        if condition.operator in _ORDERS:
            keep &= _compare(table, columns[0], condition, options)
            continue
        hits = {name: _equal(table.text(name), condition.value) for name in columns}
        name = next((name for name in columns if hits[name].any()), columns[0])
        if condition.operator == "!=":
            keep &= ~hits[name]
        else:
            group = key(name)
            alternatives[group] = alternatives.get(group, hits[name]) | hits[name]
    keep = np.logical_and.reduce([keep, *alternatives.values()])
    if options.where and not keep.any():
        asked = quoting(c for c in options.where if table.matches(c.column))
        raise PanelError(f"No row meets {option('where')} {asked}. Change or drop a condition.")
    return table.rows(keep)


def _equal(labels: pd.Series, value: Any) -> np.ndarray:
    """ "628:Index" also answers to its code and to its name."""
    text = tidy(value).casefold()
    spellings = {text, re.sub(r"""^(['"])(.*)\1$""", r"\2", text)}
    found = [label for label in labels.unique() if spellings & {*forms(label.casefold())}]
    return labels.isin(found).to_numpy()


def _compare(table: Table, name: str, condition: Condition, options: Options) -> np.ndarray:
    if holds_numbers(table.cells[name]):
        try:
            bound = float(condition.value)
        except (TypeError, ValueError):
            raise PanelError(
                f"{option('where')} compares the numbers in {quoted(name)} with "
                f"{quoted(condition.value)}. Give a number, with a decimal point if it needs one."
            ) from None
        values = to_floats(table.cells[[name]], options, table)[:, 0]
        return _ORDERS[condition.operator](values, bound)
    if roles.share_of_periods(table, name) < 1:
        raise PanelError(
            f"Column {quoted(name)} holds text, so {option('where')} takes only = or != for it."
        )
    dated = (table.text(name) != "").to_numpy(copy=True)
    periods = parse_periods(table.text(name)[dated], date_order=options.date_order)
    dated[dated] = meeting(periods, condition, "where", options.date_order)
    return dated


def meeting(
    periods: pd.Index, condition: Condition, argument: str, date_order: str | None
) -> np.ndarray:
    """Which periods meet the condition. A year stands for all its quarters, months or days."""
    first, last = _bounds(periods, condition.value, argument, date_order)
    if condition.operator in _ORDERS:
        bound = first if condition.operator in ("<", ">=") else last
        return np.asarray(_ORDERS[condition.operator](periods, bound))
    return np.asarray((periods >= first) & (periods <= last)) == (condition.operator == "=")


def _bounds(
    periods: pd.Index, value: Any, argument: str, date_order: str | None
) -> tuple[Any, Any]:
    dated = isinstance(periods, pd.PeriodIndex)
    label, bound = read_label(value), value
    if label and not isinstance(value, pd.Period):
        frequency = "D" if label.kind in ("date", "unordered") else None
        in_year = label.kind == "part" or 1e5 < label.year < 1e6  # 1995:03 or 199503
        if dated and in_year and periods.freqstr[0] in "QM":
            frequency = periods.freqstr[0]
        fiscal = dated and periods.freqstr[0] == "Y" and label.kind in ("month", "part")
        bound = parse_periods(
            [int(label.year) if fiscal else value], frequency=frequency, date_order=date_order
        )[0]
    elif isinstance(value, str) and dated and periods.freqstr[0] == "W" and "/" in value:
        bound = _bounds(periods, value.partition("/")[0], argument, date_order)[0]
    if dated and isinstance(bound, pd.Period):
        return bound.asfreq(periods.freq, "start"), bound.asfreq(periods.freq, "end")
    if not dated and label and label.kind == "number":
        return label.year, label.year
    raise PanelError(
        f"{option(argument)} has {quoted(value)}, which is not a period like those of the file "
        f"({periods.min()} to {periods.max()})."
    )
