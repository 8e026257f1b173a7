"""Sizes beyond which a file is refused before it can exhaust memory."""

from typing import IO

from panelroots._panels.errors import PanelError

MAX_BYTES = 250_000_000
MAX_CELLS = 20_000_000
MAX_ROWS = 2_000_000  # a row takes as much memory as many cells
MAX_UNIT_PERIODS = 10_000_000


class TooLarge(PanelError):
    """Never taken for the sign of a sheet of notes."""


def _too_large(found: str, limit: str) -> TooLarge:
    return TooLarge(f"{found}; the limit {limit}. Save only the series that you need.")


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise _too_large(f"{what} takes {size / 1e6:,.0f} MB", f"is {MAX_BYTES / 1e6:,.0f} MB")


def read_within_limit(stream: IO[bytes], what: str = "The file") -> bytes:
    """In pieces, since neither a pipe nor a compressed stream tells its size."""
    data = bytearray()
    while piece := stream.read(1 << 18):
        data += piece
        if len(data) > MAX_BYTES:
            raise _too_large(f"{what} is too large", f"is {MAX_BYTES / 1e6:,.0f} MB")
    return bytes(data)


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        found = f"The table spans {rows:,} rows and {columns:,} columns"
        raise _too_large(found, f"is {MAX_CELLS:,} cells")


def check_table(rows: int, columns: int) -> None:
    """For a table as the file has it."""
    check_cells(rows, columns)
    if rows > MAX_ROWS:
        raise _too_large(f"The table has {rows:,} rows", f"is {MAX_ROWS:,}")


def check_panel_size(units: int, periods: int) -> None:
    """Each cell of a wide table becomes a row of the panel."""
    if units * periods > MAX_UNIT_PERIODS:
        found = f"The table has {units:,} units over {periods:,} periods"
        raise _too_large(found, f"on their product is {MAX_UNIT_PERIODS:,}")
