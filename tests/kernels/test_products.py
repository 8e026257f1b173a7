import numpy as np
import pytest
from numpy.testing import assert_allclose

from panelroots._kernels.products import mix
from panelroots._numerics.arrays import some_panels

# Around the sizes of a block of rows, of a pack, and of the widest panel that has a kernel.
SHAPES = [(3, T, N) for T in (1, 4, 7) for N in (1, 3, 16, 17, 35, 64, 65)] + [(2, 3, 9, 5), (9, 5)]


def random(*shape):
    return np.random.default_rng(shape).normal(size=shape)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("columns", [0, 2, 17, 70])
@pytest.mark.parametrize("shared", [False, True])
def test_a_mix_is_numpys_product(shape, columns, shared):
    panel, other = random(*shape), random(*shape[:-1], columns)
    weights = random(*(() if shared else shape[:-2]), shape[-1], columns)
    assert_allclose(mix(panel, weights), panel @ weights, atol=1e-12)
    assert_allclose(mix(panel, weights, plus=other), panel @ weights + other, atol=1e-12)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_narrower_panel_is_added_to_the_first_columns(shape):
    panel, weights = random(*shape), random(shape[-1], 35)
    for columns in (1, 16, 20):
        other, expected = random(*shape[:-1], columns), panel @ weights
        expected[..., :columns] += other
        assert_allclose(mix(panel, weights, plus=other), expected, atol=1e-12)


def test_weights_of_the_wrong_size_are_refused():
    with pytest.raises(ValueError, match="mismatch"):
        mix(random(3, 5, 4), random(5, 2))


def test_a_missing_value_stays_in_its_own_panel():
    panel = random(3, 6, 5)
    panel[1, 2, 0] = np.nan
    assert np.isnan(mix(panel, random(5, 3))).any(axis=(1, 2)).tolist() == [False, True, False]


def test_some_panels_are_those_of_the_mask():
    panels = random(4, 6, 5)
    for mask in np.array([[1, 0, 0, 1], [1, 1, 1, 1]], bool):
        assert_allclose(some_panels(panels, mask), panels[mask])
