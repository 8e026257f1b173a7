"""The explorer that browses the scorecard."""

from functools import cache

import numpy as np
import pandas as pd

from . import scorecard
from .explorer import Control, Explorer, Listing
from .tables import READING_NAMES

__all__ = ["browser", "furthest", "listed"]

_READINGS = {"final": "final", **READING_NAMES}
_VERDICTS = {
    "all": "all",
    "reproduced": "reproduced",
    "differs": "differs",
    "unscored": "unscored",
}
_NUMBERS = ["published", "ours", "margin", "z"]


def listed(cells: pd.DataFrame) -> pd.DataFrame:
    """Every published cell under each reading, with its design in words and its `z`.

    `final` marks the reading whose verdict counts: the reconciled one, where there is one.
    """
    rows = cells[cells["row"].notna()].astype({"row": int})
    papers = [name.partition("_table")[0] for name in rows["table"]]
    rows = rows.assign(paper=papers, place=[list(scorecard.PAPERS).index(p) for p in papers])
    rows = rows.sort_values(["place", "table", "reading", "row"], ignore_index=True)
    # The margin is three standard errors and half the last published digit.
    digit = 2 * (rows["margin"] - 3 * rows["se"]).astype(float)
    noise = np.sqrt(rows["se"].astype(float) ** 2 + digit**2 / 12)
    return rows.assign(
        number=[name.partition("_table")[2] for name in rows["table"]],
        design=scorecard.designs(rows),
        ours=rows["replicated"],
        z=(rows["replicated"] - rows["published"]) / noise,
        decimals=(-np.log10(digit)).round().astype(int),
        final=~rows.duplicated(["table", "row"], keep="last"),
    )


def furthest(cells: pd.DataFrame, count: int) -> pd.DataFrame:
    """Each paper's `count` scored cells with the largest z, under the final reading."""
    rows = listed(cells)
    rows = rows[rows["final"] & rows["verdict"].isin(scorecard.SCORED)]
    rows = rows.assign(nearness=-rows["z"].abs()).sort_values(["place", "nearness"])
    rows = rows.groupby("place").head(count)
    tables = pd.Index([_table(row) for row in rows.to_dict("records")])
    return rows[["design", "published", "ours", "z"]].set_axis(tables)


def browser(cells: pd.DataFrame) -> Explorer:
    """The scorecard's `cells`, by `paper`, `table`, `reading` and `verdict`."""
    rows = listed(cells)
    words = [_words(row) for row in rows.to_dict("records")]
    column = {name: rows[name].to_numpy() for name in rows}

    @cache
    def chosen(paper: str, table: str, reading: str, verdict: str) -> np.ndarray:
        wanted = column["final"] if reading == "final" else column["reading"] == reading
        for name, value in (("paper", paper), ("number", table), ("verdict", verdict)):
            wanted = wanted if value == "all" else wanted & (column[name] == value)
        return np.flatnonzero(wanted)

    def tables(paper: str) -> list[str]:
        return ["all", *dict.fromkeys(column["number"][column["paper"] == paper])]

    def listing(paper: str, table: str, reading: str, verdict: str) -> list[tuple[str, ...]]:
        offered = table in tables(paper)
        return [words[k] for k in chosen(paper, table, reading, verdict)] if offered else []

    def readout(paper: str, table: str, reading: str, verdict: str) -> list[str]:
        if table not in tables(paper):
            return [f"Choose a paper that has a Monte Carlo Table {table}."]
        if not len(chosen(paper, table, "final", "all")):
            return ["This build ran none of these tables."]
        count = {name: len(chosen(paper, table, reading, name)) for name in _VERDICTS}
        if not count["all"]:
            return ["These tables have no reconciled reading. Choose the stated design."]
        return [
            f"**Cells listed: {count[verdict]:,}.** Of the {count['all']:,} under this reading: "
            f"reproduced {count['reproduced']:,}, differing {count['differs']:,}, unscored "
            f"{count['unscored']:,}."
        ]

    numbers = {number: f"Table {number}" for number in sorted(set(column["number"]))}
    controls = [
        Control("paper", "Paper", {"all": "all"} | scorecard.PAPERS, "menu"),
        Control("table", "Table", {"all": "all"} | numbers, "menu", tables),
        Control("reading", "Reading", _READINGS, "menu"),
        Control("verdict", "Verdict", _VERDICTS, "menu"),
    ]
    cells_table = Listing(
        "The chosen cells", ["table", "design", *_NUMBERS, "verdict"], _NUMBERS, listing
    )
    return Explorer("Scorecard browser", controls, readout, listing=cells_table)


def _words(row: dict) -> tuple[str, ...]:
    places = row["decimals"]
    digits = dict(zip(_NUMBERS, (places, places + 1, places + 1, 1), strict=True))
    numbers = (f"{row[name]:z.{count}f}".replace("-", "−") for name, count in digits.items())
    return (_table(row), row["design"], *numbers, row["verdict"])


def _table(row: dict) -> str:
    return f"{scorecard.PAPERS[row['paper']]}, Table {row['number']}"
