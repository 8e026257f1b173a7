"""Checks for the lab: a study of the size and power of two pooled t-ratios."""

from itertools import product
from typing import Any

import numpy as np
from scipy import signal

from ..._numerics.arrays import Array
from ..._numerics.pooled import pooled_statistics
from ..._simulation.rates import Rate
from ..._simulation.study import Study
from .._feedback import (
    NotYet,
    attempted,
    call,
    compare,
    entries,
    number,
    numbers,
    rates_agree,
    require,
    within,
)

_CRITICAL = -1.645
_N, _T, _START_UP = 10, 50, 50
_DESIGNS = list(product([1, 0.95], [0, 0.3, 0.6]))
_REPLICATIONS = 2500
_FOOLED = 0.2


def exercise_1(generate: Any) -> None:
    # Every bound below is at least six standard errors at this size.
    size, rho, c, N, T = 4000, 0.9, 0.36, 4, 12

    def draw() -> Array:
        y = call(generate, np.random.default_rng(1), size, rho, c, N, T)
        return numbers(y, f"The result for size = {size}, T = {T} and N = {N}", (size, T + 1, N))

    y = draw()
    require(
        np.array_equal(y, draw()),
        "Two calls with equal generators gave different panels. Draw only from `rng`.",
    )
    before = y[:, :-1]
    shocks = y[:, 1:] - rho * before
    require(
        (shocks.mean(axis=0) ** 2).mean() < 0.005,
        "The replications have something in common. Each needs its own common shocks, with a "
        "mean of zero.",
    )
    require(
        abs((shocks * before).sum()) < 0.02 * (before**2).sum(),
        "The series do not have the root `rho`. Does the recursion run along the periods, with "
        "new shocks in each?",
    )
    covariance = np.cov(shocks.reshape(-1, N), rowvar=False)
    require(
        abs(np.diag(covariance) - 1) < 0.05,
        "The shocks do not have variance 1. What does a weight do to a variance?",
    )
    between = covariance[np.triu_indices(N, 1)].mean()
    require(
        abs(between) > 0.03,
        "The units are uncorrelated. In one period of one panel, how many common shocks are there?",
    )
    require(
        abs(between - c) < 0.03,
        "The units are correlated, but not by `c`. Work out the covariance that your weights give.",
    )
    require(
        abs(y[:, 0].var() * (1 - rho**2) - 1) < 0.15,
        "A stationary series should be as dispersed in period 0 as later, and yours is not. "
        "Which periods did you throw away?",
    )


def exercise_2(replications_for: Any) -> None:
    for p, k in [(0.08, 3), (0.06, 2), (0.03, 4)]:
        answer = number(call(replications_for, p, k), "The number of replications")
        ratio = p * (1 - p) / (p - 0.05) ** 2
        right = k**2 * ratio
        mistakes = {
            "You used the variance at the nominal level. The rejections occur at the true rate.": (
                k**2 * 0.05 * 0.95 / (p - 0.05) ** 2
            ),
            "Solve again for R. What happens to k when you square both sides?": k * ratio,
            "That is the square root of a number of replications.": np.sqrt(right),
            "The distance that matters is from the nominal level, not from zero.": (
                k**2 * (1 - p) / p
            ),
        }
        otherwise = (
            f"That is not right for p = {p} and k = {k}. Set the distance from 5% equal to k "
            "standard errors, and solve for R."
        )
        within(answer, right, 1, mistakes, otherwise)  # so that any rounding will do


def exercise_3(study: Any, rate_with_error: Any) -> None:
    _check_study(attempted(study, "`study`"))
    draws = np.random.default_rng(3).normal(-0.7, 1.2, 60)
    rate, se = numbers(call(rate_with_error, draws), "The rate with its error", (2,))
    p, R = (draws < _CRITICAL).mean(), len(draws)
    mistakes = {
        "Give the rate as a share, not in per cent.": 100 * p,
        "That is the share that does not reject.": 1 - p,
        "These tests reject in one tail only.": (abs(draws) > -_CRITICAL).mean(),
        "These tests reject in the other tail.": (draws > -_CRITICAL).mean(),
    }
    compare(rate, p, mistakes, "The rate is not the share of draws below the critical value.")
    mistakes = {
        "That is a variance, and not yet a standard error.": p * (1 - p) / R,
        "That is the standard deviation of one replication, not of their mean.": (
            np.sqrt(p * (1 - p))
        ),
        "That is the error of the mean statistic. We average rejections, which are 0 or 1.": (
            draws.std() / np.sqrt(R)
        ),
        "That error would hold only if the true rate were 5%. Use the estimated one.": (
            np.sqrt(0.05 * 0.95 / R)
        ),
    }
    otherwise = "The rate is right, but not its standard error. Does it use the number of draws?"
    compare(se, np.sqrt(p * (1 - p) / R), mistakes, otherwise, 0.015)  # admits R - 1


def _check_study(study: Any) -> None:
    require(isinstance(study, Study), "`study` should be what pr.simulate returns.")
    rng, size = np.random.default_rng(3), 1000
    for rho, c in _DESIGNS:
        design = f"rho = {rho} and c = {c}"
        try:
            draws = study.draws(rho=rho, c=c)
        except KeyError:
            raise NotYet(f"The study should have exactly one design with {design}.") from None
        require(len(draws) >= _REPLICATIONS, "The study has fewer replications than we planned.")
        own = rng.standard_normal((size, _START_UP + _T + 1, _N))
        common = rng.standard_normal((size, _START_UP + _T + 1, 1))
        y = signal.lfilter([1], [1, -rho], c**0.5 * common + (1 - c) ** 0.5 * own, axis=1)
        ours = pooled_statistics(y[:, _START_UP:])
        for key, theirs in entries(draws, "The experiment's result", ["OLS", "HS"]).items():
            require(
                len(np.unique(theirs)) > 2,
                "The experiment should return each panel's statistic, and not its decision.",
            )
            require(
                len(np.unique(theirs)) > 0.9 * len(theirs),
                "The same panels come up again and again. The engine calls the experiment many "
                "times, so draw from the `rng` that it passes, and do not fix a seed inside.",
            )
            require(
                rates_agree((theirs < _CRITICAL).mean(), len(theirs), ours[key] < _CRITICAL),
                f"With {design}, your {key} test rejects at a rate that this design would not "
                "give. Does the experiment pass on both parameters, and keep N and T as they are?",
            )


