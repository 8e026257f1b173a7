"""Check the options that several tests share, and fill in their defaults."""

from collections.abc import Collection, Hashable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.dickey_fuller import CRITERIA, LagRule
from .._numerics.factors import FactorRule
from .._numerics.long_run_variance import short_bandwidth
from .._numerics.regression import TREND_TERMS
from .._numerics.wild_bootstrap import default_lags
from .._panels.alignment import FEWEST_PERIODS
from .._panels.checked import CheckedPanel
from .._panels.errors import PanelError
from .._panels.messages import option
from .catalogue import EVERY_KEY, Keys
from .cautions import Caution

UNIT_ROOTS = "every unit has a unit root"
SOME_STATIONARY = "some units are stationary"
NO_COINTEGRATION = "no unit is cointegrated"
FEWEST_DRAWS = 19
_SPARE_OBSERVATIONS = 4


def choice(name: str, value: Any, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise PanelError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")


def whole_number(name: str, value: Any, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise PanelError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(value)


def flags(**values: Any) -> None:
    """A word such as "no" would count as true."""
    for name, value in values.items():
        if not isinstance(value, bool | np.bool_):
            raise PanelError(f"{name} must be True or False, not {value!r}.")


def trend_terms(trend: str, allowed: Collection[str] = ("n", "c", "ct")) -> int:
    choice("trend", trend, allowed)
    return TREND_TERMS[trend]


def generator(seed: int | None) -> tuple[np.random.Generator, int]:
    """A generator and the seed that recreates it; a fresh one if none is given."""
    if seed is None:
        seed = int(np.random.default_rng().integers(2**32))
    return np.random.default_rng(whole_number("seed", seed)), int(seed)


def periods_needed(terms: int, lags: int, per_lag: int = 2) -> int:
    return 2 + terms + _SPARE_OBSERVATIONS + per_lag * lags


def check_max_lags(max_lags: int | None) -> None:
    """Also where `lags` is a number, and so does not use it."""
    if max_lags is not None:
        whole_number("max_lags", max_lags)


def fewest_periods(
    terms: int, lags: int | str | None, max_lags: int | None, per_lag: int = 2
) -> int:
    """The shortest span that can bear the lags that were asked for."""
    most = 0 if max_lags is None else whole_number("max_lags", max_lags)
    if not isinstance(lags, str):
        most = 0 if lags is None else whole_number("lags", lags)
    return max(FEWEST_PERIODS, periods_needed(terms, most, per_lag))


def default_max_lags(T: int) -> int:
    """Schwert's rule, cut so that the search cannot overfit a short sample."""
    return min(int(12 * (T / 100) ** 0.25), T // 8)


def usual_lags(T: int, terms: int) -> int:
    """A fixed number that sees through ordinary noise, as far as the sample allows."""
    return max(0, min(default_lags(T), (T - periods_needed(terms, 0)) // 2))


def lag_rule(
    panel: CheckedPanel, lags: int | str, max_lags: int | None, terms: int, per_lag: int = 2
) -> LagRule:
    """`terms` counts the other regressors; each lag costs `per_lag` observations."""
    fixed_cost = periods_needed(terms, 0)
    if isinstance(lags, str):
        choice("lags, unless a number,", lags, CRITERIA)
        default = max(0, min(default_max_lags(panel.T), (panel.T - fixed_cost) // per_lag))
        rule = LagRule(whole_number("max_lags", default if max_lags is None else max_lags), lags)
    else:
        rule = LagRule(whole_number("lags", lags))
    panel.require_periods(fixed_cost + per_lag * rule.lags, f"for {rule.lags} lags", "fewer lags")
    panel.require_variation(rule.lags + 1, "fewer lags, given as a number")
    return rule


def lag_settings(rule: LagRule) -> dict[str, Any]:
    if rule.criterion is None:
        return {"lags": rule.lags}
    return {"lags": rule.criterion, "max_lags": rule.lags}


def criterion_settings(rule: LagRule) -> dict[str, Any]:
    """For a test that reports the one number of lags that all units share."""
    return {"criterion": rule.criterion, "max_lags": rule.lags} if rule.criterion else {}


def fewest_for(bandwidth: int | str | None) -> int:
    is_rule = bandwidth is None or isinstance(bandwidth, str)
    return FEWEST_PERIODS if is_rule else whole_number("bandwidth", bandwidth) + 3


def bandwidth_rule(panel: CheckedPanel, bandwidth: int | str | None) -> int | str:
    if bandwidth is None:
        return short_bandwidth(panel.T)
    if isinstance(bandwidth, str):
        choice("bandwidth, unless a number,", bandwidth, ("auto",))
        return "auto"
    bandwidth = whole_number("bandwidth", bandwidth)
    panel.require_periods(bandwidth + 3, f"for bandwidth {bandwidth}", "a smaller bandwidth")
    return bandwidth


def factor_rule(
    panel: CheckedPanel, rows: int, n_factors: int | None, max_factors: int, default: int
) -> FactorRule:
    """`rows` is the number of free differences. The default maximum shrinks to fit the panel."""
    rank = min(panel.N, rows)
    if n_factors is None and max_factors == default:
        return FactorRule(max(0, min(default, rank - 2)))
    name, count = ("max_factors", max_factors) if n_factors is None else ("n_factors", n_factors)
    if whole_number(name, count) >= rank:
        raise PanelError(
            f"Too many factors: {count} would explain {panel.N} units over {panel.T} periods "
            f"exactly. Set {option(name) if n_factors is not None else name} to {rank - 1} or less."
        )
    return FactorRule(int(count), select=n_factors is None)


def factor_report(
    rule: FactorRule, count: int, keys: Keys = EVERY_KEY
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The settings to record, and a warning if the criterion ran into its limit."""
    settings = {"n_factors": count} | ({"max_factors": rule.factors} if rule.select else {})
    if rule.select and 0 < count == rule.factors:
        text = (
            f"The number of factors chosen, {count}, equals the maximum, so the criterion did not "
            "settle it. Compare several values of n_factors."
        )
        return settings, (Caution.of("factor count", text, keys),)
    return settings, ()


def position(periods: pd.Index, label: Hashable, name: str) -> int:
    """Where `label` falls, counted from the first period. It may lie outside the sample."""
    try:
        if isinstance(periods, pd.PeriodIndex):
            ordinals, value = periods.asi8, pd.Period(str(label), freq=periods.freq).ordinal
        else:
            ordinals, value = periods.to_numpy(), int(str(label))
    except ValueError:
        raise PanelError(f"{name} holds {label!r}. Give a period like {periods[0]}.") from None
    inside = np.flatnonzero(ordinals == value)
    if inside.size:
        return int(inside[0])
    if ordinals[0] < value < ordinals[-1]:
        raise PanelError(f"{name} holds {label!r}, which falls between two periods of the sample.")
    edge = 0 if value < ordinals[0] else len(ordinals) - 1
    return edge + int(value - ordinals[edge]) // period_step(periods)


def period_step(periods: pd.Index) -> int:
    return int(np.diff(periods.asi8 if isinstance(periods, pd.PeriodIndex) else periods).min())


def slope_values(panel: CheckedPanel, slope: Any) -> list[float]:
    """One finite number a regressor."""
    try:
        values = np.broadcast_to(np.asarray(slope, dtype=float), len(panel.x))
        if np.isfinite(values).all():
            return values.tolist()
    except (TypeError, ValueError):
        pass
    raise PanelError(f"slope must be a number, or {len(panel.x)} of them, not {slope!r}.")


def require_regressors(x: Any) -> None:
    if x is None:
        raise PanelError("x is None. Pass the regressor as a panel, or several in a list.")
