"""Checks for the exercises on Westerlund's tests."""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..._datasets.panels import load_panel
from ..._methods.decision import Decision
from ..._methods.durbin_hausman import durbin_hausman
from ..._methods.pedroni import pedroni
from ..._methods.single_series import unit_root_by_unit
from ..._numerics.arrays import Array
from ..._numerics.durbin_hausman import differenced_residuals, durbin_hausman_statistics
from ..._numerics.factors import FactorRule
from ..._numerics.long_run_variance import short_bandwidth
from ..._numerics.recursions import autoregress
from .. import _results, _samples
from .._feedback import (
    NotYet,
    call,
    choose,
    compare,
    entries,
    number,
    require,
    share,
    within,
)

# Programs approximate a Dickey-Fuller p-value in ways that differ in the second or third place.
_BETWEEN_PROGRAMS = 0.01
_normal, _by_unit = partial(durbin_hausman, draws=0), partial(unit_root_by_unit, draws=0)


def exercise_1(gap: Any, larger: Any) -> None:
    e = autoregress(np.random.default_rng(1).standard_normal((30, 3)), np.array([1, 0.8, 0.6]))
    now, before = e[1:], e[:-1]
    current, cross, lagged = (
        (a * b).sum(axis=0) for a, b in [(now, now), (now, before), (before, before)]
    )
    ols, iv, r = cross / lagged, current / cross, cross / np.sqrt(current * lagged)
    mistakes = {
        "`gap` has the wrong sign. Subtract least squares from the other estimate.": ols - iv,
        "`gap` returns the instrumental variable estimate. One step remains.": iv,
        "`gap` treats `r` as the squared correlation. It is the correlation itself.": ols / r - ols,
        "The ratio of the estimates is upside down in `gap`.": ols * r**2 - ols,
        "`gap` is relative to the least squares estimate. Give the plain difference.": iv / ols - 1,
        "`gap` is relative to the instrumental variable estimate. Give the plain difference.": (
            1 - r**2
        ),
    }
    otherwise = (
        "`gap` does not match the two estimates on the check's own series. Solve the ratio for "
        "the instrumental variable estimate, and then subtract."
    )
    found = [number(call(gap, *case), "The result of `gap`") for case in zip(ols, r, strict=True)]
    compare(found, iv - ols, mistakes, otherwise)
    why_not = {
        "least squares": "How large can a squared correlation be? Which estimate is on top?",
        "either": "The ratio is a squared correlation in every sample. Can that exceed one?",
    }
    choose(larger, "`larger`", "instrumental variable", why_not)


def _pvalues(y: Array, x: Array, factors: int) -> dict[str, Array]:
    changes, rule = differenced_residuals(y, [x]), FactorRule(factors, select=False)
    fit = durbin_hausman_statistics(changes, rule, short_bandwidth(y.shape[-2]))
    return {key: ndtr(-values) for key, values in fit.statistics.items()}


def exercise_2(ys: Any, xs: Any, sizes: Any) -> None:
    y, x = _samples.panels(ys, "`ys`", 200, 100, 20), _samples.panels(xs, "`xs`", 200, 100, 20)
    require(y.shape == x.shape, "`ys` and `xs` should come from one call of `generate`.")
    dy, dx = np.diff(y, axis=1), np.diff(x, axis=1)
    require(dy.var() > dx.var(), "`ys` and `xs` are swapped: `generate` returns y first.")
    require(
        abs((dx * (dy - dx)).mean()) < 0.1, "`ys` and `xs` should come from one call of `generate`."
    )
    # The changes in a white-noise factor have variance 2, which the mean loading passes on.
    require(
        abs((dy - dx).mean(axis=2).var() - 2.15) < 0.5,
        "These panels lack the factor of Case 3. Pass `case=3`, since the default has none.",
    )
    # Over long steps the factor is negligible, and a root just below one shows.
    _samples.require_random_walks(
        (y - x - (y - x).mean(axis=2, keepdims=True))[:, ::33],
        "`ys - xs`",
        "A size is found under the null, so leave the root `phi` at one.",
    )
    for count, value in entries(sizes, "`sizes`", [0, 1, 3]).items():
        what, p = f"`sizes[{count}]`", _pvalues(y, x, count)
        rejected = (p["DH_g"] <= 0.05).mean()
        mistakes = {
            f"{what} is the pooled test's. The group mean test has the key 'DH_g'.": (
                p["DH_p"] <= 0.05
            ).mean(),
            f"{what} counts the left tail. This test rejects on the right.": (
                p["DH_g"] >= 0.95
            ).mean(),
            f"{what} counts the panels that do not reject.": 1 - rejected,
        }
        otherwise = (
            f"{what} is not the share of your panels that the group mean test rejects. Pass y "
            f"before x, `draws=0` for normal p-values, and `n_factors={count}`: `max_factors` "
            "only limits a search."
        )
        within(share(value, what), rejected, 0.001 + 1 / len(y), mistakes, otherwise)


