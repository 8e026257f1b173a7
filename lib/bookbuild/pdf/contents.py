"""The book's headings, from which come its contents, its bookmarks and its running heads."""

import re
from dataclasses import dataclass, field

from bs4 import Tag

from .links import anchor
from .site import Chapter, Site, SitePage, words

_NUMBER = re.compile(r"(?:(\d+)\. )?(.*)")


@dataclass
class Entry:
    title: str
    anchor: str
    number: str = ""
    children: list["Entry"] = field(default_factory=list)
    is_page: bool = False  # of the site; the others are parts, and headings within a page

    @property
    def label(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title


def outline(site: Site) -> list[Entry]:
    """Parts, chapters, their pages and those pages' headings. Ids must be the book's by now."""
    entries: list[Entry] = []
    for chapter in site.chapters:
        entry = _chapter(chapter)
        if not chapter.part:
            entries.append(entry)
        elif entries and not entries[-1].is_page and entries[-1].title == chapter.part:
            entries[-1].children.append(entry)
        else:
            entries.append(Entry(chapter.part, entry.anchor, children=[entry]))
    return entries


def anchors(entries: list[Entry]) -> set[str]:
    return {name for entry in entries for name in (entry.anchor, *anchors(entry.children))}


def running_heads(site: Site, starts: dict[str, int], last: int) -> list[tuple[str, str]]:
    """The left and right head of each sheet from the home page's to `last`, counting from 0."""
    pages = [(chapter, page) for chapter in site.chapters for page in chapter.pages]
    firsts = [starts[anchor(page.path)] for _, page in pages]
    heads = []
    for (chapter, page), first, end in zip(pages, firsts, [*firsts[1:], last + 1], strict=True):
        # There is no room for two titles.
        number = _page(chapter.pages[0]).number
        left = f"Chapter {number}" if number and page is not chapter.pages[0] else chapter.part
        right = _page(page).label
        # A title is not repeated just above itself.
        heads += [(left, ""), *[(left, right)] * (end - first - 1)]
    return heads


def _chapter(chapter: Chapter) -> Entry:
    first, *others = map(_page, chapter.pages)
    first.children += others
    return first


def _page(page: SitePage) -> Entry:
    title = _NUMBER.fullmatch(_plain(page.article.select("h1")[0]))
    assert title is not None
    headings = [
        Entry(_plain(heading), str(heading.parent["id"]))
        for heading in page.article.select("section[id] > h2")
        if heading.parent
    ]
    return Entry(title[2], anchor(page.path), title[1] or "", headings, is_page=True)


def _plain(heading: Tag) -> str:
    """A bookmark cannot be typeset, so any maths in it loses its markup."""
    return re.sub(r"\\[()]|[\\{}]", "", words(heading))
