"""A panel that is fit to test, and the checks that depend on a test's settings."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from .._numerics.arrays import Array, dot
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.regression import NEGLIGIBLE, detrend, partial_out
from .._numerics.spans import Span, period_means, spans
from . import missing_codes
from .alignment import FEWEST_PERIODS, align, whole_arrays
from .arguments import (
    Panel,
    Regressors,
    as_variable,
    regressor_names,
    regressor_panels,
    regressor_variables,
)
from .choices import CHOICES
from .errors import Fault, PanelError, UnitFaults
from .messages import EVERY, listing
from .sample import Sample
from .tables import ByPeriod, ByUnit

_Fit = TypeVar("_Fit")
SAMPLES = tuple(CHOICES)
# Fourth powers of the data must neither overflow nor vanish.
_LARGEST, _SMALLEST = 1e50, 1e-50
# Beside a series' own size: what a few operations in double precision, or storage in single
# precision (Stata's default), can leave.
_PRECISION, _SINGLE_PRECISION = 1e-13, 2.0**-24
ONE_SCALE = "Put the units on one scale, with standardize() in a formula or, if positive, log()"


@dataclass(frozen=True)
class CheckedPanel:
    """Balanced, unless its sample has spans: then NaN outside them, and checked by `blocks`."""

    y: Array
    x: list[Array]
    names: list[str]  # of y, then of each regressor
    periods: pd.Index
    sample: Sample

    @property
    def T(self) -> int:
        return self.y.shape[0]

    @property
    def N(self) -> int:
        return self.y.shape[1]

    @property
    def lengths(self) -> Array:
        return np.isfinite(self.y).sum(axis=0) if self.sample.spans else np.full(self.N, self.T)

    @property
    def usual_length(self) -> int:
        return int(np.median(self.lengths)) if self.sample.spans else self.T

    def span(self, unit: Any) -> str:
        first, last = self.sample.spans[unit] if self.sample.spans else self.periods[[0, -1]]
        return f"{self.sample.units[unit]} from {first} to {last}"

    @cached_property
    def spans(self) -> list[Span]:
        return spans(self.y)

    def blocks(self) -> list["CheckedPanel"]:
        """The units that share a span, as balanced panels."""
        if not self.sample.spans:
            return [self]
        return [
            CheckedPanel(
                self.y[rows, units],
                [regressor[rows, units] for regressor in self.x],
                self.names,
                self.periods[rows],
                Sample(tuple(self.sample.units[i] for i in units), self.sample.periods[rows]),
            )
            for rows, units in self.spans
        ]

    def each_block(self, fit: Callable[["CheckedPanel"], _Fit]) -> list[_Fit]:
        """Apply `fit` to all the blocks before refusing any, so that every fault is named."""
        fits: list[_Fit] = []
        faults: list[Fault] = []
        for block in self.blocks():
            try:
                fits.append(fit(block))
            except UnitFaults as error:
                faults += error.faults
        if faults:
            raise UnitFaults(faults, self.N)
        return fits

    def in_unit_order(self, by_block: Sequence[Any], axis: int = 0) -> Array:
        """Join the blocks' values, whose `axis` runs over units. A number serves a whole block."""
        if len(by_block) == 1 and np.ndim(by_block[0]):
            return np.asarray(by_block[0])
        members = [units for _, units in self.spans]
        filled = [
            values if np.ndim(values) else np.full(len(units), values)
            for values, units in zip(by_block, members, strict=True)
        ]
        return np.concatenate(filled, axis).take(np.concatenate(members).argsort(), axis)

    def over_time(self, by_block: Sequence[Array]) -> Array:
        """Join the blocks' series, each ending with its span, into a (T, N) panel."""
        joined = np.full(self.y.shape, np.nan)
        for values, (rows, units) in zip(by_block, self.spans, strict=True):
            joined[rows.stop - len(values) : rows.stop, units] = values
        return joined

    def demeaned(self) -> "CheckedPanel":
        """Every variable less each period's mean over units."""
        self.require_units(2, "to remove each period's mean")
        centred = []
        for name, variable in zip(self.names, [self.y, *self.x], strict=True):
            left = variable - period_means(variable)
            same = np.nanstd(left, axis=0) <= 1e-6 * np.nanstd(variable, axis=0)
            self.refuse(
                same, f"{name} moves exactly with the mean over units", "Keep the period means"
            )
            centred.append(left)
        return replace(self, y=centred[0], x=centred[1:])

    def require_periods(self, needed: int, reason: str, remedy: str = "") -> None:
        if needed > self.T:
            other = f", or {remedy}" if remedy else ""
            raise PanelError(
                f"Too few periods: {self.T} found ({self.periods[0]} to {self.periods[-1]}), and "
                f"{needed} needed {reason}. Use a longer sample{other}."
            )

    def require_units(self, needed: int, reason: str) -> None:
        if needed > self.N:
            raise PanelError(
                f"Too few units: {self.N} found, and {needed} needed {reason}. Add units."
            )

    def faults(self, units: Array | np.bool_, cause: str, remedy: str) -> list[Fault]:
        marked = units.ravel().nonzero()[0]
        return [Fault(self.sample.units[i], self.span(i), cause, remedy) for i in marked]

    def refuse(self, units: Array, cause: str, remedy: str) -> None:
        """Raise for the units marked True."""
        if faults := self.faults(units, cause, remedy):
            raise UnitFaults(faults, self.N)

    def require_finite(self, *by_unit: Array) -> None:
        """The numerics mark a regression that fits exactly with NaN."""
        if all(np.isfinite(values).all() for values in by_unit):
            return
        self.refuse(
            ~np.isfinite(np.vstack([v.reshape(-1, self.N) for v in by_unit])).all(axis=0),
            f"the test regression fits {self.names[0]} exactly or has collinear terms, so the "
            "statistic would be rounding noise",
            "Check that the series is not a formula, a copy of others or on a far larger scale, "
            "and try fewer lags or factors",
        )

    def require_variation(self, lost: int, remedy: str) -> None:
        """Leads and lags see all but `lost` periods at a time. Each such stretch must vary."""
        window, faults = self.T - lost - 3, []
        for name, series in zip(self.names, [self.y, *self.x], strict=True):
            moves = np.abs(np.diff(series, 3, axis=0)) > _PRECISION * np.abs(series).max(axis=0)
            if moves.all():
                continue
            so_far = np.vstack([np.zeros(self.N, dtype=int), moves.cumsum(axis=0)])
            stuck = so_far[window:] == so_far[:-window]
            cause = (
                f"{name} is constant or an exact trend, which leaves a term of the regression "
                "without variation"
            )
            for i in np.flatnonzero(stuck.any(axis=0)):
                unit, t = self.sample.units[i], stuck[:, i].argmax()
                place = f"{unit} from {self.periods[t]} to {self.periods[t + window + 2]}"
                faults.append(Fault(unit, place, cause, f"Use {remedy}"))
        if faults:
            raise UnitFaults(faults, self.N)

    def require_comparable_scales(self, values: Array) -> None:
        """A unit's loadings are only as precise as those of the largest unit."""
        squares = dot(values, values)
        if (small := squares <= np.finfo(float).eps * squares.max()).any():
            raise PanelError(
                f"For {listing(map(self.span, np.flatnonzero(small)), EVERY)}, {self.names[0]} is "
                f"so small beside {self.sample.units[squares.argmax()]} that its factor loadings "
                f"would be rounding noise. {ONE_SCALE}."
            )

    def unit_table(self, columns: Mapping[str, Any]) -> ByUnit:
        return ByUnit(self.sample.units, columns)

    def wide_table(self, values: Array, columns: Sequence[Hashable] | None = None) -> ByPeriod:
        """`values` labelled by the last periods of the sample."""
        return ByPeriod(self.periods, self.sample.units if columns is None else columns, values)

    def wide_frame(self, values: Array) -> pd.DataFrame:
        frame = self.wide_table(values).frame()
        frame.attrs = {"valid": True}  # a test that gets it need not look for codes again
        return frame


