"""The rates of sites and of codons."""

import math
import re
import warnings
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from Bio.Data.CodonTable import unambiguous_dna_by_id

from tasep.genes.readers import columns
from tasep.genes.readers.body import TITLE_OR_ROW, is_total
from tasep.genes.readers.cells import Cell, Row, codon, is_gap, is_name, is_number, is_value
from tasep.genes.readers.columns import Name
from tasep.genes.readers.header import NUMBERED_TITLE
from tasep.genes.readers.headings import TOTAL, meaning, warn_of_other_sites
from tasep.genes.readers.numbers import counts_up, read_numbers, to_float, wholes
from tasep.genes.readers.rows import read_rows
from tasep.genes.readers.table import Column, Table, by_key, read_table
from tasep.genes.readers.text import FileError, reading
from tasep.genes.readers.upright import upright

SENSE = set(unambiguous_dna_by_id[1].forward_table)
_MITOCHONDRIAL_STOPS = {"AGA", "AGG"}  # of vertebrates

# What a column may hold in place of rates, and the remedy. `times` inverts those with _INVERT.
_INVERT = "Pass times=True (--times) to invert it"
_OCCUPANCY = f"An occupancy is high where the rate is low. {_INVERT}"
_PROFILE = "This is a profile, for tasep infer"
_USAGE = "Codon usage is not a rate"
_SITE_REMEDIES = {
    "time": _INVERT,
    "occupancy": _OCCUPANCY,
    "usage": _USAGE,
    "density": _PROFILE,
    "counts": _PROFILE,
}
_CODON_REMEDIES = _SITE_REMEDIES | {"density": _OCCUPANCY, "counts": _USAGE}

# Kazusa's tables of codon usage put a count after each frequency, as in UUU 17.6(714298).
_KAZUSA_COUNT = re.compile(r"(?<=\d) \ * \( \ * \d+ \)", re.VERBOSE)


class CodonRates(dict[str, float]):
    """The rate of each sense codon."""

    stops: dict[str, float]
    """The rates that the table gives for stop codons, if any."""


def read_rates(path: str | Path, column: Name = None, times: bool = False) -> list[float]:
    """The rate of each site in order, from a column or a row of a text, JSON or xlsx file.

    `column` picks one of several numeric columns, by its heading or its number from 1. Without
    it, the column is the one headed as a rate, or else the only one of values. With `times` the
    file holds mean waiting times, which are inverted.

    Every value is a site, and the last is the exit rate. Where the file could mean two things, a
    ValueError names the line and the remedy.
    """
    return site_rates(path, column, times)[0]


def read_codon_rates(path: str | Path, column: Name = None, times: bool = False) -> CodonRates:
    """The rate of each of the 61 sense codons, in DNA letters. Arguments are as in `read_rates`.

    The file has a row for each codon, a row of codons above a row of values, a grid with each
    codon followed by its value, or JSON. A table for vertebrate mitochondria may lack AGA and
    AGG, or give them zero or NA. A rate that a table gives for a stop codon is kept for genes that
    read through that codon.
    """
    return codon_rates(path, column, times)[0]


def site_rates(path: str | Path, name: Name = None, times: bool = False) -> tuple[list[float], str]:
    """The rate of each site, and which column they were in."""
    with reading(path):
        rows = read_rows(path)
        if not name:
            rows = upright(rows)
        table = read_table(rows)
        _check_not_a_codon_table(table, rows)
        table.check_width()

        numbering = columns.site_columns(table, table.body)
        sites = columns.prefer(numbering, lambda column: column.heading)[:1]
        column = columns.value_column(table, name, _wanted(_SITE_REMEDIES, times), sites)
        body = _without_total(table, has_keys=bool(sites or columns.codon_columns(table)))
        if sites:
            _check_order(body, sites[0])
        else:
            _check_first_site(table)
            _warn_of_lost_sites(path, table, column, rows)

        _check_is_rate(path, table, column, name, times, _SITE_REMEDIES)
        warn_of_other_sites(path, [str(column)])
        return _rates(body, column, times), str(column)


def codon_rates(
    path: str | Path, name: Name = None, times: bool = False, stops: Collection[str] = ()
) -> tuple[CodonRates, str]:
    """The rate of each codon, and which column they were in.

    The `stops` of the genetic code, if it is known, need no rate.
    """
    with reading(path):
        codons = CodonTable(read_rows(path), name)
        if re.search("(?i)anti.?codon", codons.key.heading):
            problem = "the table is by anticodon, and one tRNA may read several codons"
            raise FileError(f"{problem}. Give a rate for each codon.", codons.table.line)
        codons.table.check_width()

        column = codons.column(name, times, stops)
        _check_is_rate(path, codons.table, column, name, times, _CODON_REMEDIES)
        warn_of_other_sites(path, [str(column), str(codons.key)])
        return codons.rates(column, times, stops), str(column)


