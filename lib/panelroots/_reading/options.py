"""The caller's options."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from panelroots._reading.cells import tidy


class Condition(NamedTuple):
    column: str
    operator: str
    value: Any

    def __str__(self) -> str:
        return f"{self.column}{self.operator}{self.value}"


@dataclass(frozen=True)
class Options:
    """The arguments of `read_panel` that bear on a table once it is loaded."""

    unit: str | None
    time: list[str]
    indicator: list[str]
    variables: list[str]
    formulas: list[str]
    where: list[Condition]
    frequency: str | None
    date_order: str | None
    decimal: str | None
    missing: list[Any]

    @cached_property
    def _formulas(self) -> str:
        return "\n".join(tidy(text).casefold() for text in self.formulas)

    def mentions(self, *names: str) -> bool:
        """Whether a formula may use one of the names. Parsing it must wait until all are known."""
        for name in filter(None, map(str.casefold, names)):
            if name in self._formulas:
                before, after = r"(?<!\w)", r"(?![\w(])"
                if name.isdigit():
                    before, after = "(^|['\"`])", "($|['\"`])"
                if re.search(before + re.escape(name) + after, self._formulas, re.MULTILINE):
                    return True
        return False


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
