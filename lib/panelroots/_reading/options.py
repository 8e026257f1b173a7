"""The caller's options, and how messages refer to them."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Options:
    """The arguments of `read_panel` that bear on a table once it is loaded."""

    unit: str | None
    time: list[str]
    indicator: str | None
    variables: list[str]
    where: Mapping[str, Any]
    frequency: str | None
    date_order: str | None
    decimal: str | None
    missing: list[Any]


def option(name: str, value: str | None = None) -> str:
    """Spell an option for both Python and the command line."""
    if value is None:
        return f"{name} (--{name})"
    return f'{name}="{value}" (--{name} {shlex.quote(value)})'


def listing(names: Any, most: int = 12) -> str:
    """Quote the first few names."""
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(repr(str(name)[:60]) for name in names[:most]) + more
