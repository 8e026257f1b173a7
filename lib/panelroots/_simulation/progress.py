"""Show a study's progress, in this process or in the terminal of the build that runs it."""

import os
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeVar

# Names a file that a build reads, because a notebook's own output is not shown while it runs.
PROGRESS_FILE = "PANELROOTS_PROGRESS"
_Item = TypeVar("_Item")


def report_progress(items: Iterable[_Item], total: int, name: str, show: bool) -> Iterator[_Item]:
    from tqdm import tqdm

    path = os.environ.get(PROGRESS_FILE)
    if not path:
        yield from tqdm(
            items, name or None, total, leave=False, disable=not show, delay=1, unit="chunk"
        )
        return
    started = written = time.monotonic()
    try:
        for done, item in enumerate(items, 1):
            if (now := time.monotonic()) - written > 0.5:
                left = tqdm.format_interval((now - started) * (total - done) / done)
                Path(path).write_text(f"{name} {done / total:.0%}, {left} left", encoding="utf-8")
                written = now
            yield item
    finally:
        Path(path).write_text("", encoding="utf-8")
