import numpy as np
import pytest
from numpy.testing import assert_allclose

from panelroots._numerics.regression import TREND_TERMS, back_substituted
from panelroots._numerics.shifted_terms import Term, orthogonal_terms

REGRESSORS = [Term(1, 1, changes=True), Term(1, 3, changes=True), Term(0, 1)]
TARGETS = [Term(1, 0), Term(0, 2, changes=True)]


@pytest.mark.parametrize("trend", TREND_TERMS)
def test_each_series_gets_its_own_least_squares_fit(trend):
    y, x = np.random.default_rng(0).normal(size=(2, 3, 30, 7)).cumsum(axis=2)
    left, _, slopes = orthogonal_terms([y, x], REGRESSORS, TARGETS, 27, trend)
    for r, i in np.ndindex(3, 7):
        dy, dx = np.diff([y[r, :, i], x[r, :, i]])
        terms = np.vander(np.arange(27), TREND_TERMS[trend])
        design = np.column_stack([dx[:27], dx[2:], y[r, 1:28, i], terms])
        targets = np.column_stack([x[r, :27, i], dy[1:28]])
        fitted = np.linalg.lstsq(design, targets)[0]
        assert_allclose(back_substituted(slopes)[:, r, i], fitted[:3, 1])
        assert_allclose(np.array(left)[:, r, :, i].T, targets - design @ fitted, atol=1e-10)


def test_collinear_terms_mark_only_their_own_series():
    y, x = np.random.default_rng(0).normal(size=(2, 30, 3)).cumsum(axis=1)
    x[:, 1] = np.arange(30) ** 2
    left, _, _ = orthogonal_terms([y, x], REGRESSORS, TARGETS, 27, "c")
    assert np.isnan(left).all(axis=(0, 1)).tolist() == [False, True, False]
    assert np.isfinite(left[1][:, [0, 2]]).all()
