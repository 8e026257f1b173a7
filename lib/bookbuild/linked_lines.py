"""Show sphinx-codeautolink no more of a page than it needs, since it parses every tag thrice.

It sees the code blocks alone, and their highlighting only on the lines that it will link.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from html import unescape
from typing import Any

from sphinx.application import Sphinx

_CODE = re.compile(
    r'(<div class="[^"]*highlight-[^>]*><div class="highlight">.*?</div>\s*</div>)', re.S
)
_SPAN, _TAG = re.compile(r"</?span[^>]*>"), re.compile(r"<[^>]*>")
_GAP = "<!-- set aside -->"


def spare_the_linker(app: Sphinx) -> None:
    # Around codeautolink's own handler, which has the default priority of 500.
    app.connect("html-page-context", _set_aside, priority=499)
    app.connect("html-page-context", _put_back, priority=501)


def _set_aside(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    if "body" in context:
        linked: dict[str, set[int]] = defaultdict(set)
        for block in getattr(app.env, "sphinx_codeautolink_transforms", {}).get(page, []):
            spans = (range(name.lineno, name.end_lineno + 1) for name in block.names)
            linked[block.source.rstrip()].update(*spans)
        context["parts"] = parts = _CODE.split(context["body"])
        context["body"] = _GAP.join(["", *(_plainer(block, linked) for block in parts[1::2]), ""])


def _plainer(block: str, linked: Mapping[str, set[int]]) -> str:
    """`linked` has the numbers of the lines to keep highlighted, by the source of their block."""
    kept = linked.get(unescape(_TAG.sub("", block)).rstrip())
    if kept is None:
        return block
    lines = enumerate(block.split("\n"), 1)
    return "\n".join(line if number in kept else _SPAN.sub("", line) for number, line in lines)


def _put_back(app: Sphinx, page: str, template: str, context: dict, tree: Any) -> None:
    if "body" in context:
        parts, returned = context.pop("parts"), context["body"].split(_GAP)[1:-1]
        parts[1::2] = (_with_links(*pair) for pair in zip(parts[1::2], returned, strict=True))
        context["body"] = "".join(parts)


def _with_links(block: str, returned: str) -> str:
    lines = zip(block.split("\n"), returned.split("\n"), strict=True)
    return "\n".join(new if "<span" in new else old for old, new in lines)