def check_panel(
    y: Panel,
    x: Regressors | None = None,
    *,
    sample: str,
    unequal_spans: bool = False,
    fewest: int = FEWEST_PERIODS,
) -> CheckedPanel:
    """Align and check `y` and, unless it is None, `x`.

    `fewest` is the shortest span worth keeping, where `sample` may choose.
    """
    if sample not in SAMPLES:
        raise PanelError(f"sample must be one of {SAMPLES}, not {sample!r}.")
    given = [y, *([] if x is None else regressor_panels(x))]
    least = FEWEST_PERIODS + 2 * max(len(given) - 2, 0)
    if (x is None or len(given) > 1) and (whole := whole_arrays(given, sample)):
        names, (values, periods, kept) = ["y", *regressor_names(len(given) - 1)], whole
        attrs: list[Any] = [None] * len(given)
    else:
        variables = [as_variable(y, "y"), *([] if x is None else regressor_variables(x))]
        values, periods, kept = align(variables, sample, max(fewest, least), unequal_spans)
        names, attrs = [v.name for v in variables], [v.attrs for v in variables]
    _refuse_extremes(values, names, periods, kept)
    codes = [
        suspect
        for name, variable, own in zip(names, values, attrs, strict=True)
        for suspect in missing_codes.suspects(name, variable, kept.units, periods, own)
    ]
    missing_codes.refuse(codes, "available" if unequal_spans else "largest")
    panel = CheckedPanel(values[0], list(values[1:]), names, periods, kept)
    panel.require_periods(least, "for any test")
    panel.each_block(_refuse_exact)
    return panel


