"""Codes for missing values are refused in a frame from anywhere, and true values are not."""

import re

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots._panels.missing_codes import suspects

T, N = 40, 8
TIME = np.arange(T)[:, None]


def walks(seed=0):
    return np.random.default_rng(seed).normal(size=(T, N)).cumsum(axis=0)


def frame(values):
    return pd.DataFrame(values, range(1980, 1980 + T), list("ABCDEFGH"), dtype=float)


def found(values):
    table = frame(values)
    return {s.value: s.places for s in suspects("y", table.to_numpy(), table.columns, range(T), {})}


def coded(code=-999):
    data = frame(50 + walks())
    data.loc[1995, "C"] = code
    return data


@pytest.mark.parametrize("code", [-999, -99.99, -99, 9999, 999.9, 99, 8888, -32768, -9, -1, 0])
@pytest.mark.parametrize(
    "cells",
    [np.s_[17, 2], np.s_[0, 2], np.s_[-1, 2], np.s_[:25, :2], np.s_[5::9], np.s_[0]],
    ids=["once", "first", "last", "leading", "many", "every unit's first"],
)
def test_a_code_is_found_wherever_it_is(code, cells):
    values = 50 + walks() / 2
    values[cells] = code
    assert list(found(values)) == [code]


@pytest.mark.parametrize("code", [-7, 8934567, np.log(9999)])
def test_any_number_is_a_code_if_several_units_leap_to_it(code):
    values = 4 + walks() / 50
    values[[3, 20], [1, 5]] = code
    assert list(found(values)) == [code]


def test_a_code_within_the_range_of_a_growing_series():
    values = 200 * np.exp(0.08 * TIME + walks() / 100)
    values[2, 0] = 999
    assert list(found(values)) == [999]


def test_a_stray_zero_among_true_ones():
    values = np.maximum(walks(), 0)
    values[:, 0] += 50 + walks(1)[:, 0]
    values[9, 0] = 0
    assert found(values) == {0: ["A in 9"]}


TRUE_VALUES = {
    "rate at zero": lambda w, rng: np.maximum(2 + w, 0).round(2),
    "rate cut to zero": lambda w, rng: (5 + w / 2).round(2) * (TIME < 30),
    "rounded growth": lambda w, rng: (3 + 2 * rng.normal(size=w.shape)).round(),
    "counts": lambda w, rng: rng.poisson(np.linspace(0.1, 12, N), w.shape),
    "production starts": lambda w, rng: np.exp(0.04 * TIME + w / 50) * (TIME > 12),
    "dummy": lambda w, rng: w > 0,
    "shared peg": lambda w, rng: np.where(TIME < 15, 1, 2 + w / 50),
    "peg at 99": lambda w, rng: np.where(np.arange(10, 10 + N) > TIME, 99, 150),
    "hyperinflation": lambda w, rng: np.exp(np.abs(w).cumsum(axis=0) / 9).round(),
    "through 99": lambda w, rng: (100 + w).round(1),
    "through 999": lambda w, rng: (990 + 3 * w).round(),
    "through -99": lambda w, rng: (-95 + 2 * w).round(),
    "from zero": lambda w, rng: w - w[0],
}


@pytest.mark.parametrize("kind", TRUE_VALUES)
def test_true_values_pass(kind):
    for seed in range(30):
        assert found(TRUE_VALUES[kind](walks(seed), np.random.default_rng(seed))) == {}


@pytest.mark.parametrize("test", [pr.analyse, pr.im_pesaran_shin, pr.pooled_unit_root])
def test_the_refusal_says_what_and_where(test):
    with pytest.raises(pr.PanelError, match=r"y is -999, far .* for C in 1995\."):
        test(coded())


def test_a_code_in_a_regressor_or_a_bare_array():
    with pytest.raises(pr.PanelError, match=r"x is 0, far .* for C in 1995\."):
        pr.pedroni(frame(walks(1)), coded(0))
    with pytest.raises(pr.PanelError, match=r"y is -999, far .* for 2 in 15\."):
        pr.im_pesaran_shin(coded().to_numpy())


def test_a_simulated_array_may_start_at_zero():
    assert pr.im_pesaran_shin((50 + walks()) * (TIME > 0)).sample.n_periods == T


@pytest.mark.parametrize("test", [pr.im_pesaran_shin, pr.pooled_unit_root])
@pytest.mark.parametrize(("code", "dtype"), [(-99.99, "f8"), (-99.99, "f4"), (1e30, "f8")])
def test_the_remedies_for_a_frame_work_as_printed(test, code, dtype):
    data = coded(code).astype(dtype)
    with pytest.raises(pr.PanelError) as refusal:
        test(data)
    replace, declare = re.search(r"these are (.*) and (.*)\.$", str(refusal.value)).groups()
    sample = re.search(r'sample="(\w+)"', str(refusal.value))[1]
    names = {"data": data}
    exec(replace, names)
    assert names["data"].isna().sum().sum() == 1
    assert test(names["data"], sample=sample).sample.n_periods == T
    exec(declare, {"data": data})
    assert test(data).sample.n_units == N


def test_a_true_value_stays_so_in_every_test_and_placebo():
    data = coded()
    data.attrs["valid"] = [-999]
    analysis = pr.analyse(data, draws=19, placebos=19, progress=False)
    assert analysis.skipped == {}
    assert analysis.data["y"].min() == -999


def test_a_true_value_stays_so_in_the_tables_of_an_analysis():
    data = coded()
    data.attrs["valid"] = [-999]
    table = pr.analyse(data, draws=19, progress=False).tables["y"]
    again, direct = (pr.im_pesaran_shin(y, draws=0).to_frame() for y in (table, data))
    pd.testing.assert_frame_equal(again, direct)


@pytest.mark.parametrize(("sample", "shape"), [("complete", (N - 1, T)), ("common", (N, T - 20))])
def test_a_code_outside_the_sample_does_no_harm(sample, shape):
    data = coded()
    data.loc[:1999, "C" if sample == "complete" else "D"] = np.nan
    data.loc[2005 if sample == "complete" else 1995, "C"] = -999
    used = pr.im_pesaran_shin(data, sample=sample).sample
    assert (used.n_units, used.n_periods) == shape
