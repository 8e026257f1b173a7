"""A panel that is fit to test, and the checks that depend on a test's settings."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.arrays import Array, dot
from .._numerics.dickey_fuller import LagRule, dickey_fuller
from .._numerics.regression import NEGLIGIBLE, detrend, partial_out
from .._numerics.spans import spans
from .alignment import FEWEST_PERIODS, Sample, align
from .arguments import Panel, Regressors, as_variable, regressor_variables
from .errors import PanelError

SAMPLES = ("strict", "common", "complete", "available", "largest")
# Fourth powers of the data must neither overflow nor vanish.
_LARGEST, _SMALLEST = 1e50, 1e-50
# Beside a series' own size: what a few operations in double precision, or storage in single
# precision (Stata's default), can leave.
_PRECISION, _SINGLE_PRECISION = 1e-13, 2.0**-24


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

    def span(self, unit: int) -> str:
        first, last = self.sample.spans[unit] if self.sample.spans else self.periods[[0, -1]]
        return f"{self.sample.units[unit]} from {first} to {last}"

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
                Sample(tuple(self.sample.units[i] for i in units), tuple(self.periods[rows])),
            )
            for rows, units in spans(self.y)
        ]

    def require_periods(self, needed: int, reason: str, remedy: str = "") -> None:
        if needed > self.T:
            raise PanelError(
                f"Too few periods: {self.T} found ({self.span(0)}), and {needed} needed "
                f"{reason}. Use a longer sample{f', or {remedy}' if remedy else ''}."
            )

    def require_units(self, needed: int, reason: str) -> None:
        if needed > self.N:
            raise PanelError(
                f"Too few units: {self.N} found, and {needed} needed {reason}. Add units."
            )

    def refuse(self, units: Array | np.bool_, cause: str, remedy: str) -> None:
        """Raise for the first unit marked True."""
        for unit in np.flatnonzero(units)[:1]:
            raise PanelError(f"For {self.span(unit)}, {cause}. {remedy}")

    def require_finite(self, *by_unit: Array) -> None:
        """The numerics mark a regression that fits exactly with NaN."""
        for values in by_unit:
            self.refuse(
                ~np.isfinite(values).reshape(-1, self.N).all(axis=0),
                f"the test regression fits {self.names[0]} exactly or has collinear terms, so the "
                "statistic would be rounding noise",
                "Check that the series is not a formula, a copy of others or on a far larger "
                "scale. Use fewer lags or factors, or leave the unit out.",
            )

    def require_variation(self, lost: int, remedy: str) -> None:
        """Leads and lags see all but `lost` periods at a time. Each such stretch must vary."""
        window = self.T - lost - 3
        for name, series in zip(self.names, [self.y, *self.x], strict=True):
            moves = np.abs(np.diff(series, 3, axis=0)) > _PRECISION * np.abs(series).max(axis=0)
            so_far = np.vstack([np.zeros(self.N, dtype=int), moves.cumsum(axis=0)])
            for t, i in np.argwhere(so_far[window:] == so_far[:-window])[:1]:
                raise PanelError(
                    f"For {self.sample.units[i]} from {self.periods[t]} to "
                    f"{self.periods[t + window + 2]}, {name} is constant or an exact trend, which "
                    f"leaves a term of the regression without variation. Use {remedy}, or leave "
                    "the unit out."
                )

    def require_comparable_scales(self, values: Array, remedy: str) -> None:
        """A unit's loadings are only as precise as those of the largest unit."""
        squares = dot(values, values)
        self.refuse(
            squares <= np.finfo(float).eps * squares.max(),
            f"{self.names[0]} is so small beside {self.sample.units[squares.argmax()]} that its "
            "factor loadings would be rounding noise",
            remedy,
        )

    def unit_frame(self, columns: Mapping[str, Any]) -> pd.DataFrame:
        index = pd.Index(self.sample.units, name="unit", tupleize_cols=False)
        return pd.DataFrame({k: np.broadcast_to(v, self.N) for k, v in columns.items()}, index)

    def wide_frame(self, values: Array, columns: list[Hashable] | None = None) -> pd.DataFrame:
        """`values` labelled by the last periods of the sample."""
        labels = list(self.sample.units) if columns is None else columns
        return pd.DataFrame(values, self.periods[self.T - len(values) :], labels)


