"""Set replicated numbers beside published ones. This is the only module that reads the latter."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._panels.shipped import data_path
from .._simulation.rates import Noise

__all__ = ["paper_totals", "published", "totals"]

COLUMNS = ["table", "row", "reading", "published", "replicated", "se", "replications", "verdict"]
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


def compare(table: str, reading: str, cells: pd.DataFrame) -> pd.DataFrame:
    """`cells` beside the published table. A cell the paper lacks has no row and no verdict."""
    printed = published(table)
    (column,) = set(_UNITS) & set(printed.columns)
    scale, digit = _UNITS[column]
    design = [name for name in printed.columns if name not in (column, "note")]
    rows = pd.Series(printed.index, _keys(printed[design]))
    both = cells.assign(table=table, reading=reading, row=_keys(cells[design]).map(rows))
    if sorted(both["row"].dropna()) != list(printed.index):
        raise ValueError(f"The replicated cells do not match {table} one for one.")
    both[["replicated", "se"]] *= scale
    both["published"] = both["row"].map(printed[column])
    gap = both["replicated"] - both["published"]
    both["z"] = gap / np.sqrt(both["se"] ** 2 + digit**2 / 12)  # rounding is noise too
    both["verdict"] = np.where(gap.abs() <= 3 * both["se"] + digit / 2, "reproduced", "differs")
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


def totals(scorecard: pd.DataFrame) -> pd.DataFrame:
    """Scored and reproduced cells, by table and reading."""
    scored = scorecard[scorecard["verdict"].isin(["reproduced", "differs"])]
    groups = (scored["verdict"] == "reproduced").groupby([scored["table"], scored["reading"]])
    return groups.agg(scored="size", reproduced="sum").reset_index()


def paper_totals(scorecard: pd.DataFrame) -> pd.DataFrame:
    """By paper: cells scored, reproduced as printed, and reproduced once reconciled.

    A table without a reconciled reading counts as printed.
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
