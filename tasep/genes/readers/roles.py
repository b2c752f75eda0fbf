"""The roles of the columns in a table of profiles with a row for each codon.

Every column is accounted for. If one that is left unused might tell genes or samples apart, or put
the rows in order, the reader stops and asks.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean

from tasep.genes.readers import columns
from tasep.genes.readers.cells import Cell, Row, as_name, codon, is_gap, is_list, is_number
from tasep.genes.readers.columns import READS, Name, fill, holds_amino_acids, options, prefer, steps
from tasep.genes.readers.headings import is_aside
from tasep.genes.readers.numbers import counts_up, wholes
from tasep.genes.readers.table import Column, Table
from tasep.genes.readers.text import FileError

Genes = dict[str, list[Row]]  # the rows of each gene, by its name

PLAIN_TABLE = (
    "Write a row for each codon instead, under the header gene,position,count, "
    "as in lacZ,1,93 and then lacZ,2,17"
)
_SAYS_POSITION = re.compile("pos|site|cod", re.IGNORECASE)
_SAYS_SAMPLE = re.compile("rep|sample|condition|library", re.IGNORECASE)


@dataclass(frozen=True)
class Names:
    """The column that the user named for each role, if any."""

    value: Name = None
    gene: Name = None
    position: Name = None
    codon: Name = None


@dataclass
class Roles:
    """The column in each role. A `region` marks the UTRs, and a `frame` shows counts by base."""

    value: Column
    gene: Column | None
    position: Column | None
    codon: Column | None
    region: Column | None
    frame: Column | None = None

    def besides_values(self) -> dict[str, Column]:
        """The roles that are filled, other than that of the values."""
        return {role: x for role, x in vars(self).items() if x is not None and role != "value"}


def assign_roles(table: Table, names: Names) -> tuple[Roles, Genes]:
    """The column in each role, and the rows of each gene."""
    gene = _gene_column(table, names)
    rows = _data_rows(table, gene)
    genes = _by_gene(rows, gene)

    named_value = fill(table, "value", names.value, [])
    numbering = _numbering_columns(table, genes, gene, named_value)
    fitting = _best_positions([x for x in numbering if x not in (gene, named_value)], rows, genes)
    position = fill(table, "position", names.position, fitting, "counts from the start codon")

    fitting = [column for column in columns.codon_columns(table) if column is not gene]
    codons = fill(table, "codon", names.codon, fitting, "holds the A site's codons")
    if codons and not codons.is_mostly(codon):
        raise FileError(f"{codons} holds no codons. Name another column.", table.line)

    value = columns.measured_column(table, names.value, READS, [gene, position, *numbering])
    roles = Roles(value, gene, position, codons, _region_column(table))
    taken = [value, *roles.besides_values().values(), *numbering]
    unused = [column for column in table.columns if column not in taken]
    unknown = [column for column in unused if not column.meaning]
    roles.frame = _frame_column(table, unknown, genes, position)

    if names.value is None and roles.frame is None:
        _check_values(table, value, unused, genes, position)
    _check_nothing_is_joined(table, unknown, genes, roles, names)
    _check_no_position_is_unused(table, unknown, genes, position, names)
    if gene and not position and len(_blocks(gene, [rows])) > len(genes):
        raise FileError("a gene's rows come again. Keep one sample, or add a column of positions.")
    return roles, genes


def _data_rows(table: Table, gene: Column | None) -> list[Row]:
    """The body without totals, and without the header where it comes again between genes."""
    rows = columns.without_totals(table, gene)
    if gene is None:
        return rows
    headers = [row.cells for row in table.above if row.line >= table.line]
    return [row for row in rows if row.cells not in headers]


def _by_gene(rows: list[Row], gene: Column | None) -> Genes:
    """The rows of each gene. With no column of genes, they all belong to the gene ""."""
    if gene is None:
        return {"": rows}
    genes = defaultdict(list)
    for row in rows:
        genes[as_name(row.cell(gene.index))].append(row)
    return genes


def _gene_column(table: Table, names: Names) -> Column | None:
    found = columns.gene_column(table, "name|id")
    gene = fill(table, "gene", names.gene, [found] if found else [])
    if gene and gene.is_mostly(is_gap):
        problem = f"{gene} is empty in most rows"
        raise FileError(f"{problem}. Write the gene's name in each of its rows.", table.line)
    return gene


def check_not_a_row_for_each_gene(table: Table, names: Names) -> None:
    """Refuse a table in which each gene has one row, with its values in a list or in columns."""
    gene = _gene_column(table, names)
    if gene and max(gene.tally.values()) > 1:
        return
    if gene or names.value is None:
        for column in table.columns:
            if column.is_mostly(is_list):
                raise FileError(f"{column} holds a list in each cell. {PLAIN_TABLE}.", table.line)
    if gene and len(table.body) > 1:
        raise FileError(
            "each gene has one row, so the columns are its codons or its samples. "
            f"{PLAIN_TABLE}. If the rows are the codons of one gene, remove {gene}.",
            table.line,
        )


def _numbering_columns(
    table: Table, genes: Genes, gene: Column | None, named_value: Column | None
) -> list[Column]:
    """The columns that number the rows of the longest gene.

    Reads can happen to rise, so the columns that are likely to hold them must count up exactly.
    """
    numeric = [x for x in table.columns if x.count(is_number) and x is not gene]
    if named_value:
        likely_values = [named_value]
    else:
        with_meaning = [column for column in numeric if column.meaning]
        unlike_positions = [x for x in numeric if not _SAYS_POSITION.search(x.heading)]
        likely_values = with_meaning or unlike_positions[-1:]

    sparse = [x for x in numeric if x.holds_values and x not in likely_values and not x.meaning]
    longest = max(genes.values(), key=len)
    return columns.site_columns(table, longest, sparse)


def _best_positions(numbering: list[Column], rows: list[Row], genes: Genes) -> list[Column]:
    """Those of the columns that best count codons from the start, and not bases or rows."""

    def numbers_all_rows(column: Column) -> bool:
        return not _SAYS_POSITION.search(column.heading) and counts_up(column.of(rows))

    def is_named_for_the_start(column: Column) -> bool:
        heading = column.heading.lower()
        return heading not in ("", "index") and "stop" not in heading

    if len(genes) > 1:
        numbering = [column for column in numbering if not numbers_all_rows(column)]
    numbering = prefer(numbering, lambda column: not steps_by_three(column, genes))
    return prefer(numbering, is_named_for_the_start)


def steps_by_three(column: Column, genes: Genes) -> bool:
    """Whether its numbers count bases. Five steps of codons all divide by 3 once in 243 times."""
    changes = [step for step in steps(column, genes.values()) if step != 0]
    return len(changes) >= 5 and all(step % 3 == 0 for step in changes)


def _region_column(table: Table) -> Column | None:
    """The column that marks the rows of the CDS, as riboWaltz writes it."""
    for column in table.columns:
        if {"cds", "CDS", "coding"} & column.tally.keys():
            return column
    return None


def _check_values(
    table: Table, value: Column, unused: list[Column], genes: Genes, position: Column | None
) -> None:
    """Refuse a heading that picks a column of positions, or of each gene's total, as the values.

    The first happens where a title such as "Footprints, yeast" is taken for a header.
    """
    rivals = [x for x in unused if x.is_mostly(is_number) and not is_aside(x.heading)]
    varying = [column for column in rivals if _varies_within_genes(column, genes)]
    if not varying:
        return

    longest = max(genes.values(), key=len)
    if not position and len(longest) >= 5 and counts_up(value.of(longest)):
        advice = "If this line is a title, remove it. If it is a header, correct it"
        raise FileError(f"{value} counts up, as positions do. {advice}.", table.line)
    if not _varies_within_genes(value, genes) and not any(x.meaning for x in varying):
        fill(
            table, "value", None, [value, *varying], "holds one codon's ribosome reads in each row"
        )


def _varies_within_genes(column: Column, genes: Genes) -> bool:
    return any(len(set(column.of(rows))) > 1 for rows in genes.values())


def _frame_column(
    table: Table, unused: list[Column], genes: Genes, position: Column | None
) -> Column | None:
    """The column that cycles through three values, as 0, 1, 2, 0, and so shows that rows are bases.

    Where there are no positions, any other cycle shows samples that take turns, and is refused.
    """
    for column in unused:
        for period in (3,) if position else (2, 3, 4, 5, 6):
            if not _cycles(column, period, genes, position):
                continue
            if period == 3 and not _SAYS_SAMPLE.search(column.heading):
                return column
            advice = "If it names samples, keep the rows of one; if not, remove it"
            raise FileError(f"{column} cycles through {period} values. {advice}.", table.line)
    return None


def _cycles(column: Column, period: int, genes: Genes, position: Column | None) -> bool:
    """Whether each gene's rows take `period` values in turn, and one does so four times over."""
    if len(column.tally) > period + 2:  # a row of totals and a repeated header may add two cells
        return False
    if max(map(len, genes.values())) < 4 * period:
        return False

    for rows in genes.values():
        places = wholes(position.of(rows)) if position else range(len(rows))
        by_turn: dict[int, Cell] = {}
        for place, cell in zip(places, column.of(rows), strict=True):
            if place is not None and by_turn.setdefault(place % period, cell) != cell:
                return False
        if len(set(by_turn.values())) < len(by_turn):
            return False
    return len(column.tally) >= period


