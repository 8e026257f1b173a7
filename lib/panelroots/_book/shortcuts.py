"""Spare Sphinx work, and share out the rest. The site is the same without any of this."""

import gc
import re
from functools import cache
from typing import Any

from docutils import nodes
from joblib import cpu_count
from sphinx import addnodes
from sphinx.application import Sphinx

from .forking import CAN_FORK
from .interrupts import kill_descendants
from .request import BuildError

_MOST_WORKERS = 8
_CODE = re.compile(
    r'(<div class="[^"]*highlight-[^>]*><div class="highlight">.*?</div>\s*</div>)', re.S
)
_GAP = "<!-- set aside -->"


def take_shortcuts(app: Sphinx) -> None:
    # A doctree is a great many small objects, which the collector would go through again and again.
    gc.set_threshold(200_000, 50, 100)
    if CAN_FORK:
        app.connect("env-updated", _write_on_workers)
        app.connect("build-finished", _settle_workers)
    app.connect("html-page-context", _sidebar_from_titles, priority=400)
    # Around codeautolink's own handler, which has the default priority of 500.
    app.connect("html-page-context", _set_prose_aside, priority=499)
    app.connect("html-page-context", _put_prose_back, priority=501)


def _write_on_workers(app: Sphinx, env: Any) -> None:
    """Reading stays in one process, because sphinx-proof cannot merge what several have read."""
    if all(extension.parallel_write_safe for extension in app.extensions.values()):
        app.parallel = min(cpu_count(), _MOST_WORKERS)


def _settle_workers(app: Sphinx, error: Exception | None) -> None:
    """Sphinx leaves its workers running after a failure, and can overlook one of theirs."""
    kill_descendants()
    lost = [page for page in app.env.found_docs if not (app.outdir / f"{page}.html").exists()]
    if lost and error is None:
        raise BuildError(
            f"Sphinx did not write {min(lost)}. To see why, build with LOKY_MAX_CPU_COUNT=1."
        )


def _set_prose_aside(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    """codeautolink parses all of a page's HTML, to look at its code alone."""
    if "body" in context:
        parts = _CODE.split(context["body"])
        context["prose"], context["body"] = parts[::2], _GAP.join(["", *parts[1::2], ""])


def _put_prose_back(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    if "body" in context:
        prose, code = context.pop("prose"), context["body"].split(_GAP)[1:]
        context["body"] = "".join(text + block for text, block in zip(prose, code, strict=True))


def _sidebar_from_titles(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    """For each page's sidebar Sphinx copies every heading of the book, and keeps the titles."""
    toctree = context["toctree"]

    def from_titles(**options: Any) -> str:
        headings, app.env.tocs = app.env.tocs, {k: _titles(v) for k, v in app.env.tocs.items()}
        try:
            return str(toctree(**options))
        finally:
            app.env.tocs = headings

    context["toctree"] = from_titles


@cache
def _titles(headings: nodes.bullet_list) -> nodes.bullet_list:
    titles = headings.deepcopy()
    for title in titles.children:
        if isinstance(title, nodes.list_item) and len(title) > 1:
            if pages := list(title.findall(addnodes.toctree)):
                title[1][:] = pages
            else:
                title.pop(1)
    return titles
