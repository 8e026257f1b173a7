"""These checks refuse the usual slips with fitting advice, and accept other right answers."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import panelroots as pr
from lazy_answers import given, made
from panelroots.replication.herwartz_siedenburg import limits
from panelroots.teaching import check

SIGMA = np.linspace(1, 4, 200)


def normals(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def scores(y, centre=lambda y: y[:, [0]], levels=slice(-1)):
    return np.einsum("rtn,rtn->rt", (y - centre(y))[:, levels], y[:, 1:] - y[:, :-1])


def t_hs(y, denominator=lambda q: np.linalg.norm(q, axis=1), **options):
    q = scores(y, **options)
    return q.sum(axis=1) / denominator(q)


def from_the_library(y):
    return [pr.pooled_unit_root(panel, lags=0, draws=0)["HS"].statistic for panel in y]


def unit_by_unit(y):
    products = (y[:, :-1] - y[:, :1]) * np.diff(y, axis=1)
    return products.sum(axis=(1, 2)) / np.sqrt((products**2).sum(axis=(1, 2)))


def heavy_walks(freedom=3, axis=1):
    return np.random.default_rng(10).standard_t(freedom, (2000, 100, 20)).cumsum(axis)


def heavy_size(rejects):
    return rejects(t_hs(right(1)["walks"])).mean()


def demeaned(periods=slice(None), axis=1):
    return partial(t_hs, centre=lambda y: y[:, periods].mean(axis, keepdims=True))


def means(statistic, T=100):
    return {N: statistic(normals(N, 500, T, N).cumsum(axis=1)).mean() for N in (5, 20, 80)}


def nu_of(sigma, power=2):
    profile = np.append(0, np.cumsum(sigma**power)) / np.sum(sigma**power)
    return 1 / (2 * np.trapezoid(profile, dx=1 / len(sigma)))


def rising(sigma=SIGMA):
    return (sigma[:, None] * normals(40, 500, 200, 20)).cumsum(axis=1)


@cache
def rising_statistics():
    results = (pr.pooled_unit_root(y, lags=0, draws=0) for y in rising())
    return pd.DataFrame(result.to_frame()["statistic"] for result in results)


def parity_statistics(times=100, key="HS", field="statistic", draws=0, **options):
    rates = pr.load_panel("parity")["rate"].unstack("unit")
    versions = {"per cent": rates, "basis points": rates.assign(Canada=times * rates["Canada"])}
    tests = {k: pr.pooled_unit_root(v, draws=draws, **options)[key] for k, v in versions.items()}
    return {name: round(getattr(test, field), 2) for name, test in tests.items()}


def t_weighted(y, window, shift=1, power=1):
    squares = pd.DataFrame((np.diff(y, axis=1) ** 2).sum(axis=2).T)
    variances = squares.rolling(window).mean().shift(shift)
    q = (scores(y).T / variances**power).dropna()
    return q.sum() / np.sqrt((q**2).sum())


@cache
def right(exercise):
    """A right answer, written differently from the book's and with other random numbers."""
    match exercise:
        case 1:
            walks = heavy_walks()
            size = pr.rejection_rate(t_hs(walks), critical=stats.norm.ppf(0.05), tail="left")
            return {"function": t_hs, "walks": walks, "size": size}
        case 2:
            return {"function": demeaned(), "means": means(demeaned())}
        case 3:
            dates = np.linspace(0, 1, 101)
            return {
                "date": lambda ratio: dates[limits(dates, ratio)["nu_OLS"].argmax()],
                "nu": 2,
                "size": 0.12,
            }
        case 4:
            sizes = (rising_statistics() < -1.645).mean()
            return {"nu_of": nu_of, "predicted": 0.093, "panels": rising(), "sizes": sizes}
        case 5:
            return {
                "statistics": parity_statistics(lags=1),
                "rescale": lambda panel: (panel - panel.mean()) / panel.diff().abs().median(),
            }
        case 6:
            return {"function": t_weighted}


def feedback(exercise, changed):
    answer = right(exercise) | {name: make() for name, make in changed.items()}
    assert list(answer) == list(right(exercise))
    return check(f"herwartz_siedenburg-{exercise}", *answer.values())


