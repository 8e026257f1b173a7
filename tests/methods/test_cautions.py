"""Each warning appears where its feature is, and seldom elsewhere."""

import numpy as np
import pytest

import panelroots as pr
from oracles.calls import EVERY, WITH_REGRESSORS, call
from panelroots._methods.catalogue import TESTS
from panelroots.replication import ordinary


def share_warned(name, label, features, count=20, root=1, **options):
    y, (x,) = ordinary.regression(np.random.default_rng(0), count, ordinary.design(features), root)
    y = y if name in WITH_REGRESSORS else y - x
    results = (call(name, y[r], x[r], **options) for r in range(count))
    return np.mean([label in [text.label for text in result.warnings] for result in results])


@pytest.mark.parametrize(
    ("name", "label", "features"),
    [
        ("bootstrap_cointegration", "changing variance", "variance falls"),
        ("durbin_hausman", "changing variance", "variance rises"),
        ("cips", "changing variance", "variance drifts"),
        ("panel_stationarity", "changing variance", "variance falls"),
        ("robust_unit_root", "drift", "drift"),
        ("bootstrap_cointegration", "noise", "noise"),
        ("durbin_hausman", "noise", "noise"),
        ("cointegrating_slopes", "noise", "noise"),
        ("panel_stationarity", "little power", "T = 25"),
        ("durbin_hausman", "unequal scales", "unequal scales"),
        ("pooled_unit_root", "unequal scales", "unequal scales"),
    ],
)
def test_hits_and_false_alarms(name, label, features):
    assert share_warned(name, label, features) >= 0.9
    assert share_warned(name, label, "none") <= 0.05


@pytest.mark.parametrize(
    ("name", "label", "features", "cause", "remedy"),
    [
        ("im_pesaran_shin", "drift", "drift", {}, {"trend": "ct"}),
        ("cross_dependence", "persistent levels", "none", {"lags": 0}, {}),
        ("cointegrating_slopes", "changing variance", "variance falls", {}, {"draws": 19}),
        (
            "cointegrating_slopes",
            "changing variance",
            "variance falls",
            {"draws": 19, "wild": False},
            {"draws": 19},
        ),
    ],
)
def test_the_remedy_silences_the_warning(name, label, features, cause, remedy):
    assert share_warned(name, label, features, 3, **cause) == 1
    assert share_warned(name, label, features, 3, **remedy) == 0


def test_white_noise_is_not_called_persistent():
    noise = np.random.default_rng(0).normal(size=(50, 8))
    assert pr.cross_dependence(noise, lags=0).warnings == ()


def test_a_warning_names_the_statistics_and_units_that_it_concerns():
    y = ordinary.series(np.random.default_rng(0), 1, ordinary.design("variance falls"))[0]
    y[:, 3] *= 30
    variance, scale = pr.panel_stationarity(y, n_factors=1, draws=0).warnings[:2]
    assert "falls" in variance
    assert "count for more in S_F and KPSS" in scale
    assert (scale.concerns("S_F"), scale.concerns("S")) == (True, False)
    assert "The changes of 3 are" in scale


def test_the_catalogue_describes_every_test_and_only_real_keys():
    y, (x,) = ordinary.regression(np.random.default_rng(0), 1, ordinary.Design(T=40, N=5))
    results = {name: call(name, y[0], x[0]) for name in EVERY}
    assert {name for name, r in results.items() if isinstance(r, pr.Result)} == TESTS.keys()
    y[0, :5, 0] = np.nan
    for name, description in TESTS.items():
        named = {key for keys in description.misled_by.values() for key in keys or ()}
        assert named | description.exceptions.keys() <= results[name].keys()
        if description.unequal_spans:
            assert call(name, y[0], x[0], sample="available").sample.spans
        else:
            with pytest.raises(pr.PanelError, match='sample="largest"'):
                call(name, y[0], x[0], sample="available")
