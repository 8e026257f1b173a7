"""Compare the build that is there with the record of the published book."""

import csv
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from . import record
from .record import NUMBER, Parts

NUMBERS = "numbers"  # the folder of the results that has a file for each page
# Each result file, and how many of its first columns name a row.
RESULT_FILES = {"scorecard": 3, "empirical": 4, "contest": 3}
# Enough for the sixth digit to round either way; and for zeros that are not quite.
_RELATIVE, _ABSOLUTE = 1.01e-5, 1e-8
# Of thousands of cells, three standard errors would fail a dozen by chance.
_STANDARD_ERRORS = 5
# Why a page cannot be compared, by the word that `build.json` has for it.
_REASONS = {
    "quick": "ran with few replications",
    "parameters": "ran with other parameters",
    "data": "lacked the data archive",
    "summary": "sum up a build that is not the published one",
    "absent": "were not run",
}

_SOURCES = ("lib/panelroots/**/*.py", "book/**/*.md", "data/**/*.csv")

Place = tuple[str, str, str]  # a part of a page's record, a row and a column


class Difference(NamedTuple):
    page: str
    place: Place
    old: str | None
    new: str | None

    def __str__(self) -> str:
        part, row, column = self.place
        where = ", ".join([part, row] + [column] * (column not in ("value", "text")))
        old, new = ("nothing" if text is None else text or "blank" for text in (self.old, self.new))
        return f"{where}: was {old}, is {new}"


@dataclass
class Verification:
    """`exact` is false if only the scorecard was compared, within its Monte Carlo error."""

    exact: bool = True
    compared: int = 0
    equal: int = 0
    differences: list[Difference] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        return self.compared > 0 and not self.differences

    @property
    def outcome(self) -> str:
        count = f"{self.equal:,} of {self.compared:,}"
        if not self.compared:
            return "Nothing was compared with the published book."
        if self.exact:
            return f"{count} numbers equal the published book."
        return (
            f"{count} scorecard cells are within {_STANDARD_ERRORS} Monte Carlo standard errors "
            "of the published book's. With other draws, no number was compared exactly."
        )

    def describe(self, most: int | None = 5) -> str:
        """The outcome, after what was left out and up to `most` differences for each page."""
        lines = []
        for page in dict.fromkeys(difference.page for difference in self.differences):
            own = [f"  {difference}" for difference in self.differences if difference.page == page]
            lines += [f"book/{page}.md differs:", *own[:most]]
            if most and own[most:]:
                lines.append(f"  and {len(own) - most:,} more: see `panelroots verify --all`")
        for reason, pages in self.left_out.items():
            names = (
                ", ".join(pages) if reason == "data" or len(pages) < 6 else f"{len(pages)} pages"
            )
            lines.append(f"Not compared, since they {_REASONS[reason]}: {names}.")
        return "\n".join([*lines, self.outcome])


def verify(results: Path, published: Path) -> Verification:
    build, new, old = _build(results), _stated(results), record.read(published)
    found = Verification(exact=not {"seed", "replications"} & set(build["parameters"]))
    found.exact |= build["profile"] == "quick"
    for page, reason in _obstacles(build, {*old, *new}).items():
        before, after = old.get(page, {}), new.get(page, {})
        if reason is None and found.exact:
            _compare(found, page, _cells(before), _cells(after))
        elif reason == "parameters" and not found.exact and "scorecard.csv" in before | after:
            _compare_within_noise(found, page, _cells(before), _cells(after))
        else:
            found.left_out.setdefault(reason or "parameters", []).append(page)
    return found


def update(results: Path, published: Path, found: Verification) -> None:
    """Rewrite only the pages that differ, so that the others keep their last digits."""
    stated = _stated(results)
    for page in {difference.page for difference in found.differences}:
        record.write(published / f"{page}.txt", stated.get(page, {}))


