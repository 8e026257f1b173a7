import numpy as np
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

from oracles.samples import autoregression, walks
from panelroots._numerics.sieve_bootstrap import BURN_IN, fit_sieve, sieve_draws, stabilised

SERIES = list(np.diff(walks(1, 2, 61, 3, serial=0.4), axis=1))
LAGS = np.array([2, 1, 3])


def test_each_unit_gets_its_own_var():
    sieve = fit_sieve(SERIES, LAGS)
    for i, lags in enumerate(LAGS):
        fit = VAR(np.column_stack([s[3 - lags :, i] for s in SERIES])).fit(lags)
        assert_allclose(sieve.coefficients[:lags, ..., i], fit.coefs)
        assert not sieve.coefficients[lags:, ..., i].any()
        assert_allclose(sieve.residuals[..., i].T, fit.resid, atol=1e-10)


def test_draws_run_the_var_on_whole_cross_sections():
    sieve, T = fit_sieve(SERIES, LAGS), 12
    (ours,) = sieve_draws(np.random.default_rng(2), sieve, T, 4)
    for b, rows in enumerate(np.random.default_rng(2).integers(57, size=(4, T + BURN_IN))):
        for i in range(3):
            path = [np.zeros(2)] * 3
            for row in rows:
                past = sum(sieve.coefficients[j, ..., i] @ path[-1 - j] for j in range(3))
                path.append(past + sieve.residuals[:, row, i])
            assert_allclose(ours[:, b, :, i].T, path[-T:])


def test_an_explosive_fit_is_pulled_inside_the_unit_circle():
    explosive = autoregression(np.random.default_rng(3).standard_normal((60, 1)), 1.1)
    assert_allclose(fit_sieve([explosive], np.array([1])).coefficients.item(), 0.99)


def test_only_the_autoregressions_that_would_not_settle_are_shrunk():
    def largest_roots(coefficients):
        return np.array([np.abs(np.roots([1, *-own])).max() for own in coefficients[:, 0, 0].T])

    fitted = np.random.default_rng(0).uniform(-1, 1, (3, 1, 1, 500))
    expected = np.minimum(largest_roots(fitted), 0.99)
    assert 0.2 < (expected < 0.99).mean() < 0.8
    np.testing.assert_allclose(largest_roots(stabilised(fitted)), expected)
