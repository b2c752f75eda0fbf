"""Ribosome profiles: reads or densities codon by codon, and mean densities gene by gene."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Data.IUPACData import protein_letters_1to3

from tasep.readers.cells import Cell, Row, codon, read_numbers
from tasep.readers.columns import Table, read_table, upright, whole
from tasep.readers.meaning import meaning
from tasep.readers.rows import MOST_ROWS, read_rows
from tasep.readers.text import FileError, reading

MOST_VALUES = 3_000_000  # rows of a long table; all genes of yeast take a little fewer
STOPS = unambiguous_dna_by_id[1].stop_codons

_GAP = re.compile(r"|n/?a|nan|null|none|#N/A|[-?.]", re.IGNORECASE)
_GENE = re.compile(r"(gene|orf|transcript|tx|locus|mrna)s?([ _.]?(id|name|tag))?", re.IGNORECASE)
_AMINO_ACIDS = {*protein_letters_1to3, *protein_letters_1to3.values(), "*", "Stop", "Ter"}
_COUNT_CODONS = "Count codons from the start codon, without UTRs"


@dataclass(frozen=True)
class Profile:
    """One gene's reads or densities by the codon in the A site, with NaN at gaps.

    `has_start` and `has_stop` say whether the first and last value belong to the start and the
    stop codon, and are None if that is unknown. `past_stop` counts the codons that were dropped
    after the stop. A gene that cannot be used has a `problem` and no values.
    """

    name: str
    line: int
    column: str
    values: list[float] = field(default_factory=list, repr=False)
    codons: list[str] | None = field(default=None, repr=False)
    has_start: bool | None = None
    has_stop: bool | None = None
    past_stop: int = 0
    problem: str = ""

    @property
    def positions(self) -> range:
        """The number of each value's codon, the start codon being 1."""
        first = 2 if self.has_start is False else 1
        return range(first, first + len(self.values))


def read_profiles(
    path: str | Path,
    column: str | int | None = None,
    *,
    start: bool | None = None,
    stop: bool | None = None,
    past_stop: int | None = None,
    absent_is_zero: bool = False,
) -> list[Profile]:
    """The profile of each gene in a file, in order.

    The codons, if the file has them, tell whether the `start` and `stop` codons are there and
    how many codons follow the stop (`past_stop`); the arguments overrule them. A position that
    has no row is a gap, or with `absent_is_zero` has no reads.
    """
    if past_stop is not None and (type(past_stop) is not int or past_stop < 0):
        raise ValueError(f"past_stop must be a whole number of codons, not {past_stop!r}.")
    with reading(path):
        rows = read_rows(path, MOST_VALUES)
        if _has_three_lines_a_gene(rows):
            profiles = list(_from_lines(rows))
        else:
            profiles = list(_from_table(path, rows, column, start, absent_is_zero))
        # A file treats all its genes alike, so together they settle what one could not.
        known = [profile.codons for profile in profiles if profile.codons]
        if start is None:
            start = profiles[0].has_start
        if start is None:
            start = _has_start([codons[0] for codons in known])
    runs_on = 2 * sum(codons[-1] in STOPS for codons in known) < len(known)
    return [_with_ends(x, start, stop, past_stop, runs_on) for x in profiles]


def read_mean_densities(
    path: str | Path, column: str | int | None = None
) -> tuple[dict[str, float], str]:
    """The ribosomes per codon of each gene that has a value, and which column they were in."""
    with reading(path):
        table = read_table(read_rows(path))
        genes = _gene_column(table, ".*")
        if genes is None:
            raise FileError("no column names the genes. Give a gene and its density a row.")
        i = _choose(table, column, {"density"}, genes)
        body = [row for row in table.body if not _is_gap(row.cell(i))]
        values = read_numbers([(row.line, row.cell(i)) for row in body])
        densities: dict[str, float] = {}
        for row, density in zip(body, values, strict=True):
            if densities.setdefault(name := _name(row.cell(genes)), density) != density:
                raise FileError(f"{name} comes again with another value. Keep one.", row.line)
    return densities, table.label(i)


def _has_three_lines_a_gene(rows: list[Row]) -> bool:
    """Whether a line of nothing but sequence comes between a name and a line of values."""
    rows = [row for row in rows[:100] if row.cells and not row.comment]
    return any(
        _bases(row) and "n" in below.kinds and (len(name.cells) == 1 or str(name).startswith(">"))
        for name, row, below in zip(rows, rows[1:], rows[2:], strict=False)
    ) or any(str(name).startswith(">") and _bases(row) for name, row in pairwise(rows))