def origin(results: Path, root: Path) -> str:
    """Which build this is, since it may be older than the code beside it."""
    build = _build(results)
    reused = sum(page["reused_from"] is not None for page in build["pages"])
    built = (results / "build.json").stat().st_mtime
    sources = (path for pattern in _SOURCES for path in root.glob(pattern))
    stale = any(path.stat().st_mtime > built for path in sources)
    return (
        f"The build of {build['date']}, at commit {build['commit'] or 'unknown'}"
        + f"; {reused} pages were reused, and not run again" * bool(reused)
        + "."
        + " The code has changed since: run `make book` to verify it as it is now." * stale
    )


def _build(results: Path) -> Any:
    return json.loads((results / "build.json").read_text(encoding="utf-8"))


def _stated(results: Path) -> dict[str, Parts]:
    """Each page's own file, with its rows of the result files, which are in the pages' order."""
    stated, pages = record.read(results / NUMBERS), _build(results)["pages"]
    for name, labels in RESULT_FILES.items():
        lines = (results / f"{name}.csv").read_text(encoding="utf-8").splitlines()
        head, *rows = record.labelled(csv.reader(lines), labels)
        owners = [page for page in pages if page["rows"][name]]
        starts = list(accumulate((page["rows"][name] for page in owners), initial=0))[:-1]
        for page, start, end in zip_longest(owners, starts, starts[1:]):
            stated.setdefault(page["page"], {})[f"{name}.csv"] = [head, *rows[start:end]]
    return stated


def _obstacles(build: Any, names: set[str]) -> dict[str, str | None]:
    """For each page, what keeps it from being compared. A complete build must have them all."""
    ran = {page["page"]: page["unlike_published"] for page in build["pages"]}
    absent = "quick" if build["profile"] == "quick" else None if build["complete"] else "absent"
    return {name: ran.get(name, absent) for name in sorted(names)}


def _cells(parts: Parts) -> dict[Place, str]:
    return {
        (name, row, column): text
        for name, part in parts.items()
        for head, *rows in [part or [[]]]
        for row, texts in zip(record.numbered(r[0] for r in rows), rows, strict=True)
        for column, text in zip(record.numbered(head[1:]), texts[1:], strict=False)
    }


def _compare(found: Verification, page: str, old: dict[Place, str], new: dict[Place, str]) -> None:
    for place in old | new:
        before, after = old.get(place), new.get(place)
        if before == after:
            agree = [True] * len(NUMBER.findall(before or ""))
        else:
            agree = list(_agreement(before, after))
        found.compared, found.equal = found.compared + len(agree), found.equal + sum(agree)
        if not all(agree):
            found.differences.append(Difference(page, place, before, after))


def _agreement(old: str | None, new: str | None) -> Iterator[bool]:
    """For each number in a cell, whether it is as it was. Changed words count as one number."""
    before, after = NUMBER.split(old or ""), NUMBER.split(new or "")
    for a, b in zip_longest(before[1::2], after[1::2], fillvalue="nan"):
        slack = 0 if f"{a}{b}".isdigit() else _RELATIVE  # a count is exact
        yield math.isclose(float(a), float(b), rel_tol=slack, abs_tol=_ABSOLUTE)
    if old is None or new is None:
        yield from [False] * (len(before) == len(after))
    elif len(before) == len(after) and before[::2] != after[::2]:
        yield False


def _compare_within_noise(
    found: Verification, page: str, old: dict[Place, str], new: dict[Place, str]
) -> None:
    """A cell's `se` is of its gap from the paper's, and is no less than that of two runs' gap."""
    for part, row, column in old | new:
        if (part, column) == ("scorecard.csv", "replicated"):
            before, after = (cells.get((part, row, column)) for cells in (old, new))
            se = max(float(cells.get((part, row, "se")) or 0) for cells in (old, new))
            gap = abs(float(after or "nan") - float(before or "nan"))
            found.compared += 1
            if before == after or gap <= _STANDARD_ERRORS * se:
                found.equal += 1
            else:
                found.differences.append(Difference(page, (part, row, column), before, after))
