"""Checks for the primer's exercises."""

from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from ..._methods.classical import hadri, im_pesaran_shin
from ..._methods.pesaran import cips
from ..._numerics.arrays import Array
from ..._numerics.dickey_fuller import LagRule, dickey_fuller
from .. import _results, _samples
from .._feedback import (
    NotYet,
    call,
    choose,
    compare,
    entries,
    number,
    numbers,
    rate_margin,
    require,
    share,
    within,
)

_OWN = 4000  # replications in a check's own simulation
_REGRESSIONS = {
    "levels": "Make two separate walks of this length, by adding shocks up along axis 0.",
    "changes": "Both series should be changes here, and of separate walks.",
    "changes on a level": "Only the regressor is a level, and the changes are the other walk's.",
}


def _t_ratios(x: Array, y: Array, constant: bool = True) -> Array:
    """Of the slope of each column of `y` on that of `x`."""
    if constant:
        x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    r = (x * y).sum(axis=0) / np.sqrt((x**2).sum(axis=0) * (y**2).sum(axis=0))
    return r * np.sqrt((len(x) - 1 - constant) / (1 - r**2))


def _dickey_fuller(y: Array) -> Array:
    return dickey_fuller(y, "c", LagRule(0)).t_ratio


@cache
def _spurious_rate(T: int) -> float:
    x, y = np.random.default_rng(T).standard_normal((2, T, 2000)).cumsum(axis=1)
    return float((np.abs(_t_ratios(x, y)) > stats.t.ppf(0.975, T - 2)).mean())


def exercise_1(significant: Any, spurious: Any) -> None:
    x, noise = np.random.default_rng(1).standard_normal((2, 200, 1000))
    x, y = x + 1, 0.12 * x + noise + 2
    t = _t_ratios(x, y)
    mistakes = {
        "`significant` looks at one tail, or tests at 10%. A slope of either sign can be "
        "significant, so the 5% is split between the two tails.": (np.abs(t) > 1.645).mean(),
        "`significant` leaves the constant out of the regression. Subtract each column's mean.": (
            np.abs(_t_ratios(x, y, constant=False)) > 1.96
        ).mean(),
        "`significant` counts the slopes that are not significant.": (np.abs(t) < 1.96).mean(),
    }
    otherwise = (
        "`significant` is wrong on the check's own data. Each column is one regression, so every "
        "sum runs over axis 0. Try one column against `stats.linregress`."
    )
    # The margin lets in the normal critical value, and any count of the degrees of freedom.
    found = share(call(significant, x, y), "The result of `significant`")
    within(found, (np.abs(t) > 1.965).mean(), 0.015, mistakes, otherwise)
    require(
        abs(share(call(significant, x, -y), "The result of `significant`") - found) < 0.001,
        "`significant` misses negative slopes. Compare the t-ratio's absolute value.",
    )
    for T, row in entries(spurious, "`spurious`", [25, 100, 1600]).items():
        for kind, value in entries(row, f"`spurious[{T}]`", list(_REGRESSIONS)).items():
            right = _spurious_rate(T) if kind == "levels" else 0.05
            # With 25 periods, the normal critical value adds a point.
            margin = rate_margin(right, 2000, 2000) + 0.01
            what = f"`spurious[{T}][{kind!r}]`"
            advice = f"{what} is further out than chance allows. {_REGRESSIONS[kind]}"
            within(share(value, what), right, margin, {}, advice)


