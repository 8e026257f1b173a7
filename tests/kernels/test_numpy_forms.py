import importlib
import inspect
import pkgutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oracles.kernels import FORMS, arguments
from panelroots import _kernels
from panelroots._kernels.gram_schmidt import orthogonalise
from panelroots._kernels.projections import project_out_by_unit
from panelroots._kernels.recursions import autoregress
from panelroots._kernels.sums import squared_wave_products

# Less than a pack, whole packs, packs that cross panels, and enough cells for every kernel.
SHAPES = [(1, 11, 1), (2, 12, 16), (7, 13, 5), (19, 40, 17)]
MACHINERY = {"compiling", "layout", "packs", "plain_packs"}


def numbers(function, name, shape):
    given = arguments(*shape)[name]
    found = function(*given)
    if name == "leading_eigenpairs":  # a vector's sign is arbitrary
        return found[0], np.abs(found[1])
    if found is None:  # it works in place
        return (given[0],)
    return found if isinstance(found, tuple) else (found,)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kernel", FORMS, ids=lambda kernel: kernel.__name__)
def test_a_kernel_equals_its_numpy_form(kernel, shape):
    ours, plain = (numbers(f, kernel.__name__, shape) for f in (kernel, FORMS[kernel]))
    for found, expected in zip(ours, plain, strict=True):
        assert_allclose(found, expected, rtol=1e-9, atol=1e-9, equal_nan=False, strict=True)


def test_every_kernel_has_a_numpy_form():
    for name in {module.name for module in pkgutil.iter_modules(_kernels.__path__)} - MACHINERY:
        module = importlib.import_module(f"{_kernels.__name__}.{name}")
        for key, value in vars(module).items():
            own = getattr(value, "__module__", None) == module.__name__
            if own and not key.startswith("_") and not inspect.isclass(value):
                assert value in FORMS, key


def test_a_recursion_can_keep_the_zero_that_it_starts_from():
    shocks = arguments(3, 6, 5)["squared_partial_sums"][0]
    expected = np.pad(shocks.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    assert_allclose(autoregress(shocks, 1.0, zero_first=True), expected)


def test_a_collinear_regressor_marks_only_its_own_series():
    y, x, z = np.random.default_rng(0).normal(size=(3, 30, 3))
    z[:, 1] = 2 * x[:, 1]
    left = orthogonalise([x, z], [y]).columns[-1]
    assert np.isnan(left).mean(axis=0).tolist() == [0, 1, 0]


def test_arguments_that_a_kernel_would_read_beyond_are_refused():
    given = arguments(3, 12, 5)
    panel, bases = given["project_out_by_unit"]
    with pytest.raises(ValueError, match="regressors are for"):
        project_out_by_unit(panel[:, 1:], bases)
    with pytest.raises(ValueError, match="half of 9 periods"):
        squared_wave_products(panel[:, 3:], *given["squared_wave_products"][1:])
