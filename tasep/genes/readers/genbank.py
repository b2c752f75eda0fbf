"""The CDS features of a GenBank or EMBL file.

Biopython parses each record. It is strict about a LOCUS line, so it is given a tidy one. Its own
warnings are silenced, and the faults that can cost a gene are reported in our words.
"""

import io
import re
import warnings
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from tasep.genes.readers import identifiers
from tasep.genes.readers.entry import Entry, Piece, index_along
from tasep.genes.readers.text import FileError

LOCUS_LINE = r"[ ]{0,4} LOCUS (?!\S)"  # LOCUS       J01636    7477 bp    DNA ...
ID_LINE = r"ID [ ]{3}"  # ID   J01636; SV 1; linear; genomic DNA; STD; PRO; 7477 BP.
_FIRST_LINE = {"genbank": re.compile(LOCUS_LINE, re.X), "embl": re.compile(ID_LINE, re.X)}
_STATED_LENGTH = re.compile(
    r"""
    (?P<before> .* ) \s (?P<length> \d+ )   # the last such number, in case the name has one: 7477
    \s* (?: bp | aa | rc ) \b               # and its unit: bp
    """,
    re.VERBOSE | re.IGNORECASE,
)
_CDS_LINE = re.compile(r"(FT)? [ \t]{1,10} (?i:CDS) \s+ \S  # FT   CDS     11..58", re.VERBOSE)
_UNIPROT = re.compile(r"ID[ ] .* [ ]AA\. \s* $  # ID   P53_HUMAN  Reviewed;  393 AA.", re.VERBOSE)
_NAME_QUALIFIERS = "gene", "locus_tag", "label", "protein_id"
_STAND_IN_NAME = "unnamed"


class _Locus(NamedTuple):
    """What matters of a LOCUS line."""

    name: str
    length: int
    is_circular: bool


def read_features(path: str | Path, lines: list[str], layout: str) -> list[Entry]:
    """An entry for each CDS feature of a file whose layout is "genbank" or "embl"."""
    starts = [index for index, line in enumerate(lines) if _FIRST_LINE[layout].match(line)]
    entries = []
    for start, end in pairwise([*starts, len(lines)]):
        record_lines = lines[start:end]
        record = _parse(record_lines, start + 1, layout)
        _warn_of_wrong_length(path, start + 1, lines[start], record)
        entries += _entries(record, _cds_lines(record_lines, start + 1), layout)

    cds_lines = _cds_lines(lines, 1)
    if len(entries) < len(cds_lines):
        unread = cds_lines.keys() - {entry.line for entry in entries}
        warnings.warn(
            f"{path}: {len(cds_lines) - len(entries)} of {len(cds_lines)} CDS features are left "
            f"out, first on line {min(unread)}. Each must stand in a record's table of features, "
            "with CDS in column 6 and its location in column 22.",
            stacklevel=1,
        )
    # Pseudogenes come last, so that the record numbers in stored tables stay the same.
    return sorted(entries, key=lambda entry: entry.is_pseudogene)


def _parse(lines: list[str], first_line: int, layout: str) -> Any:
    """Biopython's record for the lines of one record, or a FileError if it cannot parse them."""
    from Bio import SeqIO

    lines = [line.rstrip() for line in lines if line.strip()]
    if layout == "genbank":
        locus = _locus(lines)
        lines[0] = _tidy_line(locus)
    try:
        with warnings.catch_warnings(action="ignore"):
            record = SeqIO.read(io.StringIO("\n".join(lines) + "\n"), layout)
    except (ValueError, AssertionError, IndexError) as error:
        if _UNIPROT.match(lines[0]):
            raise FileError("it is protein, from UniProt. Give the coding sequence.") from None
        name = "GenBank" if layout == "genbank" else "EMBL"
        cause = " ".join(str(error).split())
        problem = f"this record is not valid {name} ({cause[:100]}). Export it again."
        raise FileError(problem, first_line) from None

    if layout == "genbank":
        record.name = locus.name
        if record.id == _STAND_IN_NAME:  # the record has no accession
            record.id = locus.name
    return record


def _locus(lines: list[str]) -> _Locus:
    """Read a record's LOCUS line by its words, whatever their columns."""
    text = lines[0].strip()[len("LOCUS") :]
    words = text.split()
    is_circular = "circular" in text.lower().split()[1:]
    if stated := _STATED_LENGTH.match(text):
        return _Locus(stated["before"].strip(), int(stated["length"]), is_circular)

    # The length is missing, or a long name has run into it, as in NODE_7_cov_18.4138 bp.
    length = _count_bases(lines)
    name = words[0] if words else ""
    if words[1:2] == ["bp"]:
        name = name.removesuffix(str(length))
    return _Locus(name, length, is_circular)


def _count_bases(lines: list[str]) -> int:
    """The number of letters below a GenBank record's ORIGIN line."""
    _, _, from_origin = "\n".join(lines).partition("\nORIGIN")
    _, _, below = from_origin.partition("\n")
    sequence, _, _ = below.partition("//")
    return len(re.sub(r"[\d\s]+", "", sequence))


