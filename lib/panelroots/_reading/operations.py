"""What the functions in a formula do to the rows of a panel."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from panelroots._numerics.spans import period_means
from panelroots._panels import calendar
from panelroots._panels.arguments import as_periods
from panelroots._panels.errors import Fault, PanelError
from panelroots._panels.messages import quoted
from panelroots._reading.limits import check_cells


class Operations:
    """Values are arrays with an entry for each row, or plain numbers. Faults are collected."""

    def __init__(self, panel: pd.DataFrame) -> None:
        if panel.index.has_duplicates:
            unit, period = panel.index[panel.index.duplicated()][0]
            raise PanelError(f"There are several rows for {unit} in {period}. Keep one.")
        self.panel = panel
        self.units = pd.factorize(panel.index.get_level_values(0))[0]
        self.faults: list[Fault] = []

    @cached_property
    def _steps(self) -> np.ndarray:
        """Each row's distance from the first period."""
        written, distinct = pd.factorize(self.panel.index.get_level_values(1))
        codes, periods = pd.factorize(as_periods(distinct, "data"), sort=True)
        return calendar.positions(periods)[codes][written]

    def column(self, name: Any) -> np.ndarray:
        try:
            return self.panel[name].to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError):
            raise PanelError(f"Column {quoted(name)} does not hold numbers. Convert it.") from None

    def lag(self, values: Any, periods: int) -> np.ndarray:
        rows = pd.MultiIndex.from_arrays([self.units, self._steps])
        earlier = rows.get_indexer(pd.MultiIndex.from_arrays([self.units, self._steps - periods]))
        return np.where(earlier < 0, np.nan, np.broadcast_to(values, len(earlier))[earlier])

    def log(self, values: Any, text: str) -> Any:
        cause = f"{text} is zero or negative, and so has no log"
        return np.log(self._except(values, values <= 0, cause, "Test it without logs"))

    def divide(self, values: Any, divisor: Any, text: str) -> Any:
        cause = f"{text} is zero, and so cannot divide"
        bad = (divisor == 0) & ~np.isnan(values)
        return values / self._except(divisor, bad, cause, "Test it without dividing")

    def demean(self, values: Any) -> np.ndarray:
        rows, distinct = pd.factorize(self._steps, sort=True)
        check_cells(len(distinct), self.units.max() + 1)
        table = np.full((len(distinct), self.units.max() + 1), np.nan)
        table[rows, self.units] = values
        return values - period_means(table)[rows, 0]

    def standardize(self, values: Any) -> np.ndarray:
        sizes = pd.Series(values - self.lag(values, 1)).groupby(self.units).transform("std")
        return values / sizes.where(sizes > 0, 1).to_numpy()

    def _except(self, values: Any, bad: Any, cause: str, remedy: str) -> Any:
        if np.ndim(values) == 0 and np.any(bad):
            raise PanelError(f"{cause}. Correct the formula.")
        if np.any(bad):
            rows = np.flatnonzero(bad)
            rows = pd.Series(rows[np.argsort(self._steps[rows], kind="stable")])
            for _, own in rows.groupby(self.units[rows]):
                unit, period = self.panel.index[own.iloc[0]]
                place = f"{unit} in {period}" + f" ({len(own)} periods in all)" * (len(own) > 1)
                self.faults.append(Fault(unit, place, cause, remedy))
        return np.where(bad, np.nan, values)
