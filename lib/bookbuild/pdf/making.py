"""`panelroots pdf`: print each chapter once, then the contents and margins, and join them."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from pypdf import PdfReader

from . import contents, documents, joining, paper_edition
from .contents import Entry
from .links import relink
from .offer import publish
from .printer import Printer, open_printer
from .provenance import Caution, build_cautions
from .site import Site, read_site

Report = Callable[[str], None]


@dataclass(frozen=True)
class Made:
    path: Path
    sheets: int
    cautions: list[Caution]


def make_pdf(folder: Path, report: Report) -> Made:
    """Print the site in `folder`. Nothing there changes until the whole PDF is ready."""
    site = read_site(folder)
    for page in site.pages:
        paper_edition.prepare(page.article)
    stand_in = any("Stand-in data" in paper_edition.cautions(p.article) for p in site.pages)
    cautions = build_cautions(site.build, stand_in=stand_in)
    pdf, sheets = asyncio.run(_print_book(site, cautions, report))
    return Made(publish(folder, pdf, sheets), sheets, cautions)


async def _print_book(site: Site, cautions: list[Caution], report: Report) -> tuple[bytes, int]:
    targets = relink(site.pages)
    entries = contents.outline(site)
    async with open_printer(site.folder) as printer:
        report(f"Printing {len(site.pages)} pages of the site, in {len(site.chapters)} chapters.")
        chapters = await _print_chapters(printer, site, targets | contents.anchors(entries), report)
        report("Adding the contents, page numbers and bookmarks.")
        front, starts = await _print_front(printer, site, cautions, entries, chapters)
        sheets = sum(len(document.pages) for document in (front, *chapters))
        heads = [(site.title, "")] * (len(front.pages) - 1)
        heads += contents.running_heads(site, starts, sheets - 1)
        margins = await printer.print("the margins", documents.margins_html(site, cautions, heads))
    volume = joining.Volume([front, *chapters])
    volume.stamp(joining.read(margins))
    volume.bookmark([Entry("Contents", "contents"), *entries])
    kind = ", ".join(caution.lead for caution in cautions) or "Full build"
    volume.describe(
        title=site.title,
        author=site.author,
        subject=f"{kind}, {site.build['date']}",
        language=site.language,
    )
    return volume.to_bytes(), sheets


async def _print_chapters(
    printer: Printer, site: Site, targets: set[str], report: Report
) -> list[PdfReader]:
    finished = count(1)

    async def print_one(path: str, html: str) -> PdfReader:
        name = path.removesuffix(".html").removesuffix("/index")
        document = joining.read(await printer.print(name, html))
        report(f"[{next(finished)}/{len(site.chapters)}] {name} ({len(document.pages)} pp.)")
        return document

    html = {c.pages[0].path: documents.chapter_html(site, c, targets) for c in site.chapters}
    # The longest go first, so that neither core is left alone with one at the end.
    order = sorted(html, key=lambda path: -len(html[path]))
    tasks = {path: asyncio.create_task(print_one(path, html[path])) for path in order}
    try:
        return await asyncio.gather(*(tasks[path] for path in html))
    finally:  # after a failure the others stop, and add no errors of their own
        for task in tasks.values():
            task.cancel()
        await asyncio.gather(*tasks.values(), return_exceptions=True)


async def _print_front(
    printer: Printer,
    site: Site,
    cautions: list[Caution],
    entries: list[Entry],
    chapters: list[PdfReader],
) -> tuple[PdfReader, dict[str, int]]:
    """The title page and contents, and each anchor's sheet, which depends on their length."""
    length = 0
    while True:  # twice: a page number has a box of fixed width, and so cannot move a line
        starts = {name: place.sheet for name, place in joining.places(chapters, length).items()}
        html = documents.front_html(site, cautions, entries, starts)
        front = joining.read(await printer.print("the contents", html))
        if len(front.pages) == length:
            return front, starts
        length = len(front.pages)
