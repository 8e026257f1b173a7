import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from oracles.samples import labelled, long, walks
from panelroots.replication import ordinary

FEW = {"draws": 99}


def pair(features="none", root=1, seed=0, **changes):
    design = ordinary.design(features)._replace(**{"N": 10} | changes)
    y, x = ordinary.regression(np.random.default_rng(seed), 1, design, root)
    return y[0], [regressor[0] for regressor in x]


def one(features="none", root=1, seed=0, **changes):
    y, (x,) = pair(features, root, seed, **changes)
    return y - x


def test_unrelated_noisy_series_with_a_falling_variance():
    design = ordinary.design("noise + variance falls")._replace(T=60, N=10)
    y, x = ordinary.series(np.random.default_rng(0), 40, design).reshape(2, 20, 60, 10)
    analyses = [pr.analyse(*variables, draws=39) for variables in zip(y, x, strict=True)]
    assert sum("cointegrated" in a.verdict for a in analyses) <= 3
    fooled = [a.to_frame().loc["bootstrap_cointegration", "mean"] for a in analyses]
    assert sum(row["reject"] for row in fooled) > len(fooled) / 2
    assert all("changing variance" in row["cautions"] for row in fooled)


def test_a_true_relation_gets_its_units_and_slopes():
    y, x = pair(root=0.5, regressors=2)
    analysis = pr.analyse(y + x[1], x, draws=399)
    assert analysis.verdict == "cointegrated, or nearly so"
    assert list(analysis.results)[:5] == [
        "robust_unit_root",
        "robust_unit_root:x1",
        "robust_unit_root:x2",
        "robust_cointegration",
        "cointegrating_slopes",
    ]
    slopes = analysis.results["cointegrating_slopes"]
    for key, truth in (("between", 1), ("between:x2", 2)):
        assert truth - 0.2 < slopes[key].lower < truth < slopes[key].upper < truth + 0.2
        assert f"{slopes[key].lower:.3g} to {slopes[key].upper:.3g}" in analysis.conclusion
    named = analysis.results["robust_cointegration"].units["rejected"].sum()
    assert f"{'all' if named == 10 else f'{named} of'} 10 units can be named" in analysis.conclusion
    assert (
        not analysis.to_frame().loc["cointegrating_slopes", "cautions"].str.contains("spur").any()
    )


def test_a_stationary_y_is_not_called_cointegrated():
    analysis = pr.analyse(one(root=0.5), walks(1, 100, 10), **FEW)
    assert analysis.results["robust_cointegration"]["panel"].rejects()
    assert analysis.verdict == "inconclusive"
    assert "y itself seems stationary" in analysis.conclusion
    assert (
        analysis.to_frame().loc["cointegrating_slopes", "cautions"].str.contains("spurious").all()
    )


@pytest.mark.parametrize(
    ("y", "options", "verdict", "reason"),
    [
        (one(root=0.85, N=20), {}, "some units are stationary", "also rejects a small walk"),
        (one(root=0.3, T=40), {}, "stationary, or nearly so", "cannot rule out a small walk"),
        (one(N=30), {}, "no evidence against unit roots", "1.4 periods) nearly always"),
        (one(T=20, N=4), {"trend": "ct"}, "inconclusive", "can miss even a root of 0.6"),
        (one(year=12, noise=3, T=150), {"trend": "ct"}, "inconclusive", "year-on-year"),
        (
            one(root=0.6, shift=8),
            {"breaks": "unknown"},
            "stationary around breaks",
            "regimes begin",
        ),
        (one(root=0.5) + np.arange(100)[:, None], {}, "inconclusive", "--trend ct"),
        (one(root=0.7), {"level": 0.001}, "inconclusive", "Raise the number of draws"),
    ],
)
def test_every_verdict_comes_with_its_reason(y, options, verdict, reason):
    analysis = pr.analyse(y, **FEW, **options)
    assert analysis.verdict == verdict
    assert reason in analysis.conclusion


