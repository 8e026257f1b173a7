import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import panelroots as pr
from oracles import robust as oracle
from oracles.samples import labelled, regression_panel, walks
from panelroots.replication import ordinary

FEW = {"draws": 19, "seed": 1}


def robust(y, x, **options):
    return pr.robust_cointegration(y, x, **options) if x else pr.robust_unit_root(y, **options)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("regressors", [0, 2])
def test_the_search_matches_a_regression_at_every_date(trend, regressors):
    y, x = regression_panel(2, 50, 4, 2)
    x, dates = x[:regressors], range(7, 44) if trend == "ct" else range(3, 48)
    result = robust(y, x, trend=trend, breaks="unknown", **FEW)
    for i, row in enumerate(result.units.to_dict("records")):
        fits = [oracle.net_of_breaks(y[:, i], [r[:, i] for r in x], trend, [d]) for d in dates]
        best = np.argmin([squares for _, squares in fits])
        assert row["break"] == dates[best]
        assert_allclose(result.series["residuals"].iloc[:, i], fits[best][0], atol=1e-5)
        assert row["statistic"] == pytest.approx(oracle.two_way(fits[best][0], "n", 2), abs=1e-5)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_each_unit_has_its_own_dates_within_its_own_span(trend):
    y = labelled(walks(1, 60, 3))
    y.iloc[:20, 2], first = np.nan, y.index[0]
    rows = {"U0": [15, 40], "U1": [], "U2": [10, 45]}
    breaks = {unit: [first + row for row in own] for unit, own in rows.items()}
    result = pr.robust_unit_root(y, trend=trend, breaks=breaks, sample="available", **FEW)
    left = result.series["residuals"]
    assert_allclose(left["U0"], oracle.net_of_breaks(y["U0"].to_numpy(), [], trend, [15, 40])[0])
    assert_allclose(left["U1"], oracle.residuals(y["U1"].to_numpy(), [], trend))
    expected = oracle.net_of_breaks(y["U2"].dropna().to_numpy(), [], trend, [25])[0]
    assert_allclose(left["U2"].dropna(), expected)


@settings(max_examples=5, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.floats(-50, 50), st.floats(-5, 5), st.floats(-6, 6))
def test_a_given_break_is_removed_exactly_at_any_scale(seed, jump, bend, power):
    (y, x), age = regression_panel(seed, 40, 4), np.arange(40)[:, None] - 24
    moved = 10**power * (y + jump * (age > 0) + bend * age.clip(0))
    first, second = (robust(v, x, trend="ct", breaks=25, **FEW) for v in (y, moved))
    assert_allclose(second.units["statistic"], first.units["statistic"], rtol=1e-6)


def test_a_crisis_of_one_period():
    y = np.random.default_rng(0).normal(size=(30, 5))
    y[12] -= 40
    result = pr.robust_unit_root(y, breaks=[12, 13], **FEW)
    assert result.series["residuals"].abs().max(axis=None) < 5
    assert (result.series["breaks"].iloc[12] < -30).all()


@pytest.mark.parametrize("regressors", [0, 1])
@pytest.mark.parametrize("breaks", ["unknown", "given"])
@pytest.mark.parametrize(("trend", "jump", "bend"), [("c", 0, 0), ("c", 8, 0), ("ct", 0, 1)])
def test_size_and_power(regressors, breaks, trend, jump, bend):
    rng, dates = np.random.default_rng(0), np.arange(20, 40)
    age = np.arange(60)[:, None] + 1 - dates
    breaks = dict(enumerate(dates)) if breaks == "given" else breaks

    def rate(root, count):
        y, x = ordinary.regression(rng, count, ordinary.Design(T=60), root)
        y, x = y - sum(x[regressors:]) + jump * (age > 0) + bend * age.clip(0), x[:regressors]
        options = {"trend": trend, "breaks": breaks, "draws": 19}
        results = (robust(y[r], [v[r] for v in x], seed=r, **options) for r in range(count))
        return np.mean([result["panel"].rejects() for result in results])

    assert rate(1, 100) <= 0.12
    assert rate(0.6, 30) >= 0.8


def test_estimated_dates_are_periods():
    y = labelled(np.random.default_rng(0).normal(size=(40, 3)))
    y.index = pd.period_range("1990Q1", periods=40, freq="Q")
    y.loc["1994Q3":] += 15
    dates = pr.robust_unit_root(y, breaks="unknown", **FEW).units["break"]
    assert list(map(str, dates)) == ["1994Q3"] * 3


@pytest.mark.parametrize("test", [pr.robust_unit_root, pr.analyse])
@pytest.mark.parametrize(
    ("breaks", "message"),
    [
        (0, "must leave each regime at least 1 period between 0 and 29"),
        ([10, 10], "Move or drop a date"),
        (99, "Move or drop a date"),
        ("soon", "Give a period like 0"),
        ({0: 10}, "no date for 1"),
    ],
)
def test_bad_dates(test, breaks, message):
    with pytest.raises(pr.PanelError, match=message):
        test(walks(1, 30, 3), breaks=breaks)