def _bases(row: Row) -> str:
    """The letters of a line of sequence, or "" if it is something else."""
    letters = "" if "n" in row.kinds else re.sub(r"[\s,]", "", str(row)).upper()
    return (
        letters
        if len(letters) > 3 and sum(map(letters.count, "ACGTUN")) > 0.9 * len(letters)
        else ""
    )


def _from_lines(rows: list[Row]) -> Iterator[Profile]:
    """Lines are told apart by what they hold, so that a lost one spoils only its own gene."""
    rows = [row for row in rows if row.cells and not row.comment]
    bases = [_bases(row) for row in rows]
    names = [
        n
        for n, row in enumerate(rows)
        if str(row.cell(0)).startswith(">")
        or (
            not bases[n]
            and (row.kinds == "t" or (len(row.cells) == 1 and any(bases[n + 1 : n + 2])))
        )
    ]
    for n, end in pairwise([*names, len(rows)]):
        name = [
            *_name(rows[n].cell(0)).lstrip(">").split(),
            *map(str, rows[n].cells[1:]),
            "unnamed",
        ][0]
        codons = [codon(x) for x in re.findall(".{1,3}", "".join(bases[n:end]))]
        lines = [rows[k] for k in range(n + 1, end) if not bases[k]]
        cells = [(row.line, cell) for row in lines for cell in row.cells]
        profile = Profile(name, rows[n].line, "each gene's third line")
        if len(cells) != len(codons):
            problem = f"it has {len(codons)} codons but {len(cells)} values"
            yield replace(profile, problem=f"{problem}. Give one value for each codon.")
        else:
            yield _with_values(replace(profile, codons=codons), cells)


def _from_table(
    path: str | Path,
    rows: list[Row],
    column: str | int | None,
    start: bool | None,
    absent_is_zero: bool,
) -> Iterator[Profile]:
    table = read_table(rows if column else upright(rows))
    genes = _gene_column(table, "|name|id")
    by_gene = defaultdict(list)
    file_name = Path(Path(path).name.removesuffix(".gz")).stem
    for row in table.body:
        by_gene[file_name if genes is None else _name(row.cell(genes))].append(row)
    sites = _site_column(table, max(by_gene.values(), key=len))
    i = _choose(table, column, {"counts", "density", "occupancy"}, sites)
    key = next((k for k, kinds in enumerate(table.kinds) if kinds["c"] > len(table.body) / 2), None)
    first = 1
    if sites is not None:
        least = min(
            (n for row in table.body if (n := whole(row.cell(sites))) is not None), default=1
        )
        left_out = start is False or (start is None and least == 2 and not absent_is_zero)
        first = 0 if least == 0 else 2 if left_out and least > 1 else 1
    elif len(table.headings) == 1 and (empty := table.empty_lines(rows)):
        warnings.warn(f"{path}, line {empty[0]}: an empty row is read as a gap.", stacklevel=3)
        by_gene[file_name] = sorted(table.body + [Row(n, []) for n in empty], key=lambda x: x.line)
    absent = 0
    for name, given in by_gene.items():
        profile = Profile(
            name, given[0].line, table.label(i), has_start=False if first == 2 else None
        )
        blank = Row(profile.line, [""] * i + [0.0 if absent_is_zero else ""])
        try:
            filled = given if sites is None else _by_position(given, sites, first, blank)
        except FileError as error:
            yield replace(profile, line=error.line, problem=error.problem)
            continue
        absent += len(filled) - len(given)
        if absent > MOST_VALUES:
            raise FileError(f"most positions have no row. {_COUNT_CODONS}.", profile.line)
        codons = None if key is None else [codon(row.cell(key)) for row in filled]
        yield _with_values(replace(profile, codons=codons), [(x.line, x.cell(i)) for x in filled])
    if absent and not absent_is_zero:
        advice = "If they had no reads, pass absent_is_zero=True (--absent-is-zero)."
        warnings.warn(f"{path}: positions with no row ({absent}) are gaps. {advice}", stacklevel=3)


