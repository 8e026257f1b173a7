"""Read the built site: its pages in the order of its own sidebar, and the record of its build."""

import json
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from bs4 import BeautifulSoup, Tag

from .errors import PdfError

HOME = "book/index.html"
PDF = "downloads/panel-roots.pdf"
_ARTICLE = re.compile(r'<article class="bd-article".*</article>', re.DOTALL)


@dataclass
class SitePage:
    path: str  # in the site, such as "book/primer/index.html"
    article: Tag


@dataclass
class Chapter:
    """An entry of the sidebar with the pages under it."""

    part: str
    pages: list[SitePage]


@dataclass
class Site:
    folder: Path
    build: dict[str, Any]
    title: str
    author: str
    language: str
    chapters: list[Chapter]

    @property
    def pages(self) -> list[SitePage]:
        return [page for chapter in self.chapters for page in chapter.pages]


def read_site(folder: Path) -> Site:
    record = folder.parent / "results" / "build.json"
    if not (folder / HOME).is_file() or not record.is_file():
        raise PdfError(f"There is no finished build in {folder.parent}. Run `make book` first.")
    home = BeautifulSoup(_text(folder, HOME), "html.parser")
    chapters, part = [Chapter("", [_page(folder, HOME)])], ""
    for entry in home.select("nav.bd-links :is(p.caption, ul:not(.bd-sidenav__home-link) > li)"):
        if entry.name == "p":
            part = words(entry)
        elif "toctree-l1" in entry.get_attribute_list("class"):
            paths = [resolve(HOME, str(link["href"])) for link in entry.select("a.internal")]
            chapters.append(Chapter(part, [_page(folder, path) for path in paths]))
    try:
        build = json.loads(record.read_text(encoding="utf-8"))
    except ValueError:
        raise _damaged(record.name) from None
    heading, author = home.select_one("article h1"), home.select_one(".component-author")
    if heading is None or home.html is None or len(chapters) == 1:
        raise _damaged(HOME)
    return Site(
        folder,
        build,
        title=words(heading).removesuffix("#"),
        author=words(author).removeprefix("By ") if author else "",
        language=str(home.html.get("lang", "en")),
        chapters=chapters,
    )


def resolve(page: str, path: str) -> str:
    """The path in the site that a page's relative address leads to."""
    joined = posixpath.join(posixpath.dirname(page), unquote(path.partition("?")[0]))
    return posixpath.normpath(joined) if path else page


def words(tag: Tag) -> str:
    return " ".join(tag.get_text().split())


def _page(folder: Path, path: str) -> SitePage:
    html = _text(folder, path)
    # The sidebar is most of a short page, and need not be parsed again.
    found = _ARTICLE.search(html)
    article = BeautifulSoup(found.group(), "html.parser").article if found else None
    if article is None or article.h1 is None:
        raise _damaged(path)
    return SitePage(path, article)


def _text(folder: Path, path: str) -> str:
    if not (folder / path).is_file():
        raise _damaged(path)
    return (folder / path).read_text(encoding="utf-8")


def _damaged(path: str) -> PdfError:
    return PdfError(f"The build's {path} is missing or damaged. Run `make book` again.")
