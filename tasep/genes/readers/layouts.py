"""The layouts of ribosome profiles: three lines a gene, a row a gene, or a row a codon."""

import math
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from statistics import mode
from typing import Any

from tasep.genes.readers.cells import (
    Row,
    as_name,
    codon,
    content_of,
    is_gap,
    is_name,
    is_number,
    without_margin,
)
from tasep.genes.readers.gene_rows import GeneRows, read_gene_rows
from tasep.genes.readers.headings import SITE, is_label, warn_of_other_sites
from tasep.genes.readers.numbers import Located, check_number, decimal_mark, to_float, whole, wholes
from tasep.genes.readers.roles import (
    PLAIN_TABLE,
    Genes,
    Names,
    Roles,
    assign_roles,
    check_not_a_row_for_each_gene,
    steps_by_three,
)
from tasep.genes.readers.rows import MOST_ROWS
from tasep.genes.readers.table import Table, read_table, upright
from tasep.genes.readers.text import FileError

MOST_VALUES = 3_000_000  # rows of a long table, about all the codons of yeast

_COUNT_CODONS = "Count codons from the start codon, without UTRs"
_TRACK_LINE = re.compile(
    r"""
    ^ track \  .* type=(?P<type> bedGraph | wiggle)  # track name=reads type=bedGraph
    | ^ (variable | fixed) Step \                    # fixedStep chrom=chrI, which is of a wiggle
    """,
    re.VERBOSE | re.MULTILINE,
)


@dataclass(frozen=True)
class Profile:
    """One gene's reads or densities by the codon in the A site."""

    name: str
    """The gene's name, or the file's if the file names no genes."""
    line: int
    """The line on which the gene begins, or on which its problem is."""
    column: str
    """Where in the file the values were."""
    values: list[float] = field(default_factory=list, repr=False)
    """One value for each codon, with NaN at gaps."""
    codons: list[str] | None = field(default=None, repr=False)
    """The codon of each value, with "" for an unknown one, or None if there are none."""
    has_start: bool | None = None
    """Whether the first value is the start codon's, or None if that is unknown."""
    has_stop: bool | None = None
    """Whether the last value is the stop codon's, or None if that is unknown."""
    past_stop: int = 0
    """How many codons were dropped after the stop."""
    problem: str = ""
    """Why the gene cannot be used, if it cannot. It then has no values."""
    roles: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """The other columns that were used, as pairs of a role and its column, and the position that
    the start codon is taken to have."""
    absent: int = field(default=0, repr=False)
    """How many positions had no row. They are gaps, or zeros with `absent_is_zero`."""
    utr_rows: int = field(default=0, repr=False)
    """How many rows were dropped as being marked UTR, or as lying before the start codon."""
    identifiers: tuple[str, ...] = field(default=(), repr=False)
    """All that its gene is called in `sequences`, such as its symbol and its locus tag."""

    @property
    def positions(self) -> range:
        """The number of each value's codon, the start codon being 1."""
        first = 2 if self.has_start is False else 1
        return range(first, first + len(self.values))


@dataclass(frozen=True)
class Request:
    """What the user said about the file at `path`."""

    path: str | Path
    names: Names
    absent_is_zero: bool
    has_sequences: bool

    @property
    def file_name(self) -> str:
        """The name of a profile whose file names no genes: lacZ for lacZ.txt.gz."""
        unpacked = Path(self.path).name.removesuffix(".gz")
        return Path(unpacked).stem

    @property
    def fill(self) -> float:
        """The value of a position that has no row."""
        return 0.0 if self.absent_is_zero else math.nan


def attempt(step: Callable[..., Profile], profile: Profile, *arguments: Any) -> Profile:
    """The result of a step for one gene. A FileError becomes its problem, and spoils no other."""
    if profile.problem:
        return profile
    try:
        return step(profile, *arguments)
    except FileError as error:
        return replace(profile, values=[], line=error.line or profile.line, problem=error.problem)


def from_rows(rows: list[Row], request: Request) -> list[Profile]:
    """The genes in whichever layout the rows have."""
    unindented = without_margin(rows)
    content = content_of(unindented)
    _check_not_a_track(content[:100])

    for above, row in pairwise(content[:100]):
        if _bases(row) and _names_a_gene(above, row):
            return _from_three_lines(content)
    _check_not_two_lines(content)

    if request.names.value is None:
        if genes := read_gene_rows(unindented):
            return _from_gene_rows(genes, request)
        return _from_table(read_table(upright(rows)), rows, request)
    return _from_table(read_table(rows), rows, request)


