"""The bundled Parity panel in the layouts of two of the archive's files, for offline builds."""

import numpy as np
import pandas as pd

from .._panels.shipped import data_path

# Cut short, so that the file is as ragged as the one that it stands in for.
_FIRST_YEARS = {"JPN": "1980", "NZL": "1984", "ZAF": "1993"}


def _parity() -> pd.DataFrame:
    quarters = pd.read_csv(data_path("bundled/parity.csv"))
    return quarters.assign(year=quarters["period"].str[:4])


def _oecd_rates() -> pd.DataFrame:
    quarters = _parity().rename(columns={"country": "LOCATION", "is": "Value"})
    quarters = quarters[quarters["year"] >= quarters["LOCATION"].map(_FIRST_YEARS).fillna("")]
    years = quarters.groupby(["LOCATION", "year"], as_index=False)["Value"].mean()
    rows = pd.concat([years.assign(TIME=years["year"]), quarters.assign(TIME=quarters["period"])])
    rows = rows.assign(INDICATOR="STINT", Value=100 * rows["Value"])
    return rows[["LOCATION", "INDICATOR", "TIME", "Value"]]


def _bis_prices() -> pd.DataFrame:
    levels = np.exp(_parity().pivot_table("lp", "country", "year"))
    table = levels.rename_axis("Reference area").reset_index()
    table.insert(1, "Unit of measure", "628:Index")
    return table


STAND_IN_FILES = {"short-term-interest.csv": _oecd_rates, "WS_LONG_CPI_csv_col.csv": _bis_prices}
