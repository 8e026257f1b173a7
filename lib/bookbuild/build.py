"""`panelroots build`: the same build as `jupyter-book build .`, with a request."""

from pathlib import Path

from jupyter_book.sphinx import build_sphinx

from .pages import read_pages, select
from .request import BuildError, Request


def build_book(root: Path, request: Request) -> None:
    select(read_pages(root), request)  # a bad request fails before Sphinx starts
    request.export()
    outcome = build_sphinx(
        root,
        root / "_build" / "html",
        path_config=root / "_config.yml",
        noconfig=True,
        confoverrides={"external_toc_path": "_toc.yml", "latex_individualpages": False},
        quiet=True,
    )
    if outcome:
        raise BuildError("The book was not built; any earlier build is as it was.")
