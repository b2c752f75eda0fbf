"""Turn a table whose values run along a row, so that they run down a column."""

from tasep.genes.readers.body import DATE
from tasep.genes.readers.cells import (
    Row,
    codon,
    content_of,
    is_number,
    is_value,
    is_word,
    without_margin,
)
from tasep.genes.readers.header import is_known_header, is_prose, is_units, plain_headings
from tasep.genes.readers.numbers import counts_up, most
from tasep.genes.readers.text import FileError


def upright(rows: list[Row]) -> list[Row]:
    """A table whose values run along one row, perhaps below sites or codons, turned upright.

    Any other table is returned as it is.
    """
    lines = without_margin(rows)
    across = _rows_across(content_of(lines))
    if not across:
        return rows

    values = across[-1]
    top = lines.index(across[0])
    above = lines[top - 1] if top else Row(0, [])
    has_headings = bool(plain_headings(above, len(values.cells)))
    if len(above.cells) > 1 and all(map(codon, above.cells[1:])):
        top, across = top - 1, [above, *across]
    elif has_headings and is_known_header(above):
        return rows
    elif values.number_count == 2 and (has_headings or counts_up(values.cells[:1])):
        problem = f"{str(values)!r} could be one site or two"
        advice = "Write one site a line, under the header site,rate"
        raise FileError(f"{problem}. {advice}.", values.line)

    turned = [Row(row.line, [str(row)], loose=True, comment=True) for row in lines[:top]]
    for place in range(max(len(row.cells) for row in across)):
        turned.append(Row(values.line, [row.cell(place) for row in across]))
    return turned


def _rows_across(content: list[Row]) -> list[Row]:
    """The last row, if it is the only row of values, or that and a row of site numbers above it."""
    if not content or content[-1].number_count < 2:
        return []
    with_values = []
    for row in content[:-1]:
        if _could_be_data(row, content[-1]):
            with_values.append(row)
        if len(with_values) > 1:
            return []

    for row in with_values:
        sites = row.cells[1:]
        if len(sites) < 2 or not counts_up(sites):
            return []
    return [*with_values, content[-1]]


def _could_be_data(row: Row, last: Row) -> bool:
    """Whether the row has values, and is not a title with a number in it, such as Table 1.

    Only above a `last` row that is all values, after any name, can such a title be told from a row.
    """
    if is_units(row) or not any(map(is_value, row.cells)):
        return False
    if not row.loose or is_number(row.cell(0)) or codon(row.cell(0)):
        return not DATE.fullmatch(str(row))
    if len(row.cells) == len(last.cells) or any(map(is_word, last.cells[1:])):
        return not is_prose(row)
    return len(row.cells) > 1 and most(map(is_value, row.cells))
