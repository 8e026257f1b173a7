"""`bootstrap_cointegration` against three other ways to compute it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import ks_2samp

import panelroots as pr

from .bootstrap_rivals import arch_bootstrap, batched_numpy, statsmodels_loop
from .panels import random_walks
from .report import table, verdict
from .timing import cpu_seconds

_LOOP_DRAWS = 200


def _rows(draws: int) -> Iterator[list[object]]:
    y, x = random_walks(20, 100)
    options: dict[str, Any] = {"lags": 1, "block_length": 10, "bootstrap": "paper", "seed": 1}
    test = partial(pr.bootstrap_cointegration, y, x, draws=draws, **options)
    result, ours = test(), cpu_seconds(test, 1)
    null = np.array([result[key].distribution for key in ("mean", "median")]).T
    yield [draws, "panelroots", 1000 * ours, "", "", ""]
    for name, rival, timed, target in (
        ("loop over statsmodels' `adfuller`", statsmodels_loop, _LOOP_DRAWS, 300),
        ("batched NumPy", batched_numpy, draws, 5),
        ("arch's `StationaryBootstrap`", arch_bootstrap, draws, None),
    ):
        call = partial(rival, y, x, timed, block_length=10, seed=1)
        if rival is arch_bootstrap:
            assert ks_2samp(call(), null).pvalue.min() > 0.001, "arch's distribution differs."
        else:
            np.testing.assert_allclose(call(), null[:timed], rtol=1e-8, atol=1e-10)
        theirs = cpu_seconds(call, 1) * draws / timed
        goal = [f"at least {target}", verdict(theirs / ours >= target)] if target else ["", ""]
        yield [draws, name, 1000 * theirs, theirs / ours, *goal]


def run() -> None:
    note = (
        "N = 20, T = 100, one lag. The first two rivals match panelroots draw by draw; arch has "
        "its own random numbers, and matches in distribution. The loop's time is extrapolated "
        f"from {_LOOP_DRAWS} draws. Only panelroots' time includes checks and building a result."
    )
    header = ["Draws", "Version", "ms", "Over panelroots", "Target", ""]
    table("Bootstrap cointegration test", note, header, [*_rows(999), *_rows(9999)])
