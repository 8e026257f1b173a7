import pytest

from panelroots._kernels import compiling
from panelroots._kernels.packs import load, packs, store


def uncached_doubling():
    def double(row, space):
        room = packs(space)
        room[0] = 2 * load(row, 0)
        store(row, 0, room[0])

    kernel = compiling.compiled(double)
    kernel._cache.disable()  # the cache knows nothing of options
    return kernel


def test_a_change_in_the_shared_files_gives_every_kernel_another_cache_file(monkeypatch):
    before = uncached_doubling()._cache._impl.filename_base
    assert uncached_doubling()._cache._impl.filename_base == before
    monkeypatch.setattr(compiling, "_SHARED_DIGEST", compiling._SHARED_DIGEST + 1)
    assert uncached_doubling()._cache._impl.filename_base != before


@pytest.mark.parametrize("size", range(1, 9))
def test_scratch_starts_on_a_cache_line(size):
    assert compiling.scratch(size, 3).ctypes.data % 64 == 0
