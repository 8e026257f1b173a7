"""Markdown output."""

import platform
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import joblib
import psutil


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "numba", "statsmodels", "arch"))
    return (
        f"{models[0] if models else platform.processor()}, {joblib.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()} {platform.machine()}. "
        f"Python {platform.python_version()}, {packages}. Times are CPU time unless labelled."
    )


def table(title: str, note: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured."""
    print(f"\n## {title}\n\n{note}\n")
    _row(header)
    _row(["---"] * len(header))
    for row in rows:
        _row(row)


def _row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(_cell, cells))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return str(value)


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
