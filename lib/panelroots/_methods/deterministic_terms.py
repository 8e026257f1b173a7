"""Read the `deterministic` argument of the stationarity tests, and fit Papell's trend for it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.arrays import Array
from .._numerics.regression import column_basis, detrend, partial_out, trend_basis
from .._numerics.restricted_trend import excursion, search_dates
from .._panels.arguments import Panel, as_variable
from .._panels.checked import CheckedPanel, check_panel
from .._panels.errors import PanelError
from . import options


def deterministic_bases(panel: CheckedPanel, trend: str, deterministic: Any) -> list[Array]:
    """An orthonormal basis for each unit, or a single one if they all span the same space."""
    common = trend_basis(panel.T, trend)
    if deterministic is None:
        return [common]
    if isinstance(getattr(deterministic, "index", None), pd.MultiIndex):
        deterministic = {unit: rows.droplevel(0) for unit, rows in deterministic.groupby(level=0)}
    if not isinstance(deterministic, Mapping):
        return [column_basis(np.hstack([common, _columns(panel, deterministic, "deterministic")]))]
    known = {*panel.sample.units, *panel.sample.dropped_units}
    for unit in [unit for unit in deterministic if unit not in known][:1]:
        raise PanelError(f"deterministic names {unit}, which is not in y. Correct or remove it.")
    bases = [
        column_basis(
            np.hstack([common, _columns(panel, deterministic[unit], f"deterministic for {unit}")])
        )
        if unit in deterministic
        else common
        for unit in panel.sample.units
    ]
    alike = all(
        basis.shape == bases[0].shape and np.allclose(bases[0] @ (bases[0].T @ basis), basis)
        for basis in bases
    )
    return bases[:1] if alike else bases


def _columns(panel: CheckedPanel, terms: Any, name: str) -> Array:
    variable = as_variable(terms.rename(None) if isinstance(terms, pd.Series) else terms, name)
    if not variable.labelled and len(variable.values) != panel.T:
        raise PanelError(
            f"{name} has {len(variable.values)} rows, and the sample has {panel.T}. "
            "Give one row a period, or index it by period."
        )
    table = variable.values.reindex(panel.periods) if variable.labelled else variable.values
    for t in np.flatnonzero(~np.isfinite(table.to_numpy()).all(axis=1))[:1]:
        raise PanelError(f"{name} has no finite value in {panel.periods[t]}. Give it every period.")
    return table.to_numpy()


@dataclass(frozen=True)
class RestrictedTrend:
    """Papell's trend for each unit.

    Attributes
    ----------
    dates : DataFrame
        ``start``, ``peak`` and ``end`` by unit.
    regressor : Series
        Indexed by (unit, time), ready to pass to :func:`panel_stationarity` as ``deterministic``.
    fitted : DataFrame
        The least-squares fit in levels, periods by units.
    warnings : tuple of str
        Names the units where the search found a jump, and not an episode.
    """

    dates: pd.DataFrame
    regressor: pd.Series
    fitted: pd.DataFrame
    warnings: tuple[str, ...] = ()


def restricted_trend(
    y: Panel,
    *,
    dates: Mapping[Hashable, Sequence[Hashable]] | None = None,
    margin: int | None = None,
    min_length: int = 1,
    sample: str = "strict",
) -> RestrictedTrend:
    r"""Papell's trend: a constant, one linear excursion out and back, and the same constant.

    .. math::

        x_t = (t-\tau_1)_+ - \frac{\tau_3-\tau_1}{\tau_3-\tau_2}(t-\tau_2)_+
              + \frac{\tau_2-\tau_1}{\tau_3-\tau_2}(t-\tau_3)_+

    The dates minimise the squared residuals of :math:`\Delta y` on :math:`\Delta x` over the whole
    grid. A bound on the fit rules out most of it, so the cost usually grows with the square of T.

    Parameters
    ----------
    y : panel
    dates : dict from unit to three periods, optional
        Dates to use for these units, in place of a search.
    margin : int, optional
        How far outside the sample the first and last dates may lie; by default T/2.
    min_length : int
        The fewest periods of each leg inside the sample. Set it to the shortest episode that would
        interest you: with the default of 1, the best fit is often a single large change.
    sample : {"strict", "common", "complete", "largest"}

    Examples
    --------
    >>> import panelroots as pr
    >>> rates = pr.load_panel("parity")["log_real_rate"]
    >>> trend = pr.restricted_trend(rates, min_length=8)
    >>> list(pr.panel_stationarity(rates, deterministic=trend.regressor))
    ['S', 'S_F']
    """
    panel = check_panel(y, sample=sample)
    margin = panel.T // 2 if margin is None else options.whole_number("margin", margin)
    min_length = options.whole_number("min_length", min_length, 1)
    panel.require_periods(2 * min_length + 1, "for both legs", "a smaller min_length")
    if not isinstance(dates, Mapping | None):
        raise PanelError(f"dates must be a dict from unit to three periods, not {type(dates)}.")
    given = dict(dates or {})
    known = {*panel.sample.units, *panel.sample.dropped_units}
    for unit in [unit for unit in given if unit not in known][:1]:
        raise PanelError(f"dates names {unit}, which is not in y. Correct or remove it.")
    units = panel.sample.units
    searched = panel.y[:, [unit not in given for unit in units]]
    found = iter(search_dates(searched, margin, min_length))
    positions = [
        _given_positions(panel, unit, given[unit]) if unit in given else next(found)
        for unit in units
    ]
    regressor = np.column_stack([excursion(panel.T, *three) for three in positions])
    residuals = partial_out([detrend(panel.y, "c")], [detrend(regressor, "c")])[0]
    labels = np.array([[_label(panel.periods, t) for t in three] for three in positions])
    return RestrictedTrend(
        panel.unit_table(dict(zip(("start", "peak", "end"), labels.T, strict=True))).frame(),
        panel.wide_frame(regressor).unstack().rename_axis(["unit", "time"]),
        panel.wide_frame(panel.y - residuals),
        _jumps(panel, positions, given),
    )


def _jumps(
    panel: CheckedPanel, positions: Sequence[tuple[int, ...]], given: Mapping[Hashable, Any]
) -> tuple[str, ...]:
    brief = panel.T // 20
    units = [
        str(unit)
        for unit, three in zip(panel.sample.units, positions, strict=True)
        if unit not in given and np.diff(three).min() < brief
    ]
    text = (
        f"The trend found for {', '.join(units)} has a leg of under {brief} periods, so it fits a "
        "jump and not an episode. Raise min_length."
    )
    return (text,) if units else ()


def _given_positions(panel: CheckedPanel, unit: Hashable, labels: Any) -> tuple[int, ...]:
    labels = labels if np.iterable(labels) and not isinstance(labels, str) else [labels]
    three = tuple(options.position(panel.periods, label, f"dates for {unit}") for label in labels)
    if len(three) != 3 or not three[0] < three[1] < three[2] or not 0 <= three[1] < panel.T:
        raise PanelError(
            f"dates for {unit} must be three increasing periods, the second inside the sample."
        )
    return three


def _label(periods: pd.Index, t: int) -> Hashable:
    nearest = min(max(t, 0), len(periods) - 1)
    return periods[nearest] + (t - nearest) * options.period_step(periods)
