"""The same panel in every file format, and files that are damaged or too large."""

import gzip
import io
import zipfile
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest
import xlwt
from pandas.testing import assert_frame_equal

from panelroots._panels.errors import PanelError
from panelroots._reading import delimited, limits, workbooks
from panelroots._reading.reader import read_panel


def saved(save, **options):
    stream = io.BytesIO()
    save(stream, **options)
    return stream.getvalue()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(sheets):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream, engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    panel = read("country,year,y\nCôte d’Ivoire,1980,1\n".encode(encoding))
    assert panel.index[0][0] == "Côte d’Ivoire"


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Île-de-France,Rhône-Alpes,Bretagne", "cp1252"),
        ("Baden-Württemberg,Thüringen,Gießen", "cp1252"),
        ("Zaragoza,León,Asturias", "cp1252"),
        ("São Paulo,Ceará,Maranhão", "cp1252"),
        ("Skåne,Tromsø,Jyväskylä", "cp1252"),
        ("Россия,Казахстан,Беларусь", "cp1251"),
        ("北京,上海,广东", "gbk"),
        ("カナダ,日本,ドイツ", "cp932"),
        ("서울,부산,대구", "cp949"),
    ],
)
def test_code_pages(read, names, encoding):
    rows = [f"{name},{year},1.5" for name in names.split(",") for year in range(1980, 2000)]
    panel = read("\n".join(["region,year,y", *rows]).encode(encoding))
    assert set(panel.index.unique("unit")) == set(names.split(","))


def test_turkish_is_told_from_western_text(inputs):
    units = read_panel(inputs / "tr_cp1254.csv").index.unique("unit")
    assert set(units) == {"İçören", "Şenyurt", "Dağlıca", "Iğdeli"}


@pytest.mark.parametrize("name", ["Côte d'Ivoire", "Curaçao", "Österreich"])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_one_accent_among_many_numbers(read, name, encoding):
    rows = [f"{unit},1980,1.5" for unit in [*range(4000), name, *range(4000, 5000)]]
    assert name in read("\n".join(["id,year,y", *rows]).encode(encoding)).index.unique("unit")


@pytest.mark.parametrize("sign", "−×÷²€ÿ")
def test_utf_8_is_not_taken_for_a_code_page(read, sign):
    panel = read(f"country,year,y\nAb{sign}a,1980,−1.5\n")
    assert (panel.index[0][0], panel["y"].item()) == (f"Ab{sign}a", -1.5)


def test_symbols_of_a_western_spreadsheet(read):
    panel = read("id;year;GDP (€)\nA;1980;1\xa0234,5\n".encode("cp1252"))
    assert panel["GDP (€)"].tolist() == [1234.5]


def test_an_encoding_that_does_not_fit(read):
    with pytest.raises(PanelError, match="not text in utf-8"):
        read(b"country,year,y\nPer\xfa,1980,2\n", encoding="utf-8")


def test_another_code_page(read):
    panel = read("country,year,y\nČesko,1980,1\n".encode("cp1250"), encoding="cp1250")
    assert panel.index[0][0] == "Česko"


@pytest.mark.parametrize("separator", ["\t", ";", "|", "  ", " , "])
@pytest.mark.parametrize("newline", ["\r\n", "\r", "\n\n"])
def test_separators(read, long, clean, separator, newline):
    text = long.to_csv(index=False, lineterminator="\n")
    assert_frame_equal(read(text.replace(",", separator).replace("\n", newline)), clean)


def test_xlsx_with_a_sheet_of_notes(read, long, clean):
    notes = pd.DataFrame({"item": ["version"], "text": [2]})
    assert_frame_equal(read(workbook({"Notes": notes, "Data": long})), clean)


def test_xlsx_with_merged_unit_cells(read, long, clean):
    assert_frame_equal(read(saved(long.set_index(["country", "year"]).to_excel)), clean)


def test_merged_cells_are_asked_for_where_calamine_needs_that(read, monkeypatch):
    def get_sheet_by_name(name, *, load_merged_cells=False):
        return SimpleNamespace(
            end=(2, 2),
            to_python=lambda **_: [["country", "year", "y"], ["A", 1980, 1], ["", 1981, 2]],
            merged_cell_ranges=[((1, 0), (2, 0))] if load_merged_cells else None,
        )

    book = SimpleNamespace(sheet_names=["Data"], get_sheet_by_name=get_sheet_by_name)
    monkeypatch.setattr(
        workbooks, "CalamineWorkbook", SimpleNamespace(from_filelike=lambda _: book)
    )
    assert read(workbook({"Data": pd.DataFrame()})).loc["A", "y"].tolist() == [1, 2]


def test_a_sheet_per_unit(read, long, clean):
    data = workbook({name: rows.drop(columns="country") for name, rows in long.groupby("country")})
    with pytest.raises(PanelError, match=r'sheet="\*"'):
        read(data)
    assert_frame_equal(read(data, sheet="*"), clean)


def test_choosing_a_sheet(read, long, clean):
    data = workbook({"Old": long.head(), "New": long})
    assert_frame_equal(read(data, sheet="new"), clean)
    assert_frame_equal(read(data, sheet=1), clean)
    with pytest.raises(PanelError, match="'Old', 'New'"):
        read(data, sheet="Newer")


def test_xls(read, long, clean):
    book = xlwt.Workbook()
    page = book.add_sheet("Data")
    for i, row in enumerate([list(long), *long.to_numpy().tolist()]):
        for j, cell in enumerate(row):
            page.write(i, j, cell)
    assert_frame_equal(read(saved(book.save)), clean)


