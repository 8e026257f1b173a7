"""The flags that `test` and `report` share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from .._methods.options import FEWEST_DRAWS
from .._numerics.dickey_fuller import CRITERIA
from .._panels.checked import SAMPLES

Command = TypeVar("Command", bound=Callable[..., None])

_MOST_DRAWS = 100_000
_TEST_SETTINGS = ("trend", "lags", "n_factors", "sample", "draws", "placebos", "seed", "level")


def _lags(context: click.Context, flag: click.Parameter, text: str | None) -> int | str | None:
    if text is None:
        return None
    if text.isdecimal() and len(text) < 10:
        return int(text)
    if text.lower() in CRITERIA:
        return text.lower()
    raise click.BadParameter(f"{text!r} is not a number of lags or one of {', '.join(CRITERIA)}.")


def _level(context: click.Context, flag: click.Parameter, level: float) -> float:
    if math.isnan(level) or not 0 < level < 1:
        raise click.BadParameter(f"{level:g} is not between 0 and 1. For 5%, give 0.05.")
    return level


def _where(
    context: click.Context, flag: click.Parameter, conditions: tuple[str, ...]
) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for condition in conditions:
        column, equals, value = condition.partition("=")
        if not equals or not column.strip():
            raise click.BadParameter(f"{condition!r} is not of the form COLUMN=VALUE.")
        wanted.setdefault(column.strip().casefold(), []).append(value)
    return wanted


def _setting(name: str, default: Any, text: str, **details: Any) -> Callable[[Command], Command]:
    return click.option(name, default=default, show_default=True, help=text, **details)


def _text(name: str, metavar: str, text: str, **details: Any) -> Callable[[Command], Command]:
    return click.option(name, metavar=metavar, help=text, **details)


def panel_flags(command: Command) -> Command:
    """The file, its variables, the tests' settings and the options of `read_panel`."""
    flags = [
        click.argument("file", type=click.Path(path_type=Path, readable=False)),
        _text("--y", "NAME", "The variable to test. Not needed if the file has only one."),
        _text("--x", "NAME", "A regressor, to test cointegration. Repeatable.", multiple=True),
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
            "Common factors in S_F, KPSS and Durbin-Hausman. By default chosen from the data.",
            type=click.IntRange(0),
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
        _text("--unit", "COLUMN", "The column that names the units."),
        _text("--time", "COLUMN", "The column of periods, or two: year,month.", multiple=True),
        _text("--sheet", "SHEET", "A sheet's name or position from 0; '*' if each is a unit."),
        _text("--indicator", "COLUMN", "The column that says which variable a row holds."),
        _text("--variables", "NAME", "Read only this variable. Repeatable.", multiple=True),
        _text(
            "--where",
            "COLUMN=VALUE",
            "Keep only these rows. Repeatable; values for one column are alternatives.",
            multiple=True,
            callback=_where,
        ),
        _text("--frequency", "[Y|Q|M|W|D]", "The frequency to keep. Nothing is aggregated."),
        _text("--date-order", "[DMY|MDY|YMD]", "How to read dates such as 01/02/1980."),
        _text("--decimal", "[.|,]", "The decimal mark."),
        _text("--missing", "MARK", "A mark for a missing value. Repeatable.", multiple=True),
        _text("--separator", "CHARACTER", "What separates cells; also 'tab' or 'space'."),
        _text("--encoding", "NAME", "The text encoding, such as cp1250."),
    ]
    for flag in reversed(flags):
        command = flag(command)
    return command


def split_flags(flags: dict[str, Any], placebos: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The tests' settings, and those options of `read_panel` that were given."""
    settings = {name: flags[name] for name in _TEST_SETTINGS}
    if settings["placebos"] is None:
        settings["placebos"] = placebos
    reading = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in flags.items()
        if name not in settings and value not in (None, (), {})
    }
    return settings, reading
