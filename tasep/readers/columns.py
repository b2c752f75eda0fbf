"""Tell a table's header from its titles and its body, and find its columns."""

import re
from collections import Counter
from itertools import pairwise

from tasep.readers.cells import Cell, Row, kind
from tasep.readers.meaning import is_aside, meaning
from tasep.readers.text import FileError

_INDEX = re.compile(
    r"(?i)(site|pos(ition)?|index|i|no|codon)([ _.]?(no|number|index|pos\w*))?\b\.?"
)
_UNIT = re.compile(r"|-+|[(\[].*[)\]]|(1|aa|codons?)?(/|per )\w+|m?s(ec)?(\W*-1\W?|⁻¹)?|Hz")


class Table:
    """The rows of a `body`, the `headings` of its columns on `line`, and the `titles` above."""

    def __init__(self, above: list[Row], body: list[Row]) -> None:
        self.body = body
        width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
        rows = [Row(0, []), *([row for row in above if not row.comment] or above)]
        units = rows.pop() if len(rows) > 2 and _is_units(rows[-1]) else rows[0]
        self.headings = list(map(str, _headings(rows[-1], width))) or [""] * width
        for i, cell in enumerate(units.cells[: len(self.headings)]):
            if unit := str(cell).strip("-()[]"):
                self.headings[i] += f" ({unit})"
        self.line = rows[-1].line if any(self.headings) else body[0].line
        self.titles = [row for row in above if row.line != self.line or not any(self.headings)]
        self.kinds = [
            Counter(row.kinds[i : i + 1] for row in body) for i in range(len(self.headings))
        ]

    def cells(self, i: int) -> list[tuple[int, Cell]]:
        return [(row.line, row.cell(i)) for row in self.body]

    def label(self, i: int) -> str:
        return f"column {i + 1}" + (f", {self.headings[i]!r}" if self.headings[i] else "")

    def meaning(self, i: int) -> tuple[int, str, str]:
        """The line, text and meaning of a column's heading, or else of a title that has one."""
        clues = [(self.line, self.headings[i], meaning(self.headings[i]))]
        clues += [(row.line, str(row), meaning(str(row), title=True)) for row in self.titles[::-1]]
        return next((clue for clue in clues if clue[2]), clues[0])

    def empty_lines(self, rows: list[Row]) -> list[int]:
        """Those from the header to the last of `rows`, unless the whole table is double-spaced."""
        if len(self.body) > 2 and all(b.line > a.line + 1 for a, b in pairwise(self.body)):
            return []
        is_title = " " in self.headings[0].split(" (")[0]
        first = self.body[0].line if is_title else self.line
        filled = {row.line for row in rows if row.cells or row.comment}
        return [n for n in range(first, rows[-1].line + 1) if n not in filled]

    def of_values(self) -> list[int]:
        """The columns that hold values, or are empty under a heading."""
        margins = [n["n"] + n["x"] - n["t"] - n["c"] for n in self.kinds]
        return [i for i, margin in enumerate(margins) if margin >= (0 if self.headings[i] else 1)]

    def of_sites(self, rows: list[Row]) -> int | None:
        """The column that numbers the sites in these rows, if there is one."""
        columns = [i for i in self.of_values() if self.kinds[i]["n"]]
        for i in columns:
            if _INDEX.fullmatch(self.headings[i]):
                return i
        for i in columns:
            beside_values = not all(map(is_aside, self.headings[i + 1 :]))
            likely = beside_values or _INDEX.match(self.headings[i])
            if likely and counts_up([row.cell(i) for row in rows]):
                return i
        return None

    def choose(self, column: str | int | None, wanted: set[str], sites: int | None) -> int:
        """The column that is named, or has a `wanted` meaning, or is the only one of values."""
        columns = {i: self.headings[i] for i in self.of_values() if i != sites}
        if column is None:
            main = [i for i in columns if not is_aside(columns[i])] or list(columns)
            known = [i for i in main if meaning(columns[i])]
            # One that means something else is taken too, for the caller to give the remedy.
            found = [i for i in known if meaning(columns[i]) in wanted] or known[:1] or main
            problem = "there are several numeric columns"
        else:
            name, names = str(column).casefold(), list(enumerate(map(str.casefold, self.headings)))
            found = [i for i, heading in names if name == heading]
            found = found or [i for i, x in names if name in (str(i + 1), x.split(" (")[0])]
            problem = f"no single column is {column!r} among"
        if len(found) != 1 and columns:
            listed = ", ".join(heading or str(i + 1) for i, heading in columns.items())
            raise FileError(f"{problem}: {listed}. Choose one with column= (--column).", self.line)
        if not found or all(row.cell(found[0]) == "" for row in self.body):
            raise FileError("there are no rates or other values. Fill them in.", self.body[0].line)
        return found[0]


