"""Profiles with a row for each gene: its name, and then a value for each codon.

Such rows have columns too. A cell at either end is not a codon if in every row it is a text, a gap,
the number of the values or their sum. Nor are the gaps that pad the rows to one width.
"""

import re
import warnings
from dataclasses import dataclass, field
from itertools import filterfalse, pairwise

from tasep.genes.readers.body import is_total
from tasep.genes.readers.cells import (
    Cell,
    Row,
    as_name,
    codon,
    content_of,
    is_gap,
    is_name,
    is_number,
    is_value,
    is_word,
)
from tasep.genes.readers.end_cells import GAP, EndCells, find_end_cells
from tasep.genes.readers.header import is_prose, words_of
from tasep.genes.readers.headings import is_key, meaning, warn_of_other_sites
from tasep.genes.readers.layouts import Profile, Request, attempt, with_values
from tasep.genes.readers.numbers import counts_up, decimal_mark, whole
from tasep.genes.readers.roles import PLAIN_TABLE
from tasep.genes.readers.text import FileError

_LABEL = "a label"  # the role of a text, and of any cell outside it
_ENDS_IN_NUMBER = re.compile(r"(?P<name> .+?) ([\s,;|]+ [\d.]+)+", re.VERBOSE)  # lacZ 93 or lacZ,93
_OPENS_LIST = re.compile(r"[(\[] \s* (\d[\d.]* | NA | nan) ,? $", re.VERBOSE)  # [93 or c(93


@dataclass
class GeneRows:
    """The `rows` of the genes, and the `values` of each: those of its cells that are codons."""

    rows: list[Row]
    values: list[list[Cell]]
    mark: str  # the decimal mark of the whole file
    headings: list[str]  # of a short header such as gene,counts, if there is one
    dropped: list[str] = field(default_factory=list)  # the place and the role of each such column
    doubts: list[str] = field(default_factory=list)  # the choices that the user should check


def read_gene_rows(rows: list[Row]) -> GeneRows | None:
    """The genes, if below any titles each row is a name of its own and then its values."""
    content = content_of(rows)
    first = next(filter(_has_run_of_values, content), None)
    if first is None or is_total(first):
        return None
    data = [row for row in content[content.index(first) :] if not is_total(row)]
    above = rows[: rows.index(first)]
    if not _are_genes(data, above):
        return None
    _check_not_lists(data)

    located = []
    for row in data:
        located += [(row.line, cell) for cell in row.cells[1:]]
    # A row with no values becomes a bad record, and has no say in what the columns are.
    values, voting = [], []
    for row in data:
        if _has_run_of_values(row):
            voting.append(row.written_cells()[1:])
            values.append(voting[-1])
        else:
            values.append(row.cells[1:])

    genes = GeneRows(data, values, decimal_mark(located), _short_header(above, data))
    _drop_end_cells(genes, voting)
    _check_no_broken_lengths(genes)
    _check_header_is_accounted_for(genes)
    return genes


def from_gene_rows(genes: GeneRows, request: Request) -> list[Profile]:
    """A profile for each row. A lone row is named after its file, as a lone column is."""
    is_lone = len(genes.rows) == 1
    column = "each gene's row"
    if is_lone:
        column = f"the row {as_name(genes.rows[0].cell(0))!r}"
    elif len(genes.headings) == 2:
        column += f", {genes.headings[1]!r}"
    warn_of_other_sites(request.path, [column, *genes.headings])

    roles: tuple[tuple[str, str], ...] = ()
    if genes.dropped:
        roles = (("not codons", "; ".join(genes.dropped)),)
    for doubt in genes.doubts:
        warnings.warn(f"{request.path}: {doubt}. Is that wrong? {PLAIN_TABLE}.", stacklevel=4)

    profiles = []
    for row, values in zip(genes.rows, genes.values, strict=True):
        name = request.file_name if is_lone else as_name(row.cell(0))
        profile = Profile(name, row.line, column, roles=roles)
        cells = [(row.line, cell) for cell in values]
        profiles.append(attempt(with_values, profile, cells, genes.mark))
    return profiles


def _has_run_of_values(row: Row) -> bool:
    """Whether two values stand side by side, as they do not in "Grown at 30 C for 2 hours"."""
    filled = (cell for cell in row.cells if cell != "")
    return any(is_value(a) and is_value(b) for a, b in pairwise(filled))