def _check_not_a_track(rows: list[Row]) -> None:
    """Refuse a genome browser's track, which is known by its first rows."""
    top = "\n".join(map(str, rows[:5]))
    if said := _TRACK_LINE.search(top):
        kind = said["type"] or "wiggle"
    elif _are_intervals(rows) and not any(map(SITE.fullmatch, top.split())):
        kind = "bedGraph"
    else:
        return
    advice = "Give a table of gene, codon position and reads, placed by their A site"
    raise FileError(f"it is a {kind} track, which counts by base. {advice}.")


def _are_intervals(rows: list[Row]) -> bool:
    """Whether three or more rows are a chromosome, the next interval on it, and a value."""
    if not rows:
        return False
    chromosome = mode(row.cell(0) for row in rows)
    data = [row for row in rows if row.cell(0) == chromosome and len(row.cells) == 4]

    ends = []
    for row in data:
        start, end = whole(row.cell(1)), whole(row.cell(2))
        if start is None or end is None:
            return False
        ends += [start, end]
    return ends == sorted(ends) and len(set(ends)) > len(data) > 2


def _check_not_two_lines(content: list[Row]) -> None:
    """Refuse several genes that are named as in FASTA, but have no line of sequence."""
    names = [row for row in content if not row.number_count and re.match(r">\w", str(row.cell(0)))]
    if len(names) > 1:
        problem = "genes are named after >, but have no line of codons above their values"
        raise FileError(f"{problem}. {PLAIN_TABLE}.", names[0].line)


def _with_values(profile: Profile, cells: list[Located], mark: str) -> Profile:
    """The profile with the numbers in these cells, whose decimal mark is known."""
    values = []
    for line, cell in cells:
        if is_gap(cell):
            values.append(math.nan)
            continue
        check_number(cell, line)
        value = to_float(cell, mark)
        if value < 0 or value == math.inf:
            raise FileError(f"{cell} is no count or density. Write NA for a gap.", line)
        values.append(value)
    return replace(profile, values=values)


def _from_gene_rows(genes: GeneRows, request: Request) -> list[Profile]:
    """A profile for each row. A lone row is named after its file, as a lone column is."""
    is_lone = len(genes.rows) == 1
    column = "each gene's row"
    if is_lone:
        column = f"the row {as_name(genes.rows[0].cell(0))!r}"
    elif len(genes.headings) == 2:
        column += f", {genes.headings[1]!r}"
    warn_of_other_sites(request.path, [column, *genes.headings])

    roles: tuple[tuple[str, str], ...] = ()
    if genes.dropped:
        roles = (("not codons", "; ".join(genes.dropped)),)
    for doubt in genes.doubts:
        warnings.warn(f"{request.path}: {doubt}. Is that wrong? {PLAIN_TABLE}.", stacklevel=4)

    profiles = []
    for row, values in zip(genes.rows, genes.values, strict=True):
        name = request.file_name if is_lone else as_name(row.cell(0))
        profile = Profile(name, row.line, column, roles=roles)
        cells = [(row.line, cell) for cell in values]
        profiles.append(attempt(_with_values, profile, cells, genes.mark))
    return profiles


def _from_three_lines(rows: list[Row]) -> list[Profile]:
    """Lines are told apart by what they hold, so that a lost one spoils only its own gene."""
    genes = [_three_lines_gene(name, lines) for name, lines in _named_lines(rows)]
    first, first_cells = genes[0]
    if not first.codons and not first_cells:  # a first line alone is a title
        del genes[0]
    mark = decimal_mark(cell for _, cells in genes for cell in cells)

    profiles = []
    for profile, cells in genes:
        codon_count = len(profile.codons or [])
        if len(cells) == codon_count:
            profiles.append(attempt(_with_values, profile, cells, mark))
        else:
            problem = f"it has {codon_count} codons but {len(cells)} values"
            problem += ". Give one value for each codon."
            profiles.append(replace(profile, codons=None, problem=problem))
    return profiles


