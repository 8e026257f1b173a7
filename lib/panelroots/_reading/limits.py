"""Sizes beyond which a file is refused before it can exhaust memory."""

from typing import IO

from panelroots._panels.errors import PanelError

MAX_BYTES = 250_000_000
MAX_CELLS = 20_000_000
MAX_ROWS = 2_000_000  # a row takes as much memory as many cells
MAX_UNIT_PERIODS = 10_000_000


class TooLarge(PanelError):
    """Never taken for the sign of a sheet of notes."""


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise _too_many_bytes(f"{what} takes {size / 1e6:,.0f} MB")


def read_within_limit(stream: IO[bytes], what: str = "The file") -> bytes:
    """In pieces, since neither a pipe nor a compressed stream tells its size."""
    data = bytearray()
    while piece := stream.read(1 << 18):
        data += piece
        if len(data) > MAX_BYTES:
            raise _too_many_bytes(f"{what} is too large")
    return bytes(data)


def _too_many_bytes(opening: str) -> TooLarge:
    limit = f"the limit is {MAX_BYTES / 1e6:,.0f} MB"
    return TooLarge(f"{opening}; {limit}. Save only the series that you need.")


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise TooLarge(
            f"The table spans {rows:,} rows and {columns:,} columns; the limit is "
            f"{MAX_CELLS:,} cells. Save only the series that you need."
        )


def check_table(rows: int, columns: int) -> None:
    """For a table as the file has it."""
    check_cells(rows, columns)
    if rows > MAX_ROWS:
        raise TooLarge(
            f"The table has {rows:,} rows; the limit is {MAX_ROWS:,}. Save only the series that "
            "you need."
        )


def check_panel_size(units: int, periods: int) -> None:
    """Each cell of a wide table becomes a row of the panel."""
    if units * periods > MAX_UNIT_PERIODS:
        raise TooLarge(
            f"The table has {units:,} units over {periods:,} periods; the limit on their product "
            f"is {MAX_UNIT_PERIODS:,}. Save only the series that you need."
        )
