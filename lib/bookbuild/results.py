"""Write a build's results, and sum them up."""

import json
import os
import platform
import subprocess
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from llvmlite.binding import get_host_cpu_name

from panelroots.replication._records import CONTEST_COLUMNS, EMPIRICAL_COLUMNS, PACKAGES
from panelroots.replication.scorecard import COLUMNS, paper_totals

from . import record
from .pages import BookPage
from .request import Request
from .verification import NUMBERS, Verification

_FILES = {"scorecard": COLUMNS, "empirical": EMPIRICAL_COLUMNS, "contest": CONTEST_COLUMNS}


def write_numbers(folder: Path, pages: list[BookPage]) -> None:
    (folder / NUMBERS).mkdir(exist_ok=True)
    for page in pages:
        if page.ran and not page.describes_build:
            record.write(folder / NUMBERS / f"{page.name}.txt", record.stated_by(page))


def write_results(
    folder: Path,
    pages: list[BookPage],
    request: Request,
    has_archive: bool,
    verification: Verification | None = None,
) -> None:
    for name, columns in _FILES.items():
        rows = [row for page in pages for table in page.reported(name) for row in table]
        frame = pd.DataFrame(rows, columns=columns)
        frame.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    build = {
        "profile": request.profile,
        "complete": request.chapter is None,
        "chapter": request.chapter,
        "parameters": request.changes,
        "data": "archive" if has_archive else "bundled",
        "date": f"{datetime.now(UTC):%Y-%m-%d}",
        "commit": _commit(folder),
        "processor": f"{platform.machine()}, {os.getenv('NUMBA_CPU_NAME') or get_host_cpu_name()}",
        "verification": verification and verification.describe(),
        "versions": {"Python": platform.python_version()} | {p: version(p) for p in PACKAGES},
        "pages": [
            {"page": page.name, "seconds": round(page.seconds, 1), "reused_from": page.reused_from}
            | {kind: page.reported(kind) for kind in ("seed", "simulation", "output")}
            | {"rows": {name: sum(map(len, page.reported(name))) for name in _FILES}}
            | {"unlike_published": _unlike_published(page, pages, request)}
            for page in pages
            if page.ran
        ],
    }
    (folder / "build.json").write_text(json.dumps(build, indent=1), encoding="utf-8")


def _unlike_published(page: BookPage, pages: list[BookPage], request: Request) -> str | None:
    """Why the page's numbers need not be those of the published book."""
    if request.profile == "quick":
        return "quick"
    if page.summarises:
        others = (other for other in pages if not other.summarises)
        if request.chapter or any(_unlike_published(other, pages, request) for other in others):
            return "summary"
    if page.reported("lacks"):
        return "data"
    return "parameters" if page.parameters & set(request.changes) else None


@cache
def _commit(folder: Path) -> str | None:
    command = ["git", "describe", "--always", "--dirty=, with changes", "--exclude=*"]
    try:
        return subprocess.check_output(
            command, cwd=folder, stderr=subprocess.DEVNULL, text=True
        ).strip()
    except (OSError, subprocess.CalledProcessError):  # a book can be built without git
        return None


def closing_summary(folder: Path, request: Request, has_archive: bool) -> str:
    scorecard = pd.read_csv(folder / "scorecard.csv")
    scope = f"PARTIAL: only {request.chapter}" if request.chapter else "whole book"
    lines = [f"Scorecard ({scope}; {request.profile} profile). Monte Carlo cells reproduced:"]
    if scorecard.empty:
        lines.append("  none: these pages replicate no table")
    else:
        table = paper_totals(scorecard)
        table.loc["Total"] = table.sum()
        lines += [
            f"  {paper:<29}{row['printed']:>5} as stated, {row['reconciled']:>4} reconciled, "
            f"of {row['scored']:>4}"
            for paper, row in table.iterrows()
        ]
    if request.profile == "quick":
        lines.append(
            "Few replications make the verdicts lenient: this is not the book's scorecard."
        )
    elif request.profile == "custom":
        lines.append("Verdicts depend on the parameters: this is not the book's scorecard.")
    pages = json.loads((folder / "build.json").read_text(encoding="utf-8"))["pages"]
    if request.reuse:
        reused = sum(page["reused_from"] is not None for page in pages)
        lines.append(
            f"Reused {reused} of {len(pages)} pages. The rest had changed, sum up the build, or "
            "have no code."
        )
    if not has_archive:
        lines.append(
            "The data archive was missing: the empirical pages use the bundled Parity panel."
        )
    return "\n".join(lines)