def test_a_relation_with_breaks_gets_slopes_that_allow_for_them():
    y, (x,) = pair(root=0.3, shift=12)
    analysis = pr.analyse(y + x, x, **FEW)
    assert analysis.verdict == "cointegrated with breaks"
    assert "cointegrating_slopes" in analysis.skipped
    assert float(analysis.conclusion.split(" on x is ")[1][:-1]) == pytest.approx(2, abs=0.05)
    assert analysis.lead is analysis.results["robust_cointegration with breaks"]


def test_a_dummy_is_no_trend_to_be_cointegrated_with():
    dummy = np.tile(np.arange(100)[:, None] >= 40, 10) * 1.0
    analysis = pr.analyse(one(root=0.3) + 8 * dummy, dummy, **FEW)
    assert analysis.verdict == "inconclusive" and "--breaks" in analysis.conclusion
    y, (x,) = pair(root=0.3)
    assert "cointegrated" in pr.analyse(y + 8 * dummy, [x, dummy], **FEW).verdict


@pytest.mark.parametrize("frozen", ["dummy", "x", "y"])
def test_a_variable_that_stops_moving_early(frozen):
    y, (x,) = pair(root=0.6, T=60, start=30, autoregressive=0.5)
    dummy = np.tile(np.arange(60)[:, None] >= 8, 10) * 1.0
    for variable in {"x": [x], "y": [y]}.get(frozen, []):
        variable[18:, :3] = variable[17, :3]
    analysis = pr.analyse(y, [x, dummy] if frozen == "dummy" else x, **FEW)
    assert "the test of the changes" in analysis.details[0]  # which uses the later periods


def test_needless_breaks_do_not_spoil_a_finding():
    y = one(root=0.5, T=24)
    analysis = pr.analyse(y, breaks=[4, 8, 12, 16, 20], **FEW)
    assert not analysis.results["robust_unit_root"]["panel"].rejects()
    assert "stationary" in analysis.verdict and "without the breaks it does" in analysis.conclusion


@pytest.mark.parametrize("date", [5, 55])
def test_a_shift_near_either_end_is_found(date):
    y = one(root=0.3, T=60) + 10 * (np.arange(60)[:, None] >= date)
    assert f"The new regime begins in {date}." in pr.analyse(y, **FEW).conclusion


def test_a_y_that_is_stationary_around_breaks_is_not_called_cointegrated():
    assert pr.analyse(one(root=0.3, shift=12), walks(1, 100, 10), **FEW).verdict == "inconclusive"


def test_a_rejection_under_a_common_trend_is_not_trusted():
    design = ordinary.Design(common_trend=True, deviation_root=0.8)
    panels = ordinary.series(np.random.default_rng(0), 30, design)
    results = [(y, pr.robust_unit_root(y, seed=0, **FEW)) for y in panels]
    y = next(
        y for y, result in results if result["panel"].rejects() and "walk" in str(result.warnings)
    )
    analysis = pr.analyse(y, **FEW)
    assert analysis.verdict == "stationary apart from a common trend"
    assert "common trend" in analysis.to_frame().loc[("cips", "CIPS"), "cautions"]


def test_each_test_has_its_own_lags_unless_they_are_given():
    def lags(**options):
        results = pr.analyse(one(), draws=19, **options).results
        names = "robust_unit_root", "bootstrap_unit_root", "im_pesaran_shin"
        return [results[name].settings["lags"] for name in names]

    assert lags() == [4, "t-stat", "bic"]
    assert lags(lags=2) == [2, 2, 2]


def test_drifting_variables_get_a_trend_and_seasons_are_removed():
    y, (x,) = pair("drift")
    analysis = pr.analyse(y, x + np.tile([[5.0], [0], [-5], [0]], (25, 1)), **FEW)
    settings = {name: result.settings for name, result in analysis.results.items()}
    assert (settings["robust_unit_root"]["trend"], settings["pedroni"]["trend"]) == ("ct", "c")
    assert settings["robust_cointegration"]["seasons"] == 4
    assert "every 4 periods" in " ".join(analysis.details)
    assert "seasons" in analysis.to_frame().loc[("durbin_hausman", "DH_g"), "cautions"]


