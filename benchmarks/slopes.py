"""Panel DOLS and FMOLS against a loop over arch."""

from functools import partial

import numpy as np
from arch.unitroot.cointegration import DynamicOLS, FullyModifiedOLS

import panelroots as pr

from .panels import random_walks
from .report import table, verdict
from .timing import cpu_seconds

_BANDWIDTH, _TARGET = 4, 20


def _arch_loop(y: np.ndarray, x: np.ndarray, method: str) -> np.ndarray:
    """Each unit's slope and standard error."""
    model = partial(DynamicOLS, lags=2, leads=2) if method == "dols" else FullyModifiedOLS
    fits = [model(y[:, i], x[:, [i]]).fit(bandwidth=_BANDWIDTH) for i in range(y.shape[1])]
    return np.array([(fit.params.iloc[0], fit.std_errors.iloc[0]) for fit in fits])


def _row(method: str, N: int) -> list[object]:
    y, x = random_walks(N, 100)
    panel = partial(pr.cointegrating_slopes, y, x, method=method, bandwidth=_BANDWIDTH, draws=0)
    loop = partial(_arch_loop, y, x, method)
    np.testing.assert_allclose(panel().units[["slope", "se"]], loop(), rtol=1e-8)
    ours, theirs = 1000 * cpu_seconds(panel), 1000 * cpu_seconds(loop)
    ratio = theirs / ours
    return [method, N, ours, theirs, ratio, f"at least {_TARGET}", verdict(ratio >= _TARGET)]


def run() -> None:
    table(
        "Cointegrating slopes",
        "T = 100. Every unit's slope and standard error agree with arch's to eight digits."
        " Neither side draws.",
        ["Method", "N", "panelroots, ms", "Loop over arch, ms", "Ratio", "Target", ""],
        (_row(method, N) for method in ("dols", "fmols") for N in (20, 200)),
    )