def exercise_4(adjusted_power: Any) -> None:
    rng = np.random.default_rng(4)
    null, alternative = rng.normal(-0.5, 1.4, 4000), rng.normal(-2.6, 1.1, 3000)
    answer = number(call(adjusted_power, null, alternative), "The adjusted power")

    def below(critical: Any) -> float:
        return float((alternative < critical).mean())

    right = below(np.quantile(null, 0.05))
    raw, size = below(_CRITICAL), (null < _CRITICAL).mean()
    mistakes = {
        "That is the raw power. The critical value should come from the draws.": raw,
        "Subtracting the size does not adjust for it. Move the critical value.": raw - size,
        "Subtracting the excess size does not adjust for it. Move the critical value.": (
            raw - size + 0.05
        ),
        "That is 5% by construction. Which draws set the critical value, and which meet it?": 0.05,
        "That critical value is in the wrong tail.": below(np.quantile(null, 0.95)),
        "That is the share that does not reject.": 1 - right,
        "Give the power as a share, not in per cent.": 100 * right,
    }
    otherwise = "Find the value that 5% of the null draws fall below, and use it on the others."
    compare(answer, right, mistakes, otherwise, 0.02)  # admits every definition of a quantile


def exercise_5(gap_with_error: Any, two_roots: Any) -> None:
    rng = np.random.default_rng(5)
    shared, R = rng.standard_normal(400), 400
    first, second = shared < 0.4, shared + 0.5 * rng.standard_normal(R) < 0.1
    answer = call(gap_with_error, first.astype(int), second.astype(int))
    gap, se = numbers(answer, "The gap with its error", (2,))
    differences = first.astype(float) - second
    mistakes = {
        "Subtract the second rate from the first.": -differences.mean(),
        "That is how often the two disagree, in either direction.": abs(differences).mean(),
    }
    compare(gap, differences.mean(), mistakes, "The gap is not the difference of the two rates.")
    mistakes = {
        "That error is for independent runs, and ignores that these share their panels.": (
            np.sqrt((first.var() + second.var()) / R)
        ),
        "That is the standard deviation of one difference, not of their mean.": differences.std(),
        "That is a variance, and not yet a standard error.": differences.var() / R,
    }
    otherwise = "The gap is right, but not its error. Treat it as the mean of one list of numbers."
    compare(se, differences.std() / np.sqrt(R), mistakes, otherwise, 0.005)

    returned = entries(call(two_roots, rng, R), "What `two_roots` returns", [0.95, 0.94])
    slow, fast = (numbers(t, f"The entry for {rho}", (R,)) for rho, t in returned.items())
    require(
        min(len(np.unique(slow)), len(np.unique(fast))) > R / 2,
        "Return each replication's statistic, and not its decision.",
    )
    require(
        np.corrcoef(slow, fast)[0, 1] > 0.8,
        "The two roots do not share their shocks. A generator moves on each time it is used.",
    )
    require(
        (fast - slow).mean() < 0,
        "The lower root should give the lower statistics. Does each entry use its own root?",
    )
    again = entries(call(two_roots, rng, R), "What `two_roots` returns", [0.95])
    require(
        not np.array_equal(again[0.95], slow),
        "Every call gives the same panels, so the engine would count each many times. Let `rng` "
        "decide the seed.",
    )


def exercise_6(trap: Any, found: Any) -> None:
    rng = np.random.default_rng(6)

    def draw(size: int, T: int) -> Array:
        what = f"The result for size = {size} and T = {T}"
        return numbers(call(trap, rng, size, T), what, (size, T + 1, _N))

    def wandering(T: int) -> Array:
        """How far each unit moves in the second half. Quartiles allow for fat tails."""
        y = draw(400, T)
        low, high = np.quantile(y[:, -1] - y[:, T // 2], [0.25, 0.75], axis=0)
        return np.asarray(high - low)

    panels = draw(1000, _T)
    # Ten times the periods take a walk 3.2 times as far, and a stationary series no further.
    require(
        wandering(2000) > 1.7 * wandering(200),
        "Some unit wanders little further in 2,000 periods than in 200. Either it has no unit "
        "root, and the test is right to reject, or its walk is buried too deeply to be seen.",
    )
    rejections = pooled_statistics(panels)["HS"] < _CRITICAL
    require(
        rejections.mean() > _FOOLED - 4 * np.sqrt(_FOOLED * (1 - _FOOLED) / len(rejections)),
        f"The null is true, but the test rejects only about {rejections.mean():.0%} of your "
        "panels. What would let the lagged level predict the next change?",
    )
    require(
        isinstance(attempted(found, "`found`"), Rate),
        "`found` should be what pr.rejection_rate returns.",
    )
    require(found.replications >= 1000, "`found` should rest on 1,000 replications or more.")
    require(
        rates_agree(found.rate, found.replications, rejections),
        "The trap works, but `found` is not the size that it gives to HS with T = 50.",
    )
