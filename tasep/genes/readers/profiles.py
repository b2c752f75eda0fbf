"""Ribosome profiles, checked against their genes' sequences; and mean densities by gene."""

import re
import warnings
from pathlib import Path
from statistics import mode

from tasep.genes.gene import read_records
from tasep.genes.readers import columns
from tasep.genes.readers.cells import (
    Cell,
    Row,
    as_name,
    codon,
    content_of,
    is_gap,
    is_name,
    is_number,
    without_margin,
)
from tasep.genes.readers.codon_rows import from_codon_rows
from tasep.genes.readers.ends import Ends, with_sequences, without_sequences
from tasep.genes.readers.gene_rows import from_gene_rows, read_gene_rows
from tasep.genes.readers.headings import SITE
from tasep.genes.readers.layouts import MOST_VALUES, Profile, Request, attempt
from tasep.genes.readers.numbers import read_numbers, whole
from tasep.genes.readers.roles import PLAIN_TABLE, Names
from tasep.genes.readers.rows import read_rows
from tasep.genes.readers.table import by_key, read_table
from tasep.genes.readers.text import FileError, reading
from tasep.genes.readers.three_lines import from_three_lines, has_three_lines
from tasep.genes.readers.upright import upright

_TRACK_LINE = re.compile(
    r"""
    ^ track \  .* type=(?P<type> bedGraph | wiggle)  # track name=reads type=bedGraph
    | ^ (variable | fixed) Step \                    # fixedStep chrom=chrI, which is of a wiggle
    """,
    re.VERBOSE | re.MULTILINE,
)


def read_profiles(
    path: str | Path,
    column: columns.Name = None,
    *,
    gene_column: columns.Name = None,
    position_column: columns.Name = None,
    codon_column: columns.Name = None,
    sequences: str | Path | None = None,
    gff: str | Path | None = None,
    genetic_code: int | str | None = None,
    start: bool | None = None,
    stop: bool | None = None,
    past_stop: int | None = None,
    absent_is_zero: bool = False,
) -> list[Profile]:
    """The profile of each gene in a file, in order: its reads or densities by A-site codon.

    The file is a column of values, a table with a row for each codon, a row for each gene (its
    name and its values), or three lines a gene (name, codons, values). A gene that cannot be read
    has a `problem`, and does not stop the rest.

    `column` names a table's values, by heading or by number from 1. `gene_column`,
    `position_column` and `codon_column` name its other columns, and "none" says that it has no
    such column. They are needed only where the reader asks for them. Positions count codons, from
    0 or 1 at the start codon. One that has no row is a gap, or with `absent_is_zero` has no reads.

    `sequences` is a file of the genes, which is read with `gff` and `genetic_code` as by
    `read_genes`. It supplies each gene's codons, length, start and stop, and a profile that
    disagrees with it has a `problem`. Counts at each base of a coding sequence are summed.

    `start` and `stop` say whether the profiles include those codons, and `past_stop` how many
    codons follow the stop. Left out, they are taken from the file's own codons. If it has none,
    both ends are expected with `sequences`, and are unknown without.
    """
    if past_stop is not None and (type(past_stop) is not int or past_stop < 0):
        raise ValueError(f"past_stop must be a whole number of codons, not {past_stop!r}.")
    if (gff or genetic_code) and not sequences:
        raise ValueError("An annotation or a genetic code needs sequences= (--sequences).")
    names = Names(column, gene_column, position_column, codon_column)
    request = Request(path, names, absent_is_zero, has_sequences=bool(sequences))
    ends = Ends(start, stop, past_stop)

    with reading(path):
        profiles = _from_rows(read_rows(path, MOST_VALUES, names=True), request)
        if sequences:
            records = read_records(sequences, genetic_code, gff)
            profiles = with_sequences(profiles, records, ends, request)
        else:
            profiles = without_sequences(profiles, ends)

    absent = sum(profile.absent for profile in profiles)
    if absent and not absent_is_zero:
        advice = "If they had no reads, pass absent_is_zero=True (--absent-is-zero)."
        warnings.warn(f"{path}: positions with no row ({absent}) are gaps. {advice}", stacklevel=2)
    return [attempt(_long_enough, profile) for profile in profiles]


