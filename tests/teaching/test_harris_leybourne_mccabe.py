"""The checks of Harris, Leybourne and McCabe's exercises, on right answers and on usual slips."""

from itertools import count

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots.replication.harris_leybourne_mccabe import Process, generate, statistics
from panelroots.teaching import check

SEEDS = range(2)
LAGS = [1, 3, 10, 25]


def passes(number, *answers):
    return check(f"harris_leybourne_mccabe-{number}", *answers)


def advice(number, *answers):
    feedback = passes(number, *answers)
    assert not feedback
    return feedback.message


def drawn(seed, *design):
    return generate(np.random.default_rng(seed), *design)


def by_lag(y, key="S", field="statistic", option="lag", draws=0):
    results = {k: pr.panel_stationarity(y, draws=draws, **{option: k})[key] for k in LAGS}
    return pd.Series({k: getattr(result, field) for k, result in results.items()})


@pytest.mark.parametrize("seed", SEEDS)
def test_statistics_by_lag_may_be_rounded(seed):
    y = drawn(seed, 1, 10, 200, Process(0, rho="0.6"))[0]
    assert passes(1, y, by_lag(y).round(2), by_lag(y).index[by_lag(y) > 1.645])


def test_slips_with_lags():
    y = drawn(0, 1, 10, 200, Process(0, rho="0.6"))[0]
    assert "`rho` is" in advice(1, drawn(0, 1, 10, 200, Process(0, "0.6"))[0], {}, [])
    assert "number of factors" in advice(1, drawn(0, 1, 10, 200, Process(1))[0], {}, [])
    assert "p-values" in advice(1, y, by_lag(y, field="pvalue"), [1, 3])
    assert "p-values" in advice(1, y, by_lag(y, field="pvalue", draws=19), [1, 3])
    assert "factor test" in advice(1, y, by_lag(y, "S_F"), [1, 3])
    assert "bandwidth" in advice(1, y, by_lag(y, option="bandwidth"), [1, 3])
    assert "right tail" in advice(1, y, by_lag(y), [10, 25])
    assert "a list" in advice(1, y, by_lag(y), "1, 3")
    assert "filled in" in advice(1, y, by_lag(y), [...])


def root(months):
    return np.exp(-np.log(2) / months)


def share_rejected(panels):
    return np.mean(statistics(panels)["S"] > 1.65)


def rejected(seed, N=17, T=312):
    processes = {h: Process(0, rho=str(root(h))) for h in (3, 6, 12, 36)}
    return {h: share_rejected(drawn(seed, 200, N, T, p)) for h, p in processes.items()}


def test_rejections_may_come_from_the_public_test():
    def one_at_a_time(panels):
        return np.mean([pr.panel_stationarity(y, draws=0)["S"].rejects() for y in panels])

    assert passes(2, root, one_at_a_time, rejected(0))


def test_a_share_that_fits_no_slip_is_told_of_the_papers_pvalues():
    assert "`draws=0`" in advice(2, root, lambda panels: share_rejected(panels) + 0.005, {})


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        (lambda draws: 100 * np.mean(draws["S"] > 1.645), "per cent"),
        (lambda draws: np.mean(draws["S"] < -1.645), "left tail"),
        (lambda draws: np.mean(abs(draws["S"]) > 1.645), "both tails"),
        (lambda draws: np.mean(draws["S"] > 1.96), "uses 1.96"),
        (lambda draws: np.mean(draws["S_F"] > 1.645), "other test"),
    ],
)
def test_a_wrong_share(rate, words):
    assert words in advice(2, root, lambda panels: rate(statistics(panels)), {})


def test_slips_with_half_lives():
    assert "falls as" in advice(2, lambda h: 0.5**h, share_rejected, {})
    assert "chance explains" in advice(2, root, share_rejected, rejected(0, N=17, T=60))


def power(panels, criterion="levels"):
    return (pd.DataFrame(statistics(panels, criterion)) > 1.645).mean()


@pytest.mark.parametrize(("seed", "criterion"), [(0, "levels"), (1, "differences")])
def test_power_may_use_either_criterion(seed, criterion):
    panels = drawn(seed, 100, 20, 300, Process(2, unit_roots=1))
    assert passes(3, panels, power(panels, criterion))


def test_slips_with_power():
    panels = drawn(0, 100, 20, 300, Process(2, unit_roots=1))
    right = power(panels)
    assert "per cent" in advice(3, panels, 100 * right)
    assert "other test" in advice(3, panels, {"S": right["S_F"], "S_F": right["S"]})
    assert "not rejected" in advice(3, panels, 1 - right)
    assert "then N, then T" in advice(3, panels.swapaxes(1, 2), right)
    assert "stay stationary" in advice(3, drawn(0, 100, 20, 300, Process(2, "1")), right)
    assert "0 large" in advice(3, drawn(0, 100, 20, 300, Process(0, unit_roots=1)), right)