def _require_walks(x: Array) -> None:
    require(
        _samples.wanders(x),
        "Every column of `x` should be a random walk. Add the shocks up along axis 0.",
    )


def exercise_3(y: Any, x: Any, result: Any, factor_p: Any, broken: Any) -> None:
    y, x = _samples.panel(y, "`y`", 100, 20), _samples.panel(x, "`x`", 100, 20)
    require(y.shape == x.shape, "`y` and `x` should have the same number of periods.")
    _require_walks(x)
    errors = y - x - (y - x).mean(axis=0)
    left, values, right = np.linalg.svd(errors, full_matrices=False)
    rest = errors - values[0] * np.outer(left[:, 0], right[0])
    require(
        _samples.wanders(left[:, :1]),
        "The errors `y - x` share no random walk. Add up one column of shocks along axis 0, and "
        "give every unit a multiple of it.",
    )
    require(rest.std() > 1e-6, "The errors `y - x` need noise of their own, besides the walk.")
    require(
        _samples.autocorrelations(rest).mean() < 0.2,
        "Without their common part, the errors `y - x` still wander. One walk must serve all the "
        "units, their own noise is not added up, and the slope on `x` is one.",
    )
    own = _normal(y, x)
    otherwise = (
        "is not the test of this `y` on this `x`, in that order, with the default options. If you "
        "have drawn them again, test them again."
    )
    _results.same_result(result, "`result`", own, otherwise=otherwise)
    factors = own.series["factors"]
    require(
        factors.shape[1],
        "The test found no factor, so your walk is faint beside the noise. Give both kinds of "
        "shock a variance of one, and the walk multiples between 1 and 2.",
    )
    p = number(factor_p, "`factor_p`")
    require(0 <= p <= 1, "`factor_p` should be a p-value, and not a statistic or a percentage.")
    # The choice of lags is the student's.
    tests = [_by_unit(factors.iloc[:, :1], lags=lags).iloc[0] for lags in range(13)]
    require(
        any(abs(test["ADF", "pvalue"] - p) < _BETWEEN_PROGRAMS for test in tests),
        "`factor_p` is not the p-value of an augmented Dickey-Fuller test, with a constant, on the "
        "first column of `result.series['factors']`. That series is already a level, and with "
        "real data it is all that you would see of the factor. The library needs `draws=0`.",
    )
    why_not = {
        "a": "Apart from the factor, what links your units? The assumption is about that part.",
        "b": "Did you draw `x` from any of the shocks that went into the errors?",
        "d": "The loadings here are all at least one. The assumption rules out faint factors.",
    }
    choose(broken, "`broken`", "c", why_not)


def exercise_4(x: Any, choices: Any, decisions: Any, needs_second_step: Any) -> None:
    x = _samples.panel(x, "`x`", 100, 15)
    _require_walks(x)
    keys = ["unrelated walks", "x plus noise", "noise"]
    ys = {
        key: _samples.panel(value, f"`choices[{key!r}]`", 100, 15)
        for key, value in entries(choices, "`choices`", keys).items()
    }
    require(
        all(y.shape == x.shape for y in ys.values()), "Every choice should have the shape of `x`."
    )
    walks, tied, noise = ys.values()
    link = np.corrcoef(np.diff(walks, axis=0).ravel(), np.diff(x, axis=0).ravel())[0, 1]
    require(
        _samples.wanders(walks).all() and abs(link) < 0.15,
        "The unrelated walks should add up new shocks along axis 0, and owe nothing to `x`.",
    )
    require(
        (tied - x).std() > 0 and not _samples.wanders(tied - x).any(),
        "In 'x plus noise', `y - x` should be white noise. Add it to the levels of `x`.",
    )
    require(
        noise.std() > 0 and not _samples.wanders(noise).any(),
        "The choice 'noise' should be white noise, which is not added up.",
    )
    for key, decision in entries(decisions, "`decisions`", keys).items():
        what = f"`decisions[{key!r}]`"
        require(
            isinstance(decision, Decision),
            f"{what} should be the whole result that `pr.cointegration_decision` returns.",
        )
        compare(
            decision.cointegration["DH_g"].statistic,
            _normal(ys[key], x)["DH_g"].statistic,
            {f"{what} has y and x the wrong way round.": _normal(x, ys[key])["DH_g"].statistic},
            f"{what} is not the decision for that choice of y, with the default options.",
        )
    why_not = {
        "unrelated walks": "Their errors wander. Does the first step usually reject for them?",
        "x plus noise": "The first step rejects there. But is 'cointegrated' the wrong verdict?",
    }
    choose(needs_second_step, "`needs_second_step`", "noise", why_not)


