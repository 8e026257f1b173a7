"""The papers' processes have the stated moments, and their tables use the public statistics."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import panelroots as pr
from panelroots.replication import (
    contest,
    diiorio_fachin,
    harris_leybourne_mccabe,
    herwartz_siedenburg,
    westerlund,
    westerlund_studies,
)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(("delta", "ratio"), [(0.2, 1 / 9), (0.8, 9), (0.5, 1)])
def test_the_limits_are_the_integrals_of_the_variance_path(delta, ratio):
    variance = np.where(np.linspace(0, 1, 100_000) < delta, 1, ratio)
    gathered = variance.cumsum() / len(variance)
    limits, score = herwartz_siedenburg.limits(delta, ratio), (variance * gathered).mean()
    assert_allclose(limits["nu_OLS"], score / (variance.mean() * gathered.mean()), rtol=1e-3)
    assert_allclose(limits["mu_l"], gathered.mean() / np.sqrt(score), rtol=1e-3)
    assert_allclose(limits["nu_Rob"], limits["nu_OLS"])


def test_spatial_shocks_break_at_the_stated_date(rng):
    y = herwartz_siedenburg.generate(rng, 20_000, 4, 10, 1, "late_positive", "sar")
    ring = np.array([[0, 1, 0, 1], [1, 0, 1, 0]] * 2) / 2
    covariance = np.linalg.inv((np.eye(4) - 0.8 * ring) @ (np.eye(4) - 0.8 * ring))
    assert_allclose(np.cov((y[:, 8] - y[:, 7]).T), covariance, rtol=0.05)
    assert_allclose(np.cov((y[:, 9] - y[:, 8]).T), 9 * covariance, rtol=0.05)


@pytest.mark.parametrize(("case", "variance"), [(1, 1), (2, 3), (3, 5)])
def test_westerlunds_cases_differ_in_their_loadings(rng, case, variance):
    y, x = westerlund.generate(rng, 2000, 10, 20, case=case)
    assert_allclose(np.diff(y - x, axis=1).var(), variance, rtol=0.05)


def test_the_exact_moments_agree_with_the_karhunen_loeve_expansion(rng):
    weights = 1 / ((np.arange(200) + 0.5) * np.pi) ** 2
    integral = rng.standard_normal((40_000, 200)) ** 2 @ weights + (0.5 - weights.sum())
    simulated = [(1 / integral).mean(), (1 / integral).var(), integral.mean(), integral.var()]
    assert_allclose(list(westerlund_studies.exact_moments().values()), simulated, rtol=0.05)


def test_only_the_chosen_units_are_cointegrated(rng):
    y, x = diiorio_fachin.generate(rng, 4000, 3, 50, roots=(0, 0), cointegrated=1)
    assert_allclose((y - x)[:, -1].var(axis=0), [1, 50, 50], rtol=0.1)


def test_the_tables_statistics_are_the_public_functions(rng):
    ys, xs = westerlund.generate(rng, 20, 10, 60, phi=0.9, case=3)
    y, x = ys[3], xs[3]
    batched = westerlund.durbin_hausman_draws(ys, xs) | harris_leybourne_mccabe.statistics(ys)
    batched |= {test: values for test, (values, _) in contest.familiar_tests(ys, 1).items()}
    public = {
        **pr.durbin_hausman(y, x),
        **pr.panel_stationarity(y, criterion="levels"),
        **pr.maddala_wu(y, lags=1),
    }
    for test, value in public.items():
        assert_allclose(batched[test][3], value.statistic, rtol=1e-7)
    assert_allclose(
        -batched["LLC"][3], pr.levin_lin_chu(y, lags=1, long_run="null")["LLC"].statistic
    )


def test_the_tables_bootstrap_is_the_public_one(rng):
    y, x = diiorio_fachin.generate(rng, 1, 5, 40, roots=(0.9, 1))
    shares = diiorio_fachin.pvalues(np.random.default_rng(5), y, x, 200, 4)
    options = {"lags": 0, "centre": False, "draws": 200, "bootstrap": "paper", "seed": 5}
    result = pr.bootstrap_cointegration(y[0], x[0], **options)
    for summary, value in result.items():
        assert shares["t_ratio", summary][0] == (value.distribution < value.statistic).mean()


def test_panels_abreast_get_the_pvalues_that_each_gets_from_the_same_draws():
    panels = [diiorio_fachin.generate(np.random.default_rng(k), 6, 3, 30) for k in (1, 2)]
    y, x = (np.concatenate(parts, axis=-1) for parts in zip(*panels, strict=True))
    together = diiorio_fachin.pvalues(np.random.default_rng(0), y, x, 39, 4, abreast=2)
    for k, panel in enumerate(panels):
        for key, alone in diiorio_fachin.pvalues(np.random.default_rng(0), *panel, 39, 4).items():
            assert together[key][:, k].tolist() == alone.tolist()


def test_a_root_may_come_as_an_array_of_one_number():
    plain, wrapped = (
        herwartz_siedenburg.generate(np.random.default_rng(0), 2, 3, 10, rho)
        for rho in (0.9, np.array([0.9]))
    )
    assert (plain == wrapped).all()
