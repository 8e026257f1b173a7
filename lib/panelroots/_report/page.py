"""An executed notebook as one HTML page: prose and outputs, with no code and no requests."""

from importlib.resources import files

import nbformat
from nbconvert.filters import markdown2html_mistune

from .escaping import as_html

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


def to_page(notebook: nbformat.NotebookNode, title: str) -> str:
    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(markdown2html_mistune(cell.source))
        else:
            parts += [output.get("data", {}).get("text/html", "") for output in cell.outputs]
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return _PAGE.format(title=as_html(title), style=style, body="\n".join(parts))
