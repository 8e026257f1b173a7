import sys

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from panelroots._kernels.normals import normals


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937, np.random.Philox])
@pytest.mark.parametrize("size", [2, 1000])
def test_the_normals_are_numpys_and_leave_its_generator_where_it_would(bits, size):
    ours, numpys = np.random.Generator(bits(1)), np.random.Generator(bits(1))
    expected = numpys.standard_normal((50, size, 20)).swapaxes(0, 1)
    assert_allclose(normals(ours, size, 50, 20), expected, rtol=1e-14)
    assert ours.random() == numpys.random()


def test_the_kernel_runs_with_this_numba():
    """If its private tables have moved, the numbers stay, and only the build is slower."""
    assert bool(numba.config.DISABLE_JIT) != sys.modules[normals.__module__]._COMPILED


def test_a_legacy_generator_is_accepted():
    expected = np.random.RandomState(1).standard_normal((50, 100, 20)).swapaxes(0, 1)
    assert_allclose(normals(np.random.RandomState(1), 100, 50, 20), expected)


def test_no_reference_to_the_generator_is_kept():
    rng = np.random.default_rng(1)
    normals(rng, 100, 50, 20)
    before = sys.getrefcount(rng)
    normals(rng, 100, 50, 20)
    assert sys.getrefcount(rng) == before