class CodonTable:
    """A `table` of the sense codons, which are in its column `key`. Stop codons are kept apart."""

    def __init__(self, rows: list[Row], name: Name) -> None:
        self._rows = _unfolded(rows)
        if not name:
            self._rows = upright(self._rows)
        if not any(row.codon_places() for row in self._rows):
            raise FileError("it has no column of codons. Give a codon and its rate a row.")

        table = read_table(self._rows, by_codon=True)
        keys = columns.codon_columns(table)
        if len(keys) != 1:
            problem = "several columns hold codons. Keep one, or give it the header 'codon'."
            raise FileError(problem, table.line)
        self.key = keys[0]

        self._codons: dict[Row, str] = {}
        for row, cell in zip(table.body, self.key.of(table.body), strict=True):
            if codon(cell):
                self._codons[row] = codon(cell)
        sense_rows = [row for row in self._codons if self._codons[row] in SENSE]
        if not sense_rows:
            raise FileError("it has only stop codons. Give each sense codon and its rate a row.")
        self.table = replace(table, body=sense_rows)

    def column(self, name: Name, times: bool, stops: Collection[str] = ()) -> Column:
        """The column of rates, once it is clear that no codon is missing."""
        missing = SENSE - set(self._codons.values())
        if not _need_no_rates(missing, stops):
            odd = [row for row in self._rows if row.number_count and row not in self._codons]
            hint = f" (line {odd[0].line} names no codon)" if odd else ""
            raise FileError(f"the codon {', '.join(sorted(missing))} is missing{hint}. Add a rate.")

        numbering = columns.site_columns(self.table, list(self._codons))[:1]
        return columns.value_column(self.table, name, _wanted(_CODON_REMEDIES, times), numbering)

    def rates(self, column: Column, times: bool, stops: Collection[str] = ()) -> CodonRates:
        """The rates in this column. Zero or NA for a codon that needs no rate leaves it out."""
        rows = self.table.body
        rated = [row for row in rows if not _says_no_rate(row.cell(column.index))]
        unrated = SENSE - {self._codons[row] for row in rated}
        if _need_no_rates(unrated, stops):
            rows = [row for row in rows if self._codons[row] not in unrated]

        rates = CodonRates(self._by_codon(rows, column, times))
        rates.stops = {}
        for stop in set(self._codons.values()) - SENSE:
            own = [row for row in self._codons if self._codons[row] == stop]
            with suppress(FileError):  # it often has 0, NA, or a row for each release factor
                rates.stops[stop] = self._by_codon(rows + own, column, times)[stop]
        return rates

    def _by_codon(self, rows: list[Row], column: Column, times: bool) -> dict[str, float]:
        codons = [self._codons[row] for row in rows]
        return by_key(rows, codons, _rates(rows, column, times))


def _need_no_rates(codons: set[str], stops: Collection[str]) -> bool:
    """Whether these sense codons are stops: of the user's code, or of vertebrate mitochondria."""
    return codons.issubset(stops) or codons == _MITOCHONDRIAL_STOPS


def _says_no_rate(cell: Cell) -> bool:
    """Whether the cell is a gap, or is zero. Which mark is decimal makes no difference to that."""
    if is_number(cell):
        return to_float(cell, ".") == 0
    return is_gap(cell)


def _unfolded(rows: list[Row]) -> list[Row]:
    """A grid with several codons and their values in each row, cut before each codon.

    Any other table is returned as it is. A grid has at most 32 rows, since there are 64 codons.
    """
    with_codons = [row for row in rows if len(row.codon_places()) > 1]
    grid = [row for row in with_codons if re.search(r"\d", str(row))]
    if not 0 < len(grid) <= 32:
        return rows
    if _KAZUSA_COUNT.search(str(grid[0])):
        rows = _without_kazusa_counts(grid)

    first, second = grid[0].codon_places()[:2]
    unfolded = []
    for row in rows:
        places = row.codon_places()
        if places and any(map(is_value, row.cells)):
            unfolded += [Row(row.line, row.cells[a:b]) for a, b in pairwise([*places, None])]
        elif row.cell(first) == row.cell(second) != "":  # the header repeats too
            unfolded.append(Row(row.line, row.cells[first:second], row.loose))
        else:
            unfolded.append(row)
    return unfolded


def _without_kazusa_counts(grid: list[Row]) -> list[Row]:
    """The rows of one of Kazusa's tables, under a header which says that they hold frequencies."""
    rows = []
    for row in grid:
        words = _KAZUSA_COUNT.sub(" ", str(row)).split()
        rows.append(Row(row.line, list(words)))

    header: list[Cell] = ["codon", "frequency"]
    if len(rows[0].cells) > 8:  # each of the four codons in a row has two more cells
        header = ["codon", "amino acid", "fraction", "frequency"]
    return [Row(grid[0].line, header), *rows]


def _wanted(remedies: dict[str, str], times: bool) -> set[str]:
    """The meanings that the column may have."""
    if times:
        return {meant for meant, remedy in remedies.items() if _INVERT in remedy}
    return {"rate"}