def _named_lines(rows: list[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Each line that names a gene, with the lines from there to the next.

    Lines above the first name are titles, unless they have a sequence and so have lost their name.
    """
    starts = []
    for index, (row, below) in enumerate(pairwise([*rows, Row(0, [])])):
        if _names_a_gene(row, below):
            starts.append(index)

    top = rows[: starts[0]]
    if any(map(_bases, top)):
        yield Row(top[0].line, []), top
    for start, end in pairwise([*starts, len(rows)]):
        yield rows[start], rows[start + 1 : end]


def _three_lines_gene(name_line: Row, lines: list[Row]) -> tuple[Profile, list[Located]]:
    """A gene with its name and codons, and the cells that are to be its values."""
    words = " ".join(map(as_name, name_line.cells)).lstrip(">").split()
    name = words[0] if words else "unnamed"

    bases = ""
    cells: list[Located] = []
    for row in lines:
        # The last line of a wrapped sequence may be too short to be known by itself.
        is_last_codon = bases and not cells and len(row.cells) == 1 and codon(row.cell(0))
        if letters := _bases(row) or is_last_codon:
            bases += letters
        else:
            cells += [(row.line, cell) for cell in row.cells]

    codons = [codon(bases[i : i + 3]) for i in range(0, len(bases), 3)]
    return Profile(name, name_line.line, "each gene's third line", codons=codons), cells


def _bases(row: Row) -> str:
    """The letters of a line of sequence, which has six or more, or "" for any other line."""
    if row.number_count or all(map(is_gap, row.cells)):
        return ""
    letters = "".join(str(row).replace(",", "").upper().split())
    base_count = sum(map(letters.count, "ACGTUN"))
    return letters if len(letters) > 5 and base_count > 0.9 * len(letters) else ""


def _names_a_gene(row: Row, below: Row) -> bool:
    """Whether the line begins with >, or is one cell that is a name or stands above a sequence."""
    if str(row.cell(0)).startswith(">"):
        return True
    if len(row.cells) != 1 or _bases(row):
        return False
    return is_name(row.cell(0)) or bool(_bases(below))


def _from_table(table: Table, rows: list[Row], request: Request) -> list[Profile]:
    """The genes of a table with a row for each codon, which was read from these `rows`."""
    check_not_a_row_for_each_gene(table, request.names)
    table.check_width()
    roles, genes = assign_roles(table, request.names)
    if not roles.gene and not roles.position:
        _check_comments_part_no_genes(table, rows)
        if empty := table.empty_lines(rows, roles.value):
            message = f"{request.path}, line {empty[0]}: an empty row is read as a gap."
            warnings.warn(message, stacklevel=4)
            genes[""] += [Row(line, []) for line in empty]
            genes[""].sort(key=lambda row: row.line)
    used = [roles.value, *roles.besides_values().values()]
    warn_of_other_sites(request.path, [str(column) for column in used])
    _check_padding(request.path, table, roles)

    long_table = _LongTable(roles, genes, request)
    profiles, absent = [], 0
    for name, gene_rows in genes.items():
        profile = attempt(long_table.with_rows, long_table.blank(name, gene_rows), gene_rows)
        profiles.append(profile)
        absent += profile.absent
        if absent > MOST_VALUES:
            raise FileError(f"most positions have no row. {_COUNT_CODONS}.", profile.line)
    return profiles


def _check_comments_part_no_genes(table: Table, rows: list[Row]) -> None:
    """Refuse a column that begins below a comment such as "# lacZ", and has another further on."""
    names = [row for row in rows if row.comment and len(str(row).split()) == 1]
    above = [row for row in names if row.line < table.body[0].line]
    inside = [row for row in names if table.body[0].line < row.line < table.body[-1].line]
    if above and inside:
        problem = "this comment could begin another gene"
        advice = f"If it does not, remove it. If it does: {PLAIN_TABLE}"
        raise FileError(f"{problem}. {advice}.", inside[0].line)


def _check_padding(path: str | Path, table: Table, roles: Roles) -> None:
    """Stop or warn if the values end in gaps beside other values, as with a column for each gene.

    One gap, or gaps at numbered positions, are more likely to be codons, and get only a warning.
    """
    others = [x for x in table.columns if x not in (roles.value, roles.position)]
    rivals = [x for x in others if x.is_mostly(is_number) and not is_label(x.heading)]
    last_gaps = list(map(is_gap, roles.value.of(table.body[-2:])))
    if roles.gene or roles.codon or not rivals or not last_gaps[-1]:
        return

    problem = f"{roles.value} ends in gaps, which may only pad it to the length of another column"
    if all(last_gaps) and not roles.position:
        advice = "If so, remove those rows. If they are codons, add a column of positions"
        raise FileError(f"{problem}. {advice}.", table.body[-1].line)
    warnings.warn(f"{path}: {problem}. They are taken for codons.", stacklevel=5)


class _LongTable:
    """What is settled once for all the genes of a table with a row for each codon."""

    def __init__(self, roles: Roles, genes: Genes, request: Request) -> None:
        self.roles = roles
        self.request = request
        body = [row for rows in genes.values() for row in rows]
        self.mark = decimal_mark((row.line, row.cell(roles.value.index)) for row in body)

        self.positions: dict[Row, int | None] = {}
        if roles.position:
            self.positions = dict(zip(body, wholes(roles.position.of(body)), strict=True))
        self.utr_rows = set(filter(self._is_in_utr, body))
        self.first = self._first_position()
        self.counts_bases = roles.position and steps_by_three(roles.position, genes)

    def _is_in_utr(self, row: Row) -> bool:
        """Whether the row is marked as UTR, or lies before the start of a known sequence."""
        if self.roles.region and "utr" in str(row.cell(self.roles.region.index)).lower():
            return True
        return self.request.has_sequences and (self.positions.get(row) or 0) < 0

    def _first_position(self) -> int:
        """The position at which every gene begins: 0 or 1 at its start codon, or 2 without it."""
        seen = {n for row, n in self.positions.items() if row not in self.utr_rows}
        if 0 in seen:
            return 0
        # A file that begins at 2 leaves out the start codon, unless that merely had no reads.
        if 2 in seen and 1 not in seen and not self.request.absent_is_zero:
            return 2
        return 1

    def blank(self, name: str, rows: list[Row]) -> Profile:
        """The profile of the gene with these rows, as yet without values."""
        labels = {role: str(column) for role, column in self.roles.besides_values().items()}
        if self.roles.position:
            labels["start codon"] = f"position {min(self.first, 1)}"

        problem = ""
        if self.counts_bases:
            problem = f"its positions seem to count bases. {_COUNT_CODONS}."
        elif self.roles.gene and not name:
            problem = "this row names no gene. Write the gene's name in each of its rows."
        return Profile(
            name if self.roles.gene else self.request.file_name,
            rows[0].line,
            str(self.roles.value),
            has_start=False if self.first == 2 else None,
            problem=problem,
            roles=tuple(labels.items()),
        )

    def with_rows(self, profile: Profile, rows: list[Row]) -> Profile:
        """The profile with the values and codons of its rows, in the order of their positions."""
        place = self.roles.value.index
        coding = [row for row in rows if row not in self.utr_rows]
        ordered = coding
        if self.roles.position and coding:
            placed = self._by_position(coding)
            self._check_utr_is_not_counted(rows, min(placed))
            absent = Row(profile.line, [*[""] * place, self.request.fill])
            ordered = [placed.get(n, absent) for n in range(self.first, max(placed) + 1)]

        codons = None
        if self.roles.codon:
            codons = [codon(cell) for cell in self.roles.codon.of(ordered)]
        profile = replace(
            profile,
            codons=codons,
            absent=len(ordered) - len(coding),
            utr_rows=len(rows) - len(coding),
        )
        cells = [(row.line, row.cell(place)) for row in ordered]
        return _with_values(profile, cells, self.mark)

    def _by_position(self, rows: list[Row]) -> dict[int, Row]:
        """The one row at each position of a gene."""
        assert self.roles.position
        placed: dict[int, Row] = {}
        for row in rows:
            position = self.positions[row]
            if position is None or not self.first <= position <= MOST_ROWS:
                advice = _COUNT_CODONS
                if position is not None and position < 0:
                    advice += ", or give the genes as sequences= (--sequences)"
                cell = row.cell(self.roles.position.index)
                raise FileError(f"{cell!r} is no position. {advice}.", row.line)
            if position in placed:
                raise FileError(
                    f"position {position} comes again. Keep one sample, and one row for each "
                    "position. If a column tells genes apart, name it with gene_column= "
                    "(--gene-column).",
                    row.line,
                )
            placed[position] = row
        return placed

    def _check_utr_is_not_counted(self, rows: list[Row], first_coding: int) -> None:
        """Refuse a gene whose rows of UTR have positions from 1 up to the first of its CDS."""
        for row in self.utr_rows.intersection(rows):
            if 1 <= (self.positions[row] or 0) < first_coding:
                raise FileError(f"its positions count the 5′ UTR. {_COUNT_CODONS}.")
