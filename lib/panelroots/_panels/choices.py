"""What each choice of `sample` would keep of a panel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._numerics.arrays import Array
from .._numerics.spans import largest_block, longest_runs
from . import calendar
from .arguments import Variable
from .sample import Sample


@dataclass(frozen=True)
class Grid:
    """The variables side by side, from the first period with a value to the last."""

    variables: Sequence[Variable]
    values: Array  # (variables, T, N)
    units: pd.Index
    periods: pd.Index
    fewest: int  # the shortest span worth keeping

    @cached_property
    def observed(self) -> Array:
        return ~np.isnan(self.values)

    @cached_property
    def whole(self) -> Array:
        """(T, N): where every variable is observed."""
        return np.all(self.observed, axis=0)

    @cached_property
    def jumps(self) -> Array:
        return calendar.jumps(self.periods)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """The first and last row of each variable and unit."""
        last = len(self.periods) - 1 - self.observed[:, ::-1].argmax(axis=1)
        return self.observed.argmax(axis=1), last

    def block(self, rows: slice, columns: Array | slice) -> Array:
        cells = np.zeros(self.whole.shape, dtype=bool)
        cells[rows, columns] = True
        return cells


def _strict(grid: Grid) -> Array:
    return grid.whole & grid.whole.all() & ~grid.jumps.any()


def shared_rows(grid: Grid) -> slice:
    first, last = grid.limits
    return slice(first.max(), max(last.min() + 1, first.max()))


def _common(grid: Grid) -> Array:
    rows = shared_rows(grid)
    return grid.block(rows, slice(None)) & grid.whole[rows].all() & ~grid.jumps[rows][1:].any()


def _complete(grid: Grid) -> Array:
    return grid.block(slice(None), np.all(grid.whole, axis=0)) & ~grid.jumps.any()


def _available(grid: Grid) -> Array:
    runs = longest_runs(grid.whole, grid.jumps)
    values = np.where(runs, grid.values, np.nan)
    varies = (np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)).all(axis=0)
    return runs & varies & (runs.sum(axis=0) >= grid.fewest)


def _largest(grid: Grid) -> Array:
    return grid.block(*largest_block(grid.whole, grid.jumps, grid.fewest))


# Each gives the (T, N) cells that it keeps: none, if it cannot be applied.
CHOICES: dict[str, Callable[[Grid], Array]] = {
    "strict": _strict,
    "common": _common,
    "complete": _complete,
    "available": _available,
    "largest": _largest,
}


def extent(cells: Array) -> tuple[slice, Array]:
    """The rows and columns that hold the kept cells."""
    covered = np.flatnonzero(cells.any(axis=1))
    return slice(covered[0], covered[-1] + 1), np.any(cells, axis=0)


def describe(grid: Grid, choice: str, cells: Array) -> Sample:
    rows, columns = extent(cells)
    spans = []
    if not cells[rows, columns].all():
        first = cells.argmax(axis=0)[columns]
        last = first + cells.sum(axis=0)[columns] - 1
        spans = list(zip(grid.periods[first], grid.periods[last], strict=True))
    return Sample(
        tuple(grid.units[columns]),
        tuple(grid.periods[rows]),
        tuple(grid.units[~columns]),
        (*grid.periods[: rows.start], *grid.periods[rows.stop :]),
        tuple(spans),
        choice,
        _reasons(grid, choice, np.flatnonzero(~columns)),
    )


def _reasons(grid: Grid, choice: str, units: Array) -> tuple[str, ...]:
    lacking = ~np.any(grid.observed[..., units], axis=1)
    lengths = longest_runs(grid.whole[:, units], grid.jumps).sum(axis=0) if units.size else []
    reasons = []
    for lacks, length in zip(lacking.T, lengths, strict=True):
        if lacks.all():
            reasons.append("no values")
        elif lacks.any():
            reasons.append(f"no values of {grid.variables[lacks.argmax()].name}")
        elif choice != "available":
            reasons.append("incomplete")
        elif length < grid.fewest:
            reasons.append(f"fewer than {grid.fewest} consecutive periods")
        else:
            reasons.append("constant")
    return tuple(reasons)