def check_panel(
    y: Panel,
    x: Regressors | None = None,
    *,
    sample: str,
    unequal_spans: bool = False,
    fewest: int = FEWEST_PERIODS,
) -> CheckedPanel:
    """Align and check `y` and, unless it is None, `x`.

    `fewest` is the shortest span worth keeping with one regressor, where `sample` may choose.
    """
    if sample not in SAMPLES:
        raise PanelError(f"sample must be one of {SAMPLES}, not {sample!r}.")
    variables = [as_variable(y, "y"), *([] if x is None else regressor_variables(x))]
    for_regressors = 2 * max(len(variables) - 2, 0)
    values, periods, kept = align(variables, sample, fewest + for_regressors)
    if kept.spans and not unequal_spans:
        raise PanelError(
            'This needs a balanced panel, and the spans are unequal. Use sample="largest" '
            "(--sample largest) to keep the balanced block with the most observations."
        )
    names = [variable.name for variable in variables]
    for k, t, i in np.argwhere(np.abs(values) > _LARGEST)[:1]:
        cause = "infinite" if np.isinf(values[k, t, i]) else f"too large ({values[k, t, i]:.3g})"
        raise PanelError(
            f"{names[k]} is {cause} for {kept.units[i]} in {periods[t]}. Look for a division by "
            "zero, the log of zero or a code for missing values; otherwise rescale the variable."
        )
    panel = CheckedPanel(values[0], list(values[1:]), names, periods, kept)
    panel.require_periods(FEWEST_PERIODS + for_regressors, "for any test")
    for block in panel.blocks():
        for name, variable in zip(names, [block.y, *block.x], strict=True):
            _refuse_deterministic(block, name, variable)
        if block.x:
            _refuse_collinear(block)
    return panel


def is_rounding_noise(residuals: Array, series: Array) -> Array:
    """Whether residuals are negligible beside the series' variation, or its precision."""
    centred = detrend(series, "c")
    floor = np.maximum(NEGLIGIBLE * dot(centred, centred), _PRECISION**2 * dot(series, series))
    return dot(residuals, residuals) <= floor


def _refuse_deterministic(panel: CheckedPanel, name: str, series: Array) -> None:
    remedy = "It has no random part to test: correct the series, or leave the unit out."
    spread = np.ptp(series, axis=0)
    panel.refuse(
        (spread > 0) & (spread < _SMALLEST), f"{name} is too small to compute with", "Rescale it."
    )
    panel.refuse(is_rounding_noise(detrend(series, "c"), series), f"{name} is constant", remedy)
    residuals = detrend(series, "ct")
    with np.errstate(over="ignore"):
        single = (series.astype(np.float32) == series).all(axis=0)
    exact = single & (dot(residuals, residuals) <= _SINGLE_PRECISION**2 * dot(series, series))
    exact |= is_rounding_noise(residuals, series)
    panel.refuse(exact, f"{name} is an exact linear trend, with zero residual variance", remedy)
    # Polynomials, geometric series, sines and seasonal patterns all obey a short recursion.
    recursion = dickey_fuller(series, "ct", LagRule(min(3, (panel.T - 8) // 2)))
    panel.refuse(
        np.isnan(recursion.residual_norm),
        f"{name} follows an exact formula, such as a polynomial or geometric trend, or moves only "
        "in its first or last few periods",
        remedy,
    )


def _refuse_collinear(panel: CheckedPanel) -> None:
    series, names = [*panel.x, panel.y], [*panel.names[1:], panel.names[0]]
    detrended = [detrend(variable, "ct") for variable in series]
    for k in range(1, len(series)):
        exact = is_rounding_noise(partial_out([detrended[k]], detrended[:k])[0], series[k])
        cause = f"{names[k]} equals {', '.join(names[:k])} or is an exact linear function of it"
        if k < len(panel.x):
            panel.refuse(exact, f"the regressors are collinear: {cause}", "Drop one of them.")
        else:
            panel.refuse(exact, cause, "Check that y and x differ, or leave the unit out.")
