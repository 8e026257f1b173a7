"""Period labels in the forms that people write."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from panelroots._panels.errors import PanelError
from panelroots._panels.periods import parse_periods

FORMS = {
    "Y": ["%Y", "%Y [YR%Y]", "%Y.0", " %Y ", "YR%Y"],
    "Q": ["%YQ%q", "%Yq%q", "%Y-Q%q", "Q%q %Y", "%Y:%q", "%Y:0%q", "%Y%q", "%Y.%q", "%qQ%y"],
    "M": ["%YM%m", "%Ym%m", "%Y-%m", "%Y:%m", "%b %Y", "%B %Y", "%b-%y", "%Y%m", "%m/%Y", "%m.%Y"],
}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d%b%Y", "%B %d, %Y", "%Y%m%d"]


def span(frequency):
    return pd.period_range("1998-01-01", "2002-12-31", freq=frequency)


@pytest.mark.parametrize(("frequency", "form"), [(k, f) for k in FORMS for f in FORMS[k]])
def test_written_forms(frequency, form):
    assert parse_periods(span(frequency).strftime(form)).equals(span(frequency))


@pytest.mark.parametrize("frequency", "YQM")
@pytest.mark.parametrize("how", ["start", "end"])
@pytest.mark.parametrize("form", [*DATES, "%Y-%m-%dT%H:%M:%SZ"])
def test_dates_at_either_end(frequency, how, form):
    dates = span(frequency).to_timestamp(how=how)
    assert parse_periods(dates.strftime(form)).equals(span(frequency))


@pytest.mark.parametrize("offset", ["BYE", "BYS", "BQE", "BQS", "BME", "BMS", "W-FRI", "D"])
def test_timestamps(offset):
    dates = pd.date_range("1998-01-01", "2002-12-31", freq=offset)
    assert parse_periods(dates).equals(dates.to_period(offset.removeprefix("B")[0]))


def test_order_and_repeats_are_kept():
    periods = parse_periods([1981.0, "1980", 1981, np.int64(1980)])
    assert list(periods.astype(str)) == ["1981", "1980", "1981", "1980"]


def test_counters_stay_integers():
    assert parse_periods(["3", 1, 2.0]).equals(pd.Index([3, 1, 2]))
    assert parse_periods(range(1, 2001)).equals(pd.RangeIndex(1, 2001))


def test_a_period_index_passes_through():
    assert parse_periods(span("Q")).equals(span("Q"))


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        ([1980.0, 1980.25, 1980.5], "1980Q1"),
        ([1980.083, 1980.167, 1980.25], "1980-02"),
        ([29221, 29252, 29281], "1980-01"),
        (["Jan 1980", "Apr 1980", "Jul 1980"], "1980Q1"),
        (["2021-W01", "2021-W02"], "2021-01-04/2021-01-10"),
        ([dt.date(1980, 2, 15), dt.date(1980, 5, 15), dt.date(1980, 8, 15)], "1980Q1"),
        (["1980-01-01", "1980-03-31", "1980-04-01", "1980-06-30"], "1980Q1"),
    ],
)
def test_other_forms(labels, first):
    assert str(parse_periods(labels)[0]) == first


@pytest.mark.parametrize(
    ("labels", "message", "options", "last"),
    [
        (["1980:01", "1980:02"], "--frequency", {"frequency": "Q"}, "1980Q2"),
        (["1980:01", "1980:02"], "--frequency", {"frequency": "monthly"}, "1980-02"),
        (["01/01/1980", "01/02/1980"], "--date-order", {"date_order": "dmy"}, "1980-02"),
        (["01/01/1980", "01/02/1980"], "--date-order", {"date_order": "MDY"}, "1980-01-02"),
    ],
)
def test_the_named_option_settles_an_ambiguity(labels, message, options, last):
    with pytest.raises(PanelError, match=message):
        parse_periods(labels)
    assert str(parse_periods(labels, **options)[-1]) == last


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        (["1980", "1980Q1"], {}, "'1980' .annual., '1980Q1' .quarterly.*--frequency Q"),
        (["1980Q1", "1980Q5"], {}, "1980Q5"),
        (["1980-02-30"], {}, "no such date"),
        (["13/01/1980", "01/14/1980"], {}, "no such date"),
        ([1980, None], {}, "position 1 is missing"),
        (["1980Q1", "1980Q2"], {"frequency": "M"}, "quarterly, not monthly"),
        (span("M").astype(str), {"frequency": "Q"}, "nothing is aggregated"),
        ([*span("M").strftime("%Y-%m-01"), "1999-01-15"], {}, "1999-01-15"),
        ([1980], {"frequency": "hourly"}, "one of Y, Q"),
    ],
)
def test_refusals(labels, options, message):
    with pytest.raises(PanelError, match=message):
        parse_periods(labels, **options)