def _by_position(rows: list[Row], sites: int, first: int, blank: Row) -> list[Row]:
    """A row for each position from `first` on, which is `blank` where the file has none."""
    placed: dict[int, Row] = {}
    for row in rows:
        position = whole(row.cell(sites))
        if position is None or not first <= position <= MOST_ROWS:
            raise FileError(f"{row.cell(sites)!r} is no position. {_COUNT_CODONS}.", row.line)
        if placed.setdefault(position, row) is not row:
            problem = f"position {position} comes again. Keep one row for each"
            raise FileError(f"{problem}, or head the column of genes 'gene'.", row.line)
    if len(rows) > 5 and all((b - a) % 3 == 0 for a, b in pairwise(placed)):
        raise FileError(f"its positions seem to count bases. {_COUNT_CODONS}.", rows[0].line)
    return [placed.get(position, blank) for position in range(first, max(placed) + 1)]


def _site_column(table: Table, rows: list[Row]) -> int | None:
    """The column of positions in one gene's rows. It may leave out most of them."""
    if (sites := table.of_sites(rows)) is not None:
        return sites
    for i in table.of_values()[:-1]:
        numbers = [n for row in rows if (n := whole(row.cell(i))) is not None]
        if len(numbers) == len(rows) > 2 and numbers == sorted(set(numbers)):
            return None if meaning(table.headings[i]) else i
    return None


def _gene_column(table: Table, other_headings: str) -> int | None:
    """The column headed as genes, or else the first of names under one of `other_headings`."""
    for i, heading in enumerate(table.headings):
        if _GENE.fullmatch(heading):
            return i
    for i, heading in enumerate(table.headings):
        names = [str(row.cell(i)) for row in table.body if row.kinds[i : i + 1] == "t"]
        amino_acids = all(name.title() in _AMINO_ACIDS for name in names)
        if (
            2 * len(names) > len(table.body)
            and not amino_acids
            and re.fullmatch(other_headings, heading, re.I)
        ):
            return i
    return None


def _choose(table: Table, column: str | int | None, wanted: set[str], key: int | None) -> int:
    i = table.choose(column, wanted, key)
    meant = meaning(table.headings[i])
    if column is None and meant and meant not in wanted:
        problem = f"{table.headings[i]!r} speaks of {meant}, not of {' or '.join(sorted(wanted))}"
        remedy = "To read it all the same, name it with column= (--column)"
        raise FileError(f"{problem}. {remedy}.", table.line)
    return i


def _name(cell: Cell) -> str:
    """A workbook may hold a gene's name as a number."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _is_gap(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_GAP.fullmatch(cell))


def _with_values(profile: Profile, cells: list[tuple[int, Cell]]) -> Profile:
    try:
        values = read_numbers([(line, math.nan if _is_gap(x) else x) for line, x in cells])
    except FileError as error:
        return replace(profile, line=error.line, problem=error.problem)
    for (line, cell), value in zip(cells, values, strict=True):
        if value < 0 or value == math.inf:
            problem = f"{cell} is no count or density. Correct it, or write NA for a gap."
            return replace(profile, line=line, problem=problem)
    return replace(profile, values=values)


def _has_start(first_codons: list[str]) -> bool | None:
    """Whether these are start codons, rather than the codons that follow them."""
    known = [codon for codon in first_codons if codon]
    if not known:
        return None
    if 2 * known.count("ATG") > len(known):
        return True
    if 2 * sum(codon in ("ATG", "GTG", "TTG") for codon in known) <= len(known):
        return False
    problem = f"{known[0]} could be the start codon, or the codon after it"
    raise FileError(f"{problem}. Pass start=True or False (--start, --no-start).")


def _with_ends(
    profile: Profile, start: bool | None, stop: bool | None, past_stop: int | None, runs_on: bool
) -> Profile:
    """Drop what follows the stop codon. In a file that `runs_on`, that is the first stop."""
    if profile.problem:
        return profile
    length, codons = len(profile.values), profile.codons
    stops = [i for i, codon in enumerate(codons or [], 1) if codon in STOPS]
    end = length - (past_stop or 0)
    if stops and past_stop is None and stop is not False:
        end = stops[0]
        if (
            end < length and not runs_on and stops != [*range(end, length + 1)]
        ) or 2 * end < length:
            problem = f"codon {end} of {length} is a stop. Check the reading frame"
            remedy = "or say how many codons follow the true stop: past_stop= (--past-stop)"
            return replace(profile, values=[], problem=f"{problem}, {remedy}.")
    if end < 1:
        return replace(profile, values=[], problem="it has no codons before the stop. Remove it.")
    if stop is None and (past_stop or (codons and codons[end - 1])):
        stop = bool(past_stop) or end in stops
    return replace(
        profile,
        values=profile.values[:end],
        codons=codons and codons[:end],
        has_start=start,
        has_stop=stop,
        past_stop=length - end,
    )
