"""The flags that `test` and `report` share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from .._methods.options import FEWEST_DRAWS
from .._numerics.dickey_fuller import CRITERIA
from .._numerics.robust import UNKNOWN
from .._panels.checked import SAMPLES
from .._panels.errors import PanelError
from .._reading import conditions
from .._report.escaping import printable

Command = TypeVar("Command", bound=Callable[..., None])

_MOST_DRAWS = 100_000
_TEST_SETTINGS = {
    "trend",
    "lags",
    "n_factors",
    "breaks",
    "sample",
    "demean",
    "draws",
    "placebos",
    "seed",
    "level",
}


def _lags(context: click.Context, flag: click.Parameter, text: str | None) -> int | str | None:
    if text is None:
        return None
    if text.isdecimal() and len(text) < 10:
        return int(text)
    if text.lower() in CRITERIA:
        return text.lower()
    raise click.BadParameter(f"{text!r} is not a number of lags or one of {', '.join(CRITERIA)}.")


def _breaks(context: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> Any:
    """As `breaks` of `analyse`. Units are text here, and so must be matched to the file's."""
    if [text.lower() for text in texts] == [UNKNOWN]:
        return UNKNOWN
    dates: dict[str, list[str]] = {}
    for unit, _, listed in (text.rpartition("=") for text in texts):
        dates.setdefault(unit.strip(), []).extend(filter(None, map(str.strip, listed.split(","))))
    return dates.get("") if dates.keys() <= {""} else dates


def _level(context: click.Context, flag: click.Parameter, level: float) -> float:
    if math.isnan(level) or not 0 < level < 1:
        raise click.BadParameter(f"{level:g} is not between 0 and 1. For 5%, give 0.05.")
    return level


def _where(
    context: click.Context, flag: click.Parameter, texts: tuple[str, ...]
) -> tuple[str, ...]:
    try:
        conditions.parse(texts)
    except PanelError as error:
        raise click.BadParameter(printable(error)) from None
    return texts


def _setting(name: str, default: Any, text: str, **details: Any) -> Callable[[Command], Command]:
    return click.option(name, default=default, show_default=True, help=text, **details)


def _text(name: str, metavar: str, text: str, **details: Any) -> Callable[[Command], Command]:
    return click.option(name, metavar=metavar, help=text, **details)


def _switch(name: str, text: str) -> Callable[[Command], Command]:
    return click.option(name, is_flag=True, help=text)


def panel_flags(command: Command) -> Command:
    """The file, its variables, the tests' settings and the options of `read_panel`."""
    flags = [
        click.argument(
            "files",
            metavar="FILE...",
            nargs=-1,
            required=True,
            type=click.Path(path_type=Path, readable=False),
        ),
        _text(
            "--y",
            "NAME",
            "The variable to test: a name, a series code, or a formula of log, diff, lag, demean, "
            "standardize, + - * / and numbers. Not needed if the file has only one.",
        ),
        _text(
            "--x", "NAME", "A regressor, likewise, for cointegration. Repeatable.", multiple=True
        ),
        _text("--start", "PERIOD", "The first period to keep."),
        _text("--end", "PERIOD", "The last period to keep."),
        _text(
            "--keep",
            "UNIT",
            "Keep only this unit, by name or code. Repeatable. '*' is all but the aggregates, so "
            "--keep '*' --keep World brings World back.",
            multiple=True,
        ),
        _text("--drop", "UNIT", "Leave this unit out. Repeatable.", multiple=True),
        _switch("--drop-aggregates", "Leave out totals, World and the like. This is the default."),
        _text(
            "--where",
            "CONDITION",
            "Keep the rows that meet it, such as sex=F or 'year>=1970'; also != < <= >. "
            "Repeatable; values for one column after = are alternatives.",
            multiple=True,
            callback=_where,
        ),
        _switch("--consecutive", "Take the dates as consecutive, as trading days are."),
        _switch("--demean", "Subtract each period's mean over the units tested."),
        _setting(
            "--trend",
            "c",
            "Nothing, a constant, or a constant and a linear trend.",
            type=click.Choice(["n", "c", "ct"], case_sensitive=False),
        ),
        _text(
            "--lags",
            f"[N|{'|'.join(CRITERIA)}]",
            "Lags in the Dickey-Fuller regressions. By default each test uses its own.",
            callback=_lags,
        ),
        _text(
            "--n-factors",
            "N",
            "Common factors in PANIC, S_F, KPSS and Durbin-Hausman. By default chosen from the "
            "data.",
            type=click.IntRange(0),
        ),
        _text(
            "--breaks",
            "[UNIT=]PERIOD",
            "The first period of a new regime, for all units or for one; or 'unknown'. Repeatable. "
            "By default the verdict searches for one break in each unit if it needs to.",
            multiple=True,
            callback=_breaks,
        ),
        _setting(
            "--sample",
            "strict",
            "If spans differ: refuse, or keep the common periods, the complete units, each unit's "
            "own span, or the largest balanced block.",
            type=click.Choice(SAMPLES, case_sensitive=False),
        ),
        _setting(
            "--draws",
            999,
            "Draws behind each simulated p-value.",
            type=click.IntRange(FEWEST_DRAWS, _MOST_DRAWS),
            metavar="N",
        ),
        _text(
            "--placebos",
            "N",
            "Also run each test on N panels like yours for which the null is true. By default 0 "
            "for test, and 200 for report.",
            type=click.IntRange(0, _MOST_DRAWS),
        ),
        _setting("--seed", 0, "The seed of those draws.", type=click.IntRange(0), metavar="N"),
        _setting("--level", 0.05, "The significance level.", callback=_level),
        _text("--unit", "COLUMN", "The column that names the units; '*' if each column is one."),
        _text("--time", "COLUMN", "The column of periods, or two: year,month.", multiple=True),
        _text(
            "--sheet",
            "SHEET",
            "A sheet's name or position from 0, or '*' for all. Repeatable.",
            multiple=True,
        ),
        _text(
            "--indicator",
            "COLUMN",
            "The column that says which variable a row holds. Repeatable.",
            multiple=True,
        ),
        _text("--variables", "NAME", "Read only this variable. Repeatable.", multiple=True),
        _text("--frequency", "[Y|Q|M|W|D]", "The frequency to keep. Nothing is aggregated."),
        _text("--date-order", "[DMY|MDY|YMD]", "How to read dates such as 01/02/1980."),
        _text("--decimal", "[.|,]", "The decimal mark."),
        _text("--missing", "MARK", "A mark for a missing value. Repeatable.", multiple=True),
        _text(
            "--valid",
            "NUMBER",
            "A true value that looks like such a mark, as 0 or 999 may. Repeatable.",
            multiple=True,
            type=float,
        ),
        _text("--separator", "CHARACTER", "What separates cells; also 'tab' or 'space'."),
        _text("--encoding", "NAME", "The text encoding, such as cp1250."),
    ]
    for flag in reversed(flags):
        command = flag(command)
    return command


def split_flags(flags: dict[str, Any], placebos: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tests' settings, and those options of `read_panel` that were given."""
    settings = {name: value for name, value in flags.items() if name in _TEST_SETTINGS}
    if settings["placebos"] is None:
        settings["placebos"] = placebos
    reading = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in flags.items()
        if name not in settings and value not in (None, (), False)
    }
    return settings, reading
