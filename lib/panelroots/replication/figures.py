"""The figures that several pages draw, and the book's colours."""

from .._page.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    STYLE,
    VERMILION,
    WIDTH,
    agreement,
    by_unit,
    curves,
    evidence_bars,
    intervals,
    rate_grid,
    years,
)

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "SKY",
    "STYLE",
    "VERMILION",
    "WIDTH",
    "agreement",
    "by_unit",
    "curves",
    "evidence_bars",
    "intervals",
    "rate_grid",
    "years",
]
