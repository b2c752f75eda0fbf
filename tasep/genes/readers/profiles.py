"""Ribosome profiles, checked against their genes' sequences; and mean densities by gene."""

import warnings
from pathlib import Path

from tasep.genes.gene import read_records
from tasep.genes.readers import columns
from tasep.genes.readers.cells import as_name, is_gap
from tasep.genes.readers.ends import Ends, with_sequences, without_sequences
from tasep.genes.readers.layouts import MOST_VALUES, Profile, Request, attempt, from_rows
from tasep.genes.readers.numbers import read_numbers
from tasep.genes.readers.roles import Names
from tasep.genes.readers.rows import read_rows
from tasep.genes.readers.table import by_key, read_table
from tasep.genes.readers.text import FileError, reading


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
        profiles = from_rows(read_rows(path, MOST_VALUES, names=True), request)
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
        if genes is None:
            raise FileError(
                "no column names the genes. Give a gene and its density a row, under the header "
                "gene,density."
            )
        table.check_width()
        found = columns.measured_column(table, column, {"density"}, [genes])

        rows = columns.without_totals(table, genes)
        rows = [row for row in rows if not is_gap(row.cell(found.index))]
        values = read_numbers([(row.line, row.cell(found.index)) for row in rows])
        return by_key(rows, map(as_name, genes.of(rows)), values), str(found)
