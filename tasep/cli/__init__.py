"""The `tasep` command."""

import io
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from tasep.cli.figures import figures
from tasep.cli.lab import lab
from tasep.genes.commands.current import current
from tasep.genes.commands.genes import genes
from tasep.genes.commands.infer import infer

# SIGTERM is how a cluster's queue ends a job, and SIGHUP comes when the terminal is closed.
STOP_SIGNALS = [signal.SIGTERM]
if sys.platform != "win32":
    STOP_SIGNALS.append(signal.SIGHUP)


class Terminated(KeyboardInterrupt):
    """One of the `STOP_SIGNALS` has arrived.

    This is a kind of KeyboardInterrupt, so that whatever tidies up after Ctrl-C does so now.
    """

    def __init__(self, number: int) -> None:
        self.exit_status = 128 + number  # as a shell reports a command that the signal killed


@contextmanager
def _signals_as_exceptions() -> Iterator[None]:
    """Within this block, the first of the `STOP_SIGNALS` to arrive raises `Terminated`."""
    if threading.current_thread() is not threading.main_thread():  # only that one has signals
        yield
        return

    stopping = False

    def stop(number: int, _frame: object) -> None:
        nonlocal stopping
        # A signal often comes twice, as from `make`. The second must not cut the tidying short.
        if not stopping:
            stopping = True
            raise Terminated(number)

    earlier_handlers = {}
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # under nohup, SIGHUP stays ignored
            earlier_handlers[number] = signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)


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
            except Terminated as terminated:
                with suppress(OSError):  # the terminal may be gone
                    click.echo("\nTerminated!", err=True)
                sys.exit(terminated.exit_status)
            except BrokenPipeError:
                raise  # click ends quietly on this, as when the output is piped into `head`
            except (ValueError, OSError) as error:
                raise click.ClickException(str(error)) from error


@click.group(cls=Commands, commands=[figures, lab, current, genes, infer])
@click.version_option(package_name="tasep-companion")
def main() -> None:
    """A companion to "Disordered exclusion process revisited" (arXiv:1305.0376)."""
