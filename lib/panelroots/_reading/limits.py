"""Sizes beyond which a file is refused before it can exhaust memory."""

from panelroots._panels.errors import PanelError

MAX_BYTES = 250_000_000
MAX_CELLS = 20_000_000


class TooLarge(PanelError):
    """Never taken for the sign of a sheet of notes."""


def check_bytes(size: int, what: str = "The file", at_least: bool = False) -> None:
    if size > MAX_BYTES:
        raise TooLarge(
            f"{what} takes {'over ' * at_least}{size / 1e6:,.0f} MB; the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Save only the series that you need."
        )


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise TooLarge(
            f"The table spans {rows:,} rows and {columns:,} columns; the limit is "
            f"{MAX_CELLS:,} cells. Save only the series that you need."
        )
