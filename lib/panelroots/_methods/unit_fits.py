"""Dickey-Fuller regressions of units that may differ in length."""

from collections.abc import Sequence

from .._numerics.dickey_fuller import DickeyFuller
from .._panels.checked import CheckedPanel


def joined(panel: CheckedPanel, fits: Sequence[DickeyFuller]) -> DickeyFuller:
    """The fits to the panel's blocks as one, with each unit's own number of periods."""
    if len(fits) == 1:
        return fits[0]
    *by_unit, terms = zip(*fits, strict=True)
    level, explained, residual, lags, periods = map(panel.in_unit_order, by_unit)
    return DickeyFuller(level, explained, residual, lags, periods, terms[0])
