"""A coding sequence as its file states it, before it is judged as a gene.

Whatever the format, what the file says about a CDS ends up in the `tags` of an `Entry`.
"""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

STOPS = "TAA", "TAG", "TGA"  # of the standard code
NO_CDS = "the annotation gives it no CDS."  # the problem of a record that is not meant to be a gene

# A pseudogene may have a transcript that is translated, so the transcript's type comes first.
_TYPE_TAGS = "transcript_biotype", "transcript_type", "gene_biotype", "gene_type"


class Piece(NamedTuple):
    """Some letters of a sequence, and the line of the file that an error in them should name."""

    line: int
    letters: str


@dataclass
class Entry:
    """The letters of a FASTA record or of a CDS feature, and what the file says about them."""

    name: str
    line: int
    pieces: list[Piece] = field(default_factory=list)
    tags: dict[str, str] = field(default_factory=dict)
    """Under the names that GenBank, GFF3 and GTF give them, such as `transl_table`."""
    symbol: str = ""
    span: slice | None = None
    """Where the CDS lies, if a FASTA header says that the letters are a whole transcript."""
    places: list[range] = field(default_factory=list)
    """Where a feature's letters lie on its sequence, from 0. The minus strand runs backwards."""
    problem: str = ""
    """Why the letters could not be read, if they could not."""
    is_feature: bool = False
    """Whether it was cut from a longer sequence, and so is not a FASTA record."""
    location: Any = None
    """Biopython's location of a GenBank or EMBL feature."""
    identifiers: list[str] = field(default_factory=list)
    """What else the file calls it. Some may be repeated or empty."""

    @property
    def letters(self) -> str:
        """All the letters, as DNA in upper case."""
        joined = "".join(piece.letters for piece in self.pieces)
        return joined.upper().replace("U", "T")

    @property
    def coding(self) -> slice:
        """The part of the letters that is the CDS."""
        if self.span:
            return self.span
        codon_start = self.tags.get("codon_start", "")
        skipped = int(codon_start) - 1 if codon_start in ("2", "3") else 0
        return slice(skipped, None)

    @property
    def is_pseudogene(self) -> bool:
        if self._is_marked("pseudo", "pseudogene"):
            return True
        for key in _TYPE_TAGS:
            if key in self.tags:
                return self.tags[key].endswith("pseudogene")
        return False

    @property
    def is_partial(self) -> bool:
        """Whether the file says that the CDS lacks its beginning or its end."""
        # NCBI writes an open end as <1..>90, and GENCODE as "CDS start (or end) not found".
        marks = self.tags.get("location", "") + self.tags.get("tag", "")
        if re.search("[<>]|cds_(start|end)_NF", marks):
            return True
        return self._is_marked("partial", "start_range", "end_range", "starts_in_codon")

    def _is_marked(self, *keys: str) -> bool:
        """Whether the entry has one of these tags, other than as false or as Prodigal's 00."""
        values = [self.tags[key].lower() for key in keys if key in self.tags]
        return any(value not in ("false", "00") for value in values)


def index_along(places: list[range], position: int) -> int | None:
    """The index that a position has once `places` are joined, or None if it is in none of them."""
    before = 0
    for place in places:
        if position in place:
            return before + place.index(position)
        before += len(place)
    return None
