"""`tasep genes`: the current of every gene in a sequence file."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tasep._support.export import with_error
from tasep.genes.commands import options
from tasep.genes.commands.options import INPUT, OUTPUT, chosen_records, require_positive
from tasep.genes.commands.outputs import check_outputs, resumable
from tasep.genes.commands.printing import Row, counted, echo_genes, echo_json, note
from tasep.genes.names import short_name
from tasep.model import as_rate

if TYPE_CHECKING:
    from tasep.genes.gene import BadRecord, Gene

EXAMPLES = """\b
Examples:
  tasep genes --example --alpha 0.1 --footprint 10 --out lac.csv
  tasep genes --example --gene lacA --alpha 0.01 --control --per-codon codons.csv --out lacA.csv
  tasep genes cds.fasta.gz --alpha 0.05 --footprint 10 --out currents.csv
  tasep genes plasmid.gb --codon-rates times.txt --times --alpha 0.2 --out plasmid.csv
  tasep genes cds.fasta --alpha 0.05 --out cluster.csv --scheduler tcp://localhost:8786
"""


@click.command(epilog=EXAMPLES)
@click.argument("file", type=INPUT, required=False)
@click.option("--example", is_flag=True, help="Take E. coli's lac operon for FILE.")
@click.option("--out", type=OUTPUT, required=True, help="The CSV file, with one row a gene.")
@click.option("--per-codon", type=OUTPUT, help="A CSV file for each codon's density and blocking.")
@click.option("--codon-rates", type=INPUT, help="A table of codon rates. Default: E. coli's.")
@options.lattice_options
@click.option("--genetic-code", metavar="CODE", help="NCBI's number or name. Default: standard.")
@click.option("--gff", type=INPUT, help="A GFF3 or GTF file that says where each CDS lies in FILE.")
@click.option("--rtol", default=1e-2, show_default=True, help="Relative error of each current.")
@click.option("--control", is_flag=True, help="Find what controls each current: alpha or codons.")
@click.option("--atol", default=1e-2, show_default=True, help="Error of each share of control.")
@options.batch_options
def genes(
    file: Path | None,
    example: bool,
    out: Path,
    per_codon: Path | None,
    codon_rates: Path | None,
    alpha: str,
    footprint: int,
    column: str | None,
    times: bool,
    genetic_code: str | None,
    gff: Path | None,
    rtol: float,
    control: bool,
    atol: float,
    names: tuple[str, ...],
    seed: int,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Simulate each gene of FILE: FASTA, GenBank, EMBL, GFF3 with ##FASTA, or bare sequence.

    Alpha and the current have the units of the codon rates: with rates per second, the current is
    in proteins per second and mRNA. In the default table the fastest codon has rate 1. FILE may
    be gzipped. --gene takes any identifier that FILE gives a gene, with or without its version.

    After an interruption, the same command goes on where it stopped.
    """
    from tasep.genes.example import DATA
    from tasep.genes.gene import read_records
    from tasep.genes.tables.currents import Currents, Settings
    from tasep.genes.tables.filling import opened

    if example == (file is not None):
        raise click.UsageError("Give a FILE of genes, or else --example.")
    if (column or times) and not codon_rates:
        raise ValueError("--column and --times describe a table: name it with --codon-rates.")
    require_positive({"--rtol": rtol, "--atol": atol})
    file = file or DATA / "lac_operon.fasta"
    units = "as in the codon table" if codon_rates else "fastest codon's rate"

    with resumable(out):
        inputs = {"FILE": file, "--codon-rates": codon_rates, "--gff": gff}
        check_outputs({"--out": out, "--per-codon": per_codon}, inputs)
        entry_rate = float(as_rate(alpha, "--alpha"))

        rates, heading = _codon_rates(codon_rates, column, times, genetic_code, out)
        records = read_records(file, genetic_code=genetic_code, gff=gff)
        chosen = chosen_records(records, names)
        _note_reading([records[number - 1] for number in chosen])

        settings = Settings(entry_rate, footprint, rtol, atol if control else None)
        v1_file = None if genetic_code or gff else file
        job = Currents(records, seed, rates, settings, units, v1_file)
        with opened(job, chosen, out, per_codon) as tables:
            tables.fill(workers, scheduler, note)
        rows = tables.rows()
        _warn_if_rounded(rows, out)

    if as_json:
        summary = {"alpha": entry_rate, "footprint": footprint, "units": units, "column": heading}
        echo_json(summary | {"genes": rows})
    elif rows:
        echo_genes(rows, _shown, out, chosen=bool(names))
        lattice = f"alpha {entry_rate:g}, footprint {footprint}"
        click.echo(f"{lattice}. Units of alpha and current: {units}.")
    if all(row["problem"] for row in rows):
        raise ValueError(f"No record of {file} gave a current.")


