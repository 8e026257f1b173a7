"""Turn each accepted form of a panel argument into one table of periods by units."""

import re
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .errors import PanelError
from .periods import parse_periods

Panel: TypeAlias = pd.Series | pd.DataFrame | np.ndarray
Regressors: TypeAlias = Panel | list[Panel] | tuple[Panel, ...]
_TIME_NAMES = {"time", "t", "period", "date", "year", "quarter", "month"}


class Variable(NamedTuple):
    name: str
    values: pd.DataFrame  # periods, in order, by units
    listed: pd.DataFrame  # False where a long table has no row at all
    attrs: Mapping[Hashable, Any] | None  # None for a bare array

    @property
    def labelled(self) -> bool:
        return self.attrs is not None


def regressor_panels(x: Regressors) -> list[Panel]:
    if isinstance(x, pd.DataFrame) and isinstance(x.index, pd.MultiIndex):
        return [x.iloc[:, k] for k in range(x.shape[1])]
    return list(x) if isinstance(x, list | tuple) else [x]


def regressor_names(count: int) -> list[str]:
    return ["x"] if count == 1 else [f"x{k + 1}" for k in range(count)]


def regressor_variables(x: Regressors) -> list[Variable]:
    panels = regressor_panels(x)
    if not panels:
        raise PanelError("x holds no regressor. Pass a panel, or a list of panels.")
    defaults = regressor_names(len(panels))
    variables = [as_variable(panel, name) for panel, name in zip(panels, defaults, strict=True)]
    if len({variable.name for variable in variables}) < len(variables):
        return [v._replace(name=name) for v, name in zip(variables, defaults, strict=True)]
    return variables


def as_variable(panel: Any, name: str) -> Variable:
    if isinstance(panel, pd.DataFrame) and isinstance(panel.index, pd.MultiIndex):
        if panel.shape[1] != 1:
            raise PanelError(
                f"{name} has {panel.shape[1]} variables ({', '.join(map(str, panel.columns))}). "
                "Pass one of them, as data[name]."
            )
        panel = panel.iloc[:, 0]
    labelled = isinstance(panel, pd.Series | pd.DataFrame)
    if isinstance(panel, pd.Series):
        name = name if panel.name is None else str(panel.name)
        if isinstance(panel.index, pd.MultiIndex):
            return _from_long(panel, name)
        panel = panel.to_frame("series")
    elif not labelled:
        panel = _array_frame(panel, name)
    if panel.size == 0:
        raise PanelError(f"{name} is empty. Check the selection that made it.")
    if panel.columns.has_duplicates:
        unit = panel.columns[panel.columns.duplicated()][0]
        raise PanelError(f"{name} has two columns for {unit}. Keep one, or rename the other.")
    periods = as_periods(panel.index, name)
    if _are_swapped(panel.columns, panel.index):
        raise PanelError(
            f"{name} seems to have periods ({panel.columns[0]}, ...) in its columns. Transpose "
            'it; or, if its rows are the periods, name their index "time".'
        )
    if periods.has_duplicates:
        raise PanelError(
            f"{name} has two rows for {periods[periods.duplicated()][0]}, in {panel.columns[0]} "
            "and every other unit. Keep one row a period."
        )
    values = _numbers(panel if periods is panel.index else panel.set_axis(periods), name)
    values = values if periods.is_monotonic_increasing else values.sort_index()
    listed = pd.DataFrame(np.ones(values.shape, dtype=bool), values.index, values.columns)
    return Variable(name, values, listed, panel.attrs if labelled else None)


def to_long(table: pd.DataFrame, name: str) -> pd.Series:
    """A table of periods by units, indexed by (unit, time)."""
    index = pd.MultiIndex.from_product([table.columns, table.index], names=["unit", "time"])
    series = pd.Series(table.to_numpy().T.ravel(), index, name=name)
    series.attrs = table.attrs
    return series


def _array_frame(panel: Any, name: str) -> pd.DataFrame:
    try:
        array = panel if isinstance(panel, np.ma.MaskedArray) else np.asarray(panel)
    except ValueError:
        raise PanelError(f"The rows of {name} differ in length. Pass a T x N array.") from None
    if array.ndim not in (1, 2):
        raise PanelError(
            f"{name} has {array.ndim} dimensions. Pass a Series indexed by (unit, time), a "
            "DataFrame with units in columns, or a T x N array; several regressors go in a list."
        )
    return pd.DataFrame(array[:, None] if array.ndim == 1 else array)


