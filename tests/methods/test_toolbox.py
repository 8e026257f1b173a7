"""The shorter tests of the toolbox against textbook loops, which need no other program's data."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.stattools import adfuller

import panelroots as pr
from oracles import programs, toolbox
from oracles.basics import ols, terms
from oracles.calls import call, numbers
from oracles.samples import regression_panel, walks
from panelroots._numerics.regression import levels_residuals
from panelroots._numerics.variance_ratio import scaled_sums
from panelroots._panels.shipped import limit_moments
from panelroots.replication import ordinary

Y = walks(1, 30, 5, serial=0.5) * np.arange(1, 6)


def labels(result):
    return [warning.label for warning in result.warnings]


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("lags", [0, 2])
def test_breitung(trend, lags):
    ours = [
        numbers(pr.breitung(Y, trend=trend, lags=lags, robust=r, draws=0))[0] for r in (False, True)
    ]
    assert ours == pytest.approx(toolbox.breitung(Y, trend, lags))


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_harris_tzavalis_pools_with_each_units_own_terms(trend):
    own = np.kron(np.eye(5), terms(29, trend))
    root = ols(Y[1:].T.ravel(), Y[:-1].T.ravel(), own)[0][0]
    assert pr.harris_tzavalis(Y, trend=trend)["HT"].raw == pytest.approx(root)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_choi(trend):
    p = np.array([adfuller(s, 1, trend, None, result_object=False)[1] for s in Y.T])
    result = pr.choi(Y, trend=trend, lags=1, draws=0)
    for key, method in {"Z": "stouffer", "L": "mudholkar_george"}.items():
        assert result[key].pvalue == pytest.approx(stats.combine_pvalues(p, method).pvalue)
    assert result["Pm"].statistic == pytest.approx((stats.combine_pvalues(p)[0] - 10) / 20**0.5)


@pytest.mark.parametrize("lags", [0, 2, "aic"])
def test_herwartz_maxand_walle(lags):
    result = pr.herwartz_maxand_walle(Y, lags=lags)
    own = result.units["lags"].tolist()
    assert len(set(own)) > 1 or lags != "aic"
    assert result["HMW"].statistic == pytest.approx(toolbox.herwartz_maxand_walle(Y, own))
    drifting = pr.herwartz_maxand_walle(Y + np.outer(range(30), range(5)), lags=lags)
    assert numbers(drifting) == pytest.approx(numbers(result))


def test_herwartz_maxand_walle_holds_where_its_rivals_fail():
    def share(test, features, root=1, **options):
        panels = ordinary.series(np.random.default_rng(0), 100, ordinary.design(features), root)
        return np.mean(
            [list(test(y, trend="ct", **options).values())[-1].rejects() for y in panels]
        )

    assert share(pr.pooled_unit_root, "drift + variance falls", lags=0, draws=0) > 0.12
    assert share(pr.herwartz_maxand_walle, "drift + variance falls", lags=0) < 0.1
    assert share(pr.herwartz_maxand_walle, "drift + variance falls", 0.9) > 0.65
    assert share(pr.herwartz_maxand_walle, "drift + variance falls", 0.9, lags="bic") < 0.5
    assert share(pr.herwartz_maxand_walle, "drift + noise", lags="bic") > 0.5
    assert share(pr.herwartz_maxand_walle, "drift + noise") < 0.12


@pytest.mark.parametrize("name", ["herwartz_maxand_walle", "breitung"])
@pytest.mark.parametrize(
    "design",
    [ordinary.Design(100, 50, noise=0.45), ordinary.Design(25, 200)],
    ids=["noise", "wide"],
)
def test_the_default_lags_survive_faint_noise_and_a_wide_panel(name, design):
    panels = ordinary.series(np.random.default_rng(0), 60, design)
    assert np.mean([next(iter(call(name, y).values())).rejects() for y in panels]) < 0.15


@pytest.mark.parametrize(("regressors", "lags", "bandwidth"), [(1, 0, 0), (1, 1, 2), (3, 2, 4)])
def test_kao(regressors, lags, bandwidth):
    y, x = regression_panel(1, 40, 5, regressors)
    result = pr.kao(y, x, lags=lags, bandwidth=bandwidth, draws=0)
    assert numbers(result) == pytest.approx(toolbox.kao(y, x, lags, bandwidth))


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_variance_ratio(trend):
    y, x = regression_panel(1, 40, 5, 2)
    for panel in (y, *x):
        panel[:15, 0] = panel[30:, 1] = np.nan
    result = pr.variance_ratio(y, x, trend=trend, sample="available", draws=0)
    raw = {key: value.raw for key, value in result.items()}
    assert raw == pytest.approx(programs.variance_ratios(y, x, trend, stata=False))


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("regressors", range(1, 8))
def test_the_variance_ratios_moments_are_those_of_random_walks(trend, regressors):
    y, *x = walks(regressors, regressors + 1, 300, 4000)
    A, R = scaled_sums(levels_residuals(y, x, trend))
    ratio = A.mean() / R.mean()
    moments = limit_moments("variance_ratio", trend, regressors)
    for key, values in {"VR_group": A / R, "VR_panel": ratio + (A - ratio * R) / R.mean()}.items():
        assert values.mean() == pytest.approx(moments[key][0], rel=0.08)
        assert values.std() == pytest.approx(moments[key][1] ** 0.5, rel=0.25)


@pytest.mark.parametrize(("test", "most"), [(pr.variance_ratio, 7), (pr.error_correction, 6)])
def test_regressors_beyond_the_table_are_refused(test, most):
    with pytest.raises(pr.PanelError, match=f"cover {most} regressors, and x has {most + 1}"):
        test(*regression_panel(3, 60, 3, most + 1))


@pytest.mark.parametrize("test", [pr.kao, pr.variance_ratio])
def test_time_effects_remove_each_periods_mean(test):
    y, (x,) = regression_panel(2, 40, 5)
    centred = [values - values.mean(axis=1, keepdims=True) for values in (y, x)]
    assert numbers(test(y, x, time_effects=True)) == pytest.approx(numbers(test(*centred)))


@pytest.mark.parametrize("trend", ["n", "ct"])
def test_slope_homogeneity(trend):
    y, (*x, w) = regression_panel(1, 30, 6, 3)
    means = [variable.mean(axis=1) for variable in (y, *x)]
    controls = [np.column_stack([terms(30, trend), w[:, i], *means]) for i in range(6)]
    result = pr.slope_homogeneity(y, x, trend=trend, controls=w, common_effects=True, draws=0)
    assert numbers(result) == pytest.approx(toolbox.slope_dispersion(y, x, controls))


def test_slope_homogeneity_finds_unequal_slopes():
    x, errors = walks(1, 40, 20), np.random.default_rng(0).standard_normal((40, 20))
    unequal = pr.slope_homogeneity(x * np.linspace(0.5, 1.5, 20) + errors, x)
    assert unequal["Delta"].rejects()
    assert not unequal.warnings


def test_common_correlated_effects():
    y, x = regression_panel(1, 30, 6, 2)
    means = [variable.mean(axis=1) for variable in (y, *x)]
    own = [ols(y[:, i], *(r[:, i] for r in x), *means, np.ones(30))[0][1] for i in range(6)]
    result = pr.cointegrating_slopes(y, x, method="cce", slope=[1, 0.5], draws=0)
    expected = stats.ttest_1samp(own, 0.5)
    mean = result["between:x2"]
    assert result.units["slope:x2"].tolist() == pytest.approx(own)
    assert (mean.statistic, mean.pvalue) == pytest.approx(tuple(expected))
    equal = pr.slope_homogeneity(y, x, common_effects=True, draws=0)["Delta_adj"]
    assert result["poolability"] == equal
    assert (mean.lower, mean.upper) == pytest.approx(tuple(expected.confidence_interval()))


def test_plain_means_bias_the_slopes_when_units_enter_and_chained_ones_do_not():
    def rejects(seed, means):
        rng, factor = np.random.default_rng(seed), walks([seed, 1], 50, 1)
        x = factor * rng.normal(1, 0.5, 20) + walks([seed, 2], 50, 20) + rng.normal(0, 50, 20)
        y = x + factor * rng.normal(1, 0.5, 20) + rng.normal(rng.normal(0, 50, 20), 1, (50, 20))
        y[np.arange(50)[:, None] < np.arange(20)] = np.nan
        options = {"means": means, "slope": 1, "sample": "available", "draws": 0}
        result = pr.cointegrating_slopes(y, x, method="cce", **options)
        assert ("oversized variant" in labels(result)) == (means == "plain")
        return result["between"].rejects()

    assert sum(rejects(seed, "plain") for seed in range(40)) > 15
    assert sum(rejects(seed, "chained") for seed in range(40)) < 7


def test_what_common_correlated_effects_refuse():
    y, (x,) = regression_panel(1, 30, 6)
    for arguments, message in [
        ((y, x[:, [0] * 6]), "same for all units"),
        ((y, x - x.mean(axis=1, keepdims=True)), "without removing each period's mean"),
        ((y[:, :2], x[:, :2]), "2 found, and 3 needed"),
    ]:
        with pytest.raises(pr.PanelError, match=message):
            pr.cointegrating_slopes(*arguments, method="cce")


def test_hadris_default_bandwidth():
    results = [pr.hadri(walks(1, T, 2), draws=0) for T in (10, 25, 100, 400)]
    assert [result.settings["lags"] for result in results] == [2, 2, 4, 5]
