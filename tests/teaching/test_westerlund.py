"""These checks refuse the usual slips with fitting advice, and accept other right answers."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import adfuller

import panelroots as pr
from lazy_answers import given, made
from panelroots.replication.westerlund import generate
from panelroots.teaching import check

# statsmodels stands for a student's other program, and warns that its return type will change.
pytestmark = pytest.mark.filterwarnings("ignore:adfuller:FutureWarning")

PARITY = pr.load_panel("parity")
RATE, PRICES = PARITY["log_exchange_rate"], PARITY["log_relative_prices"]


def normals(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def walks(seed, N):
    return normals(seed, 100, N).cumsum(axis=0)


def panels(**options):
    made = generate(np.random.default_rng(20), 200, 20, 100, **({"case": 3} | options))
    return dict(zip(["ys", "xs"], made, strict=True))


def on_panels(**options):
    return {name: lambda name=name: panels(**options)[name] for name in ("ys", "xs")}


@cache
def statistics(count):
    pairs = zip(*panels().values(), strict=True)
    results = (pr.durbin_hausman(y, x, n_factors=count, draws=0) for y, x in pairs)
    return pd.DataFrame({key: test.statistic for key, test in r.items()} for r in results)


def sizes(key="DH_g", sign=1):
    return {count: (sign * statistics(count)[key] > 1.645).mean() for count in (0, 1, 3)}


def trending(common, own=None):
    own = normals(32, 100, 20) if own is None else own
    return 4 + walks(30, 20) + common * np.linspace(1, 2, 20) + own


def factor():
    return right(3)["result"].series["factors"].iloc[:, 0]


def choices(**changed):
    made = {"unrelated walks": walks(41, 15), "x plus noise": walks(40, 15) + normals(42, 100, 15)}
    return made | {"noise": normals(43, 100, 15)} | changed


def decisions(order=1):
    pairs = {name: (y, walks(40, 15))[::order] for name, y in choices().items()}
    return {name: pr.cointegration_decision(*pair, draws=39) for name, pair in pairs.items()}


def results(y=RATE, x=PRICES, slope=1.0, draws=39):
    return {
        "slope estimated": pr.durbin_hausman(y, x, draws=draws),
        "slope of one": pr.durbin_hausman(y, x, slope=slope, draws=draws),
        "Pedroni's tests": pr.pedroni(y, x, draws=draws),
    }


def joint(y, x, combine=max, key="DH_g", most=None, lags=1, draws=0):
    result = pr.durbin_hausman(y, x, draws=draws)
    factors = result.series["factors"].to_numpy().T[:most]
    tests = [adfuller(f, lags, autolag=None if lags else "t-stat")[1] for f in factors]
    return combine([result[key].pvalue, *tests])


def needing_a_factor(y, x):
    return max(joint(y, x), 0 * pr.durbin_hausman(y, x, draws=0).series["factors"].iloc[0, 0])


@cache
def right(exercise):
    """A right answer, written differently from the book's and with other random numbers."""
    match exercise:
        case 1:
            return {"gap": lambda ols, r: ols / r**2 - ols, "larger": "Instrumental variable"}
        case 2:
            return panels() | {"sizes": sizes()}
        case 3:
            y, x = pd.DataFrame(trending(walks(31, 1))), pd.DataFrame(walks(30, 20))
            result = pr.durbin_hausman(y, x, draws=39)
            factor_p = adfuller(result.series["factors"].iloc[:, 0])[1]
            return {"y": y, "x": x, "result": result, "factor_p": factor_p, "broken": "c"}
        case 4:
            made = {"choices": choices(), "decisions": decisions()}
            return {"x": walks(40, 15), **made, "needs": "noise"}
        case 5:
            return {"results": results(RATE.unstack("unit"), PRICES.unstack("unit")), "doubt": "d"}
        case 6:
            return {"function": joint}


def feedback(exercise, changed):
    answer = right(exercise) | {name: make() for name, make in changed.items()}
    assert list(answer) == list(right(exercise))
    return check(f"westerlund-{exercise}", *answer.values())


