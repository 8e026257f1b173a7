"""Which periods follow on from one another. Every index here is sorted, without repeats."""

import numpy as np
import pandas as pd


def frequency_of(periods: pd.Index) -> str | None:
    return periods.freqstr if isinstance(periods, pd.PeriodIndex) else None


def stata_weeks(days: pd.DatetimeIndex | pd.PeriodIndex) -> np.ndarray | None:
    """Week numbers, if the days start the weeks of Stata's years: 52, from each 1 January."""
    week, late = np.divmod(days.day_of_year.to_numpy() - 1, 7)
    if len(days) < 3 or late.any() or week.max() > 51:
        return None
    return 52 * days.year.to_numpy(dtype="int64") + week


def _on_weekdays(periods: pd.Index) -> bool:
    return frequency_of(periods) == "D" and periods.day_of_week.max() < 5


def _counts(periods: pd.Index) -> np.ndarray:
    if frequency_of(periods) == "D" and (weeks := stata_weeks(periods)) is not None:
        return weeks
    if _on_weekdays(periods):
        days = periods.asi8.astype("datetime64[D]")
        return np.busday_count(days[0], days)
    return periods.asi8 if isinstance(periods, pd.PeriodIndex) else periods.to_numpy()


def positions(periods: pd.Index) -> np.ndarray:
    """Steps from the first period. Evenly spaced ones, as every fifth year, are one step apart."""
    counts = _counts(periods)
    elapsed = counts - counts[0]
    return elapsed // max(np.gcd.reduce(elapsed), 1)


def jumps(periods: pd.Index) -> np.ndarray:
    """Which periods come after one that is absent."""
    return np.diff(positions(periods), prepend=0) > 1


def absent_after(periods: pd.Index, t: int) -> object:
    """The period that should follow the one at `t`."""
    step = int(np.gcd.reduce(np.diff(_counts(periods))))
    if frequency_of(periods) == "D" and (weeks := stata_weeks(periods)) is not None:
        year, week = divmod(int(weeks[t]) + step, 52)
        return pd.Period(year=year, month=1, day=1, freq="D") + 7 * week
    if _on_weekdays(periods):
        return np.busday_offset(np.datetime64(str(periods[t])), step)
    return periods[t] + step
