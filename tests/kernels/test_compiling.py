import numba
import numpy as np
import pytest

from panelroots._numerics import compiling
from panelroots._numerics.packs import load, packs, store


def uncached_doubling():
    def double(row, space):
        room = packs(space)
        room[0] = 2 * load(row, 0)
        store(row, 0, room[0])

    kernel = compiling.compiled(double)
    kernel._cache.disable()  # the cache knows nothing of options
    return kernel


@pytest.mark.parametrize("newer", [False, True])
def test_numbas_private_option_is_passed_only_to_versions_that_were_tried(newer, monkeypatch):
    tried = (0, 0) if newer else numba.version_info.short
    monkeypatch.setattr(compiling, "_NEWEST_NUMBA_TRIED", tried)
    kernel, row = uncached_doubling(), np.array([2.0, 3.0])
    assert ("_nrt" in kernel.targetoptions) != newer
    kernel(row, compiling.pack_space(1))
    assert row.tolist() == [4, 6]


def test_a_change_in_the_shared_files_gives_every_kernel_another_cache_file(monkeypatch):
    before = uncached_doubling()._cache._impl.filename_base
    assert uncached_doubling()._cache._impl.filename_base == before
    monkeypatch.setattr(compiling, "_SHARED_DIGEST", compiling._SHARED_DIGEST + 1)
    assert uncached_doubling()._cache._impl.filename_base != before


@pytest.mark.parametrize("size", range(1, 9))
def test_scratch_starts_on_a_cache_line(size):
    assert compiling.scratch(size, 3).ctypes.data % 64 == 0
