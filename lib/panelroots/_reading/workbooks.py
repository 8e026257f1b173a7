"""Load the cells of Excel workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineWorkbook

from panelroots._panels.errors import PanelError
from panelroots._reading.limits import check_bytes, check_cells
from panelroots._reading.options import listing, option

ALL_SHEETS = "*"
_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")


def read_sheets(data: bytes, sheet: str | int | None) -> Iterator[tuple[str, list[list[Any]]]]:
    """Yield the name and rows of the chosen sheet, or of every sheet."""
    if data.startswith(b"PK"):
        _check_archive(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names
    cells = 0
    for name in names if sheet in (None, ALL_SHEETS) else [_find_sheet(names, sheet)]:
        page = book.get_sheet_by_name(name)
        if page.end is None:
            continue
        height, width = page.end[0] + 1, page.end[1] + 1
        cells += height * width
        check_cells(cells // width, width)
        rows = page.to_python(skip_empty_area=False)
        # A unit's name is often merged down its rows, and stored only in the first.
        for (top, left), (bottom, _) in page.merged_cell_ranges or []:
            for row in rows[top + 1 : bottom + 1] if left < width else []:
                row[left] = rows[top][left]
        yield name, rows


def _find_sheet(names: list[str], sheet: str | int | None) -> str:
    for name in names:
        if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
            return name
    if str(sheet).isdecimal() and int(str(sheet)) < len(names):
        return names[int(str(sheet))]
    raise PanelError(f"There is no sheet {sheet!r}. Set {option('sheet')} to: {listing(names)}.")


def _check_archive(data: bytes) -> None:
    """Refuse what would unpack too large, and sheets whose far cells imply a huge grid."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        check_bytes(sum(member.file_size for member in members), "Unpacked, the file")
        if "xl/workbook.xml" not in archive.namelist():
            raise PanelError(
                "The file is a zip archive but not an xlsx workbook. Unpack it, or save it as "
                "xlsx or CSV."
            )
        for member in members:
            # Reading stops at the declared size and verifies it, so it cannot be understated.
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1)
            height, letters = 0, b""
            for match in _FILLED_CELL.finditer(content):
                height = max(height, int(match[2]))
                if (len(match[1]), match[1]) > (len(letters), letters):
                    letters = match[1]
            width = sum((c - 64) * 26**i for i, c in enumerate(reversed(letters.upper())))
            check_cells(height, width)