def exercise_5(results: Any, doubt: Any) -> None:
    parity = load_panel("parity")
    y, x = parity["log_exchange_rate"], parity["log_relative_prices"]
    given = entries(results, "`results`", ["slope estimated", "slope of one", "Pedroni's tests"])
    wrong_data = "is not the test of the exchange rate on relative prices, with default options."
    for key, slope in {"slope estimated": None, "slope of one": 1}.items():
        what = f"`results[{key!r}]`"
        other = _normal(y, x, slope=None if slope else 1)
        swapped = _normal(x, y, slope=slope)
        mistakes = {
            f"{what} has the wrong kind of slope. It is estimated unless you pass `slope`.": other,
            f"{what} has the variables the wrong way round. The exchange rate is y.": swapped,
        }
        right = _normal(y, x, slope=slope)
        result = _results.same_result(given[key], what, right, (), mistakes, wrong_data)
        require(
            "draws" in result.settings,
            f"{what} has normal p-values, which reject too often. Leave out `draws=0`.",
        )
    what = "The entry for Pedroni's tests"
    right = pedroni(y, x, draws=0)
    _results.same_result(given["Pedroni's tests"], what, right, otherwise=wrong_data)
    why_not = {
        "a": "Pedroni's tests estimate a slope for every country, so they impose none.",
        "b": "They correct for serial correlation, with a kernel or with lags.",
        "c": "A regressor with a unit root is just what they are built for.",
    }
    choose(doubt, "`doubt`", "d", why_not)


def _trial_panel(own_root: float, factor_roots: list[float]) -> tuple[Array, Array]:
    rng, shape = np.random.default_rng(6), (200, 30)
    x, y = (autoregress(rng.standard_normal(shape), root) for root in (1, own_root))
    for root, scale in zip(factor_roots, (1.2, 0.8), strict=False):
        y += autoregress(rng.standard_normal((200, 1)), root) * rng.choice([-scale, scale], 30)
    return x + y, x


def exercise_6(joint_pvalue: Any) -> None:
    # In turn the factor decides, the own errors do, the second factor does, and there is none.
    for own_root, factor_roots in [(0.5, [1.0]), (1, [0.0]), (0.5, [0.0, 1.0]), (1, [])]:
        y, x = _trial_panel(own_root, factor_roots)
        result = _normal(y, x)
        own, factors = result["DH_g"].pvalue, result.series["factors"]
        common, mistakes = [], {}
        if factors.shape[1]:
            common = list(_by_unit(factors, lags=1)["ADF", "pvalue"])
            chosen = _by_unit(factors)["ADF", "pvalue"]
            if len(common) > 1:
                first = max(own, common[0])
                mistakes["`joint_pvalue` tests only the first factor. Any may wander."] = first
            mistakes |= {
                "`joint_pvalue` rejects if the own errors look stationary, whatever the factors "
                "do. Every part must reject: which p-value then decides?": own,
                "`joint_pvalue` can reject although the own errors wander. The group mean test "
                "must reject too.": max(common),
                "`joint_pvalue` lets a rule choose the lags. Pass `lags=1`.": max(own, *chosen),
            }
        pooled = max([result["DH_p"].pvalue, *common])
        mistakes["`joint_pvalue` uses the pooled test. Use the group mean test, 'DH_g'."] = pooled
        otherwise = (
            f"`joint_pvalue` is wrong on one of the check's panels (factors found: {len(common)}). "
            "It should be at most 0.05 exactly when all of its parts are, and likewise at any "
            "other level. Test each factor with one lag, and give the library's tests `draws=0`."
        )
        try:
            found = share(call(joint_pvalue, y, x), "The result of `joint_pvalue`")
        except NotYet as advice:
            if common:
                raise
            raise NotYet(f"{advice} The test may find no factor, as it did here.") from None
        within(found, max([own, *common]), _BETWEEN_PROGRAMS, mistakes, otherwise)
