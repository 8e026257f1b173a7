import numpy as np
import pytest

import panelroots as pr
from oracles import toolbox
from oracles.basics import ols
from oracles.samples import regression_panel, walks
from panelroots._numerics import error_correction as numerics
from panelroots._numerics.spans import spans
from panelroots._panels.shipped import limit_moments
from panelroots.replication import ordinary


def raw(result):
    return [value.raw for value in result.values()]


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("regressors", "lags", "leads"), [(1, 0, 0), (1, 1, 2), (3, 2, 1)])
@pytest.mark.parametrize("ragged", [False, True])
def test_statistics_equal_a_loop_over_units(trend, regressors, lags, leads, ragged):
    y, x = regression_panel(1, 60, 5, regressors)
    for panel in (y, *x) if ragged else ():
        panel[:15, 0] = panel[45:, 1] = np.nan
    options = {"trend": trend, "lags": lags, "leads": leads, "bandwidth": 3, "sample": "available"}
    result = pr.error_correction(y, x, draws=0, **options)
    assert raw(result) == pytest.approx(toolbox.error_correction(y, x, trend, lags, leads, 3))


def test_a_criterion_compares_the_same_periods_and_the_panel_gets_the_mean_order():
    y, (x,) = regression_panel(4, 60, 8, rho=0.7)
    y += 3 * walks(5, 60, 8, serial=0.6)

    def aic(i, p):
        change, *terms = toolbox.correction_design(y[:, i], x[:, [i]], "c", p, 0)
        X = np.hstack(terms)[3 - p :]
        return len(X) * np.log(np.sum(ols(change[3 - p :], X)[1] ** 2)) + 2 * X.shape[1]

    chosen = [np.argmin([aic(i, p) for p in range(4)]) for i in range(8)]
    for scale in (1, 1000):
        result = pr.error_correction(scale * y, x, lags="aic", max_lags=3, draws=0)
        assert result.units["lags"].tolist() == chosen
    assert len(set(chosen)) > 1
    pooled = toolbox.error_correction(y, [x], "c", int(np.mean(chosen)), 0, 2)[2:]
    assert raw(result)[2:] == pytest.approx(pooled)


def test_the_choice_of_xtwest_depends_on_the_scale_and_says_so():
    y, x = regression_panel(4, 60, 8)
    small, large = (pr.error_correction(k * y, x, lags=(0, 2), draws=0) for k in (1e-3, 1e3))
    assert small.units["lags"].mean() < large.units["lags"].mean()
    assert "depends on the units of y" in str(large.warnings)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("regressors", range(1, 7))
def test_the_moments_are_those_of_random_walks(trend, regressors):
    y, *x = walks(regressors, regressors + 1, 60, 500, 20)
    model = numerics.Model(trend, range(1), range(1), 0)
    values, _ = numerics.error_correction_statistics(y, x, model, spans(y[0]))
    moments = limit_moments("error_correction", trend, regressors)
    for key, z in numerics.standardise(values, 20, moments).items():
        assert abs(z.mean()) < 0.6, key
        assert 0.65 < z.std() < 1.35, key


@pytest.mark.parametrize("wild", [False, True])
def test_draws_keep_the_short_run_and_the_correlation_but_not_the_relation(wild):
    rng = np.random.default_rng(0)
    dx, errors = rng.standard_normal((2, 2000, 2)) + rng.standard_normal((2, 2000, 1))
    dy = np.zeros((2000, 2))
    for t in range(1, 1999):
        dy[t] = 0.4 * dy[t - 1] + 0.5 * dx[t + 1] + dx[t] - 0.7 * dx[t - 1] + errors[t]
    panels, orders = (dy.cumsum(axis=0), [dx.cumsum(axis=0)]), np.array([[1, 2], [1, 3]])
    y, x = next(numerics.null_panels(rng, *panels, *orders, 1, wild))
    fits = []
    for i in range(2):
        change, *terms = toolbox.correction_design(y[0, :, i], x[0][:, [i]], "n", 1, 1)
        fits.append(ols(change[:-1], terms[0][:-1], terms[1]))
    assert fits[0][0] == pytest.approx([0, 0, 0.4, 0.5, 1, -0.7], abs=0.1)
    assert np.corrcoef(fits[0][1], fits[1][1])[0, 1] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("features", "bootstrap", "failing"),
    [
        ("common factors", "corrected", {"draws": 0}),
        ("variance falls", "paper", {"wild": False}),
        ("variance falls", "corrected", {"wild": False}),
    ],
)
def test_the_wild_bootstrap_holds_its_size_where_the_alternatives_fail(
    features, bootstrap, failing
):
    def share(root, **options):
        options["bootstrap"] = bootstrap
        design = ordinary.design(features)._replace(T=50, N=10)
        y, (x,) = ordinary.regression(np.random.default_rng(0), 120, design, root)
        tests = (pr.error_correction(y[k], x[k], seed=k, **options) for k in range(120))
        return np.mean([[value.rejects() for value in test.values()] for test in tests], axis=0)

    assert share(1, lags=1, draws=19).max() < 0.13
    assert share(1, **{"lags": 1, "draws": 19} | failing).max() > 0.2
    assert share(0.6, lags=1, draws=19).min() > 0.6


def test_the_shortest_sample_and_narrow_integers_are_accepted():
    result = pr.error_correction(*walks(1, 2, 10, 30), draws=np.int8(127))
    assert (result.settings["lags"], len(result["Gt"].distribution)) == (0, 127)


def test_what_is_refused():
    y, (x,) = regression_panel(1, 40, 4)
    with pytest.raises(pr.PanelError, match="most lags must be a whole number, at least 2"):
        pr.error_correction(y, x, lags=(2, 1))
    y[:5, 0] = np.nan
    with pytest.raises(pr.PanelError, match="Use wild=True"):
        pr.error_correction(y, x, wild=False, sample="available")
