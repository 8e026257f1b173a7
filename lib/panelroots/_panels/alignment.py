"""Align variables by label into one sample, or say why that cannot be done."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from . import imbalance
from .arguments import Variable
from .calendar import frequency_of
from .choices import CHOICES, Grid, describe, extent
from .errors import PanelError
from .sample import Sample

FEWEST_PERIODS = 10


def align(
    variables: Sequence[Variable],
    keep: str,
    fewest: int = FEWEST_PERIODS,
    unequal_spans: bool = True,
) -> tuple[np.ndarray, pd.Index, Sample]:
    """The values as (variables, T, N), their periods, and the record of what was kept.

    `fewest` is the shortest span that "available" and "largest" should keep.
    """
    grid = _grid(variables, fewest)
    cells = CHOICES[keep](grid)
    # A balanced panel that is merely short is for the test to refuse, in its own terms.
    cut_short = keep == "common" and cells.sum(axis=0).max() < min(FEWEST_PERIODS, len(cells))
    if cut_short or not cells.any():
        raise imbalance.refusal(grid, keep, unequal_spans)
    sample = describe(grid, keep, cells)
    if sample.spans and not unequal_spans:
        raise imbalance.refusal(grid, keep, unequal_spans)
    if keep in ("common", "complete") and not cells.all():
        sample = replace(sample, _advice=imbalance.advice(grid, cells))
    rows, columns = extent(cells)
    values = np.where(cells, grid.values, np.nan)[:, rows][:, :, columns]
    return np.ascontiguousarray(values), grid.periods[rows], sample


def whole_arrays(panels: Sequence[Any], keep: str) -> tuple[np.ndarray, pd.Index, Sample] | None:
    """As `align`, for bare arrays of one shape that lack no value; None for anything else.

    There is nothing to align, and a simulation would spend a third of its time finding that out.
    """
    if not all(type(panel) is np.ndarray and panel.dtype == float for panel in panels):
        return None
    if keep == "available":  # which leaves out constant units
        return None
    if {panel.shape for panel in panels} != {panels[0].shape} or panels[0].ndim != 2:
        return None
    values = np.array(panels, order="C")
    if not values.size or np.isnan(values).any():
        return None
    _, T, N = values.shape
    return values, pd.RangeIndex(T), Sample(tuple(range(N)), tuple(range(T)), _choice=keep)


def _grid(variables: Sequence[Variable], fewest: int) -> Grid:
    units, periods = _labels(variables)
    values = np.stack([_on_labels(variable.values, periods, units) for variable in variables])
    if not (some := np.flatnonzero(~np.isnan(values).all(axis=(0, 2)))).size:
        raise PanelError(f"{variables[0].name} has no values. Check the selection that made it.")
    rows = slice(some[0], some[-1] + 1)
    return Grid(variables, values[:, rows], units, periods[rows], fewest)


def _on_labels(table: pd.DataFrame, periods: pd.Index, units: pd.Index) -> np.ndarray:
    aligned = table.index.equals(periods) and table.columns.equals(units)
    return (table if aligned else table.reindex(index=periods, columns=units)).to_numpy(float)


def _labels(variables: Sequence[Variable]) -> tuple[pd.Index, pd.Index]:
    first = variables[0]
    units, periods = first.values.columns, first.values.index
    for other in variables[1:]:
        pair = f"{first.name} and {other.name}"
        if other.labelled != first.labelled:
            raise PanelError(
                f"Of {pair}, one has labels and the other is a bare array, so they cannot be "
                "aligned by label. Give both the same labels, or pass both as arrays."
            )
        if not first.labelled and other.values.shape != first.values.shape:
            raise PanelError(
                f"{pair} are arrays of shapes {first.values.shape} and {other.values.shape}. "
                "Make them equal, or label them."
            )
        if frequency_of(other.values.index) != frequency_of(periods):
            raise PanelError(
                f"{pair} count time differently ({periods[0]} against {other.values.index[0]}). "
                "Convert them to one frequency."
            )
        units = units.union(other.values.columns, sort=False)
        periods = periods.union(other.values.index)
    return units, periods
