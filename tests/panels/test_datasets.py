"""The book's panels: Parity, the splicing rules, and the archive where it is present."""

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots._datasets import archive
from panelroots._datasets.panels import _extended, _splice
from panelroots._datasets.sources import period_means
from panelroots._panels.shipped import data_path
from panelroots.replication.scorecard import published

NAN = np.nan
OECD, IMF = "OECD short rate", "IMF money-market rate"


def table(start, frequency, **columns):
    frame = pd.DataFrame(columns, dtype=float)
    return frame.set_axis(pd.period_range(start, periods=len(frame), freq=frequency))


def span(panel):
    periods = panel.index.unique("time")
    return str(periods[0]), str(periods[-1])


def test_parity_needs_no_archive(monkeypatch, tmp_path):
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path))
    panel = pr.load_panel("parity")
    assert panel.index.names == ["unit", "time"]
    assert (panel.index.levshape, span(panel)) == ((17, 104), ("1973Q1", "1998Q4"))
    assert panel.isna().sum()[lambda gaps: gaps > 0].to_dict() == {"inflation": 17}


@pytest.mark.parametrize(("code", "name"), [("AUT", "Austria"), ("ZAF", "South Africa")])
def test_parity_against_its_file(code, name):
    raw = pd.read_csv(data_path("bundled/parity.csv")).query("country == @code")
    expected = {
        "rate": 100 * raw["is"],
        "long_rate": 100 * raw["il"],
        "inflation": 400 * raw["lp"].diff(),
        "log_exchange_rate": raw["ls"],
        "log_relative_prices": raw["ld"],
        "log_real_rate": raw["ls"] - raw["ld"],
    }
    loaded = pr.load_panel("parity").loc[name]
    assert list(loaded) == list(expected)
    np.testing.assert_allclose(loaded, pd.DataFrame(expected))


def test_a_later_start_keeps_its_first_inflation_and_a_later_end_is_empty():
    panel = pr.load_panel("parity", start="1998Q4", end="1999Q1")
    assert panel.xs("1998Q4", level="time").notna().all(axis=None)
    assert panel.xs("1999Q1", level="time").isna().all(axis=None)


@pytest.mark.parametrize(
    ("start", "end"),
    [("1980", "1989"), ("1980-02", "1989-11"), (pd.Period("1980Q1"), pd.Period("1989"))],
)
def test_a_span_covers_the_whole_of_its_periods(start, end):
    assert span(pr.load_panel("parity", start=start, end=end)) == ("1980Q1", "1989Q4")


def test_changing_a_panel_leaves_the_next_one_alone():
    panel = pr.load_panel("parity")
    before = panel.copy()
    panel.iloc[:, :] = 0.0
    pd.testing.assert_frame_equal(pr.load_panel("parity"), before)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("Parity", {}, "Choose from parity, fisher_oecd"),
        ("parity", {"start": "soon"}, "periods like 1973Q1"),
        ("parity", {"end": "nan"}, "periods like 1973Q1"),
        ("parity", {"start": "2005Q1"}, "starts in 2005Q1, after its end in 1998Q4"),
    ],
)
def test_mistakes_are_named(name, options, message):
    with pytest.raises(pr.PanelError, match=message):
        pr.load_panel(name, **options)


def test_a_splice_takes_each_countrys_first_source_with_a_value():
    tables = {
        "new": table("2000Q3", "Q", A=[0, NAN, 5], B=[6, 7, 8]),
        "old": table("2000Q1", "Q", A=[10, NAN, 30, 40], B=[NAN, 60, 70, NAN], C=[1, 2, 3, 4]),
    }
    values, names = _splice(tables, {"A": ["new", "old"], "B": ["old", "new"], "C": ["new", "old"]})
    expected = table(
        "2000Q1", "Q", A=[10, NAN, 0, 40, 5], B=[NAN, 60, 70, 7, 8], C=[1, 2, 3, 4, NAN]
    )
    pd.testing.assert_frame_equal(values.sort_index(), expected)
    assert names.sort_index().fillna("").to_dict("list") == {
        "A": ["old", "", "new", "old", "new"],
        "B": ["", "old", "old", "new", "new"],
        "C": ["old", "old", "old", "old", ""],
    }


