"""The limits for one series, and for breaks that differ by unit, against direct computations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from panelroots.replication import herwartz_siedenburg as paper


def by_moments(delta, before, after, T=4000):
    """From the covariance matrices of the levels and the shocks, period by period."""
    shocks = np.array([before if t < delta * T else after for t in range(T)])
    levels = shocks.cumsum(axis=0) - shocks
    score = np.einsum("tij,tji->", levels, shocks)
    corrected = np.einsum("tij,ji->", levels, shocks.mean(axis=0))
    return score / corrected, np.einsum("tii->", levels) / T / np.sqrt(len(before) * score)


@pytest.mark.parametrize(("delta", "ratio"), [(0.2, 1 / 9), (0.8, 9)])
@pytest.mark.parametrize("spatial", [0, 0.8])
def test_traces_give_the_moments_and_eigenvalues_do_for_independent_units(delta, ratio, spatial):
    omegas = paper.half_break(6, ratio, spatial)
    for trace in (True, False):
        limits = paper.limits_by_unit(delta, *omegas, trace=trace)
        pair = limits["nu_Rob"], limits["mu_l"]
        agree = np.allclose(pair, by_moments(delta, *omegas), rtol=2e-3)
        assert agree == (trace or not spatial)


def test_the_published_variance_by_hand():
    # Mean products 2.5, 4.5 and 8.5, with coefficients 1/8, 1/4, 1/8 over 3/16, 5/8, 1/16.
    limits = paper.limits_by_unit(0.5, np.diag([1.0, 2]), np.diag([1.0, 4]))
    assert_allclose(limits["nu_Rob_printed"], 2.5 / 3.8125)


def test_the_experiment_breaks_every_second_unit_and_keeps_the_correlations(monkeypatch):
    panels = []
    monkeypatch.setattr(paper, "pooled_statistics", lambda y, _: panels.append(y) or {})
    paper.limit_experiment(np.random.default_rng(0), 40_000, 4, 4, 0.5, 9, 1, 2, 0.8)
    changes = np.diff(np.concatenate(panels), axis=1)
    for t, omega in zip((1, 2), paper.half_break(4, 9, 0.8), strict=True):
        assert_allclose(np.cov(changes[:, t].T), omega, rtol=0.05)


@pytest.mark.parametrize(("delta", "ratio"), [(0.2, 9), (0.8, 9), (0.5, 1)])
def test_each_limit_for_one_series_is_the_t_ratio_of_its_own_path(delta, ratio):
    def path(s):
        return np.sin(5 * s) + s

    s = np.arange(1, 100_001) / 100_000
    gathered = np.where(s <= delta, 1, ratio).cumsum() / len(s)
    profile = gathered / gathered[-1]
    walks = {"published": path(s) * np.sqrt(profile / s), "clock": path(profile)}
    for name, limit in paper.dickey_fuller_limits(path(s), delta, ratio).items():
        y = walks[name]
        assert_allclose(limit, (y[-1] ** 2 - 1) / 2 / np.sqrt((y**2).mean()), rtol=1e-3)


def test_the_simulated_t_ratio_is_that_of_least_squares():
    draws = paper.dickey_fuller_experiment(np.random.default_rng(0), 1, 50, 0.8, 9)
    changes = np.random.default_rng(0).standard_normal(51)[1:] * np.repeat([1, 3], [40, 10])
    levels = changes.cumsum() - changes
    slope, ssr, *_ = np.linalg.lstsq(levels[:, None], changes)
    assert_allclose(draws["simulated"], slope / np.sqrt(ssr / 50 / (levels @ levels)))
