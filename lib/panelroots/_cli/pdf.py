"""The command that prints the built book."""

import click

from .book import _book_root

_NEEDED = ("bs4", "playwright", "pypdf")


@click.command()
def pdf() -> None:
    """Print the built book as one PDF, and link to it from the site.

    It writes _build/html/downloads/panel-roots.pdf. It needs Chromium, Chrome or Edge: set CHROMIUM
    to the browser's path if it is not found.
    """
    site = _book_root(*_NEEDED) / "_build" / "html"
    from bookbuild.pdf.errors import PdfError
    from bookbuild.pdf.making import make_pdf
    from bookbuild.pdf.offer import megabytes

    try:
        made = make_pdf(site, lambda line: click.echo(line, err=True))
    except PdfError as error:
        raise click.ClickException(str(error)) from None
    for caution in made.cautions:
        click.echo(f"{caution.lead}. {caution.detail}")
    click.echo(f"Wrote {made.path}: {made.sheets} pages, {megabytes(made.path.stat().st_size)}.")
