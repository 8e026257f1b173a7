"""Show a long run's progress, in this process or in the terminal of the command that started it."""

import builtins
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import TypeVar

from numba.core import event

from .._numerics.arrays import BATCH_WATCHER

# Names a file that a command reads, because a notebook's own output is not shown while it runs.
PROGRESS_FILE = "PANELROOTS_PROGRESS"
_QUIET_SECONDS = 3.0
_HIDDEN = ContextVar("hidden", default=False)
_Item = TypeVar("_Item")


def announce(step: str) -> None:
    """Name the step that starts now, if a command is watching."""
    if path := os.environ.get(PROGRESS_FILE):
        Path(path).write_text(step, encoding="utf-8")


def _announced() -> str:
    path = Path(os.environ.get(PROGRESS_FILE, ""))
    return path.read_text(encoding="utf-8") if path.is_file() else ""


class _Compilation(event.Listener):
    """One compilation can start another, but numba lets only one thread compile."""

    def __init__(self) -> None:
        self._steps: list[str] = []

    def on_start(self, _: event.Event) -> None:
        self._steps.append(_announced())
        announce(f"{self._steps[0]}: compiling on first use")

    def on_end(self, _: event.Event) -> None:
        if self._steps:
            announce(self._steps.pop())


@contextmanager
def announcing(step: str) -> Iterator[None]:
    """Name a step, and say when it waits for the compiler, which takes longer than most tests."""
    announce(step)
    with event.install_listener("numba:compile", _Compilation()):
        yield


def _unattended() -> bool:
    """Whether this is a notebook that nobody can type into, as under papermill."""
    shell = getattr(builtins, "get_ipython", lambda: None)()
    return getattr(shell, "parent_header", {}).get("content", {}).get("allow_stdin") is False


def report_progress(
    items: Iterable[_Item], total: int, name: str, show: bool, unit: str = "chunk"
) -> Iterator[_Item]:
    from tqdm import tqdm

    path = os.environ.get(PROGRESS_FILE)
    if not path:
        # Left out otherwise, so that TQDM_DISABLE counts.
        hidden = {} if show and not _unattended() else {"disable": True}
        yield from tqdm(items, name or None, total, leave=False, delay=1, unit=unit, **hidden)
        return
    started = written = time.monotonic()
    before = _announced()
    try:
        for done, item in enumerate(items, 1):
            if (now := time.monotonic()) - written > 0.5:
                left = tqdm.format_interval((now - started) * (total - done) / done)
                announce(f"{name} {done / total:.0%}, {left} left")
                written = now
            yield item
    finally:
        announce(before)


@contextmanager
def showing_progress(name: str) -> Iterator[None]:
    """Within this, or a function that it decorates, a slow loop over draws shows what is left."""
    token = BATCH_WATCHER.set(iter if _HIDDEN.get() else partial(_shown_once_slow, name))
    try:
        yield
    finally:
        BATCH_WATCHER.reset(token)


@contextmanager
def hiding_progress(hide: bool = True) -> Iterator[None]:
    """For a caller that has a bar of its own, or was asked to show none."""
    token = _HIDDEN.set(hide or _HIDDEN.get())
    try:
        yield
    finally:
        _HIDDEN.reset(token)


def _shown_once_slow(name: str, sizes: list[int]) -> Iterator[int]:
    started = time.monotonic()
    for done, size in enumerate(sizes):
        if time.monotonic() - started > _QUIET_SECONDS:
            yield from report_progress(sizes[done:], len(sizes) - done, name, True, "batch")
            return
        yield size
