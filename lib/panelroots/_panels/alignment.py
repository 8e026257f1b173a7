"""Align variables by label into one balanced sample, or say why that cannot be done."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .arguments import Variable
from .errors import PanelError

_REMEDY = (
    'Use sample="common" (--sample common) to keep the periods that all units share, or '
    'sample="complete" (--sample complete) to keep the units that have every period.'
)
_HOLE_REMEDY = (
    'Fill it in, shorten the sample, or use sample="complete" (--sample complete) to keep the '
    "units that have every period."
)


@dataclass(frozen=True)
class Sample:
    """The units and periods that a result was computed on, and those left out."""

    units: tuple[Hashable, ...]
    periods: tuple[Hashable, ...]
    dropped_units: tuple[Hashable, ...] = ()
    dropped_periods: tuple[Hashable, ...] = ()

    @property
    def n_units(self) -> int:
        return len(self.units)

    @property
    def n_periods(self) -> int:
        return len(self.periods)

    def __str__(self) -> str:
        text = f"N = {self.n_units}, T = {self.n_periods} ({self.periods[0]} to {self.periods[-1]})"
        if self.dropped_units:
            text += f"; incomplete units left out: {listing(self.dropped_units)}"
        if self.dropped_periods:
            text += f"; common sample, {len(self.dropped_periods)} periods left out"
        return text

    def __repr__(self) -> str:
        return f"Sample({self})"


def listing(labels: Iterable[Hashable], most: int = 8) -> str:
    names = [str(label) for label in labels]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def align(variables: Sequence[Variable], keep: str) -> tuple[np.ndarray, pd.Index, Sample]:
    """The values as (variables, T, N), their periods, and the record of what was kept."""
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
    if keep == "complete":
        columns = observed[:, rows].all(axis=(0, 1))
        if not columns.any():
            raise PanelError(
                f"No unit has every period from {available[0]} to {available[-1]}. Use "
                'sample="common" (--sample common), or shorten the sample.'
            )
    else:
        rows = _shared_rows(variables, observed, units, periods, rows, strict=keep == "strict")
        _refuse_holes(variables, observed[:, rows], units, periods[rows])
    _refuse_gaps(periods, rows, units[columns][0])
    kept = periods[rows]
    sample = Sample(
        tuple(units[columns]),
        tuple(kept),
        tuple(units[~columns]),
        tuple(available.difference(kept)),
    )
    return np.ascontiguousarray(values[:, rows][:, :, columns]), kept, sample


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


def _refuse_gaps(periods: pd.Index, rows: slice, unit: Hashable) -> None:
    """Periods that no unit has. Evenly spaced ones, such as every fifth year, are consecutive."""
    if len(periods) < 3:
        return
    if _kind(periods) == "D" and periods.day_of_week.max() < 5:
        days = periods.asi8.astype("datetime64[D]")
        positions = np.busday_count(days[0], days)
    else:
        positions = periods.asi8 if isinstance(periods, pd.PeriodIndex) else periods.to_numpy()
    step = np.gcd.reduce(np.diff(positions))
    for t in np.flatnonzero(np.diff(positions[rows]) > step)[:1]:
        before, after = periods[rows][t], periods[rows][t + 1]
        raise PanelError(
            f"There is a gap: {unit} and every other unit jump from {before} to {after}, with no "
            f"row for {before + int(step)}. Fill it in, or keep one side of it. If the periods are "
            "consecutive for your purpose, as trading days are, number them 1, 2, 3, ..."
        )
