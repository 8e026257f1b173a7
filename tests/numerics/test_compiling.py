import numba
import numpy as np
import pytest

from panelroots._numerics import arrays


@pytest.mark.parametrize("newer", [False, True])
def test_numbas_private_option_is_passed_only_to_versions_that_were_tried(newer, monkeypatch):
    tried = (0, 0) if newer else numba.version_info.short
    monkeypatch.setattr(arrays, "_NEWEST_NUMBA_TRIED", tried)
    kernel = arrays.compiled(arrays._subtract_multiple.py_func)
    kernel._cache.disable()  # the cache knows nothing of options
    assert ("_nrt" in kernel.targetoptions) != newer
    out = np.empty((2, 2))
    kernel(np.ones((2, 2)), np.array([2.0, 3.0]), np.eye(2), out)
    assert out.tolist() == [[-1, 1], [1, -2]]


@pytest.mark.parametrize("size", range(1, 9))
def test_scratch_starts_on_a_cache_line(size):
    assert arrays.scratch(size, 3).ctypes.data % 64 == 0
