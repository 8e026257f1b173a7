"""Convert cells to floats under one decimal convention, refusing whatever is not a number."""

import re
from collections.abc import Callable, Container
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import option, quoted, quoting
from panelroots._reading.cells import resembles_number, resembles_period, tidy
from panelroots._reading.options import Options
from panelroots._reading.table import Table
from panelroots._reading.vocabulary import MISSING


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+,\d{{3}}"
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:(?:{digits})(?:e[-+]?\d+)?|inf|infinity)", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_UNGROUP = {
    ".": str.maketrans("", "", ", '’"),
    ",": str.maketrans(",", ".", ". '’"),
}
_SYMBOL = re.compile(r" ?([%$€£¥]) ?")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_MULTIPLE = re.compile(r"(.*\d)(k|K|M|B|TR| ?mn| ?bn| ?tn)")
_POWERS = {"k": 3, "m": 6, "mn": 6, "b": 9, "bn": 9, "tr": 12, "tn": 12}
# Eurostat's, after a space: b for a break, e for estimated, p for provisional, and so on.
_FLAGGED = re.compile(r"(.*\d) (\(?[bcdefinprsuz]{1,4}\)?)|(:) ?([a-z]{0,4}(?:@[A-Z])?)")
_BLOCK = 1 << 20  # cells; pandas crashes if it has no memory for its hash table


def holds_numbers(column: pd.Series) -> bool:
    """One number is enough: the text beside it is then an error, not a reason to drop it."""
    if column.dtype.kind == "f":
        return True
    empty = True
    for text in map(tidy, column.unique()):
        if resembles_number(text) and (text.isdigit() or not resembles_period(text)):
            return True
        if _PLAIN.fullmatch(text):
            return True
        empty &= text.casefold() in MISSING
    return empty


