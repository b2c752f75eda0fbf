"""Values to the text of a CSV file and back, in the way in which that file was last saved."""

import csv
import io
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tasep._support.files import spreadsheet_text

Fields = dict[str, Any]  # a row's values, by column

# Spreadsheets translate truth values.
_TRUE = "true|1|1.0|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sann|sand|tosi|prawda|истина"
_FALSE = "false|0|0.0|falsch|faux|falso|onwaar|falskt|usann|falsk|epätosi|fałsz|ложь"
_TRUTHS = dict.fromkeys(_TRUE.split("|"), True) | dict.fromkeys(_FALSE.split("|"), False)


@dataclass
class Dialect:
    """How a file is written."""

    separator: str
    decimal_mark: str = "."
    encoding: str = "utf-8"

    def cell(self, value: Any) -> str:
        """A value as it is written. None and NaN give an empty cell."""
        if isinstance(value, float):
            return "" if math.isnan(value) else str(value).replace(".", self.decimal_mark)
        if isinstance(value, str):
            return spreadsheet_text(value)
        return "" if value is None else str(value)

    def join(self, rows: Iterable[Iterable[str]]) -> str:
        """Rows of cells as lines of text."""
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def split(self, text: str) -> list[list[str]]:
        """Lines of text as rows of cells."""
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=self.separator))


def value_of(cell: str, column: str, kind: type) -> Any:
    """A cell's value, or None if it is empty. One that is not of this kind raises a ValueError."""
    cell = cell.strip()
    if is_empty(cell):
        return None
    if kind is str:
        return cell
    if kind is float:
        return float(cell.replace(",", "."))
    if kind is bool:
        if cell.lower() not in _TRUTHS:
            raise ValueError(f"{cell!r} is neither true nor false.")
        return _TRUTHS[cell.lower()]
    if column == "seed":
        # A spreadsheet rounds a seed to 1.23457E+18. That is no error, since the job restores it.
        return int(cell) if cell.isdecimal() else math.nan
    # pandas saves a column of whole numbers as floats, such as 203.0, if it has gaps.
    return int(re.sub(r"[.,]00?$", "", cell))


def is_empty(cell: str) -> bool:
    """Whether a cell is blank, or is the NA or NaN that R and other programs save for a blank."""
    return cell.strip() in ("", "NA", "NaN", "nan")


def by_column(header: list[str], cells: list[str]) -> dict[str, str]:
    """A row's cells by heading, with "" for those that it lacks.

    Cells beyond the last heading are dropped. If two columns have one heading, the first counts.
    """
    named: dict[str, str] = {}
    for index, heading in enumerate(header):
        if heading not in named:
            named[heading] = cells[index] if index < len(cells) else ""
    return named
