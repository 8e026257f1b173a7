import numpy as np
import pytest
from numpy.testing import assert_allclose

import panelroots as pr
from panelroots._numerics.kao import within_residuals


def variables(T):
    return np.random.default_rng(T).standard_normal((3, T, 100)).cumsum(axis=1)


@pytest.mark.parametrize("T", [50, 300])
def test_short_and_long_stacks_give_numpys_pooled_regression(T):
    y, *x = given = variables(T)
    target, *columns = ((v[1:] - v[1:].mean(axis=0)).ravel() for v in given)
    expected = np.linalg.lstsq(np.transpose(columns), target)[0]
    slopes, residuals = within_residuals(y, x)
    assert_allclose(np.ravel(slopes), expected)
    assert_allclose(residuals.ravel(), target - expected @ columns, atol=1e-9)


@pytest.mark.parametrize("multiple", [2, 3.3])
def test_collinear_regressors_are_refused_before_the_pooled_regression(multiple):
    y, x, _ = variables(50)
    with pytest.raises(pr.PanelError, match="collinear"):
        pr.kao(y, [x, multiple * x])
