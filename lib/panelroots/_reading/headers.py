"""Find the header of a table, and flatten one that takes several rows."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import option
from panelroots._reading import vocabulary
from panelroots._reading.cells import is_datum, resembles_number, resembles_period
from panelroots._reading.options import Options
from panelroots._reading.vocabulary import key

Row = list[str]


class Header(NamedTuple):
    names: Row  # blank where a column has no heading
    levels: dict[int, tuple[str, str]]  # of the columns with two headings, by position
    former: dict[str, int]  # headings that a lower row replaced


def find_header(rows: list[Row], options: Options) -> int:
    """The position of the header: a row as wide as the data, at or above their first row."""
    filled = [sum(map(bool, row)) for row in rows]
    with_data = [n for n, row in zip(filled, rows, strict=True) if any(map(is_datum, row))]
    usual = np.median(with_data) if with_data else 0
    given = [key(name) for name in [options.unit, *options.time] if name]
    known = {*vocabulary.UNIT, *vocabulary.TIME, *given}
    candidates: list[int] = []
    for i, row in enumerate(rows):
        blank_corner = not row[0] and filled[i] == usual - 1
        narrow = filled[i] < 2 or filled[i] <= usual / 2
        if narrow and not (blank_corner or _lists_periods(row)):
            continue
        first = next(filter(None, row), "")
        if filled[i] < usual - 1 and vocabulary.NOTE.match(first):
            continue
        named = any(key(cell) in known and not cell.endswith(":") for cell in row)
        if named and filled[i] >= usual and not (candidates and any(map(is_datum, row))):
            return i
        widest = all(filled[i] > filled[j] for j in candidates)
        data = [cell for cell in row if is_datum(cell)]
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


def _lists_periods(row: Row, fewest: int = 3) -> bool:
    data = [cell for cell in row if is_datum(cell)]
    return len(data) >= fewest and all(map(resembles_period, data))


def continues_header(header: Row, row: Row) -> bool:
    """Whether `row` has the periods, below years that group them or names of variables."""
    if not _lists_periods(row):
        return False
    if _lists_periods(header, 1):
        return any(resembles_period(cell) and not cell.isdigit() for cell in row[1:]) and (
            row[0] in ("", header[0])
        )
    named = [cell for cell in header if cell]
    return len(set(named)) <= len(named) / 2


def flatten(above: Row, header: Row, below: list[Row], valued: list[bool]) -> Header:
    """`below` has the further rows before the data. `valued` marks the columns of numbers."""
    if paired := _paired(above, header, below, valued):
        return paired
    names = list(header)
    former: dict[str, int] = {}
    if sum(map(resembles_period, header)) > 1:
        # A period that is merged over a column of flags and one of values belongs to the latter.
        for j in range(len(names) - 1):
            if resembles_period(header[j]) and not (valued[j] or header[j + 1]) and valued[j + 1]:
                names[j], names[j + 1] = "", header[j]
        # The corner may say "Time", and the next row what the first columns hold.
        known = {*vocabulary.UNIT, *vocabulary.INDICATOR}
        for row in below:
            if known.intersection(map(key, row)):
                for j, cell in enumerate(row):
                    if cell and not valued[j] and key(names[j]) in ("", *vocabulary.TIME):
                        former.setdefault(names[j], j)
                        names[j] = cell
    return Header(names, {}, former)


def _paired(above: Row, header: Row, below: list[Row], valued: list[bool]) -> Header | None:
    """Two rows that name the columns together, where `header` alone does not tell them apart."""
    columns = [j for j, holds in enumerate(valued) if holds]
    own = [header[j] for j in columns]
    if len(set(own)) == len(own) and all(own[1:]):
        return None
    for upper, lower in [*((header, row) for row in below[:1]), (above, header)]:
        carried = list(upper)
        for j in range(1, len(upper)):
            carried[j] = upper[j] or carried[j - 1]
        pairs = {j: (carried[j], lower[j]) for j in columns if carried[j] and lower[j]}
        tops, bottoms = (Counter(pair[k] for pair in pairs.values()) for k in (0, 1))
        pairs = {j: p for j, p in pairs.items() if tops[p[0]] > 1 or bottoms[p[1]] > 1}
        if len(pairs) < max(2, len(columns) - 2) or len(set(pairs.values())) < len(pairs):
            continue
        rows = [upper, lower, *(row for row in below if row is not lower)]
        names = [next(filter(None, cells[::-1]), "") for cells in zip(*rows, strict=True)]
        periods = all(resembles_period(" ".join(pair)) for pair in pairs.values())
        # One row may tell the columns apart by itself, and the other only group them.
        for k in (1, 0) if not periods else ():
            if len({pair[k] for pair in pairs.values()}) == len(pairs):
                return Header(
                    [pairs[j][k] if j in pairs else n for j, n in enumerate(names)], {}, {}
                )
        for j, pair in pairs.items():
            names[j] = (" " if periods else ", ").join(pair)
        return Header(names, {} if periods else pairs, {})
    return None
