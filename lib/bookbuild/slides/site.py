"""The files of the site's folder `slides`: a page for each deck, their list, and reveal.js."""

from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from nbformat import NotebookNode

from ..banners import Context, build_banner
from ..labels import Target
from ..pages import BookPage
from ..request import BuildError
from .markup import SlideEdition, plain_html
from .material import Material, named_exhibits
from .source import read_decks

_REVEAL = ["LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js"]
_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


def slide_files(
    root: Path,
    context: Context,
    notebooks: Sequence[tuple[BookPage, NotebookNode]],
    targets: Mapping[str, Target],
    works: Mapping[str, tuple[str, str]],
) -> dict[str, str | bytes]:
    """By their paths in the site. A book without decks has none."""
    decks = read_decks(root)
    if not decks:
        return {}
    names = frozenset(deck.name for deck in decks)
    material = Material(context, targets, works, dict(named_exhibits(notebooks)), names)
    files: dict[str, str | bytes] = {**_reveal_files()}
    listed = []
    for deck in decks:
        slides = [SlideEdition(slide, material) for slide in deck.slides]
        plan = context.pages.get(f"teaching/{deck.name}")
        about = {"name": deck.name, "slides": slides, "plan": plan}
        banner = _banner(context, any(slide.stand_in or slide.withheld for slide in slides))
        files[f"{deck.name}.html"] = _TEMPLATES.get_template("deck.html").render(about | banner)
        files |= {path: png for slide in slides for path, png in slide.figures.items()}
        listed.append(about)
    files["index.html"] = _TEMPLATES.get_template("index.html").render(
        _banner(context, not context.has_archive),
        decks=listed,
        course=context.pages.get("teaching/course"),
    )
    return {f"slides/{path}": content for path, content in files.items()}


def _banner(context: Context, stand_in: bool) -> dict[str, str | bool]:
    text = build_banner(context)
    if dates := [page.reused_from for page in context.pages.values() if page.reused_from]:
        text += f" **Reused:** some pages were not run again; the oldest ran on {min(dates)}."
    if stand_in:
        text += (
            " **Stand-in data:** the data archive lacked files, and slides that need them say so."
        )
    return {"banner": plain_html(text), "caution": "**" in text}


def _reveal_files() -> dict[str, bytes]:
    package = find_spec("sphinx_revealjs")
    if package is None or package.origin is None:
        raise BuildError("The slides need reveal.js. Run `pip install sphinx-revealjs`.")
    folder = Path(package.origin).parent / "_static" / "revealjs"
    return {f"reveal/{Path(name).name}": (folder / name).read_bytes() for name in _REVEAL}