ALSO_RIGHT = [
    *((exercise, {}) for exercise in range(1, 7)),
    (1, given(function=from_the_library)),
    (2, given(function=demeaned(slice(-1))) | made(means=lambda: means(demeaned(slice(-1))))),
    (5, given(rescale=lambda panel: panel.to_numpy() / np.diff(panel, axis=0).std(axis=0))),
]
SLIPS = [
    (1, "not been centred", given(function=partial(t_hs, centre=lambda y: 0))),
    (1, "on their mean", given(function=demeaned())),
    (1, "first replication", given(function=partial(t_hs, centre=lambda y: y[0]))),
    (1, "too late", given(function=partial(t_hs, levels=slice(1, None)))),
    (1, "unit by unit", given(function=unit_by_unit)),
    (1, "square root", given(function=partial(t_hs, denominator=lambda q: (q**2).sum(1)))),
    (1, "their mean", given(function=lambda y: stats.ttest_1samp(scores(y), 0, axis=1)[0])),
    (1, "shape", given(function=lambda y: t_hs(y).mean())),
    (1, "are normal", made(walks=lambda: normals(1, 2000, 101, 20).cumsum(axis=1))),
    (1, "three degrees", made(walks=lambda: heavy_walks(freedom=4))),
    (1, "axis 1", made(walks=lambda: heavy_walks(axis=0))),
    (1, "at least 2,000", made(walks=lambda: right(1)["walks"][:100])),
    (1, "right tail", made(size=lambda: heavy_size(lambda t: t > 1.645))),
    (1, "both tails", made(size=lambda: heavy_size(lambda t: abs(t) > 1.645))),
    (1, "per cent", given(size=6.5)),
    (2, "still subtracts", given(function=t_hs)),
    (2, "each period's mean", given(function=demeaned(axis=2))),
    (2, "one mean", given(function=demeaned(axis=(1, 2)))),
    (2, "centred test", made(means=lambda: means(t_hs))),
    (2, "T = 100", made(means=lambda: means(demeaned(), T=50))),
    (3, "after the break", given(date=lambda ratio: 1 / (1 + ratio**0.5))),
    (3, "square root", given(date=lambda ratio: ratio / (1 + ratio))),
    (3, "depends on the date", given(date=lambda ratio: 0.75)),
    (3, "variance that triples", given(nu=1.37)),
    (3, "divides by the variance", given(size=stats.norm.cdf(-1.645 / 2))),
    (3, "too low", given(size=stats.norm.cdf(-1.645 * 2**0.5))),
    (3, "per cent", given(size=12.2)),
    (4, "standard deviations", given(nu_of=partial(nu_of, power=1))),
    (4, "upside down", given(nu_of=lambda sigma: 1 / nu_of(sigma))),
    (4, "divides by the variance", given(predicted=stats.norm.cdf(-1.645 / 1.55))),
    (4, "variance rises to 4", made(panels=lambda: rising(np.sqrt(SIGMA)))),
    (4, "by their variance", made(panels=lambda: rising(SIGMA**2))),
    (4, "first, and then", made(panels=lambda: SIGMA[:, None] * rising(SIGMA**0))),
    (4, "right tail", made(sizes=lambda: (rising_statistics() > 1.645).mean())),
    (4, "lags=0", given(sizes={"OLS": 0.3, "Rob": 0.3, "HS": 0.05})),
    (5, "lags=1", made(statistics=parity_statistics)),
    (5, "p-value", made(statistics=lambda: parity_statistics(field="pvalue", lags=1))),
    (5, "p-value", made(statistics=lambda: parity_statistics(field="pvalue", lags=1, draws=99))),
    (5, "ordinary", made(statistics=lambda: parity_statistics(key="OLS", lags=1))),
    (5, "Multiply Canada", made(statistics=lambda: parity_statistics(times=0.01, lags=1))),
    (5, "near home", given(rescale=lambda panel: (panel - panel.mean()) / panel.std())),
    (5, "near home", given(rescale=lambda panel: panel / (panel.max() - panel.min()))),
    (5, "larger shocks", given(rescale=lambda panel: panel / panel.diff().var())),
    (5, "larger shocks", given(rescale=lambda panel: panel / panel.mean())),
    (5, "larger shocks", given(rescale=lambda panel: panel - panel.mean())),
    (5, "needs the levels", given(rescale=lambda panel: panel.diff() / panel.diff().std())),
    (5, "one number", given(rescale=np.log)),
    (6, "own period", given(function=partial(t_weighted, shift=0))),
    (6, "standard deviation", given(function=partial(t_weighted, power=0.5))),
    (6, "multiplied", given(function=partial(t_weighted, power=-1))),
    (6, "period 6", given(function=partial(t_weighted, shift=2))),
    (6, "not for others", given(function=lambda y, window: t_weighted(y, 5))),
]


@pytest.mark.parametrize(("exercise", "changed"), ALSO_RIGHT)
def test_right_answers_written_another_way_pass(exercise, changed):
    assert feedback(exercise, changed)


@pytest.mark.parametrize(("exercise", "advice", "changed"), SLIPS)
def test_a_slip_gets_its_own_advice(exercise, advice, changed):
    found = feedback(exercise, changed)
    assert not found
    assert advice in found.message