def shifted(seed):
    rng = np.random.default_rng(seed)
    steps = np.arange(200)[:, None] > rng.choice(np.arange(50, 150), 8, replace=False)
    noise, dummies = rng.normal(size=(200, 8)), dict(enumerate(1 * steps.T))
    y = noise + 2 * steps
    tests = [pr.panel_stationarity(y, deterministic=terms, draws=0) for terms in (None, dummies)]
    return [noise, dummies, y, *tests, "b"]


@pytest.mark.parametrize("seed", SEEDS)
def test_shifts_may_have_any_dates(seed):
    assert passes(4, *shifted(seed))


def test_slips_with_shifts():
    noise, dummies, y, ignored, allowed, _ = shifted(0)
    spikes = {unit: np.diff(dummy, prepend=0) for unit, dummy in dummies.items()}
    late = {unit: np.r_[0, dummy[:-1]] for unit, dummy in dummies.items()}
    steps = np.column_stack(list(dummies.values()))
    shared = pr.panel_stationarity(y, deterministic=steps, draws=0)
    assert "outlier" in advice(4, noise, spikes, y, ignored, allowed, "b")
    assert "same row" in advice(4, noise, late, y, ignored, allowed, "b")
    assert "of its own" in advice(4, noise, dict.fromkeys(range(8), late[0]), y, ..., ..., "b")
    assert "copy `noise`" in advice(4, y, dummies, y, ignored, allowed, "b")
    assert "no dummies yet" in advice(4, noise, dummies, y, ignored, ignored, "b")
    assert "the dictionary" in advice(4, noise, dummies, y, ignored, shared, "b")
    assert "were enough" in advice(4, noise, dummies, y, ignored, allowed, "a")


def test_both_nulls():
    rates = pr.load_panel("parity")["log_real_rate"].unstack("unit")
    right = pr.panel_stationarity(rates, n_factors=2, standardize=True, draws=0)
    unit_root, both = pr.bootstrap_unit_root(rates, lags=4, seed=3), ("unit roots", "stationarity")
    assert passes(5, right, unit_root, both)
    plain = pr.panel_stationarity(rates, n_factors=2, draws=0)
    assert "standardize=False" in advice(5, plain, unit_root, both)
    simulated = pr.panel_stationarity(rates, n_factors=2, standardize=True, draws=19)
    assert "`draws=0`" in advice(5, simulated, unit_root, both)
    assert "whole result" in advice(5, right["S_F"], unit_root, both)
    assert "lags=2" in advice(5, right, pr.bootstrap_unit_root(rates, lags=2, draws=19), both)
    assert "null is unit roots" in advice(5, right, unit_root, ["stationarity"])


def summed(rho):
    return sum(rho ** abs(h) for h in range(-500, 501))


def squares(rho):
    return summed(rho**2)


@pytest.mark.parametrize("shift", [-1.62, -1.6])
def test_the_variances_may_be_summed_and_the_shift_rounded(shift):
    assert passes(6, summed, squares, shift)


def test_slips_with_the_bias():
    assert "negative twin" in advice(6, lambda r: 1 / (1 - r), squares, -1.62)
    assert "shocks of variance one" in advice(6, lambda r: (1 - r) ** -2, squares, -1.62)
    assert "squares the sum" in advice(6, summed, lambda r: summed(r) ** 2, -1.62)
    for shift, words in [(1.62, "sign"), (-1.38, "its root"), (-1.45, "number of products")]:
        assert words in advice(6, summed, squares, shift)


def mean_root(y):
    return pd.DataFrame(y).apply(pd.Series.autocorr).mean()


def lag_for(root, T):
    return next(k for k in count(1) if root**k <= 0.01 or k == T // 3)


def test_choosing_the_lag():
    def raw(y):
        return np.mean((y[1:] * y[:-1]).sum(axis=0) / (y**2).sum(axis=0))

    assert passes(7, mean_root, lag_for)
    assert "each unit's mean" in advice(7, raw, lag_for)
    assert "one row earlier" in advice(7, lambda y: mean_root(y[::2]), lag_for)
    assert "one short" in advice(7, mean_root, lambda r, T: int(np.log(0.01) / np.log(r)))
    assert "a third" in advice(7, mean_root, lambda r, T: lag_for(r, 10_000))
