"""Tables that show published and replicated numbers together."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .scorecard import SCORED, is_doubtful, published

__all__ = [
    "READING_NAMES",
    "beside",
    "by_table",
    "empirical",
    "reproduced",
    "side_by_side",
    "splices",
    "table_html",
    "verdicts",
]

_PLAIN_LABELS = {
    "pvalue": "p-value",
    "pvalue_se": "its s.e.",
    "pvalue_asymptotic": "asymptotic p",
    "pvalue_bootstrap": "bootstrap p",
    "mean_t": "mean t",
    "early_negative": "early fall",
    "late_positive": "late rise",
    "sar": "spatial",
}
_MARKS = {"differs": " ≠", "unscored": " ?"}
_MARGIN = "\N{THIN SPACE}±"
READING_NAMES = {"printed": "stated design", "reconciled": "reconciled"}


def table_html(
    frame: pd.DataFrame, title: str, digits: int | Mapping[Any, int], folded: bool
) -> str:
    table = grid_html(frame, title, digits)
    if folded:
        return f'<details class="table"><summary>{escape(title)}</summary>{table}</details>'
    return f'<p class="output-title"><strong>{escape(title)}</strong></p>{table}'


def grid_html(frame: pd.DataFrame, title: str, digits: int | Mapping[Any, int]) -> str:
    """The table alone, in a box that a keyboard can scroll and a screen reader can name."""

    def text(value: Any, column: Any) -> str:
        if pd.isna(value):
            return "–"
        if isinstance(value, float | np.floating):
            places = digits.get(column, 2) if isinstance(digits, Mapping) else digits
            return f"{value:z.{places}f}".replace("-", "−")
        words, _, margin = escape(str(value)).partition(_MARGIN)
        words = f'<span class="differs">{words}</span>' if words.endswith("≠") else words
        return f'{words} <span class="allowed">±{margin}</span>' if margin else words

    cells = frame.astype(object)
    for j, column in enumerate(frame.columns):
        cells.isetitem(j, [text(value, column) for value in cells.iloc[:, j]])
    cells = cells.rename(index=_label, columns=_label)
    cells.index.names = [name and _label(name) for name in cells.index.names]
    cells.columns.names = [name and _label(name) for name in cells.columns.names]
    wordy = any(len(str(value)) > 40 for value in frame.to_numpy().flat)
    table = cells.to_html(escape=False, border=0, classes="wordy" if wordy else None)
    box = f'role="group" aria-label="{escape(title)}" tabindex="0"'
    return f'<div class="scrolls tex2jax_ignore mathjax_ignore" {box}>{table}</div>'


def table_csv(frame: pd.DataFrame) -> str:
    """The table's numbers unrounded, under one row of headings."""
    flat = frame.copy()
    if flat.columns.nlevels > 1:
        flat.columns = [", ".join(filter(None, map(str, parts))) for parts in flat.columns]
    return str(flat.to_csv(lineterminator="\n"))


def _label(label: Any) -> str:
    text = f"{label:g}" if isinstance(label, float) else str(label)
    return escape(_PLAIN_LABELS.get(text, text))


def _pair(printed: float, ours: float, digits: int, our_digits: int) -> str:
    shown = (printed, digits), (ours, our_digits)
    numbers = ("–" if pd.isna(value) else f"{value:z.{places}f}" for value, places in shown)
    return " / ".join(numbers).replace("-", "−")


def beside(
    cells: pd.DataFrame,
    index: Sequence[str],
    columns: Sequence[str],
    digits: int = 1,
    *,
    margins: bool = False,
    our_digits: int | None = None,
) -> pd.DataFrame:
    """Monte Carlo cells as "published / ours", marked ≠ if they differ and ? if unscored.

    With `margins`, each scored cell also has the largest gap that counts as reproduced.
    `our_digits` is for our number and the margin, where `digits` would hide the verdict's reason.
    """
    ours = digits if our_digits is None else our_digits
    pairs = [
        _pair(row.published, row.replicated, digits, ours)
        + _MARKS.get(row.verdict, "")
        + (f"{_MARGIN}{row.margin:.{ours}f}" if margins and row.verdict in SCORED else "")
        for row in cells.itertuples()
    ]
    return _spread(cells.assign(pair=pairs), index, columns)