def _refuse_extremes(values: Array, names: list[str], periods: pd.Index, kept: Sample) -> None:
    if values.min() >= -_LARGEST and values.max() <= _LARGEST:
        return
    for name, variable in zip(names, values, strict=True):
        if not (units := np.flatnonzero((wild := np.abs(variable) > _LARGEST).any(axis=0))).size:
            continue
        worst = variable[wild][0]
        cause = "infinite" if np.isinf(worst) else f"too large ({worst:.3g})"
        places = (f"{kept.units[i]} in {periods[wild[:, i].argmax()]}" for i in units)
        raise PanelError(
            f"{name} is {cause} for {listing(places, EVERY)}. Look for a division by zero, the log "
            "of zero or a code for missing values; otherwise rescale the variable."
        )


def is_rounding_noise(residuals: Array, series: Array) -> Array:
    """Whether residuals are negligible beside the series' variation, or its precision."""
    return dot(residuals, residuals) <= _Sizes.of(series).noise


class _Sizes(NamedTuple):
    """Each series' sums of squares."""

    raw: Array
    centred: Array
    noise: Array  # the most that rounding error can have

    @classmethod
    def of(cls, series: Array) -> "_Sizes":
        deviations = detrend(series, "c")
        raw, centred = dot(series, series), dot(deviations, deviations)
        return cls(raw, centred, np.maximum(NEGLIGIBLE * centred, _PRECISION**2 * raw))


def _refuse_exact(block: CheckedPanel) -> None:
    """Refuse series with no random part of their own, each unit for its first fault."""
    variables, faults = [block.y, *block.x], []
    # A unit with one fault gives nonsense in the later checks, which is not reported.
    with np.errstate(all="ignore"):
        detrended, sizes = [detrend(v, "ct") for v in variables], [*map(_Sizes.of, variables)]
        for described in zip(block.names, variables, detrended, sizes, strict=True):
            faults += _deterministic(block, *described)
        faults += _collinear(block, detrended, sizes)
    first: dict[Hashable, Fault] = {}
    for fault in faults:
        first.setdefault(fault.unit, fault)
    if first:
        raise UnitFaults(list(first.values()), block.N)


def _deterministic(
    panel: CheckedPanel, name: str, series: Array, residuals: Array, sizes: _Sizes
) -> list[Fault]:
    remedy = "It has no random part to test: correct the series"
    spread, left = np.ptp(series, axis=0), dot(residuals, residuals)
    tiny, constant = (spread > 0) & (spread < _SMALLEST), sizes.centred <= sizes.noise
    exact = left <= _SINGLE_PRECISION**2 * sizes.raw
    if exact.any():
        exact &= (series.astype(np.float32) == series).all(axis=0)
    exact |= left <= sizes.noise
    # Polynomials, geometric series, sines and seasonal patterns all obey a short recursion.
    recursion = dickey_fuller(series, "ct", LagRule(min(3, (panel.T - 8) // 2)))
    formula = (
        f"{name} follows an exact formula, such as a polynomial or geometric trend, or moves only "
        "in its first or last few periods"
    )
    return [
        *panel.faults(tiny, f"{name} is too small to compute with", "Rescale it"),
        *panel.faults(constant, f"{name} is constant", remedy),
        *panel.faults(
            exact, f"{name} is an exact linear trend, with zero residual variance", remedy
        ),
        *panel.faults(np.isnan(recursion.residual_norm), formula, remedy),
    ]


def _collinear(panel: CheckedPanel, detrended: list[Array], sizes: list[_Sizes]) -> list[Fault]:
    """Each regressor against those before it, and then y against them all."""
    faults = []
    for k in range(1, len(detrended)):
        judged, others = (k + 1) % len(detrended), slice(1, k + 1)
        (left,) = partial_out([detrended[judged]], detrended[others])
        cause = (
            f"{panel.names[judged]} equals {', '.join(panel.names[others])} or is an exact linear "
            "function of it"
        )
        if judged:
            cause = f"the regressors are collinear: {cause}"
        remedy = "Drop one of them" if judged else "Check that y and x differ"
        faults += panel.faults(dot(left, left) <= sizes[judged].noise, cause, remedy)
    return faults
