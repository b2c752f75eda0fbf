"""What `tasep current` and `tasep genes` share."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)


def lattice_options(command: Callable) -> Callable:
    """The options that turn rates into a lattice, and --json."""
    options = [
        click.option(
            "--alpha", required=True, metavar="A", help="Entry rate, in the rates' units."
        ),
        click.option(
            "--footprint",
            type=click.IntRange(min=1),
            default=1,
            show_default=True,
            help="Sites that a particle covers; about 10 for a ribosome.",
        ),
        click.option("--column", help="The column of rates, by header or by number from 1."),
        click.option("--times", is_flag=True, help="The table holds mean times, not rates."),
        click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def echo_json(result: dict[str, Any]) -> None:
    """Print strict JSON, with null for a number that could not be measured."""
    strict = json.loads(json.dumps(result), parse_constant=lambda _: None)
    click.echo(json.dumps(strict, indent=1))


def with_error(value: float, error: float) -> str:
    """A value and its error, both to the error's second digit."""
    if not 0 < error < math.inf:
        return f"{value:g} ± {error:g}"
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{places}f} ± {error:.{places}f}"
