"""Set replicated numbers beside published ones, which are read only through this module."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._panels.shipped import data_path
from .._simulation.rates import Noise

__all__ = [
    "COLUMNS",
    "PAPERS",
    "SCORED",
    "breakdown",
    "cell",
    "compare",
    "designs",
    "final",
    "is_doubtful",
    "paper_totals",
    "published",
    "totals",
]

COLUMNS = ["table", "row", "reading", "published", "replicated", "se", "replications", "verdict"]
COLUMNS += ["evidence", "margin"]
SCORED = ("reproduced", "differs")
# A margin above this share says little about a rate.
WIDE_MARGIN = 0.1
PAPERS = {
    "herwartz_siedenburg": "Herwartz and Siedenburg",
    "westerlund": "Westerlund",
    "diiorio_fachin": "Di Iorio and Fachin",
    "harris_leybourne_mccabe": "Harris, Leybourne and McCabe",
}
# The column that holds a table's values, their scale, and the last digit printed.
_UNITS = {"percent": (100, 0.1), "rate": (1, 0.01), "value": (1, 0.001)}


def published(table: str) -> pd.DataFrame:
    """One of the papers' tables, a row a cell."""
    return pd.read_csv(data_path(f"published/{table}.csv"))


def is_doubtful(table: pd.DataFrame) -> pd.Series:
    """The rows of a published table that our copy of the paper does not pin down."""
    notes = table["note"] if "note" in table else pd.Series("", table.index)
    return notes.fillna("").str.startswith("doubtful").astype(bool)


def cell(design: Mapping[str, Any], noise: Noise, their_replications: int) -> dict[str, Any]:
    """A replicated rate, with the standard error of its difference from a published one."""
    return {
        **design,
        "replicated": noise.rate.rate,
        "se": noise.of_difference(their_replications),
        "replications": noise.rate.replications,
    }


def _value_column(table: pd.DataFrame) -> str:
    (column,) = set(_UNITS) & set(table.columns)
    return column


def compare(table: str, reading: str, cells: pd.DataFrame, *, whole: bool = True) -> pd.DataFrame:
    """`cells` beside the published table. A cell the paper lacks has no row and no verdict.

    A reading other than the stated design is "inferred", unless `cells` has a column `evidence`.
    Unless `whole` is false, every published cell must have its partner.
    """
    printed = published(table)
    column = _value_column(printed)
    scale, digit = _UNITS[column]
    design = [name for name in printed.columns if name not in (column, "note")]
    rows = pd.Series(printed.index, _keys(printed[design]))
    both = cells.assign(table=table, reading=reading, row=_keys(cells[design]).map(rows))
    if whole and sorted(both["row"].dropna()) != list(printed.index):
        raise ValueError(f"The replicated cells do not match {table} one for one.")
    both[["replicated", "se"]] *= scale
    both["published"] = both["row"].map(printed[column])
    gap = both["replicated"] - both["published"]
    both["z"] = gap / np.sqrt(both["se"] ** 2 + digit**2 / 12)  # rounding is noise too
    both["margin"] = 3 * both["se"] + digit / 2
    both["verdict"] = np.where(gap.abs() <= both["margin"], "reproduced", "differs")
    both["evidence"] = "stated" if reading == "printed" else both.get("evidence", "inferred")
    both.loc[both["row"].isin(printed.index[is_doubtful(printed)]), "verdict"] = "unscored"
    both.loc[both["row"].isna(), "verdict"] = ""
    return both


def _keys(designs: pd.DataFrame) -> pd.Index:
    def spelling(value: Any) -> str:
        try:
            return repr(float(value))
        except ValueError:
            return str(value)

    return pd.Index(["|".join(map(spelling, row)) for row in designs.itertuples(index=False)])


