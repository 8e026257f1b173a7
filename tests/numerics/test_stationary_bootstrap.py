import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chisquare

from oracles import basics
from oracles.cointegration import stationary_rows
from oracles.samples import walks
from panelroots._numerics import stationary_bootstrap as bootstrap
from panelroots._numerics.dickey_fuller import LagRule


@pytest.mark.parametrize("length", [1, 4.5, 30])
def test_rows_equal_the_plain_scheme(length):
    ours = bootstrap.stationary_indices(np.random.default_rng(1), 30, 50, length)
    uniforms = np.random.default_rng(1).random((50, 30))
    assert ours.T.tolist() == [stationary_rows(u, length) for u in uniforms]


def test_blocks_are_geometric_and_start_anywhere():
    T, length = 20, 4
    rows = bootstrap.stationary_indices(np.random.default_rng(2), T, 4000, length).astype(int)
    jumps = np.bincount(((rows[1:] - rows[:-1] - 1) % T).ravel())
    shares = np.full(T, 1 / (length * T))
    shares[0] += 1 - 1 / length
    assert chisquare(jumps, shares * jumps.sum()).pvalue > 0.001
    assert chisquare(np.bincount(rows[-1])).pvalue > 0.001


def test_work_split_over_draws_and_units_lands_in_the_right_place(monkeypatch):
    monkeypatch.setattr(bootstrap, "_OBSERVATIONS_IN_CACHE", 100)
    T, rng = 15, np.random.default_rng(3)
    x, shocks = walks(3, T, 2), rng.standard_normal((T - 1, 2))
    rows = bootstrap.stationary_indices(rng, T - 1, 150, 4)
    bases = bootstrap.regression_bases([x], "c")
    ours = bootstrap.bootstrap_statistics(shocks, bases, rows, LagRule(1))[0]
    for b, i in np.ndindex(ours.shape):
        errors = np.append(0, shocks[rows[:, b], i].cumsum())
        assert_allclose(ours[b, i], basics.adf(basics.ols(errors, np.ones(T), x[:, i])[1], "n", 1))


@pytest.mark.parametrize("N", [1, 4, 5])
def test_summaries(N):
    values = np.random.default_rng(4).standard_normal((6, N))
    for name, summary in bootstrap.summarise(values, ("mean", "median", "min", "max")).items():
        assert_allclose(summary, getattr(np, name)(values, axis=-1))