class _Clue(NamedTuple):
    """A heading or a title on a `line`, and what it says that a column holds."""

    line: int
    text: str
    meant: str


def _clue(table: Table, column: Column) -> _Clue:
    """The column's heading, or if that has no meaning, the last title that has one."""
    if not column.meaning:
        for row in reversed(table.above):
            meant = meaning(str(row), title=True)
            if meant and row.line != table.line:
                return _Clue(row.line, str(row), meant)
    return _Clue(table.line, column.heading, column.meaning)


def _check_is_rate(
    path: str | Path,
    table: Table,
    column: Column,
    name: Name,
    times: bool,
    remedies: dict[str, str],
) -> None:
    """Stop where the column is said to hold something else, and warn where it may hold times."""
    if times and column.meaning == "rate":
        raise FileError(f"{column.heading!r} says rate. Leave out times (--times).", table.line)

    clue = _clue(table, column)
    is_other_quantity = clue.meant in remedies and clue.meant not in _wanted(remedies, times)
    # Times read as rates are the worst mistake, so a column's mere number does not allow it.
    is_time_by_number = clue.meant == "time" and str(name).isdecimal()
    if is_other_quantity and (name is None or is_time_by_number):
        raise columns.wrong_meaning(clue.text, clue.meant, remedies[clue.meant], clue.line)
    if times:
        return

    is_said_to_be_times = clue.meant in _wanted(remedies, times=True)
    has_unknown_heading = column.heading and not column.meaning and name is None
    file_says_times = not clue.meant and meaning(Path(path).stem, title=True) == "time"
    if is_said_to_be_times or has_unknown_heading or file_says_times:
        advice = "If it holds times, pass times=True (--times)."
        warnings.warn(f"{path}: {column} is taken as a rate. {advice}", stacklevel=4)


def _rates(rows: list[Row], column: Column, times: bool) -> list[float]:
    """The column's number in each row, or with `times` its inverse."""
    cells = [(row.line, row.cell(column.index)) for row in rows]
    values = read_numbers(cells)
    for (line, cell), value in zip(cells, values, strict=True):
        if not 1e-300 < value < math.inf:
            raise FileError(f"{cell} must be positive and finite. Correct it.", line)
    if times:
        return [1 / value for value in values]
    return values


def _check_not_a_codon_table(table: Table, rows: list[Row]) -> None:
    """Refuse a file of at most 64 rows that has every sense codon."""
    if len(table.body) > 64:
        return
    codons = {codon(cell) for row in rows for cell in row.cells}
    if codons >= SENSE:
        problem = "it lists each codon once, so it is a codon table and not a gene's rates"
        raise FileError(f"{problem}. Give it to read_codon_rates (tasep genes --codon-rates).")


def _without_total(table: Table, has_keys: bool) -> list[Row]:
    """The body without a last row such as Total,14.6, if site numbers or codons show it is no site.

    Otherwise every value is a site, so the row is refused.
    """
    last = table.body[-1]
    if not TOTAL.match(str(last)):
        return table.body
    if has_keys and len(table.body) > 1 and not last.codon_places() and is_total(last):
        return table.body[:-1]
    raise FileError("this row sums up the others. Put # before it.", last.line)


def _check_order(rows: list[Row], sites: Column) -> None:
    """Refuse site numbers that do not go up by one from the first."""
    cells = sites.of(rows)
    numbers = wholes(cells)
    expected = numbers[0] or 0
    for row, cell, number in zip(rows, cells, numbers, strict=True):
        if number != expected:
            problem = f"a site is missing or out of order, since {str(cell)[:40]!r} is not the next"
            raise FileError(f"{problem}. Correct it, or start a comment with #.", row.line)
        expected += 1


def _check_first_site(table: Table) -> None:
    """With no site numbers, refuse a line above the rates that could be a title or a site.

    Those are "start 0.5" above a lone column, and "Table 1" above rows such as "Ala 8.9".
    """
    if not table.above or table.above[-1].comment:
        return
    title, first = table.above[-1], table.body[0]
    is_named_rate = re.fullmatch(r"\S+ \d+[.,]\d+", str(title))
    has_named_rates = first.loose and len(first.cells) == 2 and is_name(first.cell(0))
    if is_named_rate or (has_named_rates and NUMBERED_TITLE.fullmatch(str(title))):
        raise FileError(TITLE_OR_ROW, title.line)


def _warn_of_lost_sites(path: str | Path, table: Table, column: Column, rows: list[Row]) -> None:
    """With no site numbers, nothing else would show that the rates, or one of them, are missing."""
    is_lone = len(table.headings) == 1
    if is_lone and len(table.body) > 2 and counts_up(column.of(table.body)):
        warnings.warn(f"{path}: the rates count up, as site numbers would.", stacklevel=4)
    if empty := table.empty_lines(rows, column):
        advice = "If a site's rate belongs there, add it."
        warnings.warn(f"{path}, line {empty[0]}: an empty row is skipped. {advice}", stacklevel=4)
