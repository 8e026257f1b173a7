"""A table that replicates is evidence for a user's call only if a batch gives the same numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oracles.samples import factor_panel, walks
from panelroots._kernels.layout import empty_panel
from panelroots._numerics import classical, pedroni, pooled, slopes, stationarity, symptoms
from panelroots._numerics.arrays import batch_sizes
from panelroots._numerics.dickey_fuller import LagRule, dickey_fuller
from panelroots._numerics.durbin_hausman import differenced_residuals, durbin_hausman_statistics
from panelroots._numerics.factors import FactorRule, principal_components
from panelroots._numerics.regression import trend_basis
from panelroots._numerics.sieve_bootstrap import forward_and_reverse
from panelroots.replication import ordinary

BIC, FACTORS = LagRule(3, "bic"), FactorRule(3)


def harris(y, x):
    basis, tuning = trend_basis(y.shape[-2], "ct"), stationarity.Tuning(6, 4)
    parts = stationarity.components(y, basis, FACTORS)
    return {
        "S": stationarity.s_statistic(y, basis, tuning),
        "S_F": stationarity.s_factor_statistic(parts, tuning),
        **{w: stationarity.pooled_kpss(parts, 4, w, (0.2, 0.1)) for w in ("qs", "parzen")},
    }


def pedronis(y, x):
    sums = pedroni.unit_sums(y, x, "ct", "auto")
    fit = dickey_fuller(sums.residuals, "n", BIC)
    return pedroni.semiparametric_statistics(sums) | pedroni.parametric_statistics(sums, fit)


def familiar(y, x):
    fit = dickey_fuller(y, "c", BIC)
    return {
        "LLC": classical.levin_lin_chu_statistic(
            fit, classical.levin_lin_chu_variance(y, "c"), (-0.5, 0.8)
        ),
        "Hadri": classical.unit_hadri(y, "c", 2),
        "CADF": classical.cross_section_adf(y, "c", 1),
        "CD": classical.mean_correlations(y, "c", 1),
    }


def slope_tests(method):
    estimator = slopes.Estimator(method, "auto", 1, 1)

    def statistics(y, x):
        fit = slopes.unit_slopes(y, x, estimator)
        return slopes.slope_statistics(fit, np.ones(2)) | {"poolability": slopes.poolability(fit)}

    return statistics


STATISTICS = {
    "pooled": lambda y, x: pooled.pooled_statistics(y, "ct", 2),
    "forward and reverse": lambda y, x: forward_and_reverse(y, "c", BIC)[0],
    "durbin_hausman": lambda y, x: (
        durbin_hausman_statistics(differenced_residuals(y, x), FACTORS, "auto").statistics
    ),
    "harris": harris,
    "pedroni": pedronis,
    "familiar": familiar,
    **{method: slope_tests(method) for method in ("ols", "dols", "fmols")},
}


def batch(T, N):
    """Eight panels with 0 to 3 factors."""
    y = np.stack([factor_panel(b, T, N, factors=b % 4) for b in range(8)])
    return y, [walks(k, 8, T, N) for k in range(2)]


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize(("T", "N", "time_first"), [(40, 17, False), (24, 30, True)])
def test_a_batch_equals_its_panels(name, T, N, time_first):
    y, x = batch(T, N)
    stored = empty_panel(y.shape) if time_first else np.empty(y.shape)
    stored[...] = y
    together = STATISTICS[name](stored, x)
    assert np.array_equal(stored, y)
    for b in range(len(y)):
        for key, value in STATISTICS[name](y[b], [r[b] for r in x]).items():
            assert_allclose(together[key][b], value, rtol=1e-6, equal_nan=False, err_msg=key)


def test_each_panel_of_a_batch_has_its_own_factor_count():
    changes = np.diff(batch(80, 40)[0], axis=1)
    assert principal_components(changes, FactorRule(5)).count.tolist() == [0, 1, 2, 3] * 2


@pytest.mark.parametrize(("count", "observations"), [(1, 1), (999, 2000), (5, 10**7)])
def test_batches_hold_every_panel(count, observations):
    sizes = list(batch_sizes(count, observations))
    assert sum(sizes) == count
    assert min(sizes) >= 1


@pytest.mark.parametrize("symptom", [symptoms.drifts, symptoms.reversal, symptoms.faint_noise])
def test_each_panel_of_a_batch_has_its_own_symptoms(symptom):
    designs = [{}, {"drift": 0.15}, {"drift": 0.2, "factors": 1}, {"noise": 1, "drift": 0.7}]
    designs += [{"noise": 9, "drift": 0.4}, {"noise": 1, "unequal_spans": True}]
    rng = np.random.default_rng(0)
    y = np.concatenate([ordinary.series(rng, 5, ordinary.Design(**d)) for d in designs])
    alone = np.array([symptom(panel) for panel in y])
    assert 0 < np.count_nonzero(alone) < alone.size
    assert_allclose(symptom(y), alone)
