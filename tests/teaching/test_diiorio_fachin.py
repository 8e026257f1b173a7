"""The checks of Di Iorio and Fachin's exercises, on right answers and on usual slips."""

from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from scipy.stats import geom, norm

import panelroots as pr
from panelroots.replication.diiorio_fachin import generate
from panelroots.replication.diiorio_fachin_studies import resampled_rows
from panelroots.teaching import check

SEEDS = range(3)


def advice(number, *answers):
    feedback = check(f"diiorio_fachin-{number}", *answers)
    assert not feedback
    return feedback.message


def bootstrap(y, x, **options):
    usual = {"lags": 0, "bootstrap": "paper", "draws": 39, "seed": 5}
    return pr.bootstrap_cointegration(y, x, **usual | options)


def drawn(seed, **design):
    return [a[0] for a in generate(np.random.default_rng(seed), 1, **design)]


def geometric(k, L):
    return geom.pmf(k, 1 / L)


def blocks(seed, length=5):
    rows = resampled_rows(np.random.default_rng(seed), 20_000, length)
    return rows, np.array([len(list(run)) for _, run in groupby(rows - np.arange(20_000))])


@pytest.mark.parametrize("seed", SEEDS)
def test_blocks_may_include_the_first_and_last(seed):
    assert check("diiorio_fachin-1", geometric, *blocks(seed))


@pytest.mark.parametrize(
    ("probability", "words"),
    [
        (lambda k, L: (1 - 1 / L) ** k / L, "once too often"),
        (lambda k, L: (1 - 1 / L) ** (k - 1), "or more"),
        (lambda k, L: (1 - 1 / L) / L ** (k - 1), "exchanged"),
        (lambda k, L: 100 * geometric(k, L), "percentage"),
        (lambda k, L: k / L, "simplest case"),
    ],
)
def test_a_wrong_probability(probability, words):
    assert words in advice(1, probability, *blocks(0))


def test_wrong_lengths():
    rows, lengths = blocks(0)
    assert "one short" in advice(1, geometric, rows, lengths - 1)
    assert "distances" in advice(1, geometric, rows, lengths.cumsum())
    assert "single period" in advice(1, geometric, rows, lengths[lengths > 1])
    assert "block length" in advice(1, geometric, *blocks(0, length=4))


