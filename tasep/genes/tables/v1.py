"""Genes and codon rates as release 1.0 read them, which its tables hold a digest of.

This must not follow later changes to `read_genes`, or those tables would no longer resume.
"""

import re
from pathlib import Path
from typing import NamedTuple

from tasep.genes.readers.entry import Entry
from tasep.genes.readers.fasta import read_fasta
from tasep.genes.readers.genbank import read_features
from tasep.genes.readers.rates import CodonRates, CodonTable
from tasep.genes.readers.rows import read_rows
from tasep.genes.readers.sequences import MOST_BYTES
from tasep.genes.readers.text import decode, read_bytes, reading

_GENE = re.compile(
    r"""
    ( (?: (?!TAA|TAG|TGA) [ACGT]{3} )++ )   # codons that are not stops: ATG AAA
    (?: TAA|TAG|TGA )?                      # and at most one stop: TAA
    """,
    re.VERBOSE,
)


class Record(NamedTuple):
    """A record's name, and the bases of its codons. A bad record has no bases."""

    name: str
    bases: str


def content(path: str | Path) -> list[Record]:
    """The records of a sequence file, without the pseudogenes of GenBank."""
    text, _ = decode(read_bytes(path, MOST_BYTES))
    lines = text.split("\n")

    # Release 1.0 did not know EMBL, and took such a file for one bare sequence.
    opening = next((line for line in lines if re.match(r"LOCUS|\s*>", line)), "")
    if opening.startswith("LOCUS"):
        features = read_features(path, lines, "genbank")
        entries = [entry for entry in features if not entry.is_pseudogene]
    else:
        entries = read_fasta(path, lines)
    return [Record(entry.name, _bases(entry)) for entry in entries]


def _bases(entry: Entry) -> str:
    """The bases of an entry's codons, or "" if release 1.0 refused it.

    That release ignored the tags of a FASTA header, and knew only the standard code. Of a feature's
    location, it checked only the two outer ends for the marks of a partial CDS.
    """
    letters = entry.letters
    if entry.is_feature and letters:
        from Bio.SeqFeature import ExactPosition

        if {type(entry.location.start), type(entry.location.end)} != {ExactPosition}:
            return ""
        letters = letters[entry.coding]
    found = _GENE.fullmatch(letters)
    return found[1] if found else ""


def codon_rates(path: str | Path, name: str | None, times: bool) -> tuple[CodonRates, str]:
    """The codon rates as release 1.0 read them, and the column that they were in.

    That release read on past a doubtful heading or a stray number, and ignored an empty column.
    """
    with reading(path):
        codons = CodonTable(read_rows(path), name)
        for column in codons.table.columns:
            column.holds_values &= column.tally.keys() != {""}
        column = codons.column(name, times)
        return codons.rates(column, times), str(column)
