"""Checks for the exercises on the toolbox and PANIC."""

from typing import Any

import numpy as np

from ..._methods.classical import choi
from ..._methods.kao import kao
from ..._methods.panic import panic
from ..._methods.pedroni import pedroni
from ..._methods.single_series import unit_root_by_unit
from ..._numerics.arrays import Array
from ..._numerics.recursions import autoregress
from .._feedback import (
    call,
    choose,
    compare,
    entries,
    number,
    numbers,
    rates_agree,
    require,
    share,
    within,
)
from .._results import tested
from .._samples import first_roots, one_panel, require_walks


def exercise_1(pooled_slope: Any, limit: Any) -> None:
    e2, e3 = np.random.default_rng(1).standard_normal((2, 6))
    slope = e2 @ e3 / (e2 @ e2)
    factor = "`pooled_slope` is out by a factor. The halves appear in both sums, and cancel."
    mistakes = {
        "`pooled_slope` averages the units' own slopes. A pooled slope adds up over the units "
        "first, and divides last.": np.mean(e3 / e2),
        "`pooled_slope` divides by the squares of the dependent variable, not of the regressor.": e2
        @ e3
        / (e3 @ e3),
        "`pooled_slope` is the slope of the change on the lagged level. The question regresses "
        "the level.": slope - 1,
        "`pooled_slope` is the slope without an intercept, for a walk that starts at zero. "
        "Subtract each unit's means first.": slope + 1,
        "`pooled_slope` gives the limit. First write the slope for a finite number of units.": 0,
        factor: slope / 2,
        f"{factor} So do the twos.": slope * 2,
    }
    otherwise = (
        "For one unit, subtract the mean from (y1, y2) and from (y2, y3), and write what is left "
        "in terms of the shocks. `pooled_slope` then divides one sum over the units by another."
    )
    answer = number(call(pooled_slope, e2, e3), "What `pooled_slope` returns")
    compare(answer, slope, mistakes, otherwise)
    lengths = [3, 4, 10]
    periods = np.array(lengths)
    compare(
        [number(call(limit, n), "`limit(periods)`") for n in lengths],
        1 - 3 / periods,
        {
            "`limit` puts the number of periods for T. How many observations does a regression "
            "on the lagged level have?": 1 - 3 / (periods + 1),
            "`limit` gives the bias alone. Add the true root.": -3 / periods,
            "`limit` has the bias in the wrong direction.": 1 + 3 / periods,
        },
        "`limit` should be the value at which the numerator of Harris and Tzavalis's statistic is "
        "zero. With three periods it must agree with your derivation.",
    )


def exercise_2(panel: Any, rejection_rates: Any, winner: Any) -> None:
    rng = np.random.default_rng(2)
    _check_panel(panel, rng)
    # Panels of both kinds, so that the two statistics, and their tails, reject different shares.
    roots = [np.r_[0, np.ones(19)]] * 25 + [np.full(20, 0.97)] * 15
    panels = np.stack([autoregress(rng.standard_normal((100, 20)), root) for root in roots])
    results = [choi(y, lags=0, draws=0) for y in panels]
    answers = entries(call(rejection_rates, panels), "What `rejection_rates` returns", ["Z", "Pm"])
    answer = [share(rate, f"The rate for {key}") for key, rate in answers.items()]
    z, pm = np.array([[result[key].statistic for result in results] for key in answers])
    right = np.array([np.mean(z < -1.645), np.mean(pm > 1.645)])
    default = [choi(y, draws=0) for y in panels]
    mistakes = {
        "The rates of Z and Pm have changed places.": right[::-1],
        "Those are the shares that are not rejected.": 1 - right,
        "Small p-values make Pm positive, so it rejects in the right tail.": [
            right[0],
            np.mean(pm < -1.645),
        ],
        "Small p-values make Z negative, so it rejects in the left tail.": [
            np.mean(z > 1.645),
            right[1],
        ],
        "Both tests are one-sided, so 1.96 is not their critical value.": [
            np.mean(abs(z) > 1.96),
            np.mean(abs(pm) > 1.96),
        ],
        "You have let the library choose the lags. Give it lags=0.": [
            np.mean([result[key].rejects() for result in default]) for key in answers
        ],
    }
    otherwise = (
        "`rejection_rates` should run `choi` with lags=0 and draws=0 on each of the panels that it "
        "is given, and find the share in which each statistic rejects at 5%."
    )
    within(answer, right, 0.006, mistakes, otherwise)
    chosen = entries(winner, "`winner`", ["one unit", "all a little"])
    few = "Run your functions on the panels with one stationary unit, and see what each statistic "
    few += "makes of a single p-value of one in a million."
    many = "Run your functions on the panels with a root of 0.96. None of their p-values is tiny, "
    many += "and a logarithm makes little of a moderate one."
    choose(chosen["one unit"], "`winner['one unit']`", "Pm", {"Z": few})
    choose(chosen["all a little"], "`winner['all a little']`", "Z", {"Pm": many})


