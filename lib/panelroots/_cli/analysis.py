"""The commands that work on a user's file: test and report."""

from pathlib import Path
from typing import Any

import click

from .._methods.analysis.run import analyse
from .._report import exports
from .._report.escaping import printable
from .._report.terminal import to_text
from .flags import panel_flags, split_flags
from .progress import watching
from .variables import read_variables
from .writing import check_targets, write_files

_PATH = click.Path(path_type=Path, readable=False)
_FORCE = click.option("--force", is_flag=True, help="Overwrite files that are already there.")


@click.command("test", short_help="Test FILE for unit roots or, with --x, for cointegration.")
@panel_flags
@click.option(
    "--all",
    "everything",
    is_flag=True,
    help="Print every test, not just those that suit the sample. JSON, CSV and LaTeX always have "
    "them all.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the table.")
@click.option("--csv", type=_PATH, help="Also write the results to this CSV file.")
@click.option("--latex", type=_PATH, help="Also write the results to this LaTeX file.")
@_FORCE
def run_tests(
    files: tuple[Path, ...],
    y: str | None,
    x: tuple[str, ...],
    everything: bool,
    as_json: bool,
    csv: Path | None,
    latex: Path | None,
    force: bool,
    **flags: Any,
) -> None:
    """Test FILE for unit roots or, with --x, for cointegration, and say what that shows.

    The conclusion rests on the robust tests. A few others that suit the sample follow. With --all
    they all do, marked where this sample breaks their assumptions.

    FILE is CSV, TSV, Excel, Stata or Parquet, and may be zipped. Several are joined on unit and
    period. The layout is inferred; if that cannot be done, the message names the flag that
    settles it.

    \b
      panelroots test rates.csv --y rate --x inflation --latex table.tex
      panelroots test pwt.xlsx --y 'log(rgdpna/pop)' --start 1970 --sample available --trend ct
      panelroots test rate.zip cpi.zip --y FR.INR.DPST --x FP.CPI.TOTL.ZG --sample available
    """
    settings, reading = split_flags(flags, placebos=0)
    paths = [file.expanduser() for file in files]
    wanted = [(csv, exports.to_csv), (latex, exports.to_latex)]
    writers = [(path, writer) for path, writer in wanted if path is not None]
    check_targets([path for path, _ in writers], paths, force)
    chosen = read_variables(paths, y, x, reading)
    settings["breaks"] = chosen.breaks(settings["breaks"])
    with watching(), chosen.explained():
        analysis = analyse(*chosen.arguments, **settings)
    write_files({path: writer(analysis) for path, writer in writers}, paths, force)
    source = _names(paths)
    click.echo(
        exports.to_json(analysis, source) if as_json else to_text(analysis, source, everything)
    )


@click.command(short_help="Write an HTML page and a notebook that analyse FILE.")
@panel_flags
@click.option(
    "--output",
    "-o",
    type=_PATH,
    help="The page, or a folder for it; the notebook goes beside it. By default "
    "NAME-report.html here, for a FILE called NAME.csv.",
)
@_FORCE
def report(
    files: tuple[Path, ...],
    y: str | None,
    x: tuple[str, ...],
    output: Path | None,
    force: bool,
    **flags: Any,
) -> None:
    """Write one self-contained HTML page on FILE, and the notebook that made it.

    The page has plots of the data, diagnostics of dependence and variance, the tests of
    `panelroots test` with a placebo for each, the results by unit, and how to read them.
    The notebook finds FILE by a relative path, so move the two together.

    \b
      panelroots report rates.csv --y rate --output rates.html
    """
    settings, reading = split_flags(flags, placebos=200)
    paths = [file.expanduser() for file in files]
    page_path, notebook_path = _report_paths(paths[0], output)
    check_targets([page_path, notebook_path], paths, force)
    chosen = read_variables(paths, y, x, reading)
    settings["breaks"] = chosen.breaks(settings["breaks"])

    # Imported late, so that the other commands do not wait for Matplotlib.
    from .._report.notebook import execute, to_notebook, way_to
    from .._report.page import to_page

    parameters = {"reading": chosen.reading, "y": chosen.y, "x": chosen.x} | settings
    with watching(), chosen.explained():
        cells = execute(paths, parameters, notebook_path.parent)
    page = to_page(cells, f"Panel tests of {chosen.y}, from {_names(paths)}")
    write_files({notebook_path: to_notebook(cells), page_path: page}, paths, force)
    click.echo(printable(f"Wrote {page_path} and {notebook_path}."))
    if apart := [path for path in paths if way_to(path, notebook_path.parent) is None]:
        click.echo(printable(f"To rerun the notebook, copy {_names(apart)} to its folder."))


def _names(paths: list[Path]) -> str:
    return ", ".join(path.name for path in paths)


def _report_paths(file: Path, output: Path | None) -> tuple[Path, Path]:
    if output is None or output.is_dir():
        output = (output or Path()) / f"{file.stem}-report.html"
    elif output.suffix.lower() == ".ipynb":
        return output.with_suffix(".html"), output
    elif output.suffix.lower() not in (".html", ".htm"):
        output = output.with_name(f"{output.name}.html")
    return output, output.with_suffix(".ipynb")