def _are_genes(data: list[Row], above: list[Row]) -> bool:
    """Whether each of the rows of `data` is a gene.

    A table of genes by samples looks alike. But it has a heading for each column, or else its rows
    are short and even.
    """
    if not _have_own_names(data) or _has_column_of_positions(data):
        return False
    if len(data) == 1:
        is_headed_as_quantity = meaning(str(data[0].cell(0)))  # as in counts,93,17,88
        if is_headed_as_quantity or data[0].number_count < 4:
            return False
    elif not _are_long_or_uneven(data):
        return False
    return not _has_full_header(data, above)


def _have_own_names(data: list[Row]) -> bool:
    """Whether most rows begin with a name of their own. A few may look like codons, as gag does."""
    first_cells = {row.cell(0) for row in data}
    names = set(filter(is_name, first_cells))
    like_codons = set(filter(codon, first_cells))
    if len(like_codons) > max(3, len(names)):
        return False
    return len(names | like_codons) > len(data) / 2


def _are_long_or_uneven(data: list[Row]) -> bool:
    """Whether some row has ten values, or has four and the rows differ in length or are padded."""
    lengths = {_longest_run(row) for row in data if _has_run_of_values(row)}
    is_padded = any(is_gap(row.cells[-1]) for row in data)
    needed = 4 if len(lengths) > 1 or is_padded else 10
    return max(lengths, default=0) >= needed


def _has_full_header(data: list[Row], above: list[Row]) -> bool:
    """Whether the first row numbers the columns, or a line above has a heading for each."""
    first = data[0]
    if len(data) > 1 and first.number_count > 3 and counts_up(first.cells):
        return True
    width = max(len(row.cells) for row in data)
    lines = [row for row in content_of(above) if not is_prose(row)]
    return any(len(row.cells) >= width - 1 for row in lines)


def _longest_run(row: Row) -> int:
    """The largest number of values and empty cells that stand side by side."""
    if row.number_count == len(row.cells) - 1:  # the usual case, a name and then numbers
        return row.number_count
    longest = run = 0
    for cell in row.cells:
        run = 0 if is_word(cell) else run + 1
        longest = max(longest, run)
    return longest


def _has_column_of_positions(data: list[Row]) -> bool:
    """Whether five or more rows are numbered 1, 2, 3 in one of their first columns."""
    if len(data) < 5:
        return False
    for place in (1, 2, 3):
        cells = [row.cell(place) for row in data]
        if all(map(is_number, cells)) and counts_up(cells):
            return True
    return False


def _check_not_lists(data: list[Row]) -> None:
    """Refuse rows such as "lacZ 93,17,88" or "lacZ [93 17 88]", whose first value would be lost.

    Names such as "gene 1" and "gene 2" differ only by their numbers, and are let through.
    """
    stems = set()
    for row in data:
        if match := _ENDS_IN_NUMBER.fullmatch(as_name(row.cell(0))):
            stems.add(match["name"])
    hold_values = len(stems) >= max(2, len(data) / 2)
    has_bracket = any(_OPENS_LIST.search(str(cell)) for cell in data[0].cells[:5])
    if hold_values or has_bracket:
        problem = "each gene's values seem to be a list in one cell, with a separator of its own"
        raise FileError(f"{problem}. {PLAIN_TABLE}.", data[0].line)


def _short_header(above: list[Row], data: list[Row]) -> list[str]:
    """The headings of a line such as gene,length,counts, which has just one for all the values."""
    lines = [row for row in above if row.cells]
    if not lines or is_prose(lines[-1]):
        return []
    header = lines[-1]
    headings = words_of(header) if header.loose else list(map(str, header.cells))
    widths = [len(row.cells) for row in data if _has_run_of_values(row)]
    if is_key(headings[0]) and len(headings) < min(widths):
        return headings
    return []


def _drop_end_cells(genes: GeneRows, values: list[list[Cell]]) -> None:
    """Remove from each list of `values` the cells that are not codons, and note their columns."""
    while all(cells[-1] == "" for cells in values):  # a separator ends each row
        _drop(values, 0, 1)

    front = _count_labels(values, from_the_end=False)
    back = _count_labels(values, from_the_end=True)
    _drop(values, front, back)
    _check_no_stray_labels(genes)

    ends = find_end_cells(values, genes.mark)
    codons = [ends.codons_of(cells) for cells in values]
    _check_rows_show_their_ends(ends, codons, genes.rows[0].line)

    for number, role in enumerate([_LABEL] * front + ends.front_roles, 2):
        _note_dropped(genes, f"column {number}", role)
    for number, role in enumerate([_LABEL] * back + ends.back_roles, 1):
        _note_dropped(genes, f"column {number} from the end", role)

    genes.doubts += _doubts_about_gaps(ends, codons)
    for cells, kept in zip(values, codons, strict=True):
        cells[:] = kept


