"""Choosing rows, periods and units, in every layout."""

import pandas as pd
import pycountry
import pytest
from pandas.testing import assert_frame_equal

from panelroots import PanelError, PanelWarning, read_panel
from panelroots._panels.aggregates import is_aggregate

LAYOUTS = ["clean.csv", "years_in_columns.csv", "two_header_rows.xlsx", "stata_reshape_wide.csv"]


def years(panel):
    return panel.index.get_level_values("time").year


def units(panel):
    return list(panel.index.unique("unit"))


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize(
    ("options", "query"),
    [
        ({"where": "year>=1980"}, "year >= 1980"),
        ({"where": ["year > 1980", "time<1990"]}, "1980 < year < 1990"),
        ({"where": {"year<=": 1980}}, "year <= 1980"),
        ({"where": ["year=1980", "year==1981"]}, "1980 <= year <= 1981"),
        ({"where": "country!=Japan"}, "country != 'Japan'"),
        ({"where": {"country!": ["Japan", "France"]}}, "country not in ('Japan', 'France')"),
        ({"where": ["country=japan", "COUNTRY=France"]}, "country in ('Japan', 'France')"),
        ({"start": 1980, "end": "1990-06-30"}, "1980 <= year <= 1990"),
        ({"start": pd.Period("1980Q3"), "keep": "JPN"}, "year >= 1980 and country == 'Japan'"),
        ({"drop": "Japan, France"}, "country not in ('Japan', 'France')"),
    ],
)
def test_against_a_query(inputs, long, clean, name, options, query):
    chosen = read_panel(inputs / name, **options)[["rate", "inflation"]]
    expected = clean.iloc[long.sort_values(["country", "year"]).eval(query).to_numpy()]
    assert_frame_equal(chosen, expected)
    assert set(chosen.attrs["left_out"]) == set(units(clean)) - set(units(expected))


def test_comparing_values_and_other_dates(read, long):
    assert len(read(long.to_csv(index=False), where="rate<9.5")) == (long["rate"] < 9.5).sum()
    text = "firm,year,listed,y\nA,1980,1970-03-15,1\nB,1980,1979-12-31,2\nC,1980,,3\n"
    assert units(read(text, where="listed>=1975")) == ["B"]


def test_a_year_stands_for_all_its_quarters(read):
    text = "date,A\n" + "".join(f"{p},1\n" for p in pd.period_range("1979Q1", "1982Q4", freq="Q"))
    for options in ({"start": 1980, "end": 1981}, {"where": ["year>1979", "date<=1981"]}):
        assert years(read(text, **options)).tolist() == [1980] * 4 + [1981] * 4


def test_a_sign_within_a_name_or_a_value_is_no_comparison(read):
    text = "country,year,age,pop>65,value\nA,1980,>=65,a,1\nA,1980,<15,b,2\n"
    assert read(text, where="age=>=65")["value"].tolist() == [1]
    assert read(text, where="pop>65=b")["value"].tolist() == [2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "country!=Japon"}, "asks for 'Japon'.* holds 'Belgium'"),
        ({"where": "country>Japan"}, "holds text"),
        ({"where": "rate>high"}, "Give a number"),
        ({"where": "rate>99"}, "No row meets"),
        ({"where": "colour=red"}, "no column 'colour'"),
        ({"where": "country"}, "COLUMN=VALUE"),
        ({"start": 2005}, "runs from 1974 to 1998"),
        ({"end": "soon"}, "not a period"),
        ({"drop": ["Japon", "Narnia"]}, "names 'Japon', 'Narnia', but the units are 'Belgium'"),
        ({"keep": "Japan", "drop": "Japan"}, "every unit"),
    ],
)
def test_refusals(inputs, options, message):
    with pytest.raises(PanelError, match=message):
        read_panel(inputs / "clean.csv", **options)


def test_aggregates_are_named_or_left_out(inputs):
    with pytest.warns(PanelWarning, match="World"):
        assert "World" in units(read_panel(inputs / "wdi_with_world.csv"))
    panel = read_panel(inputs / "wdi_with_world.csv", drop_aggregates=True)
    assert panel.attrs["left_out"] == {"World": "aggregates"}


@pytest.mark.parametrize(
    "name",
    """World; Total; Average; EU27_2020; EA19; XM:Euro area; OECD - Total; G7; ASEAN-5; Asia
    European Union - 27 countries (from 2020); Advanced economies; Sub-Saharan Africa (Region)
    High-income countries; Latin America and the Caribbean; Eastern Europe; Middle East; Arab World
    Emerging and Developing Asia; World [WLD]; Least Developed Countries; South America
    """.strip().replace("\n", ";").split(";"),
)  # fmt: skip
def test_an_aggregate(name):
    assert is_aggregate(name.strip())


def test_no_country_state_or_lookalike_is_an_aggregate():
    fields = ("name", "official_name", "alpha_2", "alpha_3")
    names = [getattr(c, field, "") for c in pycountry.countries for field in fields]
    names += [state.name for state in pycountry.subdivisions.get(country_code="US")]
    names += ["Bank of America", "Union Pacific", "North East", "Caribbean Netherlands", 7]
    assert not list(filter(is_aggregate, names))


def test_consecutive_dates_skip_those_without_any_value(read):
    text = "date,A,B\n2019-01-17,1,2\n2019-01-18,3,4\n2019-01-21,.,.\n2019-01-22,5,6\n"
    with pytest.warns(PanelWarning, match="2019-01-18 to 2019-01-22"):
        panel = read(text, consecutive=True, start="2019-01-18", formulas="diff(value)")
    assert panel.iloc[:, 0].to_dict() == {("A", 2): 2, ("B", 2): 2}


def test_among_us_states_the_nation_and_its_regions_are_aggregates(read):
    text = "year,Ohio,Texas,Plains,United States\n1980,1,2,3,4\n"
    assert units(read(text, drop_aggregates=True)) == ["Ohio", "Texas"]
    assert len(read("year,U1,U2,United States\n1980,1,2,3\n", drop_aggregates=True)) == 3
