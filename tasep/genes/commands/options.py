"""The options that `tasep current`, `tasep genes` and `tasep infer` share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from tasep.genes.names import Named, choose
from tasep.model import as_positive

INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)


def _together(*options: Callable) -> Callable:
    """One decorator that adds several options, in this order."""

    def decorate(command: Callable) -> Callable:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


footprint_option = click.option(
    "--footprint",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    help="Sites that a particle covers; about 10 for a ribosome.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")

lattice_options = _together(
    click.option("--alpha", required=True, metavar="A", help="Entry rate, in the rates' units."),
    footprint_option,
    click.option("--column", help="The column of rates, by header or by number from 1."),
    click.option("--times", is_flag=True, help="The table holds mean times, not rates."),
)

batch_options = _together(
    click.option("--gene", "names", multiple=True, metavar="NAME", help="Only these. Repeatable."),
    click.option(
        "--seed", type=click.IntRange(min=0), default=1, show_default=True, help="Of the whole run."
    ),
    click.option("--workers", type=click.IntRange(min=1), help="Processes. Default: all cores."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
    json_option,
)


def require_positive(values: dict[str, Any]) -> None:
    """Check each flag's value, unless it is None because the flag was not given."""
    for flag, value in values.items():
        if value is not None:
            as_positive(value, flag)


def chosen_records(records: Sequence[Named], names: Sequence[str]) -> list[int]:
    """The numbers, from 1, of the records that --gene names, or of all if it was not given."""
    indices = choose(records, names) if names else range(len(records))
    return [index + 1 for index in indices]
