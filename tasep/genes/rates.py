"""`read_rates` and `read_codon_rates`: tell the rows of data from titles and headers."""

import re
import warnings
from collections import Counter
from itertools import pairwise
from pathlib import Path

from tasep.genes.cells import Row, is_number, read_rows
from tasep.genes.columns import counts_up, find_header, read_column
from tasep.genes.sequences import GENETIC_CODE, STOPS
from tasep.genes.text import FileError

_BAD_VALUE = re.compile(r"[<>≤≥~≈+-]?\.?\d\S*|n/?a|nan|[+-]?inf\w*|null|none|#\S*|[-?.]+", re.I)


def read_rates(
    path: str | Path, column: str | int | None = None, times: bool = False
) -> list[float]:
    """The rate of each site in order, from a column or a row of a text file or an xlsx workbook.

    `column` picks one of several numeric columns, by its header or its number from 1. With
    `times` the file holds mean waiting times, which are inverted.
    """
    rows = _upright(read_rows(path), column)
    data = [row for row in rows if not row.comment and any(map(is_number, row.cells))]
    if not data:
        raise FileError(path, None, "it holds no numbers. Give one rate for each site.")
    usual = Counter(map(_shape, reversed(data))).most_common(1)[0][0]
    first = next((row for row in rows if not row.comment and _is_data(row, usual)), data[0])
    if usual == "9":
        _check_lone_column(path, rows, rows.index(first))
    body = [row for row in rows[rows.index(first) :] if not row.comment]
    for row in body:
        if _shape(row).count("9") > usual.count("9"):
            raise FileError(
                path, row.line, "this row has more numbers than the others. Correct it."
            )
    for i in (i for i, kind in enumerate(usual) if kind == "c"):
        if len(body) >= 61 and len({_codon(row.cell(i)) for row in body}) == len(body):
            problem = "it lists each codon once, so it is a codon table and not a gene's rates"
            raise FileError(path, None, f"{problem}. Use read_codon_rates, or tasep genes.")
    return read_column(path, rows[: rows.index(first)], body, column, times, in_order=True)


def read_codon_rates(
    path: str | Path, column: str | int | None = None, times: bool = False
) -> dict[str, float]:
    """The rate of each of the 61 sense codons, in DNA letters. Other rows are passed over.

    `column` and `times` are as in `read_rates`.
    """
    rows = _upright(read_rows(path), column)
    found = Counter(i for row in rows for i, cell in enumerate(row.cells) if _codon(cell))
    if not found:
        raise FileError(path, None, "it has no column of codons. Give a codon and its rate a row.")
    places = [i for i, count in found.items() if count > max(found.values()) / 2]
    start = next(n for n, row in enumerate(rows) if any(_codon(row.cell(i)) for i in places))
    if len(places) > 1:
        header = find_header(rows[:start], len(rows[start].cells))
        places = [i for i in places if header.cell(i).lower() in ("codon", "codons")]
        if len(places) != 1:
            problem = "several columns hold codons. Keep one, or give it the header 'codon'."
            raise FileError(path, rows[start].line, problem)
    body = [row for row in rows if _codon(row.cell(places[0])) in GENETIC_CODE]
    if missing := sorted(set(GENETIC_CODE) - {_codon(row.cell(places[0])) for row in body}):
        data = [row for row in rows[max(0, start - 1) :] if "9" in _shape(row)]
        odd = [row.line for row in data if not _codon(row.cell(places[0]))]
        hint = f" (line {odd[0]} names no codon)" if odd else ""
        raise FileError(path, None, f"the codon {', '.join(missing)} is missing{hint}. Add a rate.")
    rates: dict[str, float] = {}
    values = read_column(path, rows[:start], body, column, times, in_order=False)
    for row, rate in zip(body, values, strict=True):
        codon = _codon(row.cell(places[0]))
        if rates.setdefault(codon, rate) != rate:
            raise FileError(path, row.line, f"{codon} comes again with another value. Keep one.")
    return rates


def _check_lone_column(path: str | Path, rows: list[Row], start: int) -> None:
    """With no site numbers, nothing else would show that a site was lost."""
    first, above = rows[start], rows[max(0, start - 1)]
    remarked = len(first.cells) > 1 and first.cells[0].isdecimal()
    labelled = _shape(above) == "t9" and not above.comment and not above.cells[1].isdecimal()
    if remarked or labelled:
        problem = "this could be a title, or a rate with a remark. Put # before either."
        raise FileError(path, (first if remarked else above).line, problem)
    pairs = [(a, b) for a, b in pairwise(rows[start:]) if not a.comment and not b.comment]
    gaps = [a.line + 1 for a, b in pairs if b.line > a.line + 1]
    if 0 < len(gaps) < len(pairs) or len(gaps) == 1:  # unless the whole file is double-spaced
        advice = "If a site's rate belongs there, add it."
        warnings.warn(f"{path}, line {gaps[0]}: an empty row is skipped. {advice}", stacklevel=3)


def _codon(cell: str) -> str:
    codon = cell.upper().replace("U", "T")
    return codon if codon in GENETIC_CODE or codon in STOPS else ""


def _shape(row: Row) -> str:
    """A letter for each cell: 9 for a number, c for a codon, t for other text, - for nothing."""
    return "".join(
        "9" if is_number(x) else "c" if _codon(x) else "t" if x else "-" for x in row.cells
    )


def _is_data(row: Row, usual: str) -> bool:
    """Whether a row near the top is data, perhaps faulty, rather than a title or a header."""
    shape = _shape(row)
    if shape == "-9" and row.cells[1] == "0":  # the header that pandas writes
        return False
    if shape.startswith(usual):
        return usual[0] != "t" or shape == usual
    if usual[0] in "9c" and shape[0] == usual[0]:
        return len(shape) <= len(usual) or "t" not in shape
    needed = [(kind, row.cell(i)) for i, kind in enumerate(usual) if kind in "9c"]
    faulty = all(_codon(x) if kind == "c" else _BAD_VALUE.fullmatch(x) for kind, x in needed)
    return (faulty and len(shape) <= len(usual) + 1) or set(shape) <= set("9-")


def _upright(rows: list[Row], column: str | int | None) -> list[Row]:
    """A table whose values run along one row, turned so that they run down a column."""
    numeric = [row for row in rows if not row.comment and "9" in _shape(row)]
    long = [row for row in numeric if _shape(row).count("9") > 1]
    if not long or numeric[-len(long) :] != long or column is not None:
        return rows
    counted = len(long) == 2 and len(long[0].cells) > 2 and counts_up(long[0].cells[1:])
    titles = all(_shape(row).startswith("t") for row in numeric[: -len(long)])
    if not (titles and (len(long) == 1 or counted)):
        return rows
    width, at = len(long[-1].cells), rows.index(long[0])
    at -= at > 0 and _shape(rows[at - 1]).count("c") >= width - 1
    across = [row for row in rows[at:] if not row.comment]
    turned = [Row(long[-1].line, [row.cell(i) for row in across]) for i in range(width)]
    return [Row(row.line, [" ".join(row.cells)], True) for row in rows[:at]] + turned
