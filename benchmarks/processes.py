"""CPU time and peak memory of a command and all its descendants. Needs a POSIX system."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Usage(NamedTuple):
    cpu: float
    wall: float
    peak_bytes: int  # of the largest single process
    output: str


def measure(command: Sequence[str], folder: Path, env: Mapping[str, str] | None = None) -> Usage:
    """Run `command`, and end the benchmarks with its output if it fails.

    The system's own account is exact, but leaves out a descendant that its parent never waited
    for, as can happen to a notebook's kernel. So the tree is sampled too, and the larger is kept.
    """
    if not hasattr(os, "wait4"):
        sys.exit("This benchmark reads the accounts of a POSIX system. Run it on Linux or macOS.")
    sampled: dict[psutil.Process, float] = {}
    peak, started = 0, time.perf_counter()
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        with subprocess.Popen(command, cwd=folder, env=env, stdout=log, stderr=log) as child:
            root = psutil.Process(child.pid)
            while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
                peak = max(peak, _sample(root, sampled))
                time.sleep(0.1)
            child.returncode = os.waitstatus_to_exitcode(ended[1])
        log.seek(0)
        output = log.read()
    if child.returncode:
        sys.exit(f"{output[-4000:]}\n`{' '.join(command)}` ended with status {child.returncode}.")
    account = ended[2]
    return Usage(
        max(account.ru_utime + account.ru_stime, sum(sampled.values())),
        time.perf_counter() - started,
        max(peak, account.ru_maxrss * (1 if sys.platform == "darwin" else 1024)),
        output,
    )


def _sample(root: psutil.Process, cpu: dict[psutil.Process, float]) -> int:
    """Update each process's own CPU time, and return the largest resident size."""
    largest = 0
    with suppress(psutil.Error):
        # Those seen before are followed still, as an orphan leaves the tree.
        for process in {root, *root.children(recursive=True), *cpu}:
            with suppress(psutil.Error):
                if process.is_running():
                    cpu[process] = sum(process.cpu_times()[:2])
                    largest = max(largest, process.memory_info().rss)
    return largest
