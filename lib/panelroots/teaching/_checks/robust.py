"""Checks for the exercises on the robust tests."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..._datasets.panels import load_panel
from ..._methods.analysis.record import Analysis
from ..._methods.classical import im_pesaran_shin
from ..._methods.pesaran import cips
from ..._methods.placebo import placebo
from ..._methods.pooled_unit_root import pooled_unit_root
from ..._methods.result import Result
from ..._methods.robust import robust_cointegration
from ..._numerics.arrays import Array
from ...replication import ordinary
from .._feedback import (
    STANDARD_ERRORS,
    attempted,
    call,
    choose,
    compare,
    entries,
    members,
    number,
    numbers,
    require,
    within,
)
from .._results import same_result, tested
from .._samples import first_roots, one_panel, require_walks


def exercise_1(theta: Any, largest_noise: Any) -> None:
    def root(q: Array) -> Array:
        return (np.sqrt(1 + 4 * q**2) - 1 - 2 * q**2) / (2 * q**2)

    ratios = [0.5, 1.0, 2.0, 5.0]
    q = np.array(ratios)
    mistakes = {
        "`theta` is the quadratic's other root, which is below -1. Change the sign in front of "
        "the square root.": 1 / root(q),
        "`theta` has the wrong sign. Noise makes a change tend to reverse.": -root(q),
        "`theta` treats q as a ratio of variances. It is one of standard deviations.": root(q**0.5),
        "`theta` has q upside down. The noise is on top.": root(1 / q),
        "That is the correlation of neighbouring changes, theta / (1 + theta**2). Solve for "
        "theta itself.": -(q**2) / (1 + 2 * q**2),
    }
    otherwise = (
        "`theta` is not right yet. The chapter gives two values to try it on, and it should "
        "approach -1 as the noise grows."
    )
    compare([number(call(theta, r), "`theta(q)`") for r in ratios], root(q), mistakes, otherwise)

    def noise(lasting: float) -> float:
        return np.sqrt(1 - lasting) / lasting

    floor = np.sqrt(5 / 40)
    slips = {
        "`largest_noise` is the floor on theta. Turn it into q.": floor - 1,
        "`largest_noise` is the floor on 1 + theta. Turn it into q.": floor,
        "`largest_noise` is a ratio of variances. Take its square root.": noise(floor) ** 2,
        "`largest_noise` leaves the square root out of the floor.": noise(floor**2),
        "`largest_noise` uses a floor of one half. Take the smaller of the two.": noise(0.5),
    }
    otherwise = "`largest_noise` is not right yet. The floor is on 1 + theta: find theta, then q."
    within(number(largest_noise, "`largest_noise`"), noise(floor), 0.07, slips, otherwise)


def exercise_2(mean_statistic: Any, means: Any, predicted: Any) -> None:
    rng = np.random.default_rng(2)

    def drawn(size: int, N: int) -> Array:
        return ordinary.series(rng, size, ordinary.Design(N=N, variance="drifts"))

    panels = drawn(6, 10)
    results = [im_pesaran_shin(y, lags=0, draws=0) for y in panels]
    statistics = [result["IPS"].statistic for result in results]
    mistakes = {
        "`mean_statistic` averages the p-values.": np.mean([r["IPS"].pvalue for r in results]),
        "`mean_statistic` lets the library choose the lags. Give it lags=0.": np.mean(
            [im_pesaran_shin(y, draws=0)["IPS"].statistic for y in panels]
        ),
        "`mean_statistic` averages the units' own t-ratios. Take the standardised statistic, with "
        "the key 'IPS'.": np.mean([result.units["ADF"].mean() for result in results]),
        "`mean_statistic` tests only the first of the panels.": statistics[0],
    }
    otherwise = "`mean_statistic` should test each panel that it is given, and average over them."
    answer = number(call(mean_statistic, panels), "What `mean_statistic` returns")
    within(answer, np.mean(statistics), 0.006, mistakes, otherwise)
    for N, given in entries(means, "`means`", [5, 20, 80]).items():
        what = f"`means[{N}]`"
        mean = number(given, what)
        ours = np.array(
            [im_pesaran_shin(y, lags=0, draws=0)["IPS"].statistic for y in drawn(100, N)]
        )
        margin = STANDARD_ERRORS * ours.std() * np.sqrt(2 / 100)
        within(
            mean,
            ours.mean(),
            margin,
            {f"{what} is what a constant variance would give. Set `variance` in the design.": 0},
            f"{what} is further from our own simulation than chance explains. Draw 100 panels or "
            "more from a design with that N and variance='drifts', and change nothing else.",
        )
    largest = number(means[80], "`means[80]`")
    slips = {
        "`predicted` grows in step with N. Compare your means for 20 and 80 units.": 4 * largest,
        "`predicted` does not grow. Compare your means for 20 and 80 units.": largest,
    }
    otherwise = "Divide each of your means by the root of N, and use that to find `predicted`."
    within(number(predicted, "`predicted`"), 2 * largest, 0.4 * abs(largest), slips, otherwise)


def exercise_3(tables: Any, fooled: Any) -> None:
    tests: dict[str, tuple[Callable[..., Result], list[str]]] = {
        "IPS": (im_pesaran_shin, ["IPS"]),
        "CIPS": (cips, ["CIPS"]),
        "pooled": (pooled_unit_root, ["OLS", "Rob", "HS"]),
    }
    answers, rates = entries(tables, "`tables`", list(tests)), load_panel("parity")["log_real_rate"]
    columns = ["size", "pvalue"]
    for name, (test, keys) in tests.items():
        table, what = answers[name], f"`tables[{name!r}]`"
        require(
            isinstance(table, pd.DataFrame) and {"seed", *columns} <= {*table.attrs, *table},
            f"{what} should be the whole table that `placebo` returns.",
        )
        require(set(keys) <= set(table.index), f"{what} is the placebo of another test.")
        require(table.attrs["replications"] >= 100, f"{what} needs 100 replications or more.")
        # The table records its seed, so the same placebos can be drawn again.
        right = placebo(test, rates, lags=4, draws=0, progress=False, **table.attrs)
        require(
            np.allclose(table.loc[keys, columns], right.loc[keys, columns], atol=0.0051),
            f"{what} is not what we get from its seed. Use the whole of `rates`, with lags=4 and "
            "draws=0.",
        )
    rows = pd.concat([answers[name].loc[keys] for name, (_, keys) in tests.items()])
    chosen = members(fooled, "`fooled`", rows.index)
    if chosen != set(rows.index[rows["size"] > 0.15]):
        require(
            chosen != set(rows.index[rows["pvalue"] <= 0.05]) or not chosen,
            "The column `pvalue` is about the sample. Which column says how often a test rejects "
            "when the null is known to be true?",
        )
        require(
            chosen == set(rows.index[rows["size"] >= 0.15]),
            "`fooled` should list the rows of your tables that reject more than 15% of the "
            "placebos. The pooled test has three rows.",
        )


def exercise_4(y: Any, x: Any, result: Any, analysis: Any, null_is: Any) -> None:
    y, x = one_panel(y, "`y`", 100, 10), one_panel(x, "`x`", 100, 10)
    require(
        first_roots(y).mean() < 0.85,
        "`y` should be clearly stationary. The last argument of `series` is the root.",
    )
    require_walks(x, "`x`")
    changes = [np.diff(a, axis=0).ravel() for a in (y, x)]
    require(
        abs(np.corrcoef(changes)[0, 1]) < 0.2,
        "`y` and `x` share their shocks. Draw them one after the other, from one generator.",
    )
    right = tested(robust_cointegration, y, x, draws=19, seed=0)
    swapped = {
        "That regresses the walks on the stationary series. Put `y` first.": tested(
            robust_cointegration, x, y, draws=19, seed=0
        )
    }
    same_result(result, "`result`", right, ["trend", "lags"], swapped)
    require(
        isinstance(attempted(analysis, "`analysis`"), Analysis),
        "`analysis` should be the whole of what `analyse` returns.",
    )
    require("robust_cointegration" in analysis.results, "Give `analyse` both `y` and `x`.")
    same_result(analysis.results["robust_cointegration"], "`analysis`", right, [], swapped)
    why_not = {
        "true": "There is indeed no relation, but the null is a statement about the regression's "
        "error. With the true slope, what is that error here?"
    }
    choose(null_is, "`null_is`", "false", why_not)


def exercise_5(without_jumps: Any) -> None:
    changes = np.random.default_rng(5).standard_normal((40, 3)) * [1, 2, 10]
    changes[[10, 20, 30], [0, 1, 2]] = [12, -25, 45]
    first = np.array([[3.0, -2.0, 50.0]])

    def rebuilt(steps: Array) -> Array:
        return np.vstack([first, steps]).cumsum(axis=0)

    def dropped(size: Array, threshold: Any) -> Array:
        return rebuilt(np.where(size > threshold, 0, changes))

    y, size = rebuilt(changes), abs(changes)
    typical = np.median(size, axis=0)
    what = "What `without_jumps` returns"
    answers = {limit: numbers(call(without_jumps, y, limit), what) for limit in (1.5, 6)}
    for limit, answer in answers.items():
        require(
            answer.shape != changes.shape,
            "`without_jumps` has lost a period. Start from the first row of `y`, and add up the "
            "changes from there.",
        )
        threshold = limit * typical
        mistakes = {
            "`without_jumps` changes nothing yet, though our panel has large jumps.": y,
            "`without_jumps` removes only upward jumps.": dropped(changes, threshold),
            "`without_jumps` uses one median for all units. Each has its own scale.": dropped(
                size, limit * np.median(size)
            ),
            "`without_jumps` measures the changes by their standard deviation, which the jump "
            "itself inflates.": dropped(size, limit * changes.std(axis=0)),
            "`without_jumps` uses the sample standard deviation, which the jump itself "
            "inflates.": dropped(size, limit * changes.std(axis=0, ddof=1)),
            "`without_jumps` takes the mean of the absolute changes, not their median.": dropped(
                size, limit * size.mean(axis=0)
            ),
            "`without_jumps` cuts a large change down to the limit. Set it to zero.": rebuilt(
                changes.clip(-threshold, threshold)
            ),
        }
        if np.array_equal(answers[1.5], answers[6]):
            mistakes["`without_jumps` does not use its argument `limit`."] = dropped(
                size, 6 * typical
            )
        otherwise = (
            "`without_jumps` should return a panel like `y`, with the same changes except that "
            "the large ones are zero. Take absolute values before the median, unit by unit."
        )
        # No test with an intercept cares where a series starts.
        require(answer.shape == y.shape, otherwise)
        compare(answer - answer[0] + first, dropped(size, threshold), mistakes, otherwise)
