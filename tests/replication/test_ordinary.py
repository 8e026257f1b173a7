"""Each feature of the ordinary panels is what the book says it is."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kurtosis

import panelroots as pr
from panelroots.replication import _contestants, contest, guide, ordinary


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


@pytest.mark.parametrize(("features", "trend"), [("drift", "ct"), ("common factors", "c")])
def test_the_contests_unit_root_tests_decide_as_the_public_ones(features, trend):
    rng, design = np.random.default_rng(0), ordinary.design(features)._replace(T=60)
    panels = np.concatenate([ordinary.series(rng, 4, design, root) for root in (1, 0.88, 0.5)])
    decisions = _contestants.unit_root_decisions(rng, panels, trend, 2, 19)
    public = {
        "LLC, BIC": (pr.levin_lin_chu, "LLC", {}),
        "IPS, BIC": (pr.im_pesaran_shin, "IPS", {}),
        "MW": (pr.maddala_wu, "MW", {"lags": 2}),
        "Choi Z": (pr.choi, "Z", {"lags": 2}),
        "HS": (pr.pooled_unit_root, "HS", {"lags": 2}),
        "Breitung": (pr.breitung, "Breitung", {"lags": 2}),
        "HT": (pr.harris_tzavalis, "HT", {}),
    }
    for name, (test, key, options) in public.items():
        expected = [test(y, trend=trend, draws=0, **options)[key].rejects() for y in panels]
        assert decisions[name].tolist() == expected, name
    results = [pr.panic(y, trend=trend, lags=2, draws=0) for y in panels]
    expected = [r["idiosyncratic"].rejects() and not r.settings["n_trends"] for r in results]
    assert decisions["PANIC"].tolist() == expected
    assert 0 < np.mean(expected) < 1


def test_the_contests_cointegration_tests_decide_as_the_public_ones():
    rng = np.random.default_rng(0)
    ys, (xs,) = ordinary.regression(rng, 12, ordinary.Design(T=60, N=10), 0.9)
    decisions = _contestants.cointegration_decisions(rng, ys, xs, 2, 19)
    for k, data in enumerate(zip(ys, xs, strict=True)):
        kao = pr.kao(*data, shocks="residuals", bandwidth="auto", draws=0)
        correction = pr.error_correction(*data, draws=0)
        public = {
            **pr.pedroni(*data, lags=2, draws=0),
            **pr.durbin_hausman(*data, draws=0),
            **pr.variance_ratio(*data, draws=0),
            **{f"Kao {key}": kao[key] for key in ("DF_t_star", "ADF")},
            **{f"{key}, normal": correction[key] for key in ("Gt", "Pa")},
        }
        for name, statistic in public.items():
            assert decisions[name][k] == statistic.rejects(), name


def test_the_contest_notices_a_weakness_that_the_library_does_not_list():
    sizes = pd.DataFrame(5.0, contest.CASES["unit root"], ["robust", "bootstrap t", "HS"])
    sizes.loc["variance falls"] = 50
    assert guide.unlisted("unit root", sizes) == [("robust", "variance falls")]