def read_table(rows: list[Row]) -> Table:
    """The table whose body starts at the first row that is like most rows of values."""
    filled = {row.line for row in rows if row.cells}  # a turned table has all its rows on one
    rows = [row for row in rows if row.line in filled]
    data = [row for row in rows if not row.comment and re.search("n|x$", row.kinds)]
    if not data:
        raise FileError("it holds no numbers. Give one for each site.")
    common = Counter(row.kinds for row in reversed(data)).most_common(1)[0][0]
    usual = next(row for row in reversed(data) if row.kinds == common)
    pairs = enumerate(pairwise([Row(0, []), *rows]))
    start = next((n for n, (above, row) in pairs if _is_data(row, above, usual)), -1)
    table = Table(rows[:start], [row for row in rows[start:] if not row.comment])
    for row in table.body:
        if "n" in row.kinds[len(table.headings) :] and row.kinds.count("n") > common.count("n"):
            raise FileError("this row has more numbers than the others. Correct it.", row.line)
    return table


def _is_data(row: Row, above: Row, usual: Row) -> bool:
    """Whether a row near the top is data, perhaps faulty, rather than a title or a header."""
    if row.comment or _is_units(row) or row.cells in (["", "0"], ["", 0.0]):  # pandas' header
        return False
    kinds, wanted = row.kinds.replace("x", "n"), usual.kinds.replace("x", "n")
    if _is_header(above, len(wanted)) and row.line <= above.line + 1:
        has_value = re.search(r"\b\d", str(row)) and not meaning(str(row))
        if has_value or wanted.startswith(kinds):
            return True
    if wanted[0] in "nc" and kinds[:1] == wanted[0]:
        return kinds.startswith(wanted) or len(kinds) <= len(wanted)
    if "n" not in kinds or (kinds[0] == "t" and row.loose and not usual.loose):
        return False
    alike = wanted.replace("t", ".").replace("n", "[ne]").replace("c", "[cne]")
    remark = "" if row.loose else "t*"
    return bool(re.fullmatch(f"{alike}{remark}|[ne]+", kinds.ljust(len(wanted), "e")))


def _is_header(row: Row, width: int) -> bool:
    """Whether a row is surely the header: words that fit the columns, and no mere title."""
    if row.comment or len(row.cells) < width or not set(row.kinds) <= set("te"):
        return False
    if len(row.cells) == 1:
        return bool(meaning(str(row)))
    return any(_INDEX.fullmatch(str(cell)) for cell in row.cells) or not row.loose


def _is_units(row: Row) -> bool:
    return row.cells not in ([], ["-"]) and all(_UNIT.fullmatch(str(cell)) for cell in row.cells)


def _headings(header: Row, width: int) -> list[Cell]:
    """The cells of a header, or none if it does not fit the body and so is a title."""
    cells = header.cells
    if header.loose and width == 1 and not header.comment:
        return [str(header)]
    if header.loose and (header.comment or len(cells) != width):  # keep a unit with its word
        cells = re.split(r"[,;\s]+(?![(\[\s])", str(header))
    if len(cells) == width - 1 > 1 and not header.comment:
        return ["", *cells]  # R leaves out the first
    return cells if len(cells) == width or (len(cells) > width and not header.loose) else []


def whole(cell: Cell) -> int | None:
    found = re.fullmatch(r"(-?\d{1,15})([.,]0*)?", str(cell))
    return int(found[1]) if found else None


def counts_up(cells: list[Cell]) -> bool:
    """Whether the cells look like site numbers, perhaps with gaps."""
    numbers = [n for n in map(whole, cells) if n is not None]
    steps = [b - a for a, b in pairwise(numbers)] or [max([1, *numbers])]
    all_whole = len(numbers) == [*map(kind, cells)].count("n")
    return all_whole and min(steps) > 0 and 2 * steps.count(1) >= len(steps)


def upright(rows: list[Row]) -> list[Row]:
    """A table whose values run along one row, turned so that they run down a column."""
    data = [row for row in rows if not row.comment and "n" in row.kinds]
    across = [row for row in data if row.kinds.count("n") > 1 or row.kinds[0] != "t"]
    numbered = len(across) == 2 and len(across[0].cells) > 2 and counts_up(across[0].cells[1:])
    if not (len(across) == 1 or numbered) or data[-1].kinds.count("n") < 2:
        return rows
    at, width = rows.index(across[0]), max(len(row.cells) for row in across)
    above = rows[at - 1] if at else Row(0, [])
    if above.kinds.count("c") >= max(2, width - 1):
        at, across, width = at - 1, [above, *across], max(width, len(above.cells))
    elif len(above.cells) == width and _INDEX.fullmatch(str(above.cell(0))):
        return rows  # a table of one site
    titles = [Row(row.line, [str(row)], comment=True) for row in rows[:at]]
    return titles + [Row(data[-1].line, [row.cell(i) for row in across]) for i in range(width)]
