"""Steps that the layouts share."""

import numpy as np
import pandas as pd

from panelroots._panels.periods import fiscal_years, read_label, stated_frequency
from panelroots._reading.cells import map_distinct
from panelroots._reading.contents import INDEX
from panelroots._reading.limits import check_cells


def at_frequency(written: pd.Series, frequency: str | None) -> np.ndarray:
    """Which labels to keep: where some state the frequency, not those that state another."""

    def frequency_of(text: str) -> str:
        label = read_label(text)
        return (label and stated_frequency(label)) or ""

    if frequency is not None and not fiscal_years(written.unique()):
        stated = map_distinct(written, frequency_of)
        if (stated == frequency).any():
            return stated.isin([frequency, ""]).to_numpy()
    return np.ones(len(written), dtype=bool)


def spread(keys: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
    """Give each variable a column, in their order of appearance."""
    column, names = pd.factorize(keys["variable"])
    row = keys.groupby(INDEX, sort=False).ngroup().to_numpy()
    index = pd.MultiIndex.from_frame(keys[INDEX].drop_duplicates())
    check_cells(len(index), len(names))
    grid = np.full((len(index), len(names)), np.nan)
    grid[row, column] = values
    return pd.DataFrame(grid, index=index, columns=list(names))


def spread_wide(down: pd.DataFrame, across: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
    """Likewise for a block, whose rows and columns between them give unit, time and variable."""
    codes, levels = [], []
    for name in [*INDEX, "variable"]:
        own, level = pd.factorize(across[name] if name in across else down[name])
        codes.append(own if name in across else own[:, None])
        levels.append(level)
    units, periods, names = levels
    check_cells(len(units) * len(periods), len(names))
    grid = np.full((len(units) * len(periods), len(names)), np.nan)
    grid[codes[0] * len(periods) + codes[1], codes[2]] = values
    index = pd.MultiIndex.from_product([units, periods], names=INDEX)
    return _trim(pd.DataFrame(grid, index=index, columns=list(names), copy=False))


def _trim(panel: pd.DataFrame) -> pd.DataFrame:
    """Drop the empty periods with which a wide table pads each unit's span."""
    panel = panel.sort_index()
    observed = panel.notna().any(axis=1)
    begun = observed.groupby(level="unit").cummax().to_numpy(dtype=bool)
    unfinished = observed[::-1].groupby(level="unit").cummax().to_numpy(dtype=bool)[::-1]
    # A unit with no value stays, for the tests to name.
    empty = ~observed.groupby(level="unit").transform("any").to_numpy(dtype=bool)
    return panel[(begun & unfinished) | empty]
