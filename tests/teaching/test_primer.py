"""These checks refuse the usual slips with fitting advice, and accept other right answers."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import panelroots as pr
from lazy_answers import given, made
from panelroots.teaching import check


def normals(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def t_ratio(x, y, constant=True, lost=2):
    if constant:
        x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    squares = (x**2).sum(axis=0)
    slope = (x * y).sum(axis=0) / squares
    return slope / np.sqrt(((y - slope * x) ** 2).sum(axis=0) / (len(x) - lost) / squares)


def significant(x, y):
    return np.mean(np.abs(t_ratio(x, y)) > 1.96)


def spurious(axis=0, scale=1):
    table = {}
    for T in (25, 100, 1600):
        dx, dy = normals(T + 1, 2, T, 2000)
        x, y = dx.cumsum(axis), dy.cumsum(axis)
        pairs = {"levels": (x, y), "changes": (dx, dy), "changes on a level": (x, dy)}
        table[T] = {kind: scale * significant(*pair) for kind, pair in pairs.items()}
    return table


def dickey_fuller(y, **options):
    return t_ratio(y[:-1], np.diff(y, axis=0), **options)


def simulated(theta=-0.5, lost=2, **changed):
    e = normals(20, 101, 10_000)
    t = dickey_fuller(e[1:].cumsum(axis=0), lost=lost)
    critical = np.percentile(t, 5)
    moving = dickey_fuller((e[1:] + theta * e[:-1]).cumsum(axis=0), lost=lost) < critical
    found = {"critical": round(critical, 2), "normal": np.mean(t < -1.645)}
    return found | {"moving average": moving.mean()} | changed


def moments(variance=5 / 4, one_sided=-1 / 2, long_run=1 / 4):
    return {"variance": variance, "one-sided sum": one_sided, "long-run variance": long_run}


def mixed(walks=17):
    y = normals(30, 101, 20)
    y[:, :walks] = y[:, :walks].cumsum(axis=0)
    return y


def factor_panels(own=0.2**0.5, shared=0.8**0.5, axis=1, replications=300):
    shocks = own * normals(40, 300, 51, 10) + shared * normals(41, replications, 51, 1)
    return shocks.cumsum(axis)


@cache
def factor_pvalues():
    return {
        key: np.array([test(y, lags=0, draws=0)[key].pvalue for y in factor_panels()])
        for key, test in {"IPS": pr.im_pesaran_shin, "CIPS": pr.cips}.items()
    }


def simulated_pvalues(key, test):
    """The first panel's p-value is simulated, as it is without `draws=0`."""
    first = test(factor_panels()[0], lags=0)[key].pvalue
    return factor_pvalues() | {key: np.r_[first, factor_pvalues()[key][1:]]}


def factor_sizes(rejects):
    return {test: rejects(p).mean() for test, p in factor_pvalues().items()}


def make_panels(rng, R, N, rho, c, weight=np.sqrt):
    shocks = weight(c) * rng.normal(size=(R, 50, 1)) + weight(1 - c) * rng.normal(size=(R, 50, N))
    return np.pad(signal.lfilter([1], [1, -rho], shocks, axis=1), [(0, 0), (1, 0), (0, 0)])


@cache
def right(exercise):
    """A right answer, written differently from the book's and with other random numbers."""
    match exercise:
        case 1:
            return {"significant": significant, "spurious": spurious()}
        case 2:
            return {"function": dickey_fuller, "simulated": simulated(), "moments": moments()}
        case 3:
            y = pd.DataFrame(mixed())
            results = {"ips": pr.im_pesaran_shin(y, lags=0), "hadri": pr.hadri(y, lags=12)}
            return {"y": y, **results, "conclusion": "(C)"}
        case 4:
            sizes = {test: round(s, 3) for test, s in factor_sizes(lambda p: p <= 0.05).items()}
            return {"panels": list(factor_panels()), "pvalues": factor_pvalues(), "sizes": sizes}
        case 5:
            return {
                "units": lambda N, c: 1 / (c + (1 - c) / N),
                "eigenvalue": lambda N, c: np.linalg.eigvalsh(c + (1 - c) * np.eye(N))[-1],
                "dependence": "Strong",
                "removed": "yes",
            }
        case 6:
            return {
                "resampled": lambda e, B, rng: [rng.choice(e, len(e)) for _ in range(B)],
                "wild": lambda e, B, rng: e * np.sign(rng.normal(size=(B, len(e), 1))),
                "pvalue": lambda s, draws: np.mean(np.append(draws, s) <= s),
                "sizes": {"resampled": 0.84, "wild": 0.05},
            }
        case 7:
            return {
                "error": lambda p, R1, R2: (p * (1 - p) / R1 + p * (1 - p) / R2) ** 0.5,
                "z": -2.0,
                "million": 2.2,
                "needed": 8600,
            }
        case 8:
            return {"covariance": np.minimum, "power": 2.5, "square": 0.167, "product": -0.5}
        case 9:
            return {
                "make": make_panels,
                "power": partial(pr.size_adjusted_power, tail="left"),
            }


