"""Load the cells of an Excel 2003 XML workbook, which OECD.Stat exports under the name xls."""

import datetime as dt
import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from panelroots._panels.errors import PanelError
from panelroots._reading.limits import check_cells, check_table

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_NAMESPACE}}}"


def is_xml_workbook(data: bytes) -> bool:
    start = data[:8000].replace(b"\0", b"")
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] == b"<" and _NAMESPACE.encode() in start


def read_sheets(data: bytes) -> dict[str, list[list[Any]]]:
    """The rows of each sheet. A document type is refused, and with it every entity."""
    try:
        return dict(_sheets(data.lstrip(b" \t\r\n")))
    except DefusedXmlException:
        raise PanelError(
            "The workbook declares XML entities or a document type, which are not read. Open it "
            "in a spreadsheet and save it as xlsx."
        ) from None


def _sheets(data: bytes) -> Iterator[tuple[str, list[list[Any]]]]:
    rows: list[list[Any]] = []
    merged: dict[int, tuple[int, Any]] = {}  # by column, a merged cell's last row and value
    earlier = width = 0
    for _, element in ElementTree.iterparse(io.BytesIO(data), forbid_dtd=True):
        if element.tag == f"{_SS}Row":
            number = max(_count(element, "Index"), len(rows) + 1)
            cells = {j: value for j, (last, value) in merged.items() if number <= last}
            merged = {j: merged[j] for j in cells}
            cells |= _cells(element, number, merged)
            width = max(width, max(cells, default=0) + 1)
            check_table(number, width)
            check_cells(number + earlier // width, width)
            rows += [[] for _ in range(number - 1 - len(rows))]
            rows.append([cells.get(j, "") for j in range(max(cells, default=-1) + 1)])
            element.clear()
        elif element.tag == f"{_SS}Worksheet":
            yield element.get(f"{_SS}Name", ""), rows
            rows, merged, earlier, width = [], {}, earlier + len(rows) * width, 0
            element.clear()


def _cells(row: Element, number: int, merged: dict[int, tuple[int, Any]]) -> dict[int, Any]:
    cells, column = {}, 0
    for cell in row.iterfind(f"{_SS}Cell"):
        column = max(_count(cell, "Index") - 1, column)
        cells[column] = _value(cell.find(f"{_SS}Data"))
        if down := _count(cell, "MergeDown"):
            merged[column] = number + down, cells[column]
        column += 1 + _count(cell, "MergeAcross")
    return cells


def _count(element: Element, name: str) -> int:
    return max(int(element.get(f"{_SS}{name}", 0)), 0)


def _value(data: Element | None) -> Any:
    if data is None or (kind := data.get(f"{_SS}Type")) == "Error":
        return ""
    text = "".join(data.itertext())
    try:
        if kind == "Number":
            return float(text)
        return dt.datetime.fromisoformat(text) if kind == "DateTime" else text
    except ValueError:
        return text
