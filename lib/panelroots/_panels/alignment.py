"""Align variables by label into one sample, or say why that cannot be done."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._numerics.spans import largest_block, longest_runs
from .arguments import Variable
from .errors import PanelError

FEWEST_PERIODS = 10
_REMEDY = (
    'Use sample="common" (--sample common) to keep the periods that all units share, or '
    'sample="complete" (--sample complete) to keep the units that have every period. The robust '
    'tests can keep both, with sample="available" (--sample available).'
)
_HOLE_REMEDY = (
    'Fill it in, shorten the sample, or use sample="complete" (--sample complete) to keep the '
    "units that have every period."
)
_NO_OVERLAP = (
    "No unit has every variable in any period. Check that the variables spell their units alike "
    "and cover the same periods."
)


@dataclass(frozen=True)
class Sample:
    """The units and periods that a result was computed on, and those left out.

    Where units cover different periods, ``spans`` has each one's first and last. It is empty for
    a balanced sample.
    """

    units: tuple[Hashable, ...]
    periods: tuple[Hashable, ...]
    dropped_units: tuple[Hashable, ...] = ()
    dropped_periods: tuple[Hashable, ...] = ()
    spans: tuple[tuple[Hashable, Hashable], ...] = ()
    _choice: str = field(default="strict", compare=False)

    @property
    def n_units(self) -> int:
        return len(self.units)

    @property
    def n_periods(self) -> int:
        return len(self.periods)

    def __str__(self) -> str:
        length = f"T = {self.n_periods}"
        if self.spans:
            row = {period: t for t, period in enumerate(self.periods)}
            lengths = [row[last] - row[first] + 1 for first, last in self.spans]
            length = f"T = {min(lengths)} to {max(lengths)} by unit"
        text = f"N = {self.n_units}, {length} ({self.periods[0]} to {self.periods[-1]})"
        if self._choice == "largest" and (self.dropped_units or self.dropped_periods):
            text += "; the largest balanced block"
        if self.dropped_units:
            kind = "too short or constant," if self._choice == "available" else "incomplete units"
            text += f"; {kind} left out: {listing(self.dropped_units)}"
        if self.dropped_periods:
            kind = "" if self._choice in ("available", "largest") else "common sample, "
            text += f"; {kind}{len(self.dropped_periods)} periods left out"
        return text

    def __repr__(self) -> str:
        return f"Sample({self})"


def listing(labels: Iterable[Hashable], most: int = 8) -> str:
    names = [str(label) for label in labels]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def align(
    variables: Sequence[Variable], keep: str, fewest: int = FEWEST_PERIODS
) -> tuple[np.ndarray, pd.Index, Sample]:
    """The values as (variables, T, N), their periods, and the record of what was kept.

    `fewest` is the shortest span that "available" and "largest" should keep.
    """
    units, periods = _labels(variables)
    values = np.stack(
        [v.values.reindex(index=periods, columns=units).to_numpy() for v in variables]
    )
    observed = ~np.isnan(values)
    some = np.flatnonzero(observed.any(axis=(0, 2)))
    if not some.size:
        raise PanelError(f"{variables[0].name} has no values. Check the selection that made it.")
    rows, columns = slice(some[0], some[-1] + 1), np.ones(len(units), dtype=bool)
    available = periods[rows]
    jumps, spans = _jumps(periods), []
    if keep == "available":
        runs = longest_runs(observed.all(axis=0), jumps)
        values = np.where(runs, values, np.nan)
        rows, columns = _usable_runs(values, runs, units, fewest)
        if not runs[rows, columns].all():
            spans = [periods[run][[0, -1]] for run in runs.T[columns]]
    elif keep == "largest":
        rows, columns = largest_block(observed.all(axis=0), jumps, fewest)
        if rows.start == rows.stop:
            raise PanelError(_NO_OVERLAP)
    elif keep == "complete":
        columns = observed[:, rows].all(axis=(0, 1))
        if not columns.any():
            raise PanelError(
                f"No unit has every period from {available[0]} to {available[-1]}. Use "
                'sample="common" (--sample common), or shorten the sample.'
            )
    else:
        rows = _shared_rows(variables, observed, units, periods, rows, strict=keep == "strict")
        _refuse_holes(variables, observed[:, rows], units, periods[rows])
    if not spans:
        _refuse_gaps(periods, jumps, rows, units[columns][0])
    kept = periods[rows]
    sample = Sample(
        tuple(units[columns]),
        tuple(kept),
        tuple(units[~columns]),
        tuple(available.difference(kept)),
        tuple(map(tuple, spans)),
        keep,
    )
    return np.ascontiguousarray(values[:, rows][:, :, columns]), kept, sample


def _usable_runs(
    values: np.ndarray, runs: np.ndarray, units: pd.Index, fewest: int
) -> tuple[slice, np.ndarray]:
    """The units whose run is long enough and varies, and the rows that those cover."""
    lengths = runs.sum(axis=0)
    if not lengths.any():
        raise PanelError(_NO_OVERLAP)
    varies = (np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)).all(axis=0)
    columns = (lengths >= fewest) & varies
    if lengths.max() < fewest:
        raise PanelError(
            f"Too few periods: the longest run without a gap has {lengths.max()} "
            f"({units[lengths.argmax()]}), and {fewest} are needed. Use a longer sample."
        )
    if not columns.any():
        raise PanelError(
            f"In every unit that is long enough ({listing(units[lengths >= fewest])}), a variable "
            "is constant. Check the selection that made the panel."
        )
    covered = np.flatnonzero(runs[:, columns].any(axis=1))
    return slice(covered[0], covered[-1] + 1), columns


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
        if _kind(other.values.index) != _kind(periods):
            raise PanelError(
                f"{pair} count time differently ({periods[0]} against {other.values.index[0]}). "
                "Convert them to one frequency."
            )
        units = units.union(other.values.columns, sort=False)
        periods = periods.union(other.values.index)
    return units, periods


def _kind(periods: pd.Index) -> str | None:
    return periods.freqstr if isinstance(periods, pd.PeriodIndex) else None


def _shared_rows(
    variables: Sequence[Variable],
    observed: np.ndarray,
    units: pd.Index,
    periods: pd.Index,
    rows: slice,
    *,
    strict: bool,
) -> slice:
    for k, i in np.argwhere(~observed.any(axis=1))[:1]:
        raise PanelError(
            f"{variables[k].name} has no values for {units[i]}. Check the spelling of the unit, "
            'or use sample="complete" (--sample complete) to leave it out.'
        )
    starts, stops = observed.argmax(axis=1), len(periods) - observed[:, ::-1].argmax(axis=1)

    def span(k: int, i: int) -> str:
        first, last = periods[starts[k, i]], periods[stops[k, i] - 1]
        return f"{variables[k].name} for {units[i]} runs from {first} to {last}"

    for k, i in np.argwhere((starts > rows.start) | (stops < rows.stop))[: int(strict)]:
        raise PanelError(
            f"The spans are unequal: {span(k, i)} and is missing outside those periods, while the "
            f"panel runs from {periods[rows][0]} to {periods[rows][-1]}. {_REMEDY}"
        )
    if starts.max() >= stops.min():
        late, early = np.argwhere(starts == starts.max())[0], np.argwhere(stops == stops.min())[0]
        raise PanelError(
            f"There is no common sample: {span(*late)}, and {span(*early)}. Leave one of them out."
        )
    return slice(starts.max(), stops.min())


def _refuse_holes(
    variables: Sequence[Variable], observed: np.ndarray, units: pd.Index, periods: pd.Index
) -> None:
    for k, t, i in np.argwhere(~observed)[:1]:
        variable, unit, period = variables[k], units[i], periods[t]
        if period in variable.listed.index and variable.listed.loc[period, unit]:
            cause = f"a missing value for {unit} in {period}"
        else:
            cause = f"a gap: there is no row for {unit} in {period}"
        raise PanelError(f"{variable.name} has {cause}. {_HOLE_REMEDY}")


def _steps(periods: pd.Index) -> np.ndarray:
    if _kind(periods) == "D" and periods.day_of_week.max() < 5:
        days = periods.asi8.astype("datetime64[D]")
        return np.diff(np.busday_count(days[0], days))
    return np.diff(periods.asi8 if isinstance(periods, pd.PeriodIndex) else periods.to_numpy())


def _jumps(periods: pd.Index) -> np.ndarray:
    """Periods after one that no unit has. Evenly spaced ones, as every fifth year, follow on."""
    if len(periods) < 3:
        return np.zeros(len(periods), dtype=bool)
    steps = _steps(periods)
    return np.concatenate([[False], steps > np.gcd.reduce(steps)])


def _refuse_gaps(periods: pd.Index, jumps: np.ndarray, rows: slice, unit: Hashable) -> None:
    for t in np.flatnonzero(jumps[rows][1:])[:1]:
        before, after = periods[rows][t], periods[rows][t + 1]
        raise PanelError(
            f"There is a gap: {unit} and every other unit jump from {before} to {after}, with no "
            f"row for {before + int(np.gcd.reduce(_steps(periods)))}. Fill it in, or keep one side "
            "of it. If the periods are consecutive for your purpose, as trading days are, number "
            "them 1, 2, 3, ..."
        )
