"""Panels whose units cover different periods: NaN outside each unit's one run of values."""

from typing import NamedTuple

import numpy as np

from .arrays import Array


class Span(NamedTuple):
    """Units that are observed in the same periods, and so form a balanced panel."""

    rows: slice
    units: Array


def spans(panel: Array) -> list[Span]:
    """The units of a (T, N) panel, grouped by their first and last period."""
    observed = ~np.isnan(panel)
    T, N = panel.shape
    if observed.all():
        return [Span(slice(0, T), np.arange(N))]
    first = observed.argmax(axis=0)
    limits = np.column_stack([first, first + observed.sum(axis=0)])
    distinct, which = np.unique(limits, axis=0, return_inverse=True)
    return [
        Span(slice(int(start), int(stop)), np.flatnonzero(which.ravel() == k))
        for k, (start, stop) in enumerate(distinct)
    ]


class Cohort(NamedTuple):
    """Series that are observed for equally long, so that they line up once their starts do."""

    series: Array
    starts: Array
    length: int

    @property
    def cells(self) -> tuple[Array | slice, Array]:
        """Their index in a (T, series) array, which gives one of (length, these series)."""
        if (self.starts == self.starts[0]).all():
            return slice(self.starts[0], self.starts[0] + self.length), self.series
        return self.starts + np.arange(self.length)[:, None], self.series

    def split(self, most: int) -> list["Cohort"]:
        """Pieces of at most `most` series, and at least one."""
        step = -(-len(self.series) // -(-len(self.series) // max(most, 1)))
        return [
            Cohort(self.series[k : k + step], self.starts[k : k + step], self.length)
            for k in range(0, len(self.series), step)
        ]


def cohorts(lanes: Array) -> list[Cohort]:
    """The columns of a (T, series) array, grouped by their number of periods."""
    (T, count), observed = lanes.shape, ~np.isnan(lanes)
    if observed.all():
        return [Cohort(np.arange(count), np.zeros(count, dtype=int), T)]
    starts, lengths = observed.argmax(axis=0), observed.sum(axis=0)
    groups = (np.flatnonzero(lengths == length) for length in sorted(set(lengths.tolist())))
    return [Cohort(series, starts[series], int(lengths[series[0]])) for series in groups]


def longest_runs(observed: Array, jumps: Array) -> Array:
    """`observed` (T, N), cut to each unit's longest run; the latest, if two are as long.

    `jumps` marks the periods that do not follow on from the one before.
    """
    lengths = run_lengths(observed, jumps)
    last = len(lengths) - 1 - lengths[::-1].argmax(axis=0)
    periods = np.arange(len(lengths))[:, None]
    return (periods <= last) & (periods > last - lengths.max(axis=0))


def largest_block(observed: Array, jumps: Array, fewest: int) -> tuple[slice, Array]:
    """The balanced block with the most cells; of `fewest` periods or more, if there is one."""
    lengths = run_lengths(observed, jumps)
    ranked = -np.sort(-lengths, axis=1)
    cells = ranked * np.arange(1, ranked.shape[1] + 1)
    if ranked.max() >= fewest:
        cells[ranked < fewest] = 0
    # Of equal blocks, the latest and then the longest.
    from_end, rank = np.unravel_index(cells[::-1].argmax(), cells.shape)
    last = len(cells) - 1 - int(from_end)
    length = int(ranked[last, rank])
    return slice(last + 1 - length, last + 1), lengths[last] >= length


def run_lengths(observed: Array, jumps: Array) -> Array:
    """For each cell, the number of consecutive observed periods that end with it."""
    periods = np.arange(len(observed))[:, None]
    starts = np.where(observed, np.where(jumps[:, None], periods, 0), periods + 1)
    return periods + 1 - np.maximum.accumulate(starts, axis=0)


def period_means(panel: Array) -> Array:
    """Each period's mean over units, as (T, 1). Any cell may be NaN.

    A plain mean jumps whenever a unit enters or leaves, and would put that break into every
    series. This one moves by the mean change of the units that are there in both periods, and
    equals the plain mean in the fullest period of each unbroken stretch.
    """
    counts = (~np.isnan(panel)).sum(axis=1)
    plain = np.nansum(panel, axis=1) / np.maximum(counts, 1)
    if (counts == panel.shape[1]).all():
        return plain[:, None]
    changes = np.diff(panel, axis=0, prepend=np.nan)
    linked = (~np.isnan(changes)).sum(axis=1)
    means = (np.nansum(changes, axis=1) / np.maximum(linked, 1)).cumsum()
    for rows in np.split(np.arange(len(panel)), np.flatnonzero(linked == 0)[1:]):
        fullest = rows[counts[rows].argmax()]
        means[rows] += plain[fullest] - means[fullest]
    return means[:, None]
