"""`read_rates` and `read_codon_rates`: find the one column of values in a table, or say why not."""

import math
import re
import warnings
from collections import Counter
from pathlib import Path

from tasep.genes.cells import Row, is_number, read_numbers, read_rows
from tasep.genes.sequences import GENETIC_CODE, STOPS
from tasep.genes.text import FileError

_TIME = re.compile(
    r"(?<![a-z])times?(?![a-z])|time$|dwell|duration|[(\[](s|ms|sec|seconds)[)\]]", re.I
)
_RATE = re.compile(r"(?<![a-z])rates?(?![a-z])|1/|per[ _]", re.I)
_INDEX = re.compile(
    r"(site|pos|position|index|i|n|no|number|codon)([ _.]?(no|number|index))?\.?", re.I
)
_BAD_VALUE = re.compile(r"[+-]?\.?\d\S*|n/?a|nan|[+-]?inf\w*|null|none|#\S*|[-?.]+", re.I)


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
    first = next(row for row in rows if not row.comment and _is_data(row, usual))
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
    return _values(path, rows[: rows.index(first)], body, column, times, sites=True)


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
        header = _header(rows[:start], len(rows[start].cells))
        places = [i for i in places if header.cell(i).lower() in ("codon", "codons")]
        if len(places) != 1:
            problem = "several columns hold codons. Keep one, or give it the header 'codon'."
            raise FileError(path, rows[start].line, problem)
    body = [row for row in rows if _codon(row.cell(places[0])) in GENETIC_CODE]
    if missing := sorted(set(GENETIC_CODE) - {_codon(row.cell(places[0])) for row in body}):
        odd = [row.line for row in rows[start:] if not (row.comment or _codon(row.cell(places[0])))]
        hint = f" (line {odd[0]} names no codon)" if odd else ""
        raise FileError(path, None, f"the codon {', '.join(missing)} is missing{hint}. Add a rate.")
    rates: dict[str, float] = {}
    for row, rate in zip(body, _values(path, rows[:start], body, column, times), strict=True):
        codon = _codon(row.cell(places[0]))
        if rates.setdefault(codon, rate) != rate:
            raise FileError(path, row.line, f"{codon} comes again with another value. Keep one.")
    return rates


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
    if any(kind in "9c" and shape[i : i + 1] == kind for i, kind in enumerate(usual[:1])):
        return len(shape) <= len(usual) or "t" not in shape
    needed = [(kind, row.cell(i)) for i, kind in enumerate(usual) if kind in "9c"]
    faulty = all(_codon(x) if kind == "c" else _BAD_VALUE.fullmatch(x) for kind, x in needed)
    return (faulty and len(shape) <= len(usual) + 1) or shape == usual or set(shape) <= set("9-")


def _upright(rows: list[Row], column: str | int | None) -> list[Row]:
    """A table whose values run along one row, turned so that they run down a column."""
    numeric = [row for row in rows if not row.comment and "9" in _shape(row)]
    long = [row for row in numeric if _shape(row).count("9") > 1]
    if not long or numeric[-len(long) :] != long or column is not None:
        return rows
    counted = len(long) == 2 and len(long[0].cells) > 2 and _counts_up(long[0].cells[1:])
    titles = all(_shape(row).startswith("t") for row in numeric[: -len(long)])
    if not (titles and (len(long) == 1 or counted)):
        return rows
    width, at = len(long[-1].cells), rows.index(long[0])
    at -= at > 0 and _shape(rows[at - 1]).count("c") >= width - 1
    across = [row for row in rows[at:] if not row.comment]
    turned = [Row(long[-1].line, [row.cell(i) for row in across]) for i in range(width)]
    return [Row(row.line, [" ".join(row.cells)], True) for row in rows[:at]] + turned


def _counts_up(cells: list[str]) -> bool:
    whole = [re.fullmatch(r"(\d+)([.,]0*)?", cell) for cell in cells]
    return all(x and whole[0] and int(x[1]) == int(whole[0][1]) + i for i, x in enumerate(whole))


def _header(above: list[Row], width: int) -> Row:
    """The last row above the data, if it has a cell for each column."""
    for row in [row for row in above if not row.comment][-1:] or above[-1:]:
        cells = (
            re.split(r"\s*[,;\t]\s*|\s+", row.cells[0].lstrip('#%/!" '))
            if row.comment
            else row.cells
        )
        if len(cells) == width or (len(cells) == width - 1 and not row.comment and width > 2):
            return Row(row.line, [""] * (width - len(cells)) + cells)  # R leaves out the first
    return Row(0, [])


def _values(
    path: str | Path,
    above: list[Row],
    body: list[Row],
    column: str | int | None,
    times: bool,
    sites: bool = False,
) -> list[float]:
    """The rates in the body's one column of values."""
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    header = _header(above, width)
    numeric = [i for i in range(width) if sum(is_number(r.cell(i)) for r in body) >= len(body) / 2]
    for i in numeric[:-1]:
        cells = [row.cell(i) for row in body]
        if _counts_up(cells) or _INDEX.fullmatch(header.cell(i)):
            numeric.remove(i)
            if sites and not _counts_up(cells):
                row = next(
                    r for n, r in enumerate(body) if not _counts_up(cells[max(0, n - 1) : n + 1])
                )
                raise FileError(path, row.line, "a site is missing or out of order. Correct it.")
            break
    chosen = _choose(path, header, body[0].line, numeric, width, column)
    label = header.cell(chosen)
    # Without a header that settles it, a title or a comment may say what the numbers are.
    said = [(header.line, label)] + [
        (row.line, " ".join(row.cells))
        for row in reversed(above)
        if not header.cells or row.line != header.line
    ]
    line, text = next((x for x in said if _TIME.search(x[1]) or _RATE.search(x[1])), (0, ""))
    if not times and _TIME.search(text) and not _RATE.search(text):
        remedy = "Pass times=True (--times) if these are times, or head the column 'rate'"
        raise FileError(path, line, f"{text[:60]!r} speaks of time. {remedy}.")
    if times and _RATE.search(label) and not _TIME.search(label):
        raise FileError(
            path, header.line, f"the header {label!r} says rate. Leave out times (--times)."
        )
    if not times and not text and _TIME.search(Path(path).stem):
        warnings.warn(
            f"{path} is read as rates. If it holds times, pass times=True (--times).", stacklevel=3
        )
    values = read_numbers(path, [(row.line, row.cell(chosen)) for row in body])
    for row, value in zip(body, values, strict=True):
        if not 1e-300 < value < math.inf:
            raise FileError(
                path, row.line, f"{row.cell(chosen)} must be positive and finite. Correct it."
            )
    return [1 / value for value in values] if times else values


def _choose(
    path: str | Path,
    header: Row,
    line: int,
    numeric: list[int],
    width: int,
    column: str | int | None,
) -> int:
    names = ", ".join(header.cell(i) or str(i + 1) for i in numeric) or "none"
    if column is None:
        if len(numeric) == 1:
            return numeric[0]
        problem = f"there are several numeric columns: {names}. Choose one with column= (--column)."
        raise FileError(
            path, header.line or line, problem if numeric else "no column holds numbers."
        )
    named = [i for i in range(width) if header.cell(i).casefold() == str(column).casefold()]
    if len(named) == 1:
        return named[0]
    if not named and str(column).isdecimal() and 1 <= int(column) <= width:
        return int(column) - 1
    raise FileError(
        path, header.line or line, f"no single column is {column!r}. Choose from: {names}."
    )