def _from_rows(rows: list[Row], request: Request) -> list[Profile]:
    """The genes in whichever layout the rows have."""
    unindented = without_margin(rows)
    content = content_of(unindented)
    _check_not_a_track(content[:100])

    if has_three_lines(content[:100]):
        return from_three_lines(content)
    _check_not_two_lines(content)

    if request.names.value is None:
        if genes := read_gene_rows(unindented):
            return from_gene_rows(genes, request)
        return from_codon_rows(read_table(upright(rows)), rows, request)
    return from_codon_rows(read_table(rows), rows, request)


def _check_not_a_track(rows: list[Row]) -> None:
    """Refuse a genome browser's track, which is known by its first rows."""
    top = "\n".join(map(str, rows[:5]))
    if said := _TRACK_LINE.search(top):
        kind = said["type"] or "wiggle"
    elif _are_intervals(rows) and not any(map(SITE.fullmatch, top.split())):
        kind = "bedGraph"
    else:
        return
    advice = "Give a table of gene, codon position and reads, placed by their A site"
    raise FileError(f"it is a {kind} track, which counts by base. {advice}.")


def _are_intervals(rows: list[Row]) -> bool:
    """Whether three or more rows are a chromosome, the next interval on it, and a value."""
    if not rows:
        return False
    chromosome = mode(row.cell(0) for row in rows)
    data = [row for row in rows if row.cell(0) == chromosome and len(row.cells) == 4]

    ends = []
    for row in data:
        start, end = whole(row.cell(1)), whole(row.cell(2))
        if start is None or end is None:
            return False
        ends += [start, end]
    return ends == sorted(ends) and len(set(ends)) > len(data) > 2


def _check_not_two_lines(content: list[Row]) -> None:
    """Refuse several genes that are named as in FASTA, but have no line of sequence."""
    names = [row for row in content if not row.number_count and re.match(r">\w", str(row.cell(0)))]
    if len(names) > 1:
        problem = "genes are named after >, but have no line of codons above their values"
        raise FileError(f"{problem}. {PLAIN_TABLE}.", names[0].line)


def _long_enough(profile: Profile) -> Profile:
    if len(profile.values) < 2:
        raise FileError("it has fewer than two codons. Give a gene one value for each codon.")
    return profile


def read_mean_densities(
    path: str | Path, column: columns.Name = None
) -> tuple[dict[str, float], str]:
    """The ribosomes per codon of each gene that has a value, and which column they were in.

    The table has a column of gene names, which comes first if there is no header. `column` names
    the densities, by heading or by number from 1, if their heading is not such as density or rho.
    """
    with reading(path):
        table = read_table(read_rows(path, names=True))
        genes = columns.gene_column(table, other_headings=".*")
        if genes is None or genes.is_empty:
            raise FileError(
                "no column names the genes. Give a gene and its density a row, under the header "
                "gene,density."
            )
        table.check_width()
        found = columns.measured_column(table, column, {"density"}, [genes])

        rows = columns.without_totals(table, genes)
        rows = [row for row in rows if not is_gap(row.cell(found.index))]
        values = read_numbers([(row.line, row.cell(found.index)) for row in rows])
        _check_densities(genes.of(rows), values, table.body[0].line)
        return by_key(rows, map(as_name, genes.of(rows)), values), str(found)


def _check_densities(names: list[Cell], values: list[float], line: int) -> None:
    """Refuse a table in which no name could be a gene's, or no value a density.

    Both show that the columns have slid, as they can in a short table that mixes tabs and spaces.
    """
    could_be_names = [is_name(name) or is_number(name) or codon(name) for name in names]
    if names and (not any(could_be_names) or min(values) >= 1):
        problem = "the columns do not hold genes and their ribosomes per codon, which are below 1"
        raise FileError(f"{problem}. Write them with commas, under the header gene,density.", line)
