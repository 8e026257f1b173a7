import numpy as np
import pytest
from numpy.testing import assert_allclose

import panelroots as pr
from oracles import basics, stationarity
from oracles.calls import numbers
from oracles.samples import factor_panel, labelled, walks

T, N, TUNING = 36, 5, {"lag": 7, "bandwidth": 4}
TIME = np.arange(T)
Y = factor_panel(1, T, N)


def step(date):
    return 1.0 * (date <= TIME)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("corrected", [True, False])
def test_s_is_equation_8(trend, corrected):
    result = pr.panel_stationarity(Y, trend=trend, bias_correction=corrected, draws=0, **TUNING)
    x = basics.terms(T, trend)
    expected = stationarity.s_statistic(Y, [x] * N, 7, 4, corrected)
    assert_allclose(result["S"].statistic, expected)
    alone = [stationarity.s_statistic(Y[:, [i]], [x], 7, 4, corrected) for i in range(N)]
    assert_allclose(result.units["S"], alone)


@pytest.mark.parametrize(("trend", "extra"), [("c", None), ("ct", None), ("c", step(12))])
@pytest.mark.parametrize(("units", "factors"), [(1, 0), (5, 2), (45, 3)])
@pytest.mark.parametrize(
    ("name", "window"), [("qs", basics.quadratic_spectral), ("parzen", basics.parzen)]
)
def test_s_f_and_kpss_follow_section_3(trend, extra, units, factors, name, window):
    y = factor_panel(2, T, units)
    options = {"trend": trend, "deterministic": extra, "n_factors": factors, "window": name}
    result = pr.panel_stationarity(y, draws=0, **options, **TUNING)
    x = np.column_stack([basics.terms(T, trend), *([] if extra is None else [extra])])
    parts = stationarity.components(y, x, factors)
    count = units + factors
    assert_allclose(result["S_F"].statistic, stationarity.s_statistic(parts, [x[1:]] * count, 7, 4))
    etas = np.array([stationarity.kpss(series, x[1:], window, 4) for series in parts.T])
    c1, c2 = result.settings["c1"], result.settings["c2"]
    # The settings hold the constants to four decimals.
    assert_allclose(
        etas.mean(), c1 + result["KPSS"].statistic * c2 / np.sqrt(count), rtol=0, atol=2e-4
    )


OWN_TERMS = {
    "all differ": {i: step(8 + 4 * i)[:, None] for i in range(N)},
    "some shared": {0: step(10)[:, None], 1: step(10)[:, None], 3: step(20)[:, None]},
    "unequal numbers": {0: np.column_stack([step(10), TIME**2]), 4: step(10)[:, None]},
}


@pytest.mark.parametrize("design", OWN_TERMS)
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("factors", [0, 1, 3])
def test_terms_by_unit_follow_the_appendix(design, trend, factors):
    """With any factor, the shared constant alone makes both stacked matrices rank deficient."""
    own = OWN_TERMS[design]
    X = [np.hstack([basics.terms(T, trend), own.get(i, np.empty((T, 0)))]) for i in range(N)]
    result = pr.panel_stationarity(
        Y, trend=trend, deterministic=own, n_factors=factors, draws=0, **TUNING
    )
    assert_allclose(result["S"].statistic, stationarity.s_statistic(Y, X, 7, 4))
    assert_allclose(result["S_F"].statistic, stationarity.appendix_s_factor(Y, X, factors, 7, 4))
    with pytest.raises(KeyError, match="KPSS is not defined"):
        result["KPSS"]


def test_redundant_and_rescaled_terms_change_nothing():
    plain = pr.panel_stationarity(Y, deterministic=step(12))
    padded = np.column_stack([1e9 * step(12), 1 - step(12), np.zeros(T)])
    for terms in (padded, dict.fromkeys(range(N), padded)):
        assert_allclose(numbers(pr.panel_stationarity(Y, deterministic=terms)), numbers(plain))


def test_the_criterion_uses_differences_and_warns_at_its_maximum():
    y = factor_panel(3, 80, 30, factors=3)
    count = basics.factor_count(np.diff(y, axis=0), 6)
    free, capped = pr.panel_stationarity(y), pr.panel_stationarity(y, max_factors=2)
    assert (free.settings["n_factors"], free.warnings) == (count, ())
    assert "equals the maximum" in capped.warnings[0]


def test_kpss_constants_approach_hadris():
    settings = pr.panel_stationarity(walks(4, 200, 1), bandwidth=1, window="parzen").settings
    assert [settings["c1"], settings["c2"]] == pytest.approx([1 / 6, 45**-0.5], abs=0.004)


@pytest.mark.parametrize(("margin", "shortest"), [(0, 1), (4, 1), (3, 3), (9, 2)])
def test_papells_dates_are_the_best_of_the_whole_grid(margin, shortest):
    y = walks(5, 13, 8) + np.outer(np.arange(13), [0, 0, 0, 0, 1, -1, 5, -5])
    dates = pr.restricted_trend(y, margin=margin, min_length=shortest).dates
    for series, found in zip(y.T, dates.to_numpy(), strict=True):
        fits = stationarity.papell_fits(series, margin, shortest)
        assert fits[tuple(found)] == pytest.approx(min(fits.values()))


def test_of_papells_dates_that_fit_alike_the_earliest_start_is_taken():
    y = stationarity.papell_regressor(20, -6, 6, 22)[:, None] + 1e-3 * walks(5, 20, 1)
    # Both ends lie outside the sample, so only the ratio of the legs' lengths counts.
    assert pr.restricted_trend(y).dates.to_numpy().tolist() == [[-9, 6, 26]]


@pytest.mark.parametrize("dates", [(5, 14, 30), (-6, 12, 25), (8, 22, 44)])
def test_papells_trend_is_recovered_inside_and_outside_the_sample(dates):
    regressor = stationarity.papell_regressor(T, *dates)
    y = labelled(3 - 2 * regressor[:, None] + 0.01 * Y[:, :1])
    years = [1970 + date for date in dates]
    for trend in (pr.restricted_trend(y), pr.restricted_trend(y, dates={"U0": years})):
        assert [date.year for date in trend.dates.loc["U0"]] == years
        assert_allclose(trend.regressor["U0"], regressor, atol=1e-10)
        residuals = basics.ols(y["U0"].to_numpy(), np.ones(T), regressor)[1]
        assert_allclose(y["U0"].to_numpy() - trend.fitted["U0"], residuals, atol=1e-10)


@pytest.mark.parametrize("T", [15, 80])
def test_the_criterion_in_levels_is_equation_13(T):
    rng = np.random.default_rng(T)
    y = rng.normal(size=(T, 20)) + rng.normal(size=(T, 2)) @ rng.normal(3, 3, (2, 20))
    changes = np.diff(y, axis=0)
    left = np.linalg.svd(changes, full_matrices=False).U
    errors = [(changes - left[:, :r] @ left[:, :r].T @ changes).cumsum(axis=0) for r in range(7)]
    penalty = np.log(20 * T / (20 + T)) * (20 + T) / (20 * T)
    expected = np.argmin([np.log((e**2).sum()) + r * penalty for r, e in enumerate(errors)])
    result = pr.panel_stationarity(y, criterion="levels", lag=2, bandwidth=2)
    assert result.settings["n_factors"] == expected
