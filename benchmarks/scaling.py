"""How each public test and estimator grows with N and T."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import panelroots as pr

from .panels import random_walks
from .report import table, verdict
from .timing import Call, cpu_seconds, traced

# A larger panel leaves the CPU's cache, which costs a constant factor.
_ALLOWANCE = 1.5
_FEW_UNITS = 2


class Order(NamedTuple):
    """The work that a method needs, and what ten times N or T multiplies it by."""

    formula: str
    in_units: int
    in_periods: int
    memory_in_periods: int = 10


_LINEAR = Order("NT", 10, 10)
_FACTORS = Order("NT min(N, T)", 50, 10)


class Case(NamedTuple):
    function: Callable[..., Any]
    held: Mapping[str, Any] = {}  # options whose defaults would grow with T
    order: Order = _LINEAR
    variant: Mapping[str, Any] = {}

    @property
    def name(self) -> str:
        return " ".join([f"`{self.function.__name__}`", *self.variant.values()])

    def call(self, N: int, T: int, **options: Any) -> Call:
        y, x = random_walks(N, T)
        panels = (y, x) if "x" in inspect.signature(self.function).parameters else (y,)
        return partial(self.function, *panels, **self.variant, **options)


_LAGS, _BANDWIDTH = {"max_lags": 4}, {"bandwidth": 4}
CASES = [
    Case(pr.pooled_unit_root, _LAGS),
    Case(pr.variance_profile),
    Case(pr.levin_lin_chu, _LAGS),
    Case(pr.im_pesaran_shin, _LAGS),
    Case(pr.maddala_wu, _LAGS),
    Case(pr.choi, _LAGS),
    Case(pr.breitung, _LAGS),
    Case(pr.harris_tzavalis),
    Case(pr.herwartz_maxand_walle, _LAGS, Order("NT²", 10, 100, 100)),
    Case(pr.panic, {"lags": 4}, _FACTORS),
    Case(pr.kao, _BANDWIDTH),
    Case(pr.variance_ratio),
    Case(pr.error_correction, {"lags": 1}),
    Case(pr.slope_homogeneity),
    Case(pr.hadri),
    Case(pr.cross_dependence),
    Case(pr.unit_root_by_unit, _LAGS),
    Case(pr.cointegration_by_unit, _LAGS | _BANDWIDTH),
    Case(pr.pedroni, _LAGS | _BANDWIDTH),
    Case(pr.durbin_hausman, _BANDWIDTH, _FACTORS),
    Case(pr.panel_stationarity, {}, _FACTORS),
    *(
        Case(pr.cointegrating_slopes, _BANDWIDTH, variant={"method": method})
        for method in ("ols", "dols", "fmols", "cce")
    ),
    Case(pr.restricted_trend, {}, Order("NT²", 10, 100)),
    Case(pr.cips, _LAGS),
    Case(pr.bootstrap_cointegration, _LAGS),
    Case(pr.bootstrap_unit_root, _LAGS),
    Case(pr.robust_unit_root, {"lags": 4}, _FACTORS),
    Case(pr.robust_cointegration, {"lags": 4}, _FACTORS),
    Case(pr.cointegration_decision, {"unit_root_lags": 2} | _BANDWIDTH, _FACTORS),
]


def _growth(case: Case) -> list[object]:
    N = _FEW_UNITS if case.function is pr.restricted_trend else 20
    calls = [case.call(n, T, **case.held) for n, T in ((N, 100), (10 * N, 100), (N, 1000))]
    usual, *larger = (cpu_seconds(call, 0.1) for call in calls)
    usual_peak, *peaks = (traced(call)[1] for call in calls)
    ratios = [seconds / usual for seconds in larger] + [peak / usual_peak for peak in peaks]
    needed = [case.order.in_units, case.order.in_periods, 10, case.order.memory_in_periods]
    pairs = list(zip(ratios, needed, strict=True))
    met = all(ratio <= _ALLOWANCE * need for ratio, need in pairs)
    cells = [f"{ratio:.1f} ({need})" for ratio, need in pairs]
    return [case.name, case.order.formula, 1000 * usual, *cells, verdict(met)]


def _large(case: Case) -> list[object]:
    N, T = _FEW_UNITS if case.function is pr.restricted_trend else 1000, 1000
    few = {"draws": 99} if "draws" in inspect.signature(case.function).parameters else {}
    seconds, peak = traced(case.call(N, T, **few))
    return [case.name, N, seconds, peak / 1e6, peak / (8 * N * T), verdict(peak < 2e9)]


def run() -> None:
    table(
        "Ten times N, and ten times T",
        "Ratios to N = 20, T = 100, with what the method needs in brackets; the target is at most "
        f"{_ALLOWANCE} times that. Longest lags and bandwidths are held where an option allows, "
        f"and simulated constants are cached. `restricted_trend` starts from N = {_FEW_UNITS}.",
        ["Function", "Order", "ms", "Time, 10 N", "Time, 10 T", "Memory, 10 N", "Memory, 10 T", ""],
        map(_growth, CASES),
    )
    table(
        "T = 1,000 with many units",
        "One call with 99 draws, its memory traced. The target: it works, in under 2 GB.",
        ["Function", "N", "Seconds", "Peak, MB", "Peak, in panels", ""],
        map(_large, CASES),
    )
