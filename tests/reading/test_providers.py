"""The layouts, archives and marks of data providers."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import panelroots as pr
from panelroots import PanelError, PanelWarning
from panelroots._reading import limits


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def cells(panel):
    return {(unit, str(time)): row for (unit, time), *row in panel.fillna(-1).itertuples()}


@pytest.mark.parametrize(
    "compress",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped({"a/b.csv": data, "__MACOSX/._b.csv": "x", "README.txt": "x"}),
    ],
)
def test_compressed_files_and_their_limit(read, long, clean, compress, monkeypatch):
    assert_frame_equal(read(compress(long.to_csv(index=False).encode())), clean)
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(PanelError, match="Unpacked"):
        read(compress(b" " * 1_000_000))


def test_an_archive_of_several_tables(read, long, clean):
    data = zipped({f"{name}.csv": long[["country", "year", name]].to_csv() for name in clean})
    with pytest.raises(PanelError, match=r"--sheet rate\.csv"):
        read(data)
    assert_frame_equal(read(data, sheet="rate.csv"), clean[["rate"]])
    assert_frame_equal(read(data, sheet="*"), clean)
    with pytest.raises(PanelError, match="unusual method"):
        read(zipped({"a.csv": "x"}, zipfile.ZIP_BZIP2))


def xml(rows, preamble=""):
    def cell(text, more=""):
        return f'<Cell {more}><Data ss:Type="String">{text}</Data></Cell>'

    body = "".join(
        "<Row>" + "".join(cell(*c) if isinstance(c, tuple) else cell(c) for c in row) + "</Row>"
        for row in rows
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>{preamble}<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Data"><Table>{body}</Table></Worksheet></Workbook>'
    )


def test_an_xml_workbook_with_merged_headings_flags_and_subentries(read):
    two = 'ss:MergeAcross="1"'
    rows = [
        ["Dataset: rates"],
        [("Time", 'ss:MergeAcross="3"'), *((year, two) for year in ("2020", "2021", "2022"))],
        [("Country", two), "Unit", ""],
        [("Austria", two), "Percentage", "i", "", "1.5", "(B)", "2.5", "", ".."],
        [("Others", 'ss:MergeDown="1"'), " Brazil", "Percentage", "", "", "3", "", "4", "", "5"],
        [(" India", 'ss:Index="2"'), "Percentage", "", "", "6", "", "7", "", "8"],
        ["Data extracted on 1 May 2023"],
    ]
    table = read(xml(rows))["value"].unstack().fillna(-1)
    assert table.T.to_dict("list") == {
        "Austria": [1.5, 2.5, -1],
        "Brazil": [3, 4, 5],
        "India": [6, 7, 8],
    }


def test_xml_entities_and_far_cells_are_refused(read, tmp_path):
    (private := tmp_path / "private.txt").write_text("Secretland", encoding="utf-8")
    for entity in (f'SYSTEM "{private.as_uri()}"', '"Secretland"'):
        text = xml(
            [["country", "1980", "1981"], ["&e;", "1", "2"]], f"<!DOCTYPE a [<!ENTITY e {entity}>]>"
        )
        with pytest.raises(PanelError, match="entities"):
            read(text)
    with pytest.raises(PanelError, match="limit is 20,000,000 cells"):
        read(xml([[("1", 'ss:Index="999999999"')]]))


HEADINGS = {
    "rate_Belgium": lambda table: table.set_axis(table.columns.map("_".join), axis=1),
    "Belgium.rate": lambda table: table.set_axis([f"{u}.{v}" for v, u in table], axis=1),
    "rateBelgium": lambda table: table.set_axis(table.columns.map("".join), axis=1),
    "variables above": lambda table: table,
    "units above": lambda table: table.swaplevel(axis=1).sort_index(
        axis=1, level=0, sort_remaining=False
    ),
}


@pytest.mark.parametrize("across", ["country", "year"])
@pytest.mark.parametrize("form", HEADINGS)
@pytest.mark.parametrize("method", ["to_csv", "to_excel"])
def test_a_variable_and_a_unit_or_period_in_each_heading(read, long, clean, across, form, method):
    down = "year" if across == "country" else "country"
    table = HEADINGS[form](long.astype({"year": str}).pivot(index=down, columns=across))
    getattr(table, method)(stream := io.BytesIO())
    assert_frame_equal(read(stream.getvalue()), clean)


@pytest.mark.parametrize(
    "headings",
    [
        ["North Dakota", "South Dakota", "North Carolina", "South Carolina"],
        ["North_Dakota", "South_Dakota", "North_Carolina", "South_Carolina"],
        ["DEXCAUS", "DEXJPUS", "DEXUSEU", "DEXUSUK"],
        ["firm_1", "firm_2", "firm_3", "firm_4"],
        ["New_York", "New_Jersey", "Rhode_Island", "West_Virginia"],
    ],
)
def test_names_that_only_look_compound(read, headings):
    text = f"year,{','.join(headings)}\n1980,1,2,3,4\n1981,5,6,7,8\n"
    assert set(read(text).index.unique("unit")) == set(headings)


def test_compound_headings_can_be_units_after_all(read):
    text = "year,DE_cars,DE_food,FR_cars,FR_food\n1980,1,2,3,4\n1981,5,6,7,8\n"
    assert list(read(text)) == ["cars", "food"]
    assert len(read(text, unit="*").index.unique("unit")) == 4


def test_years_above_quarters(read):
    text = ",1980,,,,1981,,,\ncountry,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4\nA,1,2,3,4,5,6,7,8\n"
    assert cells(read(text))["A", "1981Q2"] == [6]


WEO = """\
ISO\tWEO Subject Code\tCountry\tSubject Descriptor\tUnits\t2008\t2009\tEstimates Start After
BEL\tNGDP_R\tBelgium\tGDP, constant prices\tNational currency\t1,234.5\t1,300.25\t2008
BEL\tNGDP_RPCH\tBelgium\tGDP, constant prices\tPercent change\t0.4\t--\t2008
BEL\tLP\tBelgium\tPopulation\tPersons\t10\tn/a\t2008

