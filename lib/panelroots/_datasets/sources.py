"""Read each source of the book's data as a table of periods by countries."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from .._panels.shipped import data_path

# Name, and the codes of the OECD (which Parity shares), the BIS and Molodtsova and Papell.
_COUNTRIES = pd.DataFrame(
    [
        ("Australia", "AUS", "AU", "AUS"),
        ("Austria", "AUT", "AT", None),
        ("Belgium", "BEL", "BE", None),
        ("Canada", "CAN", "CA", "CAN"),
        ("Denmark", "DNK", "DK", "DEN"),
        ("Finland", "FIN", "FI", None),
        ("France", "FRA", "FR", "FR"),
        ("Germany", "DEU", "DE", "GERM"),
        ("Greece", "GRC", "GR", None),
        ("Ireland", "IRL", "IE", None),
        ("Italy", "ITA", "IT", "IT"),
        ("Japan", "JPN", "JP", "JAP"),
        ("Luxembourg", "LUX", "LU", None),
        ("Netherlands", "NLD", "NL", "NET"),
        ("New Zealand", "NZL", "NZ", None),
        ("Norway", "NOR", "NO", None),
        ("Portugal", "PRT", "PT", "PRT"),
        ("South Africa", "ZAF", "ZA", None),
        ("Spain", "ESP", "ES", None),
        ("Sweden", "SWE", "SE", "SW"),
        ("Switzerland", "CHE", "CH", "SZ"),
        ("United Kingdom", "GBR", "GB", "UK"),
        ("United States", "USA", "US", "US"),
    ],
    columns=["name", "oecd", "bis", "imf"],
)
_CURRENCIES = {
    "ATS": "Austria",
    "BEF": "Belgium",
    "CAD": "Canada",
    "CHF": "Switzerland",
    "DEM": "Germany",
    "DKK": "Denmark",
    "ESP": "Spain",
    "EUR": "Euro",
    "FIM": "Finland",
    "FRF": "France",
    "GBP": "United Kingdom",
    "GRD": "Greece",
    "ITL": "Italy",
    "JPY": "Japan",
    "NLG": "Netherlands",
    "NOK": "Norway",
    "PTE": "Portugal",
    "SEK": "Sweden",
}


def _named(table: pd.DataFrame, codes: str) -> pd.DataFrame:
    names = _COUNTRIES.dropna(subset=codes).set_index(codes)["name"]
    return table[table.columns.intersection(names.index)].rename(columns=names)


def _by_period(table: pd.DataFrame, frequency: str) -> pd.DataFrame:
    return table.set_axis(pd.PeriodIndex(table.index, freq=frequency)).sort_index().astype(float)


def period_means(table: pd.DataFrame, frequency: str, count: int) -> pd.DataFrame:
    """Means over longer periods, where all `count` shorter ones are there."""
    groups = table.groupby(table.index.asfreq(frequency))
    return groups.mean().where(groups.count() == count)


@cache
def parity(variable: str) -> pd.DataFrame:
    return _named(_parity_table()[variable], "oecd")


@cache
def _parity_table() -> pd.DataFrame:
    long = pd.read_csv(data_path("bundled/parity.csv"))
    return _by_period(long.pivot(index="period", columns="country"), "Q")


def us_bill_rate() -> pd.DataFrame:
    rates = pd.read_csv(data_path("bundled/us_tbill.csv"), index_col="period")
    return _by_period(rates.set_axis(["United States"], axis=1), "Q")


def _bis_monthly(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["Frequency"] == "M:Monthly"]
    months = rows.filter(regex=r"^\d{4}-\d\d$").set_axis(rows["Reference area"].str[:2])
    return _by_period(_named(months.T, "bis"), "M")


@cache
def consumer_prices(folder: Path) -> pd.DataFrame:
    rows = pd.read_csv(folder / "WS_LONG_CPI_csv_col.csv", low_memory=False)
    return _bis_monthly(rows[rows["Unit of measure"].str.startswith("628")])


def policy_rates(folder: Path) -> pd.DataFrame:
    return _bis_monthly(pd.read_csv(folder / "WS_CBPOL_M_csv_col.csv", low_memory=False))


def oecd_short_rates(folder: Path, frequency: str) -> pd.DataFrame:
    long = pd.read_csv(folder / "short-term-interest.csv")
    table = long[long["FREQUENCY"] == frequency].pivot(
        index="TIME", columns="LOCATION", values="Value"
    )
    return _by_period(_named(table, "oecd"), frequency)


def ten_year_yields(folder: Path) -> pd.DataFrame:
    columns = {
        code: pd.read_csv(folder / f"IRLTLT01{code}M156N.csv", index_col=0).iloc[:, 0]
        for code in ("FR", "GB", "US")
    }
    return _by_period(_named(pd.DataFrame(columns), "bis"), "M")


@cache
def imf_series(folder: Path, prefix: str) -> pd.DataFrame:
    """Molodtsova and Papell's money-market rates (`"I_"`) or consumer prices (`"P_"`)."""
    sheet = pd.read_excel(folder / "molodtsova_papell.xls", index_col=0, engine="calamine").iloc[2:]
    table = sheet.filter(regex=f"^{prefix}").rename(columns=lambda name: name.removeprefix(prefix))
    table = table.apply(pd.to_numeric, errors="coerce").set_axis(table.index.str.replace("M", "-"))
    return _by_period(_named(table, "imf"), "M")


def gvar_finnish_rate(folder: Path) -> pd.DataFrame:
    sheet = pd.read_excel(
        folder / "gvar2019_country_data.xls", "FINLAND", index_col="date", engine="calamine"
    )
    # The file holds log(1 + R / 100) / 4.
    return _by_period((100 * np.expm1(4 * sheet["r"])).to_frame("Finland"), "Q")


def dollar_rates(folder: Path) -> pd.DataFrame:
    """National currency per dollar, the pound included."""
    long = pd.read_csv(folder / "exchange-rates-monthly.csv")
    return _by_period(long.pivot(index="Date", columns="Country", values="Exchange rate"), "M")


@cache
def month_end_rates(folder: Path) -> pd.DataFrame:
    """The IMF's rates on the last day of each month, in national currency per dollar."""
    by_date = json.loads((folder / "imf_exchange_rates.json").read_text(encoding="utf-8"))
    table = pd.DataFrame.from_dict(by_date, orient="index")
    return _by_period(table[list(_CURRENCIES)].rename(columns=_CURRENCIES), "M")


@cache
def pedroni_table(folder: Path) -> pd.DataFrame:
    """Months by variable and IMF country code."""
    long = pd.read_excel(folder / "pedroni_ppp.xls", engine="calamine")
    long["month"] = long["Year"].astype(str) + "-" + long["Month"].astype(str)
    return _by_period(long.pivot(index="month", columns="country"), "M")


def pedroni_series(folder: Path, column: str) -> pd.DataFrame:
    """IMF series: `rf` and `ae` are mean and end-of-month exchange rates, `cpi` prices."""
    names = {112: "United Kingdom", 134: "Germany", 138: "Netherlands", 174: "Greece"}
    return pedroni_table(folder)[column][list(names)].rename(columns=names)
