"""Open a file of sequences, and hand it to the reader of its format."""

import re
import warnings
from pathlib import Path

from tasep.genes.readers.entry import Entry
from tasep.genes.readers.fasta import read_fasta
from tasep.genes.readers.genbank import ID_LINE, LOCUS_LINE, read_features
from tasep.genes.readers.gff import annotate
from tasep.genes.readers.gff_lines import Annotation, has_cds_line
from tasep.genes.readers.text import FileError, decode, read_bytes, reading

MOST_BYTES = 250_000_000  # of a sequence or annotation file, unpacked. E. coli's CDSs take 4 MB.

# The first line that opens a record tells the format.
_OPENING = re.compile(
    rf"""^(?:
        (?P<genbank> {LOCUS_LINE} )
      | (?P<embl> {ID_LINE} )
      | (?P<fasta> [^\S\n]* > )   # >lacZ, perhaps indented
    )""",
    re.VERBOSE | re.MULTILINE,
)


def read_entries(path: str | Path, gff: str | Path | None = None) -> list[Entry]:
    """The records of a FASTA file, the CDS features of GenBank or EMBL, or a bare sequence.

    With `gff`, they are the coding sequences that this annotation cuts from the records. A GFF3
    file that ends in FASTA records is its own annotation, unless another is given.
    """
    with reading(path):
        text, assumed_encoding = _read_text(path, "FASTA, GenBank or EMBL")
        entries = _entries(path, text)
        is_own_annotation = not gff and _is_annotation(text)
    if assumed_encoding and not all(entry.name.isascii() for entry in entries):
        problem = f"{path} is not UTF-8: its gene names are read as {assumed_encoding}."
        warnings.warn(problem, stacklevel=4)

    if is_own_annotation:
        with reading(path):
            return annotate(entries, Annotation(path, text))
    if not gff:
        return entries
    with reading(gff):
        if any(entry.is_feature for entry in entries):
            raise FileError("GenBank and EMBL files have their own features. Leave this file out.")
        annotation_text, _ = _read_text(gff, "GFF3 or GTF")
        return annotate(entries, Annotation(gff, annotation_text))


def _read_text(path: str | Path, formats: str) -> tuple[str, str | None]:
    """A file's text, and the legacy encoding that had to be assumed, if any."""
    data = read_bytes(path, MOST_BYTES)
    try:
        return decode(data)
    except FileError:  # its advice is for a table
        raise FileError(f"this is not a text file. Export it as {formats}.") from None


def _entries(path: str | Path, text: str) -> list[Entry]:
    opening = _OPENING.search(text)
    if not opening and _is_annotation(text):
        raise FileError(
            "it is an annotation with no sequences. Give their FASTA file in its place, and this "
            "one as gff= (--gff)."
        )

    layout = opening.lastgroup if opening else "fasta"
    lines = text.split("\n")
    if layout in ("genbank", "embl"):
        entries = read_features(path, lines, layout)
    else:
        entries = read_fasta(path, lines)
    if not entries:
        raise FileError("it holds no sequence or CDS feature. Give FASTA, GenBank or EMBL.")
    return entries


def _is_annotation(text: str) -> bool:
    """Whether a CDS line of GFF3 or GTF comes before the first record, if there is a record."""
    opening = _OPENING.search(text)
    return has_cds_line(text[: opening.start()] if opening else text)
