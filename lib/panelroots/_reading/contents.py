"""What has been read from a file, with what was learnt on the way."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from panelroots._reading.names import Aliases

INDEX = ["unit", "time"]
NAMELESS = "value"


@dataclass
class Contents:
    """`units` and `variables` have all those in the file, whether or not `panel` does."""

    panel: pd.DataFrame
    units: Aliases
    variables: Aliases
    left_out: dict[str, str] = field(default_factory=dict)  # the reason, by unit
    notes: list[str] = field(default_factory=list)
    estimates_after: int | None = None  # the year after which values are usually forecasts
    unmatched: dict[str, list[Any]] = field(default_factory=dict)  # units, by the table's place