def side_by_side(
    comparison: pd.DataFrame, index: Sequence[str], columns: Sequence[str], digits: int = 2
) -> pd.DataFrame:
    """An empirical comparison as "published / ours": ≠ if 5% decisions differ, ? if in doubt."""
    pairs = [
        _pair(row.published, row.replicated, digits, digits)
        + (" ?" if row.doubtful else " ≠" if row.decision_agrees is False else "")
        for row in comparison.astype({"decision_agrees": object}).itertuples()
    ]
    return _spread(comparison.assign(pair=pairs), index, columns)


def _spread(rows: pd.DataFrame, index: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """Pivot, with the labels in their order of appearance."""
    ordered = {
        c: pd.Categorical(rows[c].astype(str), rows[c].astype(str).unique())
        for c in (*index, *columns)
    }
    table = rows.assign(**ordered).pivot(index=list(index), columns=list(columns), values="pair")
    return table.sort_index().sort_index(axis=1)


def by_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Verdicts and standardised differences of each table and reading."""
    scored = cells[cells["verdict"].isin(SCORED)]
    names = "Table " + scored["table"].str.partition("_table")[2]
    return (
        scored.assign(hit=scored["verdict"] == "reproduced")
        .groupby([names.rename("table"), "reading"])
        .agg(
            **{
                "cells": ("hit", "size"),
                "reproduced": ("hit", "sum"),
                "mean z": ("z", "mean"),
                "s.d. of z": ("z", "std"),
            }
        )
    )


def verdicts(cells: pd.DataFrame) -> pd.DataFrame:
    """`by_table` for a page: the readings in words, and the root mean square of z."""
    table = by_table(cells).rename(READING_NAMES, level="reading")
    variance = table.pop("s.d. of z") ** 2 * (1 - 1 / table["cells"])
    return table.assign(**{"r.m.s. of z": np.sqrt(variance + table["mean z"] ** 2)})


def reproduced(
    readings: Mapping[str, pd.DataFrame], by: Callable[[pd.DataFrame], Any]
) -> pd.DataFrame:
    """The cells that each reading reproduces, in the groups that `by` makes of them."""
    scored = {name: cells[cells["verdict"].isin(SCORED)] for name, cells in readings.items()}
    groups = {
        name: (cells["verdict"] == "reproduced").groupby(by(cells), sort=False)
        for name, cells in scored.items()
    }
    rows = {name: group.sum() for name, group in groups.items()}
    table = pd.DataFrame({"out of": next(iter(groups.values())).size()} | rows).T
    return table.assign(all=table.sum(axis=1)).rename_axis(columns=None)


def empirical(table: str, ours: pd.DataFrame, quantities: Mapping[str, str | None]) -> pd.DataFrame:
    """A published empirical table beside `ours`, which has the same column names.

    `quantities` maps each column to compare to the column of p-values that decides it, if any.
    """
    printed = published(table).reset_index(names="row")
    keys = [
        column
        for column in printed
        if column in ours and column not in {*quantities, *quantities.values()}
    ]
    both = printed.astype(dict.fromkeys(keys, str)).merge(
        ours.astype(dict.fromkeys(keys, str)), "left", keys, suffixes=("", "_ours")
    )
    doubtful, parts = is_doubtful(both), []
    for quantity, decider in quantities.items():
        part = both[["row", *keys]].assign(table=table, quantity=quantity)
        part["published"], part["replicated"] = both[quantity], both[f"{quantity}_ours"]
        part["difference"] = part["replicated"] - part["published"]
        part["decision_agrees"] = None
        if decider:
            theirs, own = both[decider], both[f"{decider}_ours"]
            agrees = ((theirs <= 0.05) == (own <= 0.05)).astype(object)
            part["decision_agrees"] = agrees.where(theirs.notna() & own.notna(), None)
        part["doubtful"] = doubtful
        part["decision_agrees"] = part["decision_agrees"].where(~doubtful, None)
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def splices(data: pd.DataFrame) -> pd.Series:
    """Each unit's sources in order, with the period from which each is used."""
    sources = data["source"].dropna()
    changes = sources[sources != sources.groupby(level="unit").shift()].reset_index()
    steps = changes["source"] + " from " + changes["time"].astype(str)
    return steps.groupby(changes["unit"]).agg("; ".join)
