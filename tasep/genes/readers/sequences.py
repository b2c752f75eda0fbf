"""Open a file of sequences, and hand it to the reader of its format."""

import re
import warnings
from pathlib import Path

from tasep.genes.readers.entry import STOPS as STOPS
from tasep.genes.readers.entry import Entry
from tasep.genes.readers.fasta import read_fasta
from tasep.genes.readers.genbank import read_features
from tasep.genes.readers.gff import annotate
from tasep.genes.readers.text import FileError, decode, read_bytes, reading

MOST_BYTES = 250_000_000  # of a sequence or annotation file, unpacked. E. coli's CDSs take 4 MB.

# The first line that opens a record tells the format.
_OPENING = re.compile(
    r"""^(?:
        (?P<genbank> LOCUS )      # LOCUS       J01636   7477 bp ...
      | (?P<embl> ID[ ]{3} )      # ID   J01636; SV 1; linear; ...
      | (?P<fasta> [^\S\n]* > )   # >lacZ, perhaps indented
    )""",
    re.VERBOSE | re.MULTILINE,
)


def read_entries(path: str | Path, gff: str | Path | None = None) -> list[Entry]:
    """The records of a FASTA file, the CDS features of GenBank or EMBL, or a bare sequence.

    With `gff`, they are the coding sequences that this annotation cuts from the records.
    """
    with reading(path):
        text, assumed_encoding = decode(read_bytes(path, MOST_BYTES))
        entries = _entries(path, text)
    if assumed_encoding and not all(entry.name.isascii() for entry in entries):
        problem = f"{path} is not UTF-8: its gene names are read as {assumed_encoding}."
        warnings.warn(problem, stacklevel=4)
    if not gff:
        return entries

    with reading(gff):
        if any(entry.is_feature for entry in entries):
            raise FileError("GenBank and EMBL files have their own features. Leave this file out.")
        annotation, _ = decode(read_bytes(gff, MOST_BYTES))
        return annotate(entries, annotation)


def _entries(path: str | Path, text: str) -> list[Entry]:
    opening = _OPENING.search(text)
    layout = opening.lastgroup if opening else "fasta"
    lines = text.split("\n")
    if layout in ("genbank", "embl"):
        entries = read_features(lines, layout)
    else:
        entries = read_fasta(path, lines)
    if not entries:
        raise FileError("it holds no sequence or CDS feature. Give FASTA, GenBank or EMBL.")
    return entries