def exercise_2(dickey_fuller: Any, simulated: Any, moving_average: Any) -> None:
    rng = np.random.default_rng(2)
    y = 3 + rng.standard_normal((41, 6)).cumsum(axis=0)
    level, change = y[:-1], np.diff(y, axis=0)
    right = _t_ratios(level, change)
    slope = ((level - level.mean(axis=0)) * change).mean(axis=0) / level.var(axis=0)
    r = right / np.sqrt(38 + right**2)
    mistakes = {
        "The regression lacks its constant. Subtract the means of the level and of the change.": (
            _t_ratios(level, change, constant=False)
        ),
        "The level is a period too late. Each change goes with the level before it.": _t_ratios(
            y[1:], change
        ),
        "This t-ratio tests whether the root is zero. Put the change on the left-hand side.": (
            _t_ratios(level, y[1:])
        ),
        "`dickey_fuller` returns the slope. Divide it by its standard error.": slope,
        "The sign is reversed. A change is the later value less the earlier.": -right,
        "The standard error uses the variance of the changes. It needs that of the residuals.": (
            r * np.sqrt(40)
        ),
    }
    found = numbers(call(dickey_fuller, y), "The result of `dickey_fuller`", (6,))
    # Any count of the degrees of freedom will do, but it must scale every column alike.
    if not any(np.allclose(found, right * np.sqrt(n / 38)) for n in range(37, 42)):
        otherwise = (
            "`dickey_fuller` is wrong on the check's own series. Regress `np.diff(y, axis=0)` on "
            "`y[:-1]` and a constant, and try one column against `stats.linregress`. The "
            "residuals must be net of the constant too."
        )
        raise NotYet(_advice_at_any_scale(found, mistakes, otherwise))

    e = rng.standard_normal((102, 2 * _OWN))
    null = _dickey_fuller(e[1:].cumsum(axis=0))
    given = entries(simulated, "`simulated`", ["critical", "normal"])
    critical = number(given["critical"], "`simulated['critical']`")
    # A quantile is right if it cuts off the right share. ddof=0 moves that by a third of a point.
    mistakes = {
        "The critical value is from the wrong tail. The test rejects for low values.": 0.95,
        "The critical value is the normal one. Take the quantile of your own t-ratios.": (
            null < -1.645
        ).mean(),
        "The critical value cuts off almost nothing. `np.percentile` takes 5, `np.quantile` takes "
        "0.05, and the series must be walks, added up along axis 0.": 0,
    }
    otherwise = "The critical value does not cut off 5%. The test has one tail, and T is 100."
    margin = rate_margin(0.05, 10_000, 2 * _OWN) + 0.003
    within((null < critical).mean(), 0.05, margin, mistakes, otherwise)
    margin, rate = rate_margin(0.5, 10_000, 2 * _OWN) + 0.01, (null < -1.645).mean()
    within(
        share(given["normal"], "`simulated['normal']`"),
        rate,
        margin,
        {"`simulated['normal']` counts the t-ratios above -1.645, which do not reject.": 1 - rate},
        "`simulated['normal']` should be the share of the random walks' t-ratios below -1.645.",
    )

    _moving_average(moving_average)
    given = entries(simulated, "`simulated`", ["moving average"])
    minus, plus = (
        (_dickey_fuller((e[1:] + theta * e[:-1]).cumsum(axis=0)) < critical).mean()
        for theta in (-0.5, 0.5)
    )
    what = "`simulated['moving average']`"
    mistakes = {
        f"{what} is that of a stationary series. The moving average is the change: add it up.": 1,
        f"{what} is too low. Check the sign of the lagged shock, and that it lags in time.": plus,
    }
    otherwise = f"{what} is further out than chance allows. Use your own critical value."
    # How the first change is made moves this rate by a point or two.
    within(share(given["moving average"], what), minus, margin + 0.02, mistakes, otherwise)


def _advice_at_any_scale(found: Array, mistakes: dict[str, Any], otherwise: str) -> str:
    """The advice for a slip, whatever count of the degrees of freedom came with it."""
    for advice, value in mistakes.items():
        ratio = found / value
        if np.ptp(ratio) < 1e-6 and abs(ratio[0] - 1) < 0.06:
            return advice
    return otherwise


def _moving_average(answer: Any) -> None:
    keys = ["variance", "one-sided sum", "long-run variance"]
    require(
        not (isinstance(answer, dict) and all(value is ... for value in answer.values())),
        "Part 1 is right. Part 2 starts with the three numbers in `moving_average`.",
    )
    given = entries(answer, "`moving_average`", keys)
    variance, one_sided, long_run = (number(given[key], f"The {key}") for key in keys)
    compare(
        variance,
        1.25,
        {
            "In the variance, a coefficient is squared, and so loses its sign.": 0.75,
            "The variance needs the square of the coefficient.": 1.5,
        },
        "For the variance, add those of the two independent terms.",
    )
    compare(
        one_sided,
        -0.5,
        {
            "Check the sign of the covariance of neighbouring changes.": 0.5,
            "The one-sided sum should add autocovariances, and not autocorrelations.": -0.4,
            "The one-sided sum should start at lag one, and leave the variance out.": 0.75,
            "The one-sided sum should count each lag once.": -1,
        },
        "For the one-sided sum, ask which shock two neighbouring changes share.",
    )
    compare(
        long_run,
        0.25,
        {
            "The long-run variance should count each lag twice, for past and future.": 0.75,
            "Check the sign of the autocovariance in the long-run variance.": 2.25,
            "You have given the square root of the long-run variance.": 0.5,
        },
        "The long-run variance is the sum of the autocovariances at all lags, of either sign.",
    )