def to_floats(cells: pd.DataFrame, options: Options, table: Table) -> np.ndarray:
    """Convert a block of cells, inferring the decimal mark from all of them together."""
    marks = MISSING | {tidy(mark).casefold() for mark in options.missing}
    values = np.empty(cells.shape)
    typed = np.array([dtype.kind == "f" for dtype in cells.dtypes], dtype=bool)
    values[:, typed] = cells.loc[:, typed].to_numpy(dtype=float)
    raw = cells.loc[:, ~typed]
    flat = raw.to_numpy(dtype=object).flat

    def locate(i: int) -> str:
        row, column = divmod(i, raw.shape[1])
        text, heading = quoted(tidy(flat[i])), quoted(raw.columns[column])
        return f"{text} in row {raw.index[row]}, column {heading}"

    readings = np.empty((raw.size, 2))  # with a decimal point, and a decimal comma
    symbols = np.empty(raw.size, dtype=np.uint16)
    stray = np.empty(raw.size, dtype=bool)
    flags: set[str] = set()
    for start in range(0, raw.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        readings[block], symbols[block], stray[block] = _read_cells(flat[block], marks, flags)
    if stray.any():
        texts = [tidy(cell) for cell in dict.fromkeys(flat[stray])]
        raise _not_numbers(texts, locate(int(stray.argmax())))
    if flags:
        meaning = " The flag b marks a break in a series, which can pass for a unit root."
        table.notes.append(
            f"The flags after some values ({', '.join(sorted(flags))}) were set aside, and the "
            f"values kept.{meaning * ('b' in flags)}"
        )
    floats = readings[:, _choose_decimal(readings, options.decimal, table.semicolons, locate)]
    for j in range(raw.shape[1]) if symbols.any() else []:
        column = np.arange(j, raw.size, raw.shape[1])
        present = column[np.abs(floats[column]) > 0]
        if len(odd := present[symbols[present] != symbols[present[:1]]]):
            raise PanelError(
                f"{locate(present[0])} and {locate(odd[0])} may be on different scales. "
                "Write the whole column in one way."
            )
    values[:, ~typed] = floats.reshape(raw.shape)
    for mark in marks:  # -999 also stands for -999.0
        if _PLAIN.fullmatch(mark):
            values[values == float(mark)] = np.nan
    return values


def _read_cells(
    cells: np.ndarray, marks: Container[str], flags: set[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's two readings, its symbol, and whether it is stray text. Adds to `flags`."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    readings = np.full((len(distinct), 2), np.nan)
    symbols = np.zeros(len(distinct), dtype=int)
    written = np.zeros(len(distinct), dtype=bool)
    for i, cell in enumerate(distinct):
        if isinstance(cell, Real | Decimal):
            readings[i] = float(cell)
        elif (text := tidy(cell)).casefold() not in marks:
            power = 0
            if multiple := _MULTIPLE.fullmatch(text):
                text, power = multiple[1], _POWERS[multiple[2].strip().lower()]
            elif flagged := _FLAGGED.fullmatch(text):
                if flagged[3]:
                    continue
                text = flagged[1]
                flags.update(flagged[2].strip("()"))
            readings[i], symbols[i] = _read(text.casefold() + f"e{power}" * bool(power))
            written[i] = True
    return readings[codes], symbols[codes], (written & np.isnan(readings).all(axis=1))[codes]


def _not_numbers(texts: list[str], first: str) -> PanelError:
    """A cell with a digit in it is a value, which it would be wrong to declare missing."""
    texts = list(dict.fromkeys(texts))
    message = f"{first} is not a number"
    if texts[1:]:
        message += f", nor {'are' if texts[2:] else 'is'} {quoting(texts[1:], 12)}"
    if len(texts) > 12 or any(re.search(r"[1-9]", text) for text in texts):
        return PanelError(f"{message}. Correct the file, or read only the other variables.")
    return PanelError(
        f"{message}. Correct that, or declare it missing with {option('missing', texts)}."
    )


def _read(text: str) -> tuple[list[float], int]:
    """The value under each decimal mark (NaN where impossible), and the code of any symbol."""
    symbol = 0
    if not _PLAIN.fullmatch(text):
        text = text.replace("−", "-").replace("–", "-").removeprefix("'")
        if match := _SYMBOL.search(text):
            before, after = text[: match.start()], text[match.end() :]
            if before in ("", "-", "(") or after in ("", ")"):
                text, symbol = before + after, ord(match[1])
        text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)  # accountants' minus signs
    return [
        float(text.translate(_UNGROUP[mark])) if pattern.fullmatch(text) else np.nan
        for mark, pattern in _PATTERNS.items()
    ], symbol


def _choose_decimal(
    readings: np.ndarray, decimal: str | None, semicolons: bool, locate: Callable[[Any], str]
) -> int:
    """Return 0 for a decimal point and 1 for a decimal comma."""
    point, comma = ~np.isnan(readings.T)
    only = [point & ~comma, comma & ~point]
    if decimal is not None:
        choice = ".,".index(decimal)
        if only[1 - choice].any():
            raise PanelError(
                f"{locate(only[1 - choice].argmax())} is not a number under "
                f"{option('decimal', decimal)}."
            )
        return choice
    if only[0].any() and only[1].any():
        raise PanelError(
            f"{locate(only[0].argmax())} has a decimal point, but {locate(only[1].argmax())} has "
            "a decimal comma. Use one of them throughout."
        )
    if only[0].any() or only[1].any():
        return int(only[1].any())
    # 1,234 is always in doubt; 1.234 only where semicolons hint at decimal commas.
    doubtful = point & (readings[:, 0] != readings[:, 1])
    if not semicolons:
        doubtful[doubtful] = np.greater(*np.abs(readings[doubtful].T))
    if doubtful.any():
        raise PanelError(
            f"The mark in {locate(doubtful.argmax())} may set off decimals or thousands. Give the "
            f"decimal mark: {option('decimal', '.')} or {option('decimal', ',')}."
        )
    return 0