@pytest.mark.parametrize("version", [114, 118])
def test_stata_with_value_labels_and_single_precision(read, long, clean, version):
    frame = long.astype({"country": "category", "rate": "float32"})
    labels = {"inflation": {1: "one"}}
    data = saved(frame.to_stata, write_index=False, version=version, value_labels=labels)
    assert_frame_equal(read(data), clean, check_exact=True)


@pytest.mark.parametrize(("form", "frequency"), [("tq", "Q"), ("tm", "M"), ("ty", "Y")])
def test_stata_dates(read, form, frequency):
    periods = pd.period_range("1958-01-01", periods=30, freq=frequency)
    frame = pd.DataFrame({"id": 1, "when": periods.to_timestamp(), "y": 0.5})
    panel = read(saved(frame.to_stata, write_index=False, convert_dates={"when": form}))
    assert list(panel.index) == [(1, period) for period in periods]


@pytest.mark.parametrize(
    ("written", "form", "frequency"),
    [
        ("tq", "%-tq", "Q"),
        ("tq", "%q", "Q"),
        ("tq", "%-tqCCYY!qq", "Q"),
        ("tm", "%-m", "M"),
        ("td", "%-td", "D"),
        ("td", "%-d", "D"),
        ("tc", "%tC", "D"),
    ],
)
def test_other_spellings_of_stata_dates(read, written, form, frequency):
    periods = pd.period_range("1980-01-01", periods=30, freq=frequency)
    frame = pd.DataFrame({"id": 1, "time": periods.to_timestamp(), "y": 0.5})
    data = saved(frame.to_stata, write_index=False, convert_dates={"time": written})
    data = data.replace(f"%{written}".encode().ljust(20, b"\0"), form.encode().ljust(20, b"\0"))
    assert form.encode() in data
    assert list(read(data).index) == [(1, period) for period in periods]


def test_stata_labels_that_repeat(read):
    frame = pd.DataFrame({"country": [1, 2, 3], "year": 1980, "y": [4, 5, 6]})
    labels = {"country": {1: "Chad", 2: "Mali", 3: "Togo"}, "y": {4: "High", 5: "High"}}
    panel = read(saved(frame.to_stata, write_index=False, value_labels=labels))
    assert panel["y"].droplevel("time").to_dict() == {"Chad": 4, "Mali": 5, "Togo": 6}
    labels["country"] |= {2: "Congo", 3: "Congo"}
    panel = read(saved(frame.to_stata, write_index=False, value_labels=labels))
    assert list(panel.index.unique("unit")) == ["Chad", "Congo (2)", "Congo (3)"]


@pytest.mark.parametrize("cell", [[1, 2], {"source": "survey"}])
def test_parquet_with_a_nested_column(read, clean, cell):
    assert_frame_equal(read(saved(clean.assign(extra=[cell] * len(clean)).to_parquet)), clean)


def test_parquet(read, long, clean):
    assert_frame_equal(read(saved(long.sample(frac=1, random_state=0).to_parquet)), clean)
    assert_frame_equal(read(saved(clean.to_parquet)), clean)
    wide = clean["rate"].unstack("unit").rename_axis(None)
    assert_frame_equal(read(saved(wide.to_parquet)), clean["rate"].to_frame("value"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"<stata_dta> cut short", "damaged"),
        (b"\x1f\x8b\x08", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"<!DOCTYPE html><html>", "HTML"),
        (b'country,year,y\nA,1980,1\n"B,1980,2\nC,1980,3\n', "Row 3.*quotation"),
    ],
)
def test_other_content(read, content, message):
    with pytest.raises(PanelError, match=message):
        read(content)


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(PanelError, match="limit is 250 MB"):
        read_panel(tmp_path / "large.csv")


def test_an_archive_that_unpacks_too_large(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(PanelError, match="Unpacked"):
        read(zipped({"xl/workbook.xml": " " * 1_000_000}))


def test_a_far_cell_is_refused_before_its_grid_is_built(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    with pytest.raises(PanelError, match="1,048,576 rows and 16,384 columns"):
        read(saved(book.save))


@pytest.mark.parametrize("method", ["to_csv", "to_stata", "to_parquet"])
def test_too_many_cells(read, long, monkeypatch, method):
    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    with pytest.raises(PanelError, match="limit is 100 cells"):
        read(saved(getattr(long, method)))


@pytest.mark.parametrize("method", ["to_csv", "to_stata", "to_parquet", "to_excel"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_too_many_rows(read, long, monkeypatch, method, pack):
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    with pytest.raises(PanelError, match=r"has 12[56] rows; the limit is 100\."):
        read(pack(saved(getattr(long, method))))


def test_a_small_archive_of_very_many_rows_is_refused_unsplit(read, monkeypatch):
    monkeypatch.delattr(delimited, "_reader")
    data = zipped({"a.csv": "country,year,y\n" + "aa,1990,1.5\n" * limits.MAX_ROWS})
    with pytest.raises(PanelError, match="has 2,000,001 rows; the limit is 2,000,000"):
        read(data, separator=",")


def test_the_files_of_an_archive_share_the_limit(read, long, clean, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 200)
    data = zipped(dict.fromkeys(["a.csv", "b.csv"], long.to_csv(index=False)))
    with pytest.raises(PanelError, match=r"Together.*200 rows.*'a\.csv', 'b\.csv'"):
        read(data)
    assert_frame_equal(read(data, sheet="b.csv"), clean)


def test_periods_in_columns_do_not_count_as_rows(inputs, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    assert len(read_panel(inputs / "years_in_columns.csv")) == 125


@pytest.mark.parametrize("across", ["unit", "time"])
def test_a_wide_table_of_too_many_units_and_periods(read, clean, monkeypatch, across):
    monkeypatch.setattr(limits, "MAX_UNIT_PERIODS", 100)
    with pytest.raises(PanelError, match="5 units over 25 periods"):
        read(clean["rate"].unstack(across).to_csv())
