"""A row of cells, and what one cell can be: a number, a gap, a codon, a name or a list.

A workbook's number is a float. A number in a text file stays text until `numbers` has settled the
decimal mark of its column.
"""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import product

Cell = float | str | date

_NUMBER = re.compile(
    r"""
    [+-]? (\d+ [.,]? \d* | [.,] \d+) ([ed] [+-]? \d+)?  # 12 or 8.89 or 8,89 or 1.5e-3 or 1.5D-3
    | [+-]? \d* \. \d+ [+-] \d{3}           # 1.5-100, where Fortran has no room for the E
    | [1-9] \d? \d? (?P<mark> [.,'’\s]) \d{3} ((?P=mark) \d{3})?  # 1,234 or 1 234 567,
      ((?!(?P=mark)) [.,] \d+)?                                   # perhaps with decimals
    """,
    re.VERBOSE | re.ASCII | re.IGNORECASE,
)
_GAPS = {"", "na", "n/a", "nan", "null", "none", "#n/a", "-", "?", "."}
_CODONS = set(map("".join, product("ACGT", repeat=3)))
_DAMAGED_NUMBER = re.compile(
    r"""
    (?! 1/[a-z])                    # 1/s is a unit
    [<>≤≥~≈+-]? (\.? \d \S*         # <0.1 or 8.8x or 01-Feb
                 | \d+ [.,\ ] \d .*  # 8.8 per second
                 | inf (inity)?)
    | [-?.]+                        # ---
    | \# \S+                        # a spreadsheet's error, as #DIV/0!
    | = .+                          # a formula
    """,
    re.VERBOSE | re.IGNORECASE,
)
_NAME_AFTER_DIGITS = re.compile(r"\d [\d-]* [a-z] [\w-]*", re.VERBOSE | re.IGNORECASE)  # 18S
_LIST = re.compile(
    r"""
    (c?\( | \[ | \{)? \s*                       # perhaps a bracket, as in [ or R's c(
    ((\d [\d.e+-]* | nan? | none) [,;|\s]+){2,}  # 93, 17,
    (\d [\d.e+-]* | nan? | none) \s* [)\]}]?     # 88]
    """,
    re.VERBOSE | re.IGNORECASE,
)


@dataclass(slots=True, eq=False)
class Row:
    """The cells of one line, up to the last that is filled.

    A row is `loose` if it is one cell, or if only spaces part its cells. It may then be a sentence.
    """

    line: int
    cells: list[Cell]
    loose: bool = False
    comment: bool = False
    written_width: int = field(init=False)  # counts the empty cells at the end too
    number_count: int = field(init=False)

    def __post_init__(self) -> None:
        self.written_width = len(self.cells)
        while self.cells and self.cells[-1] == "":
            self.cells.pop()
        self.number_count = 0 if self.comment else sum(map(is_number, self.cells))

    def __str__(self) -> str:
        return " ".join(map(str, self.cells)).strip()

    def cell(self, place: int) -> Cell:
        """The cell at this place, counting from 0. Past the end of the row it is empty."""
        return self.cells[place] if place < len(self.cells) else ""

    def written_cells(self) -> list[Cell]:
        """The cells, with the empty ones at the end."""
        return [self.cell(place) for place in range(self.written_width)]

    def codon_places(self) -> list[int]:
        """The places of the cells that are codons. A comment has none."""
        if self.comment:
            return []
        return [place for place, cell in enumerate(self.cells) if codon(cell)]


def content_of(rows: list[Row]) -> list[Row]:
    """The rows that are neither empty nor comments."""
    return [row for row in rows if row.cells and not row.comment]


def without_margin(rows: list[Row]) -> list[Row]:
    """The rows without the empty columns at their left. A title may stand in those columns."""
    wide = [row for row in content_of(rows) if len(row.cells) > 1]
    indented = [row for row in wide if row.cells[0] == ""]
    others = [row for row in wide if row.cells[0] != ""]
    if not indented or any(row.number_count or row.codon_places()[1:] for row in others):
        return rows

    moved = []
    for row in rows:
        if row.cell(0) == "":
            row = Row(row.line, row.written_cells()[1:], row.loose, row.comment)
        moved.append(row)
    return without_margin(moved)


def typed(value: object) -> Cell:
    """A value from a file as a cell, without the quotes and spaces around it."""
    if isinstance(value, str):
        return value.strip().strip("'\" ")
    if type(value) in (int, float):
        return float(str(value))  # by way of text, a huge integer is inf and no error
    if isinstance(value, date):
        return value
    return "" if value is None else str(value)


@lru_cache(maxsize=4096)
def is_number(cell: Cell) -> bool:
    """Whether the cell is one number, with either decimal mark."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    is_plain = cell.isascii() and cell.replace(".", "", 1).isdigit()  # the usual case, and quick
    return is_plain or bool(_NUMBER.fullmatch(cell))


def is_gap(cell: Cell) -> bool:
    """Whether the cell is empty, or says that there is no value, as NA and - do."""
    return isinstance(cell, str) and cell.lower() in _GAPS


@lru_cache(maxsize=4096)
def is_value(cell: Cell) -> bool:
    """Whether the cell is a number or stands for one, as NA, <0.1, a date or a formula does."""
    if not isinstance(cell, str):
        return True
    if cell == "":
        return False
    return is_number(cell) or is_gap(cell) or bool(_DAMAGED_NUMBER.fullmatch(cell))


def is_word(cell: Cell) -> bool:
    """Whether the cell is filled with anything but a value, as with lacZ, ATG or +."""
    return cell != "" and not is_value(cell)


@lru_cache(maxsize=4096)
def is_name(cell: Cell) -> bool:
    """Whether the cell could name a gene, as lacZ and 18S could, and ATG, + and TRUE could not."""
    if not isinstance(cell, str) or is_number(cell) or codon(cell):
        return False
    if is_value(cell):
        return bool(_NAME_AFTER_DIGITS.fullmatch(cell))
    return any(map(str.isalpha, cell)) and cell.lower() not in ("true", "false")


def is_identifier(cell: Cell) -> bool:
    """Whether the cell is a number of four digits or more, such as those that NCBI gives genes."""
    return bool(re.fullmatch(r"\d{4,}", as_name(cell)))


def is_list(cell: Cell) -> bool:
    """Whether the cell holds three or more numbers, as [93, 17, 88] does."""
    return not is_number(cell) and bool(_LIST.fullmatch(str(cell)))


def as_name(cell: Cell) -> str:
    """The cell as a gene's name. A workbook holds the name 851 as the number 851.0."""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    return str(cell)


@lru_cache(maxsize=4096)
def codon(cell: Cell) -> str:
    """The cell as a codon in DNA letters, or "" if it is none."""
    letters = str(cell).upper().replace("U", "T")
    return letters if letters in _CODONS else ""
