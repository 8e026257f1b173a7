"""Numbers as they are written, and text that only looks like them."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from panelroots._panels.errors import PanelError
from panelroots._reading import numbers
from panelroots._reading.table import Table


def column(*cells, separator="\t"):
    lines = ["country|year|y", *(f"A|{1980 + i}|{cell}" for i, cell in enumerate(cells))]
    return "\n".join(lines).replace("|", separator)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["1\u202f234,5", "1'000"], [1234.5, 1000]),
        (["−1.5", "(2.5)", "+3", "1E-2", ".5"], [-1.5, -2.5, 3, 0.01, 0.5]),
        (["0.1-", "９．２５"], [-0.1, 9.25]),
        (["5%", "6.5 %"], [5, 6.5]),
        (["1", "NA", "..", "#N/A", ":", "-", "", "n.a."], [1] + [np.nan] * 7),
    ],
)
def test_values(read, cells, values):
    np.testing.assert_array_equal(read(column(*cells))["y"], values)


@pytest.mark.parametrize("stray", ["1.5p", "abc", "1.2.3", "1_0", "12 34", "#DIV/0!", "1980-01-02"])
def test_stray_text_is_named(read, stray):
    with pytest.raises(PanelError, match=f"'{stray}' in row 3, column 'y'"):
        read(column("1.5", stray, "2.5"))


def test_a_column_of_mostly_text_is_not_dropped(read):
    text = "country,year,y,x\nA,1980,1,tbd\nA,1981,2,tbd\nA,1982,3,4\n"
    with pytest.raises(PanelError, match="--missing tbd"):
        read(text)
    assert read(text, missing="tbd")["x"].sum() == 4
    assert list(read(text, variables="Y")) == ["y"]


def test_a_numeric_missing_mark(read):
    np.testing.assert_array_equal(read(column("1", "-999.0"), missing=-999)["y"], [1, np.nan])


@pytest.mark.parametrize(("cell", "mark", "other"), [("1,234", ",", "."), ("1.234", ".", ",")])
def test_decimals_or_thousands(read, cell, mark, other):
    text = column(cell, separator=";")
    with pytest.raises(PanelError, match="--decimal"):
        read(text)
    assert read(text, decimal=mark)["y"].item() == 1.234
    assert read(text, decimal=other)["y"].item() == 1234


@pytest.mark.parametrize(
    ("cells", "message"), [(["1.5", "2,5"], "decimal comma"), (["5%", "0.06"], "different scales")]
)
def test_mixed_conventions(read, cells, message):
    with pytest.raises(PanelError, match=message):
        read(column(*cells))


def test_blocks_of_cells_are_judged_together(read, monkeypatch):
    monkeypatch.setattr(numbers, "_BLOCK", 3)
    text = "country;year;y;x\nA;1980;1.234;1\nA;1981;2;2\nA;1982;3;{}\n"
    assert read(text.format("0,5")).to_numpy().tolist() == [[1234, 1], [2, 2], [3, 0.5]]
    with pytest.raises(PanelError, match=r"'1' in row 2, column 'x' and '5%' in row 4, column 'x'"):
        read(text.format("5%"), decimal=",")
    with pytest.raises(PanelError, match="'secret' in row 4, column 'x' is not a number"):
        read(text.format("secret"))


def test_distinct_numbers_are_converted_in_little_memory(monkeypatch):
    monkeypatch.setattr(numbers, "_BLOCK", 500)
    values = np.arange(20_000).reshape(-1, 4) + 0.5
    cells = pd.DataFrame(values.astype(str), dtype=object)
    options = SimpleNamespace(missing=[], decimal=None)
    tracemalloc.start()
    converted = numbers.to_floats(cells, options, Table(cells, {}))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (converted == values).all()
    assert peak < 45 * values.size
