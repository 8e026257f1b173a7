"""What a single cell holds: its tidy text, and whether it resembles a number or a period."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.periods import read_label

# Loose on purpose: "1.5p" marks its column as numeric, so it is reported rather than dropped.
_NUMBER = re.compile(
    r"""[-+−–(<>~$€£¥'"= ]{0,3}[.,]?\d[\d.,'’ ]*(e[-+]?\d+)?[^\d:]{0,4}|[-+]?inf(inity)?""",
    re.IGNORECASE,
)
# Invisible characters go, and the full-width forms of ASCII become ASCII.
_PLAIN_FORMS = {
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad\x1a")),
    **{code + 0xFEE0: code for code in range(0x21, 0x7F)},
}


def tidy(cell: Any) -> str:
    """The cell as text, without stray spaces; 112.0 is "112", and nothing is ""."""
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", cell).translate(_PLAIN_FORMS).split())
    if pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.strftime("%Y-%m-%d") if isinstance(cell, dt.date) else str(cell)


def fold(name: str) -> str:
    """What spellings of one name share: case and a final stop do not count."""
    return name.casefold().rstrip(".")


def resembles_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def resembles_period(text: str) -> bool:
    """True for calendar periods only: a counter cannot be told from any other number."""
    if (label := read_label(text)) is None:
        return False
    if label.kind != "number":
        return True
    year = r"(1[6-9]|2[01])\d\d"
    return bool(re.fullmatch(rf"{year}([1-4]|(0[1-9]|1[0-2])([0-3]\d)?)?", tidy(label.year)))


@lru_cache(maxsize=4096)  # a column of labels is searched to its end
def is_datum(text: str) -> bool:
    return resembles_number(text) or resembles_period(text)


def map_distinct(column: pd.Series, function: Callable[[Any], Any]) -> pd.Series:
    """Apply a function once per distinct cell; labels repeat thousands of times."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    results = np.array([function(cell) for cell in distinct], dtype=object)
    return pd.Series(results[codes], index=column.index, name=column.name, dtype=object)
