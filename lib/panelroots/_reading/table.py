"""A table of named columns, as any format gives it."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import option, quoted, quoting
from panelroots._reading.cells import map_distinct, tidy
from panelroots._reading.names import forms
from panelroots._reading.vocabulary import key

UNNAMED = "unnamed "


@dataclass
class Table:
    """Named columns of raw cells, indexed by their row numbers in the file."""

    cells: pd.DataFrame
    repeated: dict[str, str]  # the name given to a later column -> the heading that it repeats
    labels: dict[str, pd.Series] = field(default_factory=dict)
    semicolons: bool = False
    levels: dict[str, tuple[str, str]] = field(default_factory=dict)  # from two header rows
    former: dict[str, str] = field(default_factory=dict)  # other headings that name a column
    totals: list[str] = field(default_factory=list)  # closing rows that were skipped
    notes: list[str] = field(default_factory=list)  # shared with every table cut from this one
    _texts: dict[str, pd.Series] = field(default_factory=dict, init=False)

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    def text(self, name: str) -> pd.Series:
        """A column as tidy labels."""
        if name not in self._texts:
            labelled = name in self.labels
            column = self.labels[name][self.cells.index] if labelled else self.cells[name]
            self._texts[name] = map_distinct(column, tidy)
        return self._texts[name]

    def varies(self, name: str) -> bool:
        return self.text(name).nunique() > 1

    def rows(self, keep: Any) -> "Table":
        keep = np.asarray(keep, dtype=bool)
        return self if keep.all() else replace(self, cells=self.cells[keep])

    def matches(self, wanted: str) -> list[str]:
        """The columns that the caller may mean, whatever their case and spacing; best first."""
        folded, bare = tidy(wanted).casefold(), key(wanted)
        found = [name for name in self.names if name == wanted]
        found += [name for name in self.names if name.casefold() == folded]
        found += [name for name in self.names if bare and bare in map(key, forms(name))]
        found += [name for old, name in self.former.items() if key(old) == bare]
        return list(dict.fromkeys(found))

    def find(self, wanted: str, argument: str) -> str:
        if found := self.matches(wanted):
            return found[0]
        raise PanelError(
            f"There is no column {quoted(wanted)} for {option(argument)}. "
            f"The columns are {quoting(self.names, near=wanted)}."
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