def test_a_quarter_has_a_mean_only_with_all_its_months():
    months = table("2000-03", "M", A=[9, 1, 2, 6, 4, NAN, 4], B=[9, 1, NAN, 6, 4, 5, 9])
    expected = table("2000Q1", "Q", A=[NAN, 3, NAN], B=[NAN, NAN, 6])
    pd.testing.assert_frame_equal(period_means(months, "Q", 3), expected)


@pytest.fixture(scope="module")
def load():
    if archive.missing_files():
        pytest.skip("needs the archive: run `panelroots data fetch`")
    return pr.load_panel


@pytest.mark.parametrize(
    ("name", "shape", "ends", "column", "gaps"),
    [
        (
            "fisher_oecd",
            (20, 100),
            ("1980Q1", "2004Q4"),
            "rate",
            {"Luxembourg": 76, "Portugal": 12},
        ),
        (
            "fisher_monthly",
            (17, 300),
            ("1980-01", "2004-12"),
            "rate",
            {"Finland": 84, "Luxembourg": 228, "Portugal": 36},
        ),
        (
            "fisher_nine",
            (9, 185),
            ("1961Q2", "2007Q2"),
            "real_rate",
            {"Italy": 39, "Netherlands": 39},
        ),
        ("ppp_monthly", (17, 312), ("1973-01", "1998-12"), "log_real_rate", {"Greece": 5}),
        ("ppp_month_end", (17, 312), ("1973-01", "1998-12"), "log_real_rate", {}),
    ],
)
def test_shapes_spans_and_gaps(load, name, shape, ends, column, gaps):
    panel = load(name)
    assert (panel.index.levshape, span(panel)) == (shape, ends)
    missing = panel[column].isna()
    assert missing.groupby("unit").sum()[lambda count: count > 0].to_dict() == gaps
    assert missing.equals(panel["source"].isna())


@pytest.mark.parametrize(
    ("name", "country", "starts"),
    [
        ("fisher_oecd", "Finland", {"1980Q1": "GVAR short rate", "1987Q1": OECD}),
        ("fisher_oecd", "Ireland", {"1980Q1": "Parity short rate", "1984Q1": OECD}),
        ("fisher_oecd", "Japan", {"1980Q1": IMF, "2002Q2": OECD}),
        ("fisher_oecd", "United States", {"1980Q1": OECD}),
        ("fisher_monthly", "Denmark", {"1980-01": IMF, "1987-01": OECD}),
        ("fisher_nine", "Japan", {"1961Q2": "BIS policy rate", "1971Q1": IMF, "2006Q3": OECD}),
        ("fisher_nine", "Netherlands", {"1971Q1": IMF, "1999Q1": OECD}),
        ("ppp_monthly", "Greece", {"1973-06": "IMF", "1981-04": "Federal Reserve"}),
    ],
)
def test_splice_dates(load, name, country, starts):
    source = load(name).loc[country, "source"].dropna()
    assert source[source != source.shift()].rename(str).to_dict() == starts


@pytest.mark.parametrize(
    ("name", "source"), [("ppp_monthly", "Federal Reserve"), ("ppp_month_end", "IMF")]
)
def test_exchange_rates_continue_through_the_euro_without_a_jump(load, name, source):
    panel = load(name, start="1998-11", end="2004")  # after the yen's leap that October
    assert panel.loc[("Italy", "2004-12"), "source"] == f"{source}, through the euro"
    changes = np.log(panel["exchange_rate"].unstack("unit")).diff().iloc[1:]
    assert (changes.abs() < 0.15).all(axis=None)


def test_month_end_rates_give_the_published_statistics(load):
    panel = load("ppp_month_end")
    assert list(panel) == list(load("ppp_monthly"))
    result = pr.panel_stationarity(panel["log_real_rate"], max_factors=5, criterion="levels")
    printed = published("harris_leybourne_mccabe_table5").query("deterministic == 'constant'")
    printed = printed.set_index("unit")["statistic"].rename({"UK": "United Kingdom"})
    gaps = (result.units["S"] - printed).abs()
    assert list(gaps.index[gaps > 0.03]) == ["Netherlands"]
    assert (result.settings["n_factors"], round(result["S_F"].statistic, 2)) == (2, 3.75)


def test_a_price_index_is_extended_at_the_growth_of_another():
    short = pd.Series([20.0, 30.0], [1, 2])
    assert list(_extended(short, pd.Series([1.0, 2, 4, 8]))) == [10, 20, 30, 60]
