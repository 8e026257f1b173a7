"""Rejection rates at the 5% level under the null.

With 19 draws a 5% Monte Carlo test is exact for a pivotal statistic, so few draws lose nothing.
A test with two tails needs 39.
A rate fails when a binomial test rejects 5% at the 0.1% level.
"""

from functools import partial

import numpy as np
import pytest
from scipy.stats import binomtest

import panelroots as pr
from oracles.samples import autoregression
from panelroots._numerics import pedroni
from panelroots._numerics.arrays import normals
from panelroots._numerics.dickey_fuller import LagRule, dickey_fuller
from panelroots._numerics.recursions import cumulate
from panelroots._panels.shipped import pedroni_moments


def rejections(experiment, replications=400):
    rng = np.random.default_rng(0)
    results = [experiment(rng) for _ in range(replications)]
    return {key: np.array([result[key].rejects() for result in results]) for key in results[0]}


def wrong_sizes(rejected):
    return {
        key: float(values.mean())
        for key, values in rejected.items()
        if binomtest(int(values.sum()), len(values), 0.05).pvalue < 0.001
    }


def walks(rng, T, N):
    return rng.standard_normal((T, N)).cumsum(axis=0)


def correlated(rng, T, N):
    return rng.standard_normal((T, N)) + rng.standard_normal((T, 1))


def draws(rng, count=19):
    return {"draws": count, "seed": int(rng.integers(2**32))}


FAMILIAR = {
    "LLC": lambda rng, trend: pr.levin_lin_chu(walks(rng, 100, 10), trend=trend, draws=0, lags=0),
    "IPS": lambda rng, trend: pr.im_pesaran_shin(walks(rng, 100, 10), trend=trend, draws=0, lags=1),
    "MW": lambda rng, trend: pr.maddala_wu(walks(rng, 100, 10), trend=trend, draws=0, lags=1),
    "Choi": lambda rng, trend: pr.choi(walks(rng, 100, 30), trend=trend, draws=0, lags=1),
    "Breitung": lambda rng, trend: pr.breitung(walks(rng, 100, 20), trend=trend, draws=0, lags=1),
    "Breitung and Das": lambda rng, trend: pr.breitung(
        (walks(rng, 100, 21) @ (np.eye(21, 20) + np.eye(21, 20, -1))),
        trend=trend,
        draws=0,
        robust=True,
    ),
    "HT": lambda rng, trend: pr.harris_tzavalis(walks(rng, 10, 100), trend=trend, draws=0),
    "PANIC, one factor": lambda rng, trend: pr.panic(
        correlated(rng, 100, 20).cumsum(axis=0), trend=trend, draws=0
    ),
    "PANIC, three factors": lambda rng, trend: pr.panic(
        walks(rng, 100, 3) @ rng.normal(1, 1, (3, 30)) + walks(rng, 100, 30), trend=trend, draws=0
    ),
    "VR": lambda rng, trend: pr.variance_ratio(
        walks(rng, 100, 20), walks(rng, 100, 20), trend=trend, draws=0
    ),
    "error correction": lambda rng, trend: pr.error_correction(
        *(correlated(rng, 40, 8).cumsum(axis=0) for _ in range(2)), trend=trend, **draws(rng)
    ),
    "Delta": lambda rng, trend: pr.slope_homogeneity(
        *rng.standard_normal((2, 100, 30)), trend=trend, draws=0
    ),
    "Hadri": lambda rng, trend: pr.hadri(
        rng.standard_normal((100, 20)), trend=trend, lags=0, draws=0
    ),
    "CD": lambda rng, trend: pr.cross_dependence(walks(rng, 100, 10), trend=trend, lags=1),
    "CIPS": lambda rng, trend: pr.cips(
        correlated(rng, 50, 10).cumsum(axis=0), trend=trend, lags=1, **draws(rng)
    ),
}


@pytest.mark.parametrize("name", FAMILIAR)
@pytest.mark.parametrize("trend", ["c", "ct"])
def test_familiar_tests(name, trend):
    assert not wrong_sizes(rejections(lambda rng: FAMILIAR[name](rng, trend)))


def test_herwartz_maxand_walle_with_drift_and_a_falling_variance():
    def experiment(rng):
        shocks = np.where(np.arange(100) < 20, 3, 1)[:, None] * rng.standard_normal((100, 20))
        return pr.herwartz_maxand_walle((shocks + 1).cumsum(axis=0), lags=0)

    assert not wrong_sizes(rejections(experiment))


def test_kao_is_somewhat_oversized_as_in_stata():
    stata = {"shocks": "residuals", "bandwidth": "auto", "draws": 0}
    rejected = rejections(lambda rng: pr.kao(walks(rng, 100, 30), walks(rng, 100, 30), **stata))
    assert all(0.03 < values.mean() < 0.14 for values in rejected.values())