def _check_nothing_is_joined(
    table: Table, unused: list[Column], genes: Genes, roles: Roles, names: Names
) -> None:
    """Refuse a table in which an unused column might part several genes or samples."""
    if names.gene == "none" or not unused:
        return
    if roles.position and _SAYS_POSITION.search(roles.position.heading):
        never_falls_back = min(steps(roles.position, genes.values()), default=1) > 0
        if never_falls_back:
            return

    for column in unused:
        if _could_part_genes(column, unused, genes):
            advice = f"If it names genes, pass {options(table, 'gene', [column])}"
            other = "If it names samples, keep the rows of one; if neither, remove it"
            raise FileError(f"{column} cuts the rows into blocks. {advice}. {other}.", table.line)

    # A table of genes by samples looks like a lone profile, once one sample is named.
    has_keys = roles.gene or roles.position or roles.codon or names.gene
    labels = [x for x in unused if not x.holds_values and len(x.tally) == len(table.body)]
    if names.value is not None and labels and not has_keys:
        advice = "If the rows are codons, pass gene_column='none' (--gene-column none)"
        raise FileError(f"{labels[0]} could name a gene in each row. {advice}.", table.line)


def _could_part_genes(column: Column, unused: list[Column], genes: Genes) -> bool:
    """Whether it cuts the rows into blocks, or into groups that another column numbers from 1."""
    is_protein = len(column.tally) >= 5 and not column.holds_values and holds_amino_acids(column)
    if is_aside(column.heading) or is_protein:
        return False
    if _cuts_into_blocks(column, genes):
        return True
    has_few_entries = 1 < len(column.tally) < column.tally.total() / 4
    if len(genes) > 1 or not has_few_entries:
        return False

    (rows,) = genes.values()
    groups = _by_gene(rows, column)
    return any(_numbers_each_group(other, groups) for other in unused)


