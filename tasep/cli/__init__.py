"""The `tasep` command."""

import warnings
from typing import Any

import click

from tasep.cli.current import current
from tasep.cli.figures import figures
from tasep.cli.genes import genes
from tasep.cli.lab import lab

__all__ = ["main"]


class Commands(click.Group):
    """Turns bad input into one line of explanation instead of a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: click.echo(f"Warning: {text}", err=True)
            try:
                return super().invoke(ctx)
            except BrokenPipeError:
                raise  # click ends quietly on this
            except (ValueError, OSError) as error:
                raise click.ClickException(str(error)) from error


@click.group(cls=Commands, commands=[figures, lab, current, genes])
@click.version_option(package_name="tasep-companion")
def main() -> None:
    """A companion to "Disordered exclusion process revisited" (arXiv:1305.0376)."""
