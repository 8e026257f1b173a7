"""End an interrupted build with one line, and with nothing left behind.

The signal's handler does it all. An exception would pass through Sphinx, Jupyter and asyncio,
each of which has its own way to report or swallow one.
"""

import atexit
import logging
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_BUILD = os.getpid()
_CLEAN_UPS: list[Callable[[], None]] = []


def stop_on_interrupt() -> None:
    _handle(_stop)


def ignore_interrupts() -> None:
    _handle(signal.SIG_IGN)


def at_any_exit(clean_up: Callable[[], None]) -> None:
    atexit.register(clean_up)
    _CLEAN_UPS.append(clean_up)


@contextmanager
def scratch_folder() -> Iterator[None]:
    """Gather all temporary files in one folder, since a killed process cannot remove its own."""
    usual, folder = tempfile.gettempdir(), tempfile.mkdtemp(prefix="panelroots-")
    at_any_exit(lambda: shutil.rmtree(folder, ignore_errors=True))
    tempfile.tempdir = os.environ["TMPDIR"] = folder
    try:
        yield
    finally:
        tempfile.tempdir = os.environ["TMPDIR"] = usual


def kill_descendants() -> None:
    """Kernels run in sessions of their own, where the terminal's Ctrl-C does not reach them."""
    doomed = [process for child in psutil.Process().children() for process in kill_family(child)]
    psutil.wait_procs(doomed, timeout=3)


def kill_family(process: psutil.Process) -> list[psutil.Process]:
    """Kill a process and its descendants, and return them without waiting."""
    family = [process]
    with suppress(psutil.Error):
        # A tracker frees the workers' semaphores once they are gone, and then exits itself.
        if "resource_tracker" not in " ".join(process.cmdline()):
            process.suspend()  # so that it starts no more
            family += [member for child in process.children() for member in kill_family(child)]
            process.kill()
    return family


def _handle(handler: Any) -> None:
    if threading.current_thread() is threading.main_thread():
        for number in _SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                signal.signal(number, handler)


def _stop(number: int, _: object) -> None:
    ignore_interrupts()
    try:
        if os.getpid() == _BUILD:  # and not one of Sphinx's workers
            logging.disable()
            kill_descendants()
            for clean_up in _CLEAN_UPS:
                clean_up()
            os.write(2, b"\n" * os.isatty(2) + b"Interrupted. Any earlier build is as it was.\n")
    finally:
        os._exit(128 + number)
