import numpy as np
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal

from panelroots._numerics import moving_average


def test_the_likelihoods_are_those_of_the_whole_covariance_matrix():
    changes = np.random.default_rng(0).normal(size=(1, 3, 12))
    starts, stops = np.array([[0, 2, 1]]), np.array([[12, 9, 8]])
    found = moving_average._likelihoods(changes, starts, stops)[0]
    for own, series, start, stop in zip(found, changes[0], starts[0], stops[0], strict=True):
        x, exact = series[start:stop], []
        for theta in moving_average._THETAS:
            shape = toeplitz(np.pad([1 + theta**2, theta], (0, len(x) - 2)))
            variance = x @ np.linalg.solve(shape, x) / len(x)
            exact.append(multivariate_normal(cov=variance * shape).pdf(x))
        assert_allclose(own, exact / np.max(exact))