def _tidy_line(locus: _Locus) -> str:
    """A LOCUS line in GenBank's columns. The real name may not fit them, so another stands in."""
    topology = "circular" if locus.is_circular else "linear"
    return (
        f"LOCUS       {_STAND_IN_NAME:<16} {locus.length:>11} bp    DNA     {topology:<8} "
        "UNK 01-JAN-1980"
    )


def _warn_of_wrong_length(path: str | Path, line_number: int, line: str, record: Any) -> None:
    """Warn if a record's sequence is not as long as its LOCUS or ID `line` states.

    A sequence that has lost a line of 60 bases may still give genes, but wrong ones.
    """
    stated = _STATED_LENGTH.match(line)
    has_sequence = len(record) > 0
    if stated and has_sequence and int(stated["length"]) != len(record):
        warnings.warn(
            f"{path}, line {line_number}: {record.name} should have {stated['length']} bases, but "
            f"has {len(record)}. If the file is damaged, its genes may be wrong: export it again.",
            stacklevel=1,
        )


def _cds_lines(lines: list[str], first_line: int) -> dict[int, str]:
    """The lines that begin a CDS feature, by their number. Biopython keeps no line numbers."""
    return {number: line for number, line in enumerate(lines, first_line) if _CDS_LINE.match(line)}


def _lines_that_were_read(cds_lines: dict[int, str], features_read: int) -> list[int]:
    """The numbers of the lines that Biopython's CDS features came from.

    If it has passed over some lines, they are those whose words are not in their columns.
    """
    if len(cds_lines) == features_read:
        return list(cds_lines)
    key_columns = slice(2, 21)
    return [number for number, line in cds_lines.items() if line[key_columns].strip() == "CDS"]


def _entries(record: Any, cds_lines: dict[int, str], layout: str) -> list[Entry]:
    """An entry for each CDS of a record, with the identifiers that the whole record gives it."""
    features = [feature for feature in record.features if feature.type == "CDS"]
    by_gene = _genes_and_transcripts(record)
    lines = iter(_lines_that_were_read(cds_lines, len(features)))

    entries = []
    for feature in features:
        entry = _entry(record, feature, next(lines, 0), layout)
        entry.identifiers = _identifiers(feature)
        for relative in by_gene.get(_gene_of(feature), []):
            if _holds(relative, entry.places):
                entry.identifiers += _identifiers(relative)
        if len(features) == 1:  # as in the record of an mRNA, whose accession is the transcript's
            entry.identifiers += [record.id, record.name]
        entries.append(entry)
    return entries


def _genes_and_transcripts(record: Any) -> dict[str, list[Any]]:
    """A record's gene and mRNA features, under their locus tag and under their gene's name."""
    by_gene = defaultdict(list)
    for feature in record.features:
        if feature.type in ("gene", "mRNA") and feature.location:
            for key in "locus_tag", "gene":
                for name in feature.qualifiers.get(key, []):
                    by_gene[name].append(feature)
    return by_gene


def _gene_of(feature: Any) -> str:
    """A feature's locus tag, or else its gene's name, or else ""."""
    names = feature.qualifiers.get("locus_tag") or feature.qualifiers.get("gene") or [""]
    return names[0]


def _holds(relative: Any, cds: list[range]) -> bool:
    """Whether a CDS with these places belongs to a gene or mRNA feature that has its name.

    It must begin inside that feature. In an mRNA it must also be spliced as the mRNA is, which
    tells the transcripts of one gene apart.
    """
    if not cds or not all(cds):
        return False
    exons = _places(relative.location)
    index = index_along(exons, cds[0][0])
    if index is None:
        return False
    if relative.type == "gene":
        return True

    # Along the spliced mRNA, each part of the CDS must follow on from the one before it.
    for place in cds:
        first, last = index_along(exons, place[0]), index_along(exons, place[-1])
        if first != index or last != index + len(place) - 1:
            return False
        index += len(place)
    return True


def _identifiers(feature: Any) -> list[str]:
    """The identifiers among a feature's qualifiers."""
    tags = []
    for key, values in feature.qualifiers.items():
        for value in values:
            if key == "note" and value.startswith("transcript_id="):  # as Ensembl writes it
                tags.append(("transcript_id", value.removeprefix("transcript_id=")))
            else:
                tags.append((key, value))
    return identifiers.in_tags(tags)


def _entry(record: Any, feature: Any, line: int, layout: str) -> Entry:
    """A CDS feature with its letters, or with the reason why it has none."""
    qualifiers, location = feature.qualifiers, feature.location
    names = [qualifiers[key][0] for key in _NAME_QUALIFIERS if key in qualifiers]
    name = names[0] if names else record.id
    symbol = name if "gene" in qualifiers else ""
    tags = {key: ",".join(values) for key, values in qualifiers.items()}
    entry = Entry(name, line, tags=tags, symbol=symbol, is_feature=True, location=location)

    is_whole_record = layout == "embl" and _is_cds_record(record, location)
    if not record.seq.defined or not len(record):
        entry.problem = "the entry has no sequence. Export it in full."
    elif location is None:
        entry.problem = "its location cannot be read. Write it as in 11..58 or join(90..120,1..8)."
    elif not is_whole_record and not _is_inside(record, location):
        entry.problem = "its location is not inside this entry. Give a file with all of its CDS."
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
