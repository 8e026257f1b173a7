"""What every test returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from numbers import Real
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, stdtr

from .._numerics.arrays import Array
from .._numerics.ties import at_most
from .._panels.errors import PanelError
from .._panels.messages import listing
from .._panels.sample import Sample
from .._panels.tables import Table, new_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OF_AN_ESTIMATE = ["estimate", "se", "lower", "upper"]


@dataclass(frozen=True)
class Statistic:
    """One statistic of a test.

    Attributes
    ----------
    statistic : float
        Standardised, where the test has a standardised form.
    pvalue : float
        From the bootstrap or simulation if there was one, else asymptotic.
    tail : {"left", "right", "two-sided"}
        The side on which the test rejects.
    asymptotic_pvalue, pvalue_se : float or None
        The textbook's p-value, and the Monte Carlo error of `pvalue`.
    estimate : float or None
        The slope, for a test on one.
    distribution : ndarray or None
        The bootstrap or simulated draws under the null; read-only.
    lower, upper : float or None
        A 95% interval for `estimate`.
    se : float or None
        The standard error of `estimate`.
    raw : float or None
        The value before it was standardised, where other programs print both.
    """

    statistic: float
    pvalue: float
    tail: str
    asymptotic_pvalue: float | None = None
    pvalue_se: float | None = None
    estimate: float | None = None
    distribution: Array | None = field(default=None, repr=False, compare=False)
    lower: float | None = None
    upper: float | None = None
    se: float | None = None
    raw: float | None = None

    def __post_init__(self) -> None:
        if not (math.isfinite(self.statistic) and math.isfinite(self.pvalue)):
            raise PanelError(
                "The test regression fits the panel exactly, so the statistic would be rounding "
                "noise. Check that the series are not formulae, or use fewer lags or factors."
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Copying and pickling make an array writeable again.
        self.__dict__.update(state)
        if self.distribution is not None:
            self.distribution.flags.writeable = False

    def rejects(self, level: float = 0.05) -> bool:
        """Whether the null is rejected at `level`."""
        check_level(level)
        return self.pvalue <= level


def check_level(level: Any, name: str = "level") -> None:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise PanelError(f"{name} must be a share between 0 and 1, such as 0.05, not {level!r}.")


def normal_pvalue(value: Any, tail: str) -> Any:
    return (
        2 * ndtr(-abs(value)) if tail == "two-sided" else ndtr(value if tail == "left" else -value)
    )


def normal(value: Any, tail: str, estimate: float | None = None) -> Statistic:
    pvalue = float(normal_pvalue(value, tail))
    return Statistic(float(value), pvalue, tail, pvalue, estimate=estimate)


def student(value: Any, freedom: int) -> Statistic:
    """Left-tailed."""
    pvalue = float(stdtr(freedom, value))
    return Statistic(float(value), pvalue, "left", pvalue)


def chi_squared(value: Any, freedom: int) -> Statistic:
    pvalue = float(chdtrc(freedom, value))
    return Statistic(float(value), pvalue, "right", pvalue)


def share_as_extreme(value: Any, draws: Array, tail: str) -> Array:
    """The p-value along the first axis of `draws`. The sample counts as one more draw."""
    if tail == "two-sided":
        value, draws = np.abs(value), np.abs(draws)
    beyond = at_most(draws, value) if tail == "left" else at_most(-draws, -value)
    return (1 + beyond.sum(axis=0)) / (1 + np.isfinite(draws).sum(axis=0))


def resampled(
    value: Any,
    draws: Array,
    tail: str,
    limit: Statistic | None = None,
    pvalue: float | None = None,
) -> Statistic:
    """A statistic judged against its own draws. `limit` is its asymptotic counterpart."""
    usable = draws[np.isfinite(draws)]
    if 2 * len(usable) < len(draws):
        raise PanelError(
            "Most resampled panels fit exactly, because a series changes too seldom or the sample "
            "is too short. Use fewer lags or a lower frequency, or leave such units out."
        )
    usable.flags.writeable = False
    pvalue = float(share_as_extreme(value, usable, tail)) if pvalue is None else pvalue
    error = float(np.sqrt(pvalue * (1 - pvalue) / len(usable)))
    limit = limit or Statistic(float(value), pvalue, tail)
    return replace(limit, pvalue=pvalue, pvalue_se=error, distribution=usable)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Mapping[str, Statistic]):
    """A test's statistics by name, with what is needed to read them. It cannot be changed.

    Attributes
    ----------
    method, null, alternative : str
        The test and its hypotheses, in words.
    sample : Sample
        The units and periods used, and any left out.
    warnings : tuple of str
        Reasons for caution that this sample raised.
    """

    method: str
    null: str
    alternative: str
    sample: Sample
    _statistics: dict[str, Statistic]
    _settings: dict[str, Any]
    _units: Table
    warnings: tuple[str, ...] = ()
    _series: Mapping[str, Table] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Statistic:
        if key not in self._statistics:
            reasons = [warning for warning in self.warnings if warning.startswith(f"{key} ")]
            raise KeyError(" ".join([f"No {key!r}; this result has {list(self)}.", *reasons]))
        return self._statistics[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._statistics)

    def __len__(self) -> int:
        return len(self._statistics)

    @property
    def settings(self) -> Mapping[str, Any]:
        """Every setting used, whether given or chosen from the data."""
        return MappingProxyType(self._settings)

    @property
    def units(self) -> pd.DataFrame:
        """Detail by unit."""
        return new_frame(self._units)

    @property
    def series(self) -> Mapping[str, pd.DataFrame]:
        """Series estimated on the way, such as ``"factors"`` or ``"residuals"``."""
        return MappingProxyType({name: new_frame(table) for name, table in self._series.items()})

    def to_frame(self) -> pd.DataFrame:
        """One row a statistic, with the estimate, standard error and 95% interval of a slope."""
        columns = ["statistic", "pvalue", "tail"]
        values = list(self.values())
        if any(value.pvalue_se is not None for value in values):
            columns.append("pvalue_se")
            if all(value.asymptotic_pvalue is not None for value in values):
                columns.append("asymptotic_pvalue")
        if all(value.raw is not None for value in values):
            columns.append("raw")
        if any(value.estimate is not None for value in values):
            columns += _OF_AN_ESTIMATE
        rows = [[getattr(value, column) for column in columns] for value in values]
        table = pd.DataFrame(rows, pd.Index(list(self), name="test"), columns)
        return table.astype(dict.fromkeys(table.columns.drop("tail"), float))

    def plot(self, key: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a statistic (by default the first) against its bootstrap or simulated null."""
        key = next(iter(self)) if key is None else key
        value = self[key]
        if value.distribution is None:
            raise ValueError(
                f"{key} has an asymptotic p-value only, so there are no draws to plot."
            )
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        ax.hist(value.distribution, bins=40, color="#56B4E9", label="draws under the null")
        ax.axvline(value.statistic, color="#D55E00", linewidth=2, label="sample")
        ax.set(xlabel=key, ylabel="draws")
        ax.set_title(f"{key}: p = {value.pvalue:.3f} (Monte Carlo error {value.pvalue_se:.3f})")
        ax.margins(y=0.3)  # room for the legend
        ax.legend(loc="upper right")
        return ax

    def _tests(self) -> pd.DataFrame:
        """Estimates can be of any size, so they are printed apart, to four figures."""
        return self.to_frame().drop(columns=_OF_AN_ESTIMATE, errors="ignore").rename_axis(None)

    def _lines(self) -> list[str]:
        settings = ", ".join(f"{key}={_rounded(value)}" for key, value in self._settings.items())
        lines = [f"Null: {self.null}", f"Alternative: {self.alternative}", f"Sample: {self.sample}"]
        lines += filter(None, [f"Units: {listing(self.sample.units)}", self.sample._advice])
        lines += [
            f"{name.capitalize()} estimate: {value.estimate:.4g}"
            + ("" if value.se is None else f", standard error {value.se:.4g}")
            + ("" if value.lower is None else f" (95%: {value.lower:.4g} to {value.upper:.4g})")
            for name, value in self.items()
            if value.estimate is not None
        ]
        return [*lines, f"Settings: {settings}", *(f"Warning: {text}" for text in self.warnings)]

    def __repr__(self) -> str:
        table = self._tests().to_string(float_format="{:.3f}".format)
        return "\n".join([self.method, *self._lines(), table])

    def _repr_html_(self) -> str:
        table = self._tests().to_html(float_format="{:.3f}".format, border=0)
        lines = "<br>".join(escape(line) for line in self._lines())
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(self.method)}</strong>'
            f"<p><small>{lines}</small></p>{table}</div>"
        )


def _rounded(setting: Any) -> Any:
    """The last digits of an estimate differ between machines."""
    if isinstance(setting, tuple):
        return tuple(map(_rounded, setting))
    return float(f"{setting:.6g}") if isinstance(setting, float) else setting
