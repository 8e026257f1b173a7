"""Recognise a file's format by its content, and load its tables."""

import re
from pathlib import Path

from panelroots._panels.errors import PanelError
from panelroots._reading import delimited, typed_files, workbooks
from panelroots._reading.limits import MAX_BYTES, check_bytes
from panelroots._reading.options import Options, option
from panelroots._reading.table import Table, find_table

_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")


def load_tables(
    path: Path,
    options: Options,
    sheet: str | int | None,
    encoding: str | None,
    separator: str | None,
) -> dict[str, Table]:
    """Return the tables by sheet name; a file without sheets has one, named ""."""
    check_bytes(path.stat().st_size)
    with path.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)  # a pipe reports no size
    check_bytes(len(data))
    if not data.strip():
        raise PanelError("The file is empty.")
    if data.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"BZh9")):
        raise PanelError("The file is compressed. Unpack it first.")
    workbook = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    if sheet is not None and not workbook:
        raise PanelError(f"Only Excel workbooks have sheets. Leave out {option('sheet')}.")
    try:
        if data.startswith(b"PAR1"):
            return {"": typed_files.read_parquet(data)}
        if _STATA.match(data):
            return {"": typed_files.read_stata(data)}
        sheets = dict(workbooks.read_sheets(data, sheet)) if workbook else {}
    except (PanelError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each parser has its own errors, and Rust's are not Exceptions
        raise PanelError(f"The file is damaged or protected by a password ({error}).") from error
    if not workbook:
        rows, separator = delimited.split_rows(delimited.decode(data, encoding), separator)
        table = find_table(rows, options)
        table.semicolons = separator == ";"
        return {"": table}
    tables, failure = {}, PanelError("The sheet is empty.")
    for name, cells in sheets.items():
        try:
            tables[name] = find_table(cells, options)
        except PanelError as error:  # a sheet of notes, unless it is the only one
            failure = PanelError(f"Sheet {name!r}: {error}")
            if sheet == workbooks.ALL_SHEETS and len(cells[0]) > 1:
                raise failure from None
    if not tables:
        raise failure
    return tables
