"""Decode a text file and split it into cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import filterfalse, islice

import charset_normalizer

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import option
from panelroots._reading.limits import check_table

# The likeliest first. With cp1250 among them, Spanish and Portuguese would be misread.
_ENCODINGS = [
    *("ascii", "utf_8", "cp1252", "cp1254", "cp1251", "cp1256", "gb18030", "cp932", "cp949"),
    *("utf_16", "utf_16_le", "utf_16_be", "utf_32"),
]
_ONLY_WORDS = bytes.maketrans(bytes(range(ord("@"))), b" " * ord("@"))
_PLAIN_VALUE = re.compile(r"\s*[-+]?\d[-\d.,/:QqMm]{0,24}(?<=\d)\s*")


def decode(data: bytes, encoding: str | None) -> str:
    """Use the given encoding, or else the one that charset_normalizer finds likeliest."""
    if not encoding:
        matches = charset_normalizer.from_bytes(
            _sample(data), threshold=float("inf"), cp_isolation=_ENCODINGS
        )
        # Only UTF-16 is valid UTF-8 by chance. A tie goes to the first in the list.
        in_order = sorted(matches, key=lambda match: _ENCODINGS.index(match.encoding))
        sure = None if b"\0" in data[:1000] else "utf_8"
        best = min(in_order, key=lambda match: (match.encoding != sure, match), default=None)
        encoding = best.encoding if best else None
    try:
        if encoding and "\0" not in (text := data.decode(encoding)):
            return text.lstrip("\ufeff")
    except UnicodeError:
        pass
    except LookupError:
        raise PanelError(f"{option('encoding')} is not known: {encoding!r}.") from None
    raise PanelError(
        f"The file is not text in {encoding or 'a usual encoding'}, nor an Excel, Stata or Parquet "
        f"file. If it is text, set {option('encoding')}."
    )


def _sample(data: bytes) -> bytes:
    """The file's distinct words. In the file itself, numbers would drown the few accents."""
    if b"\0" in (start := data[:20_000]):
        return start  # UTF-16 cannot be cut at single bytes
    accented = islice(filterfalse(bytes.isascii, io.BytesIO(data)), 100_000)
    lines = [*accented, *io.BytesIO(data).readlines(len(start))]
    words = dict.fromkeys(b" ".join(lines).translate(_ONLY_WORDS).split())
    # Repeated and spaced out, so that a few words show a language and one symbol is no mess.
    return (b" ".join(words) + b" " * 100) * 3


def split_rows(text: str, separator: str | None) -> tuple[list[list[str]], str]:
    """Return the rows of cells, and the separator that was used."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r"\s*<(!doctype|html|\?xml|table)|\s*(\[\s*)?\{", text[:200], re.IGNORECASE):
        raise PanelError("The file holds HTML, XML or JSON, not a table. Save it as CSV or xlsx.")
    if declared := re.match(r'"?sep=(.)"?.*', text):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _find_separator(text)
    separator = {"tab": "\t", "\\t": "\t", "space": " "}.get(separator, separator)
    if len(separator) != 1 or separator in '"\n\r':
        raise PanelError(f'{option("separator")} must be one character, "tab" or "space".')
    lines = text.count("\n") + (not text.endswith("\n"))
    check_table(lines, text.count(separator) // lines + 1 if separator != " " else 1)
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text.replace("\t", " "))
    elif '" ' in text:  # the csv module allows spaces before a quoted cell, but not after
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text)
    rows: list[list[str]] = []
    shared = lru_cache(1 << 16)(str)  # a cell that repeats is held once
    try:
        for row in _reader(text, separator, strict=True):
            rows.append(list(map(shared, row)))
    except csv.Error as error:
        raise PanelError(
            f"Row {len(rows) + 1} cannot be split at {separator!r} ({error}). Look for an "
            f"unmatched quotation mark, or set {option('separator')}."
        ) from None
    return rows, separator


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))  # StringIO takes 4 bytes a letter
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _find_separator(text: str) -> str:
    """The separator that frees most values; counting fields is misled by decimal commas."""
    sample = text[:100_000]

    def score(separator: str) -> int:
        rows = (row for row in _reader(sample, separator) if len(row) > 1)
        return sum(bool(_PLAIN_VALUE.fullmatch(cell)) for row in rows for cell in row)

    scores = {separator: score(separator) for separator in "\t;|," if separator in sample}
    best = max(scores, key=lambda s: (scores[s], s != ",", sample.count(s)), default=" ")
    # Spaces also occur within names and numbers, so they must win by a wide margin.
    lines = [line for line in sample.split("\n") if line.strip()]
    rare = sum(best in line for line in lines) < len(lines) / 2
    return " " if rare and score(" ") > 3 * scores.get(best, 0) else best
