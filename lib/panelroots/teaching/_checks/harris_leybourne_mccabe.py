"""Checks for the exercises on Harris, Leybourne and McCabe's stationarity tests."""

from functools import partial
from typing import Any

import numpy as np

from ..._datasets.panels import load_panel
from ..._methods.bootstrap_unit_root import bootstrap_unit_root
from ..._methods.panel_stationarity import panel_stationarity
from ..._numerics import stationarity
from ..._numerics.arrays import Array
from ..._numerics.recursions import autoregress
from ..._numerics.regression import trend_basis
from ...replication.harris_leybourne_mccabe import Process, generate, statistics
from .._feedback import (
    call,
    choose,
    compare,
    entries,
    members,
    number,
    numbers,
    rates_agree,
    require,
    share,
    within,
)
from .._results import same_result, tested
from .._samples import first_roots, one_panel

_CRITICAL = 1.645
_stationarity = partial(tested, panel_stationarity, draws=0)


def exercise_1(y: Any, by_lag: Any, rejecting: Any) -> None:
    y, lags = one_panel(y, "`y`", 200, 10), [1, 3, 10, 25]
    require(
        np.linalg.eigvalsh(np.corrcoef(y.T))[-1] < 3 or first_roots(y).mean() > 0.8,
        "Your units move together. The first argument of `Process` is the number of factors.",
    )
    require(
        abs(first_roots(y).mean() - 0.6) < 0.11,
        f"Your units have a root of about {first_roots(y).mean():.1f}. In `Process`, `rho` is the "
        "root of the units' own parts, and `alpha` that of the factors.",
    )
    answers = entries(by_lag, "`by_lag`", lags)
    answer = np.array([number(answers[k], f"`by_lag[{k}]`") for k in lags])
    require(
        not np.all((answer >= 0) & (answer <= 1)), "`by_lag` holds p-values. Keep the statistics."
    )
    results = [_stationarity(y, lag=k) for k in lags]
    right = np.array([result["S"].statistic for result in results])
    # Each new lag or bandwidth costs a simulation, so the slips are tried only on a wrong answer.
    if not np.allclose(answer, right, rtol=0, atol=0.006):
        default = _stationarity(y)["S"].statistic
        mistakes = {
            "That is the factor test. The plain test has the key 'S'.": [
                result["S_F"].statistic for result in results
            ],
            "All four are for the default lag. Pass `lag` to the test.": default,
            "You have set the bandwidth, of the long-run variance, and not the lag.": [
                _stationarity(y, bandwidth=k)["S"].statistic for k in lags
            ],
        }
        otherwise = (
            "`by_lag` does not hold the plain test's statistics for this `y`. Use the same panel "
            "at every lag, and leave the other options as they are."
        )
        within(answer, right, 0.006, mistakes, otherwise)
    chosen = members(rejecting, "`rejecting`", lags)
    require(
        [
            (k in chosen) == (s > _CRITICAL) or abs(s - _CRITICAL) < 0.01
            for k, s in zip(lags, right, strict=True)
        ],
        "`rejecting` does not follow from your statistics. A unit root pushes the statistic up, so "
        "this test rejects in the right tail only.",
    )


def exercise_2(root: Any, share_rejected: Any, rejected: Any) -> None:
    half_lives = [3, 6, 12, 36]
    months = np.array(half_lives)
    compare(
        [number(call(root, h), "`root(months)`") for h in half_lives],
        0.5 ** (1 / months),
        {
            "Your `root` falls as the half-life grows. It is the root to the power h that is a "
            "half.": 0.5**months,
            "Your `root` is for years. The series is monthly, like h.": 0.5 ** (12 / months),
        },
        "After h periods, a shock should have shrunk to a half. Raise your `root` to the power h, "
        "and see whether it has.",
    )
    rng = np.random.default_rng(2)
    _check_share_rejected(share_rejected, rng)
    answers = entries(rejected, "`rejected`", half_lives)
    shocks = rng.standard_normal((400, 312, 17))
    basis, tuning = trend_basis(312, "c"), stationarity.Tuning.for_length(312)
    for h in half_lives:
        answer = share(answers[h], f"`rejected[{h}]`")
        ours = stationarity.s_statistic(autoregress(shocks, 0.5 ** (1 / h)), basis, tuning)
        require(
            rates_agree(answer, 200, ours > _CRITICAL),
            f"`rejected[{h}]` is further from our own simulation than chance explains. Draw at "
            "least 200 panels, with no factors and the root as `rho`. `generate` takes N before T.",
        )


