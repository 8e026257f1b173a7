"""Find the variables that --y and --x name."""

from collections.abc import Sequence

from .._panels.errors import PanelError
from .._reading.cells import tidy
from .._reading.options import listing


def choose_variables(
    columns: Sequence[str], y: str | None, x: Sequence[str]
) -> tuple[str, list[str]]:
    """The names as the file spells them."""
    if y is None and len(columns) > 1:
        raise PanelError(
            f"The file has several variables: {listing(columns)}. Choose one with --y."
        )
    dependent = columns[0] if y is None else _find(columns, y, "--y")
    regressors = [_find(columns, name, "--x") for name in x]
    if dependent in regressors:
        raise PanelError(f"{dependent!r} is both y and x. Give --x another variable.")
    for name in regressors:
        if regressors.count(name) > 1:
            raise PanelError(f"--x names {name!r} twice, so the regressors are collinear.")
    return dependent, regressors


def _find(columns: Sequence[str], name: str, flag: str) -> str:
    if name in columns:
        return name
    found = [column for column in columns if tidy(column).casefold() == tidy(name).casefold()]
    if len(found) == 1:
        return found[0]
    if found:
        raise PanelError(f"{flag} {name!r} could be any of {listing(found)}. Match the case.")
    hint = " With one variable, --y may be left out." if len(columns) == 1 and flag == "--y" else ""
    raise PanelError(f"{flag} asks for {name!r}, but the file has {listing(columns)}.{hint}")
