"""Recognise a file's format by its content, and load the tables that hold its data."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any

from panelroots._panels.errors import PanelError
from panelroots._panels.messages import EACH, option, quoted, quoting
from panelroots._reading import archives, delimited, limits, typed_files, workbooks, xml_workbooks
from panelroots._reading.grids import NoTable, find_table
from panelroots._reading.layouts import arrange
from panelroots._reading.limits import TooLarge
from panelroots._reading.options import Options
from panelroots._reading.roles import has_periods
from panelroots._reading.table import Table
from panelroots._reading.vocabulary import ABOUT

_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_EXTENSIONS = re.compile(r"(\.(csv|tsv|txt|xlsx?|xml|dta|parquet|zip|gz|bz2|xz))+$", re.IGNORECASE)
# Each gives its table when called, so that what is not chosen is not parsed.
_Parts = dict[str, Callable[[], Table]]


@dataclass
class Source:
    """One table, and where it came from."""

    name: str  # the sheet's, or the file's without its extension
    place: str  # for messages
    table: Table
    kind: str  # "sheet", "member" of an archive, or "file"
    part: str = ""  # the sheet's or member's name


@dataclass(frozen=True)
class Loader:
    options: Options
    sheets: list[str | int]
    encoding: str | None
    separator: str | None
    several_files: bool

    def load(self, path: Path) -> list[Source]:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as stream:
            data = limits.read_within_limit(stream)
        with _parsing():
            data = archives.decompress(data)
            files = archives.members(data) if archives.is_plain_zip(data) else {}
        parts: _Parts = {name: cache(partial(self._sole_table, files[name])) for name in files}
        if len(parts) > 1:
            parts = {n: load for n, load in parts.items() if not self._is_notes(n, load)} or parts
        if len(parts) > 1:
            return self._choose(parts, "member", path)
        for name in parts:
            with _parsing():
                data = archives.decompress(files[name])
        if sheets := self._sheets(data):
            return self._choose(sheets, "sheet", path)
        return [Source(_stem(path.name), path.name, self._table(data), "file")]

    def _sheets(self, data: bytes) -> _Parts:
        loaders: dict[str, Callable[[], list[list[Any]]]]
        with _parsing():
            if xml_workbooks.is_xml_workbook(data):
                grids = xml_workbooks.read_sheets(data)
                loaders = {name: partial(grids.__getitem__, name) for name in grids}
            else:
                loaders = workbooks.sheet_loaders(data) if workbooks.is_workbook(data) else {}

        def table(name: str) -> Table:
            with _parsing():
                rows = loaders[name]()
            return find_table(rows, self.options)

        return {name: cache(partial(table, name)) for name in loaders}

    def _table(self, data: bytes) -> Table:
        if not data.strip():
            raise PanelError("The file is empty.")
        with _parsing():
            if data.startswith(b"PAR1"):
                return typed_files.read_parquet(data)
            if _STATA.match(data):
                return typed_files.read_stata(data)
        rows, separator = delimited.split_rows(
            delimited.decode(data, self.encoding), self.separator
        )
        table = find_table(rows, self.options)
        table.semicolons = separator == ";"
        return table

    def _sole_table(self, data: bytes) -> Table:
        if not (sheets := self._sheets(data)):
            return self._table(data)
        first, *others = self._with_data(sheets, "sheet", every=False).values()
        if others:
            raise PanelError("It has several sheets of data. Unpack the archive first.")
        return first

    def _choose(self, parts: _Parts, kind: str, path: Path) -> list[Source]:
        if self.sheets and EACH not in self.sheets:
            tables = {name: _named(name, kind, parts[name]) for name in self._asked(list(parts))}
        else:
            tables = self._with_data(parts, kind, every=EACH in self.sheets)
        named = [name for name in tables if self.options.mentions(name.strip(), _stem(name))]
        if (
            named
            and not self.sheets
            and not any(self.options.mentions(*t.names) for t in tables.values())
        ):
            tables = {name: tables[name] for name in named}
        elif len(tables) > 1 and not self.sheets:
            raise PanelError(
                f"Several {'sheets' if kind == 'sheet' else 'files in the archive'} hold data: "
                f"{quoting(tables)}. Choose one, as with {option('sheet', next(iter(tables)))}. "
                f"If each is a unit or a variable, read them all with {option('sheet', EACH)}."
            )
        alone = len(tables) == 1 and EACH not in self.sheets
        return [
            Source(
                _stem(path.name) if alone else part,
                path.name if alone else f"{kind} {quoted(name)}",
                table,
                kind,
                part,
            )
            for name, table in tables.items()
            for part in [_stem(name) if kind == "member" else name.strip()]
        ]

    def _asked(self, names: list[str]) -> list[str]:
        """With several files, a sheet that one of them lacks may be meant for another."""
        found = []
        for sheet in self.sheets:
            wanted = sheet.strip().casefold() if isinstance(sheet, str) else None
            same = [n for n in names if wanted in (n.strip().casefold(), _stem(n).casefold())]
            place = int(sheet) if str(sheet).isdecimal() else len(names)
            found.append(same[:1] or names[place : place + 1])
        if not (any(found) if self.several_files else all(found)):
            raise PanelError(
                f"There is no sheet {quoted(self.sheets[found.index([])])}. Set "
                f"{option('sheet')} to one of {quoting(names)}."
            )
        return [name for names in found for name in names]

    def _with_data(self, parts: _Parts, kind: str, every: bool) -> dict[str, Table]:
        """The tables that have periods; the others hold notes."""
        tables, failure = {}, PanelError("The sheet is empty.")
        rows = cells = 0
        for name in [name for name in parts if not self._is_notes(name, parts[name])] or parts:
            try:
                tables[name] = _named(name, kind, parts[name])
            except PanelError as error:
                failure = error
                if isinstance(error, TooLarge) or (every and not isinstance(error, NoTable)):
                    raise
                continue
            rows, cells = rows + len(tables[name].cells), cells + tables[name].cells.size
            if rows > limits.MAX_ROWS or cells > limits.MAX_CELLS:
                raise TooLarge(
                    f"Together the tables pass the limit of {limits.MAX_ROWS:,} rows or "
                    f"{limits.MAX_CELLS:,} cells. Set {option('sheet')} to one of {quoting(parts)}."
                )
        dated = {name: table for name, table in tables.items() if has_periods(table, self.options)}
        if not dated and (
            about := {n: load for n, load in parts.items() if self._is_notes(n, load)}
        ):
            with suppress(PanelError):
                if len(about) < len(parts):  # then the data are there, and need an option
                    return self._with_data(about, kind, every)
        if not tables:
            raise failure
        return tables if every else dated or tables

    def _is_notes(self, name: str, load: Callable[[], Table]) -> bool:
        """Named as a description of the data is, and no panel, though it may list years."""
        if not ABOUT.search(_stem(name)):
            return False
        try:
            panel = arrange(load(), replace(self.options, where=[]), name).panel
        except PanelError:
            return True
        return len(panel.dropna(how="all").index.unique("time")) < 3


def _stem(name: str) -> str:
    return _EXTENSIONS.sub("", PurePosixPath(name).name) or name


def _named(name: str, kind: str, load: Callable[[], Table]) -> Table:
    try:
        return load()
    except PanelError as error:
        raise type(error)(f"{kind.capitalize()} {quoted(name)}: {error}") from None


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except (PanelError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # each parser has its own errors, and Rust's are not Exceptions
        raise PanelError(f"The file is damaged or protected by a password ({error}).") from error
