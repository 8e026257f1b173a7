"""Tables that show published and replicated numbers together."""

from .._page.tables import (
    READING_NAMES,
    beside,
    by_table,
    empirical,
    reproduced,
    side_by_side,
    splices,
    table_html,
    verdicts,
)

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
