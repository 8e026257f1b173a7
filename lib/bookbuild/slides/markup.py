"""One slide as HTML. Whatever it quotes comes from the build, or the build fails."""

import posixpath
import re
import struct
from collections.abc import Iterable
from difflib import get_close_matches
from html import escape

from docutils.nodes import make_id
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

from ..citations import cited_in_words
from ..editions import GLUE, formatted
from ..labels import REFERENCE
from ..pages import BookPage
from ..request import BuildError
from .material import Material
from .source import FOLDER, Slide

_EXHIBIT = re.compile(r"^\{(figure|table)\}`([^`]+)` *$", re.MULTILINE)
_NOT_RUN = "[not run]"
_ROLES = "glue:text, cite:t, cite:p, eq, numref, prf:ref, ref and term"
_WITHHELD = (
    "This slide is about the papers' data, which this build lacked. "
    "`panelroots data fetch` gets them."
)

_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table")
_PARSER.use(myst_role_plugin).use(dollarmath_plugin, allow_labels=False, double_inline=True)


def plain_html(text: str) -> str:
    """A line of Markdown that quotes nothing."""
    return _PARSER.renderInline(text)


class SlideEdition:
    """A slide's `title`, `body` and `notes` in HTML, and the `figures` that it needs, by path."""

    def __init__(self, slide: Slide, material: Material) -> None:
        self._slide, self._material = slide, material
        self._captions: list[str] = []
        self.figures: dict[str, bytes] = {}
        self.stand_in = any(page.used_stand_in for page in self._quoted_pages())
        self.withheld = slide.needs_archive and (self.stand_in or not material.context.has_archive)
        if self.withheld:
            self.title = self._html(GLUE.sub("[no data]", slide.title), inline=True)
            self.body = self.notes = f'<p class="notice">{plain_html(_WITHHELD)}</p>'
        else:
            self.title = self._html(slide.title, inline=True)
            self.body = self._blocks(slide.body)
            self.notes = self._blocks(slide.notes) + "".join(self._captions)

    def _quoted_pages(self) -> list[BookPage]:
        text = "\n".join([self._slide.title, self._slide.body, self._slide.notes])
        pages, exhibits = self._material.context.pages, self._material.exhibits
        glued = [pages[name] for name, _, _ in GLUE.findall(text) if name in pages]
        return glued + [exhibits[n].page for _, n in _EXHIBIT.findall(text) if n in exhibits]

    def _error(self, problem: str) -> BuildError:
        return BuildError(f"{self._slide.place}: {problem}")

    def _unknown(self, what: str, name: str, known: Iterable[str], remedy: str) -> BuildError:
        near = get_close_matches(name, list(known), 1)
        advice = f"Did you mean {near[0]!r}? If not, {remedy}" if near else f"To mend it, {remedy}"
        return self._error(f"there is no {what} {name!r}. {advice}.")

    def _blocks(self, text: str) -> str:
        first, *rest = _EXHIBIT.split(text)
        parts = [self._html(first)]
        for kind, name, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            parts += [self._exhibit(kind, name), self._html(after)]
        return "".join(parts)

    def _html(self, text: str, *, inline: bool = False, folder: str = FOLDER) -> str:
        """`folder` is where the text was written, and so where its links start from."""
        tokens = (_PARSER.parseInline if inline else _PARSER.parse)(GLUE.sub(self._value, text))
        for block in tokens:
            for token in [block, *(block.children or [])]:
                self._settle(token, folder)
        return _PARSER.renderer.render(tokens, _PARSER.options, {})

    def _settle(self, token: Token, folder: str) -> None:
        if token.type == "link_open":
            token.attrs["href"] = self._address(str(token.attrs["href"]), folder)
        elif token.type == "image":
            raise self._error("a slide shows only the book's figures. Use {figure}`its-name`.")
        elif token.type == "text" and token.content.startswith(":::"):
            raise self._error("a slide has no directive but `:::{notes}`. Use plain Markdown.")
        elif token.type == "myst_role":
            token.type, token.content = "html_inline", self._role(token.meta["name"], token.content)
        elif token.type.startswith("math_"):
            marks = r"\({}\)" if token.type == "math_inline" else r"\[{}\]"
            kind = "math" if token.type == "math_inline" else "math display"
            token.content = f'<span class="{kind}">{marks.format(escape(token.content))}</span>'
            token.type = "html_inline"

    def _value(self, match: re.Match[str]) -> str:
        name, key, style = match.groups()
        pages = self._material.context.pages
        if name is None:
            raise self._error(f"{match.group()} names no page. Write `chapter/page::{key}`.")
        if name not in pages:
            raise self._unknown("page", name, pages, "name one that _toc.yml lists")
        if not pages[name].ran:
            return _NOT_RUN
        values = pages[name].glued
        if key not in values:
            remedy = f"glue it in book/{name}.md, or mark the slide {{archive}} if it needs data"
            raise self._unknown("glued value", key, values, remedy)
        try:
            return formatted(values[key], style)
        except ValueError:
            raise self._error(f"{match.group()} has a bad format. Use one like `.2f`.") from None

    def _role(self, role: str, content: str) -> str:
        if role in ("cite:t", "cite:p"):
            return escape(self._citation(content, in_text=role == "cite:t"))
        if role == "term":
            return escape(content.partition("<")[0].strip())
        if reference := REFERENCE.fullmatch(f"{{{role}}}`{content}`"):
            return self._reference(reference[2], reference[1], is_equation=role == "eq")
        raise self._error(
            f"{{{role}}}`{content}` cannot be read. A slide's roles are {_ROLES}; "
            "a figure or table needs a line of its own."
        )

    def _citation(self, keys: str, *, in_text: bool) -> str:
        works, cited = self._material.works, []
        for key in map(str.strip, keys.split(",")):
            if key not in works:
                raise self._unknown("work", key, works, "add it to book/references.bib")
            cited.append(works[key])
        return cited_in_words(cited, in_text=in_text)

    def _reference(self, label: str, words: str | None = None, *, is_equation: bool = False) -> str:
        targets = self._material.targets
        if label not in targets:
            if self._material.complete:
                raise self._unknown("label", label, targets, "use a label that a page defines")
            return escape(words or _NOT_RUN)
        anchor = make_id(f"equation-{label}" if is_equation else label)
        address = f"../book/{targets[label].page}.html#{anchor}"
        return f'<a href="{address}">{escape(words or targets[label].text)}</a>'

    def _address(self, link: str, folder: str) -> str:
        if re.match("https?://", link):
            return link
        path = posixpath.normpath(posixpath.join(folder, link))
        addresses = {f"book/{n}.md": f"../book/{n}.html" for n in self._material.context.pages}
        addresses |= {f"{FOLDER}/{name}.md": f"{name}.html" for name in self._material.decks}
        if path not in addresses:
            remedy = f"link to a .md file from {folder}, or to a section with the ref role"
            raise self._unknown("page", path, addresses, remedy)
        return addresses[path]

    def _exhibit(self, kind: str, name: str) -> str:
        exhibits = self._material.exhibits
        if name not in exhibits:
            if self._material.complete:
                remedy = f"give that `name` to a `page.{kind}`"
                raise self._unknown(kind, name, exhibits, remedy)
            return f'<p class="notice">The page that makes this {kind} was not run.</p>'
        exhibit, number = exhibits[name], self._reference(name)
        if exhibit.kind != kind:
            raise self._error(f"{name!r} is a {exhibit.kind}. Write {{{exhibit.kind}}}`{name}`.")
        # A caption is too long to read from a screen, so the speaker has it.
        folder = posixpath.dirname(exhibit.page.docname)
        caption = self._html(exhibit.caption, inline=True, folder=folder)
        self._captions.append(f'<p class="caption">{number}. {caption}</p>')
        shown = exhibit.html
        if kind == "figure":
            self.figures[f"figures/{name}.png"] = exhibit.png
            width, height = struct.unpack(">II", exhibit.png[16:24])  # from the PNG's header
            size = f'width="{width}" height="{height}"'
            shown = f'<img src="figures/{name}.png" {size} alt="{escape(exhibit.alt)}">'
        return f'<figure class="{kind}">{shown}<figcaption>{number}</figcaption></figure>'
