"""Find the table in a grid of cells: its header, and its rows without titles and footers."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._reading import vocabulary
from panelroots._reading.cells import map_distinct, resembles_number, resembles_period, tidy
from panelroots._reading.limits import check_cells
from panelroots._reading.options import Options, listing, option
from panelroots._reading.vocabulary import key

_ROWS_SEARCHED = 200
UNNAMED = "unnamed "


@dataclass
class Table:
    """Named columns of raw cells, indexed by their row numbers in the file."""

    cells: pd.DataFrame
    repeated: dict[str, str]  # the name given to a later column -> the heading that it repeats
    labels: dict[str, pd.Series] = field(default_factory=dict)
    semicolons: bool = False

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    def text(self, name: str) -> pd.Series:
        """A column as tidy labels."""
        column = self.labels[name][self.cells.index] if name in self.labels else self.cells[name]
        return map_distinct(column, tidy)

    def find(self, wanted: str, argument: str) -> str:
        """The column that the caller means, whatever its case and spacing."""
        if wanted in self.names:
            return wanted
        for form in (lambda name: tidy(name).casefold(), key):
            if matches := [name for name in self.names if form(name) == form(wanted)]:
                return matches[0]
        raise PanelError(
            f"There is no column {wanted!r} for {option(argument)}. "
            f"The columns are {listing(self.names)}."
        )


def name_columns(headings: list[Any]) -> tuple[list[str], dict[str, str]]:
    """Give every column a name of its own."""
    names, repeated = [], {}
    seen: Counter[str] = Counter()
    for position, heading in enumerate(headings, 1):
        name = tidy(heading) or f"{UNNAMED}{position}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} (column {position})")
        if seen[name] > 1:
            repeated[names[-1]] = name
    return names, repeated


def find_table(rows: list[list[Any]], options: Options) -> Table:
    width = max(map(len, rows), default=0)
    check_cells(len(rows), width)
    numbers = [i for i, row in enumerate(rows) if any(tidy(cell) for cell in row)]

    def text(i: int) -> list[str]:
        return [tidy(cell) for cell in rows[i]] + [""] * (width - len(rows[i]))

    top = numbers[_find_header([text(i) for i in numbers[:_ROWS_SEARCHED]], options)]
    header = text(top)
    # Files that were joined end to end repeat their header.
    body = [i for i in numbers if i > top and rows[i] != rows[top]]
    body = [i for i in body if not str(rows[i][0]).startswith("# ")]
    while body and _is_footer(text(body[-1]), header, len(body) > 1 and body[-2] < body[-1] - 1):
        body.pop()
    # Further heading rows hold units of measure or series codes.
    start = next((n for n, i in enumerate(body) if _has_data(text(i), header)), len(body))
    if not (body := body[start:]):
        raise PanelError(f"There are no rows of data below the header in row {top + 1}.")
    grid = np.full((len(body), width), "", dtype=object)
    for position, i in enumerate(body):
        grid[position, : len(rows[i])] = rows[i]
    names, repeated = name_columns(header)
    cells = pd.DataFrame(grid, index=np.array(body) + 1, columns=names, dtype=object)
    unused = [n for n, h in zip(names, header, strict=True) if not h and _is_blank(cells[n])]
    return Table(cells.drop(columns=unused), repeated)


def _is_blank(column: pd.Series) -> bool:
    return not any(tidy(cell) for cell in column.unique())


def _is_datum(text: str) -> bool:
    return resembles_number(text) or resembles_period(text)


def _has_data(row: list[str], header: list[str]) -> bool:
    """Whether a row holds a number or a period, or marks a value missing under a period."""
    return any(
        _is_datum(cell)
        or (cell and cell.casefold() in vocabulary.MISSING and resembles_period(top))
        for cell, top in zip(row, header, strict=True)
    )


def _find_header(rows: list[list[str]], options: Options) -> int:
    """The position of the header: a row as wide as the data, at or above their first row."""
    filled = [sum(map(bool, row)) for row in rows]
    with_data = [n for n, row in zip(filled, rows, strict=True) if any(map(_is_datum, row))]
    usual = np.median(with_data) if with_data else 0
    given = [key(name) for name in [options.unit, *options.time] if name]
    known = {*vocabulary.UNIT, *vocabulary.TIME, *given}
    candidates: list[int] = []
    for i, row in enumerate(rows):
        blank_corner = not row[0] and filled[i] == usual - 1
        if not blank_corner and (filled[i] < 2 or filled[i] <= usual / 2):
            continue
        first = next(filter(None, row), "")
        if filled[i] < usual - 1 and vocabulary.NOTE.match(first):
            continue
        named = any(key(cell) in known and not cell.endswith(":") for cell in row)
        if named and filled[i] >= usual and not (candidates and any(map(_is_datum, row))):
            return i
        widest = all(filled[i] > filled[j] for j in candidates)
        data = [cell for cell in row if _is_datum(cell)]
        if not data:
            candidates.append(i)
        elif widest and (named or (len(data) > 1 and all(map(resembles_period, data)))):
            return i
        elif not first.endswith(":") and not vocabulary.NOTE.match(first):
            if candidates:
                break
            if filled[i] >= usual - 1 and not resembles_number(row[-1]):
                candidates.append(i)  # a heading such as "10y" only looks like a number
            elif filled[i] >= usual:
                break
    if not candidates:
        raise PanelError(
            "Found no header row above rows of numbers. The table needs a row of column names, "
            f"such as country, year, rate. If it has one, set {option('time')} or "
            f"{option('separator')}."
        )
    return max(candidates, key=lambda i: filled[i])


def _is_footer(row: list[str], header: list[str], set_apart: bool) -> bool:
    filled = [cell for cell in row if cell]
    if vocabulary.NOTE.match(filled[0]):  # but a starred unit with its numbers is no footnote
        return not filled[0].startswith("*") or sum(map(_is_datum, filled)) < 2
    if vocabulary.SUMMARY.fullmatch(filled[0]) and not any(map(resembles_period, row[:2])):
        return True
    if any(map(_is_datum, filled)):
        return False
    return set_apart or len(filled) <= max(1, sum(map(bool, header)) / 2)
