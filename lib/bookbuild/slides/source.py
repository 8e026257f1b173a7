"""A deck's Markdown file, cut into slides."""

import re
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

from ..request import BuildError

FOLDER = "book/slides"
_NOTES = re.compile(r"^:::+\{notes\} *\n(.*?)^:::+ *$", re.MULTILINE | re.DOTALL)
_ARCHIVE = re.compile(r"^\{archive\} *$", re.MULTILINE)


@dataclass(frozen=True)
class Slide:
    place: str  # for messages, such as "book/slides/class_01.md, line 12"
    title: str
    body: str
    notes: str
    needs_archive: bool


@dataclass(frozen=True)
class Deck:
    name: str  # such as "class_01"
    slides: list[Slide]  # the title slide first


def read_decks(root: Path) -> list[Deck]:
    paths = sorted((root / FOLDER).glob("*.md"))
    return [parse_deck(path.stem, path.read_text(encoding="utf-8")) for path in paths]


def parse_deck(name: str, text: str) -> Deck:
    file, lines = f"{FOLDER}/{name}.md", text.strip().split("\n")
    if name == "index":
        raise BuildError(f"{file}: the list of decks has that name. Rename the file.")
    if not lines[0].startswith("# "):
        raise BuildError(f"{file} must begin with its title. Make its first line `# The title`.")
    # The parser tells a heading from a comment in a block of code.
    tokens = MarkdownIt().parse("\n".join(lines))
    headings = (t for t in tokens if t.type == "heading_open" and t.markup == "##" and not t.level)
    starts = [0, *(heading.map[0] for heading in headings if heading.map)]
    slides = [
        _slide(f"{file}, line {start + 1}", lines[start], "\n".join(lines[start + 1 : end]))
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    ]
    return Deck(name, slides)


def _slide(place: str, heading: str, text: str) -> Slide:
    notes = "\n\n".join(found.strip() for found in _NOTES.findall(text)).strip()
    if not notes:
        raise BuildError(
            f"{place}: the slide has no speaker's notes. Write them between a line "
            "`:::{notes}` and a line `:::`."
        )
    body, marks = _ARCHIVE.subn("", _NOTES.sub("", text))
    return Slide(place, heading.lstrip("# ").strip(), body.strip(), notes, bool(marks))
