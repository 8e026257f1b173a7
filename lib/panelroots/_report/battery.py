"""The names that report notebooks of format version 1 import."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._methods.analysis.plan import CD_LAGS, hadri_bandwidth
from .._methods.analysis.record import Analysis
from .._methods.analysis.run import analyse

__all__ = ["CD_LAGS", "hadri_bandwidth", "run_battery"]


def run_battery(data: pd.DataFrame, y: str, x: Sequence[str] = (), **options: Any) -> Analysis:
    return analyse(data[y], data[list(x)] if x else None, **options)
