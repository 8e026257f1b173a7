"""Read the variables that --y and --x name."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._panels.errors import PanelError, PanelWarning
from .._panels.messages import for_shell, quoting
from .._reading.formulas import offer
from .._reading.reader import read_panel
from .._reading.selection import unit_finder


class Chosen(NamedTuple):
    data: pd.DataFrame
    y: str
    x: list[str]
    reading: dict[str, Any]  # the options of `read_panel` that give `data`

    @property
    def arguments(self) -> tuple[pd.Series, pd.DataFrame | None]:
        return self.data[self.y], self.data[self.x] if self.x else None

    def breaks(self, given: Any) -> Any:
        """--breaks, with every unit's dates if it names any. Those without a unit are for all."""
        if not isinstance(given, dict):
            return given
        dates = {unit: [*given.get("", [])] for unit in self.data.index.unique("unit").tolist()}
        lookup = unit_finder(dict.fromkeys(dates, ()))
        for name in filter(None, given):
            if not (units := lookup(name)):
                known = quoting(dates, near=name)
                raise PanelError(f"--breaks names {name}. The units are {known}.")
            for unit in units:
                dates[unit] += given[name]
        return dates

    @contextmanager
    def explained(self) -> Iterator[None]:
        """What the reader noticed may be the cause of a refusal, and would otherwise go unseen."""
        try:
            yield
        except PanelError as error:
            notes = self.data.attrs["notes"]
            raise PanelError("".join([str(error), *(f"\nNote: {n}" for n in notes)])) from None


def read_variables(
    paths: list[Path], y: str | None, x: Sequence[str], reading: dict[str, Any]
) -> Chosen:
    reading = reading | {"drop_aggregates": True}  # before a formula can use them
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PanelWarning)  # the analysis repeats them
        if y is None:
            data = read_panel(paths, **reading)
            y = _only_variable(data, x)
            if not x:
                return Chosen(data, y, [], reading)
        reading = reading | {"formulas": [y, *x]}
        data = read_panel(paths, **reading)
    return Chosen(data, data.columns[0], list(data.columns[1:]), reading)


def _only_variable(data: pd.DataFrame, x: Sequence[str]) -> str:
    names = list(data.columns[data.notna().any()])
    # A provider's numbered dimension is the same in every row, once one kind is chosen.
    first, *others = names = [name for name in names if data[name].nunique() > 1] or names
    if others:
        example = next((name for name in names if name not in x), first)
        choices = offer({name: data.attrs["codes"].get(name, []) for name in names})
        raise PanelError(
            f"The file has several variables: {choices}. Choose one with --y, for example "
            f"(--y {for_shell(example)})."
        )
    return first
