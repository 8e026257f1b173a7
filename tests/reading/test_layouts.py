"""Each layout gives the right panel, and each ambiguity names an option that works."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from panelroots._panels.errors import PanelError
from panelroots._reading.reader import read_panel
from panelroots._reading.reshaping import spread_wide


def rows(panel):
    return [(unit, str(time), *values) for (unit, time), *values in panel.fillna(-1).itertuples()]


@pytest.mark.parametrize(
    "name", ["clean", "shuffled_rows", "european_spreadsheet", "years_in_columns"]
)
def test_samples_equal_the_clean_file(inputs, clean, name):
    assert_frame_equal(read_panel(inputs / f"{name}.csv")[["rate", "inflation"]], clean)


def test_a_duplicate_is_named(inputs):
    with pytest.raises(PanelError, match="Canada has duplicate rows for 1979"):
        read_panel(inputs / "duplicate_period.csv")


def test_an_absent_row_stays_absent(inputs, clean):
    absent = clean.index.difference(read_panel(inputs / "missing_row.csv").index)
    assert [(unit, str(time)) for unit, time in absent] == [("France", "1985")]


def test_units_in_columns_lose_only_their_padding(read):
    panel = read("DATE,NA,ID\n1980-01-01,.,1\n1980-04-01,2,.\n1980-07-01,3,4\n1980-10-01,.,.\n")
    assert list(panel) == ["value"]
    assert rows(panel) == [
        ("ID", "1980Q1", 1),
        ("ID", "1980Q2", -1),
        ("ID", "1980Q3", 4),
        ("NA", "1980Q2", 2),
        ("NA", "1980Q3", 3),
    ]


def test_a_row_per_indicator(read, long, clean):
    tall = long.melt(["country", "year"], var_name="SUBJECT", value_name="Value")
    tall = tall.assign(INDICATOR="KEI", Flags="", DECIMALS=2)
    assert_frame_equal(read(tall.to_csv(index=False)), clean)
    assert_frame_equal(read(tall.to_csv(index=False), variables="RATE"), clean[["rate"]])


BIS = """Frequency,Reference area,Unit of measure,Time Period,1980-01,1980-02,1980,1981
A:Annual,BE,628:Index,A:BE:628,,,5,6
M:Monthly,BE,628:Index,M:BE:628,1,2,,
M:Monthly,BE,771:Change,M:BE:771,3,4,,
"""


def test_following_the_messages_reads_a_mixed_wide_file(read):
    with pytest.raises(PanelError, match='frequency="M"'):
        read(BIS)
    with pytest.raises(PanelError, match=r"--where ['\"]Unit of measure=628:Index['\"]"):
        read(BIS, frequency="M")
    panel = read(BIS, frequency="M", where={"unit of measure": 771})
    assert rows(panel) == [("BE", "1980-01", 3), ("BE", "1980-02", 4)]
    assert list(read(BIS, frequency="M", indicator="Unit of measure")) == [
        "628:Index",
        "771:Change",
    ]
    assert rows(read(BIS, frequency="A")) == [("BE", "1980", 5), ("BE", "1981", 6)]


def test_frequency_filters_a_long_file(read):
    text = "LOCATION,TIME,Value\nBE,1980,9\nBE,1980-Q1,1\nBE,1980-Q2,2\nBE,1980-01,7\n"
    with pytest.raises(PanelError, match="--frequency Q"):
        read(text)
    assert rows(read(text, frequency="Q")) == [("BE", "1980Q1", 1), ("BE", "1980Q2", 2)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("id,t,y\n10,1,5\n2,1,6\n", {}, [(2, "1", 6), (10, "1", 5)]),
        ("id,year,quarter,y\n1,1980,4,5\n2,1980,4,6\n", {}, [(1, "1980Q4", 5), (2, "1980Q4", 6)]),
        (",who,when,y\n0,A,1980,5\n1,B,1980,6\n", {}, [("A", "1980", 5), ("B", "1980", 6)]),
        (",A\n1980,5\n1981,6\n", {}, [("A", "1980", 5), ("A", "1981", 6)]),
        (",1980,1981\nA,5,6\n", {}, [("A", "1980", 5), ("A", "1981", 6)]),
        ("country,1,2\nA,5,6\n", {}, [("A", "1", 5), ("A", "2", 6)]),
        ("i,j,y\n7,1,5\n7,2,6\n", {"unit": "I", "time": "J"}, [(7, "1", 5), (7, "2", 6)]),
        ("country,year,y\nA,1980,5\n a ,1981,\n", {}, [("A", "1980", 5), ("A", "1981", -1)]),
        ("country,year,y\nA,1980,1999\n", {}, [("A", "1980", 1999)]),
        ("country,1980,1981\nA,5,6\nTotal,5,6\n", {}, [("A", "1980", 5), ("A", "1981", 6)]),
        ("country,year,y\nＡ,1980,5\nA.,1981,6\n", {}, [("A", "1980", 5), ("A", "1981", 6)]),
        ("Title:,Rates\n\ndate,A\n,per cent\n1980,5\nSource: OECD, 2024\n", {}, [("A", "1980", 5)]),
        ("country,year,y\nA,1980,5\nTotal,,5\n", {}, [("A", "1980", 5)]),
        ("country,year,y\nA,1980,5\n*B,1980,6\n", {}, [("*B", "1980", 6), ("A", "1980", 5)]),
    ],
)  # fmt: skip
def test_small_tables(read, text, options, expected):
    assert rows(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("country,year,y\n", {}, "no rows of data"),
        ("A,1980,5\nA,1981,6\n", {}, "no header row"),
        ("country,year,y\nA,1980,5\n,1981,6\n", {}, "Row 3 has no name"),
        ("country,year,y\nA,1980,5\nA,,6\n", {}, "Row 3 has no period"),
        ("country,year,y\nA,1980,5\nA,198O,6\nA,1982,6\n", {}, "'198O' in row 3"),
        ("country,year,y\nA,1980,5\nA,1981,6,5\nA,1982,7\n", {}, "Row 3 has '5' in column 4"),
        ("country,year,y,y\nA,1980,5,6\n", {}, "Two columns are headed 'y'"),
        ("country,1980,198I,1982\nA,1,2,3\n", {}, "'198I' stands among the periods"),
        ("country,1980,1981,1981\nA,1,2,3\n", {}, "duplicate columns for 1981"),
        ("country,1980,1981\nA,1,2\nA,1,3\n", {}, "A has duplicate rows for 1980"),
        ("i,year,y\n1,1980,5\n2,1980,6\n", {}, "--unit"),
        ("i,j,y\n1,1,5\n2,1,6\n", {}, "--time"),
        ("country,year,y\nA,1980,5\n", {"unit": "land"}, "no column 'land'"),
        ("country,year,y\nA,1980,5\n", {"where": {"country": "B"}}, "holds 'A'"),
        ("country,year,y\nA,1980,\n", {}, "Every value"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(PanelError, match=message):
        read(text, **options)


def test_infinities_are_left_for_the_tests(read):
    assert read("country,year,y\nA,1980,-Inf\n")["y"].tolist() == [-np.inf]


@pytest.mark.parametrize(
    "text",
    [
        "year,A,B\n1980,1.5,..\n1981,2.5,..\n",
        "year,A,B\n1980,1.5,\n1981,2.5,\n",
        "country,1980,1981\nEurope,,\nB,..,..\nA,1.5,2.5\n",
        "country,year,value\nA,1980,1.5\nA,1981,2.5\nB,1980,..\nB,1981,..\n",
    ],
)
def test_a_unit_with_no_value_is_kept_for_the_tests_to_name(tmp_path, text):
    path = tmp_path / "rates.csv"
    path.write_text(text, encoding="utf-8")
    expected = [("A", "1980", 1.5), ("A", "1981", 2.5), ("B", "1980", -1), ("B", "1981", -1)]
    assert rows(read_panel(path)) == expected


@pytest.mark.parametrize("formula", ["产出", "log(产出/就业)"])
def test_variables_down_and_units_across_under_unknown_names(inputs, formula):
    path = inputs / "variables_down_units_across.xlsx"
    with pytest.raises(PanelError, match=r'taken for a unit.*unit="\*"'):
        read_panel(path, formulas=formula)
    assert read_panel(path, formulas=formula, unit="*")[formula].unstack().shape == (6, 13)


def test_a_wide_block_is_reshaped_without_a_key_for_every_cell():
    down = pd.MultiIndex.from_product([range(100), range(20)], names=["unit", "variable"])
    values = np.arange(200_000.0).reshape(2000, 100)
    tracemalloc.start()
    panel = spread_wide(down.to_frame(index=False), pd.DataFrame({"time": range(100)}), values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (panel.loc[7].to_numpy() == values[140:160].T).all()
    assert peak < 4 * values.nbytes