def _from_long(series: pd.Series, name: str) -> Variable:
    if series.index.nlevels != 2:
        raise PanelError(
            f"{name} has {series.index.nlevels} index levels. Index it by (unit, time)."
        )
    if series.empty:
        raise PanelError(f"{name} is empty. Check the selection that made it.")
    index = series.index.remove_unused_levels()
    if min(codes.min() for codes in index.codes) < 0:
        row = index[int(np.argmin(np.minimum(*index.codes)))]
        raise PanelError(
            f"{name} has a row without a unit or a period, {row}. Label it or drop it."
        )
    if _are_swapped(*index.levels):
        raise PanelError(
            f"{name} seems to have periods ({index.levels[0][0]}, ...) as its first index level. "
            'Use swaplevel(); or, if the second level holds the periods, name it "time".'
        )
    column, unit_codes = pd.factorize(index.codes[0])
    units = pd.Index(list(index.levels[0][unit_codes]), tupleize_cols=False)
    period_codes, periods = pd.factorize(as_periods(index.levels[1], name), sort=True)
    row = period_codes[index.codes[1]]
    counts = np.bincount(row * len(units) + column, minlength=len(periods) * len(units))
    counts = counts.reshape(len(periods), len(units))
    if counts.max() > 1:
        t, i = np.argwhere(counts > 1)[0]
        raise PanelError(
            f"{name} has {counts[t, i]} rows for {units[i]} in {periods[t]}. "
            "Remove the duplicate, so that each unit has one row a period."
        )
    entries = series.to_numpy()
    table = np.full(counts.shape, np.nan, dtype=float if entries.dtype.kind in "fiub" else object)
    table[row, column] = entries if entries.dtype.kind in "fiub" else series.to_numpy(dtype=object)
    values = _numbers(pd.DataFrame(table, periods, units), name)
    return Variable(name, values, pd.DataFrame(counts > 0, periods, units), series.attrs)


def _are_swapped(units: pd.Index, periods: pd.Index) -> bool:
    """Numbered units would pass for periods, and the test would then run across units."""
    if str(periods.name).lower() in _TIME_NAMES or not pd.api.types.is_integer_dtype(periods):
        return False
    if isinstance(units, pd.PeriodIndex | pd.DatetimeIndex):
        return True
    if str(units.name).lower() in _TIME_NAMES:
        return True
    like_dates = [re.fullmatch(r"(1[89]|20)\d\d([-:/ ]?[QqMm]\d+|[-:/].+)?", str(u)) for u in units]
    return len(units) > 1 and all(like_dates) and _counts_from_start(periods)


def as_periods(labels: pd.Index, name: str) -> pd.Index:
    if labels.hasnans:
        raise PanelError(f"{name} has a row without a period. Label it or drop it.")
    if isinstance(labels, pd.PeriodIndex) or _counts_from_start(labels):
        return labels
    try:
        return parse_periods(labels)
    except PanelError as error:
        raise PanelError(
            f"The periods of {name} cannot be read; time must be the second index level, or the "
            f"rows of a wide table, and a PeriodIndex settles any doubt. {error}"
        ) from None


def _counts_from_start(labels: pd.Index) -> bool:
    return pd.api.types.is_integer_dtype(labels) and labels.min() < 1000


def _numbers(table: pd.DataFrame, name: str) -> pd.DataFrame:
    # The first check is the quicker, and serves most panels.
    if table.to_numpy().dtype == float or all(
        dtype.kind in "fiub" for dtype in table.dtypes.unique()
    ):
        return table.astype(float)
    numbers = np.empty(table.shape)
    for (t, i), entry in np.ndenumerate(table.to_numpy(dtype=object)):
        try:
            numbers[t, i] = np.nan if pd.isna(entry) else float(entry)
        except (TypeError, ValueError, OverflowError):
            raise PanelError(
                f"{name} holds {entry!r} for {table.columns[i]} in {table.index[t]}, which is not "
                "a real number. Correct it, or load the file with read_panel."
            ) from None
    return pd.DataFrame(numbers, table.index, table.columns)
