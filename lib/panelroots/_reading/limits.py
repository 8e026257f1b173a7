"""Sizes beyond which a file is refused before it can exhaust memory."""

from panelroots._panels.errors import PanelError

MAX_BYTES = 250_000_000
MAX_CELLS = 20_000_000


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise PanelError(
            f"{what} takes {size / 1e6:,.0f} MB; the limit is {MAX_BYTES / 1e6:,.0f} MB. "
            "Save only the series that you need."
        )


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise PanelError(
            f"The table spans {rows:,} rows and {columns:,} columns; the limit is "
            f"{MAX_CELLS:,} cells. Save only the series that you need."
        )
