"""The `panelroots` command."""

import click

from .. import __version__
from .._panels.errors import PanelError
from .book import build, data, students


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has left
        except (PanelError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands)
@click.version_option(__version__)
def main() -> None:
    """Unit root, stationarity and cointegration tests for dependent panels."""


for command in (build, data, students):
    main.add_command(command)