def copies(seed):
    rng = np.random.default_rng(seed)
    walks = [np.tile(rng.normal(size=100).cumsum(), (20, 1)).T for _ in "yx"]
    y, x = (pd.DataFrame(walk + rng.normal(0, 0.01, (100, 20))) for walk in walks)
    samples = {1: (y[[0]], x[[0]]), 20: (y, x)}
    results = {N: bootstrap(*sample) for N, sample in samples.items()}
    return y, x, results, {N: pr.pedroni(*s, lags=0, draws=0) for N, s in samples.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_copies_may_be_tables(seed):
    assert check("diiorio_fachin-2", *copies(seed), 4.5)


def test_slips_with_copies():
    y, x, results, pedroni = copies(0)
    walks = np.random.default_rng(0).normal(size=(100, 20)).cumsum(axis=0)
    assert "differ too much" in advice(2, walks, x, results, pedroni, 4.47)
    assert "a row for each unit" in advice(2, y.T, x, results, pedroni, 4.47)
    assert "walk of its own" in advice(2, y, y + 1, results, pedroni, 4.47)
    assert "standard deviation" in advice(2, y, x, results, pedroni, 20)
    assert "another test" in advice(2, y, x, pedroni, results, 4.47)
    for wrong, words in [
        ({20: results[20]["mean"].pvalue}, "whole result"),
        ({20: bootstrap(x, y)}, "wrong way round"),
        ({20: bootstrap(y, x, lags="bic")}, "lags='bic'"),
        ({20: bootstrap(y, x, bootstrap="corrected")}, "bootstrap='corrected'"),
        ({1: results[20]}, "tests 20 of the copies"),
    ]:
        assert words in advice(2, y, x, results | wrong, pedroni, 4.47)


def needed(p, margin):
    return int(np.ceil(norm.ppf(0.975) ** 2 * p * (1 - p) / margin**2))


def seeded(seed):
    y, x = drawn(seed, N=5, T=30, roots=(0.9, 0.95))
    runs = [bootstrap(y, x, draws=99, seed=100 + s) for s in range(50)]
    return y, x, pd.Series([run["mean"].pvalue for run in runs])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_spread_may_have_either_divisor_and_the_quantile_be_two(seed):
    y, x, pvalues = seeded(seed)
    assert check("diiorio_fachin-3", y, x, pvalues, round(pvalues.std(), 3), needed)
    assert check(
        "diiorio_fachin-3", y, x, pvalues, pvalues.std(ddof=0), lambda p, m: 4 * p * (1 - p) / m**2
    )


def test_slips_with_draws():
    y, x, p = seeded(0)
    assert "seed of its own" in advice(3, y, x, [p[0]] * 50, 0, needed)
    assert "per cent" in advice(3, y, x, 100 * p, p.std(), needed)
    assert "hundredths" in advice(3, y, x, p + 0.001, p.std(), needed)
    assert "Keep the same" in advice(3, y, x, np.arange(1, 51) / 50, 0.3, needed)
    assert "do not centre" in advice(3, y, x, p + 0.06, p.std(), needed)
    assert "variance" in advice(3, y, x, p, p.var(), needed)
    assert "one p-value" in advice(3, y, x, p, p.sem(), needed)
    for factor, words in [(1, "How many"), (1.96, "squared"), (1.645**2, "two-sided")]:
        assert words in advice(3, y, x, p, p.std(), lambda p, m, f=factor: f * p * (1 - p) / m**2)


SUITS = {"at least one": "Min", "all": "max"}


@pytest.mark.parametrize("seed", SEEDS)
def test_any_panel_with_one_cointegrated_unit(seed):
    y, x = drawn(seed, N=10, T=80, roots=(0, 0), cointegrated=1)
    assert check("diiorio_fachin-4", y, x, bootstrap(y, x, extremes=True), SUITS)


def test_the_summaries_may_be_named_in_full():
    y, x = drawn(0, N=10, T=80, roots=(0, 0), cointegrated=1)
    suits = {"at least one": "minimum", "all": "maximum"}
    assert check("diiorio_fachin-4", y, x, bootstrap(y, x, extremes=True), suits)


def test_slips_with_summaries():
    y, x = drawn(0, N=10, T=80, roots=(0, 0), cointegrated=1)
    four = bootstrap(y, x, extremes=True)
    assert "Take the first" in advice(4, y[None], x[None], four, SUITS)
    assert "10 of your units" in advice(4, *drawn(0, N=10, T=80, roots=(0, 0)), four, SUITS)
    assert "only two" in advice(4, y, x, bootstrap(y, x), SUITS)
    assert "more negative" in advice(4, y, x, four, SUITS | {"at least one": "max"})
    assert "upper half" in advice(4, y, x, four, SUITS | {"all": "median"})


def broken(seed, rows=slice(35, None), jump=8, root=0.5):
    y, x = drawn(seed, N=6, T=60, roots=(root, root))
    y[rows] += jump
    breaks = {"ignored": None, "known": 35, "unknown": "unknown"}
    results = {name: bootstrap(y, x, breaks=b) for name, b in breaks.items()}
    return y, x, results, list(results["unknown"].units["break"])


@pytest.mark.parametrize("seed", SEEDS)
def test_any_panel_with_the_break(seed):
    assert check("diiorio_fachin-5", *broken(seed))


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"rows": slice(34, None)}, "row 34"),
        ({"rows": 35}, "does not last"),
        ({"rows": slice(35)}, "no upward jump"),
        ({"jump": 16}, "twice"),
        ({"root": 1}, "roots"),
    ],
)
def test_a_wrong_break(slip, words):
    assert words in advice(5, *broken(0, **slip))


def test_wrong_tests_of_the_break():
    y, x, results, dates = broken(0)
    assert "breaks='36'" in advice(5, y, x, results | {"known": bootstrap(y, x, breaks=36)}, dates)
    assert "as they stand" in advice(5, y, x, results, np.add(dates, 1))


def worth(N, c):
    return 1 / (c + (1 - c) / N)


@pytest.mark.parametrize("critical", [1.64, 1.65, norm.isf(0.05)])
def test_the_size_may_use_a_rounded_critical_value(critical):
    assert check(
        "diiorio_fachin-6", worth, lambda N, c: norm.sf(critical * (worth(N, c) / N) ** 0.5)
    )


def test_slips_with_worth_and_size():
    assert "there are fewer" in advice(6, lambda N, c: N / (1 + N * c), None)
    assert "factor" in advice(6, lambda N, c: N / worth(N, c), None)
    for power, words in [(1, "standard deviation"), (-0.5, "or less?")]:
        assert words in advice(
            6, worth, lambda N, c, p=power: norm.sf(1.645 * (worth(N, c) / N) ** p)
        )


def purge(nu, regressor, constant=1):
    columns = []
    for a, b in zip(nu.T, regressor.T, strict=True):
        X = np.column_stack([b, constant * np.ones(len(b))])
        columns.append(a - X @ np.linalg.lstsq(X, a)[0])
    return np.transpose(columns)


def test_purging():
    assert check("diiorio_fachin-7", lambda nu, x: purge(nu, x[1:] - x[:-1]))
    assert "as it came" in advice(7, lambda nu, x: nu)
    assert "its level" in advice(7, lambda nu, x: purge(nu, x[1:]))
    assert "no constant" in advice(7, lambda nu, x: purge(nu, x[1:] - x[:-1], 0))
    assert "fitted values" in advice(7, lambda nu, x: nu - purge(nu, x[1:] - x[:-1]))
    assert "only centred" in advice(7, lambda nu, x: nu - nu.mean(axis=0))
