"""The CDS features of a GenBank or EMBL file, which Biopython parses."""

import io
import re
from typing import Any

from tasep.genes.readers.entry import Entry, Piece
from tasep.genes.readers.text import FileError

_CDS_LINE = re.compile(r"(FT)? [ ]{1,10} CDS \s+ \S  # FT   CDS             11..58", re.VERBOSE)
_UNIPROT = re.compile(r"^ID[ ] .* [ ]AA\.$  # ID   P53_HUMAN  Reviewed;  393 AA.", re.X | re.M)
_NAME_QUALIFIERS = "gene", "locus_tag", "label", "protein_id"


def read_features(lines: list[str], layout: str) -> list[Entry]:
    """An entry for each CDS feature of a file whose layout is "genbank" or "embl"."""
    # Biopython keeps no line numbers, but it keeps the order of the features.
    cds_lines = (number for number, line in enumerate(lines, 1) if _CDS_LINE.match(line))
    entries = []
    for record in _parse(lines, layout):
        for feature in record.features:
            if feature.type == "CDS":
                entries.append(_entry(record, feature, next(cds_lines, 0), layout))

    # Pseudogenes come last, so that the record numbers in stored tables stay the same.
    return sorted(entries, key=lambda entry: entry.is_pseudogene)


def _parse(lines: list[str], layout: str) -> list[Any]:
    """Biopython's records."""
    from Bio import SeqIO

    text = "\n".join(line.rstrip() for line in lines if line.strip()) + "\n"
    try:
        return list(SeqIO.parse(io.StringIO(text), layout))
    except (ValueError, AssertionError, IndexError) as error:
        if _UNIPROT.search(text):
            raise FileError("it is protein, from UniProt. Give the coding sequence.") from None
        name = "GenBank" if layout == "genbank" else "EMBL"
        cause = " ".join(str(error).split())
        raise FileError(f"it is not valid {name} ({cause[:100]}). Export it again.") from None


def _entry(record: Any, feature: Any, line: int, layout: str) -> Entry:
    """A CDS feature with its letters, or with the reason why it has none."""
    qualifiers, location = feature.qualifiers, feature.location
    names = [qualifiers[key][0] for key in _NAME_QUALIFIERS if key in qualifiers]
    name = names[0] if names else record.id
    symbol = name if "gene" in qualifiers else ""
    tags = {key: ",".join(values) for key, values in qualifiers.items()}
    entry = Entry(name, line, tags=tags, symbol=symbol, is_feature=True, location=location)

    is_whole_record = layout == "embl" and _is_cds_record(record, location)
    if not is_whole_record and not _is_inside(record, location):
        entry.problem = "its location is not inside this entry. Give a file with all of its CDS."
    elif not record.seq.defined:
        entry.problem = "the entry has no sequence. Export it in full."
    else:
        letters = record.seq if is_whole_record else location.extract(record.seq)
        entry.pieces = [Piece(line, str(letters))]
        entry.places = _places(location)
        if _has_open_end(location):
            entry.tags["partial"] = "true"
    return entry


def _is_cds_record(record: Any, location: Any) -> bool:
    """Whether this is one of ENA's records of a single CDS.

    Such a record holds just the letters of the CDS, but gives its location in the parent entry.
    """
    if not location:
        return False
    return bool(location.parts[0].ref) and len(location) == len(record)


def _is_inside(record: Any, location: Any) -> bool:
    if not location:
        return False
    refers_to_other_record = any(part.ref for part in location.parts)
    return not refers_to_other_record and location.end <= len(record)


def _places(location: Any) -> list[range]:
    """The positions of each part of a location, in the order in which they are translated."""
    places = []
    for part in location.parts:
        place = range(part.start, part.end)
        places.append(place[::-1] if part.strand == -1 else place)
    return places


def _has_open_end(location: Any) -> bool:
    """Whether any part begins or ends at an uncertain position, such as <1 or >90."""
    from Bio.SeqFeature import ExactPosition

    for part in location.parts:
        if type(part.start) is not ExactPosition or type(part.end) is not ExactPosition:
            return True
    return False
