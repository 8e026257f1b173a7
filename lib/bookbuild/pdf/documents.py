"""The HTML documents that are printed: the front matter, the chapters and the margins."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .contents import Entry
from .links import JUMP
from .provenance import Caution
from .site import Chapter, Site

ASSETS = Path(__file__).with_name("assets")
_TEMPLATES = Environment(
    loader=FileSystemLoader(ASSETS), autoescape=True, undefined=StrictUndefined
)


def chapter_html(site: Site, chapter: Chapter, targets: set[str]) -> str:
    ids = [e["id"] for p in chapter.pages for e in (p.article, *p.article.find_all(id=True))]
    return _TEMPLATES.get_template("chapter.html").render(
        site=site,
        articles=[str(page.article) for page in chapter.pages],
        has_maths=any(page.article.select_one(".math") for page in chapter.pages),
        targets=[name for name in ids if name in targets],
    )


def front_html(
    site: Site, cautions: list[Caution], entries: list[Entry], sheets: dict[str, int]
) -> str:
    """`sheets` gives the sheet that each anchor is on, counting from 0."""
    return _TEMPLATES.get_template("front.html").render(
        site=site, cautions=cautions, entries=entries, sheets=sheets, jump=JUMP
    )


def margins_html(site: Site, cautions: list[Caution], heads: list[tuple[str, str]]) -> str:
    """A sheet for each of the book's after the title page, blank but for its head and foot."""
    return _TEMPLATES.get_template("margins.html").render(site=site, cautions=cautions, heads=heads)
