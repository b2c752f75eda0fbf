"""What the layouts of ribosome profiles share: the `Profile` that they give for each gene."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tasep.genes.readers.cells import is_gap
from tasep.genes.readers.numbers import Located, check_number, to_float
from tasep.genes.readers.roles import Names
from tasep.genes.readers.text import FileError

MOST_VALUES = 3_000_000  # rows of a long table, about all the codons of yeast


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


def with_values(profile: Profile, cells: list[Located], mark: str) -> Profile:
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
