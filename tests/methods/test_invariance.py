import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from oracles.calls import EVERY, WITH_REGRESSORS, call, numbers
from oracles.samples import labelled, long, regression_panel

T, N = 30, 4
quick = settings(max_examples=3, derandomize=True, deadline=None, database=None)
panels = st.integers(0, 10**6).map(lambda seed: regression_panel(seed, T, N, 2))
scales = st.floats(-6, 6).map(lambda power: -(10 ** (power + 0.5)))
# Pooled sums and principal components weigh a unit by its scale, by design.
WEIGHTED = {"pooled_unit_root", "panel_stationarity", "cips", "cointegrating_slopes"}
WEIGHTED |= {"durbin_hausman", "cointegration_decision", "panic", "herwartz_maxand_walle"}
WEIGHTED |= {"harris_tzavalis", "error_correction", "variance_ratio", "slope_homogeneity", "kao"}


def by_unit(low, high):
    return st.lists(st.floats(low, high), min_size=N, max_size=N, unique=True).map(np.array)


def same(name, first, *others):
    expected = numbers(call(name, *first))
    for other in others:
        assert_allclose(numbers(call(name, *other)), expected, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", EVERY)
@quick
@given(panels, scales, by_unit(-1e3, 1e3), by_unit(0.01, 100))
def test_scales_and_intercepts(name, panel, scale, intercepts, own_scales):
    y, x = panel
    own = 1 if name in WEIGHTED else own_scales
    same(name, panel, (scale * own * (y + intercepts), [(r - intercepts) / scale for r in x]))


@pytest.mark.parametrize("name", EVERY)
@quick
@given(panels, st.permutations(range(N)).filter(lambda order: order != sorted(order)))
def test_argument_forms_and_the_order_of_units(name, panel, order):
    y, x = labelled(panel[0]), [labelled(r) for r in panel[1]]
    table = pd.concat([long(r) for r in x], axis=1).sample(frac=1, random_state=0)
    same(name, panel, (y.iloc[::-1, order], x), (long(y), table))


@pytest.mark.parametrize("name", WITH_REGRESSORS)
def test_labels_decide_which_series_are_paired(name):
    y, (x,) = regression_panel(1, T, N)
    relabelled = labelled(x).set_axis(["U3", "U2", "U1", "U0"], axis=1)
    same(name, (y, x[:, ::-1]), (labelled(y), relabelled))
    assert not np.allclose(numbers(call(name, y, x)), numbers(call(name, y, x[:, ::-1])))
