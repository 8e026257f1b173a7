"""Checks for the exercises on Di Iorio and Fachin's bootstrap."""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..._methods.bootstrap_cointegration import bootstrap_cointegration
from ..._methods.pedroni import pedroni
from ..._numerics.arrays import Array
from .._feedback import (
    STANDARD_ERRORS,
    call,
    choose,
    compare,
    entries,
    number,
    numbers,
    require,
    within,
)
from .._results import same_result, tested
from .._samples import first_roots, one_panel

_SWAPPED = "The regression is the wrong way round. The library's tests take y first, and then x."
# A statistic does not depend on the draws, so the fewest will do to recompute it.
_bootstrap = partial(tested, bootstrap_cointegration, lags=0, bootstrap="paper", draws=19)
_SETTINGS = ("lags", "bootstrap")


def exercise_1(probability: Any, rows: Any, lengths: Any) -> None:
    cases = [(1, 5), (2, 5), (3, 4), (7, 10)]
    answer = [number(call(probability, *case), "`probability(k, L)`") for case in cases]
    k, L = np.transpose(cases)
    stop, go = 1 / L, 1 - 1 / L
    mistakes = {
        "Your block carries on once too often. It has its first period for certain: how many "
        "more must it survive?": stop * go**k,
        "That is the chance of k periods or more. For exactly k, what must happen next?": go
        ** (k - 1),
        "That is the chance of more than k periods, and the question asks for exactly k.": go**k,
        "You have exchanged the chance of stopping and the chance of carrying on.": go
        * stop ** (k - 1),
        "That is the chance that a block stops at one given step. It must first get that "
        "far.": stop,
        "Give a probability between 0 and 1, not a percentage.": 100 * stop * go ** (k - 1),
    }
    otherwise = (
        "Try your formula on the simplest case: with k = 1, the block stops at its first chance. "
        "Over all k, the probabilities must add up to one."
    )
    compare(answer, stop * go ** (k - 1), mistakes, otherwise)
    _check_lengths(numbers(rows, "`rows`", (20_000,)), numbers(lengths, "`lengths`"))


def _check_lengths(rows: Array, lengths: Array) -> None:
    runs = np.diff(np.flatnonzero(np.diff(rows) != 1))
    require(
        3700 < len(runs) < 4300,
        "`rows` does not have blocks of mean length 5. Give `resampled_rows` that block length.",
    )
    require(
        lengths.ndim == 1 and abs(len(lengths) - len(runs)) <= 3,
        "`lengths` should have an entry for every block, even one of a single period. A block "
        "ends wherever the next row is not this row plus one, whether it is higher or lower.",
    )
    mistakes = {
        "Every length is one short. A block of k periods has k - 1 steps inside it.": runs.mean()
        - 1,
        "Every length is one too long. The row after a jump belongs to the next block.": runs.mean()
        + 1,
    }
    otherwise = (
        "`lengths` should add up to about the number of rows. If you have the places where the "
        "blocks end, you need the distances between them."
    )
    # The first and the last block may be counted or left out.
    within(lengths.mean(), runs.mean(), 0.05, mistakes, otherwise)


def exercise_2(y: Any, x: Any, bootstrap: Any, asymptotic: Any, growth: Any) -> None:
    y, x = _copies(y, "`y`"), _copies(x, "`x`")
    require(
        abs(np.corrcoef(np.diff(y[:, 0]), np.diff(x[:, 0]))[0, 1]) < 0.6,
        "`y` and `x` move together. Each should copy a walk of its own.",
    )
    tests = {
        "bootstrap": (bootstrap, _bootstrap),
        "asymptotic": (asymptotic, partial(tested, pedroni, lags=0, draws=0)),
    }
    for name, (answers, test) in tests.items():
        for N, answer in entries(answers, f"`{name}`", [1, 20]).items():
            what, other = f"`{name}[{N}]`", 21 - N
            mistakes = {
                _SWAPPED: test(x[:, :N], y[:, :N]),
                f"{what} tests {other} of the copies.": test(y[:, :other], x[:, :other]),
            }
            same_result(answer, what, test(y[:, :N], x[:, :N]), _SETTINGS, mistakes)
    slips = {
        "`growth` is the factor for a variance. A statistic is divided by a standard "
        "deviation.": 20,
        "The mean of the units' statistics stays the same. But by what does Pedroni's test divide "
        "it, if it believes the units to be independent?": 1,
        "`growth` is upside down: it is what happens to the supposed standard error.": 20**-0.5,
    }
    otherwise = (
        "Find `growth` from theory, not from your sample: put c = 0 in the chapter's formula for "
        "the variance of the mean, and compare N = 20 with N = 1."
    )
    within(number(growth, "`growth`"), 20**0.5, 0.05, slips, otherwise)