def exercise_3(y: Any, unit_roots: Any, stationarity: Any, conclusion: Any) -> None:
    values = _samples.panel(y, "`y`", 100, 20)
    walks = int(_samples.wanders(values).sum())
    require(
        walks == 17,
        f"`y` seems to hold {walks} random walks. Add up the shocks of seventeen "
        "columns along axis 0, and leave the other three as they are.",
    )
    again = "If you have drawn `y` again, test it again."
    right = im_pesaran_shin(values, lags=0, draws=0)
    otherwise = f"is not the test of this `y` with `lags=0` and the default constant. {again}"
    _results.same_result(unit_roots, "`unit_roots`", right, otherwise=otherwise)
    right = hadri(values, lags=12, draws=0)
    otherwise = f"is not the test of this `y` with a constant and the bandwidth `lags=12`. {again}"
    _results.same_result(stationarity, "`stationarity`", right, otherwise=otherwise)
    why_not = {
        "a": "Write down the null of the Im-Pesaran-Shin test. How little makes it false?",
        "b": "Write down the null of Hadri's test. How little makes it false?",
        "d": "Write down both nulls. Must one of them be true? Look at the panel that you built.",
    }
    choose(conclusion, "`conclusion`", "c", why_not)


def _require_shared(shocks: Array, c: float, what: str) -> None:
    """For a few hundred panels of shocks, whose every pair of units has the correlation `c`."""
    N = shocks.shape[-1]
    require(shocks.var() > 0, f"The series in {what} have no shocks.")
    require(
        shocks.mean(axis=(0, 2)).var() < 0.1 * shocks.var(),
        f"Every panel in {what} has the same shared shocks. Draw new ones for each.",
    )
    correlation = ((shocks.sum(axis=-1) ** 2).mean() / (shocks**2).mean() - N) / (N * (N - 1))
    mistakes = {
        "The two kinds of shock are weighted by their shares of the variance. A weight is squared "
        "in a variance, so which weights give those shares?": c**2 / (c**2 + (1 - c) ** 2),
        "The shares of the shared shock and of the units' own are the wrong way round.": 1 - c,
        "The units share nothing. In each period, draw one shock that all of them receive.": 0,
    }
    otherwise = f"The shocks in {what} have a correlation of {correlation:.2f} between units."
    within(correlation, c, 0.02, mistakes, f"{otherwise} Check the weights of their two parts.")


def exercise_4(panels: Any, pvalues: Any, sizes: Any) -> None:
    y = _samples.panels(panels, "`panels`", 300, 50, 10)
    require(
        _samples.autocorrelations(np.hstack(list(y))).mean() > 0.5,
        "The series in `panels` do not wander. Add the shocks up over the periods, along axis 1.",
    )
    _require_shared(np.diff(y, axis=1), 0.8, "`panels`")
    _samples.require_random_walks(y, "`panels`", "Add up both parts of the shocks, once.")
    given = entries(pvalues, "`pvalues`", ["IPS", "CIPS"])
    p = {key: numbers(value, f"`pvalues[{key!r}]`", (len(y),)) for key, value in given.items()}
    for key, values in p.items():
        require(
            np.all((values >= 0) & (values <= 1)) and len(set(values)) > 2,
            f"`pvalues[{key!r}]` should hold each panel's `pvalue`, not a statistic or a verdict.",
        )
    for key, test in {"IPS": im_pesaran_shin, "CIPS": cips}.items():
        compare(
            p[key][:20],
            [_results.tested(test, panel, lags=0, draws=0)[key].pvalue for panel in y[:20]],
            {},
            f"`pvalues[{key!r}]` are not those of `pr.{test.__name__}` on these panels, in order, "
            "with `lags=0`. Pass `draws=0` too, or the p-values are not the textbook's.",
        )
    for key, value in entries(sizes, "`sizes`", list(p)).items():
        what = f"`sizes[{key!r}]`"
        mistakes = {
            f"{what} counts large p-values. A test rejects for small ones.": (p[key] > 0.05).mean(),
            f"{what} is the mean p-value. A size is a share of rejections.": p[key].mean(),
        }
        otherwise = f"{what} should be the share of your p-values that reject at the 5% level."
        margin = 0.001 + (p[key] == 0.05).mean()
        within(share(value, what), (p[key] <= 0.05).mean(), margin, mistakes, otherwise)