def _check_panel(panel: Any, rng: np.random.Generator) -> None:
    roots, what = np.linspace(0, 1, 20), "What `panel` returns"
    draws = np.stack([one_panel(call(panel, roots, rng), what, 100, 20) for _ in range(30)])
    require(
        not np.allclose(draws[0], draws[1]),
        "`panel` gives the same numbers every time. Draw from the `rng` that it is given.",
    )
    found = first_roots(draws).mean(axis=0)
    # The slope's own bias, at 100 periods, is known to be about (1 + 3 root) / 100.
    require(
        abs(found - roots + (1 + 3 * roots) / 100) < 0.1,
        "The units of `panel` do not have the roots that it was given. Each row should be `roots` "
        "times the row of y before it, plus new shocks.",
    )
    require(
        np.corrcoef(np.diff(draws, axis=1).reshape(-1, 20).T)[0, 1] < 0.2,
        "The units of `panel` share their shocks. Each needs its own.",
    )


def exercise_3(y: Any, x: Any, pooled: Any, group_mean: Any, reason: Any) -> None:
    y, x = one_panel(y, "`y`", 100, 20), one_panel(x, "`x`", 100, 20)
    require_walks(x, "`x`")
    dy, dx = y - y.mean(axis=0), x - x.mean(axis=0)
    slopes = (dy * dx).sum(axis=0) / (dx**2).sum(axis=0)
    errors = dy - slopes * dx
    require(
        errors.std(axis=0) > 1e-6, "`y` is an exact multiple of `x`. Add the white noise to it."
    )
    require(
        abs(first_roots(errors).mean()) < 0.2,
        "The errors in `y` are not white noise. Add them to slope times `x` without summing them.",
    )
    require(
        slopes.min() < -0.3 and slopes.max() > 2.3 and np.ptp(slopes) < 5.5,
        f"Your slopes run from about {slopes.min():.1f} to {slopes.max():.1f}. Give each column "
        "of `x` its own slope, spread evenly over the question's range.",
    )
    for answer, what, test, key in (
        (pooled, "`pooled`", kao, "ADF"),
        (group_mean, "`group_mean`", pedroni, "ADF_group"),
    ):
        value, result = number(answer, what), tested(test, y, x, draws=0)
        mistakes = {
            f"{what} is the statistic {other!r}, and the question asks for {key!r}.": s.statistic
            for other, s in result.items()
        }
        mistakes[f"{what} is the p-value. Keep the statistic."] = result[key].pvalue
        swapped = tested(test, x, y, draws=0)[key].statistic
        mistakes[f"{what} regresses x on y. The library's tests take y first."] = swapped
        otherwise = (
            f"{what} is not the statistic {key!r} of `{test.__name__}` for this `y` and `x`, with "
            "the default lags and bandwidth."
        )
        within(value, result[key].statistic, 0.051, mistakes, otherwise)
    why_not = {
        "a": "Both tests assume independent units, and yours are independent.",
        "b": "White noise needs no lags at all. Plot one unit's y - b x, with b the mean slope.",
    }
    choose(reason, "`reason`", "c", why_not)


