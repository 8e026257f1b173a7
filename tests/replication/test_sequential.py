"""Stopping a bootstrap early, on a batch of panels, gives what all its draws give on each."""

import numpy as np
import pytest
from numpy.random import default_rng
from numpy.testing import assert_allclose, assert_array_equal

import panelroots as pr
from panelroots._methods.analysis.verdict import Judge
from panelroots._methods.result import share_as_extreme
from panelroots._methods.robust import benjamini_hochberg, second_pass
from panelroots._methods.simulated import joined_draws
from panelroots._numerics import error_correction, sieve_bootstrap
from panelroots._numerics.arrays import difference, to_lanes
from panelroots._numerics.dickey_fuller import LagRule
from panelroots._numerics.robust import RobustSample, robust_fit, unit_pvalues
from panelroots._numerics.spans import spans
from panelroots.replication import (
    _contestants,
    _sequential,
    diiorio_fachin,
    ordinary,
    robust_studies,
)


def panels(features="none", size=30, root=0.88):
    design = ordinary.design(features)._replace(T=50, N=6)
    y, (x,) = ordinary.regression(default_rng(0), size, design, root)
    return y, x


def assert_same_mixed(decisions, expected):
    assert 0 < np.mean(expected) < 1
    assert_array_equal(decisions, expected)


@pytest.mark.parametrize("draws", [19, 39, 50, 199])
def test_the_decisions_are_those_of_all_the_draws_from_far_fewer(draws):
    rng, seen = default_rng(0), []
    # Rounded for ties; and some draws fail.
    sample, drawn = (
        rng.normal(-0.3, 1, (900, 2)).round(1),
        rng.normal(size=(900, 2, draws)).round(1),
    )
    drawn[rng.random(drawn.shape) < 0.01] = np.nan

    def null(rows, stage):
        seen.append(drawn[rows, :, stage].size)
        return drawn[rows, :, stage]

    expected = share_as_extreme(sample, drawn.transpose(2, 0, 1), "left") <= 0.05
    in_pieces = _sequential.in_pieces(null, 1, 500)
    assert_same_mixed(_sequential.rejections(sample, in_pieces, draws), expected)
    assert sum(seen) < 0.7 * drawn.size


@pytest.mark.parametrize(
    ("statistic", "draws", "rejects"),
    [(-9, 19, True), (-9, 18, False), (-9, 0, False), (np.nan, 99, False)],
)
def test_nothing_rejects_without_a_statistic_and_enough_draws(statistic, draws, rejects):
    drawn = np.zeros((1, 1, draws))
    found = _sequential.rejections(np.array([[statistic]]), lambda _, at: drawn[..., at], draws)
    assert found.item() == rejects


@pytest.mark.parametrize("features", ["noise", "unequal spans + drift"])
@pytest.mark.parametrize("regressors", [0, 1])
def test_the_robust_tests(features, regressors):
    y, x = panels(features, root=np.repeat([0.1, 1], [2, 4]))
    y, x = (y, [x]) if regressors else (y - x, [])
    rng, sample = default_rng(1), RobustSample(y, x, "c")
    alone, again = [RobustSample(y[r], [v[r] for v in x], "c") for r in range(30)], default_rng(1)
    fits = [robust_fit(rng, one, 199) for one in alone]
    signs = _sequential.panel_signs(default_rng(1), y, 199)
    assert_same_mixed(
        _sequential.robust_rejections(sample, signs), [fit.pvalue <= 0.05 for fit in fits]
    )
    assert_same_mixed(
        _sequential.named_units(sample, signs),
        [
            second_pass(benjamini_hochberg(unit_pvalues(again, one, 199)[1]), 0.05) <= 0.05
            for one in alone
        ],
    )


def test_the_sieve_bootstrap():
    y = np.subtract(*panels(root=0.93))
    decisions = _contestants.sieve_decisions(default_rng(1), y, "c", 1, 39)

    def means(levels):
        units, _ = sieve_bootstrap.forward_and_reverse(levels, "c", LagRule(1))
        return {key: values.mean(axis=-1) for key, values in units.items()}

    pvalues = []
    for panel in y:
        sieve = sieve_bootstrap.fit_sieve([to_lanes(difference(panel))], np.ones(6, dtype=int))
        (drawn,) = sieve_bootstrap.sieve_draws(default_rng(1), sieve, 50, 39)
        sample, null = means(panel), means(drawn[0].cumsum(axis=1))
        tails = {"t": "left", "LM": "right", "max": "left", "min": "right"}
        pvalues.append({k: share_as_extreme(sample[k], null[k], tails[k]) for k in tails})
    for key in tails:
        assert_same_mixed(decisions[f"bootstrap {key}"], [p[key] <= 0.05 for p in pvalues])


