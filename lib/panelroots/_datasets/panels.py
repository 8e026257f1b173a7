"""The book's panels, spliced from their sources."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from .._panels.errors import PanelError
from . import sources
from .archive import PANEL_FILES, require_archive

_US = "United States"
_OECD, _IMF = "OECD short rate", "IMF money-market rate"
_OECD_COUNTRIES = [
    "Australia",
    "Belgium",
    "Canada",
    "Switzerland",
    "Germany",
    "Denmark",
    "Spain",
    "Finland",
    "France",
    "United Kingdom",
    "Ireland",
    "Italy",
    "Japan",
    "Luxembourg",
    "Netherlands",
    "Norway",
    "New Zealand",
    "Portugal",
    "Sweden",
    "United States",
]
_PPP_COUNTRIES = [
    "Austria",
    "Belgium",
    "Canada",
    "Denmark",
    "Finland",
    "France",
    "Germany",
    "Greece",
    "Italy",
    "Japan",
    "Netherlands",
    "Norway",
    "Portugal",
    "Spain",
    "Sweden",
    "Switzerland",
    "United Kingdom",
]
# The irrevocable conversion rates: national currency per euro.
_PER_EURO = {
    "Austria": 13.7603,
    "Belgium": 40.3399,
    "Finland": 5.94573,
    "France": 6.55957,
    "Germany": 1.95583,
    "Greece": 340.750,
    "Italy": 1936.27,
    "Netherlands": 2.20371,
    "Portugal": 200.482,
    "Spain": 166.386,
}


def load_panel(name: str, *, start: str | None = None, end: str | None = None) -> pd.DataFrame:
    """One of the book's panels, indexed by (unit, time). Nothing is downloaded.

    ``"parity"`` ships with the package. The others need ``panelroots data fetch`` first, or
    ``PANELROOTS_DATA``. A value that no source has is NaN, and ``source`` shows the splices.

    ==================== ================== =====================================================
    name                 default span       columns
    ==================== ================== =====================================================
    ``"parity"``         1973Q1 to 1998Q4   ``rate``, ``long_rate``, ``inflation`` (from 1973Q2),
                                            ``log_exchange_rate``, ``log_relative_prices``,
                                            ``log_real_rate``
    ``"fisher_oecd"``    1980Q1 to 2004Q4   ``rate``, ``inflation`` (400 times the change in log
                                            prices), ``cpi``, ``source``
    ``"fisher_monthly"`` 1980-01 to 2004-12 the same, by month
    ``"fisher_nine"``    1961Q2 to 2007Q2   ``rate``, ``inflation`` (over four quarters),
                                            ``real_rate``, ``cpi``, ``source``
    ``"ppp_monthly"``    1973-01 to 1998-12 ``log_real_rate``, ``exchange_rate``, ``cpi``,
                                            ``cpi_us``, ``source``; monthly mean exchange rates
    ``"ppp_month_end"``  1973-01 to 1998-12 the same, with the IMF's end-of-month rates
    ==================== ================== =====================================================

    Parameters
    ----------
    name : str
    start, end : str, optional
        Another span, such as ``end="2019Q4"``.

    Examples
    --------
    >>> import panelroots as pr
    >>> pr.load_panel("parity", start="1990Q1").index[0]
    ('Australia', Period('1990Q1', 'Q-DEC'))
    """
    if name not in PANELS:
        raise PanelError(f"There is no panel {name!r}. Choose from {', '.join(PANELS)}.")
    build, frequency, first, last = PANELS[name]
    try:
        # A longer period counts whole: end="1998" is 1998Q4, not 1998Q1.
        opening = pd.Period(str(start or first)).asfreq(frequency, "start")
        closing = pd.Period(str(end or last)).asfreq(frequency, "end")
    except (ValueError, AttributeError):  # the second from "nan", which parses as NaT
        raise PanelError(f"start and end must be periods like {first}.") from None
    if opening > closing:
        raise PanelError(f"The span starts in {opening}, after its end in {closing}. Move one.")
    periods = pd.period_range(opening, closing)
    files = PANEL_FILES[name]
    columns = build(require_archive(*files) if files else Path())
    units = next(iter(columns.values())).columns
    index = pd.MultiIndex.from_product([units, periods], names=["unit", "time"])
    return pd.DataFrame(
        {
            k: v.reindex(index=periods, columns=units).to_numpy().T.ravel()
            for k, v in columns.items()
        },
        index,
    )


def _splice(
    tables: Mapping[str, pd.DataFrame], order: Mapping[str, Sequence[str]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each country and period the first source in `order` with a value, and its name."""
    values, names = {}, {}
    for country, preferred in order.items():
        offers = pd.DataFrame({s: tables[s][country] for s in preferred if country in tables[s]})
        offers = offers.dropna(how="all")
        values[country], names[country] = (
            offers.bfill(axis=1).iloc[:, 0],
            offers.notna().idxmax(axis=1),
        )
    return pd.DataFrame(values), pd.DataFrame(names)


def _quarterly(monthly: pd.DataFrame) -> pd.DataFrame:
    return sources.period_means(monthly, "Q", 3)


def _short_rates(folder: Path) -> dict[str, pd.DataFrame]:
    return {
        _OECD: sources.oecd_short_rates(folder, "Q"),
        _IMF: _quarterly(sources.imf_series(folder, "I_")),
    }


