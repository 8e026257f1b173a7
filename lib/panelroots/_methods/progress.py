"""Show a long run's progress, in this process or in the terminal of the command that started it."""

import os
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

# Names a file that a command reads, because a notebook's own output is not shown while it runs.
PROGRESS_FILE = "PANELROOTS_PROGRESS"
_Item = TypeVar("_Item")


def announce(step: str) -> None:
    """Name the step that starts now, if a command is watching."""
    if path := os.environ.get(PROGRESS_FILE):
        Path(path).write_text(step, encoding="utf-8")


def report_progress(
    items: Iterable[_Item], total: int, name: str, show: bool, unit: str = "chunk"
) -> Iterator[_Item]:
    from tqdm import tqdm

    path = os.environ.get(PROGRESS_FILE)
    if not path:
        yield from tqdm(
            items, name or None, total, leave=False, disable=not show, delay=1, unit=unit
        )
        return
    started = written = time.monotonic()
    try:
        for done, item in enumerate(items, 1):
            if (now := time.monotonic()) - written > 0.5:
                left = tqdm.format_interval((now - started) * (total - done) / done)
                announce(f"{name} {done / total:.0%}, {left} left")
                written = now
            yield item
    finally:
        announce("")
