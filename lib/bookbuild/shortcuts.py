"""Spare Sphinx work, and share out the rest. The site is the same without any of this."""

import atexit
import gc
import pkgutil
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from typing import Any

from docutils import nodes
from joblib import cpu_count
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.ext import viewcode
from sphinx_proof.domain import ProofDomain

from panelroots import replication

from .forking import CAN_FORK
from .interrupts import kill_descendants
from .linked_lines import spare_the_linker
from .request import BuildError

_MOST_WORKERS = 8
# These keep nothing from the reading of a page, but do not say that workers may read.
_IDLE_WHILE_READING = {
    "sphinx-mathjax-offline",
    "sphinx_jupyterbook_latex",
    "sphinx_multitoc_numbering",
}


def take_shortcuts(app: Sphinx) -> None:
    # A doctree is a great many small objects, which the collector would go through again and again.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)  # or Python takes seconds to free them, one by one, as it ends
    if CAN_FORK:
        app.connect("config-inited", _use_workers)
        app.connect("env-updated", _forget_unused_sources)
        app.connect("build-finished", _settle_workers)
    app.connect("env-check-consistency", _unpickle_once)  # when the environment has been saved
    app.connect("html-page-context", partial(_sidebar_from_titles, {}), priority=400)
    spare_the_linker(app)


class _MergeableProofs(ProofDomain):
    def merge_domaindata(self, docnames: Any, otherdata: Any) -> None:
        """Sphinx requires this to read on workers, but sphinx-proof keeps its data elsewhere."""


def import_documented_modules() -> None:
    """Once, or each of Sphinx's workers would, and then Sphinx itself."""
    for module in pkgutil.iter_modules(replication.__path__, f"{replication.__name__}."):
        with suppress(Exception):  # the first page to meet the fault will report it
            import_module(module.name)


def _use_workers(app: Sphinx, config: Config) -> None:
    app.add_domain(_MergeableProofs, override=True)
    for name in _IDLE_WHILE_READING & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True
    if all(one.parallel_read_safe and one.parallel_write_safe for one in app.extensions.values()):
        app.parallel = min(cpu_count(), _MOST_WORKERS)


def _forget_unused_sources(app: Sphinx, env: Any) -> None:
    """viewcode does so before reading each page, and on workers would list `functools` as ours."""
    viewcode.env_purge_doc(app, env, "")


def _settle_workers(app: Sphinx, error: Exception | None) -> None:
    """Sphinx leaves its workers running after a failure, and can overlook one of theirs."""
    kill_descendants()
    lost = [page for page in app.env.found_docs if not (app.outdir / f"{page}.html").exists()]
    if lost and error is None:
        raise BuildError(
            f"Sphinx did not write {min(lost)}. To see why, build with LOKY_MAX_CPU_COUNT=1."
        )


def _unpickle_once(app: Sphinx, env: Any) -> None:
    """Each reference to a figure or a table would load the whole of its page again."""
    load, loaded = env.get_doctree, cache(env.get_doctree)
    # The root's tree is the sidebar's source, so it must not be the one that writing changes.
    env.get_doctree = lambda name: (load if name == app.config.root_doc else loaded)(name)


def _sidebar_from_titles(
    sidebars: dict[str, str], app: Sphinx, page: str, template: str, context: dict, tree: Any
) -> None:
    """For each page's sidebar Sphinx copies every heading of the book, and keeps the titles."""
    toctree = context["toctree"]
    # No page of source code is in the sidebar, so those of one depth have the same.
    place = page.count("/") if page.startswith("_modules/") else page

    def from_titles(**options: Any) -> str:
        key = repr([place, options])
        if key not in sidebars:
            tocs, app.env.tocs = app.env.tocs, {k: _titles(v) for k, v in app.env.tocs.items()}
            try:
                sidebars[key] = str(toctree(**options))
            finally:
                app.env.tocs = tocs
        return sidebars[key]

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