def feedback(exercise, changed):
    answer = right(exercise) | {name: make() for name, make in changed.items()}
    assert list(answer) == list(right(exercise))
    return check(f"primer-{exercise}", *answer.values())


ALSO_RIGHT = [
    *((exercise, {}) for exercise in range(1, 10)),
    (1, made(spurious=lambda: pd.DataFrame(spurious()))),
    (2, given(function=partial(dickey_fuller, lost=0)) | made(simulated=lambda: simulated(lost=0))),
    (4, made(sizes=lambda: factor_sizes(lambda p: p < 0.05))),
    (5, given(removed=True)),
    (6, given(wild=lambda e, B, rng: e * rng.normal(size=(B, len(e), 1)))),
    (7, given(z=2.23, million=2.58)),  # each study's own rate in its own variance
]
SLIPS = [
    (1, "one tail", given(significant=lambda x, y: np.mean(t_ratio(x, y) > 1.645))),
    (1, "at 10%", given(significant=lambda x, y: np.mean(abs(t_ratio(x, y)) > 1.65))),
    (1, "negative slopes", given(significant=lambda x, y: np.mean(t_ratio(x, y) > 1.96))),
    (1, "constant", given(significant=lambda x, y: np.mean(abs(t_ratio(x, y, False)) > 2))),
    (1, "per cent", given(significant=lambda x, y: 100 * significant(x, y))),
    (1, "axis 0", given(significant=lambda x, y: significant(x.T, y.T))),
    (1, "axis 0", made(spurious=lambda: spurious(axis=1))),
    (1, "per cent", made(spurious=lambda: spurious(scale=100))),
    (2, "constant", given(function=partial(dickey_fuller, constant=False))),
    (2, "too late", given(function=lambda y: t_ratio(y[1:], np.diff(y, axis=0), lost=0))),
    (2, "root is zero", given(function=lambda y: t_ratio(y[:-1], y[1:]))),
    (2, "sign", given(function=lambda y: t_ratio(y[:-1], y[:-1] - y[1:]))),
    (2, "wrong tail", made(simulated=lambda: simulated(critical=-0.05))),
    (2, "normal one", made(simulated=lambda: simulated(critical=-1.645))),
    (2, "percentile", made(simulated=lambda: simulated(critical=-4.3))),
    (2, "does not cut off 5%", made(simulated=lambda: simulated(critical=-3.17))),
    (2, "above", made(simulated=lambda: simulated(normal=0.54))),
    (2, "per cent", made(simulated=lambda: simulated(normal=46))),
    (2, "sign of the lagged shock", made(simulated=lambda: simulated(theta=0.5))),
    (2, "add it up", made(simulated=lambda: simulated(**{"moving average": 1.0}))),
    (2, "Part 1 is right", given(moments=moments(..., ..., ...))),
    (2, "squared", given(moments=moments(variance=0.75))),
    (2, "autocorrelations", given(moments=moments(one_sided=-0.4))),
    (2, "should count each lag twice", given(moments=moments(long_run=0.75))),
    (3, "hold 3 random walks", given(y=mixed(3))),
    (3, "a row for each", given(y=mixed().T)),
    (3, "test it again", given(y=mixed()[::-1])),
    (3, "whole result", given(ips=0.0)),
    (3, "another test", made(ips=lambda: pr.hadri(mixed(), lags=0, draws=0))),
    (3, "bandwidth", made(hadri=lambda: pr.hadri(mixed(), lags=0, draws=0))),
    (3, "null of the Im-Pesaran-Shin", given(conclusion="a")),
    (3, "both nulls", given(conclusion="d")),
    (4, "which weights", made(panels=lambda: factor_panels(0.2, 0.8))),
    (4, "wrong way round", made(panels=lambda: factor_panels(0.8**0.5, 0.2**0.5))),
    (4, "share nothing", made(panels=lambda: factor_panels(1, 0))),
    (4, "axis 1", made(panels=lambda: factor_panels(axis=0))),
    (4, "new ones", made(panels=lambda: factor_panels(replications=1))),
    (4, "`draws=0`", made(pvalues=lambda: simulated_pvalues("IPS", pr.im_pesaran_shin))),
    (4, "`draws=0`", made(pvalues=lambda: simulated_pvalues("CIPS", pr.cips))),
    (4, "verdict", made(pvalues=lambda: {k: p < 0.05 for k, p in factor_pvalues().items()})),
    (
        4,
        "`pr.cips` on",
        made(pvalues=lambda: factor_pvalues() | {"CIPS": 1 - factor_pvalues()["CIPS"]}),
    ),
    (4, "large p-values", made(sizes=lambda: factor_sizes(lambda p: p > 0.05))),
    (5, "mean of the loadings", given(removed=False)),
    (5, "variance of the mean", given(units=lambda N, c: (1 + (N - 1) * c) / N)),
    (5, "too many", given(units=lambda N, c: N / (1 + N * c))),
    (5, "each pair once", given(units=lambda N, c: N**2 / (N + N * (N - 1) / 2 * c))),
    (5, "not c", given(eigenvalue=lambda N, c: N * c)),
    (5, "bounded", given(dependence="weak")),
    (5, "loading", given(removed="no")),
    (6, "replacement", given(resampled=lambda e, B, rng: [rng.permutation(e) for _ in range(B)])),
    (
        6,
        "different units",
        given(resampled=lambda e, B, rng: e[rng.integers(20, size=(B, 20, 4)), range(4)]),
    ),
    (6, "not add them up", given(resampled=lambda e, B, rng: rng.choice(e, (B, 20)).cumsum(1))),
    (6, "never picks", given(resampled=lambda e, B, rng: e[rng.integers(19, size=(B, 20))])),
    (6, "coin for each unit", given(wild=lambda e, B, rng: e * rng.choice([-1, 1], (B, 20, 4)))),
    (6, "every period", given(wild=lambda e, B, rng: e * rng.choice([-1, 1], (B, 1, 1)))),
    (6, "mean zero", given(wild=lambda e, B, rng: e * rng.integers(-1, 1, (B, 20, 1)))),
    (6, "plain share", given(pvalue=lambda s, draws: np.mean(draws <= s))),
    (6, "wrong tail", given(pvalue=lambda s, draws: (1 + sum(draws >= s)) / 40)),
    (6, "first ten rows", given(sizes={"resampled": 0.05, "wild": 0.05})),
    (6, "chance", given(sizes={"resampled": 0.86, "wild": 0.3})),
    (
        7,
        "variances that add",
        given(error=lambda p, *Rs: sum((p * (1 - p) / R) ** 0.5 for R in Rs)),
    ),
    (7, "merged", given(error=lambda p, R1, R2: (p * (1 - p) / (R1 + R2)) ** 0.5)),
    (7, "paper's noise", given(z=1.6 / 0.364)),
    (7, "both as shares", given(z=202)),
    (7, "noise remains", given(million=69.6)),
    (7, "one study", given(needed=4275)),
    (7, "square the three", given(needed=2850)),
    (8, "r is the later", given(covariance=lambda r, s: r)),
    (8, "correlation", given(covariance=lambda r, s: (min(r, s) / max(r, s)) ** 0.5)),
    (8, "factor t", given(power=1.5)),
    (8, "W itself", given(square=0.5)),
    (8, "later moves", given(product=0)),
    (9, "which weights", given(make=partial(make_panels, weight=abs))),
    (9, "root of 0.8", given(make=lambda rng, R, N, rho, c: make_panels(rng, R, N, 1, c))),
    (9, "start every series", given(make=lambda *design: make_panels(*design) + 1)),
    (9, "wrong tail", given(power=partial(pr.size_adjusted_power, tail="right"))),
    (9, "normal critical", given(power=lambda null, other: np.mean(other < stats.norm.ppf(0.05)))),
]


@pytest.mark.parametrize(("exercise", "changed"), ALSO_RIGHT)
def test_right_answers_written_another_way_pass(exercise, changed):
    assert feedback(exercise, changed)


@pytest.mark.parametrize(("exercise", "advice", "changed"), SLIPS)
def test_a_slip_gets_its_own_advice(exercise, advice, changed):
    found = feedback(exercise, changed)
    assert not found
    assert advice in found.message
