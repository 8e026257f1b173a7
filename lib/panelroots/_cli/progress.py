"""Show what a long analysis is doing, whether it runs here or in a notebook's kernel."""

import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._methods.progress import PROGRESS_FILE

# Seconds before the first line, and between lines: a log should get far fewer than a screen.
_ON_SCREEN, _IN_LOG = (2.0, 0.5), (15.0, 15.0)


@contextmanager
def watching() -> Iterator[None]:
    done, before = threading.Event(), os.environ.get(PROGRESS_FILE)
    with tempfile.TemporaryDirectory() as folder:
        status = Path(folder) / "status"
        status.touch()
        watcher = threading.Thread(target=_watch, args=(status, done), daemon=True)
        os.environ[PROGRESS_FILE] = str(status)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
            del os.environ[PROGRESS_FILE]
            os.environ.update({} if before is None else {PROGRESS_FILE: before})


def _watch(status: Path, done: threading.Event) -> None:
    screen, started, shown = sys.stderr.isatty(), time.monotonic(), 0
    wait, between = _ON_SCREEN if screen else _IN_LOG
    while not done.wait(wait):
        wait = between
        minutes, seconds = divmod(int(time.monotonic() - started), 60)
        line = f"[{minutes}:{seconds:02}] {status.read_text(encoding='utf-8') or 'working'}"
        if screen:
            line = line[: shutil.get_terminal_size().columns - 1].ljust(shown)
            shown = len(line)
        print(line, end="\r" if screen else "\n", file=sys.stderr, flush=True)
    if shown:
        print(" " * shown, end="\r", file=sys.stderr, flush=True)
