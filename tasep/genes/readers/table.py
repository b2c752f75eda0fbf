"""Tell a table's body from its titles and its header, and cut the body into columns."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode

from tasep.genes.readers.cells import (
    Cell,
    Row,
    codon,
    content_of,
    is_gap,
    is_identifier,
    is_name,
    is_number,
    is_value,
    is_word,
    without_margin,
)
from tasep.genes.readers.headings import SITE, TOTAL, UNIT, is_key, meaning
from tasep.genes.readers.numbers import counts_up, most, whole
from tasep.genes.readers.text import FileError

NUMBERED_TITLE = re.compile(
    r"(table | figure | sample | replicate | run | experiment) \  \d+",  # Table 1
    re.VERBOSE | re.IGNORECASE,
)
_SMALL_WORDS = {"of", "per", "for", "in", "on", "by", "with", "and", "the", "is", "not"}
_BETWEEN_WORDS = re.compile(r"[,;\s]+ (?! [(\[\s] )", re.VERBOSE)  # but not within rate (1/s)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MOST_SAMPLED = 200

TITLE_OR_ROW = "this could be a title or a row. Correct the row, or put # before the title."


class Column:
    """One column of a table's body, with its `heading` and the `meaning` of that."""

    def __init__(self, index: int, heading: str, body: list[Row]) -> None:
        self.index = index
        self.heading = heading
        self.meaning = meaning(heading)
        self.tally = Counter(self.of(body))

        # An empty column under a heading is one of values that are all missing.
        filled = len(body) - self.tally[""]
        exists = filled > 0 or heading != ""
        self.holds_values = exists and 2 * self.count(is_value) >= filled

    def __str__(self) -> str:
        if self.heading:
            return f"column {self.index + 1}, {self.heading!r}"
        return f"column {self.index + 1}"

    def of(self, rows: list[Row]) -> list[Cell]:
        """The column's cell in each of these rows."""
        return [row.cell(self.index) for row in rows]

    def count(self, test: Callable[[Cell], object]) -> int:
        """How many of its cells pass the test."""
        return sum(times for cell, times in self.tally.items() if test(cell))

    def is_mostly(self, test: Callable[[Cell], object]) -> bool:
        return 2 * self.count(test) > self.tally.total()

    @property
    def is_empty(self) -> bool:
        return self.tally.keys() == {""}


@dataclass
class Table:
    """The rows of a `body`, the `headings` of its columns on `line`, and all the rows `above`.

    A table with no header has empty headings, and its `line` is the body's first.
    """

    above: list[Row]
    line: int
    headings: list[str]
    body: list[Row]

    def __post_init__(self) -> None:
        self.columns = [Column(i, heading, self.body) for i, heading in enumerate(self.headings)]

    def check_width(self) -> None:
        """Refuse a number that is in no column, or that may have slid into the wrong one.

        Where only spaces part the cells, a short row does not show which of them is missing.
        """
        width = len(self.headings)
        usual_count = mode(row.number_count for row in self.body)
        numeric = [column for column in self.columns if column.is_mostly(is_number)]
        for row in self.body:
            if len(row.cells) > width:
                if row.number_count > usual_count and any(map(is_number, row.cells[width:])):
                    problem = "this row has more numbers than the others. Correct it."
                    raise FileError(problem, row.line)
            elif row.loose and row.number_count and len(row.cells) < width:
                is_complete = all(is_value(row.cell(column.index)) for column in numeric)
                if not is_complete and not is_total(row):
                    problem = "a value is missing. Fill it in, or write NA for a gap."
                    raise FileError(problem, row.line)

    def empty_lines(self, rows: list[Row], values: Column) -> list[int]:
        """The empty lines among `rows` that could be missing cells of the column of `values`.

        They could not if another column is always filled, or if every second line is empty.
        """
        others = [column for column in self.columns if column is not values]
        if any("" not in column.tally for column in others):
            return []
        if len(self.body) > 2 and all(b.line > a.line + 1 for a, b in pairwise(self.body)):
            return []

        top, bottom = self.body[0].line, self.body[-1].line
        if not others:
            top = self.line if values.meaning else top
            bottom = max(row.line for row in rows if not row.comment)
        taken = {row.line for row in rows if row.cells or row.comment}
        return [line for line in range(top, bottom + 1) if line not in taken]


