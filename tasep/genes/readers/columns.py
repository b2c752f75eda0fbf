"""Choose the column that fills a role: gene, position, codon or value.

A role is filled by the column that the user names, or else by the only one that fits it. Where two
fit, the reader stops and shows the options to type.
"""

import re
from collections.abc import Callable, Collection, Iterable
from itertools import pairwise

from Bio.Data.IUPACData import protein_letters_1to3

from tasep.genes.readers.body import TITLE_OR_ROW, is_total
from tasep.genes.readers.cells import Row, codon, is_gap, is_identifier, is_name, is_number
from tasep.genes.readers.headings import GENE, SITE, TOTAL, is_aside, is_key, is_label, spaced
from tasep.genes.readers.numbers import counts_up, whole, wholes
from tasep.genes.readers.table import Column, Table
from tasep.genes.readers.text import FileError

Name = str | int | None  # a column's heading or its number from 1, if the user gave one

READS = {"counts", "density", "occupancy"}  # what the values of a profile may mean

_OF_RIBOSOMES_OR_PLAIN = re.compile(
    r"""
    ribo | footprint | \b (rpf | r?fp | [ap] \W? site) s? \b    # rpf count or A-site reads
    | ^ ((read | raw | norm\w*) \W)* \w+ (\ per\ codon)? $      # count or raw read count
    """,
    re.VERBOSE,
)
_HINTS_AT_GENES = re.compile("gene|orf|transcript|locus|symbol|name|id", re.IGNORECASE)
_OF_THE_A_SITE = re.compile(r"^ codons? $ | \b a \W? (site | codon | $)", re.VERBOSE)  # A codon
_AMINO_ACIDS = {*protein_letters_1to3, *protein_letters_1to3.values(), "*", "Stop", "Ter"}


def gene_column(table: Table, other_headings: str) -> Column | None:
    """The column headed as genes, or else a column of names.

    That one must have a heading that the pattern `other_headings` matches, or have no heading and
    come first, after any margin.
    """
    for column in table.columns:
        if GENE.fullmatch(column.heading):
            return column

    first = next((column for column in table.columns if not column.is_empty), None)
    found = []
    for column in table.columns:
        if column.heading:
            is_allowed = re.fullmatch(other_headings, column.heading, re.IGNORECASE)
            if is_allowed and not is_aside(column.heading) and _holds_names(column):
                found.append(column)
        elif column is first and _holds_names(column):
            return column

    found = prefer(found, lambda column: _HINTS_AT_GENES.search(column.heading))
    return found[0] if found else None


def _says_names(column: Column) -> bool:
    return bool(re.search(r"\b(name|id)$", spaced(column.heading)))


def _holds_names(column: Column) -> bool:
    """Whether its cells could name genes, and are not just amino acids.

    A few names, such as gag, are spelt like codons, N is like an amino acid, and some are numbers.
    A heading such as name or id vouches for those.
    """
    like_codons = column.count(codon)
    if _says_names(column):
        is_one_of_a_few = 0 < len(set(filter(codon, column.tally))) <= 3
        is_one_name = len(column.tally) == 1 and column.count(is_name)
        if is_one_of_a_few or is_one_name or column.is_mostly(is_identifier):
            return True

    names = column.count(is_name)
    are_most = 2 * (names + like_codons) > column.tally.total()
    return are_most and names >= like_codons and not holds_amino_acids(column)


def holds_amino_acids(column: Column) -> bool:
    """Whether all the names in it are amino acids, such as A or Ala."""
    return {str(cell).title() for cell in column.tally if is_name(cell)} <= _AMINO_ACIDS


def codon_columns(table: Table) -> list[Column]:
    """The columns of codons. Of several, those that are headed plainly or as the A site's."""
    found = [column for column in table.columns if column.is_mostly(codon)]
    return prefer(found, lambda column: _OF_THE_A_SITE.search(spaced(column.heading)))


