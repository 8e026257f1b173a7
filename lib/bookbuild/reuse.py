"""What pages gave when they last ran, kept for `panelroots build --reuse`."""

import hashlib
import json
import os
import platform
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

import panelroots
from panelroots._datasets import archive
from panelroots._panels.shipped import data_path

from .pages import BookPage, tags
from .request import Request

# Other tags only say how a cell is shown.
_TAGS_THAT_RUN = {"parameters", "starter", "solution", "check"}


def _files(root: Path) -> Iterator[tuple[Path, Path]]:
    """The library's files and the data, each after the folder that it counts from."""
    for top in (Path(panelroots.__file__).parent, data_path(""), root / "data"):
        for folder, inner, names in os.walk(top):
            inner[:] = sorted(set(inner) - {"__pycache__"})
            paths = (Path(folder, name) for name in sorted(names))
            yield from ((top, path) for path in paths if path.is_file())


def _edits(root: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for _, path in _files(root)}


def surroundings(root: Path) -> str:
    """A digest of what the code of the book at `root` runs on: library, data and packages."""
    digest = hashlib.sha256()
    for top, path in _files(root):
        digest.update(path.relative_to(top).as_posix().encode() + path.read_bytes())
    packages = sorted({f"{package.name} {package.version}" for package in distributions()})
    # The archive's files are pinned by checksum, so it is enough to know which are here.
    digest.update(repr([platform.python_version(), packages, archive.missing_files()]).encode())
    return digest.hexdigest()


class Store:
    """One run of each page for each profile. Every build writes here; only `--reuse` reads."""

    def __init__(self, root: Path, folder: Path, request: Request) -> None:
        self._root, self._folder, self._request = root, folder, request
        self._edits, self._surroundings = _edits(root), surroundings(root)

    def keep(self, page: BookPage) -> None:
        # If the library was edited meanwhile, there is no telling which version ran.
        if not _is_reusable(page) or _edits(self._root) != self._edits:
            return
        run = {
            "key": self._key(page),
            "date": f"{datetime.now(UTC):%Y-%m-%d}",
            "seconds": page.seconds,
            "records": page.records,
            "cells": _code(page.notebook),
        }
        path = self._path(page)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(run), encoding="utf-8")

    def restore(self, page: BookPage) -> bool:
        """Give today's text the kept outputs, if running the page would give them again."""
        if not _is_reusable(page):
            return False
        try:
            run: Mapping[str, Any] = json.loads(self._path(page).read_text(encoding="utf-8"))
        except (OSError, ValueError):  # never kept, or cut short by an interrupt
            return False
        if run["key"] != self._key(page):
            return False
        kept = [nbformat.from_dict(cell) for cell in run["cells"]]
        injected = [cell for cell in kept if "injected-parameters" in tags(cell)]
        own = (cell for cell in kept if cell not in injected)
        cells = []
        for cell in page.notebook.cells:
            if cell.cell_type == "code":
                old = next(own)
                cell.outputs, cell.execution_count = old.outputs, old.execution_count
            cells += [cell, *injected] if "parameters" in tags(cell) else [cell]
        page.notebook.cells, page.records, page.seconds = cells, run["records"], run["seconds"]
        page.ran, page.reused_from = True, run["date"]
        return True

    def _path(self, page: BookPage) -> Path:
        return self._folder / self._request.profile / f"{page.name}.json"

    def _key(self, page: BookPage) -> str:
        code = [
            (cell.source, sorted(_TAGS_THAT_RUN.intersection(tags(cell))))
            for cell in _code(page.notebook)
            if "injected-parameters" not in tags(cell)
        ]
        changes = {k: v for k, v in self._request.changes.items() if k in page.parameters}
        described = json.dumps([code, changes, self._surroundings], sort_keys=True)
        return hashlib.sha256(described.encode()).hexdigest()


def _is_reusable(page: BookPage) -> bool:
    # A summary's data are this build's results, so it always runs.
    return page.has_code and not page.summarises


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]
