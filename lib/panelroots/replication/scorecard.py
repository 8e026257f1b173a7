"""Replicated numbers beside published ones, and their totals."""

from .._page.scorecard import (
    COLUMNS,
    PAPERS,
    SCORED,
    breakdown,
    cell,
    compare,
    designs,
    final,
    is_doubtful,
    paper_totals,
    published,
    totals,
)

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
