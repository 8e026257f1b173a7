"""The commands that work on the book: build, verify, data and students."""

import importlib.util
import sys
from pathlib import Path

import click

from .._datasets import archive


def _book_root(*also_needed: str) -> Path:
    """The clone that we are in. The book's machinery is there, and not in the installed package."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "_toc.yml").is_file() and (folder / "_config.yml").is_file():
            break
    else:
        raise click.ClickException(
            "There is no book here. Run this inside a clone of Panel Roots, after "
            '`pip install ".[book]"` there.'
        )
    sys.path.append(str(folder / "lib"))
    if not all(map(importlib.util.find_spec, ("bookbuild", "jupyter_book", *also_needed))):
        raise click.ClickException(
            'This needs the book extra. In the clone, run: pip install ".[book]"'
        )
    return folder


@click.command()
@click.argument("chapter", required=False)
@click.option("--quick", is_flag=True, help="Few replications; every page says so.")
@click.option(
    "-p",
    "--parameter",
    "parameters",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Override a papermill parameter, such as seed, replications or workers.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the simulations on this Dask scheduler.")
@click.option(
    "--reuse",
    is_flag=True,
    help="Do not rerun a page whose code, parameters, data and library are unchanged.",
)
def build(
    chapter: str | None,
    quick: bool,
    parameters: tuple[tuple[str, str], ...],
    scheduler: str | None,
    reuse: bool,
) -> None:
    """Rerun the book, or one CHAPTER (a folder of book/), into _build."""
    root = _book_root()
    from bookbuild.interrupts import stop_on_interrupt

    stop_on_interrupt()  # before Sphinx is imported, which takes seconds
    from bookbuild.build import build_book
    from bookbuild.request import BuildError, Request, parse_value

    overrides = {name: parse_value(value) for name, value in parameters}
    overrides |= {"quick": True} if quick else {}
    overrides |= {"scheduler": scheduler} if scheduler else {}
    try:
        build_book(root, Request(chapter, overrides, reuse))
    except BuildError as error:
        raise click.ClickException(str(error)) from None


@click.command()
@click.option("--all", "every", is_flag=True, help="List every difference, not five a page.")
@click.option("--update", is_flag=True, help="Rewrite the record from this build.")
def verify(every: bool, update: bool) -> None:
    """Compare the build in _build with the record of the published book.

    The exit status is 1 if a number differs, or if none could be compared.
    """
    root = _book_root()
    from bookbuild import verification

    results, record = root / "_build" / "results", root / "record"
    if not (results / verification.NUMBERS).is_dir():
        raise click.ClickException("There is no build of this version to verify. Run `make book`.")
    found = verification.verify(results, record)
    click.echo(verification.origin(results, root))
    click.echo(found.describe(None) if every else found.describe())
    if update and found.exact and found.compared:
        verification.update(results, record, found)
        click.echo("The pages that were compared are now in record/. See `git diff record`.")
    elif update:
        raise click.ClickException("The record takes only the book's own run. Run `make book`.")
    elif not found.passed:
        raise SystemExit(1)


@click.group()
def data() -> None:
    """The book's third-party data."""


@data.command()
@click.option("--optional", is_flag=True, help="Succeed even if the files cannot be had.")
def fetch(optional: bool) -> None:
    """Download the pinned files, and check each by SHA-256.

    They go to PANELROOTS_DATA if it is set, else to your cache folder. PANELROOTS_OFFLINE=1
    forbids the network.
    """
    try:
        click.echo(f"All data files are in {archive.fetch()} and match their checksums.")
    except archive.ArchiveMissing as error:
        if not optional:
            raise
        affected = "The book" if archive.missing_for() else "The pages that need it"
        click.echo(f"{error}\n{affected} will be built on the bundled Parity panel.", err=True)


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--force", is_flag=True, help="Overwrite notebooks that are already there.")
def students(folder: Path, force: bool) -> None:
    """Write the exercises to FOLDER as notebooks without solutions."""
    root = _book_root()
    from bookbuild.request import BuildError
    from bookbuild.students import write_student_copies

    try:
        written = write_student_copies(root, folder, overwrite=force)
    except BuildError as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"Wrote {len(written)} notebooks without solutions to {folder}.")
