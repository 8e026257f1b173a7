"""The Sphinx extension that makes `jupyter-book build .` the whole build."""

import atexit
import gc
import logging
import sys
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from panelroots._datasets import archive
from panelroots._panels.errors import PanelError
from panelroots.replication._records import RESULTS_FOLDER

from .banners import Context
from .bundle import build_wheel, bundle_files
from .captioned_table import register_directive
from .citations import authors_and_years, register_styles
from .download_edition import download_edition
from .downloads import write_downloads
from .editions import finished, settle_references
from .execution import run_pages
from .explorers import vega_script
from .forking import Runner, page_runner
from .formulae import publish_formulae
from .interrupts import scratch_folder, stop_on_interrupt
from .labels import targets
from .output import Output
from .pages import BookPage, read_pages, select
from .repository import Repository
from .request import BuildError, Request
from .results import closing_summary, write_numbers, write_results
from .reuse import Store
from .site_edition import SiteEdition
from .slides.site import slide_files
from .students import student_copy, student_name
from .tidy_html import tidy_html
from .verification import verify

# Sphinx hands a custom reader only a page's text, so the finished notebooks wait here.
_NOTEBOOKS: dict[str, nbformat.NotebookNode] = {}


def read_page(text: str) -> nbformat.NotebookNode:
    """The reader that `_config.yml` names for .md files."""
    if text not in _NOTEBOOKS:
        raise BuildError("A page was saved during the build. Build again; `--reuse` is quick.")
    return _NOTEBOOKS[text]


class _Build(logging.Handler):
    """One build. As a log handler it collects Sphinx's warnings, any of which fails the build."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.request = Request.current()
        self.repository = Repository.current()
        self.warnings: list[str] = []
        self.files: dict[str, str | bytes] = {}  # by their paths in the site

    def emit(self, record: logging.LogRecord) -> None:
        self.warnings.append(f"{getattr(record, 'location', None) or ''} {record.getMessage()}")

    def run(self, app: Sphinx, env: Any, *_: Any) -> list[str]:
        """Run the pages, and mark all as outdated: their numbers depend on more than their text."""
        import matplotlib.font_manager  # noqa: F401  (builds its cache here, not noisily in a page)

        root = Path(app.srcdir)
        pages = read_pages(root)
        chosen = select(pages, self.request)
        try:
            self.has_archive, missing = not archive.missing_for(), archive.missing_files()
        except PanelError as error:
            raise BuildError(str(error)) from None
        if not self.has_archive:
            print("The data archive is missing: using the bundled Parity panel.", file=sys.stderr)
        elif missing:
            print(
                f"{', '.join(missing)} is missing: the pages that need it use the bundled Parity "
                "panel. `panelroots data fetch` gets it.",
                file=sys.stderr,
            )
        self.output = Output(Path(app.outdir))
        with scratch_folder(), page_runner() as runner:
            # What needs no page's results is done while the kernels' libraries load.
            works, wheel = authors_and_years(root), build_wheel(root)
            if any(
                "page.explorer(" in cell.source for page in chosen for cell in page.notebook.cells
            ):
                vega_script()  # which is cached
            self._run_pages(root, pages, chosen, runner)
        self._make_editions(root, pages, works)
        if wheel:
            self.files |= bundle_files(*wheel, self.files, self.repository)
        self.output.clear_site()
        logging.getLogger("sphinx").addHandler(self)
        return sorted(env.found_docs)

    def _run_pages(
        self, root: Path, pages: list[BookPage], chosen: list[BookPage], runner: Runner
    ) -> None:
        environment = {RESULTS_FOLDER: str(self.output.staged)}
        store = Store(root, self.output.site.parent / ".executed", self.request)
        if self.request.reuse:
            chosen = [page for page in chosen if not store.restore(page)]

        def run(batch: list[BookPage]) -> None:
            run_pages(batch, self.request.parameters, environment, runner, store.keep)

        results = self.output.staged
        write = partial(write_results, results, pages, self.request, self.has_archive)
        for last in (False, True):
            run([page for page in chosen if page.summarises == last and not page.describes_build])
            write()
        write_numbers(results, pages)
        self.verification = verify(results, root / "record")
        write(self.verification)
        run([page for page in chosen if page.describes_build])
        write(self.verification)

    def _make_editions(
        self, root: Path, pages: list[BookPage], works: dict[str, tuple[str, str]]
    ) -> None:
        context = Context(self.request, {page.name: page for page in pages}, self.has_archive)
        notebooks = [(page, finished(page, context)) for page in pages]
        labelled = targets(notebooks)
        self.files |= slide_files(root, context, notebooks, labelled, works)
        for page, notebook in notebooks:
            settle_references(page, notebook, labelled, complete=self.request.chapter is None)
            site = SiteEdition(page, notebook, self.repository)
            _NOTEBOOKS[(root / f"{page.docname}.md").read_text(encoding="utf-8")] = site.notebook
            download = download_edition(notebook, page, labelled, works, self.repository)
            self.files |= site.files | {f"notebooks/{page.name}.ipynb": nbformat.writes(download)}
            if page.ran and page.has_exercises:
                blank = student_copy(page, labelled, works, self.repository)
                self.files[f"notebooks/students/{student_name(page)}"] = nbformat.writes(blank)

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        logging.getLogger("sphinx").removeHandler(self)
        if error is not None:
            return
        if self.warnings:
            raise BuildError("Sphinx warned:\n" + "\n".join(dict.fromkeys(self.warnings)))
        for path, content in self.files.items():
            target = Path(app.outdir) / path
            target.parent.mkdir(parents=True, exist_ok=True)
            # The mark tells a spreadsheet that Greek letters are UTF-8.
            encoding = "utf-8-sig" if target.suffix == ".csv" else "utf-8"
            target.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        write_downloads(self.output.staged, Path(app.outdir) / "downloads")
        summary = closing_summary(self.output.staged, self.request, self.has_archive)
        self.output.commit()
        # After Jupyter Book's own closing words, so that the outcome comes last.
        outcome = self.verification.describe()
        atexit.register(print, f"\n{summary}\nOpen {Path(app.outdir) / 'index.html'}\n{outcome}")


def setup(app: Sphinx) -> dict[str, Any]:
    stop_on_interrupt()
    # A doctree is a great many small objects, which the collector would go through again and again.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)  # or Python takes seconds to free them, one by one, as it ends
    build = _Build()
    register_styles()
    publish_formulae(app)
    register_directive(app)
    app.connect("html-page-context", tidy_html, priority=900)
    app.connect("env-get-outdated", build.run)
    app.connect("build-finished", build.finish, priority=900)
    return {"parallel_read_safe": True}
