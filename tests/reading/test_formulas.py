"""Formulas against pandas, and text that must never be run."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import panelroots as pr

DATA = pr.load_panel("parity", start="1990Q1")[["rate", "log_exchange_rate"]].abs() + 1
DATA.columns = ["a", "b"]
A, B = DATA["a"], DATA["b"]


def lag(series, periods=1):
    return series.groupby(level=0).shift(periods)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("diff(log(a/b))", np.log(A / B) - lag(np.log(A / B))),
        ("a - b - 1", A - B - 1),
        ("a/b/2 + 3*-b", A / B / 2 - 3 * B),
        ("1e2*(LN(A) - log( lag(a, 4) ))", 100 * np.log(A / lag(A, 4))),
        ("diff(a,4)", A - lag(A, 4)),
        ("D2.a", A - 2 * lag(A) + lag(A, 2)),
        ("L2.a * 'b'", lag(A, 2) * B),
        ("demean(a)", A - A.groupby(level=1).transform("mean")),
        ("standardize(a)", A / (A - lag(A)).groupby(level=0).transform("std")),
    ],
)
def test_against_pandas(formula, expected):
    assert_allclose(pr.transform(DATA, formula), expected, atol=1e-12)


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6))
def test_a_lag_never_crosses_a_gap_or_a_unit_whatever_the_order_of_rows(seed):
    some = DATA.sample(frac=0.8, random_state=seed)
    expected = lag(some["a"].reindex(DATA.index)).reindex(some.index)
    assert_allclose(pr.transform(some, "lag(a)"), expected)


def test_every_fifth_year_follows_on(read):
    panel = read("year,A\n1980,1\n1985,3\n1990,7\n", formulas="diff(value)")
    assert panel.iloc[:, 0].tolist() == [2, 4]


def test_a_column_of_that_very_name_wins():
    names = {"a-b": 5.0, "log(a)": 6.0, "GDP per head (US$), real": 8.0, "D.a": 9.0}
    data = DATA.assign(**names)
    for name, value in names.items():
        assert (pr.transform(data, name) == value).all()
        assert (pr.transform(data, f"2 * ({name})") == 2 * value).all()
    assert_allclose(pr.transform(data, "a - b"), A - B)


def test_the_log_names_every_unit_and_comes_after_the_selection(read):
    text = "country,year,y\nA,1980,0\nA,1981,2\nB,1980,-1\nB,1981,-2\nC,1980,1\nC,1981,3\n"
    with pytest.raises(pr.PanelError, match=r"A in 1980, .* B in 1980 \(2 .*--drop A --drop B"):
        read(text, formulas="log(y)")
    with pytest.raises(pr.PanelError, match="A in 1980, y is zero, and so cannot divide"):
        read(text, formulas="1/y")
    assert_allclose(read(text, formulas="log(y)", start=1981, drop="B"), np.log([[2], [3]]))


def falling_to_zero():
    values = np.random.default_rng(0).integers(2, 9, (3, 30))
    values[0, -1] = 0
    index = pd.MultiIndex.from_product([list("ABC"), range(1980, 2010)], names=["id", "year"])
    return pd.DataFrame({"y": values.ravel()}, index).to_csv()


@pytest.mark.parametrize("formula", ["log(y)", "diff(log(2*y))", "1/y"])
def test_zeros_may_be_declared_missing_as_offered(read, formula):
    with pytest.raises(pr.PanelError, match=r"A in 2009.*\(--missing 0 --sample largest\)"):
        read(falling_to_zero(), formulas=formula)
    data = read(falling_to_zero(), formulas=formula, missing=0)[formula]
    assert [(unit, time.year) for unit, time in data.index[data.isna()]] == [("A", 2009)]
    assert pr.levin_lin_chu(data, sample="largest", draws=0).sample.n_units == 3


@pytest.mark.parametrize("formula", ["log(-y)", "log(y-2)", "1/(y-2)"])
def test_missing_is_not_offered_where_it_would_not_help(read, formula):
    with pytest.raises(pr.PanelError, match="Test it without") as refusal:
        read(falling_to_zero(), formulas=formula)
    assert "--missing" not in str(refusal.value)


def test_only_the_variables_in_the_formulas_need_be_numbers(read):
    assert read("country,year,y,x\nA,1980,1,2 or 3\nA,1981,2,4\n", formulas="2*y").sum().item() == 6


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("log(c)", r"no variable 'c' in 'log\(c\)'.* 'a', 'b'"),
        ("sqrt(a)", "may use log"),
        ("a^2", "may use log"),
        ("a**2", "Cannot read"),
        ("log(a", "at its end"),
        ("a)", r"at '\)'"),
        ("lag(a, -1)", "positive whole number"),
        ("2 + 2", "no variable"),
        ("a/0", "Correct the formula"),
        ("", "Cannot read"),
        ("(" * 2000 + "a", "too many brackets"),
        ("a.sum()", "no variable"),
        ("__import__('pathlib').Path('made').touch()", "no variable"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(formula, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pr.PanelError, match=message):
        pr.transform(DATA, formula)
    assert not list(tmp_path.iterdir())


def test_codes_serve_after_reading_too(inputs):
    data = pr.read_panel(inputs / "wdi_rate.csv")
    assert_allclose(pr.transform(data, "log(XX.RATE)"), np.log(data["rate"]))
    with pytest.raises(pr.PanelError, match=r"indexed by \(unit, time\)"):
        pr.transform(pd.DataFrame({"a": [1.0]}), "a")
