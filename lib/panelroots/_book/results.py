"""Write a build's results, check them against the record, and sum them up."""

import json
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from .._page.records import CONTEST_COLUMNS, EMPIRICAL_COLUMNS, PACKAGES
from .._page.scorecard import COLUMNS, paper_totals, totals
from .pages import BookPage
from .request import BuildError, Request


def write_results(folder: Path, pages: list[BookPage], request: Request, has_archive: bool) -> None:
    files = {"scorecard": COLUMNS, "empirical": EMPIRICAL_COLUMNS, "contest": CONTEST_COLUMNS}
    for name, columns in files.items():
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
        "versions": {"Python": platform.python_version()} | {p: version(p) for p in PACKAGES},
        "pages": [
            {"page": page.name, "seconds": round(page.seconds, 1), "reused_from": page.reused_from}
            | {kind: page.reported(kind) for kind in ("seed", "simulation", "output")}
            for page in pages
            if page.ran
        ],
    }
    (folder / "build.json").write_text(json.dumps(build, indent=1), encoding="utf-8")


def check_against_record(scorecard: pd.DataFrame, record: pd.DataFrame, *, complete: bool) -> None:
    """Fail if a table reproduces clearly fewer cells than it did when the record was made."""
    both = record.merge(
        totals(scorecard),
        "left" if complete else "inner",
        ["table", "reading"],
        suffixes=("_then", ""),
    )
    # Cells share random numbers, so another seed moves a count by more than a cell or two.
    slack = (0.08 * both["scored_then"]).clip(lower=4)
    for row in (
        both[~(both["reproduced"] >= both["reproduced_then"] - slack)].fillna(0).itertuples()
    ):
        raise BuildError(
            f"{row.table} ({row.reading}) reproduces {row.reproduced:.0f} cells, and "
            f"data/record.csv says {row.reproduced_then}. Find what changed; if the change is "
            "right, update the record."
        )


def check_results(folder: Path, record_file: Path, request: Request) -> None:
    # Fewer replications loosen the verdicts, so only the standard counts can be compared.
    standard = request.profile != "quick" and "replications" not in request.parameters
    if standard and record_file.exists():
        scorecard, record = pd.read_csv(folder / "scorecard.csv"), pd.read_csv(record_file)
        check_against_record(scorecard, record, complete=request.chapter is None)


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
