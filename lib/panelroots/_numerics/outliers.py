"""Jumps and spikes, which a bootstrap should neither filter nor flip."""

import numpy as np

from .arrays import Array

_NEIGHBOURS = 10
_OUTLYING = 5  # times the median size, or 3.4 standard deviations of a normal change


def outlying(changes: Array) -> Array:
    """The changes (periods, series) that dwarf those around them, and their sequels; else zero."""
    sizes, out = np.abs(changes), np.zeros_like(changes)
    # A cheap screen first: all the medians would take longer than the filters.
    rows, series = np.nonzero(sizes > 3 * np.nanmean(sizes, axis=0))
    padded = np.pad(sizes, ((_NEIGHBOURS, _NEIGHBOURS), (0, 0)), constant_values=np.nan)
    around = np.sort(padded[rows[:, None] + np.arange(2 * _NEIGHBOURS + 1), series[:, None]])
    medians = around[np.arange(len(rows)), np.isfinite(around).sum(axis=1) // 2]
    # A pegged series has nothing but jumps, and they are all that there is to flip.
    far = (sizes[rows, series] > _OUTLYING * medians) & (medians > 1e-6 * sizes[rows, series])
    rows, series = rows[far], series[far]
    out[rows, series] = changes[rows, series]
    # The next change may reverse part of a jump, and the one before may be a spike's other side.
    after, before = (rows + 1).clip(max=len(changes) - 1), (rows - 1).clip(0)
    out[after, series] = np.nan_to_num(changes[after, series])
    spike = changes[before, series] / changes[rows, series] < -0.5
    out[before[spike], series[spike]] = changes[before[spike], series[spike]]
    return out