International Monetary Fund, World Economic Outlook Database
"""


def test_nothing_but_forecasts_cannot_be_left_out(read):
    with pytest.warns(PanelWarning, match=r"after 2008 .* data\. This sample has no earlier ones"):
        read(WEO, start=2009)


def test_the_world_economic_outlook(read):
    with pytest.warns(PanelWarning, match="--end 2008"):
        names = list(read(WEO.encode("utf-16-le")))
    assert names == [
        "GDP, constant prices, National currency",
        "GDP, constant prices, Percent change",
        "Population",
    ]
    for formula in ("NGDP_R/LP", f"{names[0]} / Population"):
        assert read(WEO, formulas=formula, end=2008).iloc[0, 0] == 123.45
    with pytest.raises(PanelError, match=r"could be any of .*NGDP_R'.*NGDP_RPCH"):
        read(WEO, formulas="GDP, constant prices")


def test_eurostat_flags_and_dimensions(read):
    text = "unit,sex,geo\\time\t1981 \t1980 \n"
    text += "PC,F,BE\t2.5 ep\t: c\nPC,M,BE\t1 b\t: @C\nPC,F,NA\t: \t4 \n"
    with pytest.raises(PanelError, match="--where sex=F"):
        read(text)
    with pytest.warns(PanelWarning, match=r"\(e, p\)"):
        assert cells(read(text, where="sex=F")) == {("BE", "1981"): [2.5], ("NA", "1980"): [4]}


@pytest.mark.parametrize(
    ("written", "values"),
    [
        (["15.2k", "950", "1.07M", "2B", "3 bn"], [15200, 950, 1.07e6, 2e9, 3e9]),
        (["no data", "1"], [np.nan, 1]),
    ],
)
def test_multiples_and_marks(read, written, values):
    text = "country,year,y\n" + "".join(f"A,{1980 + t},{cell}\n" for t, cell in enumerate(written))
    np.testing.assert_array_equal(read(text)["y"], values)


def test_stray_words_are_all_named_and_values_are_never_called_missing(read):
    with pytest.raises(PanelError, match=r"\(--missing tbd --missing secret\)"):
        read("country,year,y\nA,1980,tbd\nA,1981,2\nA,1982,secret\n")
    with pytest.raises(PanelError, match=r"'2\.5 x'") as error:
        read("country,year,y\nA,1980,2.5 x\nA,1981,2\n")
    assert "missing" not in str(error.value)


@pytest.mark.parametrize(
    "labels",
    [
        ["1999-00", "2000-01", "2001-02"],
        ["1999/2000", "2000/2001", "2001/2002"],
        ["FY1999-00", "FY 2000/01", "2001–02 (RE)"],
        ["1999", "2000 (P)", "2001*"],
        ["1999r", "2000e", "2001 [a]"],
    ],
)
@pytest.mark.parametrize("options", [{}, {"frequency": "Y"}])
def test_fiscal_and_provisional_years(read, labels, options):
    across = f"country,{','.join(labels)}\nA,1,2,3\n"
    down = "year,A\n" + "".join(f"{label},{k}\n" for k, label in enumerate(labels, 1))
    for text in (across, down):
        assert cells(read(text, **options)) == {("A", str(1998 + k)): [k] for k in (1, 2, 3)}


@pytest.mark.parametrize("form", ["dta", "text"])
def test_statas_years_have_52_weeks(read, form):
    weeks = [(year, week) for year in range(1996, 2006) for week in range(52)]
    days = [pd.Timestamp(year, 1, 1) + pd.Timedelta(weeks=week) for year, week in weeks]
    frame = pd.DataFrame({"id": 1, "week": days, "y": np.random.default_rng(0).normal(size=520)})
    if form == "dta":
        frame.to_stata(stream := io.BytesIO(), write_index=False, convert_dates={"week": "tw"})
        data = stream.getvalue()
    else:
        data = frame.assign(week=[f"{y}w{w + 1}" for y, w in weeks]).to_csv(index=False)
    y = read(data, formulas="diff(y)").iloc[:, 0]
    np.testing.assert_allclose(y, frame["y"].diff()[1:])
    assert pr.hadri(y).sample.n_periods == 519
    with pytest.raises(PanelError, match="no row for 1997-01-01"):
        pr.hadri(y.drop(y.index[51]))


def test_a_name_is_carried_down_only_where_each_block_has_one(read):
    text = "country,year,quarter,y\n"
    text += "A,1980,3,1\n,,4,2\n,1981,1,3\n,,2,4\nB,1980,4,5\n,1981,1,6\n,,2,7\n"
    assert cells(read(text, where="country=B")) == {
        ("B", "1980Q4"): [5],
        ("B", "1981Q1"): [6],
        ("B", "1981Q2"): [7],
    }
    with pytest.raises(PanelError, match="Rows 4, 5 have no name"):
        read("country,year,y\nA,1980,1\nA,1981,2\n,1982,3\n,1983,4\n")


@pytest.mark.parametrize(
    ("column", "numbers", "time"), [("q", [1, 2, 3, 4] * 2, "year,q"), ("tq", range(80, 88), "tq")]
)
def test_duplicates_that_a_finer_period_parts(read, column, numbers, time):
    rows = [f"{unit},{1980 + t // 4},{n},{t}.5" for unit in "AB" for t, n in enumerate(numbers)]
    text = "\n".join([f"country,year,{column},y", *rows])
    with pytest.raises(PanelError, match=f"--time {time}"):
        read(text)
    assert len(read(text, time=time)) == 16


def test_duplicates_that_need_two_conditions(read):
    rows = [f"A,1980,{sex},{age},{k}" for k, (sex, age) in enumerate(["Fy", "Fo", "My", "Mo"])]
    text = "\n".join(["country,year,sex,age,value", *rows])
    with pytest.raises(
        PanelError, match=r"--where age=y --where sex=F.*--indicator sex --y ['\"]y, F['\"]"
    ):
        read(text)
    assert read(text, indicator=["age", "sex"], formulas="o, M").iloc[0, 0] == 3


@pytest.mark.parametrize("ages", [("<15", "65+"), ("15", "65")])
def test_a_dimension_may_look_like_numbers_beside_a_column_of_values(read, ages):
    text = "geo,age,time,OBS_VALUE\n" + "".join(f"BE,{a},1980,{k}.5\n" for k, a in enumerate(ages))
    with pytest.raises(PanelError, match=r"--where ['\"]?age="):
        read(text)
    assert read(text, where=f"age={ages[1]}")["OBS_VALUE"].tolist() == [1.5]


def test_headings_that_may_be_compound_are_split_only_on_request(read):
    text = "year,sales_A,sales_B,cost_A,cost_B\n1980,1,2,3,4\n"
    with pytest.warns(PanelWarning, match=r"\(--y sales\)"):
        assert read(text).shape == (4, 1)
    assert cells(read(text, formulas="sales")) == {("A", "1980"): [1], ("B", "1980"): [2]}


@pytest.mark.parametrize("form", ["{}_{}", "{} {}", "{} ({})"])
def test_one_other_column_does_not_pool_the_variables(read, form):
    headings = [form.format(v, unit) for v in ("rate", "cpi") for unit in ("Ohio", "Texas")]
    with pytest.warns(PanelWarning, match="not read: 'oil'"):
        panel = read(f"year,{','.join(headings)},oil\n1980,1,2,3,4,5\n")
    assert cells(panel) == {("Ohio", "1980"): [1, 3], ("Texas", "1980"): [2, 4]}


@pytest.mark.parametrize("header", ["utility,year,ind,com,res", "name,year,PE,PS,ROA"])
def test_variables_and_addresses_are_not_taken_for_the_units(read, header):
    text = f"{header},hq\nA,1980,1,2,3,US\nB,1980,4,5,6,US\n"
    assert cells(read(text)) == {("A", "1980"): [1, 2, 3], ("B", "1980"): [4, 5, 6]}


@pytest.mark.parametrize(
    "text",
    [
        "unit,time\\geo\tAT\tBE\tFR\tDE\nPC,1980\t1\t2\t3\t4\nPC,1981\t5\t6\t7\t8\n",
        "Region,West,West,West,East\nyear,AT,BE,FR,DE\n1980,1,2,3,4\n1981,5,6,7,8\n",
        "Country or Area,Year,Value\nAT,1980,1\nAT,1981,5\n\nfootnoteSeqID,Footnote\n1,Estimate\n",
    ],
)
def test_other_providers(read, text):
    assert read(text).loc["AT"].to_numpy().tolist() == [[1], [5]]


def test_a_series_key_gives_the_code_but_is_no_variable(read):
    rows = [
        f"{c}.{k}.A,{c},{name},1,2"
        for c in ("AUT", "BEL")
        for k, name in [("LUR", "Jobless"), ("LP", "People")]
    ]
    text = "\n".join(["SERIES_CODE,COUNTRY,INDICATOR,1980,1981", *rows])
    assert list(read(text, formulas="LUR")) == ["Jobless"]
    with pytest.raises(PanelError, match="--where kind=Jobless"):
        read(text.replace("INDICATOR", "kind"))


def test_a_sheet_is_judged_by_its_content_before_its_name(read, long, clean):
    def book(sheets):
        with pd.ExcelWriter(stream := io.BytesIO(), engine="openpyxl") as writer:
            for name, frame in sheets.items():
                frame.to_excel(writer, sheet_name=name, index=False)
        return stream.getvalue()

    years = pd.DataFrame({"Dimension": "Time", "Position": ["1974", "1975", "1976"]})
    assert_frame_equal(read(book({"Structure": years, "Sheet 1": long})), clean)
    assert_frame_equal(read(book({"Summary": long, "Sheet2": pd.DataFrame({"a": ["b"]})})), clean)
    with pytest.raises(PanelError, match="Several sheets hold data: 'Summary', 'Old'") as error:
        read(book({"Summary": long, "Old": long}))
    assert "(--sheet Summary)" in str(error.value)