def with_all_columns(scorecard: pd.DataFrame) -> pd.DataFrame:
    """A scorecard of the first format, with the evidence and margins that it lacks."""
    if {"evidence", "margin"} <= set(scorecard.columns):
        return scorecard
    digits = {t: _UNITS[_value_column(published(t))][1] for t in scorecard["table"].unique()}
    return scorecard.assign(
        evidence=np.where(scorecard["reading"] == "printed", "stated", "inferred"),
        margin=3 * scorecard["se"] + scorecard["table"].map(digits) / 2,
    )


def final(scorecard: pd.DataFrame) -> pd.DataFrame:
    """The scored cells under the reconciled reading, or the stated one where there is no other.

    `stated` says whether the stated design reproduces the cell too. `kind` sets apart the rates
    that are easy to match: "extreme" if it rounds to 0 or 100%, else "wide" if the margin is.
    """
    cells = with_all_columns(scorecard[scorecard["verdict"].isin(SCORED)])
    cells = cells.sort_values("reading", kind="stable").reset_index(drop=True)
    by_cell = (cells["verdict"] == "reproduced").groupby([cells["table"], cells["row"]])
    cells = cells.assign(stated=by_cell.transform("first"))
    cells = cells.drop_duplicates(["table", "row"], keep="last")
    column = cells["table"].map({t: _value_column(published(t)) for t in cells["table"].unique()})
    scale = column.map(lambda name: np.nan if name == "value" else _UNITS[name][0]).astype(float)
    extreme = (100 * cells["published"] / scale + 0.5).floordiv(1).isin([0, 100])
    wide = cells["margin"] / scale > WIDE_MARGIN
    paper = cells["table"].str.replace(r"_table.*", "", regex=True).map(PAPERS)
    kind = np.select([extreme, wide], ["extreme", "wide"], "sharp")
    return cells.assign(paper=paper, kind=kind).sort_values(["table", "row"])


def breakdown(scorecard: pd.DataFrame, by: str = "paper") -> pd.DataFrame:
    """Cells by what their final verdict rests on: stated, program or inferred, or else differs."""
    cells = final(scorecard)
    basis = cells["evidence"].mask(cells["stated"], "stated")
    counts = pd.crosstab(cells[by], basis.mask(cells["verdict"] == "differs", "differs"))
    counts = counts.reindex(columns=["stated", "program", "inferred", "differs"], fill_value=0)
    if by == "paper":
        counts = counts.loc[[name for name in PAPERS.values() if name in counts.index]]
    return counts.rename_axis(index=None, columns=None)


def designs(cells: pd.DataFrame) -> list[str]:
    """Each cell's place in its published table, in words."""
    labels = {}
    for name in cells["table"].unique():
        table = published(name)
        labels[name] = table.drop(columns=[_value_column(table), "note"], errors="ignore").astype(
            object
        )
    rows = (
        labels[t].loc[row].dropna() for t, row in zip(cells["table"], cells["row"], strict=True)
    )
    return [", ".join(f"{column} = {value}" for column, value in row.items()) for row in rows]


def totals(scorecard: pd.DataFrame) -> pd.DataFrame:
    """Scored and reproduced cells, by table and reading."""
    scored = scorecard[scorecard["verdict"].isin(SCORED)]
    groups = (scored["verdict"] == "reproduced").groupby([scored["table"], scored["reading"]])
    return groups.agg(scored="size", reproduced="sum").reset_index()


def paper_totals(scorecard: pd.DataFrame) -> pd.DataFrame:
    """By paper: cells scored, reproduced by the stated design, and reproduced once reconciled.

    A table without a reconciled reading counts as stated.
    """
    by_table, rows = totals(scorecard), {}
    for paper, name in PAPERS.items():
        own = by_table[[table.startswith(paper) for table in by_table["table"]]]
        if len(own):
            printed = own[own["reading"] == "printed"]
            last = own.drop_duplicates("table", keep="last")
            rows[name] = [
                printed["scored"].sum(),
                printed["reproduced"].sum(),
                last["reproduced"].sum(),
            ]
    return pd.DataFrame(rows.values(), list(rows), ["scored", "printed", "reconciled"], dtype=int)