def _check_share_rejected(share_rejected: Any, rng: np.random.Generator) -> None:
    # A mixture, in which each wrong test or tail gives a share of its own.
    processes = [Process(0), Process(2, unit_roots=2), Process(0, rho="1")]
    panels = np.concatenate([generate(rng, 30, 17, 312, process) for process in processes])
    draws = statistics(panels)
    # Panels on the borderline would tell 1.645 from 1.65, or from a p-value of 0.05.
    clear = abs(abs(draws["S"]) - _CRITICAL) > 0.02
    draws = {key: values[clear] for key, values in draws.items()}
    answer = number(call(share_rejected, panels[clear]), "What `share_rejected` returns")
    _compare_rate(
        share(answer, "What `share_rejected` returns"), draws, "S", "`share_rejected`", 1e-3
    )


def _compare_rate(
    answer: float, draws: dict[str, Array], key: str, what: str, margin: float
) -> None:
    values, other = draws[key], draws["S_F" if key == "S" else "S"]
    mistakes = {
        f"{what} is for the other test. 'S' is the plain one, and 'S_F' the factor test.": (
            other > _CRITICAL
        ).mean(),
        f"{what} gives the share that is not rejected.": (values < _CRITICAL).mean(),
        f"{what} counts the left tail. A unit root pushes the statistic up.": (
            values < -_CRITICAL
        ).mean(),
        f"{what} counts both tails, and the test is one-sided.": (abs(values) > _CRITICAL).mean(),
        f"{what} uses 1.96, which is for a two-sided test.": (values > 1.96).mean(),
        f"{what} uses both tails and 1.96. The test is one-sided.": (abs(values) > 1.96).mean(),
    }
    otherwise = (
        f"{what} should give the share of the panels whose statistic {key!r} rejects at 5%. If you "
        "use `pr.panel_stationarity`, pass `draws=0` for the paper's p-values."
    )
    within(answer, (values > _CRITICAL).mean(), margin, mistakes, otherwise)


def exercise_3(panels: Any, power: Any) -> None:
    panels = numbers(panels, "`panels`")
    require(
        panels.shape[1:] == (300, 20) and len(panels) >= 100,
        "`panels` should be a stack of a hundred panels or more, each of 300 periods and 20 units, "
        f"and its shape is {panels.shape}. `generate` takes the number of panels, then N, then T.",
    )
    # Fifty periods on, only a walk remembers its level: its products average 125.
    walks = ((panels[:, 50:] * panels[:, :-50]).mean(axis=(0, 1)) > 30).sum()
    require(
        walks == 1,
        f"{walks} of your units wander, and just one should. In `Process`, `unit_roots` counts "
        "the walks, and the factors should stay stationary.",
    )
    changes = np.diff(panels[0], axis=0)
    eigenvalues = np.linalg.eigvalsh(changes.T @ changes)
    factors = (eigenvalues > 5 * np.median(eigenvalues)).sum()
    require(
        factors == 2,
        f"We find {factors} large factors in your panels. Their number is the first argument of "
        "`Process`.",
    )
    answers = entries(power, "`power`", ["S", "S_F"])
    draws = statistics(panels)
    for key, answer in answers.items():
        what = f"`power[{key!r}]`"
        rate = share(answer, what)
        # Rounding to two decimals is allowed for, and so is a critical value of 1.64 or 1.65.
        margin = 0.0051 + (abs(draws[key] - _CRITICAL) < 0.006).mean()
        if abs(rate - (draws[key] > _CRITICAL).mean()) > margin:
            # `panel_stationarity` counts the factors by another criterion, which is as good.
            library = statistics(panels, "differences")[key]
            if abs(rate - (library > _CRITICAL).mean()) > margin:
                _compare_rate(rate, draws, key, what, margin)


