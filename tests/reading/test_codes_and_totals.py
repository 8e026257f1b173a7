"""What the reader tells the tests about codes for missing values, and about aggregates."""

import numpy as np
import pandas as pd
import pytest

import panelroots as pr

pytestmark = pytest.mark.filterwarnings("ignore::panelroots.PanelWarning")


@pytest.fixture
def coded(long):
    """Belgium's inflation is 9999 in 1980."""
    long.loc[(long["country"] == "Belgium") & (long["year"] == 1980), "inflation"] = 9999
    return long.to_csv(index=False)


@pytest.mark.parametrize("formula", ["log(inflation+20)", "rate/inflation", "D.inflation"])
def test_a_formula_does_not_hide_a_code(read, coded, formula):
    with pytest.raises(pr.PanelError, match=r"inflation is 9999, .* for Belgium in 1980\."):
        read(coded, formulas=formula)
    with pytest.raises(pr.PanelError, match="inflation is 9999"):
        pr.transform(read(coded), formula)
    assert pr.im_pesaran_shin(read(coded, formulas=formula, valid=9999)).sample.n_units == 5


@pytest.mark.parametrize("selection", [{"drop": "Belgium"}, {"start": 1981}, {"formulas": "-rate"}])
def test_a_code_that_is_not_used_does_no_harm(read, coded, selection):
    data = read(coded, **{"formulas": "-inflation"} | selection)
    assert pr.im_pesaran_shin(data).sample.n_units == 5 - ("drop" in selection)


def test_a_file_is_read_whole_and_only_the_coded_variable_refused(read, coded):
    data = read(coded)
    assert pr.im_pesaran_shin(data["rate"]).sample.n_units == 5
    with pytest.raises(pr.PanelError, match="inflation is 9999"):
        pr.im_pesaran_shin(data["inflation"])


def test_a_zero_that_a_formula_makes_is_no_code(read, long):
    long["level"] = (50 + long["rate"] / 10).where(long["year"] != 1990, 0)
    text = long.assign(level=long.groupby("country")["level"].cumsum()).to_csv(index=False)
    assert pr.im_pesaran_shin(read(text, formulas="diff(level)")).sample.n_periods == 24


@pytest.mark.parametrize(("label", "refused"), [("Don't know", True), ("High", False)])
def test_a_label_marks_a_code_that_is_like_the_other_values(tmp_path, long, label, refused):
    long = long.assign(rate=long["rate"].round().astype("int32"))
    long.to_stata(path := tmp_path / "a.dta", write_index=False, value_labels={"rate": {9: label}})
    if refused:
        with pytest.raises(pr.PanelError, match=f'rate is 9, which the file labels "{label}"'):
            pr.im_pesaran_shin(pr.read_panel(path)["rate"])
    data = pr.read_panel(path, valid=[9] * refused)
    assert pr.im_pesaran_shin(data["rate"]).sample.n_periods == 25


def test_valid_takes_numbers(inputs):
    with pytest.raises(pr.PanelError, match="must be numbers"):
        pr.read_panel(inputs / "clean.csv", valid="n/a")


def test_a_total_is_known_after_its_sum_is_lost(inputs):
    data = pr.read_panel(inputs / "es_total.csv", drop="Sur")
    analysis = pr.analyse(np.sqrt(data["value"]), draws=19)
    assert analysis.left_out == {"Sur": "by drop", "Total Nacional": "aggregates"}


def test_an_aggregate_that_the_reader_was_asked_for_stays(inputs):
    data = pr.read_panel(inputs / "es_total.csv", keep=["*", "total nacional"])
    assert pr.analyse(data, draws=19).sample.n_units == 4


def test_what_the_reader_records_can_be_saved(inputs, tmp_path):
    data = pr.read_panel(inputs / "labelled_missing.dta", keep=[1, 2])
    data.to_parquet(tmp_path / "a.parquet")
    with pytest.raises(pr.PanelError, match="labels 'Not available'"):
        pr.im_pesaran_shin(pd.read_parquet(tmp_path / "a.parquet"))
