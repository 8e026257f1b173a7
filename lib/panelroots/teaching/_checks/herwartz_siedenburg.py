"""Checks for the exercises on Herwartz and Siedenburg's tests."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from ..._datasets.panels import load_panel
from ..._methods.pooled_unit_root import pooled_unit_root
from ..._numerics.arrays import Array
from ..._numerics.pooled import pooled_statistics
from ..._numerics.recursions import autoregress
from .. import _samples
from .._feedback import (
    STANDARD_ERRORS,
    call,
    compare,
    entries,
    number,
    numbers,
    require,
    share,
    within,
)

_CRITICAL = -1.645


def _trial_panels() -> Array:
    """Walks that start away from zero, with three axes of different lengths."""
    return 5 + np.random.default_rng(1).standard_normal((4, 31, 6)).cumsum(axis=1)


def _scores(y: Array, centre: Any) -> Array:
    return ((y[:, :-1] - centre) * np.diff(y, axis=1)).sum(axis=2)


def _ratio(q: Array) -> Array:
    return q.sum(axis=1) / np.sqrt((q**2).sum(axis=1))


def _usual_slips(y: Array, centre: Array) -> dict[str, Array]:
    """Those that any version of the White-type ratio invites."""
    changes, q = np.diff(y, axis=1), _scores(y, centre)
    products, T = (y[:, :-1] - centre) * changes, q.shape[1]
    spread = "The denominator squares the scores as they are, without subtracting their mean"
    return {
        "The levels have not been centred.": _ratio(_scores(y, 0)),
        "The level is a period too late. Each change goes with the level before it.": _ratio(
            ((y[:, 1:] - centre) * changes).sum(axis=2)
        ),
        "The products are squared unit by unit, which ignores the units' correlation. Add them "
        "over the units first, and square each period's total.": (
            q.sum(axis=1) / np.sqrt((products**2).sum(axis=(1, 2)))
        ),
        "The products are added over the periods first. A score adds over the units, axis 2.": (
            _ratio(products.sum(axis=1))
        ),
        "The denominator lacks its square root.": q.sum(axis=1) / (q**2).sum(axis=1),
        f"{spread}.": q.sum(axis=1) / (np.sqrt(T) * q.std(axis=1)),
        f"{spread} or losing a degree of freedom.": (
            q.sum(axis=1) / (np.sqrt(T) * q.std(axis=1, ddof=1))
        ),
        "The sign is reversed. A change is the later value less the earlier.": -_ratio(q),
    }


def _require_size(answer: Any, what: str, statistics: Array, otherwise: str) -> None:
    rejected = (statistics < _CRITICAL).mean()
    mistakes = {
        f"{what} counts the right tail. Reversion makes the scores negative.": (
            statistics > -_CRITICAL
        ).mean(),
        f"{what} counts the panels that do not reject.": 1 - rejected,
        f"{what} counts both tails. The test has one.": (np.abs(statistics) > -_CRITICAL).mean(),
        f"{what} uses 1.96, as for a test with two tails.": (np.abs(statistics) > 1.96).mean(),
        f"{what} uses -1.96, which cuts off only 2.5%.": (statistics < -1.96).mean(),
    }
    # Rounding, of the answer or of the critical value, may move a panel across the line.
    within(share(answer, what), rejected, 0.0005 + 1 / len(statistics), mistakes, otherwise)


def exercise_1(t_hs: Any, walks: Any, size: Any) -> None:
    y = _trial_panels()
    mistakes = _usual_slips(y, y[:, :1]) | {
        "The levels are centred on their mean. Subtract the first observation.": _ratio(
            _scores(y, y.mean(axis=1, keepdims=True))
        ),
    }
    otherwise = (
        "`t_hs` is wrong on the check's own panels. The scores should have shape (replications, "
        "periods - 1): take changes along axis 1, and add the products along axis 2."
    )
    returned = call(t_hs, y)
    require(
        np.ravel(pd.isna(returned)).tolist() != [True, False, False, False],
        "`t_hs` divides zero by zero in the first panel. If you subtract `y[0]`, that is the first "
        "replication: the periods run along axis 1.",
    )
    found = numbers(returned, "The result of `t_hs`", (len(y),))
    compare(found, _ratio(_scores(y, y[:, :1])), mistakes, otherwise)
    y = _samples.panels(walks, "`walks`", 2000, 100, 20)
    # Quantiles, since these shocks' sample variance is itself wild.
    middle, far = np.quantile(np.abs(np.diff(y[:200], axis=1)), [0.5, 0.99])
    distance = np.median(np.abs(y[:, -1] - y[:, 0]))
    require(
        5 * middle < distance < 30 * middle,
        "The series in `walks` do not stray as random walks do. Add the shocks up along axis 1.",
    )
    within(
        far / middle,
        7.64,  # 5.841 / 0.765, from Student's distribution
        0.4,
        {"The shocks in `walks` are normal. Draw them with `rng.standard_t`.": 3.82},
        "The shocks in `walks` do not have the tails of three degrees of freedom.",
    )
    otherwise = "`size` should be the share of your `walks` on which `t_hs` is below -1.645."
    _require_size(size, "`size`", _ratio(_scores(y, y[:, :1])), otherwise)


def exercise_2(t_demeaned: Any, means: Any) -> None:
    def demeaned(y: Array, periods: slice) -> Array:
        return _ratio(_scores(y, y[:, periods].mean(axis=1, keepdims=True)))

    y = _trial_panels()
    found = numbers(call(t_demeaned, y), "The result of `t_demeaned`", (len(y),))
    # The mean may be of all the periods, or leave out the last or the first.
    spans = [slice(None), slice(-1), slice(1, None)]
    span = next((s for s in spans if np.allclose(found, demeaned(y, s))), spans[0])
    mistakes = {
        "This still subtracts the first observation.": _ratio(_scores(y, y[:, :1])),
        "This subtracts each period's mean over the units. Take each unit's mean over the "
        "periods, along axis 1.": _ratio(_scores(y, y[:, :-1].mean(axis=2, keepdims=True))),
        "This subtracts one mean from all the units. Each has its own.": _ratio(
            _scores(y, y.mean(axis=(1, 2), keepdims=True))
        ),
    } | _usual_slips(y, y.mean(axis=1, keepdims=True))
    otherwise = (
        "`t_demeaned` is wrong on the check's own panels. Change only what is subtracted from the "
        "lagged level: each unit's mean along axis 1, with `keepdims=True`."
    )
    compare(found, demeaned(y, span), mistakes, otherwise)
    rng = np.random.default_rng(2)
    for N, value in entries(means, "`means`", [5, 20, 80]).items():
        own, what = demeaned(rng.standard_normal((300, 101, N)).cumsum(axis=1), span), f"means[{N}]"
        centred = {f"`{what}` looks like that of the centred test. Use `t_demeaned`.": -0.1}
        otherwise = (
            f"`{what}` is further out than chance allows. Average the statistic itself, over 500 "
            f"panels of {N} random walks, added up along axis 1, with T = 100."
        )
        margin = STANDARD_ERRORS * own.std() * np.sqrt(1 / 500 + 1 / 300) + 0.05
        within(number(value, f"`{what}`"), own.mean(), margin, centred, otherwise)


def _require_limiting_size(answer: Any, what: str, nu: float) -> None:
    right = ndtr(_CRITICAL / np.sqrt(nu))
    mistakes = {
        f"{what} divides by the variance. Standardise with its square root.": ndtr(_CRITICAL / nu),
        f"{what} is too low: a wider distribution puts more beyond the critical value. Divide "
        "where you multiplied.": ndtr(_CRITICAL * np.sqrt(nu)),
        f"{what} is the chance of not rejecting.": 1 - right,
        f"{what} counts both tails. The test has one.": 2 * right,
    }
    otherwise = f"{what} is the chance that a normal variable with variance ν is below -1.645."
    within(share(answer, what), right, 0.003, mistakes, otherwise)


def exercise_3(worst_date: Any, nu: Any, size: Any) -> None:
    ratios = np.array([9, 2, 25.0])
    root = np.sqrt(ratios)
    found = [share(call(worst_date, ratio), "The result of `worst_date`") for ratio in ratios]
    mistakes = {
        "`worst_date` gives the share of the sample after the break.": 1 / (1 + root),
        "`worst_date` has lost a square root. Its argument is a ratio of variances, and the "
        "condition for a maximum has the date squared.": ratios / (1 + ratios),
        "`worst_date` maximises δ(1 - δ) alone. V(1) depends on the date too.": 0.5,
    }
    otherwise = (
        "`worst_date` is not where ν is largest. Divide the top and bottom of ν by V(1), and see "
        "which part of it depends on the date."
    )
    # The margin lets in a search over a grid of hundredths.
    within(found, root / (1 + root), 0.006, mistakes, otherwise)
    mistakes = {
        "`nu` is for a variance that triples. Here the standard deviation does.": (1 + 3**0.5) / 2,
        "`nu` should be a variance, and not a standard deviation.": 2**0.5,
        "`nu` is upside down. A rise in variance makes it exceed one.": 0.5,
    }
    otherwise = "For `nu`, put λ = 9 and your worst date into V(1), and then into ν."
    within(number(nu, "`nu`"), 2, 0.01, mistakes, otherwise)
    _require_limiting_size(size, "`size`", 2)


def exercise_4(nu_of: Any, predicted: Any, panels: Any, sizes: Any) -> None:
    def nu(variances: Array) -> float:
        return 0.5 * variances.sum() / variances.cumsum().mean()

    # Long paths, so that every way of finding an area gives the same answer.
    paths = [np.linspace(1, 4, 4000), np.repeat([3.0, 1.0], [1000, 3000])]
    right = np.array([nu(sigma**2) for sigma in paths])
    mistakes = {
        "`nu_of` adds up standard deviations. The profile adds up variances.": [
            nu(sigma) for sigma in paths
        ],
        "`nu_of` returns the area under the profile. One step remains.": 0.5 / right,
        "`nu_of` is upside down. A variance that comes late makes ν exceed one.": 1 / right,
        "`nu_of` should give one for a constant variance, and gives two.": 2 * right,
    }
    otherwise = (
        "`nu_of` is wrong on the check's own paths. The profile is a running total that ends at "
        "one, and the area under it is its mean. A constant `sigma` should give about one."
    )
    found = [number(call(nu_of, sigma), "The result of `nu_of`") for sigma in paths]
    compare(found, right, mistakes, otherwise, tolerance=0.005)
    _require_limiting_size(predicted, "`predicted`", right[0])

    y = _samples.panels(panels, "`panels`", 500, 200, 20)
    advice = "Multiply the shocks by `sigma` first, and then add them up along axis 1."
    _samples.require_random_walks(y, "`panels`", advice)
    deviations = np.diff(y, axis=1).std(axis=(0, 2))
    wanted = np.linspace(1, 4, len(deviations))
    mistakes = {
        "In `panels` the variance rises to 4. It is the standard deviation that should.": (
            np.sqrt(wanted)
        ),
        "The shocks in `panels` are multiplied by their variance.": wanted**2,
        "The shocks in `panels` have a constant variance.": np.ones_like(wanted),
    }
    otherwise = "The shocks' standard deviation in `panels` should rise in a line from 1 to 4."
    compare(deviations, wanted, mistakes, otherwise, tolerance=0.08)
    statistics = pooled_statistics(y)
    for key, value in entries(sizes, "`sizes`", list(statistics)).items():
        what = f"`sizes[{key!r}]`"
        otherwise = (
            f"{what} is not the share of your `panels` that this test rejects with `lags=0`. Pass "
            "`draws=0` too, or the p-values are simulated and not the normal ones."
        )
        _require_size(value, what, statistics[key], otherwise)


def exercise_5(statistics: Any, rescale: Any) -> None:
    rates = load_panel("parity")["rate"].unstack("unit")
    versions = {"per cent": rates, "basis points": rates.assign(Canada=100 * rates["Canada"])}
    for key, answer in entries(statistics, "`statistics`", list(versions)).items():
        what, result = f"`statistics[{key!r}]`", pooled_unit_root(versions[key], lags=1, draws=0)
        value = number(answer, what)
        require(not 0 <= value <= 1, f"{what} looks like a p-value. Give the `statistic`.")
        mistakes = {
            f"{what} is the ordinary t-ratio. The White-type key is 'HS'.": result["OLS"].statistic,
            f"{what} is the panel-corrected t-ratio. Use the key 'HS'.": result["Rob"].statistic,
            f"{what} has lags chosen by a criterion. Pass `lags=1`.": (
                pooled_unit_root(versions[key], draws=0)["HS"].statistic
            ),
        }
        otherwise = f"{what} is not the White-type statistic with one lag. " + (
            "Has `rates` been changed in place? If so, load it again."
            if key == "per cent"
            else "Multiply Canada's column, and no other, by 100."
        )
        within(value, result["HS"].statistic, 0.006, mistakes, otherwise)

    # Walks and stationary series, whose spreads and means say little about their shocks.
    rng, N = np.random.default_rng(5), rates.shape[1]
    series = autoregress(rng.standard_normal((2000, N)), np.resize([1, 0.9], N))
    series += rng.uniform(300, 900, N)
    trial = pd.DataFrame(series * np.geomspace(1, 100, N), columns=rates.columns)
    returned = call(rescale, trial)
    require(
        not (isinstance(returned, pd.DataFrame) and returned.iloc[:1].isna().all(axis=None)),
        "The first row that `rescale` returns is missing, as it is after `diff`. The test needs "
        "the levels, so return those, rescaled.",
    )
    rescaled = numbers(returned, "The result of `rescale`", trial.shape)
    factors = np.diff(rescaled, axis=0) / np.diff(trial, axis=0)
    require(
        np.allclose(factors, factors[0], rtol=1e-4, atol=0) and factors.all(),
        "`rescale` changes the shape of the series. Divide each column by one number of its own.",
    )
    levels = rescaled.std(axis=0)
    require(
        levels.max() > 4 * levels.min(),
        "`rescale` gives the levels much the same spread. That favours the walks which happened to "
        "stay near home, so the test would reject far too often. What else measures scale?",
    )
    shocks = np.diff(rescaled, axis=0).std(axis=0)
    require(
        shocks.max() < 1.25 * shocks.min(),
        "After `rescale`, some units still have much larger shocks than others, and so more say.",
    )


def exercise_6(t_weighted: Any) -> None:
    y, window = _trial_panels(), 5
    y *= np.linspace(1, 3, y.shape[1])[:, None]
    q, squares = _scores(y, y[:, :1]), (np.diff(y, axis=1) ** 2).mean(axis=2)

    def recent(window: int) -> Array:
        """Column k is the mean over the `window` changes that start with change k."""
        return sliding_window_view(squares, window, axis=1).mean(axis=2)

    kept, past, present = q[:, window:], recent(window)[:, :-1], recent(window)[:, 1:]
    peeks = "The window includes the score's own period, so the weight is not known in advance."
    mistakes = {
        f"{peeks} End it a period earlier.": _ratio(kept / present),
        f"{peeks} End it a period earlier, which costs one more score.": _ratio(
            q[:, window - 1 :] / recent(window)
        ),
        "The scores are divided by a standard deviation. Use the variance.": _ratio(
            kept / np.sqrt(past)
        ),
        "The scores are multiplied by the variance. Noisy periods should count for less.": _ratio(
            kept * past
        ),
        "The weights are missing from the denominator. Square the weighted scores.": (
            (kept / past).sum(axis=1) / np.sqrt((kept**2).sum(axis=1))
        ),
        "The levels have not been centred on the first observation.": _ratio(
            _scores(y, 0)[:, window:] / past
        ),
        "The scores have no weights yet.": _ratio(q),
    }
    otherwise = (
        "`t_weighted` is wrong on the check's own panels. With a window of 5, the first score is "
        "that of period 6, and its variance is the mean square of all the units' changes in "
        "periods 1 to 5, with no mean subtracted."
    )
    found = numbers(call(t_weighted, y, window), "The result of `t_weighted`", (len(y),))
    compare(found, _ratio(kept / past), mistakes, otherwise)
    compare(
        numbers(call(t_weighted, y, 2), "The result of `t_weighted`", (len(y),)),
        _ratio(q[:, 2:] / recent(2)[:, :-1]),
        {},
        "`t_weighted` works for a window of 5, but not for others. Use its argument throughout.",
    )
