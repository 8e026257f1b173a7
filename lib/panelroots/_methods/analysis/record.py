"""What `analyse` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from ..._panels.messages import listing
from ..._panels.sample import Sample, by_reason
from ..cautions import Caution
from ..result import Result, Statistic
from ..robust import COMMON_TREND

Options = dict[str, Any]
SLOPES = "cointegrating_slopes"
WITH_BREAKS = " with breaks"
_MOST_NAMED = 30
_UNASKED = ("by keep", "by where")


class Row(NamedTuple):
    """One statistic, its decision, and the reasons to doubt it."""

    key: str
    value: Statistic
    reject: bool
    assumes: str
    cautions: tuple[Caution, ...] = ()
    placebo: float | None = None  # the share of placebos in which it rejects

    @property
    def decision(self) -> str:
        return "reject" if self.reject else "do not reject"

    @property
    def pvalue(self) -> str:
        return "<0.001" if self.value.pvalue < 0.001 else f"{self.value.pvalue:.3f}"

    @property
    def doubts(self) -> str:
        return ", ".join(caution.label for caution in self.cautions)

    @property
    def simulated(self) -> bool:
        return self.value.pvalue_se is not None


class Outcome(NamedTuple):
    """One test that ran."""

    name: str  # the function's, and then ":" and a regressor's, or `WITH_BREAKS`
    variables: tuple[str, ...]  # y and any x, as the function got them
    options: Options
    result: Result
    rows: list[Row]

    @property
    def function(self) -> str:
        return self.name.partition(":")[0].removesuffix(WITH_BREAKS)

    @property
    def leads(self) -> bool:
        """Whether the conclusion rests on it."""
        return self.function.startswith("robust") or self.function == SLOPES

    @property
    def suggests_common_trend(self) -> bool:
        """Whether a robust test warns of one, or PANIC finds trends and stationary own parts."""
        labels = {caution.label for caution in self.rows[0].cautions}
        if self.function != "panic":
            return self.leads and COMMON_TREND in labels
        # Stationary own parts look like noise, so that warning is no reason for doubt here.
        return self.rows[0].reject and self.result.settings["n_trends"] > 0 and labels <= {"noise"}


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The tests of one variable, or of one cointegrating equation, and what they show.

    Attributes
    ----------
    verdict : str
        ``"some units are stationary"``, ``"stationary, or nearly so"``, ``"stationary around
        breaks"``, ``"stationary apart from a common trend"`` or ``"no evidence against unit
        roots"``. With regressors, ``"some units are cointegrated"``, ``"cointegrated, or nearly
        so"``, ``"cointegrated with breaks"``, ``"cointegrated apart from a common trend"``,
        ``"cointegrated, if the variables have unit roots"`` or ``"no evidence of
        cointegration"``. Or else ``"inconclusive"``.
    conclusion : str
        The verdict's reasons, in paragraphs.
    details : list of str
        The checks behind it, and what the other tests say.
    y, x : str, tuple of str
        The variables' names.
    level : float
    sample : Sample
    data : DataFrame
        The variables on that sample, indexed by (unit, time).
    skipped : dict
        The reason why each test that could not be run was not.
    notes : list of str
    left_out : dict
        The reason why each unit that was left out was, by ``sample`` or by :func:`read_panel`.
    """

    verdict: str
    conclusion: str
    y: str
    x: tuple[str, ...]
    level: float
    sample: Sample
    data: pd.DataFrame
    skipped: dict[str, str]
    notes: list[str]
    _outcomes: list[Outcome]
    left_out: dict[Hashable, str] = field(default_factory=dict)
    details: list[str] = field(default_factory=list)

    @property
    def results(self) -> dict[str, Result]:
        """By function. A regressor's unit root test is ``"robust_unit_root:name"``.

        A search for breaks that succeeded is, say, ``"robust_unit_root with breaks"``.
        """
        return {outcome.name: outcome.result for outcome in self._outcomes}

    @property
    def lead(self) -> Result | None:
        """The robust test on which the verdict rests, unless it was skipped."""
        name, results = "robust_cointegration" if self.x else "robust_unit_root", self.results
        return results.get(name + WITH_BREAKS, results.get(name))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each variable on the sample, with periods in rows and units in columns."""
        periods, units = self.data.index.unique("time"), list(self.sample.units)
        tables = {
            name: pd.DataFrame(values.to_numpy().reshape(len(units), -1).T, periods, units)
            for name, values in self.data.items()
        }
        for table in tables.values():
            table.attrs = self.data.attrs
        return tables

    @property
    def title(self) -> str:
        if self.x:
            return f"Cointegration tests of {self.y} on {', '.join(self.x)}"
        return f"Unit root and stationarity tests of {self.y}"

    def to_frame(self) -> pd.DataFrame:
        """One row a statistic, with its ``cautions`` and, if placebos were run, its ``placebo``."""
        rows = {
            (outcome.name, row.key): {
                "statistic": row.value.statistic,
                "pvalue": row.value.pvalue,
                "reject": row.reject,
                "cautions": row.doubts,
            }
            | ({} if row.placebo is None else {"placebo": row.placebo})
            for outcome in self._outcomes
            for row in outcome.rows
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["function", "test"])

    def _sample_lines(self) -> list[str]:
        """The sample's size, its units, and those left out though they were asked for."""
        groups = by_reason({u: why for u, why in self.left_out.items() if why not in _UNASKED})
        return [
            f"Sample: {self.sample._extent()}",
            f"Units: {listing(self.sample.units, _MOST_NAMED)}",
            *(f"Left out ({why}): {listing(units, _MOST_NAMED)}" for why, units in groups.items()),
        ]

    def _paragraphs(self) -> list[str]:
        notes = [f"Note: {note}" for note in self.notes]
        reasons = self.conclusion.split("\n\n")
        return [f"Verdict: {self.verdict}.", *reasons, *self._sample_lines(), *notes]

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.3f}".format)
        return "\n".join([self.title, *self._paragraphs(), table])

    def _repr_html_(self) -> str:
        text = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in self._paragraphs())
        frame = self.to_frame()
        frame["pvalue"] = [row.pvalue for outcome in self._outcomes for row in outcome.rows]
        table = frame.to_html(float_format="{:.3f}".format, border=0, classes="wordy")
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="border-left: 3px solid grey; '
            f'padding-left: 1em; font-size: 0.9em"><strong>{escape(self.title)}</strong>'
            f"{text}<details><summary>Every statistic</summary>{table}</details></div>"
        )


def percent(level: float) -> str:
    return f"{100 * level:g}%"
