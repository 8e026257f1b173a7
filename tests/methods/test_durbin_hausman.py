import numpy as np
import pytest

import panelroots as pr
from oracles import basics, cointegration
from oracles.calls import numbers
from oracles.samples import regression_panel, walks


@pytest.mark.parametrize(("T", "N"), [(45, 8), (30, 36)])
@pytest.mark.parametrize("variances", ["pooled", "unit"])
@pytest.mark.parametrize(
    ("regressors", "slope", "leads", "lags", "factors"),
    [
        (1, None, 0, 0, 0),
        (1, None, 0, 0, 2),
        (3, None, 0, 0, 1),
        (2, [1.0, 0.5], 0, 0, 2),
        (1, None, 2, 0, 1),
        (2, None, 1, 2, 2),
        (1, [1.0], 0, 1, 2),
    ],
)
def test_statistics_equal_the_papers_formulae(
    T, N, variances, regressors, slope, leads, lags, factors
):
    y, x = regression_panel(1, T, N, regressors)
    options = {"slope": slope, "leads": leads, "lags": lags, "variances": variances}
    result = pr.durbin_hausman(y, x, n_factors=factors, bandwidth=3, draws=0, **options)
    changes = cointegration.differenced_residuals(y, x, slope, leads, lags)
    expected = cointegration.durbin_hausman(changes, factors, 3, variances == "pooled")
    assert {key: value.statistic for key, value in result.items()} == pytest.approx(expected)


@pytest.mark.parametrize(("T", "N"), [(80, 30), (30, 60), (40, 7)])
def test_the_criterion_chooses_the_factors(T, N):
    y, x = regression_panel(2, T, N)
    count = basics.factor_count(cointegration.differenced_residuals(y, x), 5)
    result = pr.durbin_hausman(y, x, draws=0)
    assert result.settings["n_factors"] == count == result.series["factors"].shape[1]
    assert any("equals the maximum" in text for text in result.warnings) == (count == 5)
    assert numbers(result) == pytest.approx(
        numbers(pr.durbin_hausman(y, x, n_factors=count, draws=0))
    )


def test_independent_units_get_no_factor():
    assert pr.durbin_hausman(walks(3, 100, 40), walks(4, 100, 40)).settings["n_factors"] == 0


def test_check_value_on_parity():
    data = pr.load_panel("parity")
    result = pr.durbin_hausman(data["log_exchange_rate"], data["log_relative_prices"], bandwidth=4)
    assert numbers(result) == pytest.approx([-0.814, -0.939], abs=5e-4)


def test_the_decision_tells_three_cases_apart():
    x, noise = walks(5, 100, 12), np.random.default_rng(6).standard_normal((100, 12))
    # Large errors give the changes in y a moving average, under which step two over-rejects.
    cases = {"not cointegrated": x + walks(7, 100, 12), "cointegrated": x + 0.2 * noise}
    for conclusion, y in (cases | {"stationary": noise}).items():
        decision = pr.cointegration_decision(y, x, level=0.01, draws=99, seed=1)
        assert decision.conclusion == conclusion
        assert (decision.unit_root is None) == (conclusion == "not cointegrated")


def test_errors_of_white_noise_are_found_to_be_stationary():
    def rejects(seed):
        x, noise = walks([seed, 1], 100, 12), np.random.default_rng(seed).standard_normal((100, 12))
        return pr.durbin_hausman(x + noise, x, draws=39, seed=seed)["DH_g"].rejects()

    assert np.mean([rejects(seed) for seed in range(20)]) >= 0.9
