"""Tests on each unit's own span: against R's plm, against one unit at a time, and their size."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binomtest

import panelroots as pr
from oracles.calls import call, numbers
from oracles.samples import autoregression, labelled, walks
from panelroots._methods.catalogue import TESTS
from panelroots._numerics import classical
from panelroots._numerics.spans import period_means
from panelroots._panels.shipped import data_path, pedroni_moments

OWN = {"sample": "available"}
TEXTBOOK = OWN | {"draws": 0}
PLM = pd.read_csv(Path(__file__).parents[1] / "fixtures/plm/unbalanced.csv")
RAGGED = [name for name, test in TESTS.items() if test.unequal_spans]
RAGGED += ["unit_root_by_unit", "cointegration_by_unit"]
ACROSS_UNITS = {"cips", "cross_dependence", "slope_homogeneity"}


@pytest.fixture(scope="module")
def parity():
    """The k-th country by code keeps the quarters 2k < t <= 104 - 3 (k mod 4)."""
    data = pd.read_csv(data_path("bundled/parity.csv")).set_index(["period", "country"])
    k, t = np.arange(17), np.arange(1, 105)[:, None]
    kept = (t > 2 * k) & (t <= 104 - 3 * (k % 4))
    return {name: data[name].unstack().where(kept) for name in ("ls", "ld")}


@pytest.mark.parametrize(("program", "command", "value"), PLM.to_numpy().tolist())
def test_against_plm(parity, program, command, value):
    q = parity["ls"] - parity["ld"]
    options = OWN | {"trend": "ct" if '"trend"' in command else "c"}
    lags = re.search(r"lags=(\d)", command)
    options["lags"] = int(lags[1]) if lags else 0
    if "pmg" in command:
        slopes = pr.cointegrating_slopes(
            parity["ls"], parity["ld"], method="ols", draws=0, **options
        )
        ours = slopes["between"].estimate
    else:
        names = {'"ips"': "im_pesaran_shin", "madwu": "maddala_wu", "cips": "cips"}
        name = next((name for word, name in names.items() if word in command), "cross_dependence")
        (ours,) = numbers(call(name, q.diff() if "diff(" in command else q, **options))
    assert ours == pytest.approx(value, rel=1e-8)


def ragged(rng, T=60, N=8, shortest=30):
    """A mask of spans: the first unit's is whole."""
    lengths = rng.integers(shortest, T + 1, N)
    lengths[0] = T
    first, t = rng.integers(0, T - lengths + 1), np.arange(T)[:, None]
    return np.where((t >= first) & (t < first + lengths), 1.0, np.nan)


MASK = ragged(np.random.default_rng(1))
X = labelled(walks(2, 60, 8) * MASK)
Y = labelled(walks(3, 60, 8, serial=0.4)) + X


@pytest.mark.parametrize(
    "name",
    sorted(set(RAGGED) - ACROSS_UNITS - {n for n in RAGGED if "robust" in n}),
)
def test_each_unit_gets_what_it_would_alone(name):
    def by_unit(result):
        return result if isinstance(result, pd.DataFrame) else result.units

    same = {"lags": 2} if name == "error_correction" else {}
    alone = [by_unit(call(name, Y[[unit]].dropna(), X[[unit]].dropna(), **same)) for unit in Y]
    pd.testing.assert_frame_equal(by_unit(call(name, Y, X, **same, **OWN)), pd.concat(alone))


def test_pedroni_scales_each_unit_by_its_own_length():
    """A unit's raw terms are recovered from its own result, and then pooled by hand."""
    moments = pedroni_moments("c", 1)

    def raw(result, key, name):
        mean, variance = moments[name]
        return result[key].statistic * variance**0.5 + mean * result.sample.n_units**0.5

    alone = [pr.pedroni(Y[[unit]].dropna(), X[[unit]].dropna(), draws=0) for unit in Y]
    squares = np.array([1 / raw(result, "Zv_panel", "panel_v") for result in alone])
    rho = np.array([raw(result, "Zrho_group", "group_rho") for result in alone])
    whole, N = pr.pedroni(Y, X, **TEXTBOOK), 8
    assert raw(whole, "Zv_panel", "panel_v") == pytest.approx(N**1.5 / squares.sum())
    assert raw(whole, "Zrho_group", "group_rho") == pytest.approx(rho.sum() / N**0.5)
    assert raw(whole, "Zrho_panel", "panel_rho") == pytest.approx(
        N**0.5 * (rho * squares).sum() / squares.sum()
    )


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_the_ragged_formulae_reduce_to_the_balanced_ones(trend):
    y, everywhere = walks(1, 40, 6), np.ones((40, 6), dtype=bool)
    assert classical.ragged_cross_section_adf(y, everywhere, trend, 2) == pytest.approx(
        classical.cross_section_adf(y, trend, 2)
    )
    value, means = classical.ragged_cross_dependence(
        classical.scaled_innovations(y, trend, 1), trend != "n"
    )
    balanced = pr.cross_dependence(y, trend=trend, lags=1)
    assert value == pytest.approx(balanced["CD"].statistic)
    assert means == pytest.approx(balanced.units["mean_correlation"].to_numpy())


def test_pairs_that_never_meet_are_left_out_of_cd():
    y = labelled(walks(1, 60, 3)).diff()
    y.iloc[30:, 0] = y.iloc[:30, 1] = np.nan
    r = y.corr().to_numpy()
    expected = (29**0.5 * r[0, 2] + 30**0.5 * r[1, 2]) / 2**0.5
    assert pr.cross_dependence(y, lags=0, **OWN)["CD"].statistic == pytest.approx(expected)
    with pytest.raises(pr.PanelError, match="No two units share"):
        pr.cross_dependence(y.iloc[:, :2], **OWN)