def site_columns(table: Table, rows: list[Row], sparse: Collection[Column] = ()) -> list[Column]:
    """The columns of numbers that are headed as sites, or else those that number the `rows`.

    The columns that may be `sparse` can leave out numbers, or have them in another order.
    """
    numeric = [x for x in table.columns if x.holds_values and x.count(is_number)]
    headed = [column for column in numeric if SITE.fullmatch(column.heading)]
    if headed:
        return headed
    return [x for x in numeric if _numbers_rows(table, x, rows, x in sparse)]


def _numbers_rows(table: Table, column: Column, rows: list[Row], may_be_sparse: bool) -> bool:
    """Whether the column counts up, and is not the table's only column of values.

    If it `may_be_sparse`, it is enough to rise, or to take five steps up for each step down, as
    positions do when they repeat.
    """
    later = table.columns[column.index + 1 :]
    has_values_after = any(x.holds_values and not is_aside(x.heading) for x in later)
    is_long_run = len(rows) >= 5 and _has_other_numbers(table, column)
    may_number = (has_values_after or is_long_run) and not column.meaning
    if (may_number or SITE.match(column.heading)) and counts_up(column.of(rows)):
        return True
    if not may_be_sparse:
        return False

    changes = steps(column, [rows])
    up = sum(step > 0 for step in changes)
    down = sum(step < 0 for step in changes)
    always_rises = len(rows) > 2 and up == len(rows) - 1
    return up >= 5 * (down + 1) or (has_values_after and always_rises)


def _has_other_numbers(table: Table, column: Column) -> bool:
    """Whether another column, which is no mere aside, holds numbers."""
    others = [x for x in table.columns if x is not column and not is_aside(x.heading)]
    return any(other.is_mostly(is_number) for other in others)


def steps(column: Column, groups: Iterable[list[Row]]) -> list[int]:
    """How the column's whole numbers change from row to row within each group of rows."""
    found = []
    for rows in groups:
        for before, after in pairwise(wholes(column.of(rows))):
            if before is not None and after is not None:
                found.append(after - before)
    return found


def value_column(table: Table, name: Name, wanted: set[str], used: Collection[object]) -> Column:
    """The column that is named, or has a `wanted` meaning, or is the only one of values."""
    free = [x for x in table.columns if x.holds_values and x not in used]
    free = prefer(free, lambda column: not is_aside(column.heading))
    free = prefer(free, _could_measure)
    # R and pandas number the rows in a column to the left of the first heading.
    free = prefer(free, lambda column: any(table.headings[: column.index + 1]))

    value = "one codon's ribosome reads" if wanted == READS else f"one {max(wanted)}"
    column = fill(table, "value", name, _best_headed(free, wanted), f"holds {value} in each row")
    if column is None or column.is_empty:
        raise FileError("there are no rates or other values. Fill them in.", table.body[0].line)
    return column


def _could_measure(column: Column) -> bool:
    """Whether it is anything but a label such as length, or a column of NA or of one date."""
    if column.meaning or column.is_empty:
        return True
    filled = [cell for cell in column.tally if not is_gap(cell)]
    is_constant_text = len(filled) <= 1 and not any(map(is_number, filled))
    return not is_constant_text and not is_label(column.heading)


def _best_headed(columns: list[Column], wanted: set[str]) -> list[Column]:
    """The columns whose headings have the best claim to the values.

    A heading that says counts is trusted if it is plain or speaks of ribosomes. Otherwise, as with
    rna_count or gc_count, its claim is no better than that of an unknown heading.
    """
    found = [column for column in columns if column.meaning in wanted]
    is_trusted = all(_OF_RIBOSOMES_OR_PLAIN.search(spaced(column.heading)) for column in found)
    if wanted == READS and not is_trusted:
        return [column for column in columns if column.meaning in {"", *wanted}]

    # A column that means something else is taken too, so that its refusal can give the remedy.
    with_other_meaning = [column for column in columns if column.meaning]
    return found or with_other_meaning[:1] or columns