def test_unequal_spans():
    y = labelled(one("unequal spans"))
    analysis = pr.analyse(y, sample="available", **FEW)
    assert analysis.results["robust_unit_root"].units["periods"].tolist() == y.count().tolist()
    assert analysis.results["cips"].sample.spans == analysis.sample.spans
    block = pr.levin_lin_chu(y.dropna(how="all"), sample="largest").sample
    assert analysis.results["levin_lin_chu"].sample == block
    assert "largest balanced block" in analysis.notes[0]
    assert analysis.skipped == {}


def test_placebos_mark_the_tests_that_fail_them():
    table = pr.analyse(one("variance falls", T=50), draws=19, placebos=30).to_frame().droplevel(0)
    assert table.loc["IPS", "placebo"] > 0.6 > 0.2 > table.loc["panel", "placebo"]
    assert "fails its placebo" in table.loc["IPS", "cautions"]
    assert "placebo" not in table.loc["S", "cautions"] + table.loc["panel", "cautions"]


def test_names_clash_and_stay_text():
    y, x = (long(labelled(walks(k, 30, 3))).rename("<b>") for k in (1, 2))
    analysis = pr.analyse(y, x, draws=19)
    assert (analysis.y, analysis.x) == ("<b> (y)", ("<b>",))
    assert "<b>" not in analysis._repr_html_()
    assert analysis.conclusion.split("\n")[0] in repr(analysis)
    pd.testing.assert_series_equal(
        analysis.tables["<b>"]["U1"],
        x["U1"].set_axis(analysis.tables["<b>"].index),
        check_names=False,
    )


def test_an_error_that_hides_the_walk_in_y_does_not_veto_cointegration():
    y = walks(1, 100, 60) + 1.5 * one(root=0.8, N=60)
    analysis = pr.analyse(y, walks(1, 100, 60), **FEW)
    assert analysis.results["robust_unit_root"]["panel"].rejects()
    assert analysis.verdict == "some units are cointegrated"


def test_related_stationary_variables_are_not_called_cointegrated():
    x = one(root=0.7, seed=1)
    assert pr.analyse(3 * x + one(root=0.3), x, **FEW).verdict == "inconclusive"


def test_a_gentle_trend_is_not_tied_to_an_unrelated_drifting_walk():
    y = one(root=0.5) + 0.1 * np.arange(100)[:, None]
    analysis = pr.analyse(y, one("drift", seed=1), **FEW)
    assert analysis.verdict == "inconclusive"
    assert "y itself seems stationary" in analysis.conclusion
    assert "--trend ct" in pr.analyse(y, **FEW).conclusion


def test_units_that_are_named_are_not_hidden_by_the_panel():
    y = one(N=30)
    y[:, :2] = one(root=0.2)[:, :2]
    y[:, 2:6] = 1.03 ** np.arange(100)[:, None] * y[:, 2:6]
    analysis = pr.analyse(y, draws=1999)
    assert not analysis.results["robust_unit_root"]["panel"].rejects()
    assert analysis.verdict == "inconclusive"
    assert "it rejects for these units: 0, 1." in analysis.conclusion


def test_the_power_that_is_quoted_knows_of_noise_in_the_regressor():
    signal = walks(1, 100, 20)
    noisy, y = signal + 6 * one(root=0, N=20), signal + 0.5 * one(N=20, seed=1)
    assert "1.4 periods) nearly always" in pr.analyse(y, signal, **FEW).conclusion
    assert "If theory gives the slope" in pr.analyse(y, noisy, **FEW).conclusion


def test_a_fault_in_the_balanced_block_costs_only_the_tests_that_use_it():
    y = one(T=60)
    y[:20, 1:], y[20:, 0] = np.nan, 0.5
    analysis = pr.analyse(y, sample="available", **FEW)
    assert {"robust_unit_root", "im_pesaran_shin"} <= analysis.results.keys()
    assert "is constant" in analysis.skipped["pooled_unit_root"]