def test_the_block_bootstrap():
    data = panels()
    decisions = _contestants.cointegration_decisions(default_rng(1), *data, 1, 39)
    shares = diiorio_fachin.pvalues(default_rng(1), *data, 39, 5, lags=1, shocks="centred")
    for (_, key), share in shares.items():
        assert_same_mixed(decisions[f"bootstrap {key}"], share < 0.05)


@pytest.mark.parametrize("features", ["none", "drift"])
def test_the_error_correction_bootstrap(features):
    (y, x), rng = panels(features, root=0.8), default_rng(1)
    decisions = _contestants.error_correction_decisions(default_rng(1), y, x, 3, 19)
    model, pvalues = error_correction.Model("c", range(3, 4), range(1), 2), []
    for own_y, own_x in zip(y, x, strict=True):
        raw, fit = error_correction.error_correction_statistics(own_y, [own_x], model, spans(own_y))
        null = joined_draws(
            error_correction.error_correction_statistics(u, v, model, spans(own_y))[0]
            for u, *v in error_correction.null_panels(
                rng, own_y, [own_x], fit.lags, fit.leads, 19, True
            )
        )
        pvalues.append({key: share_as_extreme(raw[key], null[key], "left") for key in raw})
    for key in raw:
        assert_same_mixed(decisions[f"{key}, bootstrap"], [p[key] <= 0.05 for p in pvalues])


def test_each_panel_of_a_batch_chooses_its_own_prewhitening():
    y = np.concatenate([panels(name, 6, 1)[1] for name in ("none", "noise", "changes persist")])
    results = [pr.herwartz_maxand_walle(panel) for panel in y]
    assert len({result.settings["observations"] for result in results}) > 2
    assert_allclose(_contestants.default_hmw(y), [result["HMW"].statistic for result in results])


def test_a_ceiling_changes_only_the_pvalues_above_it():
    y, x = panels(root=0.9)
    whole = diiorio_fachin.pvalues(default_rng(1), y, x, 200, 5)
    for key, cut in diiorio_fachin.pvalues(default_rng(1), y, x, 200, 5, ceiling=0.1).items():
        assert 0 < (whole[key] < 0.1).mean() < 1
        assert_array_equal(cut, np.minimum(whole[key], 0.1))


@pytest.mark.parametrize("features", ["none", "common trend", "level shift"])
def test_the_hasty_judge_makes_the_same_findings(features):
    for seed, root in enumerate([1, 1, 0.9, 0.8, 0.5]):
        ys, xs = panels(features, 1, root)
        sample = RobustSample(ys[0], [xs[0]], "c")
        pvalue = robust_fit(default_rng(seed), sample, 99).pvalue
        hasty = _sequential.robust_pvalue(default_rng(seed), sample, 99, 0.05)
        assert hasty == pvalue or (hasty == 1 and pvalue > 0.05)
        with np.errstate(divide="ignore", invalid="ignore"):
            kinds = {
                judge(0.05, 99, seed).finding(sample, pvalue).kind
                for judge in (Judge, _sequential.HastyJudge)
            }
        assert len(kinds) == 1


@pytest.mark.parametrize(("shift", "regressors"), [(0, 0), (0, 1), (12, 0)])
def test_the_verdict_alone_is_that_of_the_whole_analysis(shift, regressors):
    y, x = ordinary.regression(default_rng(0), 1, ordinary.Design(60, 8, shift=shift), 0.5)
    data = [y[0], x[0][0]] if regressors else [y[0] - x[0][0]]
    analysis = pr.analyse(*data, lags=1, draws=99, progress=False)
    lead, verdict = robust_studies.lead_and_verdict(*data, lags=1, draws=99)
    assert verdict == analysis.verdict
    assert ("breaks" in verdict) == bool(shift)
    assert lead.to_frame().equals(analysis.lead.to_frame())
