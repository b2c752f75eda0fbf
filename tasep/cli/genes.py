"""`tasep genes`: the current of every gene in a sequence file."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import click

from tasep.cli.gene_table import GeneTable
from tasep.cli.options import INPUT, OUTPUT, echo_json, lattice_options, with_error
from tasep.files import spreadsheet_text
from tasep.model import Open, as_rate

SHOWN = 20  # rows on the screen
EXAMPLES = """\b
Examples:
  tasep genes cds.fasta.gz --alpha 0.05 --footprint 10 --out currents.csv
  tasep genes plasmid.gb --codon-rates times.txt --times --alpha 0.2 --out currents.csv
  tasep genes cds.fasta --alpha 0.05 --out currents.csv --scheduler tcp://localhost:8786
"""


@click.command(epilog=EXAMPLES)
@click.argument("file", type=INPUT)
@click.option("--out", type=OUTPUT, required=True, help="The CSV file, with one row a gene.")
@click.option("--codon-rates", type=INPUT, help="A table of codon rates. Default: E. coli's.")
@lattice_options
@click.option("--rtol", default=1e-2, show_default=True, help="Relative error of each current.")
@click.option(
    "--seed", type=click.IntRange(min=0), default=1, show_default=True, help="Of the whole run."
)
@click.option("--workers", type=click.IntRange(min=1), help="Processes. Default: all cores.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
def genes(
    file: Path,
    out: Path,
    codon_rates: Path | None,
    alpha: str,
    footprint: int,
    column: str | None,
    times: bool,
    as_json: bool,
    rtol: float,
    seed: int,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Simulate each gene of FILE: FASTA, GenBank or bare sequence, gzipped or not.

    Alpha and the current have the units of the codon rates: with rates per second, the current is
    in proteins per second and mRNA. In the default table the fastest codon has rate 1.

    After an interruption, the same command goes on where it stopped.
    """
    from tasep.genes import ecoli_codon_rates, read_codon_rates
    from tasep.genes.sequences import Gene, read_records
    from tasep.simulation.run import Request
    from tasep.simulation.sweeps import in_parallel, seed_for

    if (column or times) and not codon_rates:
        raise ValueError("--column and --times describe a table: name it with --codon-rates.")
    entry, request = float(as_rate(alpha, "alpha")), Request(rtol, density=False)
    rates = read_codon_rates(codon_rates, column, times) if codon_rates else ecoli_codon_rates()
    units = "as in the codon table" if codon_rates else "fastest codon's rate"
    records = dict(enumerate(read_records(file), 1))
    content = [[x.name, "".join(x.codons) if isinstance(x, Gene) else ""] for x in records.values()]
    table = GeneTable(out, [content, sorted(rates.items()), entry, footprint, rtol, seed])
    waiting = [n for n in records if n not in table.rows]
    if table.rows:
        click.echo(f"{out} has {len(table.rows)} of {len(records)} rows already.", err=True)
    tasks = ((records[n], rates, entry, footprint, request, seed_for(seed, n)) for n in waiting)
    with _cluster(scheduler) as client, table:
        results = in_parallel(_measure, tasks, len(waiting), workers, client)
        for n, result in zip(waiting, results, strict=True):
            name = spreadsheet_text(records[n].name)
            table.add(record=n, gene=name, alpha=entry, footprint=footprint, units=units, **result)
    rows = [{**table.rows[n], "gene": record.name} for n, record in records.items()]
    for row in (row for row in rows if row["problem"]):
        click.echo(f"Record {row['record']}, {row['gene']}: {row['problem']}", err=True)
    if as_json:
        echo_json({"alpha": entry, "footprint": footprint, "units": units, "genes": rows})
    else:
        _echo_table(rows, out)
        click.echo(f"alpha {entry:g}, footprint {footprint}. Units of alpha and current: {units}.")
    if all(row["problem"] for row in rows):
        raise ValueError(f"No record of {file} gave a current.")


def _measure(
    record: Any, rates: dict[str, float], alpha: float, footprint: int, request: Any, seed: int
) -> dict[str, Any]:
    from tasep.genes.sequences import BadRecord
    from tasep.simulation.replicas import Track
    from tasep.simulation.run import run_track

    if isinstance(record, BadRecord):
        return {"problem": f"line {record.line}: {record.problem}"}
    track = Track.of(Open.from_rates(record.rates(rates), alpha, footprint))
    try:
        run = run_track(track, request, seed, progress=False)
    except ValueError as error:  # past the simulator's limits
        return {"problem": str(error)}
    measured = {name: getattr(run, name) for name in ("current", "current_error", "converged")}
    return {"codons": track.L, "seed": seed, **measured}


def _cluster(scheduler: str | None) -> AbstractContextManager:
    if scheduler is None:
        return nullcontext()
    try:
        from distributed import Client

        return Client(scheduler, timeout=10)
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    except OSError:
        raise ValueError(f"No Dask scheduler answers at {scheduler}. Check the address.") from None


def _echo_table(rows: list[dict[str, Any]], out: Path) -> None:
    width = max(len("gene"), *(len(row["gene"]) for row in rows[:SHOWN]))
    click.echo(f"{'gene':<{width}}  codons  current")
    for row in rows[:SHOWN]:
        value = "none" if row["problem"] else with_error(row["current"], row["current_error"])
        note = " (not converged)" if row["converged"] is False else ""
        click.echo(f"{row['gene']:<{width}}  {row['codons'] or '':>6}  {value}{note}")
    bad = sum(bool(row["problem"]) for row in rows)
    short = sum(row["converged"] is False for row in rows)
    click.echo(f"{out} has all {len(rows)} rows: {bad} bad, {short} not converged.")
