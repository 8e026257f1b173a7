"""Last touches to a page's HTML, for what Sphinx and its theme have no setting."""

import re
from typing import Any

from bs4 import BeautifulSoup
from sphinx.application import Sphinx

from .explorers import add_scripts

_WORDY_TABLE = re.compile(r'<table class="(?:[^"]* )?(?:table|wordy)[ "].*?</table>', re.DOTALL)
_SENTENCE = 40  # characters


def tidy_html(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # Jupyter Book always loads Thebe, which this book does not use, and declares it twice.
    scripts = context.get("script_files", [])
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}".lower()]
    if "body" in context:
        add_scripts(app, context["body"])
        # Docutils marks a bibliography's entries with a role that ARIA has withdrawn.
        body = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')
        context["body"] = _WORDY_TABLE.sub(lambda match: _stackable(match.group()), body)


def _stackable(html: str) -> str:
    """A table of sentences, with each cell's heading on it, so that a phone can stack them."""
    soup = BeautifulSoup(html, "html.parser")
    is_wordy = any(len(cell.text) > _SENTENCE for cell in soup.select("td"))
    # Only a heading of plain words, over one column, can be repeated by the style sheet.
    if not is_wordy or soup.select("thead .math, thead [colspan]"):
        return html
    headings = [cell.text.strip() for cell in soup.select("thead tr:first-child th")]
    for row in soup.select("tbody tr"):
        # From the right, because a row lacks the labels that it shares with the one above.
        for heading, cell in zip(headings[::-1], row.select("th, td")[::-1], strict=False):
            if heading:
                cell["data-heading"] = heading
    return str(soup).replace('class="', 'class="stacks ', 1)