def _check_rows_show_their_ends(ends: EndCells, codons: list[list[Cell]], line: int) -> None:
    """Refuse an end cell whose role only one row shows.

    A row does not show its length if that fits only by counting gaps that could be padding.
    """
    roles = ends.front_roles + ends.back_roles
    showing = [cells for cells in ends.rows if ends.codons_of(cells) == ends.unpadded(cells)]
    if roles and len(showing) == 1:
        problem = f"a number at one end of the row could be {roles[0]}, or a codon's reads"
        raise FileError(f"{problem}. {PLAIN_TABLE}.", line)
    if len(codons) == 1 and codons[0][:1] == [""]:
        problem = "the empty cell before the values could be a codon, or an unused column"
        raise FileError(f"{problem}. Write NA for a codon, or else remove the cell.", line)


def _drop(values: list[list[Cell]], front: int, back: int) -> None:
    for cells in values:
        cells[:] = cells[front : len(cells) - back]


def _note_dropped(genes: GeneRows, place: str, role: str) -> None:
    """A dropped gap could be a masked codon, and in two rows a length or a sum could be chance."""
    genes.dropped.append(f"{place}, {role}")
    could_be_chance = role != _LABEL and len(genes.rows) == 2
    if role == GAP or could_be_chance:
        genes.doubts.append(f"{place} is {role} in every row, and is not taken for a codon")


def _doubts_about_gaps(ends: EndCells, codons: list[list[Cell]]) -> list[str]:
    """What to warn of where a gap or a zero at the end of a row could be read in the other way."""
    if len(codons) == 1:
        (kept,) = codons
        if any(map(is_gap, kept[:1] + kept[-1:])):
            return ["a gap at one end of the row is taken for a codon"]
        return []
    if ends.length_place is not None:
        return []

    padding = set()
    for cells, kept in zip(ends.rows, codons, strict=True):
        padding.update(ends.between(cells)[len(kept) :])
    if any(padding.intersection(kept) for kept in codons):
        return ["the gaps that end a row are taken for padding, and not for codons"]

    are_level = len(set(map(len, codons))) == 1
    last_pairs = [list(map(whole, kept[-2:])) for kept in codons]
    if are_level and [0, 0] in last_pairs:
        return ["the zeros that end a row are taken for codons, and not for padding"]
    return []


def _count_labels(values: list[list[Cell]], from_the_end: bool) -> int:
    """How many cells there are from one end up to the innermost column of texts, such as strands.

    Some cells of such a column may be gaps. No codon lies outside it.
    """
    count = 0
    for depth in range(min(map(len, values)) // 2):
        place = -1 - depth if from_the_end else depth
        column = (cells[place] for cells in values)
        filled = list(filterfalse(is_gap, column))
        if filled and all(map(_is_text, filled)):
            count = depth + 1
    return count


def _is_text(cell: Cell) -> bool:
    return is_word(cell) or is_name(cell)


def _check_no_stray_labels(genes: GeneRows) -> None:
    """Refuse a text that follows only some names, as X does in a column of chromosomes."""
    for row, cells in zip(genes.rows, genes.values, strict=True):
        if cells and _is_text(cells[0]) and _has_run_of_values(row):
            problem = f"{cells[0]!r} stands where other genes have their first value"
            raise FileError(f"{problem}. Correct it, or remove its column.", row.line)


def _check_no_broken_lengths(genes: GeneRows) -> None:
    """Refuse an end cell that is the number of the others in most rows, but is damaged in one."""
    for place in 0, -1:
        odd_rows = []
        for row, cells in zip(genes.rows, genes.values, strict=True):
            if not cells or whole(cells[place]) != len(cells) - 1:
                odd_rows.append(row)
        if 0 < len(odd_rows) < len(genes.rows) / 2:
            problem = "most rows have their length at one end, but this row does not"
            raise FileError(f"{problem}. Correct it, or remove the lengths.", odd_rows[0].line)


def _check_header_is_accounted_for(genes: GeneRows) -> None:
    """Refuse a header that has more columns beside the gene and its values than were found."""
    if len(genes.headings) - 2 > len(genes.dropped):
        problem = (
            f"the header has {', '.join(genes.headings)}, but not all of these show in the rows"
        )
        advice = "Remove every column, with its heading, but the genes and their values"
        raise FileError(f"{problem}. {advice}.", genes.rows[0].line)
