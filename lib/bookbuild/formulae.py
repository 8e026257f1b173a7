"""Put the library's formulae on the site, and lead to them from equations and reference entries.

A function of `_numerics` computes the equations whose labels begin its docstring.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from sphinx.application import Sphinx

import panelroots

from .labels import EQUATION

_LIBRARY = Path(panelroots.__file__).parent
_PUBLISHED = {"_numerics": "The statistics, in NumPy", "_kernels": "The compiled operations"}
_LABEL = r"[a-z]+(?:-[a-z]+)+"
_LABELS = re.compile(rf"({_LABEL})(?: and ({_LABEL}))?")


class Function(NamedTuple):
    name: str
    module: str
    line: int
    source: str


def _page(package: str, module: str) -> str:
    return f"_modules/{package.lstrip('_')}/{module}"


def _files(package: str) -> list[Path]:
    return sorted((_LIBRARY / package).glob("[!_]*.py"))


@cache
def computing() -> dict[str, list[Function]]:
    """The functions, by their equations' labels."""
    found = defaultdict(list)
    for path in _files("_numerics"):
        text = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.FunctionDef):
                labels = _LABELS.match(ast.get_docstring(node) or "")
                for label in filter(None, labels.groups() if labels else ()):
                    source = textwrap.dedent(ast.get_source_segment(text, node, padded=True) or "")
                    found[label].append(Function(node.name, path.stem, node.lineno, source))
    return dict(found)


def with_code(text: str, way_to_top: str) -> str:
    """Markdown with the library's lines folded under each equation that they compute."""

    def beside(equation: re.Match[str]) -> str:
        folds = [_fold(f, way_to_top) for f in computing().get(equation["label"], [])]
        return equation.group() + textwrap.indent("".join(folds), equation["indent"])

    return EQUATION.sub(beside, text)


def _fold(function: Function, way_to_top: str) -> str:
    address = f"{way_to_top}{_page('_numerics', function.module)}.html#line-{function.line}"
    return (
        f'\n\n```{{raw}} html\n<details class="formula"><summary>In the library: '
        f"<code>{function.name}</code></summary>{_highlighted(function.source)}"
        f'<a href="{address}">All of {function.module}.py</a></details>\n```'
    )


def _highlighted(source: str, **options: Any) -> str:
    html = highlight(source, PythonLexer(), HtmlFormatter(**options))
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def _source_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    index = "".join(
        f"<h2>{title}</h2><p>"
        + ", ".join(
            f'<a href="../../{_page(package, path.stem)}.html">{path.stem}</a>'
            for path in _files(package)
        )
        + "</p>"
        for package, title in _PUBLISHED.items()
    )
    for package in _PUBLISHED:
        for path in _files(package):
            title = escape(f"{package}/{path.name}")
            code = _highlighted(path.read_text(encoding="utf-8"), linespans="line")
            body = f"<h1>{title}</h1>{code}{index}"
            yield _page(package, path.stem), {"title": title, "body": body}, "page.html"


def _link_entry(app: Sphinx, kind: str, name: str, entry: Any, _: Any, lines: list[str]) -> None:
    """A public function leads to the files of `_numerics` that its own module draws on."""
    if kind == "function" and entry.__module__.startswith("panelroots._methods"):
        used = map(inspect.getmodule, vars(sys.modules[entry.__module__]).values())
        names = {module.__name__ for module in used if module}
        top = "../" * app.env.docname.count("/")
        links = [
            f"`{path.stem} <{top}{_page('_numerics', path.stem)}.html>`__"
            for path in _files("_numerics")
            if f"panelroots._numerics.{path.stem}" in names and path.stem != "arrays"
        ]
        lines += ["", f"The formulae are in {', '.join(links)}.", ""] if links else []


def publish_formulae(app: Sphinx) -> None:
    app.connect("html-collect-pages", _source_pages)
    app.connect("autodoc-process-docstring", _link_entry, priority=600)
