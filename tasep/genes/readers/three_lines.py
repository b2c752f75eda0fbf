"""Profiles with three lines a gene: its name, its codons or sequence, and its values."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from tasep.genes.readers.cells import Row, as_name, codon, is_gap, is_name
from tasep.genes.readers.layouts import Profile, attempt, with_values
from tasep.genes.readers.numbers import Located, decimal_mark


def has_three_lines(rows: list[Row]) -> bool:
    """Whether some line that names a gene stands above a line of sequence."""
    return any(_bases(row) and _names_a_gene(above, row) for above, row in pairwise(rows))


def from_three_lines(rows: list[Row]) -> list[Profile]:
    """Lines are told apart by what they hold, so that a lost one spoils only its own gene."""
    genes = [_three_lines_gene(name, lines) for name, lines in _named_lines(rows)]
    first, first_cells = genes[0]
    if not first.codons and not first_cells:  # a first line alone is a title
        del genes[0]
    mark = decimal_mark(cell for _, cells in genes for cell in cells)

    profiles = []
    for profile, cells in genes:
        codon_count = len(profile.codons or [])
        if len(cells) == codon_count:
            profiles.append(attempt(with_values, profile, cells, mark))
        else:
            problem = f"it has {codon_count} codons but {len(cells)} values"
            problem += ". Give one value for each codon."
            profiles.append(replace(profile, codons=None, problem=problem))
    return profiles


def _named_lines(rows: list[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Each line that names a gene, with the lines from there to the next.

    Lines above the first name are titles, unless they have a sequence and so have lost their name.
    """
    starts = []
    for index, (row, below) in enumerate(pairwise([*rows, Row(0, [])])):
        if _names_a_gene(row, below):
            starts.append(index)

    top = rows[: starts[0]]
    if any(map(_bases, top)):
        yield Row(top[0].line, []), top
    for start, end in pairwise([*starts, len(rows)]):
        yield rows[start], rows[start + 1 : end]


def _three_lines_gene(name_line: Row, lines: list[Row]) -> tuple[Profile, list[Located]]:
    """A gene with its name and codons, and the cells that are to be its values."""
    words = " ".join(map(as_name, name_line.cells)).lstrip(">").split()
    name = words[0] if words else "unnamed"

    bases = ""
    cells: list[Located] = []
    for row in lines:
        # The last line of a wrapped sequence may be too short to be known by itself.
        is_last_codon = bases and not cells and len(row.cells) == 1 and codon(row.cell(0))
        if letters := _bases(row) or is_last_codon:
            bases += letters
        else:
            cells += [(row.line, cell) for cell in row.cells]

    codons = [codon(bases[i : i + 3]) for i in range(0, len(bases), 3)]
    return Profile(name, name_line.line, "each gene's third line", codons=codons), cells


def _bases(row: Row) -> str:
    """The letters of a line of sequence, which has six or more, or "" for any other line."""
    if row.number_count or all(map(is_gap, row.cells)):
        return ""
    letters = "".join(str(row).replace(",", "").replace('"', "").upper().split())
    base_count = sum(map(letters.count, "ACGTUN"))
    if len(letters) > 5 and base_count > 0.9 * len(letters):
        return letters
    return ""


def _names_a_gene(row: Row, below: Row) -> bool:
    """Whether the line begins with >, or is one cell that is a name or stands above a sequence."""
    if str(row.cell(0)).startswith(">"):
        return True
    if len(row.cells) != 1 or _bases(row):
        return False
    return is_name(row.cell(0)) or bool(_bases(below))