def _numbers_each_group(column: Column, groups: Genes) -> bool:
    return all(_is_shuffled_count(column.of(rows)) for rows in groups.values())


def _cuts_into_blocks(column: Column, genes: Genes) -> bool:
    """Whether its cells form runs within a gene, as the names of genes or samples would.

    Counts and remarks often change after one row, but a gene or a sample has a run of rows. Its
    name may stand in each of them, or only in the first.
    """
    blocks = _blocks(column, list(genes.values()))
    if len(blocks) <= len(genes):
        return False
    if not column.is_mostly(is_gap):
        are_long = fmean(blocks) >= 3
        each_comes_once = len(blocks) <= len(column.tally)
        few_are_single = blocks.count(1) < len(blocks) / 3
        return few_are_single and (are_long or each_comes_once)

    first_rows = [rows[0] for rows in genes.values()]
    labels = [cell for cell in column.tally if not is_gap(cell)]
    heads_each_gene = not any(map(is_gap, column.of(first_rows)))
    return heads_each_gene and len(labels) > len(genes) and blocks[-1] > 1


def _blocks(column: Column, groups: list[list[Row]]) -> list[int]:
    """The lengths of its runs of equal cells within each group of rows."""
    lengths = []
    for rows in groups:
        for _, run in groupby(column.of(rows)):
            lengths.append(len(list(run)))
    return lengths


def _is_shuffled_count(cells: list[Cell]) -> bool:
    """Whether the cells are the numbers from 0 or 1 upwards, each once, in any order."""
    numbers = set(wholes(cells))
    from_zero = set(range(len(cells)))
    from_one = set(range(1, len(cells) + 1))
    return numbers in (from_zero, from_one)


def _check_no_position_is_unused(
    table: Table, unused: list[Column], genes: Genes, position: Column | None, names: Names
) -> None:
    """Refuse a table whose rows may be out of order. Such a column could also be a rank."""
    has_position = position is not None and position.heading.lower() not in ("", "index")
    if names.position is not None or has_position:
        return
    longest = max(genes.values(), key=len)
    for column in unused:
        if not is_aside(column.heading) and _could_be_positions(column.of(longest)):
            advice = f"If it is, pass {options(table, 'position', [column])}; if not, remove it"
            raise FileError(f"{column} could be the position. {advice}.", table.line)


def _could_be_positions(cells: list[Cell]) -> bool:
    """Whether they are ten or more different whole numbers, or a shuffled count of four or more."""
    if len(cells) < 10:
        return len(cells) >= 4 and _is_shuffled_count(cells)
    distinct = set(wholes(cells)) - {None}
    return len(distinct) == len(cells)