def _codon_rates(
    path: Path | None, column: str | None, times: bool, genetic_code: str | None, out: Path
) -> tuple[Mapping[str, float], str | None]:
    """The rates in the table at `path` or else E. coli's, and the column that they were read from.

    A table that release 1.0 accepted, and that is refused today, is still read if that release
    began `out`. Otherwise `out` could never be finished.
    """
    from tasep.genes import ecoli_codon_rates
    from tasep.genes.coding import CODES, as_code
    from tasep.genes.readers.rates import codon_rates
    from tasep.genes.readers.text import FileError
    from tasep.genes.tables import v1
    from tasep.genes.tables.loading import has_v1_rows

    if path is None:
        return ecoli_codon_rates(), None
    stops = CODES[as_code(genetic_code)].stop_codons  # which need no rate
    try:
        rates, heading = codon_rates(path, column, times, stops)
    except FileError as error:
        if not has_v1_rows(out):
            raise
        rates, heading = v1.codon_rates(path, column, times)
        warnings.warn(
            f"Rates are read as when {out} was begun, so all its currents may be wrong. {error} "
            "Then choose another --out.",
            stacklevel=1,
        )
    note(f"Codon {'times' if times else 'rates'}: {path}, {heading}.")
    return rates, heading


def _note_reading(records: Sequence["Gene | BadRecord"]) -> None:
    """Say which records are skipped, and warn of genes that have no start codon."""
    from tasep.genes.gene import BadRecord, Gene

    skipped_by_reason = defaultdict(list)
    for record in records:
        if isinstance(record, BadRecord) and record.skipped:
            skipped_by_reason[record.problem].append(short_name(record.name))
    for reason, skipped in skipped_by_reason.items():
        note(f"Skipped {counted(len(skipped), 'record')}; the first is {skipped[0]}: {reason}")

    startless = [record for record in records if isinstance(record, Gene) and not record.has_start]
    if startless:
        warnings.warn(
            f"No start codon in {counted(len(startless), 'gene')}; "
            f"the first is {short_name(startless[0].name)}. "
            "Check for UTRs (--gff), fragments, or another --genetic-code.",
            stacklevel=1,
        )


def _warn_if_rounded(rows: Sequence[Row], out: Path) -> None:
    """Warn if a row has an error of 0. No simulation gives that, so it has lost its digits."""
    if any(row["current_error"] == 0 for row in rows):
        problem = f"{out} has errors of 0: a spreadsheet has rounded its numbers."
        warnings.warn(f"{problem} For all their digits, choose another --out.", stacklevel=1)


def _shown(row: Row) -> Row:
    """A gene's row as it is shown on the screen."""
    current = "none" if row["problem"] else with_error(row["current"], row["current_error"])
    if row["converged"] is False:
        current += " (not converged)"

    share = stretch = ""
    if row.get("initiation_share") is not None:
        share = with_error(row["initiation_share"], row["initiation_share_error"])
    if row.get("stretch_start"):
        stretch = f"codons {row['stretch_start']}-{row['stretch_end']}"

    return {
        "symbol": "" if row["symbol"] == row["gene"] else row["symbol"],
        "codons": row["codons"],
        "current": current,
        "initiation's share": share,
        "half of the rest": stretch,
    }
