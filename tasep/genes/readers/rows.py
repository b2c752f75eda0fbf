"""Read delimited text, JSON or a workbook as rows of cells, within the limits of size."""

import io
import json
import re
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

from tasep.genes.readers.cells import Cell, Row, codon, is_value, typed
from tasep.genes.readers.separators import COMMENT, split_lines
from tasep.genes.readers.text import FileError, decode, read_bytes

MOST_BYTES = 50_000_000
MOST_ROWS = 1_000_000  # the simulator's longest lattice
_WIDEST = 6  # numbers in each row of the longest table

_ZIP_MARK = b"PK\x03\x04"
_JSON_OBJECT = re.compile(r"\s* (\[ \s*)? \{", re.VERBOSE)  # { or [{
_PRINTED_LIST = re.compile(r"\A (\s*) \[ ([^][{]*+) \] \s* \Z", re.VERBOSE)  # [8.89, 5.7]
_LINE_WITH_DIGIT = re.compile(r"^ [^\d\n#%!]* \d", re.VERBOSE | re.MULTILINE)  # but no comment
_ROUGH_NUMBER = re.compile(
    r"""
    ((?<!,) \d+ , \d+ (?![,.\d])  # 8,89, but not the start of 8,89,5
     | \d [\d.]*)                 # 8.89
    ([eEdD] [+-]? \d+)?
    """,
    re.VERBOSE,
)
# A table for bytes.translate that turns each digit or point into 1, and all else into a space.
_DIGITS = re.sub(rb"[^1]", b" ", re.sub(rb"[0-9.]", b"1", bytes(range(256))))


def read_rows(path: str | Path, most: int = MOST_ROWS, names: bool = False) -> list[Row]:
    """The rows of a file that has at most `most` numbers down or across.

    If it holds `names`, a guess at its encoding is warned of. Numbers do not depend on that.
    """
    data = read_bytes(path, MOST_BYTES)
    if data.startswith(_ZIP_MARK):
        return _without_notes(_workbook_rows(data))

    text, assumed = decode(data)
    if names and assumed:
        warnings.warn(f"{path} is not UTF-8: any gene names are read as {assumed}.", stacklevel=3)

    # The numbers are counted before the cells are split, which takes far more time and memory.
    _check_count(_LINE_WITH_DIGIT, text, most)
    lines = _PRINTED_LIST.sub(r"\1\2", text).split("\n")
    _check_count(_ROUGH_NUMBER, max(lines, key=len), most)
    if text.encode().translate(_DIGITS).count(b" 1") > _WIDEST * most:
        raise FileError(f"it is past the limit of {_WIDEST * most:,} numbers. Split it.")

    if _JSON_OBJECT.match(text):
        return _json_rows(text)
    return _without_notes(split_lines(lines))


def _check_count(pattern: re.Pattern[str], text: str, most: int) -> None:
    """Refuse a text in which the pattern occurs more than `most` times."""
    beyond_the_limit = islice(pattern.finditer(text), most, None)
    if any(beyond_the_limit):
        raise FileError(f"it is past the limit of {most:,} sites. Split it.")


def _without_notes(rows: list[Row]) -> list[Row]:
    """The rows without the sentences that end the file after an empty line, such as its source."""
    end = len(rows)
    while end > 1 and _is_note(rows[end - 1]):
        end -= 1
    for first in range(end, len(rows)):
        above = rows[first - 1]
        if not above.cells or above.line + 1 < rows[first].line:
            return rows[:first]
    return rows


def _is_note(row: Row) -> bool:
    """Whether the row is a comment, or three words or more with no value or codon as a cell."""
    if row.comment:
        return True
    has_data = any(is_value(cell) or codon(cell) for cell in row.cells)
    is_phrase = row.loose and len(str(row).split()) > 2
    return is_phrase and not has_data and not str(row).startswith(">")


def _json_rows(text: str) -> list[Row]:
    """A row for each key of an object, or a header and a row for each object in a list."""
    try:
        table = json.loads(text)
        if isinstance(table, dict):
            rows = [[key, *_as_list(value)] for key, value in table.items()]
        else:
            rows = [list(table[0])]
            for item in table:
                rows.append([item.get(key) for key in table[0]])
    except (ValueError, AttributeError, RecursionError) as error:
        raise FileError(f"it is not a table in JSON ({error}). Correct it.") from None
    return [Row(0, list(map(_json_cell, row))) for row in rows]


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _json_cell(value: object) -> Cell:
    return "null" if value is None else typed(value)


def _workbook_rows(data: bytes) -> list[Row]:
    """The rows of the one sheet that holds numbers, or else of the longest sheet."""
    try:
        sheets = _sheets(io.BytesIO(data))
        longest = max(sheets.values(), key=len)  # openpyxl finds no sheet in Strict Open XML
    except FileError:
        raise
    except Exception:  # openpyxl has no one error for what it cannot read
        problem = "this xlsx workbook is damaged, or is Strict Open XML or another format"
        raise FileError(f"{problem}. Save it as CSV, or as an ordinary xlsx workbook.") from None

    with_numbers = []
    for name, rows in sheets.items():
        if any(row.number_count for row in rows):
            with_numbers.append(name)
    if len(with_numbers) > 1:
        raise FileError(f"the sheets {with_numbers} all hold numbers. Keep only one.")
    return sheets[with_numbers[0]] if with_numbers else longest


def _sheets(file: io.BytesIO) -> dict[str, list[Row]]:
    """The rows of each sheet, by its title."""
    from openpyxl import load_workbook

    unpacked_size = sum(part.file_size for part in zipfile.ZipFile(file).infolist())
    if unpacked_size > MOST_BYTES:
        raise FileError(f"it unpacks past the limit of {MOST_BYTES / 1e6:g} MB. Split it.")

    with warnings.catch_warnings(action="ignore"):  # they are of styles, which do not matter here
        results = load_workbook(file, read_only=True, data_only=True)
        formulas = load_workbook(file, read_only=True)
        return {sheet.title: _sheet_rows(sheet, formulas[sheet.title]) for sheet in results}


def _sheet_rows(results: Any, formulas: Any) -> list[Row]:
    """The rows of a sheet, which is given twice: with the results of its formulas, and without."""
    results.reset_dimensions()  # some programs record them wrongly
    formulas.reset_dimensions()

    rows = []
    both = zip(results.rows, formulas.values, strict=True)
    for line, (result_row, formula_row) in enumerate(both, 1):
        cells = _sheet_cells(result_row, formula_row)
        if not cells:
            continue
        first = str(cells[0])
        if mark := COMMENT.match(first):
            cells[0] = first[mark.end() :].strip()
        is_phrase = len(cells) == 1 and " " in first
        rows.append(Row(line, cells, loose=is_phrase, comment=bool(mark)))
    return rows


def _sheet_cells(results: Any, formulas: Any) -> list[Cell]:
    """A formula stands in its cell where no result was stored for it, not even an empty text."""
    from openpyxl.cell.read_only import EMPTY_CELL

    # One formatted cell far to the right brings thousands of fillers, which are passed over.
    stored = [result for result in results if result is not EMPTY_CELL]
    cells: list[Cell] = []
    for result in stored:
        place = result.column - 1
        has_result = result.value is not None or result.data_type == "str"
        cell = typed(result.value if has_result else formulas[place])
        if cell != "":
            cells += [""] * (place - len(cells))
            cells.append(cell)
    return cells
