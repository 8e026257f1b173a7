"""Find the table in a grid of cells: its header, and its rows without titles and footers."""

import re
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import quoted
from panelroots._reading import headers, vocabulary
from panelroots._reading.cells import is_datum, resembles_number, resembles_period, tidy
from panelroots._reading.limits import check_table
from panelroots._reading.options import Options
from panelroots._reading.table import UNNAMED, Table, name_columns
from panelroots._reading.vocabulary import key

_ROWS_SEARCHED = 200
# Eurostat packs its dimensions into one cell: "freq,unit,geo\TIME_PERIOD".
_PACKED = re.compile(r"([\w ]+(?:,[\w ]+)*)\\[\w ]+")


class NoTable(PanelError):
    """A sheet with at most one column, as a sheet of notes is."""


def find_table(rows: list[list[Any]], options: Options) -> Table:
    width = max(map(len, rows), default=0)
    check_table(len(rows), width)
    numbers = [i for i, row in enumerate(rows) if any(tidy(cell) for cell in row)]

    def text(i: int) -> list[str]:
        return [tidy(cell) for cell in rows[i]] + [""] * (width - len(rows[i]))

    try:
        place = headers.find_header([text(i) for i in numbers[:_ROWS_SEARCHED]], options)
    except PanelError as error:
        raise (NoTable if width < 2 else PanelError)(str(error)) from None
    top = numbers[place]
    header, above = text(top), text(top - 1) if top else [""] * width
    if top + 1 < len(rows) and headers.continues_header(header, lower := text(top + 1)):
        top, above = top + 1, header
        header = [low or high for high, low in zip(header, lower, strict=True)]
    # Files that were joined end to end repeat their header.
    body = [i for i in numbers if i > top and rows[i] != rows[top]]
    body = [i for i in body if not str(rows[i][0]).startswith("# ")]
    # Numbered footnotes may follow as a table of their own.
    for n in (n for n in range(1, len(body)) if body[n - 1] < body[n] - 1):
        if key(rows[body[n]][0]).startswith("footnote"):
            del body[n:]
            break
    totals: list[str] = []
    while body and _is_footer(text(body[-1]), header, len(body) > 1 and body[-2] < body[-1] - 1):
        totals += filter(vocabulary.SUMMARY.fullmatch, text(body.pop())[:1])
    # Further heading rows hold units of measure or series codes.
    start = next((n for n, i in enumerate(body) if _has_data(text(i), header)), len(body))
    below, body = [text(i) for i in body[: min(start, 5)]], body[start:]
    if not body:
        raise PanelError(f"There are no rows of data below the header in row {top + 1}.")
    grid = np.full((len(body), width), "", dtype=object)
    for position, i in enumerate(body):
        grid[position, : len(rows[i])] = rows[i]
    valued = [any(map(_is_value, dict.fromkeys(column))) for column in grid.T]
    flat = headers.flatten(above, header, below, valued)
    names, repeated = name_columns(flat.names)
    cells = pd.DataFrame(grid, index=np.array(body) + 1, columns=names, dtype=object)
    if flat.former:
        _prefer_subentries(cells, valued)
    table = Table(cells.drop(columns=_spare(cells, flat.names, valued)), repeated, totals=totals)
    table.levels = {names[j]: pair for j, pair in flat.levels.items()}
    table.former = {old: names[j] for old, j in flat.former.items() if old}
    _unpack_dimensions(table, options)
    _fill_blocks(table.cells, options)
    return table


def _is_value(cell: Any) -> bool:
    text = tidy(cell)
    return is_datum(text) or (bool(text) and text.casefold() in vocabulary.MISSING - {"na"})


def _spare(cells: pd.DataFrame, headings: list[str], valued: list[bool]) -> list[str]:
    """Columns that are blank, or hold only the flags of the values beside them."""
    spare, dated = [], ""
    for j, (name, heading) in enumerate(zip(cells.columns, headings, strict=True)):
        flags = dated and (not heading or re.fullmatch(rf"{re.escape(dated)}[FN]", heading))
        blank = not (heading or valued[j] or any(map(tidy, cells[name].unique())))
        if blank or (flags and not valued[j]):
            spare.append(name)
        elif resembles_period(heading):
            dated = heading
    return spare


def _prefer_subentries(cells: pd.DataFrame, valued: list[bool]) -> None:
    """OECD.Stat puts a group's name in the column of countries, and its members in the next."""
    names = list(cells.columns)
    parent = names[0]
    for name in names[1 : valued.index(True) if any(valued) else 0]:
        if not name.startswith(UNNAMED):
            parent = name
            continue
        own = cells[name].map(tidy).str.len() > 1  # a lone letter marks a note
        cells.loc[own, parent] = cells.loc[own, name]
        cells[name] = ""


def _unpack_dimensions(table: Table, options: Options) -> None:
    for heading in table.names:
        match = _PACKED.fullmatch(heading)
        if not match or key(options.unit or "") == key(heading):
            continue
        names = [name.strip() for name in match[1].split(",")]
        parts = [
            [part.strip() for part in text.split(",")] for text in table.cells[heading].map(tidy)
        ]
        for row, own in zip(table.cells.index, parts, strict=True):
            if len(own) != len(names) > 1:
                raise PanelError(
                    f"Row {row} lacks the parts that {quoted(heading)} lists. Correct it."
                )
        if names[1:] and not set(names) & set(table.names):
            dimensions = pd.DataFrame(parts, table.cells.index, names, dtype=object)
            table.cells = pd.concat([dimensions, table.cells.drop(columns=heading)], axis=1)


def _fill_blocks(cells: pd.DataFrame, options: Options) -> None:
    """Carry a name down, where it is written only in the first row of its block."""
    given = [key(name) for name in [options.unit, *options.indicator] if name]
    known = {*vocabulary.UNIT, *vocabulary.INDICATOR, *vocabulary.YEAR, *given}
    for position, name in enumerate(cells.columns[:4]):
        if position and key(name) not in known:
            continue
        text = np.array([tidy(cell) for cell in cells[name]], dtype=object)
        blank = text == ""
        if key(name) not in known and any(map(resembles_number, text)):
            continue
        in_blocks = not blank[0] and blank.mean() >= 0.4 and blank.sum() > 1
        if in_blocks and not (text[1:] == text[:-1])[~blank[1:]].any():
            cells[name] = text[np.maximum.accumulate(np.where(blank, 0, np.arange(len(text))))]


def _has_data(row: list[str], header: list[str]) -> bool:
    """Whether a row holds a number or a period, or marks a value missing under a period."""
    return any(
        is_datum(cell) or (cell and cell.casefold() in vocabulary.MISSING and resembles_period(top))
        for cell, top in zip(row, header, strict=True)
    )


def _is_footer(row: list[str], header: list[str], set_apart: bool) -> bool:
    filled = [cell for cell in row if cell]
    if vocabulary.NOTE.match(filled[0]):  # but a starred unit with its numbers is no footnote
        return not filled[0].startswith("*") or sum(map(is_datum, filled)) < 2
    if vocabulary.SUMMARY.fullmatch(filled[0]) and not any(map(resembles_period, row[:2])):
        return True
    if any(map(is_datum, filled)):
        return False
    return set_apart or len(filled) <= max(1, sum(map(bool, header)) / 2)
