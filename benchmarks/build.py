"""The quick and the full build of the book."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from . import yardstick
from .processes import measure
from .report import table, verdict

ROOT = Path(__file__).resolve().parents[1]
BUILD = (sys.executable, "-m", "panelroots", "build")
# "Both cores busy" leaves room for the start of each page and for Sphinx, which use one.
_BUSY = 1.6


def _rows(command: Sequence[str]) -> Iterator[list[object]]:
    for name, flags in (("quick", ["--quick"]), ("full", [])):
        usage = measure([*command, *flags], ROOT)
        cost, busy = usage.cpu / yardstick.seconds(), usage.cpu / usage.wall
        minutes, gigabytes = usage.wall / 60, usage.peak_bytes / 1e9
        if flags:
            yield [name, "CPU time, yardsticks", cost, "", ""]
            yield [name, "wall time, minutes", minutes, "about 2", verdict(minutes < 2.5)]
            yield [name, "cores busy", busy, "", ""]
        else:
            yield [name, "CPU time, yardsticks", cost, "at most 6", verdict(cost <= 6)]
            yield [name, "wall time, minutes", minutes, "", ""]
            yield [name, "cores busy", busy, f"at least {_BUSY}", verdict(busy >= _BUSY)]
        yield [name, "largest process, GB", gigabytes, "under 2", verdict(gigabytes < 2)]


def run(command: Sequence[str] = BUILD) -> None:
    note = (
        "`panelroots build`, with every process that it starts. One yardstick is "
        f"{yardstick.seconds():.0f} s. Wall time and cores busy need an otherwise idle machine."
    )
    table("Building the book", note, ["Build", "Figure", "Measured", "Target", ""], _rows(command))
