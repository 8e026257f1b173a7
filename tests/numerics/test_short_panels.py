"""Kernels check no bounds, and the papers' functions pass them arrays of any length."""

import numpy as np
import pytest

from panelroots._numerics.regression import trend_basis
from panelroots._numerics.stationarity import Tuning, terms
from panelroots.replication import diiorio_fachin


def panels(T, seed=0):
    return np.random.default_rng(seed).standard_normal((3, T, 9))


@pytest.mark.parametrize("lag", [4, 5, 9])
def test_a_lag_beyond_the_sample_leaves_no_products_and_the_same_correction(lag):
    y, basis = panels(4), trend_basis(4, "c")
    found = terms(y, basis, Tuning(lag, 2))
    assert found.products.shape == (3, 0)
    np.testing.assert_allclose(found.correction, terms(y, basis, Tuning(1, 2)).correction)


@pytest.mark.parametrize(
    ("T", "lags", "message"),
    [(1, 0, "at least two periods"), (2, 3, "too few for 3 lags"), (3, 3, "too few for 3 lags")],
)
def test_the_bootstrap_refuses_a_panel_that_its_lags_use_up(T, lags, message):
    rng = np.random.default_rng(0)
    with np.errstate(all="ignore"), pytest.raises(ValueError, match=message):
        diiorio_fachin.pvalues(rng, panels(T), panels(T, 1), 19, 3.0, lags=lags)