def _parity(_: Path) -> dict[str, pd.DataFrame]:
    exchange, relative = sources.parity("ls"), sources.parity("ld")
    return {
        "rate": 100 * sources.parity("is"),
        "long_rate": 100 * sources.parity("il"),
        "inflation": 400 * sources.parity("lp").diff(),
        "log_exchange_rate": exchange,
        "log_relative_prices": relative,
        "log_real_rate": exchange - relative,
    }


def _fisher_oecd(folder: Path) -> dict[str, pd.DataFrame]:
    tables = _short_rates(folder)
    tables["GVAR short rate"] = sources.gvar_finnish_rate(folder)
    tables["Parity short rate"] = 100 * sources.parity("is")[["Ireland"]]
    rate, source = _splice(tables, dict.fromkeys(_OECD_COUNTRIES, tuple(tables)))
    cpi = _quarterly(sources.consumer_prices(folder))
    return {"rate": rate, "inflation": 400 * np.log(cpi).diff(), "cpi": cpi, "source": source}


def _fisher_monthly(folder: Path) -> dict[str, pd.DataFrame]:
    tables = {_OECD: sources.oecd_short_rates(folder, "M"), _IMF: sources.imf_series(folder, "I_")}
    # These three measure prices by the quarter, for some or all of the sample.
    countries = [c for c in _OECD_COUNTRIES if c not in ("Australia", "Ireland", "New Zealand")]
    rate, source = _splice(tables, dict.fromkeys(countries, tuple(tables)))
    cpi = sources.consumer_prices(folder)
    return {"rate": rate, "inflation": 1200 * np.log(cpi).diff(), "cpi": cpi, "source": source}


def _fisher_nine(folder: Path) -> dict[str, pd.DataFrame]:
    bond, policy, bill = "OECD ten-year yield", "BIS policy rate", "US three-month bill"
    tables = _short_rates(folder) | {
        bond: _quarterly(sources.ten_year_yields(folder)),
        policy: _quarterly(sources.policy_rates(folder)),
        bill: sources.us_bill_rate(),
    }
    order = {
        "Belgium": [_OECD],
        "Canada": [_OECD],
        "France": [bond],
        "Germany": [_OECD],
        "Italy": [_IMF, _OECD],
        "Japan": [_IMF, _OECD, policy],
        "Netherlands": [_IMF, _OECD],
        "United Kingdom": [bond],
        _US: [bill],
    }
    rate, source = _splice(tables, order)
    cpi = _quarterly(sources.consumer_prices(folder))[list(order)]
    inflation = 100 * np.log(cpi).diff(4)
    columns = {"rate": rate, "inflation": inflation, "real_rate": rate - inflation}
    return columns | {"cpi": cpi, "source": source}


def _ppp_monthly(folder: Path) -> dict[str, pd.DataFrame]:
    quoted = sources.dollar_rates(folder)
    tables = {
        "Federal Reserve": quoted,
        "IMF": sources.pedroni_series(folder, "rf")[["Greece"]],
        "Federal Reserve, through the euro": _through_euro(quoted["Euro"]),
    }
    rate, source = _splice(tables, dict.fromkeys(_PPP_COUNTRIES, tuple(tables)))
    return _real_rates(rate, source, sources.consumer_prices(folder))


def _ppp_month_end(folder: Path) -> dict[str, pd.DataFrame]:
    quoted = sources.month_end_rates(folder).copy()
    # Once a currency has joined the euro, the file's values for it are in mixed units.
    for country in _PER_EURO:
        quoted.loc[quoted.index.year >= (2001 if country == "Greece" else 1999), country] = np.nan
    euro = quoted["Euro"][quoted.index.year >= 1999]
    tables = {"IMF, end of month": quoted, "IMF, through the euro": _through_euro(euro)}
    rate, source = _splice(tables, dict.fromkeys(_PPP_COUNTRIES, tuple(tables)))
    prices = sources.consumer_prices(folder).copy()
    # For these two the BIS's index is not the one that the IMF published.
    from_imf = {
        "United Kingdom": sources.imf_series(folder, "P_"),
        "Germany": sources.pedroni_series(folder, "cpi"),
    }
    for country, table in from_imf.items():
        prices[country] = _extended(table[country], prices[country])
    return _real_rates(rate, source, prices)


def _through_euro(euro: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({country: rate * euro.dropna() for country, rate in _PER_EURO.items()})


def _extended(index: pd.Series, other: pd.Series) -> pd.Series:
    """A price index, carried beyond its ends at the growth rate of another."""
    return (index / other).reindex(other.index).ffill().bfill() * other


def _real_rates(
    rate: pd.DataFrame, source: pd.DataFrame, prices: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    cpi, cpi_us = prices[_PPP_COUNTRIES], pd.DataFrame(dict.fromkeys(_PPP_COUNTRIES, prices[_US]))
    columns = {"log_real_rate": np.log(rate * cpi_us / cpi), "exchange_rate": rate}
    return columns | {"cpi": cpi, "cpi_us": cpi_us, "source": source}


PANELS: dict[str, tuple[Callable[[Path], dict[str, pd.DataFrame]], str, str, str]] = {
    "parity": (_parity, "Q", "1973Q1", "1998Q4"),
    "fisher_oecd": (_fisher_oecd, "Q", "1980Q1", "2004Q4"),
    "fisher_monthly": (_fisher_monthly, "M", "1980-01", "2004-12"),
    "fisher_nine": (_fisher_nine, "Q", "1961Q2", "2007Q2"),
    "ppp_monthly": (_ppp_monthly, "M", "1973-01", "1998-12"),
    "ppp_month_end": (_ppp_month_end, "M", "1973-01", "1998-12"),
}