def _copies(answer: Any, what: str) -> Array:
    panel = one_panel(answer, what, 100, 20)
    noise = panel.std(axis=1).mean() / np.diff(panel, axis=0).std()
    require(noise > 1e-9, f"The copies in {what} are identical. Give each its own trace of noise.")
    require(
        noise < 0.2,
        f"The columns of {what} differ too much to be copies. Draw one walk, and add the small "
        "noise after summing its shocks, not before.",
    )
    require(
        first_roots(panel).mean() > 0.5,
        f"{what} does not look like a random walk. Add up its shocks over the periods.",
    )
    return panel


def exercise_3(y: Any, x: Any, pvalues: Any, spread: Any, draws_needed: Any) -> None:
    y, x = one_panel(y, "`y`", 30, 5), one_panel(x, "`x`", 30, 5)
    pvalues = numbers(pvalues, "`pvalues`", (50,))
    require(
        (pvalues > 0) & (pvalues <= 1),
        "`pvalues` should hold p-values, which lie between 0 and 1, not statistics or per cent.",
    )
    require(
        np.allclose(100 * pvalues, np.round(100 * pvalues)),
        "With 99 draws every p-value is a whole number of hundredths, and yours are not. Did you "
        "set `draws`, and take `pvalue`?",
    )
    _require_one_panels_pvalues(pvalues, _bootstrap(y, x, draws=4999)["mean"].pvalue)
    deviation = pvalues.std()
    # The margin allows for three decimals, and for either divisor.
    within(
        number(spread, "`spread`"),
        deviation,
        0.0005 + 0.011 * deviation,
        {
            "`spread` is the variance. Take its square root.": deviation**2,
            "`spread` is the standard error of the mean of all fifty. We want the error of one "
            "p-value.": deviation / np.sqrt(50),
        },
        "`spread` is not the standard deviation of your `pvalues`.",
    )
    _check_draws_needed(draws_needed)


def _require_one_panels_pvalues(pvalues: Array, p: float) -> None:
    # The added 0.002 keeps the bounds safe where p is too near 0 or 1 for normal counts.
    variance = p * (1 - p) + 0.002
    require(
        np.ptp(pvalues) > 0 or not 0.01 < p < 0.99,
        "All fifty p-values are the same. Give each run a seed of its own.",
    )
    require(
        pvalues.std() < 2 * np.sqrt(variance / 99),
        "Your p-values vary more than the draws can explain. Keep the same `y` and `x` in every "
        "run, and change only the seed.",
    )
    error = np.sqrt(variance * (1 / (50 * 99) + 1 / 4999))
    require(
        abs(pvalues.mean() - (1 + 99 * p) / 100) < STANDARD_ERRORS * error,
        "Your p-values do not centre on that of `y` and `x`. Take the key 'mean', with lags=0, "
        "bootstrap='paper' and the default block length.",
    )


