import numpy as np
import pytest
from scipy.stats import cramervonmises, kstest
from statsmodels.tsa.adfvalues import mackinnonp

import panelroots as pr
from oracles import toolbox
from oracles.basics import adf, defactor, factor_count
from oracles.samples import autoregression, walks
from panelroots._methods.null_moments import part_pvalues, trend_count_null
from panelroots._numerics.dickey_fuller import LagRule


def panel(seed, factor_roots, own_root=1, T=100, N=20):
    rng = np.random.default_rng(seed)
    factors = autoregression(rng.standard_normal((T, len(factor_roots))), np.array(factor_roots))
    own = autoregression(rng.standard_normal((T, N)), own_root)
    return rng.normal(0, 5, N) + factors @ rng.normal(1, 1.5, (len(factor_roots), N)) + own


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("roots", [[1], [1, 0.5, 0.5]])
def test_the_parts_and_their_statistics(trend, roots):
    y = panel(1, roots)
    changes = np.diff(y, axis=0)
    changes -= (trend == "ct") * changes.mean(axis=0)
    result = pr.panic(y, trend=trend, lags=2, draws=0)
    assert result.settings["n_factors"] == factor_count(changes, 5) == len(roots)
    factors, own = (part.cumsum(axis=0) for part in defactor(changes, len(roots)))
    assert result.units["ADF"].tolist() == pytest.approx([adf(e, "n", 2) for e in own.T])
    fisher = -2 * np.log(result.units["pvalue"]).sum()
    assert result["idiosyncratic"].statistic == pytest.approx((fisher - 40) / 80**0.5)
    if len(roots) == 1:
        t = adf(factors[:, 0], trend, 2)
        assert result["factor"].statistic == pytest.approx(t)
        assert result["factor"].pvalue == pytest.approx(mackinnonp(t, trend), abs=0.03)
    else:
        steps = result.series["trend_tests"]["statistic"]
        expected = [toolbox.trend_count(factors, m, trend, 1) for m in steps.index]
        assert (steps.index.tolist(), steps.tolist()) == ([3, 2, 1], pytest.approx(expected))


@pytest.mark.parametrize("standardize", [False, True])
def test_the_parts_add_up_to_the_series(standardize):
    y = panel(2, [1, 1]) * np.linspace(1, 2, 20)
    result = pr.panic(y, n_factors=2, standardize=standardize, draws=0)
    common = result.series["factors"].to_numpy() @ result.units.filter(like="loading").to_numpy().T
    assert common + result.series["idiosyncratic"].to_numpy() == pytest.approx(y[1:] - y[0])


def test_with_a_trend_the_limit_is_that_of_cramer_and_von_mises():
    """The t-ratio tends to -1 / (2 sqrt(W)), for W the integral of a squared Brownian bridge."""
    for seed in range(5):
        known = cramervonmises(np.random.default_rng(seed).random(2000), "uniform")
        ours = part_pvalues(np.array([-0.5 / known.statistic**0.5]), 250, "ct", LagRule(0))
        assert ours[0] == pytest.approx(1 - known.pvalue, abs=0.015)


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_units_pvalues_are_uniform_in_a_short_sample_with_chosen_lags(trend):
    result = pr.panic(walks(1, 25, 2000), trend=trend, lags="aic", n_factors=0, draws=0)
    assert kstest(result.units["pvalue"], "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("trend", "published"),
    [("c", [-13.730, -23.535, -32.296]), ("ct", [-21.313, -31.356, -40.180])],
)
def test_critical_values_for_the_number_of_trends(trend, published):
    """Bai and Ng's Table I at 5%, as GAUSS's carrionlib carries it."""
    ours = [np.quantile(trend_count_null(500, m, trend, 0), 0.05) for m in (1, 2, 3)]
    assert ours == pytest.approx(published, rel=0.05)


@pytest.mark.parametrize("roots", [[1], [0.3], [1, 1], [1, 0.5], [1, 1, 0.5], [0.5, 0.5]])
@pytest.mark.parametrize("own_root", [1, 0.5])
def test_it_says_where_the_unit_roots_are(roots, own_root):
    results = [pr.panic(panel(seed, roots, own_root), draws=0) for seed in range(30)]
    # Walks in the own parts leak into a stationary factor, which can then pass for a trend.
    least = 0.55 if own_root == 1 and min(roots) < 1 else 0.8
    assert np.mean([r.settings["n_trends"] == roots.count(1) for r in results]) >= least
    wrong = [r["idiosyncratic"].rejects() != (own_root < 1) for r in results]
    assert np.mean(wrong) <= 0.2


@pytest.mark.parametrize("roots", [[1], [0.3], [1, 1], [1, 0.5]])
def test_the_simulated_pvalues_count_the_trends_too(roots):
    results = [pr.panic(panel(seed, roots, 0.5), draws=39, seed=seed) for seed in range(30)]
    assert np.mean([r.settings["n_trends"] == roots.count(1) for r in results]) >= 0.8
    assert np.mean([r["idiosyncratic"].rejects() for r in results]) >= 0.8


def test_noise_in_the_factors_does_not_hide_their_trends():
    def counted(seed):
        rng = np.random.default_rng(seed)
        factors = walks([seed, 1], 100, 2) + rng.standard_normal((100, 2))
        y = factors @ rng.standard_normal((2, 30)) + walks([seed, 2], 100, 30)
        return pr.panic(y, draws=39, seed=seed).settings["n_trends"]

    assert np.mean([counted(seed) == 2 for seed in range(60)]) > 0.8


def test_without_a_factor():
    y = walks(1, 60, 20)
    result = pr.panic(y)
    assert (list(result), result.settings["n_trends"]) == (["idiosyncratic"], 0)
    with pytest.raises(KeyError, match=r"none was found.*n_factors"):
        result["factor"]


def test_a_placebo_survives_draws_that_have_no_factor():
    y = walks(1, 60, 20)

    def sometimes(y):
        return pr.panic(y, n_factors=int(y[-1, 0] > y[0, 0]), draws=0)

    y[-1, 0] = y[0, 0] + 1
    assert pr.placebo(sometimes, y, replications=40, seed=1).notna().all(axis=None)


def test_the_analysis_agrees_with_it_when_the_units_share_one_trend():
    y = walks(1, 100, 1) + np.random.default_rng(0).standard_normal((100, 20))
    analysis = pr.analyse(y, draws=99)
    assert analysis.results["panic"].settings["n_trends"] == 1
    assert analysis.verdict == "stationary apart from a common trend"


def test_its_finding_marks_the_other_tests_even_if_the_robust_one_sees_no_common_trend():
    panels = (panel(seed, [1], 0.5, T=60) for seed in range(12))
    analyses = [pr.analyse(y, trend="ct", draws=39) for y in panels]
    missed = [
        a for a in analyses if "random walk" not in str(a.results["robust_unit_root"].warnings)
    ]
    marked = [a for a in missed if "common trend" in a.to_frame().loc[("cips", "CIPS"), "cautions"]]
    assert len(marked) > len(missed) / 2
