"""The `tasep` command."""

import io
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from tasep.cli.figures import figures
from tasep.cli.lab import lab
from tasep.genes.commands.current import current
from tasep.genes.commands.genes import genes
from tasep.genes.commands.infer import infer


class Terminated(KeyboardInterrupt):
    """SIGTERM has arrived, as when a cluster's queue ends a job.

    It is a kind of KeyboardInterrupt, so that whatever tidies up after Ctrl-C does so now.
    """


def _terminate(*_: object) -> None:
    # `timeout` and `make` send the signal twice, and the second must not cut the tidying short.
    signal.signal(signal.SIGTERM, lambda *_: None)
    raise Terminated


@contextmanager
def _signals_as_exceptions() -> Iterator[None]:
    """Within this block, SIGTERM raises `Terminated`."""
    if threading.current_thread() is not threading.main_thread():  # only that one has signals
        yield
        return

    before = signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _warnings_as_lines() -> Iterator[list[str]]:
    """Within this block, each warning is printed as one line, and added to the list it yields."""
    warned = []

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        warned.append(str(message))
        click.echo(f"Warning: {message}", err=True)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield warned


def _escape_what_cannot_be_printed() -> None:
    """A Windows console in cp1252 has no Greek letters, and a gene may be called α-globin."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


class Commands(click.Group):
    """Turns bad input, or a signal to stop, into one line instead of a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        _escape_what_cannot_be_printed()
        with _warnings_as_lines() as warned, _signals_as_exceptions():
            ctx.meta["warnings"] = warned  # a command lists these in its JSON
            try:
                return super().invoke(ctx)
            except Terminated:
                click.echo("\nTerminated!", err=True)
                sys.exit(128 + signal.SIGTERM)
            except BrokenPipeError:
                raise  # click ends quietly on this, as when the output is piped into `head`
            except (ValueError, OSError) as error:
                raise click.ClickException(str(error)) from error


@click.group(cls=Commands, commands=[figures, lab, current, genes, infer])
@click.version_option(package_name="tasep-companion")
def main() -> None:
    """A companion to "Disordered exclusion process revisited" (arXiv:1305.0376)."""
