"""A result's tables, which cost more to label than many tests do to compute."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._numerics.arrays import Array


@dataclass(frozen=True)
class ByUnit:
    """A column holds a value for each unit, or one for all."""

    units: Sequence[Hashable]
    columns: Mapping[str, Any]

    def frame(self) -> pd.DataFrame:
        index = pd.Index(self.units, name="unit", tupleize_cols=False)
        filled = {name: np.broadcast_to(v, len(index)) for name, v in self.columns.items()}
        return pd.DataFrame(filled, index, copy=True)


@dataclass(frozen=True)
class ByPeriod:
    """`values` belong to the last of the `periods`."""

    periods: pd.Index
    columns: Sequence[Hashable]
    values: Array

    def frame(self) -> pd.DataFrame:
        index = self.periods[len(self.periods) - len(self.values) :].copy()
        return pd.DataFrame(self.values, index, list(self.columns), copy=True)


Table: TypeAlias = ByUnit | ByPeriod | pd.DataFrame


def new_frame(table: Table) -> pd.DataFrame:
    """One that the caller may change."""
    return table.copy() if isinstance(table, pd.DataFrame) else table.frame()