def test_common_correlated_effects_with_a_trending_factor():
    def experiment(rng):
        factor = walks(rng, 50, 1)
        x = factor * rng.normal(1, 0.5, 30) + walks(rng, 50, 30)
        y = x * rng.normal(1, 0.2, 30) + factor * rng.normal(1, 0.5, 30)
        errors = autoregression(rng.standard_normal((50, 30)), 0.5)
        result = pr.cointegrating_slopes(y + errors, x, method="cce", slope=1, draws=0)
        return {key: result[key] for key in ("within", "between")}

    assert not wrong_sizes(rejections(experiment))


FOOLED = {
    "LLC": lambda rng: partial(
        pr.levin_lin_chu, walks(rng, 50, 20), trend="ct", lags=0, long_run="plm"
    ),
    "HT": lambda rng: partial(pr.harris_tzavalis, walks(rng, 10, 100), periods="sample"),
    "ADF": lambda rng: partial(
        pr.kao, *(autoregression(rng.standard_normal((2, 50, 20)), 0.5).cumsum(axis=1))
    ),
    "Delta": lambda rng: partial(
        pr.slope_homogeneity, *autoregression(rng.standard_normal((2, 40, 20)), 0.5)
    ),
}


@pytest.mark.parametrize("key", FOOLED)
def test_the_textbook_pvalue_over_rejects_where_the_simulated_one_does_not(key):
    rng = np.random.default_rng(0)
    values = [FOOLED[key](rng)(**draws(rng))[key] for _ in range(100)]
    assert np.mean([value.asymptotic_pvalue <= 0.05 for value in values]) > 0.15
    assert not wrong_sizes({key: np.array([value.rejects() for value in values])})


def test_bootstrap_unit_root_with_correlated_units_and_changes():
    def experiment(rng):
        y = autoregression(correlated(rng, 50, 10), 0.3).cumsum(axis=0)
        return pr.bootstrap_unit_root(y, **draws(rng))

    assert not wrong_sizes(rejections(experiment))


@pytest.mark.parametrize(("N", "factors"), [(10, 0), (20, 2)])
def test_durbin_hausman_with_draws(N, factors):
    def experiment(rng):
        x = walks(rng, 50, N)
        common = rng.standard_normal((50, factors)) @ rng.normal(1, 1, (factors, N))
        return pr.durbin_hausman(x + common + walks(rng, 50, N), x, **draws(rng))

    assert not wrong_sizes(rejections(experiment))


@pytest.mark.parametrize("method", ["dols", "fmols"])
def test_cointegrating_slopes_with_draws(method):
    def experiment(rng):
        changes = correlated(rng, 100, 5)
        x, errors = changes.cumsum(axis=0), correlated(rng, 100, 5) + 0.5 * changes
        y = x + autoregression(errors, 0.4)
        return pr.cointegrating_slopes(y, x, method=method, slope=1, **draws(rng, 39))

    assert not wrong_sizes(rejections(experiment))


@pytest.mark.parametrize("breaks", [None, 100])
def test_bootstrap_cointegration(breaks):
    def experiment(rng):
        x, errors = (correlated(rng, 200, 5).cumsum(axis=0) for _ in range(2))
        return pr.bootstrap_cointegration(x + errors, x, lags=1, breaks=breaks, **draws(rng))

    assert not wrong_sizes(rejections(experiment))


@pytest.fixture(scope="module")
def long_walks():
    rng = np.random.default_rng(0)
    return [cumulate(normals(rng, 120, 1000, 10)) for _ in range(8)]


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("regressors", range(1, 8))
def test_pedroni_at_the_length_of_his_own_simulations(long_walks, trend, regressors):
    """T = 1,000 with nothing to correct for. Shorter samples and kernels reject more often."""
    y, *x = long_walks
    batches = []
    for part in (slice(first, first + 4) for first in range(0, len(y), 4)):
        sums = pedroni.unit_sums(y[part], [r[part] for r in x[:regressors]], trend, 0)
        fit = dickey_fuller(sums.residuals, "n", LagRule(0))
        raw = pedroni.semiparametric_statistics(sums) | pedroni.parametric_statistics(sums, fit)
        batches.append(pedroni.standardise(raw, 10, pedroni_moments(trend, regressors)))
    z = {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}
    z["Zv_panel"] *= -1
    assert not wrong_sizes({key: values < -1.645 for key, values in z.items()})
    # So few rates cannot show a test that never rejects; its location and spread can.
    for key, values in z.items():
        assert abs(values.mean()) < 0.5, key
        assert 0.7 < values.std() < 1.4, key
