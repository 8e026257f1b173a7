import numpy as np
import pytest
from arch.covariance.kernel import Bartlett
from numpy.testing import assert_allclose

from oracles import basics
from oracles.samples import autoregression
from panelroots._numerics import long_run_variance as kernels


def series(T, N=4):
    return autoregression(
        np.random.default_rng(T).standard_normal((T, N)), np.linspace(-0.6, 0.9, N)
    )


@pytest.mark.parametrize("name", ["bartlett", "parzen", "quadratic_spectral"])
@pytest.mark.parametrize(("T", "bandwidth"), [(10, 1), (10, 14), (30, 9), (312, 2), (312, 16)])
def test_kernels_equal_the_sum_over_all_lags(name, T, bandwidth):
    x = series(T)
    expected = [getattr(basics, name)(column, bandwidth) for column in x.T]
    assert_allclose(getattr(kernels, f"{name}_variance")(x, bandwidth), expected, rtol=1e-9)


def test_each_series_may_have_its_own_bandwidth():
    x, bandwidths = series(40), np.array([0, 7, 2, 39])
    expected = [basics.bartlett(*pair) for pair in zip(x.T, bandwidths, strict=True)]
    assert_allclose(kernels.bartlett_variance(x, bandwidths), expected)


@pytest.mark.parametrize("T", [25, 60, 100, 101, 400])
def test_automatic_bandwidth_is_archs(T):
    x = series(T, 12)
    expected = [Bartlett(column, center=False, force_int=True).bandwidth for column in x.T]
    assert kernels.newey_west_bandwidth(x).tolist() == expected
