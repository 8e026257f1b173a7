"""The `panelroots` command."""

import io
import signal
import sys
from typing import Any

import click

from .. import __version__
from .._panels.errors import PanelError
from .._report.escaping import printable
from .analysis import report, run_tests
from .book import build, data, students, verify
from .pdf import pdf


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        # A name that the output's encoding lacks is spelt out, rather than ending the run.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has left
        except (PanelError, OSError) as error:
            # Messages quote names from the file, which must not steer the terminal.
            lines = map(printable, _describe(error).split("\n"))
            raise click.ClickException("\n".join(lines)) from None
        except KeyboardInterrupt:
            click.echo("\n" * sys.stderr.isatty() + "Interrupted.", err=True)
            ctx.exit(128 + signal.SIGINT)
        except MemoryError:
            raise click.ClickException("Out of memory. Use fewer units or draws.") from None


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        # Of a renaming, the second name is the one that the user knows.
        text = f"{error.strerror}: {str(error.filename2 or error.filename)!r}."
        # Windows refuses to replace a file that is open, in Excel or a PDF viewer, say.
        in_use = isinstance(error, PermissionError) and error.filename2
        return f"{text} If another program has it open, close it." if in_use else text
    return str(error)


@click.group(cls=_Commands)
@click.version_option(__version__)
def main() -> None:
    """Unit root, stationarity and cointegration tests for dependent panels."""


for command in (run_tests, report, build, verify, pdf, data, students):
    main.add_command(command)
