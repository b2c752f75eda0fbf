"""Tell a table's header from its titles, and fit its headings to the columns."""

import re
from itertools import pairwise

from tasep.genes.readers.cells import Cell, Row, is_identifier, is_number
from tasep.genes.readers.headings import SITE, SMALL_WORDS, UNIT, is_key, meaning
from tasep.genes.readers.numbers import counts_up, whole

NUMBERED_TITLE = re.compile(
    r"(table | figure | sample | replicate | run | experiment) \  \d+",  # Table 1
    re.VERBOSE | re.IGNORECASE,
)
_BETWEEN_WORDS = re.compile(r"[,;\s]+ (?! [(\[\s] )", re.VERBOSE)  # but not within rate (1/s)


def possible_headers(above: list[Row], first: Row) -> list[Row]:
    """The lines above the `first` row of the body that are not plainly titles."""
    lines = []
    for row, below in pairwise([*above, first]):
        if row.cells and not _is_title(row, below, first):
            lines.append(row)
    return lines


def _is_title(row: Row, below: Row, first: Row) -> bool:
    """Whether it is a phrase that stands apart from the table, or is not split as its rows are."""
    if not row.loose or len(words_of(row)) < 2:
        return False
    if below.line > row.line + 1 or NUMBERED_TITLE.fullmatch(str(row)):
        begins_as_header = len(row.cells) > 1 and is_key(row.cell(0))
        return not begins_as_header
    return not first.loose and not row.comment and not is_known_header(row)


def is_units(row: Row) -> bool:
    """Whether every cell is a unit or a dash, as in -,1/s. A lone dash is a gap."""
    if row.cells in ([], ["-"]):
        return False
    return all(UNIT.fullmatch(str(cell)) for cell in row.cells)


def is_known_header(row: Row) -> bool:
    """Whether it has a key such as position, or a quantity that is no mere word of a sentence."""
    if any(map(is_key, row.cells)):
        return not is_prose(row)
    has_own_cells = not row.loose or len(words_of(row)) == 1
    return has_own_cells and any(meaning(str(cell)) for cell in row.cells)


def is_prose(row: Row) -> bool:
    """Whether a loose line is a sentence, as "Reads per codon" and "Wild type, first try" are."""
    if not row.loose:
        return False
    words = str(row).split()
    if SMALL_WORDS.intersection(words):
        return True
    has_punctuation = any(word.endswith((",", ";")) for word in words)
    has_preposition = bool({"at", "from", "to"}.intersection(words))  # which can be headings too
    return (has_punctuation or has_preposition) and not any(map(is_key, words_of(row)))


def likeliest_headers(lines: list[Row]) -> list[Row]:
    """The last plain line and the last comment, in that order unless only the comment is known."""
    plain = [row for row in lines if not row.comment][-1:]
    comment = [row for row in lines[-1:] if row.comment]
    return sorted(plain + comment, key=is_known_header, reverse=True)


def fitted_headings(row: Row, width: int, body: list[Row]) -> list[str]:
    """The headings that a line gives to the columns of the body, or none if it is a title.

    R gives no heading to its first column, which names the rows. Such a header is one cell short,
    but that does not show where the last column is always empty. There the plain reading stands,
    unless its headings do not suit their columns.
    """
    plain = plain_headings(row, width)
    data = [other for other in body if other.cells != row.cells]
    if _is_title_cut_at_a_comma(row, plain, data):
        return []
    if not plain or not data:
        return plain or _after_row_names(row, width, data)

    is_one_short = data[0].written_width == row.written_width + 1
    has_unheaded_cells = any(len(other.cells) > len(plain) for other in data)
    if is_one_short and (has_unheaded_cells or not _suit(plain, data)):
        return _after_row_names(row, len(plain) + 1, data) or plain
    return plain


def _is_title_cut_at_a_comma(row: Row, headings: list[str], body: list[Row]) -> bool:
    """Whether the line is like "Rates of lacZ, wild type", and would mislead as a header.

    It has a phrase but no key. Either it puts a quantity above the numbers of the rows, or its
    cells are too few and form a sentence.
    """
    has_phrase = any(" " in str(cell) for cell in row.cells)
    if len(row.cells) < 2 or not has_phrase or any(map(is_key, row.cells)):
        return False
    if headings and body:
        is_as_wide = body[0].written_width == row.written_width
        numbers_the_rows = len(body) > 2 and counts_up([other.cell(0) for other in body])
        return is_as_wide and numbers_the_rows and bool(meaning(headings[0]))
    return bool(SMALL_WORDS.intersection(str(row).split()))


def plain_headings(row: Row, width: int) -> list[str]:
    """A heading for each column, or none if the line does not fit the body and so is a title."""
    if not row.loose:
        return list(map(str, row.cells)) if len(row.cells) >= width else []
    if width == 1 and not row.comment:
        return [str(row)]
    words = words_of(row)
    has_stray_number = any(map(is_number, words)) and not any(map(is_key, words))
    if len(words) != width or is_prose(row) or has_stray_number:
        return []
    return words


def words_of(row: Row) -> list[str]:
    """The words of a line. A unit in brackets stays with the word before it."""
    return _BETWEEN_WORDS.split(str(row))


def _after_row_names(row: Row, width: int, body: list[Row]) -> list[str]:
    """The headings, if the line is a header as R writes it, with none for the names of the rows.

    Those names are all different. And if it is the last heading that is lacking instead, the others
    do not suit the columns that they would move to.
    """
    headings = plain_headings(row, width - 1)
    if row.comment or not headings or len(headings) != width - 1:
        return []
    if width == 2 and (len(row.cells) > 1 or not meaning(headings[0])):
        return []  # any title would fit above one column

    has_margin = headings[0] == "" and all(other.cell(0) == "" for other in body)
    names = [other.cell(1 if has_margin else 0) for other in body]
    has_fractions = any(is_number(name) and whole(name) is None for name in names)
    if has_fractions or len(set(names)) < len(names):
        return []
    shifted = ["", *headings]
    return shifted if _suit(shifted, body) else []


def _suit(headings: list[str], body: list[Row]) -> bool:
    """Whether each known heading could be that of the column below it.

    A quantity needs numbers that are not just 1, 2, 3, 4, 5. Numbers below a key must count up, or
    be long enough to identify genes.
    """
    for place, heading in enumerate(headings):
        cells = [row.cell(place) for row in body]
        if meaning(heading):
            numbers_the_rows = len(cells) >= 5 and counts_up(cells)
            if numbers_the_rows or not any(map(is_number, cells)):
                return False
        elif is_key(heading) and is_number(cells[0]):
            names_genes = not SITE.fullmatch(heading) and is_identifier(cells[0])
            if not names_genes and not _are_positions(cells):
                return False
    return True


def _are_positions(cells: list[Cell]) -> bool:
    """Whether the cells begin by counting up, or have all the numbers from 1 to 5 in any order."""
    return counts_up(cells[:3]) or set(map(whole, cells)) >= {1, 2, 3, 4, 5}


def with_units(headings: list[str], units: list[Cell]) -> list[str]:
    """The headings, each followed in brackets by its cell in a row of units."""
    joined = list(headings)
    for place, cell in enumerate(units[: len(headings)]):
        if unit := str(cell).strip("-()[]"):
            joined[place] += f" ({unit})"
    return joined
