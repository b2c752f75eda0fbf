"""`tasep infer`: dwell times from ribosome profiles."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import tasep
from tasep._support.export import with_error
from tasep.genes.commands import options
from tasep.genes.commands.options import INPUT, OUTPUT, chosen_records
from tasep.genes.commands.outputs import check_outputs, resumable, write_table
from tasep.genes.commands.printing import Row, counted, echo_genes, echo_json, note
from tasep.genes.names import short_name

if TYPE_CHECKING:
    from tasep.genes.readers.profiles import Profile
    from tasep.genes.tables.filling import Tables
    from tasep.genes.tables.fits import Fits

EXAMPLES = """\b
Examples:
  tasep infer profile.txt --mean-density 0.02 --footprint 10 --out fit.csv --plot fit.png
  tasep infer reads.csv --mean-density densities.csv --footprint 10 --out fits.csv --pool pool.csv
"""
MOST_PLOTS = 20

# What --mean-density gives: one value for all genes, one for each by name, or nothing.
Densities = float | Mapping[str, float] | None


@click.command(epilog=EXAMPLES)
@click.argument("file", type=INPUT)
@click.option("--out", type=OUTPUT, required=True, help="The CSV file, with one row a gene.")
@click.option("--per-codon", type=OUTPUT, help="With one row a codon. Default: OUT_codons.csv.")
@click.option("--pool", type=OUTPUT, help="Write codon times, pooled over genes, to this CSV.")
@click.option("--plot", type=OUTPUT, help="Draw each fit in this PNG, PDF or SVG file.")
@click.option(
    "--mean-density",
    metavar="NUMBER|TABLE",
    help="Ribosomes per codon, for all genes or by gene. Without it, FILE holds densities.",
)
@click.option("--density-column", help="The column of that table, by header or number from 1.")
@click.option("--mean-dwell", default=1.0, show_default=True, help="Sets the unit of time.")
@options.footprint_option
@click.option("--column", help="The column of reads or densities, by header or number from 1.")
@click.option("--gene-column", help="The column of gene names, likewise, or none.")
@click.option("--position-column", help="The column of codon positions, likewise, or none.")
@click.option("--codon-column", help="The column of A-site codons, likewise, or none.")
@click.option("--sequences", type=INPUT, help="The genes, which supply codons, lengths and ends.")
@click.option("--gff", type=INPUT, help="A GFF3 or GTF file that places each CDS in --sequences.")
@click.option("--genetic-code", help="NCBI's number or name, for sequences that state none.")
@click.option("--start/--no-start", default=None, help="Whether profiles have the start codon.")
@click.option("--stop/--no-stop", default=None, help="Whether profiles have the stop codon.")
@click.option("--past-stop", type=click.IntRange(min=0), help="Codons to drop after the stop.")
@click.option("--absent-is-zero", is_flag=True, help="A position with no row has 0 reads.")
@options.batch_options
def infer(
    file: Path,
    out: Path,
    per_codon: Path | None,
    pool: Path | None,
    plot: Path | None,
    mean_density: str | None,
    density_column: str | None,
    mean_dwell: float,
    footprint: int,
    names: tuple[str, ...],
    seed: int,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    **reader_options: Any,
) -> None:
    """Fit dwell times and an initiation rate to each ribosome profile in FILE.

    FILE is a column of reads, codons with their reads, a table of gene, position and reads, a row
    for each gene, or three lines a gene: name, codons, reads. Reads belong to the codon in the A
    site, and positions count codons from the start codon.

    With --sequences, a file of genes as for `tasep genes`, each profile is checked against its
    gene. One that disagrees is a bad record. Counts at each base of a CDS are summed by codon.

    A profile has no clock. Each gene's mean dwell time is set to --mean-dwell, and alpha and the
    current are in that unit of time. The errors cover counting noise, not an experiment's biases.

    After an interruption, the same command goes on where it stopped.
    """
    from tasep.genes.gene import Gene
    from tasep.genes.readers.profiles import read_profiles
    from tasep.genes.tables.filling import opened
    from tasep.genes.tables.fits import Fits
    from tasep.inference.observed import as_scale

    mean_dwell = as_scale(mean_dwell, "--mean-dwell")
    per_codon = per_codon or out.with_name(f"{out.stem}_codons.csv")
    outputs = {"--out": out, "--per-codon": per_codon, "--pool": pool, "--plot": plot}
    inputs = {
        "FILE": file,
        "--mean-density": Path(mean_density) if mean_density else None,
        "--sequences": reader_options["sequences"],
        "--gff": reader_options["gff"],
    }

    with resumable(out):
        check_outputs(outputs, inputs)
        densities = _densities(mean_density, density_column)
        profiles = read_profiles(file, **reader_options)
        if isinstance(densities, Mapping):
            densities = {**densities, **_densities_by_identifier(densities, profiles)}
        genes = [Gene(profile.name, [], identifiers=profile.identifiers) for profile in profiles]
        chosen = chosen_records(genes, names)
        if plot and len(chosen) > MOST_PLOTS:
            raise ValueError(f"--plot draws at most {MOST_PLOTS} genes. Choose them with --gene.")

        chosen_profiles = [profiles[number - 1] for number in chosen]
        usable = [profile for profile in chosen_profiles if not profile.problem]
        if usable:
            _check_profiles(file, usable, densities)
            _note_reading(file, usable, counts=densities is not None)
        if pool and not reader_options["sequences"]:
            _check_codons_for_pool(file, usable, reader_options["absent_is_zero"])
        _warn_of_default_footprint()

        job = Fits(profiles, seed, footprint, mean_dwell, densities)
        with opened(job, chosen, out, per_codon) as tables:
            tables.fill(workers, scheduler, note)
        rows = tables.rows()
        fitted = [row for row in rows if not row["problem"]]
        if pool and fitted:
            _write_pool(job, tables, pool)
        if plot:
            _draw(job, fitted, plot, numbered=len(chosen) > 1)

    if as_json:
        _echo_json(job, usable, rows, per_codon)
    else:
        _echo(job, rows, out, per_codon, chosen=bool(names))
    if not fitted:
        raise ValueError(f"No profile of {file} could be fitted.")


def _densities(given: str | None, column: str | None) -> Densities:
    """The value of --mean-density, which is the name of a table or else a number."""
    if given and Path(given).is_file():
        return _read_densities(given, column)
    if column:
        raise ValueError("--density-column describes a table: name it with --mean-density.")
    if given is None:
        return None

    try:
        density = float(given)
    except ValueError:
        raise ValueError(_neither_number_nor_file(given)) from None
    if not 0 < density < 1:
        raise ValueError(
            f"--mean-density is ribosomes per codon, from 0 to 1, unlike {given}. "
            "Divide ribosomes per mRNA by the number of codons."
        )
    return density


def _neither_number_nor_file(given: str) -> str:
    """The message for such a --mean-density. With a letter in it, it was likely meant as a file."""
    if re.search("[A-Za-z]", given):
        return f"There is no file {given}. Check the path of --mean-density, or give a number."
    return f"--mean-density {given} is not a number. Write it as in 0.02, or name a table."


def _read_densities(path: str, column: str | None) -> dict[str, float]:
    from tasep.genes.readers.profiles import read_mean_densities
    from tasep.genes.readers.text import FileError

    try:
        densities, heading = read_mean_densities(path, column)
    except FileError as error:
        # The reader advises --column, but in this command that flag belongs to the profiles.
        error.problem = error.problem.replace("--column", "--density-column")
        raise
    note(f"Mean densities: {path}, {heading}.")
    return densities


def _densities_by_identifier(
    table: Mapping[str, float], profiles: Sequence["Profile"]
) -> dict[str, float]:
    """The densities of the profiles that the table lists only under another of their identifiers.

    An identifier counts only if no other profile has it, and the profile must fit just one row.
    """
    owners: Counter[str] = Counter()
    for profile in profiles:
        owners.update({profile.name, *profile.identifiers})

    row_of_profile = {}
    for profile in profiles:
        rows = [name for name in profile.identifiers if name in table and owners[name] == 1]
        if profile.name not in table and len(rows) == 1:
            row_of_profile[profile.name] = rows[0]

    if row_of_profile:
        name, row = next(iter(row_of_profile.items()))
        count = counted(len(row_of_profile), "profile")
        note(f"Mean densities of {count} are under another identifier, such as {row} for {name}.")
    return {name: table[row] for name, row in row_of_profile.items()}


def _check_profiles(file: Path, profiles: Sequence["Profile"], densities: Densities) -> None:
    """Refuse, before any work, what every gene would fail on."""
    if densities is None:
        if all(map(_exceeds_one, profiles)):
            raise ValueError(
                f"{file} has values above 1, so it holds reads and not densities. "
                "Give the ribosomes per codon with --mean-density."
            )
        return

    names = {profile.name for profile in profiles}
    if isinstance(densities, Mapping) and names.isdisjoint(densities):
        raise ValueError(
            f"The --mean-density table has none of the genes of {file}, such as "
            f"{profiles[0].name}. Use the same names in both."
        )
    _check_ends_are_known(file, profiles)


def _exceeds_one(profile: "Profile") -> bool:
    return any(value > 1 for value in profile.values)


def _check_ends_are_known(file: Path, profiles: Sequence["Profile"]) -> None:
    """Ask whether the profiles include the start and stop codons, if the file does not tell."""
    unknown = []
    if any(profile.has_start is None for profile in profiles):
        unknown.append("start")
    if any(profile.has_stop is None for profile in profiles):
        unknown.append("stop")
    if not unknown:
        return

    has_codons_but_lacks_rows = any(profile.codons and profile.absent for profile in profiles)
    if unknown == ["start"] and has_codons_but_lacks_rows:
        cause = "has no row for position 1"
    else:
        cause = "has no codons to tell by"
    ends = " and the ".join(unknown)
    answers = ", and with ".join(f"--{end} or --no-{end}" for end in unknown)
    raise ValueError(
        f"{file} {cause}: do its profiles include the {ends} codon? "
        f"Answer with {answers}. Or give the genes as --sequences."
    )


def _check_codons_for_pool(file: Path, profiles: Sequence["Profile"], absent_is_zero: bool) -> None:
    """Refuse to pool profiles that do not name the codon of every value.

    A position that has no row names no codon. If such positions are the ones with no reads, a pool
    that left them out would be biased.
    """
    for profile in profiles:
        if not profile.codons or (absent_is_zero and profile.absent):
            raise ValueError(
                f"--pool needs the codon of each position, with a row or without, and {file} "
                "does not have them all. Give the genes as --sequences."
            )


def _warn_of_default_footprint() -> None:
    source = click.get_current_context().get_parameter_source("footprint")
    if source is click.core.ParameterSource.DEFAULT:
        advice = "For ribosomes, give --footprint 10."
        warnings.warn(f"The footprint was left at 1. {advice}", stacklevel=1)


def _note_reading(file: Path, profiles: Sequence["Profile"], counts: bool) -> None:
    """Say how the file was read. `counts` says that its values are reads, and not densities."""
    content = "Reads" if counts else "Densities"
    facts = [f"{content}: {file}, {profiles[0].column}."]
    for role, column in profiles[0].roles:
        facts.append(f"{role.capitalize()}: {column}.")
    facts += _facts_about_ends(profiles)
    note(" ".join(facts))

    if counts and all(map(_seems_normalised, profiles)):
        warnings.warn(
            f"{file} has reads that are not whole numbers. If they were normalised or smoothed, "
            "the errors are wrong: give the raw counts.",
            stacklevel=1,
        )


def _facts_about_ends(profiles: Sequence["Profile"]) -> list[str]:
    """Sentences on where the profiles begin and end, and on what was dropped beyond that."""
    facts = []
    utr_rows = sum(profile.utr_rows for profile in profiles)
    if utr_rows:
        facts.append(f"Dropped {counted(utr_rows, 'row')} in UTRs.")

    starts = [profile.has_start for profile in profiles]
    stops = [profile.has_stop for profile in profiles]
    if True in starts or False in starts:
        with_start = counted(starts.count(True), "profile")
        facts.append(f"The start codon is in {with_start}, and the stop in {stops.count(True)}.")
    if False in starts:
        facts.append("Without the start, site 1 is codon 2.")

    most_past_stop = max(profile.past_stop or 0 for profile in profiles)
    if most_past_stop:
        facts.append(f"Dropped up to {counted(most_past_stop, 'codon')} past the stop.")
    return facts


def _seems_normalised(profile: "Profile") -> bool:
    """Whether a value is neither whole nor a half. A read that maps twice may count as a half."""
    return any(value % 0.5 > 0 for value in profile.values)


def _write_pool(job: "Fits", tables: "Tables", path: Path) -> None:
    write_table(job.codon_times(tables), path)
    pooled = sum(bool(row["converged"]) for row in tables.rows())
    note(f"{path} has the codon times of {counted(pooled, 'converged gene')}.")


def _draw(job: "Fits", rows: Sequence[Row], plot: Path, numbered: bool) -> None:
    """Draw each row's fit. If `numbered`, the file's name gets the record's number and name."""
    for row in rows:
        # The table has too little to draw from, but the row's seed gives the same fit again.
        fit_again = job.fitter(job.gene(row["record"]), row["seed"])
        chart = tasep.display.plot(fit_again())

        gene = short_name(row["gene"])
        title = f"{gene} (site 1 is codon 2)" if row["has_start"] is False else gene
        chart[0].ax.set_title(tasep.display.literal(title), loc="left")

        path = plot
        if numbered:
            safe_name = re.sub(r"[^\w.-]", "_", gene)[:50]
            path = plot.with_stem(f"{plot.stem}_{row['record']}_{safe_name}")
        chart.save(path)


