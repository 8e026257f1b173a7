"""Keep the rows, frequency and variables that the caller asks for."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.periods import read_label, stated_frequency
from panelroots._reading.cells import map_distinct, tidy
from panelroots._reading.options import Options, listing, option
from panelroots._reading.table import Table


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def keep_rows(table: Table, keep: Any) -> Table:
    return replace(table, cells=table.cells[np.asarray(keep, dtype=bool)])


def apply_where(table: Table, options: Options) -> Table:
    for column, wanted in options.where.items():
        name = table.find(column, "where")
        table = keep_rows(table, matching(table.text(name), as_list(wanted), "where"))
    return table


def matching(labels: pd.Series, wanted: list[Any], argument: str) -> pd.Series:
    """Which labels are wanted. "628:Index" also answers to its code and to its name."""
    keep = pd.Series(False, index=labels.index)
    for value in wanted:
        form = tidy(value).casefold()
        found = [
            label
            for label in labels.unique()
            if form in map(str.strip, [label.casefold(), *label.casefold().split(":", 1)])
        ]
        if not found:
            raise PanelError(
                f"{option(argument)} asks for {value!r}, but column {labels.name!r} holds "
                f"{listing(labels.unique())}."
            )
        keep |= labels.isin(found)
    return keep


def at_frequency(labels: pd.Series, frequency: str | None) -> np.ndarray:
    """Which labels to keep: where some state the frequency, not those that state another."""
    if frequency is not None:
        stated = map_distinct(labels, _frequency_of)
        if (stated == frequency).any():
            return stated.isin([frequency, ""]).to_numpy()
    return np.ones(len(labels), dtype=bool)


def _frequency_of(text: str) -> str:
    label = read_label(text)
    return (label and stated_frequency(label)) or ""
