import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from panelroots._kernels.compiling import pack_space
from panelroots._kernels.packs import WIDTH, if_less, lane_min, lane_sum, load, packs, sqrt, store

LENGTHS = [1, 7, 8, 9, WIDTH - 1, WIDTH, WIDTH + 1, 3 * WIDTH + 5]


@numba.njit(error_model="numpy")
def arithmetic(a, b, out):
    for s in range(0, len(a), WIDTH):
        x, y, total = load(a, s), load(b, s), 1.5
        total += x * y
        total -= 2 / y
        total *= x - 3
        total /= 0.5 + y
        store(out[0], s, total)
        store(out[1], s, sqrt(x))
        store(out[2], s, if_less(x, y, x, 7))


@numba.njit
def copy_and_sum(source, target):
    total = 0.0
    for s in range(0, len(source), WIDTH):
        store(target, s, load(source, s))
        total += lane_sum(load(source, s))
    return total


@numba.njit
def least(row):
    return lane_min(load(row, 0))


@numba.njit
def transposed(space, out):
    before, after = packs(space), packs(out)
    for i in range(before.shape[0]):
        for j, pack in enumerate(before[i]):
            after[j, i] = pack


@pytest.mark.parametrize("length", LENGTHS)
def test_each_lane_computes_as_numpy_does(length):
    a, b = np.random.default_rng(length).normal(size=(2, length))
    a[length // 2 + 1 :: 5] = np.nan
    out = np.empty((3, length))
    arithmetic(a, b, out)
    with np.errstate(invalid="ignore"):
        expected = (1.5 + a * b - 2 / b) * (a - 3) / (0.5 + b), np.sqrt(a), np.where(a < b, a, 7)
    assert_allclose(out, expected, rtol=1e-12)


@pytest.mark.parametrize("length", LENGTHS)
def test_nothing_past_the_end_of_a_row_is_read_or_written(length):
    source, target = np.full(length + 2 * WIDTH, np.nan), np.full(length + 2 * WIDTH, -1.0)
    inside = slice(3, 3 + length)
    source[inside] = np.arange(length)
    assert copy_and_sum(source[inside], target[inside]) == length * (length - 1) / 2
    assert_array_equal(target, np.nan_to_num(source, nan=-1))


@pytest.mark.parametrize("lane", range(WIDTH))
def test_the_least_lane_is_found_wherever_it_is(lane):
    assert least(np.roll([-2.0, np.nan, *range(WIDTH - 2)], lane)) == -2


def test_an_array_of_packs_is_a_view_of_its_space():
    space, out = pack_space(2, 3), pack_space(3, 2)
    space[...] = np.arange(space.size).reshape(space.shape)
    transposed(space, out)
    assert_array_equal(out, space.swapaxes(0, 1))


@pytest.mark.parametrize("row", [np.ones(40)[::2], np.ones(20, np.float32), np.ones(20, int)])
def test_a_row_that_would_be_misread_does_not_compile(row):
    with pytest.raises(numba.TypingError):
        copy_and_sum(row, np.empty(20))


@pytest.mark.parametrize("space", [np.ones((2, 3, WIDTH))[:, ::2], np.ones((2, 3, WIDTH), int)])
def test_nor_does_such_a_space(space):
    with pytest.raises(numba.TypingError):
        transposed(space, pack_space(3, 2))