def _check_draws_needed(draws_needed: Any) -> None:
    cases = [(0.05, 0.005), (0.1, 0.002), (0.3, 0.01)]
    answer = [number(call(draws_needed, *case), "`draws_needed(p, margin)`") for case in cases]
    p, margin = np.transpose(cases)
    one_error = p * (1 - p) / margin**2
    if np.allclose(answer, 4 * one_error, rtol=0.002):  # two standard errors will do for 1.96
        return
    mistakes = {
        "That makes one standard error equal to the margin. How many standard errors does 95% "
        "confidence need?": one_error,
        "The normal quantile must be squared too, when you solve for the draws.": 1.96 * one_error,
        "The p-value can miss on either side, so take the two-sided quantile.": 1.645**2
        * one_error,
        "The margin is the distance on each side, not the interval's whole width.": 3.92**2
        * one_error,
        "The variance of a share has a second factor besides p.": 1.96**2 * p / margin**2,
    }
    otherwise = (
        "`draws_needed` is not right yet. Write the standard error of a share of B draws, make the "
        "half-width of a 95% interval equal to the margin, and solve for B."
    )
    compare(answer, 1.96**2 * one_error, mistakes, otherwise, tolerance=0.002)


def exercise_4(y: Any, x: Any, four: Any, suits: Any) -> None:
    y, x = one_panel(y, "`y`", 80, 10), one_panel(x, "`x`", 80, 10)
    # The paper's process has a slope of one, so y - x is the error, up to a constant.
    count = (first_roots(one_panel(y - x, "`y - x`", 80, 10)) < 0.52).sum()
    require(
        count == 1,
        f"{count} of your units have an error with a root near zero, and there should be one. Take "
        "`y` and `x` from one call of `generate`, with both `roots` and `cointegrated`.",
    )
    same_result(four, "`four`", _bootstrap(y, x), _SETTINGS, {_SWAPPED: _bootstrap(x, y)})
    require("min" in four, "`four` has only two summaries. Which option adds the others?")
    chosen = entries(suits, "`suits`", ["at least one", "all"])
    some = {
        "mean": "One cointegrated unit does move the mean, but by less as N grows. Which summary "
        "notices it however many others there are?",
        "median": "The median hardly moves when one unit's statistic falls, however far.",
        "max": "Cointegration makes a statistic more negative. Which unit does the maximum pick?",
    }
    every = {
        "mean": "A few very low statistics can make the mean reject, though other units are not "
        "cointegrated. Which summary is low only if every statistic is?",
        "median": "The median ignores the upper half of the statistics, so it can reject while "
        "those units are not cointegrated.",
        "min": "The minimum is low as soon as one unit's statistic is. It ignores the rest.",
    }
    choose(chosen["at least one"], "`suits['at least one']`", "min", some)
    choose(chosen["all"], "`suits['all']`", "max", every)


def exercise_5(y: Any, x: Any, results: Any, dates: Any) -> None:
    y, x = one_panel(y, "`y`", 60, 6), one_panel(x, "`x`", 60, 6)
    _require_break(y - x)
    answers = entries(results, "`results`", ["ignored", "known", "unknown"])
    for name, breaks in {"ignored": None, "known": 35, "unknown": "unknown"}.items():
        right, swapped = _bootstrap(y, x, breaks=breaks), _bootstrap(x, y, breaks=breaks)
        what = f"`results[{name!r}]`"
        same_result(answers[name], what, right, [*_SETTINGS, "breaks"], {_SWAPPED: swapped})
    require(
        numbers(dates, "`dates`", (6,)) == answers["unknown"].units["break"].to_numpy(),
        "`dates` should be the six dates that the search found, as they stand in the table "
        "`units` of its result.",
    )


def _require_break(errors: Array) -> None:
    level = errors.mean(axis=1)
    date = np.diff(level).argmax() + 1
    require(
        np.diff(level).max() > 4,
        "`y - x` has no upward jump. Add 8 to the later rows of `y`, in every column.",
    )
    require(
        date == 35,
        f"Your jump first appears in row {date}, counting from zero. Look at your slice.",
    )
    shift = level[35:].mean() - level[:35].mean()
    require(shift > 4, "Your jump does not last. It should stay to the end of the sample.")
    require(
        abs(shift - 8) < 2,
        f"`y - x` shifts by about {shift:.0f}. If you ran `+=` twice, make the panel again. If "
        "not, see that `generate` was given the roots.",
    )
    steady = errors - 8 * (np.arange(60)[:, None] >= 35)
    require(
        first_roots(steady).mean() < 0.72,
        "Apart from the jump, the errors are too persistent. Give `generate` the option `roots`.",
    )


