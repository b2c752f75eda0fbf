"""Typed cells. A workbook's number is a float; one in text waits for its column's decimal mark."""

import re
from datetime import date
from functools import lru_cache

from tasep.readers.text import FileError

Cell = float | str | date

_KINDS = re.compile(
    r"(?P<n>[+-]?(\d+([' ]\d{3})*([.,]\d+)*[.,]?|[.,]\d+)([ed][+-]?\d+|[+-]\d{3})?)"
    r"|(?P<c>[ACGTU]{3})|(?P<e>)"
    r"|(?P<x>(?!1/[a-z])[<>≤≥~≈+-]?\.?[\d０-９]\S*|n/?a|nan|[+-]?inf(inity)?|null|none|#\S+|=.+|[-?.]+)",
    re.IGNORECASE | re.ASCII,
)
_GROUPED = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


@lru_cache(maxsize=4096)
def kind(cell: Cell) -> str:
    """n for a number, c a codon, e empty, x a faulty value such as NA or a date, t other text."""
    if not isinstance(cell, str):
        return "n" if isinstance(cell, float) else "x"
    found = _KINDS.fullmatch(cell)
    return str(found.lastgroup) if found else "t"


def codon(cell: Cell) -> str:
    """The cell as a codon in DNA letters, or ""."""
    return str(cell).upper().replace("U", "T") if kind(cell) == "c" else ""


class Row:
    """The cells of one line. If it is `loose`, only spaces part them, so they may be mere words."""

    __slots__ = "cells", "comment", "kinds", "line", "loose"

    def __init__(self, line: int, cells: list, loose: bool = False, comment: bool = False) -> None:
        self.line, self.loose, self.comment = line, loose, comment
        self.kinds = "".join(map(kind, cells)).rstrip("e")
        self.cells: list[Cell] = cells[: len(self.kinds)]

    def cell(self, i: int) -> Cell:
        return self.cells[i] if i < len(self.cells) else ""

    def __str__(self) -> str:
        return " ".join(map(str, self.cells)).strip()


def read_numbers(cells: list[tuple[int, Cell]]) -> list[float]:
    """The numbers in (line, cell) pairs, which must agree on their decimal mark."""
    lines: dict[Cell, int] = {}
    for line, cell in cells:
        if lines.setdefault(cell, line) == line and kind(cell) != "n":
            raise FileError(_fault(cell), line)
    texts = {cell: line for cell, line in lines.items() if isinstance(cell, str)}
    decimal, group = _marks(texts)
    values: dict[Cell, float] = {}
    for text, line in texts.items():
        plain = re.sub(rf"(?<=\d)[{group}' ](?=\d{{3}}(?!\d))", "", text).replace(decimal, ".")
        if group in plain.replace(".", decimal, 1) or plain.count(".") > 1:
            raise FileError(_fault(text), line)
        # Fortran writes 1.5D-3, and 1.5-100 for want of room.
        values[text] = float(re.sub(r"[dD]|(?<=\d)(?=[+-])", "e", plain))
    return [cell if isinstance(cell, float) else values[cell] for _, cell in cells]


def _marks(texts: dict[str, int]) -> tuple[str, str]:
    """The decimal mark, and the one that separates thousands."""
    marked = [text for text in texts if "." in text or "," in text]
    certain = {re.findall("[.,]", text)[-1] for text in marked if not _GROUPED.fullmatch(text)}
    doubtful = [text for text in marked if "," in text and len(certain) != 1]
    if not certain and any(re.fullmatch(r"[1-9]\d\d", text) for text in texts):
        doubtful = marked  # 1.924 beside 916
    if doubtful:
        problem = f"the mark in {doubtful[0]!r} could be decimal or separate thousands"
        remedy = "Write decimal points and no separators, and add a 0 to one decimal"
        raise FileError(f"{problem}. {remedy}.", texts[doubtful[0]])
    return (",", ".") if certain == {","} else (".", ",")


def _fault(cell: Cell) -> str:
    if cell == "":
        return "the value is missing. Fill it in."
    if not isinstance(cell, str):
        return f"{cell} is a date. Format the column as numbers, and type the value again."
    if cell.startswith("="):
        return "the formula has no stored value. Open the file in a spreadsheet, and save it."
    return f"{cell[:40]!r} is not a number. Correct it, or start a comment with #."
