"""The checks of the toolbox's exercises, on right answers and on usual slips."""

import numpy as np
import pytest
from scipy.signal import lfilter

import panelroots as pr
from panelroots.teaching import check


def advice(number, *answers):
    feedback = check(f"toolbox-{number}", *answers)
    assert not feedback
    return feedback.message


def slope(e2, e3):
    return np.mean(e2 * e3 / 2) / np.mean(e2**2 / 2)


def test_the_smallest_regression():
    assert check("toolbox-1", slope, lambda n: (n - 3) / n)
    assert "divides last" in advice(1, lambda e2, e3: np.mean(e3 / e2), None)
    assert "dependent variable" in advice(1, lambda e2, e3: slope(e3, e2), None)
    assert "finite number" in advice(1, lambda e2, e3: 0, None)
    assert "How many observations" in advice(1, slope, lambda n: 1 - 3 / (n + 1))
    assert "bias alone" in advice(1, slope, lambda n: -3 / n)


def panel(roots, rng):
    return np.transpose([lfilter([1], [1, -root], rng.normal(size=100)) for root in roots])


def rates(z, pm, **options):
    def rejection_rates(panels):
        results = [pr.choi(y, draws=0, **{"lags": 0} | options) for y in panels]
        rules = {"Z": z, "Pm": pm}
        return {k: np.mean([rule(r[k].statistic) for r in results]) for k, rule in rules.items()}

    return rejection_rates


def left(value):
    return value < -1.645


def right(value):
    return value > 1.645


WINNER = {"one unit": "pm", "all a little": "Z"}


@pytest.mark.parametrize("critical", [1.64, 1.645, 1.65])
def test_choi_may_be_judged_by_critical_values(critical):
    assert check("toolbox-2", panel, rates(lambda z: z < -critical, lambda p: p > critical), WINNER)


def test_slips_with_choi():
    def moving_average(roots, rng):
        shocks = rng.normal(size=(101, 20))
        return shocks[1:] + roots * shocks[:-1]

    good = rates(left, right)
    assert "row of y before" in advice(2, moving_average, good, WINNER)
    assert "every time" in advice(2, lambda r, _: panel(r, np.random.default_rng(0)), good, WINNER)
    assert "right tail" in advice(2, panel, rates(left, left), WINNER)
    assert "left tail" in advice(2, panel, rates(right, right), WINNER)
    assert "lags=0" in advice(2, panel, rates(left, right, lags=4), WINNER)
    assert "per cent" in advice(2, panel, lambda panels: {"Z": 60, "Pm": 70}, WINNER)
    assert "one in a million" in advice(2, panel, good, WINNER | {"one unit": "Z"})


def pairs(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(20, 100)).cumsum(axis=1).T
    y = 2 + x * np.linspace(3, -1, 20) + rng.normal(size=(100, 20))
    return y, x, pr.kao(y, x)["ADF"].statistic, pr.pedroni(y, x)["ADF_group"].statistic


@pytest.mark.parametrize("seed", range(3))
def test_slopes_may_run_either_way_and_statistics_be_rounded(seed):
    y, x, *statistics = pairs(seed)
    assert check("toolbox-3", y, x, *np.round(statistics, 1), "c")


def test_slips_with_kao():
    y, x, kao, pedroni = pairs(0)
    noise = np.random.default_rng(9).normal(size=(100, 20))
    assert "axis 0" in advice(3, y, noise.cumsum(axis=1), kao, pedroni, "c")
    assert "own slope" in advice(3, x + noise, x, kao, pedroni, "c")
    assert "exact multiple" in advice(3, 2 * x, x, kao, pedroni, "c")
    assert "without summing" in advice(3, x + noise.cumsum(axis=0), x, kao, pedroni, "c")
    assert "p-value" in advice(3, y, x, kao, 0.0, "c")
    assert "take y first" in advice(3, y, x, kao, pr.pedroni(x, y)["ADF_group"].statistic, "c")
    assert "'DF_t'" in advice(3, y, x, pr.kao(y, x)["DF_t"].statistic, pedroni, "c")
    assert "yours are independent" in advice(3, y, x, kao, pedroni, "a")


def count_trends(y):
    result = pr.panic(y, n_factors=2, draws=0)
    tests = pr.unit_root_by_unit(result.series["factors"], lags=4, draws=0)["ADF"]
    return [result.settings["n_trends"], 2 - sum(tests["pvalue"] < 0.05)]


def test_counting_trends():
    rng = np.random.default_rng(11)
    factors = [np.c_[e[0].cumsum(), 0.7 * e[1]] for e in rng.normal(size=(50, 2, 100))]
    panels = [f @ rng.normal(size=(2, 30)) + rng.normal(size=(100, 30)) for f in factors]
    found = np.mean(np.equal([count_trends(y) for y in panels], 1), axis=0)
    shares = dict(zip(["together", "separately"], found, strict=True))
    assert check("toolbox-4", 0.7, count_trends, shares)
    swapped = dict(zip(shares, found[::-1], strict=True))
    assert "chance explains" in advice(4, 0.7, count_trends, swapped)


def test_slips_with_trends():
    assert "its square" in advice(4, 0.5, count_trends, {})
    assert "wrong order" in advice(4, 0.7, lambda y: count_trends(y)[::-1], {})
    assert "number of factors" in advice(4, 0.7, lambda y: (2, count_trends(y)[1]), {})
    assert "that reject" in advice(
        4, 0.7, lambda y: np.abs(np.subtract(count_trends(y), [0, 2])), {}
    )


def statistic(y, gap, origin=lambda y: y[0], spread=np.linalg.norm):
    s = sum((y[t - gap] - origin(y)) * (y[t] - y[t - 1]) for t in range(gap, len(y)))
    return s.sum() / spread(s)


def test_the_statistic_with_a_gap():
    def t_test(s):
        return np.sqrt(len(s)) * s.std(ddof=1)

    assert check("toolbox-5", statistic)
    assert "too far back" in advice(5, lambda y, gap: statistic(y, gap + 1))
    assert "first observation" in advice(5, lambda y, gap: statistic(y, gap, lambda y: 0))
    assert "later shocks" in advice(5, lambda y, gap: statistic(y, gap, lambda y: y.mean(axis=0)))
    assert "ddof" in advice(5, lambda y, gap: statistic(y, gap, spread=t_test))
