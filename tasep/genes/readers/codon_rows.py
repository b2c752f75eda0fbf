"""Profiles with a row for each codon. `roles` says which column holds what."""

import warnings
from dataclasses import replace
from itertools import chain
from pathlib import Path

from tasep.genes.readers.cells import Row, codon, is_gap, is_number
from tasep.genes.readers.headings import is_label, warn_of_other_sites
from tasep.genes.readers.layouts import MOST_VALUES, Profile, Request, attempt, with_values
from tasep.genes.readers.numbers import decimal_mark, wholes
from tasep.genes.readers.roles import (
    PLAIN_TABLE,
    Genes,
    Roles,
    assign_roles,
    check_not_a_row_for_each_gene,
    steps_by_three,
)
from tasep.genes.readers.rows import MOST_ROWS
from tasep.genes.readers.table import Table
from tasep.genes.readers.text import FileError

_COUNT_CODONS = "Count codons from the start codon, without UTRs"


def from_codon_rows(table: Table, rows: list[Row], request: Request) -> list[Profile]:
    """The genes of a table with a row for each codon, which was read from these `rows`."""
    check_not_a_row_for_each_gene(table, request.names)
    table.check_width()
    roles, genes = assign_roles(table, request.names)
    if not roles.gene and not roles.position:
        _check_comments_part_no_genes(table, rows)
        if empty := table.empty_lines(rows, roles.value):
            message = f"{request.path}, line {empty[0]}: an empty row is read as a gap."
            warnings.warn(message, stacklevel=4)
            genes[""] += [Row(line, []) for line in empty]
            genes[""].sort(key=lambda row: row.line)
    used = [roles.value, *roles.besides_values().values()]
    warn_of_other_sites(request.path, [str(column) for column in used])
    _check_padding(request.path, table, roles)

    long_table = _LongTable(roles, genes, request)
    profiles, absent = [], 0
    for name, gene_rows in genes.items():
        profile = attempt(long_table.with_rows, long_table.blank(name, gene_rows), gene_rows)
        profiles.append(profile)
        absent += profile.absent
        if absent > MOST_VALUES:
            raise FileError(f"most positions have no row. {_COUNT_CODONS}.", profile.line)
    return profiles


def _check_comments_part_no_genes(table: Table, rows: list[Row]) -> None:
    """Refuse a column that begins below a comment such as "# lacZ", and has another further on."""
    names = [row for row in rows if row.comment and len(str(row).split()) == 1]
    above = [row for row in names if row.line < table.body[0].line]
    inside = [row for row in names if table.body[0].line < row.line < table.body[-1].line]
    if above and inside:
        problem = "this comment could begin another gene"
        advice = f"If it does not, remove it. If it does: {PLAIN_TABLE}"
        raise FileError(f"{problem}. {advice}.", inside[0].line)


def _check_padding(path: str | Path, table: Table, roles: Roles) -> None:
    """Stop or warn if the values end in gaps beside other values, as with a column for each gene.

    One gap, or gaps at numbered positions, are more likely to be codons, and get only a warning.
    """
    others = [x for x in table.columns if x not in (roles.value, roles.position)]
    rivals = [x for x in others if x.is_mostly(is_number) and not is_label(x.heading)]
    last_gaps = list(map(is_gap, roles.value.of(table.body[-2:])))
    if roles.gene or roles.codon or not rivals or not last_gaps[-1]:
        return

    problem = f"{roles.value} ends in gaps, which may only pad it to the length of another column"
    if all(last_gaps) and not roles.position:
        advice = "If so, remove those rows. If they are codons, add a column of positions"
        raise FileError(f"{problem}. {advice}.", table.body[-1].line)
    warnings.warn(f"{path}: {problem}. They are taken for codons.", stacklevel=5)


