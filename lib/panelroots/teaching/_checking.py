"""Find an exercise's check, run it, and word the outcome."""

import inspect
import pkgutil
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import Any

from ..replication._records import report
from . import _checks
from ._feedback import Check, NotYet


@dataclass(frozen=True)
class Feedback:
    """What :func:`check` found. It is true if the answer passed, and a notebook shows it."""

    name: str
    passed: bool
    message: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{'✓ Passed.' if self.passed else '✗ Not yet.'} {self.message}".strip()


def check(name: str, *answers: Any) -> Feedback:
    """Say whether `answers` solve an exercise and, if they do not, what is wrong with them.

    `name` is the chapter's folder and the exercise's number, as in ``"westerlund-2"``. The
    exercise's own check cell shows which answers to pass.
    """
    function = _find(name)
    wanted = list(inspect.signature(function).parameters)
    if len(answers) != len(wanted):
        raise TypeError(f"Call this check as check({name!r}, {', '.join(wanted)}).")
    try:
        function(*answers)
        feedback = Feedback(name, True, "")
    except NotYet as advice:
        feedback = Feedback(name, False, str(advice))
    report("check", asdict(feedback))
    return feedback


def _find(name: str) -> Check:
    chapter, _, number = name.partition("-")
    chapters = [module.name for module in pkgutil.iter_modules(_checks.__path__)]
    if chapter in chapters:
        module = import_module(f"{_checks.__name__}.{chapter}")
        if function := getattr(module, f"exercise_{number}", None):
            return function
    raise ValueError(
        f"There is no check {name!r}. Copy the name from the exercise's check cell; if you did, "
        "install the version of panelroots that came with the notebook."
    )
