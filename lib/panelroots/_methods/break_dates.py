"""Read the `breaks` argument."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.robust import UNKNOWN
from .._panels.checked import CheckedPanel
from .._panels.errors import PanelError
from . import options

Breaks = Hashable | Sequence[Hashable] | Mapping[Hashable, Any]


def is_unknown(breaks: Breaks | None) -> bool:
    return isinstance(breaks, str) and breaks == UNKNOWN


def most_dates(breaks: Breaks | None) -> int:
    """The number of breaks in the unit that has most."""
    if isinstance(breaks, Mapping | pd.Series):
        return max((most_dates(dates) for _, dates in breaks.items()), default=0)
    return len(_labels(breaks))


def regime_starts(panel: CheckedPanel, breaks: Breaks, shortest: int) -> list[list[int]]:
    """The rows in which new regimes begin: a list for each unit, or a single one for all."""
    if not isinstance(breaks, Mapping | pd.Series):
        return [_starts(panel, breaks, shortest, "breaks")]
    by_unit = dict(breaks.items())
    for unit in [unit for unit in panel.sample.units if unit not in by_unit][:1]:
        raise PanelError(f"breaks has no date for {unit}. Give every unit its dates.")
    return [_starts(panel, by_unit[u], shortest, f"breaks for {u}") for u in panel.sample.units]


def _labels(dates: Any) -> list:
    return [] if dates is None else [dates] if np.ndim(dates) == 0 else list(dates)


def _starts(panel: CheckedPanel, dates: Any, shortest: int, name: str) -> list[int]:
    labels = _labels(dates)
    starts = sorted(options.position(panel.periods, label, name) for label in labels)
    if starts and not 0 <= starts[0] <= starts[-1] < panel.T:
        raise PanelError(
            f"{name} ({', '.join(map(str, labels))}) must lie within the sample, "
            f"{panel.periods[0]} to {panel.periods[-1]}. Move or drop a date."
        )
    if np.diff([0, *starts, panel.T]).min() < shortest:
        raise PanelError(
            f"{name} ({', '.join(map(str, labels))}) must leave each regime at least {shortest} "
            f"period{'s' * (shortest > 1)} between {panel.periods[0]} and {panel.periods[-1]}. "
            "Move or drop a date."
        )
    return starts
