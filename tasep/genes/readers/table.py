"""A table: its titles, its header, and its body cut into columns."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode

from tasep.genes.readers.body import (
    Shape,
    check_first_row,
    is_total,
    rejoin_rows_without_values,
    start_of_body,
)
from tasep.genes.readers.cells import Cell, Row, is_number, is_value
from tasep.genes.readers.header import (
    fitted_headings,
    is_units,
    likeliest_headers,
    possible_headers,
    with_units,
)
from tasep.genes.readers.headings import meaning
from tasep.genes.readers.text import FileError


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

        Where only spaces part the cells, a row of another width does not show which cell is which.
        """
        width = len(self.headings)
        usual_count = mode(row.number_count for row in self.body)
        numeric = [
            column for column in self.columns if column.holds_values and column.count(is_number)
        ]
        for row in self.body:
            if len(row.cells) == width:
                continue
            if row.number_count > usual_count and any(map(is_number, row.cells[width:])):
                raise FileError("this row has more numbers than the others. Correct it.", row.line)

            can_slide = row.loose and row.number_count and not is_total(row)
            if can_slide and not all(is_value(row.cell(column.index)) for column in numeric):
                if len(row.cells) < width:
                    problem = "a value is missing. Fill it in, or write NA for a gap."
                else:
                    problem = "this row has more words than the others. Put each text in quotes."
                raise FileError(problem, row.line)

    def empty_lines(self, rows: list[Row], values: Column) -> list[int]:
        """The empty lines among `rows` that could be missing cells of the column of `values`.

        They could not if another column is always filled, or if every second line is empty.
        """
        others = [column for column in self.columns if column is not values]
        if any("" not in column.tally for column in others):
            return []
        spacings = [below.line - row.line for row, below in pairwise(self.body)]
        if len(spacings) > 1 and min(spacings) > 1:
            return []

        top = self.line if values.meaning and not others else self.body[0].line
        bottom = max(row.line for row in rows if not row.comment)
        taken = {row.line for row in rows if row.cells or row.comment}
        return [line for line in range(top, bottom + 1) if line not in taken]


def read_table(rows: list[Row], by_codon: bool = False) -> Table:
    """The body starts at the first row of data, and the header is the line that fits above it.

    The body of a table `by_codon` has only the rows that name a codon.
    """
    filled_lines = {row.line for row in rows if row.cells}  # a turned table has all rows on one
    rows = [row for row in rows if row.line in filled_lines]
    shape = Shape(rows)
    start = start_of_body(rows, shape, by_codon)
    above = rows[:start]
    body = [row for row in rows[start:] if not row.comment]
    if by_codon:
        body = [row for row in body if row.codon_places()]

    width = mode(len(row.cells) for row in reversed(_without_last_total(body)))
    lines = possible_headers(above, body[0])
    units = []
    if len(lines) > 1 and is_units(lines[-1]):
        units = lines.pop().cells
    if not by_codon:
        lines, body = rejoin_rows_without_values(lines, body, shape)
        above = rows[: rows.index(body[0])]

    for header in likeliest_headers(lines):
        if headings := fitted_headings(header, width, body):
            return Table(above, header.line, with_units(headings, units), body)

    check_first_row(rows[len(above) :], shape)
    return Table(above, body[0].line, [""] * width, body)


def _without_last_total(body: list[Row]) -> list[Row]:
    if len(body) > 1 and is_total(body[-1]):
        return body[:-1]
    return body


def by_key(rows: list[Row], keys: Iterable[str], values: list[float]) -> dict[str, float]:
    """The value of each key, which may come in several rows if they agree."""
    found: dict[str, float] = {}
    for row, key, value in zip(rows, keys, values, strict=True):
        if found.setdefault(key, value) != value:
            raise FileError(f"{key} comes again with another value. Keep one.", row.line)
    return found
