"""The checks of the exercises on the robust tests, on right answers and on usual slips."""

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots.replication.ordinary import Design, series
from panelroots.teaching import check


def advice(number, *answers):
    feedback = check(f"robust-{number}", *answers)
    assert not feedback
    return feedback.message


def roots(q):
    return np.sort(np.roots([q**2, 1 + 2 * q**2, q**2]))


def theta(q):
    return roots(q)[1]


@pytest.mark.parametrize("noise", [2.27, 2.3, 2.22])  # exact, and from a floor of -0.65 or -0.64
def test_the_noise_may_come_from_a_rounded_floor(noise):
    assert check("robust-1", theta, noise)


def test_slips_with_noise():
    assert "other root" in advice(1, lambda q: roots(q)[0], 2.27)
    assert "variances" in advice(1, lambda q: theta(np.sqrt(q)), 2.27)
    assert "neighbouring" in advice(1, lambda q: -(q**2) / (1 + 2 * q**2), 2.27)
    for noise, words in [(-0.65, "floor on theta"), (5.17, "variances"), (7.48, "root out")]:
        assert words in advice(1, theta, noise)


def mean_statistic(panels, field="statistic", lags=0):
    values = [getattr(pr.im_pesaran_shin(y, lags=lags, draws=0)["IPS"], field) for y in panels]
    return sum(values) / len(values)


def means(variance):
    rng, designs = np.random.default_rng(8), [Design(N=N, variance=variance) for N in (5, 20, 80)]
    return pd.Series({d.N: mean_statistic(series(rng, 100, d)) for d in designs})


def test_the_growing_bias():
    found = means("drifts")
    assert check("robust-2", mean_statistic, found, 4 * found[20])
    assert "in step" in advice(2, mean_statistic, found, 4 * found[80])
    assert "constant variance" in advice(2, mean_statistic, means("constant"), 0)
    assert "p-values" in advice(2, lambda p: mean_statistic(p, "pvalue"), found, 0)
    assert "lags=0" in advice(2, lambda p: mean_statistic(p, lags="bic"), found, 0)
    assert "only the first" in advice(2, lambda p: mean_statistic(p[:1]), found, 0)


def test_placebos():
    rates = pr.load_panel("parity")["log_real_rate"].unstack("unit")

    def placebo(test, **options):
        asked = {"lags": 4, "draws": 0, "replications": 100, "seed": 4}
        return pr.placebo(test, rates, **asked | options)

    tables = {
        "IPS": placebo(pr.im_pesaran_shin),
        "CIPS": placebo(pr.cips),
        "pooled": placebo(pr.pooled_unit_root).round(2),
    }
    rows = pd.concat(tables.values())
    assert check("robust-3", tables, rows.query("size > 0.15").index)
    assert "about the sample" in advice(3, tables, rows.query("pvalue <= 0.05").index)
    for wrong, words in [
        (tables["IPS"]["size"], "whole table"),
        (tables["pooled"], "another test"),
        (placebo(pr.im_pesaran_shin, replications=20), "100 replications"),
        (placebo(pr.im_pesaran_shin, lags=0), "lags=4"),
    ]:
        assert words in advice(3, tables | {"IPS": wrong}, [])


def test_testing_the_variables_first():
    rng = np.random.default_rng(8)
    y, x = series(rng, 1, Design(N=10), 0.6)[0], rng.normal(size=(100, 10)).cumsum(axis=0)
    result, analysis = pr.robust_cointegration(y, x, draws=39, seed=1), pr.analyse(y, x, draws=39)
    assert check("robust-4", y, x, result, analysis, False)
    assert "what is that error" in advice(4, y, x, result, analysis, True)
    assert "clearly stationary" in advice(4, x, y, result, analysis, False)
    assert "share their shocks" in advice(4, y, y.cumsum(axis=0) * 0.01 + x + y, ..., ..., False)
    assert "`y` first" in advice(4, y, x, pr.robust_cointegration(x, y, draws=19), ..., False)
    assert "the whole of" in advice(4, y, x, result, analysis.verdict, False)


def cleaned(y, limit, size=abs, typical=lambda changes: changes.abs().median()):
    changes = pd.DataFrame(y).diff()
    return changes.mask(size(changes) > limit * typical(changes)).fillna(0).cumsum()


def test_a_cleaned_panel_may_start_at_zero():
    assert check("robust-5", cleaned)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda y, limit: cleaned(y, limit)[1:], "lost a period"),
        (lambda y, limit: cleaned(y, limit, size=lambda c: c), "only upward"),
        (lambda y, limit: cleaned(y, limit, typical=lambda c: c.std()), "standard deviation"),
        (lambda y, limit: cleaned(y, limit, typical=lambda c: c.abs().mean()), "not their median"),
        (lambda y, limit: cleaned(y, limit, typical=lambda c: np.nanmedian(abs(c))), "own scale"),
        (lambda y, limit: cleaned(y, limit, typical=lambda c: c.median()), "before the median"),
        (lambda y, limit: cleaned(y, 6), "use its argument"),
        (lambda y, limit: y, "changes nothing"),
    ],
)
def test_a_wrong_cleaning(function, words):
    assert words in advice(5, function)