@settings(max_examples=5, derandomize=True, deadline=None, database=None)
@given(st.permutations(list(Y)), st.floats(0.01, 100), st.floats(-50, 50))
@pytest.mark.parametrize("name", RAGGED)
def test_order_scale_and_intercept_do_not_matter(name, order, scale, shift):
    before = numbers(call(name, Y, X, **OWN))
    after = numbers(call(name, scale * Y[order] + shift, scale * X, **OWN))
    assert after == pytest.approx(before, rel=1e-5, abs=1e-6)


def test_units_too_short_for_the_options_are_left_out_and_named():
    y = Y.assign(U3=Y["U0"].iloc[:14] ** 2)
    assert pr.im_pesaran_shin(y, lags=1, **OWN).sample.n_units == 8
    assert pr.im_pesaran_shin(y, lags=4, **OWN).sample.left_out == {
        "U3": "fewer than 15 consecutive periods"
    }


def test_period_means_do_not_jump_when_a_unit_enters():
    common = walks(1, 60, 1)
    means = period_means((common + 100 * np.arange(8)) * MASK)
    assert np.diff(means, axis=0) == pytest.approx(np.diff(common, axis=0))
    fullest = np.isfinite(MASK).sum(axis=1).argmax()
    assert means[fullest, 0] == pytest.approx(
        common[fullest, 0] + np.nanmean(100 * np.arange(8) * MASK[fullest])
    )


def walk(rng, mask, factor=0.0):
    T, N = mask.shape
    shocks = rng.standard_normal((T, N)) + factor * rng.standard_normal((T, 1))
    return (shocks.cumsum(axis=0) + rng.normal(0, 10, N)) * mask


def few(rng, draws=19):
    return OWN | {"draws": draws, "seed": int(rng.integers(2**32))}


def slopes(rng, mask):
    x = walk(rng, mask, 1)
    errors = rng.standard_normal(mask.shape) + rng.standard_normal((len(mask), 1))
    return pr.cointegrating_slopes(
        x + autoregression(errors, 0.3), x, method="dols", slope=1, **few(rng, 39)
    )


NULLS = {
    "IPS": lambda rng, mask: pr.im_pesaran_shin(walk(rng, mask), lags=1, **TEXTBOOK),
    "MW": lambda rng, mask: pr.maddala_wu(walk(rng, mask), lags=1, **TEXTBOOK),
    "CD": lambda rng, mask: pr.cross_dependence(walk(rng, mask), lags=1, **OWN),
    "Hadri": lambda rng, mask: pr.hadri(rng.standard_normal(mask.shape) * mask, lags=0, **TEXTBOOK),
    "CIPS": lambda rng, mask: pr.cips(walk(rng, mask, 1), lags=1, **few(rng)),
    "ADF_group": lambda rng, mask: pr.pedroni(walk(rng, mask), walk(rng, mask), lags=1, **TEXTBOOK),
    "between": slopes,
    "Z": lambda rng, mask: pr.choi(walk(rng, mask), lags=1, **TEXTBOOK),
    "VR_group": lambda rng, mask: pr.variance_ratio(walk(rng, mask), walk(rng, mask), **TEXTBOOK),
    "VR_panel": lambda rng, mask: pr.variance_ratio(walk(rng, mask), walk(rng, mask), **TEXTBOOK),
    "Gt": lambda rng, mask: pr.error_correction(
        walk(rng, mask, 1), walk(rng, mask, 1), lags=1, **few(rng)
    ),
    "Delta_adj": lambda rng, mask: pr.slope_homogeneity(
        (x := walk(rng, mask)) + rng.standard_normal(mask.shape), x, **TEXTBOOK
    ),
}


@pytest.mark.parametrize("key", NULLS)
def test_size_with_spans_of_40_and_80_periods(key):
    rng, mask = np.random.default_rng(0), np.ones((80, 12))
    mask[:40, :4] = mask[40:, 4:8] = np.nan
    results = [NULLS[key](rng, mask) for _ in range(300)]
    assert binomtest(sum(r[key].rejects() for r in results), 300, 0.05).pvalue > 0.001
    # Scaled by the longest span, these would reject most of the time.
    for other in {"Zv_panel", "Zrho_panel", "Zrho_group", "Ga", "Pa"} & results[0].keys():
        assert np.mean([result[other].rejects() for result in results]) < 0.15


def test_units_that_enter_are_not_taken_for_a_rising_variance():
    rng, t = np.random.default_rng(0), np.arange(80)[:, None]
    mask = np.where(t >= 3 * np.arange(20), 1.0, np.nan)

    def share_warned(sizes):
        panels = ((sizes * rng.standard_normal((80, 20))).cumsum(axis=0) * mask for _ in range(40))
        results = (pr.maddala_wu(y, lags=1, **TEXTBOOK) for y in panels)
        return np.mean(["changing variance" in str(result.warnings) for result in results])

    assert share_warned(1) <= 0.05
    assert share_warned(np.where(t < 50, 3, 1)) >= 0.9


def test_cips_refuses_a_unit_that_meets_no_other():
    y = labelled(walks(1, 60, 3))
    y.iloc[30:, :2] = y.iloc[:30, 2] = np.nan
    with pytest.raises(pr.PanelError, match="U2 from 2000 to 2029, no other unit"):
        pr.cips(y, **OWN)
