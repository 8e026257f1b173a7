import numpy as np
import pytest
from arch.covariance.kernel import Bartlett
from numpy.testing import assert_allclose

from oracles import basics
from oracles.samples import autoregression
from panelroots._numerics import long_run_variance as kernels
from panelroots._numerics.stationarity import kpss_by_bandwidth, unit_kpss


def series(T, N=4):
    return autoregression(
        np.random.default_rng(T).standard_normal((T, N)), np.linspace(-0.6, 0.9, N)
    )


SIZES = [(10, 1), (10, 14), (11, 4), (30, 9), (31, 9), (312, 2), (312, 16)]


@pytest.mark.parametrize(("T", "bandwidth"), [*SIZES, (10, 0), (10, 8), (10, 9), (10, 10)])
def test_moving_sums_equal_bartletts_sum_over_lags(T, bandwidth):
    x = series(T)
    expected = [basics.bartlett(column, bandwidth) for column in x.T]
    assert_allclose(kernels.bartlett_variance(x, bandwidth), expected, rtol=1e-9)


@pytest.mark.parametrize(("window", "name"), [("parzen", "parzen"), ("qs", "quadratic_spectral")])
@pytest.mark.parametrize(("T", "bandwidth"), SIZES)
def test_the_kpss_windows_equal_the_sum_over_all_lags(window, name, T, bandwidth):
    x = series(T)
    variances = np.array([getattr(basics, name)(column, bandwidth) for column in x.T])
    expected = (x.cumsum(axis=0) ** 2).sum(axis=0) / (T**2 * variances)
    assert_allclose(unit_kpss(x, np.empty((T, 0)), bandwidth, window), expected, rtol=1e-9)


@pytest.mark.parametrize("window", ["parzen", "qs"])
def test_several_bandwidths_at_once_give_what_each_gives(window):
    x, basis, widths = series(75), np.full((75, 1), 75**-0.5), (12, 2, 7.5)
    expected = [unit_kpss(x, basis, width, window) for width in widths]
    assert_allclose(kpss_by_bandwidth(x, basis, widths, window), expected, rtol=1e-12)


def test_each_series_may_have_its_own_bandwidth():
    x, bandwidths = series(40), np.array([0, 7, 2, 39])
    expected = [basics.bartlett(*pair) for pair in zip(x.T, bandwidths, strict=True)]
    assert_allclose(kernels.bartlett_variance(x, bandwidths), expected)


@pytest.mark.parametrize("T", [25, 60, 100, 101, 400])
def test_automatic_bandwidth_is_archs(T):
    x = series(T, 12)
    expected = [Bartlett(column, center=False, force_int=True).bandwidth for column in x.T]
    assert kernels.newey_west_bandwidth(x).tolist() == expected
