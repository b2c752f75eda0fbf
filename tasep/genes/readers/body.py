"""Find where a table's body begins. A row with numbers where the body has them is data."""

import re
from itertools import pairwise
from statistics import mode

from tasep.genes.readers.cells import (
    Row,
    codon,
    content_of,
    is_gap,
    is_name,
    is_number,
    is_value,
    is_word,
)
from tasep.genes.readers.header import (
    NUMBERED_TITLE,
    is_known_header,
    is_prose,
    is_units,
    plain_headings,
)
from tasep.genes.readers.headings import TOTAL, WORD_AND_NUMBER, YEAR_AND_WORDS, is_key, meaning
from tasep.genes.readers.numbers import most
from tasep.genes.readers.text import FileError

TITLE_OR_ROW = "this could be a title or a row. Correct the row, or put # before the title."
DATE = re.compile(r"\d{4}-\d\d-\d\d")
_COUNT_AND_WORDS = re.compile(r"\d+ \D.*")  # 3 rates
_MOST_SAMPLED = 30


class Shape:
    """The places at which a table's rows have numbers and codons.

    They are taken from a `sample` of the last rows, where there are no titles.
    """

    def __init__(self, rows: list[Row]) -> None:
        candidates = [row for row in content_of(rows) if _has_value_or_codon(row)]
        if not candidates:
            raise FileError("it holds no numbers. Give one for each site.")
        last_rows = candidates[-2 * _MOST_SAMPLED :]
        plain = [row for row in last_rows if not is_total(row) and not is_units(row)] or last_rows
        self.sample = plain[len(plain) // 2 :]
        self.width = mode(len(row.cells) for row in reversed(self.sample))
        self.is_double_spaced = all(b.line > a.line + 1 for a, b in pairwise(self.sample))

        self.number_places, self.codon_places = [], []
        for place in range(max(len(row.cells) for row in self.sample)):
            filled = [row.cell(place) for row in self.sample if not is_gap(row.cell(place))]
            if most(map(is_value, filled)):
                self.number_places.append(place)
            elif most(map(codon, filled)):
                self.codon_places.append(place)
            elif not filled and _is_a_number_place(place, candidates):
                self.number_places.append(place)

    def is_data(self, row: Row) -> bool:
        """Whether the row has a value or a codon where the body has one, and so is no title.

        The exceptions are a header with numbers in it, such as gene,1,2,3, and a sentence.
        """
        if row.comment or is_units(row) or self._is_numbered_header(row):
            return False
        if self._is_sentence(row):
            return False
        if any(codon(row.cell(place)) for place in self.codon_places):
            return True

        cells = [row.cell(place) for place in self.number_places]
        values = list(filter(is_value, cells))
        has_headings = any(map(is_word, cells)) or self.lacks_codon(row)
        if has_headings and all(map(is_name, values)):
            return False  # 30C is a heading among headings, and a damaged number among numbers
        return bool(values)

    def lacks_codon(self, row: Row) -> bool:
        """Whether the row has another word wherever the body has codons."""
        cells = [row.cell(place) for place in self.codon_places]
        return bool(cells) and all(map(is_word, cells)) and not any(map(codon, cells))

    def _is_numbered_header(self, row: Row) -> bool:
        """Whether the row is a header with numbers in it, as gene,1,2,3 is.

        It has a key such as gene, which is not also an entry of its column. Or it is the header
        ",0" that pandas gives to a series.
        """
        if row.cells in (["", "0"], ["", 0.0]):
            return any(other.cell(0) != "" for other in self.sample)
        if is_value(row.cell(0)) or (row.loose and len(row.cells) != self.width):
            return False
        for place, cell in enumerate(row.cells):
            is_heading = is_key(cell) and len(str(cell)) > 2  # "no" may be a remark, "I" isoleucine
            if is_heading and all(other.cell(place) != cell for other in self.sample):
                return True
        return False

    def _is_sentence(self, row: Row) -> bool:
        """Whether the line is a title that happens to have a number where the body has one.

        "Table 1" and a date are titles, and so is "Lane 4" unless the rows look alike. "Grown at
        30 C" is one if it is not as wide as the body, and has a word for its codon or first number.
        """
        if row.loose and NUMBERED_TITLE.fullmatch(str(row)):
            return True
        if row.loose and WORD_AND_NUMBER.fullmatch(str(row)) and not row.codon_places():
            has_rows_alike = self.width == 2 and 0 not in self.number_places
            return not has_rows_alike
        if len(row.cells) == self.width:
            return False
        if DATE.fullmatch(str(row)):
            return True
        if not row.loose:
            return False
        first_numbers = [row.cell(place) for place in self.number_places[:1]]
        return any(map(is_word, first_numbers)) or self.lacks_codon(row)

    def is_shifted_row(self, row: Row) -> bool:
        """Whether a line is a row with several words in a cell, as "lacZ heat shock 93" is."""
        surplus = len(row.cells) - self.width
        if not row.loose or row.comment or surplus <= 0 or is_prose(row):
            return False
        if len(self.number_places) == self.width:  # the body has no cell that could hold words
            return False
        has_codon = bool(row.codon_places()) == bool(self.codon_places)
        usual_count = mode(other.number_count for other in self.sample)
        last_number = row.cell(max(self.number_places, default=0) + surplus)
        return has_codon and row.number_count >= usual_count and is_number(last_number)


def _has_value_or_codon(row: Row) -> bool:
    return row.number_count > 0 or any(is_value(cell) or codon(cell) for cell in row.cells)


def _is_a_number_place(place: int, rows: list[Row]) -> bool:
    """Whether a column that ends in gaps has numbers higher up, or nothing but gaps such as NA."""
    cells = [row.cell(place) for row in rows]
    return any(map(is_number, cells)) or all(map(is_value, cells))


def is_total(row: Row) -> bool:
    """Whether the row's first filled cell is a word such as Total."""
    first = next((cell for cell in row.cells if cell != ""), "")
    return isinstance(first, str) and bool(TOTAL.fullmatch(first))


def start_of_body(rows: list[Row], shape: Shape, by_codon: bool) -> int:
    """The index of the first row of data. If no other row is data, the last one is."""
    for index, (row, below) in enumerate(pairwise(rows)):
        if by_codon and not row.codon_places():
            continue
        if is_units(row) and all(map(is_gap, row.cells)) and not _has_header(rows[:index], shape):
            return index  # a row of dashes gives units only below a header
        is_data = shape.is_data(row) or shape.is_shifted_row(row)
        if is_data and not _is_title_by_what_follows(row, below, shape):
            return index
    if by_codon:
        return max(index for index, row in enumerate(rows) if row.codon_places())
    return rows.index(shape.sample[-1])


def _has_header(above: list[Row], shape: Shape) -> bool:
    return any(plain_headings(row, shape.width) for row in above if row.cells)


def _is_title_by_what_follows(row: Row, below: Row, shape: Shape) -> bool:
    """Whether a line that has a number where the body has one is shown to be a title by the next.

    "2016 data" is a title above a known header. "Lane 4" and "Grown at 30 C" are titles above an
    empty line, and so is any line that begins with a word where the rows begin with numbers.
    """
    is_text = any(map(is_word, row.cells)) or DATE.fullmatch(str(row))
    if not row.loose or not is_text:
        return False

    stands_apart = below.line > row.line + 1 and not shape.is_double_spaced
    is_phrase = is_prose(row) or WORD_AND_NUMBER.fullmatch(str(row))
    begins_with_word = is_word(row.cell(0)) and not row.codon_places()
    if stands_apart and begins_with_word and (is_phrase or 0 in shape.number_places):
        return True

    if below.number_count or shape.is_data(below):
        return False
    if below.comment and len(below.cells) != shape.width:
        return False
    return any(is_key(cell) or meaning(str(cell)) for cell in below.cells)


def rejoin_rows_without_values(
    lines: list[Row], body: list[Row], shape: Shape
) -> tuple[list[Row], list[Row]]:
    """Give back to the body its first rows, if they were left among the `lines` for lack of values.

    A row such as "lacZ," is only words. It is known by a cell that comes again lower in its column,
    or by standing below the header of a table whose rows begin with names.
    """
    end = len(lines)
    while end and _repeats_a_cell(lines[end - 1], body, shape):
        end -= 1

    first_value = min(shape.number_places + shape.codon_places, default=0)
    if any(body[0].cells[:first_value]):
        fitting = [
            row for row in lines[:end] if not row.comment and plain_headings(row, shape.width)
        ]
        known = list(filter(is_known_header, fitting))
        if fitting:
            end = lines.index((known or fitting)[-1]) + 1
    return lines[:end], content_of(lines[end:]) + body


def _repeats_a_cell(row: Row, body: list[Row], shape: Shape) -> bool:
    """Whether a row with no values is split as the body is, and shares a cell with its column."""
    if row.loose or row.comment or len(shape.number_places) > 1:
        return False
    if any(row.cell(place) != "" for place in shape.number_places):
        return False
    for place, cell in enumerate(row.cells):
        if cell != "" and any(other.cell(place) == cell for other in body):
            return True
    return False


def check_first_row(rows: list[Row], shape: Shape) -> None:
    """With no header, refuse the first of these rows if it has its numbers but could be a title.

    It could if it has a word for its codon, or if it has words and is the only row that an empty
    line follows. So could "3 rates" above a lone column, and "2016 data" above any table.
    """
    first = rows[0]
    like_a_title = _COUNT_AND_WORDS if shape.width == 1 else YEAR_AND_WORDS
    begins_with_a_count = first.loose and like_a_title.fullmatch(str(first))
    has_space_below = [below.line > row.line + 1 for row, below in pairwise(rows[:50])]
    stands_apart = has_space_below[:2] == [True, False] and sum(has_space_below) == 1
    is_phrase_apart = stands_apart and first.loose and any(map(is_word, first.cells))
    if shape.lacks_codon(first) or begins_with_a_count or is_phrase_apart:
        raise FileError(TITLE_OR_ROW, first.line)
