"""What other programs printed, beside our values."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._datasets import archive
from .._datasets.sources import pedroni_table
from .._panels.shipped import reference_table

__all__ = ["beside", "pedroni_panel"]


def beside(dataset: str, ours: Mapping[str, tuple[str, str, float]]) -> pd.DataFrame:
    """`ours` gives, under a label: a pattern that finds the command, its statistic, our value."""
    table = reference_table("other_programs")
    table, rows = table[table["dataset"] == dataset], {}
    for label, (command, statistic, value) in ours.items():
        found = table[table["call"].str.contains(command) & (table["statistic"] == statistic)]
        ((program, printed),) = found[["program", "value"]].to_numpy()
        rows[label] = {
            "program": program.removesuffix(" (sourced)"),
            "theirs": printed,
            "ours": value,
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def pedroni_panel() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Log dollar exchange rates and log relative prices: months by IMF country code."""
    table = pedroni_table(archive.require_archive())
    return np.log(table["ae"]), np.log(table["cpi"] / table["uscpi"])