def exercise_6(worth: Any, true_size: Any) -> None:
    cases = [(20, 0.1), (5, 0.5), (100, 0.02), (10, 0.0)]
    N, c = np.transpose(cases)
    inflation, too_many = 1 + (N - 1) * c, 1 + N * c
    compare(
        [number(call(worth, *case), "`worth(N, c)`") for case in cases],
        N / inflation,
        {
            "`worth` is the factor by which the variance grows. How many independent units would "
            "give the mean that variance?": inflation,
            "`worth` is upside down. More units should be worth more.": inflation / N,
            "`worth` pairs each unit with N others, and there are fewer.": N / too_many,
            "`worth` matches a variance with a standard deviation.": N / np.sqrt(inflation),
        },
        "`worth` should be N when c is 0, and 1 when c is 1. Set the variance of the mean equal to "
        "that of a mean of M independent units, and solve for M.",
    )
    size = ndtr(-1.645 / np.sqrt(inflation))
    mistakes = {
        "`true_size` should be a share between 0 and 1, not per cent.": 100 * size,
        "`true_size` is the chance of not rejecting.": 1 - size,
        "`true_size` divides the critical value by a variance. Use the standard deviation.": ndtr(
            -1.645 / inflation
        ),
        "`true_size` falls as the units become correlated. Does the statistic then vary more than "
        "the test supposes, or less?": ndtr(-1.645 * np.sqrt(inflation)),
        "`true_size` counts both tails, and the test rejects only on the left.": 2 * size,
        "`true_size` uses 1.96, which is for a two-sided test.": ndtr(-1.96 / np.sqrt(inflation)),
    }
    otherwise = (
        "`true_size` should be 0.05 when c is 0. Otherwise the statistic is normal with mean zero "
        "and a variance that is not one: find the chance that it is below the critical value."
    )
    answer = [number(call(true_size, *case), "`true_size(N, c)`") for case in cases]
    compare(answer, size, mistakes, otherwise, tolerance=0.015)  # 1.64 or 1.65 will do


def exercise_7(purged: Any) -> None:
    rng = np.random.default_rng(6)
    x = (rng.standard_normal((30, 4)) + 0.3).cumsum(axis=0)
    changes = np.diff(x, axis=0)
    nu = 0.5 + np.array([-1, 0.5, 1, 2]) * changes + rng.standard_normal((29, 4))
    answer = numbers(call(purged, nu, x), "What `purged` returns", nu.shape)

    def centred(a: Array) -> Array:
        return a - a.mean(axis=0)

    def left(a: Array, regressor: Array, axis: int | None = 0) -> Array:
        return a - regressor * (a * regressor).sum(axis=axis) / (regressor**2).sum(axis=axis)

    right = left(centred(nu), centred(changes))
    levels = "The innovations contain the changes in x, and you have regressed them on its level"
    mistakes = {
        f"{levels}.": left(centred(nu), centred(x[1:])),
        f"{levels} a period earlier.": left(centred(nu), centred(x[:-1])),
        "Your regression has no constant, so the draws would drift.": left(nu, changes),
        "You have centred the innovations, but not the changes in x. A regression with a constant "
        "centres both.": left(centred(nu), changes),
        "Your slopes are right, but the constant is still in the result.": right + nu.mean(axis=0),
        "You have fitted one slope to all units. Each has its own error in the slope.": left(
            centred(nu), centred(changes), None
        ),
        "Those are the fitted values. Return what the regression leaves.": nu - right,
        "`purged` returns `nu` as it came. Regress each column on its unit's changes in x.": nu,
        "You have only centred the innovations. The part due to x is still there.": centred(nu),
    }
    otherwise = (
        "Each column of the result should have mean zero and be uncorrelated with that unit's "
        "changes in x, and should differ from `nu` only by a constant and a multiple of those. If "
        "you divide a covariance by a variance, give both the same `ddof`."
    )
    compare(answer, right, mistakes, otherwise)
