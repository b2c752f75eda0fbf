"""What a command computes for each gene, and the stamp by which it recognises its own rows."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from tasep.genes.tables.dialect import Fields
from tasep.simulation import seed_for


class Result(NamedTuple):
    """What a job finds for one gene: its row, and the rows of its codons, column by column."""

    row: Fields
    codons: dict[str, list]


# The work for one gene, which must pickle and may raise a ValueError. A text in its place says why
# the gene cannot be computed.
Task = Callable[[], Result] | str


@dataclass
class Job(ABC):
    """What a command computes for each of its `records`. Tables refer to them by number, from 1.

    A job's table has the columns `record`, `gene`, `codons`, `current`, `seed`, `problem` and
    `settings` at least. Users' half-finished tables hold digests of `options` and `content`, so
    what goes into those two must never change.

    A new column must be `optional`, since a table that exists keeps the columns that it has. One
    named `warning` says in words why a row is not to be trusted. It is shown on the screen, and if
    the table lacks the column, it is given as a warning when the row is computed.
    """

    records: Sequence[Any]
    seed: int

    command: ClassVar[str]
    inputs: ClassVar[str]  # what its records are, in words
    unrecorded_options: ClassVar[str]  # the flags that change a stamp, but have no column
    optional: ClassVar[Sequence[str]] = ()  # columns that a table may lack

    @property
    @abstractmethod
    def options(self) -> list[Any]:
        """All that a result depends on, besides its record and the seed."""

    @property
    @abstractmethod
    def columns(self) -> dict[str, type]:
        """The columns of the table of genes, in order, with their types."""

    @property
    @abstractmethod
    def codon_columns(self) -> dict[str, type]:
        """The columns of the table of codons, in order, with their types."""

    @property
    @abstractmethod
    def option_values(self) -> Fields:
        """The values that repeat the options in every row, by column."""

    @abstractmethod
    def content(self, gene: Any, /) -> object:
        """All of a record that its result depends on."""

    @abstractmethod
    def input_values(self, gene: Any, /) -> Fields:
        """The values in a record's row that follow from its input alone."""

    @abstractmethod
    def task(self, gene: Any, seed: int, per_codon: bool, /) -> Task:
        """The work for a record. With `per_codon`, its codons' rows are wanted too."""

    def has_record(self, record: int) -> bool:
        return 1 <= record <= len(self.records)

    def gene(self, record: int) -> Any:
        """The gene, bad record or profile with this number."""
        return self.records[record - 1]

    def is_skipped(self, record: int) -> bool:
        """Whether a record is not meant to be a gene, and so gets no row."""
        return getattr(self.gene(record), "skipped", False)

    def seed_of(self, record: int) -> int:
        return seed_for(self.seed, record)

    def values_known_in_advance(self, record: int) -> Fields:
        """The values in a record's row that need no work: its input, the options and its seed."""
        input_values = self.input_values(self.gene(record))
        return input_values | self.option_values | {"seed": self.seed_of(record)}

    def stamp(self, record: int) -> str:
        """The `settings` cell: the format, and digests of the options and of the record."""
        content = self.content(self.gene(record))
        return self.prefix + digest(content)[:8]

    @cached_property
    def prefix(self) -> str:
        """How every stamp with these options begins."""
        return f"v2-{digest([self.options, self.seed])[:10]}-"

    def made(self, record: int, stamp: str) -> bool:
        """Whether a row with this stamp in its `settings` cell comes from this job."""
        return self.has_record(record) and stamp == self.stamp(record)

    def changed_reading(self, record: int, stamp: str) -> str:
        """How today's reading of a record differs from the one behind its row, or "".

        Only a job that accepts the rows of an older format has such rows.
        """
        return ""

    def then_and_now(self, record: int, codons_then: int | None) -> str:
        """In words, how a record whose row has this many codons is read now."""
        then = f"was read as {codons_then} codons" if codons_then else "had no result"
        gene = self.gene(record)
        if problem := getattr(gene, "problem", ""):
            verdict = "skipped" if self.is_skipped(record) else "refused"
            return f"{then}, and is now {verdict}: {problem}"

        sites = getattr(gene, "values", None) or gene.codons  # a profile may have no codons
        if len(sites) == codons_then:
            return f"{then}, and now has as many, but differs."
        return f"{then}, and now has {len(sites)} codons."


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def rounded(values: Iterable[float]) -> list[float]:
    """The values to six digits. More would be noise, and double the size of a table of codons."""
    return [float(f"{value:.6g}") for value in values]
