"""What the commands print: results on standard output, and remarks on standard error."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from tasep._support.export import to_json
from tasep.genes.names import short_name

MOST_ROWS_SHOWN = 20

Row = Mapping[str, Any]


def note(text: str) -> None:
    """Print a remark, apart from the results."""
    click.echo(text, err=True)


def counted(number: int, thing: str) -> str:
    """Such as "1 gene" or "2 genes"."""
    return f"1 {thing}" if number == 1 else f"{number} {thing}s"


def echo_json(result: dict[str, Any]) -> None:
    """Print strict JSON with the warnings so far. A number that could not be measured is null."""
    warnings_so_far = click.get_current_context().meta["warnings"]
    click.echo(to_json(result | {"warnings": warnings_so_far}))


def echo_columns(rows: Sequence[Row]) -> None:
    """Print rows in aligned columns under their keys. A column with nothing in it is left out."""
    columns = []
    for heading in rows[0]:
        cells = [str(row[heading] or "") for row in rows]
        if any(cells):
            width = max(map(len, [heading, *cells]))
            columns.append([cell.ljust(width) for cell in [heading, *cells]])

    for line in zip(*columns, strict=True):
        click.echo("  ".join(line).rstrip())


def echo_genes(rows: Sequence[Row], shown: Callable[[Row], Row], out: Path, chosen: bool) -> None:
    """Print the first rows of the table `out`, and then its totals.

    `shown` gives the cells to print between a gene's name and its warning. `chosen` says that the
    rows are only those of the genes that the user named.
    """
    lines = []
    for row in rows[:MOST_ROWS_SHOWN]:
        lines.append({"gene": short_name(row["gene"]), **shown(row), "warning": row.get("warning")})
    echo_columns(lines)

    size = "1 row" if len(rows) == 1 else f"all {len(rows)} rows"
    if chosen:
        size += " that you chose"
    click.echo(f"{out} has {size}: {_totals(rows)}.")


def _totals(rows: Sequence[Row]) -> str:
    bad = sum(bool(row["problem"]) for row in rows)
    not_converged = sum(row["converged"] is False for row in rows)
    warned = sum(bool(row.get("warning")) for row in rows)

    totals = f"{bad} bad, {not_converged} not converged"
    if warned:
        totals += f", {warned} with a warning"
    return totals