def measured_column(table: Table, name: Name, wanted: set[str], used: Collection[object]) -> Column:
    """The `value_column` of profiles or of mean densities, once its heading has been checked."""
    column = value_column(table, name, wanted, used)
    if name is not None:
        return column

    others = table.headings[: column.index]
    if is_number(column.heading) and any(others) and not any(map(is_key, others)):
        raise FileError(TITLE_OR_ROW, table.line)
    if column.meaning and column.meaning not in wanted:
        remedy = f"Give a column of {' or '.join(sorted(wanted))}"
        raise wrong_meaning(column.heading, column.meaning, remedy, table.line)
    return column


def wrong_meaning(text: str, meant: str, remedy: str, line: int) -> FileError:
    """The refusal of a column whose heading or title says that it holds something else."""
    anyway = "To read it anyway, change its heading or give that to column= (--column)"
    return FileError(f"{text[:60]!r} speaks of {meant}. {remedy}. {anyway}.", line)


def without_totals(table: Table, gene: Column | None) -> list[Row]:
    """The body, less the rows that have a word such as Total as their gene or their first cell.

    A word that comes in several rows is a gene's name, or a remark.
    """
    totals = set()
    for column in table.columns[:2] + ([gene] if gene else []):
        for cell, times in column.tally.items():
            if times == 1 and isinstance(cell, str) and TOTAL.fullmatch(cell):
                row = table.body[column.of(table.body).index(cell)]
                if column is gene or is_total(row):
                    totals.add(row)
    return [row for row in table.body if row not in totals] or table.body


def fill(
    table: Table, role: str, name: Name, fitting: list[Column], right: str = ""
) -> Column | None:
    """The column that is named for a role, or else the only one that is `fitting`, if any.

    Of several that fit, none may be right. So the refusal says what the `right` one does.
    """
    if name is not None:
        found = _called(table, name)
        if len(found) != 1 and name != "none":
            problem = f"no single column is {name!r} among: {_listed(table.columns)}"
            raise FileError(f"{problem}. Give a heading, or a number from 1.", table.line)
        return found[0] if found else None

    if len(fitting) > 1:
        kind = "numeric columns" if role == "value" else f"columns that could be the {role}"
        advice = f"If one of them {right}, name it with {options(table, role, fitting[:9])}"
        raise FileError(f"there are several {kind}: {_listed(fitting[:20])}. {advice}.", table.line)
    return fitting[0] if fitting else None


def _called(table: Table, name: Name) -> list[Column]:
    """The columns with this heading, or else with this number, or this heading before a unit."""
    text = str(name).casefold()
    exactly = [column for column in table.columns if column.heading.casefold() == text]
    if exactly:
        return exactly

    found = []
    for number, column in enumerate(table.columns, 1):
        if number == whole(text) or column.heading.casefold().startswith(f"{text} ("):
            found.append(column)
    return found


def options(table: Table, role: str, columns: list[Column]) -> str:
    """What to type to give each of the columns this role, in Python and in a command."""
    argument = "column" if role == "value" else f"{role}_column"
    flag = "--" + argument.replace("_", "-")
    choices = [f"{flag} {_name_to_type(table, column)}" for column in columns]
    return f"{argument}= ({' or '.join(choices)})"


def _name_to_type(table: Table, column: Column) -> str:
    """A name that picks this column and no other: a heading of one word, or else its number."""
    number = str(column.index + 1)
    for name in column.heading, number:
        if re.fullmatch(r"\w+", name) and _called(table, name) == [column]:
            return name
    return f"0{number}"  # where another column is headed 2, the second column is 02


def _listed(columns: list[Column]) -> str:
    """The columns' headings. One that has none is shown by its number and its first cell."""
    names = []
    for column in columns:
        first = str(next(iter(column.tally)))[:20]
        names.append(column.heading or f"{column.index + 1} (which begins {first!r})")
    return ", ".join(names)


def prefer(columns: list[Column], test: Callable[[Column], object]) -> list[Column]:
    """The columns that pass the test, or all of them if none does."""
    if len(columns) < 2:
        return columns
    passing = list(filter(test, columns))
    return passing or columns
