"""Load the cells of Excel workbooks."""

import inspect
import io
import re
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

from python_calamine import CalamineWorkbook

from panelroots._reading.archives import check_members, read_member
from panelroots._reading.limits import check_cells, check_table

_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_loaders(data: bytes) -> dict[str, Callable[[], list[list[Any]]]]:
    """For each sheet, a function that gives its rows."""
    if data.startswith(b"PK"):
        _check_archive(data)
    book, cells = CalamineWorkbook.from_filelike(io.BytesIO(data)), 0
    # Before 0.12, calamine has no such option and always loads them.
    known = inspect.signature(book.get_sheet_by_name).parameters
    merged = {"load_merged_cells": True} if "load_merged_cells" in known else {}

    def load(name: str) -> list[list[Any]]:
        nonlocal cells
        page = book.get_sheet_by_name(name, **merged)
        if page.end is None:
            return []
        height, width = page.end[0] + 1, page.end[1] + 1
        cells += height * width
        check_cells(cells // width, width)
        rows = page.to_python(skip_empty_area=False)
        # A unit's name is often merged down its rows, and stored only in the first.
        for (top, left), (bottom, _) in page.merged_cell_ranges or []:
            for row in rows[top + 1 : bottom + 1] if left < width else []:
                row[left] = rows[top][left]
        return rows

    return {name: partial(load, name) for name in book.sheet_names}


def _check_archive(data: bytes) -> None:
    """Refuse what would unpack too large, and sheets whose far cells imply a huge grid."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_members(archive.infolist())
        for member in archive.infolist():
            content = read_member(archive, member)
            height, letters = content.count(b"<row>"), b""  # rows need not state their place
            for match in _FILLED_CELL.finditer(content):
                height = max(height, int(match[2]))
                if (len(match[1]), match[1]) > (len(letters), letters):
                    letters = match[1]
            width = sum((c - 64) * 26**i for i, c in enumerate(reversed(letters.upper())))
            check_table(height, width)
