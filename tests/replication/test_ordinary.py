"""Each feature of the ordinary panels is what the book says it is."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kurtosis

import panelroots as pr
from panelroots.replication import contest, guide, ordinary


def changes(features):
    panels = ordinary.series(np.random.default_rng(0), 200, ordinary.design(features))
    return np.diff(panels, axis=1)


def autocorrelation(d):
    return (d[:, 1:] * d[:, :-1]).mean() / (d**2).mean()


@pytest.mark.parametrize(
    ("features", "measure", "expected"),
    [
        ("none", np.std, 1),
        ("common factors", lambda d: (d[..., 1:] * d[..., :-1]).mean(), 2),
        ("variance falls", lambda d: d[:, :29].std() / d[:, 29:].std(), 4),
        ("variance rises", lambda d: d[:, 69:].std() / d[:, :69].std(), 4),
        ("variance drifts", lambda d: d[:, 0].std() / d[:, -1].std(), 4),
        ("changes persist", autocorrelation, 0.5),
        ("changes reverse", autocorrelation, -0.5 / 1.25),
        ("noise", autocorrelation, -2.25 / 5.5),
        ("drift", np.mean, 0.7),
        ("unequal scales", lambda d: d[..., -1].std() / d[..., 0].std(), 100),
        ("common trend", lambda d: np.corrcoef(d.sum(axis=1).T)[0, 1], 99 / (99 * 13 / 12 + 2)),
        ("fat tails", lambda d: float(kurtosis(d, axis=None) > 10), 1),
        (
            "unequal spans",
            lambda d: np.isfinite(d[:, 40:79]).mean() + np.isnan(d[:, 0]).mean(),
            1.8,
        ),
    ],
)
def test_features(features, measure, expected):
    assert measure(changes(features)) == pytest.approx(expected, rel=0.1)


def test_a_regression_is_cointegrated_only_below_a_root_of_one():
    for root, spread in ((0.5, np.sqrt(1 / 0.75)), (1, np.sqrt(150))):
        y, x = ordinary.regression(
            np.random.default_rng(0), 99, ordinary.Design(regressors=2), root
        )
        assert (y - sum(x))[:, -1].std() == pytest.approx(spread, rel=0.1)


def test_the_contests_shortcuts_are_the_public_tests():
    panels = ordinary.series(np.random.default_rng(0), 2, ordinary.design("drift"))
    shortcuts = contest.with_bic(panels, "ct")
    assert shortcuts["IPS, BIC"][0][1] == pytest.approx(
        -pr.im_pesaran_shin(panels[1], trend="ct")["IPS"].statistic
    )
    assert shortcuts["LLC, BIC"][0][1] == pytest.approx(
        -pr.levin_lin_chu(panels[1], trend="ct", long_run="null")["LLC"].statistic
    )


def test_the_contest_notices_a_weakness_that_the_library_does_not_list():
    sizes = pd.DataFrame(5.0, contest.CASES["unit root"], ["robust", "bootstrap t", "HS"])
    sizes.loc["variance falls"] = 50
    assert guide.unlisted("unit root", sizes) == [(t, "variance falls") for t in ("robust", "HS")]