def exercise_5(effective_units: Any, eigenvalue: Any, dependence: Any, removed: Any) -> None:
    cases = [(17, 0.5), (5, 0.1), (40, 0.8)]
    N, c = np.transpose(cases)
    inflation = 1 + (N - 1) * c

    def tried(function: Any, name: str) -> list[float]:
        return [number(call(function, *case), f"The result of `{name}`") for case in cases]

    mistakes = {
        "`effective_units` returns the variance of the mean. How many independent units have a "
        "mean with that variance?": inflation / N,
        "`effective_units` counts too many covariances. A unit has none with itself.": (
            N / (1 + N * c)
        ),
        "`effective_units` counts each pair once. The variance of a sum has it twice.": N
        / (1 + (N - 1) * c / 2),
        "`effective_units` returns the limit as N grows. Keep N in the formula.": 1 / c,
    }
    otherwise = "Try `effective_units` where you know the answer: at c = 0, and at c = 1."
    compare(tried(effective_units, "effective_units"), N / inflation, mistakes, otherwise)
    mistakes = {
        "For `eigenvalue`, remember that one entry in each row is not c.": N * c,
        "For `eigenvalue`, count the entries in a row that are off the diagonal.": 1 + N * c,
        "Your `eigenvalue` belongs to vectors whose entries add up to zero.": 1 - c,
        "`eigenvalue` averages a row. Multiplying by a vector of ones adds it up.": inflation / N,
    }
    otherwise = "For `eigenvalue`, write the matrix out for N = 3, and multiply it by three ones."
    compare(tried(eigenvalue, "eigenvalue"), inflation, mistakes, otherwise)
    weak = "Dependence is weak if the largest eigenvalue stays bounded as N grows. Does yours?"
    choose(dependence, "`dependence`", "strong", {"weak": weak})
    no = "Compare a unit's loading with the mean of the loadings. What is left of the factor?"
    choose(removed, "`removed`", "yes", {"no": no})


@cache
def _bootstrap_sizes(replications: int) -> dict[str, float]:
    rng, T = np.random.default_rng(6), 50
    deviation, rejected = np.where(np.arange(T) < 10, 3, 1)[:, None], []
    for _ in range(replications):
        shocks = deviation * rng.standard_normal((T, 10))
        e = shocks - shocks.mean(axis=0)
        kinds = [
            shocks[None],
            e[rng.integers(T, size=(39, T))],
            e * rng.choice([-1, 1], (39, T, 1)),
        ]
        walks = np.insert(np.concatenate(kinds), 0, 0, axis=1).cumsum(axis=1)
        t = _dickey_fuller(walks).mean(axis=-1)
        rejected.append((t[1:].reshape(2, 39) <= t[0]).sum(axis=1) <= 1)
    return dict(zip(["resampled", "wild"], np.mean(rejected, axis=0), strict=True))


def _require_resampling(draws: Array, e: Array) -> None:
    # By draw, period, period of origin and unit.
    same = np.abs(draws[:, :, None] - e) < 1e-9
    require(
        same.any(axis=2),
        "`resampled` returns values that are not the unit's own shocks. Pick rows of `e`, and do "
        "not add them up: `mean_t` does that.",
    )
    picked = same.all(axis=3)
    require(
        picked.any(axis=2),
        "`resampled` picks different periods for different units, which destroys their "
        "correlation. One row number must serve a whole row.",
    )
    require(
        picked.sum(axis=1).max() > 1,
        "`resampled` uses every period exactly once. Pick the periods with replacement.",
    )
    require(draws.std(axis=0).max() > 1e-9, "The draws of `resampled` are all the same.")
    require(picked.any(axis=(0, 1)), "`resampled` never picks some of the periods.")


