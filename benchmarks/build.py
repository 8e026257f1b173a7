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
_YARDSTICKS, _QUICK_MINUTES = 5, 1.5


def _rows(command: Sequence[str]) -> Iterator[list[object]]:
    for name, flags in (("quick", ["--quick"]), ("full", [])):
        before = yardstick.timings()
        usage = measure([*command, *flags], ROOT)
        least, median, most = yardstick.spread(before + yardstick.timings())
        cost, busy = usage.cpu / median, usage.cpu / usage.wall
        minutes, gigabytes = usage.wall / 60, usage.peak_bytes / 1e9
        yield [name, "yardstick, seconds", f"{median:.0f} ({least:.0f} to {most:.0f})", "", ""]
        in_yardsticks = f"{cost:.1f} ({usage.cpu / most:.1f} to {usage.cpu / least:.1f})"
        if flags:
            near = verdict(minutes < 1.2 * _QUICK_MINUTES)
            yield [name, "CPU time, yardsticks", in_yardsticks, "", ""]
            yield [name, "wall time, minutes", minutes, f"about {_QUICK_MINUTES}", near]
            yield [name, "cores busy", busy, "", ""]
        else:
            met = verdict(cost <= _YARDSTICKS)
            yield [name, "CPU time, yardsticks", in_yardsticks, f"at most {_YARDSTICKS}", met]
            yield [name, "wall time, minutes", minutes, "", ""]
            yield [name, "cores busy", busy, f"at least {_BUSY}", verdict(busy >= _BUSY)]
        yield [name, "largest process, GB", gigabytes, "under 2", verdict(gigabytes < 2)]


def run(command: Sequence[str] = BUILD) -> None:
    note = (
        "`panelroots build`, with every process that it starts. The yardstick is timed before and "
        "after each build: its median, and in brackets its range. Wall time and cores busy need "
        "an otherwise idle machine."
    )
    table("Building the book", note, ["Build", "Figure", "Measured", "Target", ""], _rows(command))
