import numpy as np
import pytest
from arch.unitroot.cointegration import DynamicOLS, FullyModifiedOLS
from numpy.testing import assert_allclose
from scipy.stats import chi2

import panelroots as pr
from oracles import basics
from oracles.calls import numbers
from oracles.samples import regression_panel
from panelroots.replication import ordinary


def by_unit(result, column):
    return result.units.filter(regex=f"^{column}(:|$)").to_numpy()


@pytest.mark.parametrize("method", ["dols", "fmols"])
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("regressors", [1, 3])
@pytest.mark.parametrize("bandwidth", [0, 4, "auto"])
def test_slopes_and_errors_are_archs(method, trend, regressors, bandwidth):
    y, x = regression_panel(1, 70, 2, regressors, rho=0.5)
    options = {"method": method, "trend": trend, "bandwidth": bandwidth, "lags": 2, "leads": 1}
    result = pr.cointegrating_slopes(y, x, draws=0, **options)
    for i, chosen in enumerate(result.units["bandwidth"]):
        data = y[:, i], np.column_stack([r[:, i] for r in x]), trend
        model = DynamicOLS(*data, lags=2, leads=1) if method == "dols" else FullyModifiedOLS(*data)
        # arch's FMOLS chooses from the sum of all errors, which depends on the regressors' units.
        automatic = bandwidth == "auto" and method == "dols"
        fit = model.fit(bandwidth=None if automatic else chosen, force_int=True)
        assert_allclose(by_unit(result, "slope")[i], fit.params.iloc[:regressors], rtol=1e-8)
        assert_allclose(by_unit(result, "se")[i], fit.std_errors.iloc[:regressors], rtol=1e-8)


def test_panel_summaries_equal_a_stacked_regression():
    T, N, null = 40, 5, np.array([1.0, 0.8])
    y, x = regression_panel(2, T, N, 2, rho=0.5)
    result = pr.cointegrating_slopes(y, x, method="ols", slope=null, bandwidth=2, draws=0)
    y, X = y - y.mean(axis=0), np.stack([r - r.mean(axis=0) for r in x]).T
    slopes, residuals = zip(*(basics.ols(y[:, i], X[i]) for i in range(N)), strict=True)
    omega = np.array([basics.bartlett(u, 2) for u in residuals])
    stacked, weights = np.vstack(X), np.repeat(omega, T)[:, None]
    within, bread = basics.ols(y.ravel("F"), stacked)[0], np.linalg.inv(stacked.T @ stacked)
    errors = np.sqrt(np.diag(bread @ stacked.T @ (weights * stacked) @ bread))
    t = (slopes - null) / np.sqrt(omega[:, None] * np.linalg.inv(X.mT @ X).diagonal(0, 1, 2))
    for k, suffix in enumerate(["", ":x2"]):
        assert_allclose(result["within" + suffix].estimate, within[k])
        assert_allclose(result["within" + suffix].statistic, ((within - null) / errors)[k])
        assert_allclose(result["between" + suffix].estimate, np.mean(slopes, axis=0)[k])
        assert_allclose(result["between" + suffix].statistic, t[:, k].sum() / np.sqrt(N))
    restricted = basics.ols((y / np.sqrt(omega)).ravel("F"), stacked / np.sqrt(weights))[1]
    wald = restricted @ restricted - np.sum(np.square(residuals) / omega[:, None])
    assert_allclose(result["poolability"].statistic, wald)
    assert_allclose(result["poolability"].pvalue, chi2.sf(wald, 2 * (N - 1)))


@pytest.mark.parametrize("method", ["ols", "dols", "fmols"])
@pytest.mark.parametrize("scales", [[1e-45] * 4, [1e45] * 4, [1e-9, 1e9, 1, 1e4]])
def test_regressors_may_be_in_any_units(method, scales):
    y, x = regression_panel(3, 60, 3, 4, rho=0.5)
    plain = pr.cointegrating_slopes(y, x, method=method, draws=0)
    scaled = [r * scale for r, scale in zip(x, scales, strict=True)]
    rescaled = pr.cointegrating_slopes(y, scaled, method=method, draws=0)
    assert_allclose(numbers(rescaled), numbers(plain), rtol=1e-6)


def test_the_bootstrap_keeps_the_estimates():
    y, x = regression_panel(4, 80, 4, rho=0.3)
    plain, drawn = (pr.cointegrating_slopes(y, x, slope=3, draws=d, seed=1) for d in (0, 99))
    assert drawn["within"].estimate == plain["within"].estimate
    assert drawn["within"].asymptotic_pvalue == plain["within"].pvalue
    assert drawn["within"].pvalue == 0.02  # the least for two tails
    assert drawn.units.eval("lower < slope < upper").all()


def test_wild_intervals_cover_under_a_changing_variance():
    design = ordinary.design("variance rises")._replace(N=8, T=60)
    y, (x,) = ordinary.regression(np.random.default_rng(0), 120, design, 0.5)
    options = {"method": "dols", "draws": 79}
    means = [pr.cointegrating_slopes(y[r], x[r], seed=r, **options)["between"] for r in range(120)]
    assert 0.85 <= np.mean([mean.lower < 1 < mean.upper for mean in means]) < 1


@pytest.mark.parametrize("method", ["ols", "dols", "fmols", "cce"])
@pytest.mark.parametrize("draws", [0, 199])
def test_the_default_null_is_zero_and_the_table_has_the_intervals(method, draws):
    y, x = regression_panel(4, 60, 5, rho=0.3)
    default, zero = (
        pr.cointegrating_slopes(y, x, method=method, draws=draws, **given)
        for given in ({}, {"slope": 0})
    )
    table, columns = default.to_frame(), ["estimate", "se", "lower", "upper"]
    assert table.equals(zero.to_frame())
    for key in ("within", "between"):
        assert table.loc[key, columns].tolist() == [getattr(default[key], c) for c in columns]
        assert default[key].lower < default[key].estimate < default[key].upper
    assert table.loc["poolability", columns].isna().all()


@pytest.mark.parametrize("method", ["ols", "dols", "fmols", "cce"])
@pytest.mark.parametrize("draws", [0, 199])
def test_a_units_interval_holds_the_slopes_that_its_pvalue_does_not_reject(method, draws):
    y, x = regression_panel(4, 60, 5, rho=0.3)

    def unit(slope):
        return pr.cointegrating_slopes(y, x, method=method, slope=slope, draws=draws).units.iloc[0]

    lower, upper = unit(0)[["lower", "upper"]]
    slopes = lower - 1e-4, lower + 1e-4, upper - 1e-4, upper + 1e-4
    assert [unit(slope)["pvalue"] <= 0.05 for slope in slopes] == [True, False, False, True]