def _require_wild(draws: Array, e: Array) -> None:
    weights = draws / e
    require(
        np.allclose(weights, weights[..., :1]),
        "`wild` should leave each row of `e` in its own period, and multiply all its units by the "
        "same random number. A coin for each unit would destroy their correlation.",
    )
    require(weights.std(axis=1).max() > 1e-9, "`wild` needs a new coin for every period.")
    require(weights.std(axis=0).max() > 1e-9, "`wild` needs new coins for every draw.")
    require(
        abs(weights.mean()) < 0.1 and abs(weights.var() - 1) < 0.15,
        "The multipliers in `wild` should have mean zero and variance one, as signs do.",
    )


def exercise_6(resampled: Any, wild: Any, pvalue: Any, sizes: Any) -> None:
    rng = np.random.default_rng(6)
    e = rng.standard_normal((20, 4))
    e -= e.mean(axis=0)
    shape = (199, *e.shape)
    _require_resampling(
        numbers(call(resampled, e, 199, rng), "The result of `resampled`", shape), e
    )
    _require_wild(numbers(call(wild, e, 199, rng), "The result of `wild`", shape), e)
    draws, lower = np.arange(39.0), np.array([0, 7, 30])
    found = [share(call(pvalue, n - 0.5, draws), "The result of `pvalue`") for n in lower]
    mistakes = {
        "`pvalue` is the plain share of the draws. Count the sample as one more.": lower / 39,
        "`pvalue` adds the sample to its numerator, but not its denominator.": (1 + lower) / 39,
        "`pvalue` adds the sample to its denominator, but not its numerator.": lower / 40,
        "`pvalue` looks at the wrong tail. Low values speak against a unit root.": 1 - lower / 40,
    }
    otherwise = "`pvalue` should rank the statistic among itself and the draws, from the lowest."
    compare(found, (1 + lower) / 40, mistakes, otherwise)
    own = _bootstrap_sizes(1500)
    for key, value in entries(sizes, "`sizes`", list(own)).items():
        what = f"`sizes[{key!r}]`"
        require(share(value, what) > 0, f"{what} is zero. Reject when the p-value is at most 0.05.")
        otherwise = (
            f"{what} is further out than chance allows. Multiply the first ten rows of each new "
            "panel's shocks by 3, centre them before you draw, and give `mean_t` shocks, not "
            "levels. A p-value of exactly 0.05 rejects."
        )
        margin = rate_margin(own[key], 300, 1500)
        within(share(value, what), own[key], margin, {}, otherwise)


def exercise_7(gap_error: Any, z: Any, z_million: Any, needed: Any) -> None:
    cases = [(0.05, 1000, 4000), (0.4, 200, 500)]
    p, first, second = np.transpose(cases)
    one, other = p * (1 - p) / first, p * (1 - p) / second
    right = np.sqrt(one + other)
    mistakes = {
        "`gap_error` returns a variance.": one + other,
        "`gap_error` adds standard errors. It is variances that add.": one**0.5 + other**0.5,
        "`gap_error` is the error of the two studies merged, and not of their difference.": (
            np.sqrt(p * (1 - p) / (first + second))
        ),
        "The variance of a difference is the sum of the variances.": np.sqrt(one - other),
        "`gap_error` should return a share, like its argument, and not points.": 100 * right,
    }
    found = [number(call(gap_error, *case), "The result of `gap_error`") for case in cases]
    otherwise = "Each study's rate is the mean of independent trials. Start from its variance."
    compare(found, right, mistakes, otherwise)
    # The common rate may be estimated from either study or both, which spans these ranges.
    units = "should be the gap over its standard error, with both as shares or both in points."
    mistakes = {"`z` leaves out the paper's noise. Its figure is an estimate too.": 4.5}
    within(abs(number(z, "`z`")), 2.15, 0.2, mistakes, f"`z` {units}")
    million = abs(number(z_million, "`z_million`"))
    require(million < 20 or million > 100, "`z_million` forgets that the paper's noise remains.")
    within(million, 2.4, 0.25, {}, f"`z_million` {units} Only your own count has changed.")
    mistakes = {
        "`needed` allows for the noise of one study. Both are noisy.": 4275,
        "`needed` makes the gap one standard error, and not three.": 950,
        "In solving for `needed`, square the three as well.": 2850,
        "`needed` should be the count for each study, and not for the two together.": 17_100,
    }
    otherwise = "For `needed`, set three times `gap_error(0.05, R, R)` to one point, which is 0.01."
    within(number(needed, "`needed`"), 8550, 100, mistakes, otherwise)


