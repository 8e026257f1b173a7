"""An executed notebook as one HTML page: prose and outputs, with no code and no requests."""

from collections.abc import Sequence
from importlib.resources import files

from markdown_it import MarkdownIt

from .escaping import as_html
from .notebook import Cell

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<main>
{body}
</main>
</body>
</html>
"""


def to_page(cells: Sequence[Cell], title: str) -> str:
    prose = MarkdownIt().render
    parts = ["\n".join(cell.shown) if cell.is_code else prose(cell.source) for cell in cells]
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return _PAGE.format(title=as_html(title), style=style, body="\n".join(parts))
