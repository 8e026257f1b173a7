"""Find the numbers that a file's value labels declare to be no observation."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from panelroots._reading.contents import NAMELESS
from panelroots._reading.table import Table

_NO_VALUE = re.compile(
    r"\b(missing|n/a|n\.a\b|unavailable|inapplicable|unknown|refus(ed|al)|(don.?t|not) know"
    r"|not (available|applicable|reported|stated|asked|in universe)|no (data|answer|response)"
    r"|keine angabe|fehlend|no[nt]? disponi[bv]\w+|manquante?)\b|^(na|dk|niu)$",
    re.IGNORECASE,
)


def labelled_missing(
    tables: Iterable[Table], variables: Iterable[Any]
) -> dict[str, list[tuple[float, str]]]:
    """Each variable's such numbers, with their labels."""
    names = list(map(str, variables))
    found: dict[str, list[tuple[float, str]]] = {}
    for table in tables:
        for column, labels in table.labels.items():
            distinct = labels[table.cells.index].drop_duplicates()
            values = pd.to_numeric(table.cells.loc[distinct.index, column], errors="coerce")
            pairs = [
                (float(value), label)
                for value, label in zip(values, distinct, strict=True)
                if isinstance(label, str) and _NO_VALUE.search(label)
            ]
            # In a wide file, a heading is the variable's name and a unit or a period.
            begun = [name for name in names if column.startswith(name) or name == NAMELESS]
            for name in [max(begun, key=len)] if pairs and begun else []:
                found.setdefault(name, []).extend(pairs)
    return found
