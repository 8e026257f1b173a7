"""The tests that `panelroots test` and `panelroots report` run, and their settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

import panelroots as pr

from .._methods.result import Result, Statistic
from .._panels.alignment import Sample
from .._panels.checked import check_panel
from .._panels.errors import PanelError

Options = dict[str, Any]

CD_LAGS = 2
INDEPENDENT = "independent units"
# What each test assumes of the dependence between units.
_ASSUMES = {
    "pooled_unit_root": "weak dependence",
    "bootstrap_unit_root": "any correlation",
    "levin_lin_chu": INDEPENDENT,
    "im_pesaran_shin": INDEPENDENT,
    "maddala_wu": INDEPENDENT,
    "cips": "one common factor",
    "panel_stationarity": "common factors",
    "hadri": INDEPENDENT,
    "cross_dependence": "",
    "durbin_hausman": "stationary factors",
    "pedroni": INDEPENDENT,
    "bootstrap_cointegration": "any correlation",
}
_EXCEPTIONS = {"OLS": INDEPENDENT, "S": "any correlation"}


class Row(NamedTuple):
    """One statistic, and its decision."""

    key: str
    value: Statistic
    reject: bool
    assumes: str

    @property
    def decision(self) -> str:
        return "reject" if self.reject else "do not reject"

    @property
    def pvalue(self) -> str:
        return "<0.001" if self.value.pvalue < 0.001 else f"{self.value.pvalue:.3f}"


class Outcome(NamedTuple):
    """One test that ran."""

    function: str
    options: Options
    result: Result
    rows: list[Row]


@dataclass(frozen=True)
class Battery:
    """The tests of one variable, or of one cointegrating equation."""

    y: str
    x: tuple[str, ...]
    level: float
    sample: Sample
    tables: dict[str, pd.DataFrame]  # each variable on that sample, periods by units
    outcomes: list[Outcome]
    skipped: dict[str, str]  # the reason, by function
    notes: list[str]

    @property
    def title(self) -> str:
        if self.x:
            return f"Cointegration tests of {self.y} on {', '.join(self.x)}"
        return f"Unit root and stationarity tests of {self.y}"

    @property
    def percent(self) -> str:
        return f"{100 * self.level:g}%"

    def row(self, function: str, key: str) -> Row | None:
        rows = (row for test in self.outcomes if test.function == function for row in test.rows)
        return next((row for row in rows if row.key == key), None)


def run_battery(
    data: pd.DataFrame,
    y: str,
    x: Sequence[str] = (),
    *,
    trend: str = "c",
    lags: int | str = "bic",
    n_factors: int | None = None,
    sample: str = "strict",
    draws: int = 999,
    seed: int = 0,
    level: float = 0.05,
) -> Battery:
    """Test column `y` of `data` for unit roots or, given columns `x`, for cointegration.

    Bad data raise PanelError. A test that cannot run on good data is skipped, with its reason.
    """
    arguments = [data[y], [data[name] for name in x]] if x else [data[y]]
    panel = check_panel(*arguments, sample=sample)
    regression, random = {"trend": trend, "lags": lags}, {"draws": draws, "seed": seed}
    factors = {} if n_factors is None else {"n_factors": n_factors}
    plan = _plan(bool(x), panel.T, regression, factors, random)
    outcomes, skipped = [], {}
    for test, chosen in plan.items():
        name, options = test.__name__, chosen | {"sample": sample}
        try:
            result = test(*arguments, **options)
        except PanelError as error:
            skipped[name] = str(error)
            continue
        rows = [
            Row(key, value, value.rejects(level), _EXCEPTIONS.get(key, _ASSUMES[name]))
            for key, value in result.items()
        ]
        outcomes.append(Outcome(name, options, result, rows))
    # With none of the Dickey-Fuller regressions, the question asked has no answer.
    essential = {"pedroni", "bootstrap_cointegration"} if x else {"maddala_wu", "pooled_unit_root"}
    if essential <= skipped.keys():
        raise PanelError(skipped[min(essential)])
    tables = dict(zip([y, *x], map(panel.wide_frame, [panel.y, *panel.x]), strict=True))
    notes = _notes(bool(x), panel.N, trend, draws, level)
    return Battery(y, tuple(x), level, panel.sample, tables, outcomes, skipped, notes)


def hadri_bandwidth(T: int) -> int:
    """Schwert's rule, cut to T/4: near T, the statistic no longer depends on the data."""
    return min(int(12 * (T / 100) ** 0.25), T // 4)


def _plan(
    cointegration: bool, T: int, regression: Options, factors: Options, random: Options
) -> dict[Callable[..., Result], Options]:
    trend = regression["trend"]
    if cointegration:
        return {
            pr.durbin_hausman: factors | random,
            pr.bootstrap_cointegration: regression | random,
            pr.pedroni: regression,
        }
    return {
        pr.pooled_unit_root: regression,
        pr.bootstrap_unit_root: regression | random,
        pr.cips: regression | random,
        pr.levin_lin_chu: regression,
        pr.im_pesaran_shin: regression,
        pr.maddala_wu: regression,
        pr.panel_stationarity: {"trend": trend} | factors,
        pr.hadri: {"trend": trend, "lags": hadri_bandwidth(T)},
        pr.cross_dependence: {"trend": trend, "lags": CD_LAGS},
    }


def _notes(cointegration: bool, N: int, trend: str, draws: int, level: float) -> list[str]:
    notes = []
    if cointegration:
        notes.append(
            "These tests presume a unit root in every variable. Test each alone first, without --x."
        )
        if trend == "ct":
            notes.append("The Durbin-Hausman tests fit no trend: --trend does not apply to them.")
    if N < 5:
        notes.append(
            f"With N = {N}, p-values that rest on a large number of units are only a rough guide."
        )
    if level < 1 / (draws + 1):
        notes.append(
            f"With {draws} draws no simulated p-value is below {1 / (draws + 1):.3g}, so those "
            "tests cannot reject at this level. Raise --draws."
        )
    return notes
