"""Split a text file or a workbook into rows of cells, and read the numbers in them."""

import csv
import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from tasep.genes.text import FileError, decode, read_bytes

MOST_BYTES = 50_000_000

_NUMBER = re.compile(
    r"[+-]?(\d+([' ]\d{3})*([.,]\d+)*[.,]?|[.,]\d+)([ed][+-]?\d+|[+-]\d{3})?", re.I | re.A
)
_COMMENT = re.compile(r"\s*\"?(#(?!N/A|DIV/0|VALUE|REF!|NUM!|NAME|#+$)|%|//|!)")
_QUOTED = re.compile(r'"[^"]*"')


@dataclass
class Row:
    """The cells of one line. A comment is a row of one cell."""

    line: int
    cells: list[str]
    comment: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def read_rows(path: str | Path) -> list[Row]:
    """The rows that are not empty."""
    data = read_bytes(path, MOST_BYTES)
    rows = _workbook(path, data) if data.startswith(b"PK\x03\x04") else _text(path, data)
    for row in rows:
        row.cells = [cell.strip().strip("'\"").strip() for cell in row.cells]
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    return [row for row in rows if row.cells]


def read_numbers(path: str | Path, cells: list[tuple[int, str]]) -> list[float]:
    """The numbers in (line, cell) pairs, which must agree on their decimal mark."""
    for line, cell in cells:
        if not is_number(cell):
            found = f"{cell[:40]!r} is not a number" if cell else "the value is missing"
            raise FileError(path, line, f"{found}. Correct it, or start a comment with #.")
    commas = [(line, cell) for line, cell in cells if "," in cell]
    # A mark is decimal for certain where it could not be grouping thousands.
    certain = {
        marks[-1]
        for _, cell in cells
        if (marks := re.findall("[.,]", cell))
        and not re.fullmatch(r"\+?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*", cell)
    }
    if commas and len(certain) != 1:
        line, cell = commas[0]
        problem = f"the comma in {cell!r} could be a decimal mark or separate thousands"
        raise FileError(path, line, f"{problem}. Write every number with a decimal point.")
    dots = [(line, cell) for line, cell in cells if "." in cell]
    if dots and not certain and any(re.fullmatch(r"[1-9]\d\d", cell) for _, cell in cells):
        line, cell = dots[0]
        problem = f"the point in {cell!r} could be a decimal mark or separate thousands"
        raise FileError(path, line, f"{problem}. Remove the separators, or add a 0 to one decimal.")
    decimal, group = ",." if certain == {","} else ".,"
    values = []
    for line, cell in cells:
        plain = re.sub(rf"(?<=\d)[{group}' ](?=\d{{3}}(?!\d))", "", cell).replace(decimal, ".")
        # Fortran writes 1.5D-3, and 1.5-100 for want of room.
        plain = (
            re.sub(r"[dD]|(?<=\d)(?=[+-])", "e", plain)
            if "." in plain
            else plain.lower().replace("d", "e")
        )
        if not re.fullmatch(r"[+-]?\d*\.?\d*(e[+-]?\d+)?", plain, re.I) or re.match(
            rf"0[{group}]", cell
        ):
            raise FileError(path, line, f"{cell!r} is not a number. Use one decimal point in each.")
        values.append(float(plain))
    return values


def _text(path: str | Path, data: bytes) -> list[Row]:
    rows, lines = [], {}
    text = "\n".join(decode(path, data)[0])
    text = re.sub(r"\A(\s*)\[([^][]*)\]\s*\Z", r"\1\2", text)  # a list, as Python prints it
    for number, line in enumerate(text.split("\n"), 1):
        if _COMMENT.match(line):
            rows.append(Row(number, [line], comment=True))
        elif line.strip() and not re.fullmatch(r'"?sep=."?\s*', line):
            lines[number] = re.sub(r"\s+(#\s|#[a-z]|// ).*", "", line)
    delimiter = _delimiter(path, lines)
    for number, line in lines.items():
        here = delimiter if delimiter in line else " "
        text = " ".join(line.split()) if here == " " else line
        if here == "\t":  # a typed file may part some numbers by spaces instead
            text = re.sub(r"(?<=\d) +(?=\d)(?!\d{3}(?!\d))|(?<=\b[ACGTU]{3}) +(?=\d)", "\t", text)
        try:
            rows.append(
                Row(number, next(csv.reader([text], delimiter=here, skipinitialspace=True)))
            )
        except csv.Error:
            raise FileError(path, number, "this is not a row of a table. Check the file.") from None
    return sorted(rows, key=lambda row: row.line)


def _delimiter(path: str | Path, lines: dict[int, str]) -> str:
    bare = {n: _QUOTED.sub("q", line).strip() for n, line in lines.items()}
    body = {n: line for n, line in bare.items() if re.search(r"\d", lines[n])} or bare
    for mark in "\t;|":
        if sum(mark in line for line in body.values()) > len(body) / 2:
            return mark
    # A title may hold any commas, so the lines of nothing but numbers decide if there are any.
    numeric = {n: line for n, line in body.items() if not re.search("[a-ce-z]{2}", line, re.I)}
    body = numeric if len(numeric) >= len(body) / 2 else body
    separating = r"(?<!\d),|,(?!\d)|,\S*[,.]|\.\S*,"
    if sum(bool(re.search(separating, line)) for line in body.values()) >= max(1, len(body) / 2):
        return ","
    if not body or not all(re.fullmatch(r"\d+,[\d.]+", line) for line in body.values()):
        return " "
    # Lines such as 1,5 are one number or two.
    header = [line for n, line in bare.items() if n < min(body)][-1:]
    if any("." in line for line in body.values()) or any(
        re.fullmatch(r"[^,]*,\S[^,]*", h) for h in header
    ):
        return ","
    steps = {b - a for a, b in pairwise(int(line.split(",")[0]) for line in body.values())}
    if not steps or steps == {1} or (len(body) > 3 and min(steps) > 0):
        problem = (
            f"{body[min(body)]!r} could be a site and its rate, or one number with a decimal comma"
        )
        raise FileError(
            path, min(body), f"{problem}. Add a header site,rate or use decimal points."
        )
    return " "


def _workbook(path: str | Path, data: bytes) -> list[Row]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > MOST_BYTES
        ):
            raise FileError(path, None, f"it unpacks past the limit of {MOST_BYTES / 1e6:g} MB.")
        sheets = {}
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
            sheet.reset_dimensions()  # some programs record them wrongly
            rows = [
                Row(n, ["" if value is None else str(value) for value in values])
                for n, values in enumerate(sheet.iter_rows(values_only=True), 1)
            ]
            if any(is_number(cell) for row in rows for cell in row.cells):
                sheets[sheet.title] = rows
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError):
        raise FileError(path, None, "this is not a whole xlsx workbook. Save it as CSV.") from None
    if len(sheets) > 1:
        raise FileError(path, None, f"the sheets {list(sheets)} all hold numbers. Keep only one.")
    rows = next(iter(sheets.values()), [])
    for row in rows:
        row.comment = bool(_COMMENT.match(row.cell(0)))
    return rows
