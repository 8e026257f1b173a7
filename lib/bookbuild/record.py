"""Every number that a page states, and the text file that holds them.

A file has a part for each table, and others for the sentences, figures and printed output. A part
is a heading and then CSV, whose first row names the columns and whose first column names the rows.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from panelroots.replication._records import EXHIBIT

if TYPE_CHECKING:  # verifying needs no Sphinx
    from .pages import BookPage

Rows = list[list[str]]
Parts = dict[str, Rows]

SENTENCES = "in the sentences"
NUMBER = re.compile(r"((?:(?<![\w.])-)?\d+(?:\.\d+)?(?:e[-+]\d+)?)")
_HEADING = "## "
# The tag of a cell that shows a third party's data, which we may not redistribute.
_THEIR_DATA = "their-data"


def labelled(rows: Iterable[Sequence[Any]], labels: int = 1) -> Rows:
    """Rows as the record has them: the first `labels` cells joined, and every number rounded."""
    rows = ([_rounded(str(cell)) for cell in row] for row in rows)
    return [[" | ".join(row[:labels]), *row[labels:]] for row in rows]


def _rounded(text: str) -> str:
    def six_digits(match: re.Match[str]) -> str:
        number = match.group()
        is_whole = number.lstrip("-").isdigit()
        return number if is_whole else f"{round(float(number), 9):z.6g}"

    return NUMBER.sub(six_digits, " ".join(text.replace("−", "-").split()))


def numbered(names: Iterable[str]) -> Iterator[str]:
    """The names, with (2), (3) and so on after those that repeat."""
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def stated_by(page: "BookPage") -> Parts:
    """All that a page states, but for its rows in the result files."""
    figures = [(f["name"], f["digest"]) for f in page.reported("figure")]
    explorers = [(f"explorer {e['name']}", _digest(e["states"])) for e in page.reported("explorer")]
    lists: dict[str, Sequence[Sequence[Any]]] = {
        SENTENCES: list(page.glued.items()),
        "digests of the figures": figures + explorers,
        "in the captions": [
            (output["name"], numbers)
            for output in page.reported("caption")
            if (numbers := " ".join(NUMBER.findall(output["words"])))
        ],
    }
    parts = [(name, labelled([("name", "value"), *rows])) for name, rows in lists.items() if rows]
    for cell in page.notebook.cells:
        for name, rows in _outputs(cell):
            if _THEIR_DATA in cell.metadata.get("tags", []):
                rows = labelled([("name", "value"), ("digest", _digest(str(rows)))])
            parts.append((name, rows))
    return dict(zip(numbered(name for name, _ in parts), (rows for _, rows in parts), strict=True))


def _outputs(cell: Any) -> Iterator[tuple[str, Rows]]:
    printed = ""
    for output in cell.get("outputs", []):
        exhibit, data = output.get("metadata", {}).get(EXHIBIT), output.get("data", {})
        if exhibit is None:
            shown = data.get("text/markdown", data.get("text/plain"))
            printed += output.get("text", "") if shown is None else f"{shown}\n"
        elif exhibit["kind"] == "table":
            rows = csv.reader(io.StringIO(exhibit["csv"]))
            yield f"table {exhibit['name'] or exhibit['title']}", labelled(rows, exhibit["labels"])
    if lines := [line for line in printed.splitlines() if line.strip()]:
        first = cell.source.strip().partition("\n")[0]
        yield f"printed by `{first}`", labelled([("line", "text"), *enumerate(lines, 1)])


def _digest(text: str) -> str:
    from panelroots.replication._digest import digest  # which verifying does not wait for

    return digest([float(number) for number in NUMBER.findall(text)])


def write(path: Path, parts: Parts) -> None:
    """A page that states nothing has no file."""
    text = io.StringIO()
    for name, rows in parts.items():
        csv.writer(text, lineterminator="\n").writerows([[_HEADING + name], *rows, []])
    path.unlink(missing_ok=True)
    if parts:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.getvalue().removesuffix("\n").encode())


def read(folder: Path) -> dict[str, Parts]:
    """The files in `folder`, by the names of their pages."""
    pages: dict[str, Parts] = {}
    for path in sorted(folder.rglob("*.txt")):
        parts = pages[path.relative_to(folder).with_suffix("").as_posix()] = {}
        rows: Rows = []
        for row in csv.reader(path.read_text(encoding="utf-8").splitlines()):
            if len(row) == 1 and row[0].startswith(_HEADING):
                rows = parts[row[0].removeprefix(_HEADING)] = []
            elif row:
                rows.append(row)
    return pages
