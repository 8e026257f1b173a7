import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from oracles.samples import labelled, long, walks
from panelroots import PanelError
from panelroots._panels.checked import SAMPLES, check_panel

T, N = 24, 12
VALUES = np.round(100 * walks(1, T, N))
Y, X = labelled(VALUES), labelled(walks(2, T, N))
QUARTERS = pd.period_range("1980Q1", periods=T, freq="Q")
PERIODS = {
    "periods": QUARTERS,
    "quarters as text": QUARTERS.astype(str),
    "quarter first": QUARTERS.strftime("Q%q %Y"),
    "months without zeros": [f"{1980 + t // 12}M{t % 12 + 1}" for t in range(T)],
    "first days": QUARTERS.to_timestamp(),
    "last days": pd.date_range("1980-01-31", periods=T, freq="ME"),
    "time zone": pd.date_range("1980-01-01", periods=T, freq="MS", tz="Europe/Rome"),
    "business days": pd.bdate_range("2020-01-01", periods=T),
    "counts": range(1, T + 1),
    "every fifth year": range(1900, 1900 + 5 * T, 5),
}


@pytest.mark.parametrize("kind", PERIODS)
def test_periods_are_put_in_time_order(kind):
    wide = Y.set_axis(PERIODS[kind]).sample(frac=1, random_state=1)
    for form in (wide, long(wide)):
        assert_array_equal(check_panel(form, sample="strict").y, VALUES)


@pytest.mark.parametrize("dtype", ["int32", "float32", "Int64", "Float64", "object", "string"])
def test_any_type_that_holds_numbers(dtype):
    for form in (Y, long(Y)):
        assert_array_equal(check_panel(form.astype(dtype), sample="strict").y, VALUES)


def test_a_masked_entry_is_missing():
    masked = np.ma.array(VALUES)
    masked[5, 2] = np.ma.masked
    with pytest.raises(PanelError, match="missing value for 2 in 5"):
        check_panel(masked, sample="strict")


@pytest.mark.parametrize("units", [Y.columns, range(N)], ids=["named", "numbered"])
@pytest.mark.parametrize("periods", [Y.index, QUARTERS, QUARTERS.astype(str), QUARTERS.start_time])
def test_swapped_axes_are_refused(units, periods):
    wide = pd.DataFrame(VALUES, periods, units)
    for swapped in (long(wide).swaplevel(), wide.T.unstack(), wide.T):
        with pytest.raises(PanelError, match=r"periods .*(index level|columns)"):
            check_panel(swapped, sample="strict")


def test_units_numbered_like_years_pass_once_time_is_named():
    wide = pd.DataFrame(VALUES, pd.RangeIndex(T, name="time"), range(2001, 2001 + N))
    for form in (wide, wide.unstack()):
        assert_array_equal(check_panel(form, sample="strict").y, VALUES)


def test_unequal_spans_keep_the_common_periods_or_the_complete_units():
    y, x = long(Y).drop([("U3", 1970), ("U3", 1971)]), long(X).drop(("U5", 1993))
    common, complete = (check_panel(y, x, sample=keep) for keep in ("common", "complete"))
    assert_array_equal(common.y, VALUES[2:-1])
    assert "1972 to 1992); common sample, 3 periods left out" in str(common.sample)
    assert_array_equal(complete.x[0], X.drop(columns=["U3", "U5"]))
    assert complete.sample.dropped_units == ("U3", "U5")


def test_the_common_sample_never_closes_a_hole():
    with pytest.raises(PanelError, match="no row for U3 in 1980"):
        check_panel(long(Y).drop(("U3", 1980)), sample="common")


@pytest.mark.parametrize(
    ("y", "x", "message"),
    [
        (Y, X.to_numpy(), "one has labels"),
        (VALUES, VALUES[1:], "shapes"),
        (Y, X.set_axis(QUARTERS), "count time differently"),
        (Y, X.rename(columns={"U1": "u1"}), "no values for u1"),
        (Y.rename(columns={"U1": "U0"}), None, "two columns for U0"),
        (pd.concat([long(Y), long(X)], axis=1), None, "2 variables"),
        (np.ones((3, 4, 5)), None, "3 dimensions"),
        (VALUES + 1j, None, "not a real number"),
        (Y, [], "no regressor"),
    ],
)
def test_arguments_that_cannot_be_aligned(y, x, message):
    with pytest.raises(PanelError, match=message):
        check_panel(y, x, sample="strict")


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("regressors", [0, 1, 2])
def test_whole_arrays_give_what_alignment_would(sample, regressors):
    y, *x = np.random.default_rng(0).normal(size=(1 + regressors, 5, 30)).cumsum(axis=2).mT
    quick = check_panel(y, x or None, sample=sample)
    aligned = check_panel(pd.DataFrame(y), [*map(pd.DataFrame, x)] or None, sample=sample)
    assert (quick.names, vars(quick.sample)) == (aligned.names, vars(aligned.sample))
    pd.testing.assert_index_equal(quick.periods, aligned.periods, exact=True)
    assert np.array_equal([quick.y, *quick.x], [aligned.y, *aligned.x])
    assert not np.shares_memory(quick.y, y)