ALSO_RIGHT = [
    *((exercise, {}) for exercise in range(1, 7)),
    (1, given(larger="IV")),
    (3, made(factor_p=lambda: round(adfuller(factor(), 4, autolag=None)[1], 2))),
]
SLIPS = [
    (1, "wrong sign", given(gap=lambda ols, r: ols - ols / r**2)),
    (1, "squared correlation", given(gap=lambda ols, r: ols / r - ols)),
    (1, "upside down", given(gap=lambda ols, r: ols * (r**2 - 1))),
    (1, "relative", given(gap=lambda ols, r: 1 - r**2)),
    (1, "How large", given(larger="least squares")),
    (1, "How large", given(larger="OLS")),
    (1, "every sample", given(larger="either")),
    (1, "one of", given(larger="the second")),
    (2, "case=3", on_panels(case=1)),
    (2, "case=3", on_panels(case=2)),
    (2, "under the null", on_panels(phi=0.95)),
    (2, "swapped", made(ys=lambda: panels()["xs"], xs=lambda: panels()["ys"])),
    (2, "one call", made(xs=lambda: panels()["xs"][::-1])),
    (2, "pooled", made(sizes=lambda: sizes("DH_p"))),
    (2, "left tail", made(sizes=lambda: sizes(sign=-1))),
    (2, "per cent", given(sizes={0: 97.5, 1: 17, 3: 16})),
    (2, "max_factors", made(sizes=lambda: sizes() | {3: 0.5})),
    (3, "share no random walk", given(y=trending(normals(31, 100, 1)))),
    (3, "One walk", given(y=trending(walks(31, 20)))),
    (3, "not added up", given(y=trending(walks(31, 1), own=walks(32, 20)))),
    (3, "noise of their own", given(y=trending(walks(31, 1), own=0))),
    (3, "Every column of `x`", given(x=normals(30, 100, 20))),
    (3, "in that order", made(result=lambda: pr.durbin_hausman(right(3)["x"], right(3)["y"]))),
    (3, "be a p-value", made(factor_p=lambda: adfuller(factor())[0] - 1)),
    (3, "already a level", made(factor_p=lambda: adfuller(factor().diff().dropna())[1])),
    (3, "Apart from the factor", given(broken="a")),
    (4, "owe nothing", given(choices=choices(**{"unrelated walks": walks(40, 15)}))),
    (4, "to the levels", given(choices=choices(**{"x plus noise": walks(44, 15)}))),
    (4, "not added up", given(choices=choices(noise=walks(43, 15)))),
    (4, "wrong way round", made(decisions=lambda: decisions(order=-1))),
    (4, "whole result", given(decisions=dict.fromkeys(choices(), "cointegrated"))),
    (4, "wrong verdict", given(needs="x plus noise")),
    (5, "wrong way round", made(results=lambda: results(PRICES, RATE))),
    (5, "Leave out `draws=0`", made(results=lambda: results(draws=0))),
    (5, "kind of slope", made(results=lambda: results(slope=None))),
    (5, "exchange rate on", made(results=lambda: results(x=PARITY["inflation"].fillna(0)))),
    (5, "serial correlation", given(doubt="b")),
    (6, "Every part must reject", given(function=partial(joint, combine=min))),
    (6, "Every part must reject", given(function=partial(joint, most=0))),
    (6, "only the first factor", given(function=partial(joint, most=1))),
    (6, "must reject too", given(function=partial(joint, combine=lambda p: p[-1]))),
    (6, "pooled", given(function=partial(joint, key="DH_p"))),
    (6, "any other level", given(function=partial(joint, combine=np.mean))),
    (6, "lag", given(function=partial(joint, lags=None))),
    (6, "`draws=0`", given(function=partial(joint, draws=19))),
    (6, "no factor", given(function=needing_a_factor)),
]


@pytest.mark.parametrize(("exercise", "changed"), ALSO_RIGHT)
def test_right_answers_written_another_way_pass(exercise, changed):
    assert feedback(exercise, changed)


@pytest.mark.parametrize(("exercise", "advice", "changed"), SLIPS)
def test_a_slip_gets_its_own_advice(exercise, advice, changed):
    found = feedback(exercise, changed)
    assert not found
    assert advice in found.message