def exercise_4(noise: Any, dummies: Any, y: Any, ignored: Any, allowed: Any, reason: Any) -> None:
    noise = one_panel(noise, "`noise`", 200, 8)
    given = entries(dummies, "`dummies`", list(range(8)))
    steps = np.column_stack([numbers(d, f"`dummies[{i}]`", (200,)) for i, d in given.items()])
    require(
        np.isin(steps, (0, 1)).all()
        and (np.diff(steps, axis=0) >= 0).all()
        and np.ptp(steps, axis=0).all(),
        "Each dummy should be 0 before its unit's shift, and 1 from then to the end. A dummy for "
        "one period would only remove an outlier.",
    )
    require(len(set(steps.sum(axis=0))) == 8, "Give each unit a date of its own.")
    y = one_panel(y, "`y`", 200, 8)
    require(not np.allclose(y, noise), "`y` equals `noise`. If you used `+=`, copy `noise` first.")
    for unit, (shift, step) in enumerate(zip((y - noise).T, steps.T, strict=True)):
        require(
            np.allclose(shift, shift[-1] * step) and shift[-1] != 0,
            f"In unit {unit}, `y - noise` is not a multiple of the dummy. The shift and the dummy "
            "must start in the same row.",
        )
    by_unit = _stationarity(y, deterministic=dict(enumerate(steps.T)))
    plain, shared = _stationarity(y), _stationarity(y, deterministic=steps)
    same_result(
        ignored, "`ignored`", plain, ["trend"], {"`ignored` should have no dummies.": by_unit}
    )
    mistakes = {
        "`allowed` has no dummies yet. Pass them as `deterministic`.": plain,
        "An array gives all eight dummies to every unit. Pass the dictionary, so that each unit "
        "has only its own.": shared,
    }
    same_result(allowed, "`allowed`", by_unit, ["trend"], mistakes)
    why_not = {
        "a": "Eight units were enough for that statistic in `ignored`. What else has changed?",
        "c": "One dummy costs a unit one degree of freedom in 200. Look at what the statistic "
        "subtracts and divides by, in the chapter's section on it.",
    }
    choose(reason, "`reason`", "b", why_not)


def exercise_5(stationarity: Any, unit_root: Any, rejected: Any) -> None:
    rates = load_panel("parity")["log_real_rate"]
    right = _stationarity(rates, n_factors=2, standardize=True)
    same_result(stationarity, "`stationarity`", right, ["trend", "n_factors", "standardize"])
    require(
        "draws" not in stationarity.settings,
        "`stationarity` has simulated p-values. Pass `draws=0` for the paper's.",
    )
    right = bootstrap_unit_root(rates, lags=4, draws=19, bootstrap="paper")  # the quicker kind
    same_result(unit_root, "`unit_root`", right, ["trend", "lags"])
    chosen = members(rejected, "`rejected`", ["stationarity", "unit roots"])
    for null, test in {"stationarity": stationarity["S_F"], "unit roots": unit_root["max"]}.items():
        require(
            (null in chosen) == test.rejects(),
            f"Look again at the test whose null is {null}. Take the key that the question names. "
            "A p-value of 0.05 or less rejects that test's own null, whatever the other test says.",
        )


