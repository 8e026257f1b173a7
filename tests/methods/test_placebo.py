from functools import wraps

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import panelroots as pr
from oracles.samples import labelled, long, walks
from panelroots.replication import ordinary

QUIET = {"seed": 1, "progress": False}
TEXTBOOK = QUIET | {"replications": 40, "draws": 0}


def sample(features="none", root=1, **changes):
    design = ordinary.design(features)._replace(**changes)
    return ordinary.series(np.random.default_rng(4), 1, design, root)[0]


def placebos_of(y, x=None, count=100, **options):
    """The panels that a test is given, the sample's left out."""
    seen, result = [], pr.hadri(walks(1, 20, 2))

    def spy(panel, *regressors, **_):
        seen.append((panel, *regressors))
        return result

    pr.placebo(spy, y, x, replications=count, **QUIET, **options)
    return [arguments[0] for arguments in seen[1:]], seen


def test_the_placebos_keep_what_they_promise():
    y = sample("common factors + variance falls + changes persist + unequal scales", drift=6)
    changes, real = np.diff(placebos_of(y)[0], axis=1), np.diff(y, axis=0)

    def describe(d):
        z = (d - d.mean(axis=0)) / d.std(axis=0)
        return np.corrcoef(z.T).mean(), z[:28].std() / z[32:].std(), (z[1:] * z[:-1]).mean()

    assert_allclose(np.mean([describe(d) for d in changes], axis=0), describe(real), rtol=0.15)
    assert_allclose(changes.std(axis=1).mean(axis=0), real.std(axis=0), rtol=0.15)
    assert np.median(changes.mean(axis=(0, 1)) / real.mean(axis=0)) == pytest.approx(1, abs=0.3)


def test_no_drift_is_invented_and_a_unit_root_is_imposed():
    y = sample(root=0.8)
    panels = np.array(placebos_of(y, count=400)[0])
    assert_allclose(panels[:, 0], np.broadcast_to(y[0], (400, 20)))
    spread = (panels - y[0]).std(axis=0).mean(axis=1)
    assert spread[96] / spread[24] == pytest.approx(2, rel=0.15)
    assert abs((panels[:, -1] - y[0]).mean(axis=0)).max() < 0.2 * spread[-1]


def test_seasons_are_kept():
    pattern = np.tile([[9.0], [0], [-4], [-5]], (25, 1))
    panels = np.array(placebos_of(sample() + pattern)[0])
    assert_allclose(np.diff(panels.mean(axis=(0, 2)))[:4], np.diff(pattern[:5, 0]), atol=0.3)


@pytest.mark.parametrize("form", [np.array, labelled, lambda v: long(labelled(v)).rename("rate")])
def test_a_test_gets_the_form_and_the_missing_cells_that_the_user_gave(form):
    y, x = form(sample("unequal spans")), form(walks(1, 100, 20))
    panels, calls = placebos_of(y, x, 19, sample="available")
    assert all(type(panel) is type(y) for panel in panels)
    assert np.array_equal(np.isnan(panels[0]), np.isnan(y))
    assert all(regressor is x for _, regressor in calls)


def test_one_series():
    series = pd.Series(walks(1, 50, 1)[:, 0], name="rate")
    assert placebos_of(series, count=19)[0][0].name == "rate"
    assert placebos_of(series.to_numpy(), count=19)[0][0].shape == (50,)


@pytest.mark.parametrize(
    ("features", "low", "high"), [("none", 0, 0.12), ("variance falls", 0.9, 1), ("noise", 0.6, 1)]
)
def test_the_size_is_what_the_true_process_gives(features, low, high):
    samples = ordinary.series(np.random.default_rng(4), 8, ordinary.design(features))
    tables = pd.concat(pr.placebo(pr.im_pesaran_shin, y, **TEXTBOOK) for y in samples)
    size = tables["size"]
    assert list(tables) == ["size", "se", "pvalue"]
    assert low <= size.mean() <= high
    assert_allclose(tables["se"], np.sqrt(size * (1 - size) / 40))


def test_cointegration_is_removed_and_the_sample_stands_out():
    y, (x,) = ordinary.regression(np.random.default_rng(1), 1, ordinary.Design(), 0.9)
    table = pr.placebo(
        pr.bootstrap_cointegration, y[0], x[0], replications=99, draws=39, lags=4, **QUIET
    )
    assert (table["size"] < 0.15).all()
    assert table.loc["mean", "pvalue"] < 0.05


def test_drift_fools_durbin_hausmans_normal_pvalues_on_placebos_as_in_truth():
    y, (x,) = ordinary.regression(np.random.default_rng(1), 1, ordinary.design("drift"))
    assert pr.placebo(pr.durbin_hausman, y[0], x[0], **TEXTBOOK).loc["DH_p", "size"] > 0.6


def test_for_a_stationarity_test_it_is_power():
    power = {
        T: pr.placebo(pr.panel_stationarity, sample(T=T), **TEXTBOOK).loc["S", "size"]
        for T in (25, 150)
    }
    assert power[25] < 0.2 < 0.9 < power[150]


def test_the_seed_fixes_the_tests_own_draws_too_and_the_level_counts():
    def run(**options):
        return pr.placebo(pr.cips, sample(T=30), replications=20, draws=19, **options)

    first = run()
    assert first.equals(run(seed=first.attrs["seed"]))
    assert run(seed=1, level=0.9).loc["CIPS", "size"] > run(seed=1).loc["CIPS", "size"] + 0.5


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("cips", {}, "must be a function"),
        (pr.pedroni, {}, "missing a required argument: 'x'"),
        (pr.cips, {"x": walks(2, 30, 3)}, "Give x only to a test of cointegration"),
        (pr.cips, {"lag": 2}, "unexpected keyword"),
        (pr.unit_root_by_unit, {}, "returns a DataFrame"),
        (pr.cross_dependence, {}, "do not make the null of cross_dependence true"),
        (pr.cips, {"replications": 3}, "replications must be"),
        (pr.cips, {"lags": 20}, "Too few periods"),
    ],
)
def test_bad_calls(test, options, message):
    with pytest.raises(pr.PanelError, match=message):
        pr.placebo(test, walks(1, 30, 3), **options)


def test_a_test_that_refuses_the_placebos():
    y = walks(1, 30, 3)

    def fussy(panel):
        if panel is not y:
            raise pr.PanelError("Not mine.")
        return pr.hadri(panel)

    with pytest.raises(pr.PanelError, match=r"refused most.*Not mine"):
        pr.placebo(fussy, y)


@pytest.mark.parametrize("disguise", [lambda own: own, wraps(pr.im_pesaran_shin)])
def test_a_users_own_test_still_sees_warnings_and_later_calls_get_theirs(disguise):
    shocks = np.random.default_rng(0).standard_normal((100, 12))
    y, seen = (shocks * np.repeat([6, 1], [30, 70])[:, None]).cumsum(axis=0), []

    @disguise
    def own(panel, draws, seed=0):
        seen.append(pr.im_pesaran_shin(panel, draws=draws, seed=seed))
        return seen[-1]

    options = {"replications": 20, "draws": 19, "seed": 0, "progress": False}
    assert pr.placebo(own, y, **options).equals(pr.placebo(pr.im_pesaran_shin, y, **options))
    for result in (*seen, pr.im_pesaran_shin(y)):
        assert "changing variance" in [warning.label for warning in result.warnings]