class Shape:
    """The places at which a table's rows have numbers and codons.

    They are taken from the lower half of the rows, where there are no titles.
    """

    def __init__(self, rows: list[Row]) -> None:
        candidates = [row for row in content_of(rows) if _has_value_or_codon(row)]
        if not candidates:
            raise FileError("it holds no numbers. Give one for each site.")
        candidates = [x for x in candidates if not is_total(x) and not _is_units(x)] or candidates
        lower = candidates[len(candidates) // 2 :]
        self.sample = lower[:: 1 + len(lower) // _MOST_SAMPLED]
        self.width = mode(len(row.cells) for row in reversed(self.sample))
        self.is_double_spaced = all(b.line > a.line + 1 for a, b in pairwise(lower))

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
        if row.comment or _is_units(row) or self._is_numbered_header(row):
            return False
        if self._is_sentence(row):
            return False
        if any(codon(row.cell(place)) for place in self.codon_places):
            return True

        cells = [row.cell(place) for place in self.number_places]
        values = list(filter(is_value, cells))
        if all(map(is_name, values)) and (any(map(is_word, cells)) or self.lacks_codon(row)):
            return False  # 30C is a heading among headings, and a damaged number among numbers
        return bool(values)

    def lacks_codon(self, row: Row) -> bool:
        """Whether the row has another word wherever the body has codons."""
        cells = [row.cell(place) for place in self.codon_places]
        return bool(cells) and all(map(is_word, cells)) and not any(map(codon, cells))

    def _is_numbered_header(self, row: Row) -> bool:
        """Whether it has a heading such as gene that is no entry of its column, or is pandas'."""
        if row.cells in (["", "0"], ["", 0.0]) and 0 in self._filled_places():
            return True
        if row.number_count and row.cell(0) != "" and is_value(row.cell(0)):
            return False
        for place, cell in enumerate(row.cells):
            is_heading = is_key(cell) and cell not in ("no", "No", "i", "I")
            if is_heading and all(other.cell(place) != cell for other in self.sample):
                return not row.loose or len(row.cells) == self.width
        return False

    def _filled_places(self) -> set[int]:
        return {i for row in self.sample for i, cell in enumerate(row.cells) if cell != ""}

    def _is_sentence(self, row: Row) -> bool:
        """Whether the line is a title that happens to have a number where the body has one.

        "Table 1" is one, and so is a date. "Grown at 30 C" is one if it is not as wide as the body,
        and has a word for the body's codon or first number.
        """
        if row.loose and NUMBERED_TITLE.fullmatch(str(row)):
            return True
        if len(row.cells) == self.width:
            return False
        if _DATE.fullmatch(str(row)):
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
    return any(is_value(cell) or codon(cell) for cell in row.cells)


def _is_a_number_place(place: int, rows: list[Row]) -> bool:
    """Whether a column that ends in gaps has numbers higher up, or nothing but gaps such as NA."""
    cells = [row.cell(place) for row in rows]
    return any(map(is_number, cells)) or all(map(is_value, cells))


def is_total(row: Row) -> bool:
    """Whether the row's first filled cell is a word such as Total."""
    first = next((cell for cell in row.cells if cell != ""), "")
    return isinstance(first, str) and bool(TOTAL.fullmatch(first))


def read_table(rows: list[Row], by_codon: bool = False) -> Table:
    """The body starts at the first row of data, and the header is the line that fits above it.

    The body of a table `by_codon` has only the rows that name a codon.
    """
    filled_lines = {row.line for row in rows if row.cells}  # a turned table has all rows on one
    rows = [row for row in rows if row.line in filled_lines]
    shape = Shape(rows)
    start = _start_of_body(rows, shape, by_codon)
    above = rows[:start]
    body = [row for row in rows[start:] if not row.comment]
    if by_codon:
        body = [row for row in body if row.codon_places()]

    width = mode(len(row.cells) for row in reversed(body))
    lines = _possible_headers(above, body[0])
    units = []
    if len(lines) > 1 and _is_units(lines[-1]):
        units = lines.pop().cells
    if not by_codon:
        lines, body = _rejoin_rows_without_values(lines, body, shape)
        above = rows[: rows.index(body[0])]

    for header in _likeliest_headers(lines):
        if headings := _fitted_headings(header, width, body):
            return Table(above, header.line, _with_units(headings, units), body)

    begins_with_a_count = width == 1 and re.fullmatch(r"\d+ \D.*", str(body[0]))  # 3 rates
    if shape.lacks_codon(body[0]) or begins_with_a_count:
        raise FileError(TITLE_OR_ROW, body[0].line)
    return Table(above, body[0].line, [""] * width, body)


def _start_of_body(rows: list[Row], shape: Shape, by_codon: bool) -> int:
    """The index of the first row of data."""
    for index, (row, below) in enumerate(pairwise(rows)):
        if by_codon and not row.codon_places():
            continue
        is_data = shape.is_data(row) or shape.is_shifted_row(row)
        if is_data and not _is_title_by_what_follows(row, below, shape):
            return index
    return rows.index(shape.sample[0])


def _is_title_by_what_follows(row: Row, below: Row, shape: Shape) -> bool:
    """Whether a line that has a number where the body has one is shown to be a title by the next.

    "2016 data" is a title above a known header. "Lane 4" and "Grown at 30 C" are titles above an
    empty line.
    """
    is_text = any(map(is_word, row.cells)) or _DATE.fullmatch(str(row))
    if not row.loose or not is_text:
        return False

    stands_apart = below.line > row.line + 1 and not shape.is_double_spaced
    is_phrase = is_prose(row) or re.fullmatch(r"[A-Z][a-z]+ \d+", str(row))
    if stands_apart and is_phrase and is_word(row.cell(0)) and not row.codon_places():
        return True

    if below.comment or below.number_count or shape.is_data(below):
        return False
    return any(is_key(cell) or meaning(str(cell)) for cell in below.cells)


def _possible_headers(above: list[Row], first: Row) -> list[Row]:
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
        return not (len(row.cells) > 1 and is_key(row.cell(0)))
    return not first.loose and not row.comment and not is_known_header(row)


def _is_units(row: Row) -> bool:
    """Whether every cell is a unit or a dash, as in -,1/s. A lone dash is a gap."""
    if row.cells in ([], ["-"]) or not all(UNIT.fullmatch(str(cell)) for cell in row.cells):
        return False
    return not all(map(is_gap, row.cells))


def is_known_header(row: Row) -> bool:
    """Whether it has a key such as position, or a quantity that is no mere word of a sentence."""
    if any(map(is_key, row.cells)):
        return not is_prose(row)
    return not row.loose and any(meaning(str(cell)) for cell in row.cells)


def is_prose(row: Row) -> bool:
    """Whether a loose line is a sentence, as "Reads per codon" and "Wild type, first try" are."""
    if not row.loose:
        return False
    words = str(row).split()
    if _SMALL_WORDS.intersection(words):
        return True
    has_punctuation = any(word.endswith((",", ";")) for word in words)
    return has_punctuation and not any(map(is_key, words_of(row)))


def _rejoin_rows_without_values(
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
        fitting = [row for row in lines[:end] if not row.comment and _headings(row, shape.width)]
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


def _likeliest_headers(lines: list[Row]) -> list[Row]:
    """The last plain line and the last comment, in that order unless only the comment is known."""
    plain = [row for row in lines if not row.comment][-1:]
    comment = [row for row in lines[-1:] if row.comment]
    return sorted(plain + comment, key=is_known_header, reverse=True)


def _headings(row: Row, width: int) -> list[str]:
    """A heading for each column, or none if the line does not fit the body and so is a title."""
    if not row.loose and len(row.cells) >= width:
        return list(map(str, row.cells))
    if not row.loose:
        return []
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


def _fitted_headings(row: Row, width: int, body: list[Row]) -> list[str]:
    """The headings that a line gives to the columns of the body, or none if it is a title.

    R gives no heading to its first column, which names the rows. Such a header is one cell short,
    but that does not show where the last column is always empty. There the plain reading stands,
    unless its headings do not suit their columns.
    """
    plain = _headings(row, width)
    data = [other for other in body if other.cells != row.cells]
    if not plain or not data:
        return plain or _after_row_names(row, width, data)

    is_one_short = data[0].written_width == row.written_width + 1
    has_unheaded_cells = any(len(other.cells) > len(plain) for other in data)
    if is_one_short and (has_unheaded_cells or not _suit(plain, data)):
        return _after_row_names(row, len(plain) + 1, data) or plain
    return plain


def _after_row_names(row: Row, width: int, body: list[Row]) -> list[str]:
    """The headings, if the line is a header as R writes it, with none for the names of the rows.

    Those names are all different. And if it is the last heading that is lacking instead, the others
    do not suit the columns that they would move to.
    """
    headings = _headings(row, width - 1)
    if row.comment or not headings or len(headings) != width - 1:
        return []
    if width == 2 and (len(row.cells) > 1 or not meaning(headings[0])):
        return []  # any title would fit above one column

    names = [other.cell(0) for other in body]
    has_fractions = any(is_number(name) and whole(name) is None for name in names)
    if has_fractions or len(set(names)) < len(names) or not _suit(["", *headings], body):
        return []
    return ["", *headings]


def _suit(headings: list[str], body: list[Row]) -> bool:
    """Whether each known heading could be that of the column below it.

    A quantity needs numbers that are not just 1, 2, 3, 4, 5. Numbers below a key must count up, or
    be long enough to identify genes.
    """
    for place, heading in enumerate(headings):
        cells = [row.cell(place) for row in body]
        if meaning(heading):
            if not any(map(is_number, cells)) or (len(cells) >= 5 and counts_up(cells)):
                return False
        elif is_key(heading) and is_number(cells[0]):
            names_genes = not SITE.fullmatch(heading) and is_identifier(cells[0])
            if not names_genes and not _are_positions(cells):
                return False
    return True


def _are_positions(cells: list[Cell]) -> bool:
    """Whether the cells begin by counting up, or have all the numbers from 1 to 5 in any order."""
    return counts_up(cells[:3]) or set(map(whole, cells)) >= {1, 2, 3, 4, 5}


def _with_units(headings: list[str], units: list[Cell]) -> list[str]:
    """The headings, each followed in brackets by its cell in a row of units."""
    joined = list(headings)
    for place, cell in enumerate(units[: len(headings)]):
        if unit := str(cell).strip("-()[]"):
            joined[place] += f" ({unit})"
    return joined


def upright(rows: list[Row]) -> list[Row]:
    """A table whose values run along one row, perhaps below sites or codons, turned upright.

    Any other table is returned as it is.
    """
    lines = without_margin(rows)
    across = _rows_across(content_of(lines))
    if not across:
        return rows

    values = across[-1]
    top = lines.index(across[0])
    above = lines[top - 1] if top else Row(0, [])
    has_headings = bool(_headings(above, len(values.cells)))
    if len(above.cells) > 1 and all(map(codon, above.cells[1:])):
        top, across = top - 1, [above, *across]
    elif has_headings and is_known_header(above):
        return rows
    elif values.number_count == 2 and (has_headings or counts_up(values.cells[:1])):
        problem = f"{str(values)!r} could be one site or two"
        advice = "Write one site a line, under the header site,rate"
        raise FileError(f"{problem}. {advice}.", values.line)

    turned = [Row(row.line, [str(row)], loose=True, comment=True) for row in lines[:top]]
    for place in range(max(len(row.cells) for row in across)):
        turned.append(Row(values.line, [row.cell(place) for row in across]))
    return turned


def _rows_across(content: list[Row]) -> list[Row]:
    """The last row, if it is the only row of values, or that and a row of site numbers above it."""
    if not content or content[-1].number_count < 2:
        return []
    with_values = []
    for row in content[:-1]:
        if _could_be_data(row, content[-1]):
            with_values.append(row)
        if len(with_values) > 1:
            return []

    for row in with_values:
        sites = row.cells[1:]
        if len(sites) < 2 or not counts_up(sites):
            return []
    return [*with_values, content[-1]]


def _could_be_data(row: Row, last: Row) -> bool:
    """Whether the row has values, and is not a title with a number in it, such as Table 1.

    Only above a `last` row that is all values, after any name, can such a title be told from a row.
    """
    if _is_units(row) or not any(map(is_value, row.cells)):
        return False
    if not row.loose or is_number(row.cell(0)) or codon(row.cell(0)):
        return not _DATE.fullmatch(str(row))
    if len(row.cells) == len(last.cells) or any(map(is_word, last.cells[1:])):
        return not is_prose(row)
    return len(row.cells) > 1 and most(map(is_value, row.cells))


def by_key(rows: list[Row], keys: Iterable[str], values: list[float]) -> dict[str, float]:
    """The value of each key, which may come in several rows if they agree."""
    found: dict[str, float] = {}
    for row, key, value in zip(rows, keys, values, strict=True):
        if found.setdefault(key, value) != value:
            raise FileError(f"{key} comes again with another value. Keep one.", row.line)
    return found
