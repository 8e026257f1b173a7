import numpy as np
import pytest
from numpy.testing import assert_allclose

import panelroots as pr
from oracles import basics, unit_roots
from oracles.samples import factor_panel, walks

TRENDS = ["n", "c", "ct"]


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("lags", [0, 1, 3])
@pytest.mark.parametrize(("T", "N"), [(40, 5), (18, 25), (30, 1)])
def test_statistics_equal_the_papers_formulae(trend, lags, T, N):
    y = factor_panel(1, T, N, rho=0.95)
    result = pr.pooled_unit_root(y, trend=trend, lags=lags, draws=0)
    ours = {key: value.statistic for key, value in result.items()}
    assert ours == pytest.approx(unit_roots.pooled(y, trend, lags), rel=1e-8)


@pytest.mark.parametrize(("trend", "drift"), [("c", "n"), ("ct", "c")])
def test_the_largest_bic_choice_serves_all_units(trend, drift):
    y = walks(2, 60, 12, serial=0.3)
    chosen = [basics.bic_lags(series, drift, 4, level=False) for series in y.T]
    result = pr.pooled_unit_root(y, trend=trend, max_lags=4)
    assert result.units["lags"].tolist() == chosen
    assert_allclose(result["HS"].statistic, unit_roots.pooled(y, trend, max(chosen))["HS"])


@pytest.mark.parametrize("trend", TRENDS)
def test_variance_profile_is_equation_16(trend):
    y = walks(3, 30, 3)
    profile = pr.variance_profile(y, trend=trend)
    for s in (0, 0.2, 0.51, 1):
        ours = [np.interp(s, profile.index, profile[i]) for i in range(3)]
        assert_allclose(ours, [unit_roots.variance_profile(series, trend, s) for series in y.T])
