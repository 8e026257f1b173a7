from functools import partial

import numpy as np
import pytest
from arch.bootstrap import optimal_block_length
from numpy.testing import assert_allclose

import panelroots as pr
from oracles import basics, cointegration
from oracles.samples import labelled, regression_panel, walks

T, N, DRAWS = 30, 3, 19
# The argument, and each unit's sets of break dates to choose among.
BREAKS = {
    "none": (None, [[()]] * N),
    "two": ([1990, 1979], [[(9, 20)]] * N),
    "by unit": ({"U2": 1988, "U0": 1980, "U1": 1985}, [[(10,)], [(15,)], [(18,)]]),
    "unknown": ("unknown", [[(t,) for t in range(4, 27)]] * N),
}


@pytest.mark.parametrize(
    ("trend", "regressors", "lags", "centre", "breaks"),
    [
        ("c", 1, 0, False, "none"),
        ("ct", 3, 2, True, "none"),
        ("c", 2, ("bic", 3), True, "none"),
        ("ct", 1, 1, True, "two"),
        ("c", 1, ("bic", 2), False, "by unit"),
        ("c", 1, ("bic", 1), True, "unknown"),
    ],
)
def test_every_draw_equals_the_plain_algorithm(trend, regressors, lags, centre, breaks):
    y, x = regression_panel(1, T, N, regressors)
    argument, break_sets = BREAKS[breaks]
    options = {"lags": lags} if isinstance(lags, int) else {"lags": "bic", "max_lags": lags[1]}
    options |= {"trend": trend, "centre": centre, "breaks": argument, "block_length": 5}
    options["bootstrap"] = "paper"
    result = pr.bootstrap_cointegration(
        labelled(y), [labelled(r) for r in x], extremes=True, draws=DRAWS, seed=7, **options
    )
    uniforms = np.random.default_rng(7).random((DRAWS, T - 1))
    rows = [cointegration.stationary_rows(u, 5) for u in uniforms]
    sample, null = cointegration.residual_bootstrap(y, x, trend, break_sets, lags, centre, rows)
    assert_allclose(result.units["ADF"], sample)
    assert_allclose(result.units["pvalue"], (1 + (null <= sample).sum(axis=0)) / (DRAWS + 1))
    for key in ("mean", "median", "min", "max"):
        value, draws = getattr(np, key)(sample), getattr(np, key)(null, axis=1)
        assert_allclose(result[key].statistic, value)
        assert_allclose(result[key].distribution, draws, rtol=1e-6)
        assert result[key].pvalue == (1 + np.sum(draws <= value)) / (DRAWS + 1)


def test_a_large_break_is_dated_and_reveals_cointegration():
    x = walks(2, 60, 4)
    y = x + 15 * (np.arange(60) >= 25)[:, None] + np.random.default_rng(3).normal(size=x.shape)
    test = partial(pr.bootstrap_cointegration, labelled(y), labelled(x), lags=0, breaks="unknown")
    result = test(draws=399)
    assert result.units["break"].median().year == 1995
    assert result["median"].rejects()
    assert test(draws=99, bootstrap="paper")["median"].pvalue == 0.01


def test_the_automatic_block_length_is_archs():
    y, (x,) = regression_panel(4, 120, 3)
    residuals = [basics.ols(y[:, i], np.ones(120), x[:, i])[1] for i in range(3)]
    shocks = np.column_stack([basics.ols(e[1:], e[:-1])[1] for e in residuals])
    result = pr.bootstrap_cointegration(y, x, block_length="auto", draws=19, seed=1)
    expected = optimal_block_length(shocks)["stationary"].mean()
    assert result.settings["block_length"] == pytest.approx(expected)