def exercise_6(series_variance: Any, product_variance: Any, shift: Any) -> None:
    roots = [0.0, 0.4, -0.5, 0.9]
    rho = np.array(roots)

    def long_run(r: Any) -> Any:
        return (1 + r) / (1 - r)

    one_side = "counts only the positive lags. Each has a negative twin, and lag 0 comes once."
    compare(
        [number(call(series_variance, r), "`series_variance(rho)`") for r in roots],
        long_run(rho),
        {
            f"`series_variance` {one_side}": 1 / (1 - rho),
            "`series_variance` counts lag 0 twice.": 2 / (1 - rho),
            "`series_variance` is for shocks of variance one. Here it is the series itself that "
            "has variance one.": 1 / (1 - rho) ** 2,
            "`series_variance` should be a variance, not its root.": np.sqrt(long_run(rho)),
        },
        "`series_variance` should add up the autocovariances at all lags, negative ones included. "
        "For white noise it must give 1.",
    )
    compare(
        [number(call(product_variance, r), "`product_variance(rho)`") for r in roots],
        long_run(rho**2),
        {
            f"`product_variance` {one_side}": 1 / (1 - rho**2),
            "`product_variance` squares the sum. Square each term, and then add.": long_run(rho)
            ** 2,
            "`product_variance` adds up the autocorrelations, and not their squares.": long_run(
                rho
            ),
            "`product_variance` should be a variance, not its root.": np.sqrt(long_run(rho**2)),
        },
        "`product_variance` should add up the squared autocorrelations at all lags. That is the "
        "first sum again, with another ratio.",
    )
    own, product, scale = long_run(0.4), np.sqrt(long_run(0.4**2)), np.sqrt(40 / 60)
    mistakes = {
        "`shift` has the wrong sign. Does removing a mean raise the products, or lower them?": scale
        * own
        / product,
        "`shift` divides by the products' variance. A t-ratio divides by its root.": -scale
        * own
        / product**2,
        "`shift` has T where the number of products belongs.": -np.sqrt(40 / 75) * own / product,
        "`shift` takes the root of the series' long-run variance. The bias is the variance "
        "itself.": -scale * np.sqrt(own) / product,
    }
    otherwise = "Your two functions are right, and `shift` is not. Find k from the authors' rule."
    within(number(shift, "`shift`"), -scale * own / product, 0.025, mistakes, otherwise)


def exercise_7(mean_root: Any, lag_for: Any) -> None:
    # So long a panel makes the usual estimators of an autocorrelation agree.
    shocks = np.random.default_rng(7).standard_normal((4000, 4))
    y = autoregress(shocks, np.array([0.0, 0.1, 0.3, 0.9])) * [1, 1, 2, 3] + [5, -3, 8, 10]
    z = y - y.mean(axis=0)
    products = z[1:] * z[:-1]
    mistakes = {
        "`mean_root` does not subtract each unit's mean.": (
            (y[1:] * y[:-1]).sum(axis=0) / (y**2).sum(axis=0)
        ).mean(),
        "`mean_root` pools the units, so the largest decides. Find each unit's autocorrelation, "
        "and then average.": products.sum() / (z**2).sum(),
        "`mean_root` averages autocovariances. Divide each by its variance.": products.mean(),
        "`mean_root` takes the median of the units, not their mean.": np.median(first_roots(y)),
    }
    otherwise = (
        "`mean_root` should correlate each column with itself one row earlier, and average over "
        "the columns."
    )
    answer = number(call(mean_root, y), "What `mean_root` returns")
    within(answer, first_roots(y).mean(), 0.01, mistakes, otherwise)

    def lags(roots: list[float], T: int) -> list[float]:
        return [number(call(lag_for, r, T), "`lag_for(root, T)`") for r in roots]

    roots = [0.2, 0.5, 0.6, 0.85]
    exact = np.log(0.01) / np.log(roots)
    slips = {
        "`lag_for` should return a whole number.": exact,
        "`lag_for` is one short: at that lag the autocorrelation is still above 0.01.": np.floor(
            exact
        ),
        "`lag_for` rounds to the nearest lag, which may be too short.": np.round(exact),
        "`lag_for` goes one lag further than it needs to.": np.ceil(exact) + 1,
    }
    otherwise = "`lag_for` should give the first k at which root**k is no more than 0.01."
    compare(lags(roots, 300), np.ceil(exact), slips, otherwise)
    compare(
        lags([0.95, 0.99], 100),
        [33, 33],
        {},
        "For a root near one, `lag_for` should stop at a third of the sample, rounded down.",
    )
