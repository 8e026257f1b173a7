"""Decode a text file and split it into cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import option
from panelroots._reading.limits import check_cells

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_PLAIN_VALUE = re.compile(r"\s*[-+]?\d[-\d.,/:QqMm]{0,24}(?<=\d)\s*")


def decode(data: bytes, encoding: str | None) -> str:
    """Use the given encoding, else the one that the file marks, else UTF-8 or Windows-1252."""
    marked = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)]
    even, odd = data[0:400:2], data[1:400:2]
    if encoding or marked:
        candidates = [encoding or marked[0]]
    elif max(even.count(0), odd.count(0)) > len(even) / 2:
        candidates = ["utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252"]
    for candidate in candidates:
        try:
            text = data.decode(candidate)
        except UnicodeError:
            continue
        except LookupError:
            raise PanelError(f"{option('encoding')} is not known: {encoding!r}.") from None
        if "\0" not in text:
            if candidate != candidates[0]:
                _check_western(data, text)
            return text.lstrip("\ufeff")
    raise PanelError(
        f"The file is not text in {' or '.join(candidates)}, nor an Excel, Stata or Parquet file. "
        f"If it is text, give its encoding, as with {option('encoding', 'cp1250')}."
    )


def _check_western(data: bytes, text: str) -> None:
    """Almost any bytes decode as Windows-1252, so look for signs that they are something else."""
    lenient = data.decode("utf-8", errors="replace")
    damaged = lenient.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > 2 * damaged:
        line = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        raise PanelError(
            f"The file looks like UTF-8, but line {line} does not. Retype that line, or set "
            f"{option('encoding')}."
        )
    # Western words never have four accented letters in a row; other scripts seem to.
    # In Shift JIS every katakana starts with the byte of ƒ.
    if match := re.search(r"[^\x00-\x7f\xa0…–—]{4,}|(ƒ.){2}", text):
        line = text.count("\n", 0, match.start()) + 1
        raise PanelError(
            f"Line {line} reads {match[0][:20]!r} in Windows-1252. Give the file's encoding, as "
            f"with {option('encoding', 'cp1251')}; others are gbk, cp932 and cp949."
        )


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
    lines = text.count("\n") + 1
    check_cells(lines, text.count(separator) // lines + 1 if separator != " " else 1)
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text.replace("\t", " "))
    elif '" ' in text:  # the csv module allows spaces before a quoted cell, but not after
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|\Z)', '"', text)
    rows: list[list[str]] = []
    try:
        for row in _reader(text, separator, strict=True):
            rows.append(row)
    except csv.Error as error:
        raise PanelError(
            f"Row {len(rows) + 1} cannot be split at {separator!r} ({error}). Look for an "
            f"unmatched quotation mark, or set {option('separator')}."
        ) from None
    return rows, separator


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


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
