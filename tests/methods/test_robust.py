import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import panelroots as pr
from oracles import robust as oracle
from oracles.samples import autoregression, labelled, regression_panel, walks
from panelroots._numerics.robust import RobustSample, robust_fit
from panelroots._numerics.wild_bootstrap import default_lags, random_signs
from panelroots.replication import ordinary

FEW = {"draws": 19, "seed": 1}


def robust(y, x, **options):
    return pr.robust_cointegration(y, x, **options) if x else pr.robust_unit_root(y, **options)


@pytest.mark.parametrize(
    ("T", "N", "regressors", "trend"),
    [(30, 4, 0, "c"), (56, 3, 0, "ct"), (101, 3, 1, "c"), (14, 16, 1, "c"), (44, 4, 2, "ct")],
)
def test_every_draw_matches_a_loop_over_statsmodels(T, N, regressors, trend):
    y, x = regression_panel(1, T, N, max(regressors, 1), rho=1 if N > 3 else 0)
    y[T // 2 :, 0] += 12  # a jump, which the draws keep
    x, lags = x[:regressors], min(default_lags(T), (T - 1) // 12)
    result, terms = robust(y, x, trend=trend, **FEW), "n" if x else trend

    def fitted(panel):
        return [oracle.residuals(panel[:, i], [r[:, i] for r in x], trend) for i in range(N)]

    def statistics(panels, function, *options):
        return np.array([[function(e, *options) for e in fitted(p)] for p in [y, *panels]])

    errors, rng = np.transpose(fitted(y)), np.random.default_rng(1)
    if trend == "ct":
        errors -= np.outer(np.arange(T), np.diff(errors, axis=0).mean(axis=0))
    order = max(default_lags(T) - 1, 1)
    for_panel, for_units = (
        oracle.null_panels(errors, order, random_signs(rng, T - 1, 19), len(trend) + len(x), floor)
        for floor in (0, 0.5)
    )
    two_way = statistics(for_panel, oracle.two_way, terms, lags)
    approach = statistics(for_panel, oracle.approach, trend)
    alone = statistics(for_units, oracle.two_way, terms, 0)
    expected = oracle.union(two_way.mean(axis=1), approach.mean(axis=1))
    assert_allclose(
        result.units[["statistic", "approach", "alone"]].T, [two_way[0], approach[0], alone[0]]
    )
    assert_allclose([result["panel"].statistic, *result["panel"].distribution], expected, atol=1e-6)
    assert_allclose(result.units["pvalue"], (alone <= alone[0]).mean(axis=0))


@pytest.mark.parametrize("features", ["noise", "unequal spans + drift", "unequal spans + T = 25"])
@pytest.mark.parametrize("regressors", [0, 1])
@pytest.mark.parametrize("dates", [None, "unknown"])
def test_a_batch_of_panels_gives_what_each_gives_alone(features, regressors, dates):
    design = ordinary.design(features)._replace(year=4 * (features == "noise"))
    y, x = ordinary.regression(np.random.default_rng(3), 7, design)
    x, rng = x[:regressors], np.random.default_rng(4)
    together = RobustSample(y, x, "ct", dates=dates)
    signs = random_signs(np.random.default_rng(4), y.shape[1] - 1, 7 * 19).reshape(-1, 7, 19)
    null = together.redrawn(together.walks, signs).reshape(-1, 7, y.shape[2], 19).mean(axis=2)
    for r in range(len(y)):
        alone = robust_fit(rng, RobustSample(y[r], [v[r] for v in x], "ct", dates=dates), 19)
        assert_allclose(together.statistics[:, r].mean(axis=1), alone.means[:, 0], rtol=1e-6)
        assert_allclose(null[:, r], alone.means[:, 1:], rtol=1e-6)


@pytest.mark.parametrize("test", [pr.robust_unit_root, pr.bootstrap_unit_root])
def test_rounding_does_not_decide_the_ties_of_a_pegged_series(test):
    peg = np.repeat([10, 10.01, 9.92], [3, 14, 3])
    results = [test(scale * peg, lags=2, draws=99, seed=1) for scale in (1, 3, 0.7, 1e5)]
    for key, first in results[0].items():
        assert {result[key].pvalue for result in results} == {first.pvalue}
    if test is pr.robust_unit_root:
        value, draws = first.statistic, first.distribution
        assert np.isclose(draws, value).sum() > 10
        assert first.pvalue == (1 + (draws.round(7) <= round(value, 7)).sum()) / 100


def test_a_column_stored_big_endian_reads_like_any_other():
    y = pd.DataFrame(walks(1, 30, 3))
    assert str(robust(y.astype({1: ">f8"})[::-1], [], **FEW)) == str(robust(y, [], **FEW))


def test_default_lags():
    assert [default_lags(T) for T in (10, 25, 43, 99, 100, 800)] == [1, 2, 3, 3, 4, 8]
    lags = [robust(walks(1, T, 3), [], **FEW).settings["lags"] for T in (20, 25, 100)]
    assert lags == [1, 2, 4]


def ragged(values):
    out = values.copy()
    out[:7, 0] = out[-9:, 1] = out[:3, 2] = out[-2:, 2] = np.nan
    return out


@pytest.mark.parametrize("regressors", [0, 2])
@settings(max_examples=5, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 10**6),
    st.lists(st.floats(-6, 6), min_size=5, max_size=5).map(np.array),
    st.permutations(range(5)),
    st.booleans(),
)
def test_pvalues_ignore_scales_intercepts_and_order(regressors, seed, powers, order, unequal):
    y, x = regression_panel(seed, 55, 5, 2)
    y, x = ragged(y) if unequal else y, x[:regressors]
    scales = 10**powers * [1, -1, 1, 1, -1]
    moved = [((v + 50 * powers) * scales[:: (-1) ** k])[:, order] for k, v in enumerate([y, *x])]
    options = FEW | {"sample": "available"}
    first, second = robust(y, x, **options), robust(moved[0], moved[1:], **options)
    assert_allclose(second["panel"].distribution, first["panel"].distribution, rtol=1e-6)
    assert_allclose(second.units["pvalue"], first.units["pvalue"].iloc[order])


def test_each_unit_is_tested_on_its_own_span_with_its_own_lags():
    y = labelled(ragged(walks(2, 48, 4)))
    result = pr.robust_unit_root(y, sample="available", **FEW)
    assert result.units["periods"].tolist() == [41, 39, 43, 48]
    assert (result.units["lags"].tolist(), result.settings["lags"]) == ([2, 2, 3, 3], "2 to 3")
    for unit, row in result.units.iterrows():
        expected = oracle.two_way(y[unit].dropna().to_numpy(), "c", row["lags"])
        assert row["statistic"] == pytest.approx(expected)
    assert result.series["residuals"].isna().to_numpy().tolist() == y.isna().to_numpy().tolist()


def test_units_that_never_overlap():
    y = walks(3, 60, 6)
    y[:30, :3] = y[30:, 3:] = np.nan
    assert np.isfinite(
        pr.robust_unit_root(y, sample="available", **FEW)["panel"].distribution
    ).all()


def test_a_unit_too_short_for_the_lags_is_left_out():
    y = labelled(walks(2, 48, 4))
    y.iloc[:34, 1] = np.nan
    assert pr.robust_unit_root(y, sample="available", **FEW).sample.dropped_units == ()
    assert pr.robust_unit_root(y, lags=4, sample="available", **FEW).sample.dropped_units == ("U1",)


def rejection_rate(design, cointegration, root=1, count=150, seed=0):
    rng = np.random.default_rng(seed)
    options = {"draws": 39, "sample": "available"}
    if cointegration:
        y, x = ordinary.regression(rng, count, design, root)
    else:
        y, x = ordinary.series(rng, count, design, root), []
        options["trend"] = "ct" if design.drift else "c"
    results = (robust(y[r], [v[r] for v in x], seed=r, **options) for r in range(count))
    return np.mean([result["panel"].rejects() for result in results])


@pytest.mark.parametrize("cointegration", [False, True])
@pytest.mark.parametrize(
    "features",
    [
        "none",
        "noise + variance falls",
        "T = 25 + changes reverse",
        "drift + common factors",
        "common trend",
        "fat tails + changes reverse",
        "level shift",
    ],
)
def test_size(features, cointegration):
    assert rejection_rate(ordinary.design(features), cointegration) <= 0.12


@pytest.mark.parametrize("cointegration", [False, True])
@pytest.mark.parametrize(
    ("design", "root", "least"),
    [
        ({}, 0.9, 0.9),
        ({"factors": 1}, 0.9, 0.65),
        ({"T": 30}, 0.65, 0.75),
        # White noise is a walk buried in noise, in the limit, and must not be taken for one.
        ({}, 0, 0.95),
        ({"T": 30, "N": 10}, 0, 0.85),
        ({"N": 1}, 0, 0.75),
        ({"T": 60, "factors": 1, "start": 15}, 0.8, 0.7),
        ({"T": 60, "start": 30}, 0.75, 0.9),
        ({"T": 20, "drift": 0.5}, 0, 0.9),
    ],
)
def test_power(design, root, least, cointegration):
    assert rejection_rate(ordinary.Design(**design), cointegration, root, 60) >= least


@pytest.mark.parametrize("cointegration", [False, True])
@pytest.mark.parametrize(
    "design", [{"year": 12, "noise": 2, "T": 120}, {"year": 4, "noise": 3}, {"outliers": 10}]
)
def test_size_on_yearly_rates_and_outliers(design, cointegration):
    assert rejection_rate(ordinary.Design(**design), cointegration, count=100) <= 0.1


def test_an_early_jump_is_not_taken_for_a_distant_start():
    panels = ordinary.series(np.random.default_rng(0), 100, ordinary.Design(T=60, factors=1))
    panels[:, 3:] += 15
    assert (
        sum(robust(y, [], draws=19, seed=r)["panel"].rejects() for r, y in enumerate(panels)) < 13
    )


@pytest.mark.parametrize("lags", [0, 1])
@pytest.mark.parametrize("regressors", [0, 3])
def test_few_lags_do_not_hide_white_noise(lags, regressors):
    y, x = ordinary.regression(
        np.random.default_rng(0), 20, ordinary.Design(50, 12, regressors=3), 0
    )
    y, x = y - sum(x[regressors:]), x[:regressors]
    results = [robust(y[r], [v[r] for v in x], trend="ct", lags=lags, **FEW) for r in range(20)]
    assert sum(result["panel"].rejects() for result in results) >= 18


def test_the_null_says_how_much_of_a_shock_lasts():
    assert "at least 25% of each shock lasts)" in robust(walks(1, 80, 4), [], **FEW).null
    assert (
        "lasts, as does 90% of what outlives" in robust(walks(1, 20, 3), [], trend="ct", **FEW).null
    )


def test_units_are_named_with_few_false_discoveries():
    roots = np.repeat([0.5, 1], 6)
    panels = ordinary.series(np.random.default_rng(0), 60, ordinary.Design(N=12), roots)
    tables = [pr.robust_unit_root(y, draws=399, seed=r).units for r, y in enumerate(panels)]
    for table in tables:
        assert table["rejected"].tolist() == oracle.named(table["pvalue"], 0.05)
    named = np.array([table["rejected"] for table in tables])
    assert named[:, :6].mean() > 0.6
    assert (named[:, 6:].sum(axis=1) / np.maximum(named.sum(axis=1), 1)).mean() <= 0.05


def test_a_lone_walk_among_stationary_units_is_seldom_named():
    panels = ordinary.series(np.random.default_rng(0), 30, ordinary.Design(), np.r_[1, [0.3] * 19])
    tables = [pr.robust_unit_root(y, draws=99, seed=r).units for r, y in enumerate(panels)]
    assert sum(table["rejected"].iloc[0] for table in tables) <= 8


def test_too_few_draws_to_name_a_lone_unit():
    y = np.column_stack([walks(1, 80, 9), np.random.default_rng(0).normal(size=80)])
    result = pr.robust_unit_root(np.column_stack([y[:, :9], autoregression(y[:, 9:], 0.3)]), **FEW)
    assert any("at least 200 draws" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("design", "root", "low", "high"),
    [
        ({"common_trend": True, "deviation_root": 0.85, "T": 200}, 1, 0.1, 1),
        ({"factors": 1}, 0.8, 0, 0.05),
        ({}, 0.9, 0, 0.05),
    ],
)
def test_the_warning_of_a_common_trend(design, root, low, high):
    panels = ordinary.series(np.random.default_rng(0), 60, ordinary.Design(**design), root)
    warnings = [pr.robust_unit_root(y, **FEW).warnings for y in panels]
    assert low <= np.mean(["like a random walk" in " ".join(w) for w in warnings]) <= high


@pytest.mark.parametrize("regressors", [0, 1])
def test_seasons_are_seen_and_removed_exactly(regressors):
    y, x = regression_panel(1, 60, 5)
    x, pattern = x[:regressors], np.tile(np.random.default_rng(0).normal(0, 9, (4, 5)), (15, 1))
    plain, seasonal = (robust(v, x, seasons=4, **FEW)["panel"] for v in (y, y + pattern))
    assert_allclose(seasonal.distribution, plain.distribution)
    assert seasonal.statistic == pytest.approx(plain.statistic)
    assert "seasons=4" in " ".join(robust(y + pattern, x, **FEW).warnings)
    assert "seasons" not in " ".join(robust(y, x, **FEW).warnings)
    assert "seasons" not in " ".join(pr.robust_unit_root(labelled(y + pattern), **FEW).warnings)


def test_a_criterion_chooses_lags_as_in_the_sieve_bootstrap():
    y = walks(1, 80, 5, serial=0.6)
    ours, theirs = (
        f(y, lags="aic", **FEW).units for f in (pr.robust_unit_root, pr.bootstrap_unit_root)
    )
    assert_allclose(ours[["statistic", "lags"]], theirs[["max", "lags"]])


def test_memory_does_not_grow_with_the_draws():
    def peak(draws):
        tracemalloc.start()
        pr.robust_unit_root(walks(1, 60, 20), draws=draws, seed=1)
        bytes_used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return bytes_used

    peak(128)
    assert peak(5120) < 1.2 * peak(256)


def test_a_result_repeats_and_survives_pickling():
    y = pd.DataFrame(walks(1, 20, 3))
    result = pr.robust_unit_root(y, draws=39)
    again = pickle.loads(
        pickle.dumps(pr.robust_unit_root(y, draws=39, seed=result.settings["seed"]))
    )
    assert (again["panel"], again.warnings) == (result["panel"], result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "n"}, "trend must be"),
        ({"fdr": 5}, "fdr must be a share"),
        ({"seasons": 0}, "seasons must be"),
        ({"seasons": 12}, "36 needed for 12 seasons"),
        ({"lags": 1.5}, "lags must be"),
        ({"lags": "many"}, "lags, unless a number"),
        ({"draws": 5}, "draws must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(pr.PanelError, match=message):
        pr.robust_unit_root(walks(1, 30, 3), **options)