def exercise_4(scale: Any, count_trends: Any, exactly_one: Any) -> None:
    slips = {
        "A walk's change is one shock, but white noise's change is the difference of two. What is "
        "its variance?": 1,
        "`scale` multiplies the noise, so its square multiplies the variance.": 0.5,
        "`scale` should shrink the noise, whose changes are the larger.": 2**0.5,
    }
    otherwise = "`scale` times white noise of variance one should have changes of variance one."
    within(number(scale, "`scale`"), 0.5**0.5, 0.01, slips, otherwise)
    rng = np.random.default_rng(4)
    panels = [_two_factors(rng, walks) for walks in [0, 2] + [1] * 40]
    answer = [
        numbers(call(count_trends, y), "What `count_trends` returns", (2,)) for y in panels[:12]
    ]
    counts = np.array([_counts(y) for y in panels])
    together, separately = counts[:12].T
    given = np.transpose(answer)
    require(
        not np.array_equal(given, [separately, together]),
        "`count_trends` returns its two counts in the wrong order.",
    )
    compare(
        given[0],
        together,
        {"The first count is the number of factors. Look for the trends in `settings`.": [2] * 12},
        "The first count should be the number of trends that `panic` finds, with two factors, "
        "draws=0 and its other options left alone.",
    )
    compare(
        given[1],
        separately,
        {
            "The second count is of the factors that reject. The null is a unit root, so which "
            "factors are the trends?": 2 - separately
        },
        "The second count should come from the ADF p-values of the two estimated factors, with "
        "lags=4 and draws=0, at the 5% level.",
    )
    shares = entries(exactly_one, "`exactly_one`", ["together", "separately"])
    for (key, rate), ours in zip(shares.items(), counts[2:].T == 1, strict=True):
        require(
            rates_agree(share(rate, f"`exactly_one[{key!r}]`"), 50, ours),
            f"`exactly_one[{key!r}]` is further from our own simulation than chance explains. It "
            "is the share of 50 new panels in which that count equals 1.",
        )


def _two_factors(rng: np.random.Generator, walks: int) -> Array:
    factors = rng.standard_normal((100, 2))
    factors[:, :walks] = factors[:, :walks].cumsum(axis=0)
    factors[:, walks:] *= 0.5**0.5
    return factors @ rng.standard_normal((2, 30)) + rng.standard_normal((100, 30))


def _counts(y: Array) -> tuple[int, int]:
    result = panic(y, n_factors=2, draws=0)
    alone = unit_root_by_unit(result.series["factors"], lags=4, draws=0)
    return result.settings["n_trends"], (alone["ADF", "pvalue"] > 0.05).sum()


def exercise_5(gap_statistic: Any) -> None:
    y = 5 + np.random.default_rng(5).standard_normal((10, 30)).cumsum(axis=0)
    gaps = [1, 2, 3]
    answer = [number(call(gap_statistic, y, g), "`gap_statistic(y, gap)`") for g in gaps]

    def z(levels: Array, longer: int = 0, axis: int = 0, centred: bool = False) -> Array:
        values = []
        for gap in np.add(gaps, longer):
            sums = (levels[:-gap] * np.diff(y, axis=0)[gap - 1 :]).sum(axis=axis)
            values.append(sums.sum() / np.linalg.norm(sums - centred * sums.mean()))
        return np.array(values)

    start = y - y[0]
    centring = "The denominator takes the s_i as they are, since the null says that their mean is 0"
    mistakes = {
        "Your levels lie one period too far back. With a gap of 1, the change from t - 1 to t "
        "meets the level at t - 1.": z(start, longer=1),
        "Subtract each unit's first observation from its levels.": z(y),
        "You have subtracted each unit's mean, which contains later shocks and brings back the "
        "bias.": z(y - y.mean(axis=0)),
        "You have summed over the units first, as Herwartz and Siedenburg do. With so few periods, "
        "sum over time first, so that there is one term for each unit.": z(start, axis=1),
        f"{centring}.": z(start, centred=True),
        f"{centring}. It needs no `ddof` either.": z(start, centred=True) * np.sqrt(29 / 30),
        "The sign is reversed. A change is the later value less the earlier.": -z(start),
    }
    otherwise = (
        "Line the two arrays up for a gap of 2: the first level, in row 0, meets the change from "
        "row 1 to row 2. Then sum over time within each unit, before you square."
    )
    compare(answer, z(start), mistakes, otherwise)
