"""What the notebook of `panelroots report` displays. Each function shows HTML in Jupyter."""

from ._report.show import (
    by_unit,
    calls,
    dependence,
    reason_if_skipped,
    residuals,
    results,
    series,
    summary,
    units,
    variance,
)

__all__ = [
    "by_unit",
    "calls",
    "dependence",
    "reason_if_skipped",
    "residuals",
    "results",
    "series",
    "summary",
    "units",
    "variance",
]