def exercise_8(covariance: Any, power: Any, mean_square: Any, mean_product: Any) -> None:
    cases = [(0.2, 0.7), (0.9, 0.4), (0.6, 0.6)]
    r, s = np.transpose(cases)
    earlier = np.minimum(r, s)
    mistakes = {
        "`covariance` must also work when r is the later date.": r,
        "`covariance` must also work when s is the later date.": s,
        "`covariance` measures the move between the dates, which they do not share.": abs(r - s),
        "`covariance` returns the correlation.": earlier / np.sqrt(r * s),
        "`covariance` is that of a Brownian bridge.": earlier - r * s,
        "`covariance` is too large. Which moves do the two values share?": np.maximum(r, s),
    }
    found = [number(call(covariance, *case), "The result of `covariance`") for case in cases]
    otherwise = "Write the later value as the earlier one plus a move that is independent of it."
    compare(found, earlier, mistakes, otherwise)
    mistakes = {
        "`power` would do without the factor t, which also grows with T.": 1.5,
        "`power` treats the terms as if they cancelled, but none holds a fresh shock.": 2,
        "In `power`, a level is of the order of its standard deviation, not its variance.": 3,
        "`power` is the k in the divisor, so it is positive.": -2.5,
    }
    otherwise = "For `power`, give t, the level and the summing each its own power of T."
    compare(number(power, "`power`"), 2.5, mistakes, otherwise)
    mistakes = {
        "`mean_square` is that of W itself. The mean of ∫W is zero, but not that of its square.": (
            1 / 2
        ),
        "`mean_square` is only what demeaning takes away.": 1 / 3,
        "Demeaning cannot raise a sum of squares. Check the cross term in `mean_square`.": 5 / 6,
    }
    otherwise = "For `mean_square`, expand the square. The number ∫W does not depend on s."
    within(number(mean_square, "`mean_square`"), 1 / 6, 0.005, mistakes, otherwise)
    mistakes = {
        "`mean_product` is that of ∫W dW. But the mean ∫W contains later moves too.": 0,
        "Check the sign of `mean_product`. The mean is subtracted from the level.": 1 / 2,
        "In `mean_product`, the covariance of W(s) and W(1) changes with s.": -1,
    }
    otherwise = "For `mean_product`, the moves dW add up to W(1). Then use your `covariance`."
    within(number(mean_product, "`mean_product`"), -1 / 2, 0.005, mistakes, otherwise)


def exercise_9(make_panels: Any, adjusted_power: Any) -> None:
    rng, what = np.random.default_rng(9), "the result of `make_panels`"
    for rho, c in [(1, 0.3), (0.8, 0.7)]:
        made = call(make_panels, rng, 1000, 6, rho, c)
        y = numbers(made, "The result of `make_panels`", (1000, 51, 6))
        require(y[:, 0] == 0, "`make_panels` should start every series at zero, in row 0.")
        require(y.var() > 0, "`make_panels` returns only zeros.")
        root = (y[:, 1:] * y[:, :-1]).sum() / max((y[:, :-1] ** 2).sum(), 1e-300)
        if abs(root - rho) > 0.02:
            raise NotYet(
                f"Asked for a root of {rho}, `make_panels` gives series with one of {root:.2f}. "
                "Each period is `rho` times the period before, along axis 1, plus its shock."
            )
        _require_shared(y[:, 1:] - rho * y[:, :-1], c, what)
    null, alternative = rng.standard_normal((2, _OWN)) * 0.6 - [[1.5], [2.3]]
    low, high = np.quantile(null, [0.05, 0.95])
    mistakes = {
        "`adjusted_power` rejects in the wrong tail.": (alternative > high).mean(),
        "`adjusted_power` takes the wrong quantile of the null.": (alternative < high).mean(),
        "`adjusted_power` counts the panels that do not reject.": (alternative > low).mean(),
        "`adjusted_power` uses the normal critical value. Take one from `null`.": (
            alternative < -1.645
        ).mean(),
        "`adjusted_power` takes its critical value from the statistics that it then counts.": 0.05,
    }
    found = share(call(adjusted_power, null, alternative), "The result of `adjusted_power`")
    otherwise = "Find the value below which 5% of `null` lies, and apply it to `alternative`."
    within(found, (alternative < low).mean(), 0.005, mistakes, otherwise)
