"""Find the one column of rates in a table's body, or say why there is none."""

import math
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from tasep.genes.cells import Row, is_number, read_numbers
from tasep.genes.meaning import check_meaning
from tasep.genes.text import FileError

_INDEX = re.compile(r"(site|pos|position|index|i|no|codon)([ _.]?(no|number|index))?\.?", re.I)
_UNIT = re.compile(r"-|[(\[].*[)\]]")


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are consecutive whole numbers."""
    whole = [re.fullmatch(r"(\d+)([.,]0*)?", cell) for cell in cells]
    return all(x and whole[0] and int(x[1]) == int(whole[0][1]) + i for i, x in enumerate(whole))


def _mostly_counts_up(cells: list[str]) -> bool:
    """Whether the cells look like site numbers, perhaps with gaps."""
    if not all(map(str.isdecimal, cells)):
        return counts_up(cells)
    steps = [int(b) - int(a) for a, b in pairwise(cells)]
    return min(steps, default=1) > 0 and 2 * steps.count(1) >= len(steps)


def find_header(above: list[Row], width: int) -> Row:
    """The last row above the data, units aside, if it has a cell for each column."""
    rows = [row for row in above if not row.comment] or above
    if len(rows) > 1 and any(map(_UNIT.fullmatch, rows[-1].cells)):
        rows = rows[:-1]
    for row in rows[-1:]:
        cells = row.cells
        if row.comment:
            cells = re.split(r"\s*[,;\t]\s*|\s+", cells[0].lstrip('#%/!" '))
        if len(cells) > width:  # spaces may have parted a heading from its unit
            cells = re.sub(r"\n(?=[(\[])", " ", "\n".join(cells)).split("\n")
        if len(cells) == width or (len(cells) == width - 1 and not row.comment and width > 2):
            return Row(row.line, [""] * (width - len(cells)) + cells)  # R leaves out the first
    return Row(0, [])


def read_column(
    path: str | Path,
    above: list[Row],
    body: list[Row],
    column: str | int | None,
    times: bool,
    in_order: bool,
) -> list[float]:
    """The rate in each row of `body`. With `in_order`, a column of site numbers must count up."""
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    header, columns = find_header(above, width), [[r.cell(i) for r in body] for i in range(width)]
    numeric = [i for i in range(width) if sum(map(is_number, columns[i])) >= len(body) / 2]
    with_digits = [i for i in range(width) if re.search(r"\d", "".join(columns[i][-2:]))]
    if len({*numeric, *with_digits}) > 1:
        named = [i for i in numeric if _INDEX.fullmatch(header.cell(i))]
        counting = [i for i in numeric if i < width - 1 and _mostly_counts_up(columns[i])]
        for i in (named + counting)[:1]:
            numeric = [j for j in numeric if j != i] or [j for j in with_digits if j != i]
            if in_order:
                _check_order(path, body, columns[i])
    chosen = _choose(path, header, body[0].line, numeric, width, column)
    check_meaning(path, above, Row(header.line, [header.cell(chosen)]), times)
    values = read_numbers(path, [(row.line, row.cell(chosen)) for row in body])
    for row, value in zip(body, values, strict=True):
        if not 1e-300 < value < math.inf:
            problem = f"{row.cell(chosen)} must be positive and finite. Correct it."
            raise FileError(path, row.line, problem)
    return [1 / value for value in values] if times else values


def _check_order(path: str | Path, body: list[Row], sites: list[str]) -> None:
    for n, row in enumerate(body):
        if not counts_up(sites[max(0, n - 1) : n + 1]):
            problem = f"a site is missing or out of order, since {sites[n][:40]!r} is not the next"
            raise FileError(path, row.line, f"{problem}. Correct it, or start a comment with #.")


def _choose(
    path: str | Path, header: Row, line: int, numeric: list[int], width: int, column: object
) -> int:
    names = ", ".join(header.cell(i) or str(i + 1) for i in numeric) or "none"
    named = [i for i in range(width) if header.cell(i).casefold() == str(column).casefold()]
    if column is None:
        if len(numeric) == 1:
            return numeric[0]
        problem = f"there are several numeric columns: {names}. Choose one with column= (--column)."
        problem = problem if numeric else "no column holds plain numbers. Add one of rates."
    elif len(named) == 1:
        return named[0]
    elif not named and str(column).isdecimal() and 1 <= int(str(column)) <= width:
        return int(str(column)) - 1
    else:
        problem = f"no single column is {column!r}. Choose from: {names}."
    raise FileError(path, header.line or line, problem)