class _LongTable:
    """What is settled once for all the genes of a table with a row for each codon."""

    def __init__(self, roles: Roles, genes: Genes, request: Request) -> None:
        self.roles = roles
        self.request = request
        body = list(chain(*genes.values()))
        self.mark = decimal_mark((row.line, row.cell(roles.value.index)) for row in body)

        self.positions: dict[Row, int | None] = {}
        if roles.position:
            self.positions = dict(zip(body, wholes(roles.position.of(body)), strict=True))
        self.utr_rows = set(filter(self._is_in_utr, body))
        self.first = self._first_position()
        self.counts_bases = roles.position and steps_by_three(roles.position, genes)

    def _is_in_utr(self, row: Row) -> bool:
        """Whether the row is marked as UTR, or lies before the start of a known sequence."""
        if self.roles.region and "utr" in str(row.cell(self.roles.region.index)).lower():
            return True
        return self.request.has_sequences and (self.positions.get(row) or 0) < 0

    def _first_position(self) -> int:
        """The position at which every gene begins: 0 or 1 at its start codon, or 2 without it."""
        seen = {n for row, n in self.positions.items() if row not in self.utr_rows}
        if 0 in seen:
            return 0
        # A file that begins at 2 leaves out the start codon, unless that merely had no reads.
        if 2 in seen and 1 not in seen and not self.request.absent_is_zero:
            return 2
        return 1

    def blank(self, name: str, rows: list[Row]) -> Profile:
        """The profile of the gene with these rows, as yet without values."""
        labels = {role: str(column) for role, column in self.roles.besides_values().items()}
        if self.roles.position:
            labels["start codon"] = f"position {min(self.first, 1)}"

        problem = ""
        if self.counts_bases:
            problem = f"its positions seem to count bases. {_COUNT_CODONS}."
        elif self.roles.gene and not name:
            problem = "this row names no gene. Write the gene's name in each of its rows."
        if not self.roles.gene:
            name = self.request.file_name
        has_start = False if self.first == 2 else None
        return Profile(
            name,
            rows[0].line,
            str(self.roles.value),
            has_start=has_start,
            problem=problem,
            roles=tuple(labels.items()),
        )

    def with_rows(self, profile: Profile, rows: list[Row]) -> Profile:
        """The profile with the values and codons of its rows, in the order of their positions."""
        place = self.roles.value.index
        coding = [row for row in rows if row not in self.utr_rows]
        ordered = coding
        if self.roles.position and coding:
            placed = self._by_position(coding)
            self._check_utr_is_not_counted(rows, min(placed))
            absent = Row(profile.line, [*[""] * place, self.request.fill])
            ordered = [placed.get(n, absent) for n in range(self.first, max(placed) + 1)]

        codons = None
        if self.roles.codon:
            codons = [codon(cell) for cell in self.roles.codon.of(ordered)]
        profile = replace(
            profile,
            codons=codons,
            absent=len(ordered) - len(coding),
            utr_rows=len(rows) - len(coding),
        )
        cells = [(row.line, row.cell(place)) for row in ordered]
        return with_values(profile, cells, self.mark)

    def _by_position(self, rows: list[Row]) -> dict[int, Row]:
        """The one row at each position of a gene."""
        assert self.roles.position
        placed: dict[int, Row] = {}
        for row in rows:
            position = self.positions[row]
            if position is None or not self.first <= position <= MOST_ROWS:
                advice = _COUNT_CODONS
                if position is not None and position < 0:
                    advice += ", or give the genes as sequences= (--sequences)"
                cell = row.cell(self.roles.position.index)
                raise FileError(f"{cell!r} is no position. {advice}.", row.line)
            if position in placed:
                raise FileError(
                    f"position {position} comes again. Keep one sample, and one row for each "
                    "position. If a column tells genes apart, name it with gene_column= "
                    "(--gene-column).",
                    row.line,
                )
            placed[position] = row
        return placed

    def _check_utr_is_not_counted(self, rows: list[Row], first_coding: int) -> None:
        """Refuse a gene whose rows of UTR have positions from 1 up to the first of its CDS."""
        for row in self.utr_rows.intersection(rows):
            if 1 <= (self.positions[row] or 0) < first_coding:
                raise FileError(f"its positions count the 5′ UTR. {_COUNT_CODONS}.")
