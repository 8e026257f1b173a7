"""Compute variables from formulas such as diff(log(gdp/pop)). They are parsed, never executed."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from panelroots._panels import missing_codes
from panelroots._panels.errors import Fault, PanelError, UnitFaults
from panelroots._panels.messages import EACH, option, quoted, quoting
from panelroots._reading import vocabulary
from panelroots._reading.cells import tidy
from panelroots._reading.limits import check_cells
from panelroots._reading.names import Aliases, Directory
from panelroots._reading.operations import Operations

_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(?![\w.])", re.IGNORECASE | re.ASCII)
_CALL = re.compile(r"(log|ln|diff|lag|demean|standardi[sz]e) ?\(", re.IGNORECASE)
_STATA = re.compile(r"([DL])([1-9]\d?)?\.", re.IGNORECASE)
_QUOTED = re.compile(r"""(['"`])(.+?)\1""")
_ENDS_NAME = re.compile(r" ?([-+*/),]|$)")
_CODE = re.compile(r"[A-Z0-9_.]+")
_GRAMMAR = "A formula may use log, diff, lag, demean, standardize, + - * / and numbers."
_IF_MISSING = (
    "If 0 stands for a missing value in every variable, use read_panel's missing=0 and, for the "
    'gaps, the test\'s sample="largest" (--missing 0 --sample largest)'
)


def transform(data: pd.DataFrame, formula: str) -> pd.Series:
    """Compute a variable from the columns of a panel, within each unit.

    Parameters
    ----------
    data : DataFrame
        Indexed by (unit, time), as :func:`read_panel` returns it.
    formula : str
        Names of columns, numbers, ``+ - * /``, brackets and the functions below. A column whose
        name is the whole formula, or a part of it, wins. A name may be put in quotation marks.

    Returns
    -------
    Series
        Named after the formula. A missing value stays missing.

    Raises
    ------
    PanelError
        For the log of a value that is not positive, a division by zero, or a code for a missing
        value such as -999. It names the units, and the first period.

    Notes
    -----
    ``log(v)`` or ``ln(v)``
        The natural logarithm.
    ``lag(v)``, ``lag(v, 4)``, or Stata's ``L.v``, ``L4.v``
        The value one period earlier, or four; missing after a gap.
    ``diff(v)``, ``diff(v, 4)``, or Stata's ``D.v``
        The change over one period, or four. ``D2.v`` is the change of the change.
    ``demean(v)``
        Less each period's mean over units. Where units enter or leave, a plain mean would jump and
        put a break into every series. So the mean is chained: it moves by the mean change of the
        units that are there in both periods. Stata's ``demean`` uses the plain mean.
    ``standardize(v)``
        Divided by the standard deviation of the unit's changes.

    Examples
    --------
    >>> import panelroots as pr
    >>> change = pr.transform(pr.load_panel("parity"), "100 * diff(log_real_rate)")
    >>> change.name, int(change.isna().sum())
    ('100 * diff(log_real_rate)', 17)
    """
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name is None else data.name)
    if not isinstance(data, pd.DataFrame) or data.index.nlevels != 2:
        raise PanelError("data must be a DataFrame indexed by (unit, time), as read_panel gives.")
    codes = data.attrs.get("codes", {})
    return compute(data, {name: codes.get(name, []) for name in data}, [formula])[0].iloc[:, 0]


def compute(
    panel: pd.DataFrame, variables: Aliases, formulas: Sequence[str]
) -> tuple[pd.DataFrame, list[str]]:
    """A column for each formula, under the panel's `attrs`, and the names of those with lags."""
    operations, columns, lagged = Operations(panel), {}, []
    used: dict[Any, None] = {}
    for formula in formulas:
        parser = _Parser(tidy(formula), variables, operations)
        name, values = parser.result()
        if name in columns:
            raise PanelError(
                f"{quoted(name)} is asked for twice. It cannot be both y and x, nor two regressors."
            )
        columns[name] = values
        lagged += [name] * parser.lagged
        used |= parser.used
    result = pd.DataFrame(columns, panel.index)
    result.attrs = panel.attrs
    # The tests find a code in a plain variable, and on just their sample. A formula would hide it.
    if list(used) != list(columns):
        _refuse_codes(operations, used)
        result.attrs["valid"] = True
    if operations.faults:
        faults = _offering_missing(operations, variables, formulas, used)
        raise UnitFaults(faults, panel.index.get_level_values(0).nunique())
    return result, lagged


def _offering_missing(
    operations: Operations, variables: Aliases, formulas: Sequence[str], used: Iterable[Any]
) -> list[Fault]:
    """The faults, with a further remedy for those that go once the data's zeros are missing."""
    data = pd.DataFrame({name: operations.column(name) for name in used}, operations.panel.index)
    trial = Operations(data.mask(data == 0))
    for formula in formulas:
        _Parser(tidy(formula), variables, trial).result()
    staying = {(fault.unit, fault.cause) for fault in trial.faults}
    return [
        fault
        if (fault.unit, fault.cause) in staying
        else fault._replace(remedy=f"{fault.remedy}. {_IF_MISSING}")
        for fault in operations.faults
    ]


def _refuse_codes(operations: Operations, variables: Iterable[Any]) -> None:
    panel, found = operations.panel, []
    check_cells(*(panel.index.get_level_values(level).nunique() for level in (1, 0)))
    for name in variables:
        table = pd.Series(operations.column(name), panel.index).unstack(0)
        found += missing_codes.suspects(
            str(name), table.to_numpy(), table.columns, table.index, panel.attrs
        )
    missing_codes.refuse(found)


def offer(variables: Aliases, near: str | None = None) -> str:
    """The variables' names, each with its code if that is shorter."""
    if len(variables) > 40:
        return quoting(variables, near=near)
    codes = {
        name: [c for c in others[:1] if len(c) < len(str(name)) and _CODE.fullmatch(c)]
        for name, others in variables.items()
    }
    return ", ".join(quoted(n) + "".join(f" (or {quoted(c)})" for c in codes[n]) for n in variables)


class _Parser:
    """Recursive descent, which computes as it goes."""

    def __init__(self, text: str, variables: Aliases, operations: Operations) -> None:
        self.text, self.at, self.lagged = text, 0, False
        self.variables, self.directory, self.do = variables, Directory(variables), operations
        self.used: dict[Any, None] = {}

    def result(self) -> tuple[Any, np.ndarray]:
        if self.directory.find(self.text):
            name = self._variable(self.text)
            nameless = vocabulary.key(name) in vocabulary.VALUE
            return (
                self.text if nameless and self.text.casefold() != name.casefold() else name,
                self.do.column(name),
            )
        try:
            values = self._sum()
        except RecursionError:
            raise PanelError("The formula has too many brackets. Simplify it.") from None
        if self._next():
            raise self._malformed()
        if np.ndim(values) == 0:
            raise self._unknown(self.text)
        return self.text, values

    def _next(self) -> str:
        self.at += self.text[self.at : self.at + 1] == " "
        return self.text[self.at : self.at + 1]

    def _take(self, *symbols: str) -> str:
        symbol = self._next() if self._next() in symbols else ""
        self.at += len(symbol)
        return symbol

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.text, self.at):
            self.at = match.end()
        return match

    def _since(self, start: int) -> str:
        return self.text[start : self.at].strip()

    def _sum(self) -> Any:
        values = self._product()
        while sign := self._take("+", "-"):
            values = values + (1 if sign == "+" else -1) * self._product()
        return values

    def _product(self) -> Any:
        values = self._operand()
        while symbol := self._take("*", "/"):
            start, other = self.at, self._operand()
            values = (
                values * other
                if symbol == "*"
                else self.do.divide(values, other, self._since(start))
            )
        return values

    def _operand(self) -> Any:
        self._next()
        if name := self._known_name():
            return self.do.column(self._variable(name))
        if number := self._match(_NUMBER):
            return np.float64(number[0])
        if sign := self._take("+", "-"):
            return (1 if sign == "+" else -1) * self._operand()
        if self._take("("):
            return self._closed(self._sum())
        if call := self._match(_CALL):
            return self._call(call[1].lower())
        if prefix := self._match(_STATA):
            values, times, self.lagged = self._operand(), int(prefix[2] or 1), True
            if prefix[1].upper() == "L":
                return self.do.lag(values, times)
            for _ in range(times):
                values = values - self.do.lag(values, 1)
            return values
        if in_marks := self._match(_QUOTED):
            return self.do.column(self._variable(in_marks[2]))
        name = re.split(r"[-+*/),]", self.text[self.at :])[0].strip()
        if not name:
            raise self._malformed()
        raise self._unknown(self.text if "(" in name and not self.at else name)

    def _known_name(self) -> str:
        """The longest name that stands here. It may hold spaces, brackets or operators."""
        rest = self.text[self.at :]
        found = [
            rest[: len(name)]
            for name in self.directory.spellings
            if rest[: len(name)].casefold() == name.casefold()
            and _ENDS_NAME.match(rest, len(name))
            and not _NUMBER.fullmatch(name)
        ]
        longest = max(found, key=len, default="")
        self.at += len(longest)
        return longest

    def _call(self, function: str) -> Any:
        start, values = self.at, self._sum()
        if function in ("log", "ln"):
            return self._closed(self.do.log(values, self._since(start)))
        if function not in ("lag", "diff"):
            return self._closed(
                (self.do.demean if function == "demean" else self.do.standardize)(values)
            )
        periods, self.lagged = 1, True
        if self._take(","):
            self._next()
            if not (count := self._match(re.compile(r"[1-9][0-9]{0,5}\b"))):
                raise PanelError(
                    f"In {quoted(self.text)}, {function} needs a positive whole number of periods."
                )
            periods = int(count[0])
        earlier = self.do.lag(values, periods)
        return self._closed(earlier if function == "lag" else values - earlier)

    def _closed(self, values: Any) -> Any:
        if not self._take(")"):
            raise self._malformed()
        return values

    def _variable(self, text: str) -> Any:
        if not (found := self.directory.find(text)):
            raise self._unknown(text)
        if found[1:]:
            choices = offer({name: self.variables[name] for name in found})
            raise PanelError(f"{quoted(text)} could be any of {choices}. Give one of those.")
        if found[0] not in self.do.panel:
            raise PanelError(f"{quoted(found[0])} has no values among those that were read.")
        self.used[found[0]] = None
        return found[0]

    def _unknown(self, name: str) -> PanelError:
        within = f" in {quoted(self.text)}" if name != self.text else ""
        hint = " With one variable, --y may be left out." * (
            len(self.variables) == 1 and not within
        )
        hint = f" {_GRAMMAR}" if re.search(r"\w\(|\^", name) else hint
        units = Directory(dict.fromkeys(self.do.panel.index.unique(0), ()))
        if len(self.variables) > 1 and units.find(name):
            hint = (
                f" It was taken for a unit. If each column is a unit, use {option('unit', EACH)}."
            )
        return PanelError(
            f"There is no variable {quoted(name)}{within}: the file has "
            f"{offer(self.variables, name)}.{hint}"
        )

    def _malformed(self) -> PanelError:
        place = f"at {quoted(self.text[self.at :])}" if self._next() else "at its end"
        return PanelError(f"Cannot read the formula {quoted(self.text)} {place}. {_GRAMMAR}")
