import numpy as np
import pytest

from oracles.samples import autoregression
from panelroots._numerics.null_model import UNIT_ROOT, Null, fit_null

NULLS = pytest.mark.parametrize("null", [UNIT_ROOT, Null(False)], ids=["walks", "stationary"])
SPANS = pytest.mark.parametrize("unequal", [False, True], ids=["equal", "unequal"])


def fitted(null, roots, T, unequal, count):
    """Each unit's first coefficient, in `count` panels. Unequal spans are T and 2T periods long."""
    rng, coefficients = np.random.default_rng(0), []
    for _ in range(count):
        z = autoregression(rng.standard_normal((4 * T, len(roots))), roots)[-(1 + unequal) * T :]
        y = z.cumsum(axis=0) if null.unit_root else z
        y[: unequal * T, ::2] = np.nan
        coefficients.append(fit_null(rng, y, [], null._replace(lags=1)).coefficients[0])
    return np.array(coefficients)


@NULLS
@SPANS
@pytest.mark.parametrize("root", [-0.3, 0.5])
def test_a_shared_coefficient_is_recovered_without_bias(null, unequal, root):
    """At T = 25 and 0.5, least squares is 0.1 too low and has a standard deviation of 0.18."""
    coefficients = fitted(null, np.full(40, root), 25, unequal, 20)
    assert coefficients.mean() == pytest.approx(root, abs=0.025)
    assert coefficients.std(axis=1).mean() < 0.08


@NULLS
@SPANS
def test_the_spread_between_units_is_recovered(null, unequal):
    roots = np.linspace(-0.1, 0.7, 40)
    coefficients = fitted(null, roots, 50, unequal, 10)
    assert coefficients.std(axis=1).mean() == pytest.approx(roots.std(), rel=0.15)
    assert np.corrcoef(coefficients.mean(axis=0), roots)[0, 1] > 0.95