def _echo_json(job: "Fits", usable: list["Profile"], rows: Sequence[Row], per_codon: Path) -> None:
    column, roles = None, {}
    if usable:
        column, roles = usable[0].column, dict(usable[0].roles)
    settings = {"footprint": job.footprint, "mean_dwell": job.mean_dwell}
    echo_json(
        {**settings, "per_codon": str(per_codon), "column": column, "roles": roles, "genes": rows}
    )


def _echo(job: "Fits", rows: Sequence[Row], out: Path, per_codon: Path, chosen: bool) -> None:
    """Print the result for a person to read."""
    echo_genes(rows, _shown, out, chosen)
    if not all(row["problem"] for row in rows):
        click.echo(f"{per_codon} has the dwell times. Footprint {job.footprint}.")
        click.echo(f"A profile has no clock: each gene's mean dwell is set to {job.mean_dwell:g}.")


def _shown(row: Row) -> Row:
    """A gene's row as it is shown on the screen."""
    if row["problem"]:
        alpha = "none"
    elif row["jammed"]:
        alpha = "unknown (jammed)"
    elif row["alpha_error"] == math.inf:
        alpha = "unknown"
    else:
        alpha = with_error(row["alpha"], row["alpha_error"])
    if row["converged"] is False:
        alpha += " (not converged)"

    return {
        "codons": row["codons"],
        "alpha": alpha,
        "gaps filled": row["filled_codons"],
        "codons that no wait fits": row["unfit_codons"],
    }
