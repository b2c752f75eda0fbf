"""Read the lines of a GFF3 or GTF file, and gather them into transcripts.

GFF3 is read as in the Sequence Ontology's specification, version 1.25.
"""

import re
import warnings
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from tasep.genes.readers import identifiers
from tasep.genes.readers.text import FileError

# The types of line that a transcript is built from, by name and by accession, in lower case.
_KINDS = {
    "cds": "cds",
    "so:0000316": "cds",
    "exon": "exon",
    "so:0000147": "exon",
    "five_prime_utr": "utr",
    "so:0000204": "utr",
    "three_prime_utr": "utr",
    "so:0000205": "utr",
    "selenocysteine": "selenocysteine",
    "stop_codon_redefined_as_selenocysteine": "selenocysteine",
}

_SEQUENCES_BEGIN = re.compile(r"\n (?: \#\#FASTA | > )  # ##FASTA, or only >chr1", re.VERBOSE)
_CDS_COLUMNS = re.compile(
    r"""
    [ \t] "? (?: CDS | cds | SO:0000316 ) "?   # the type: CDS
    [ \t]+ \d+ [ \t]+ \d+ [ \t]                # the start and the end: 11 58
    """,
    re.VERBOSE,
)
_PRODIGAL_CODE = re.compile(
    r"\#[ ]Model[ ]Data: .* transl_table=(\d+)  # # Model Data: ...;transl_table=4", re.VERBOSE
)
_COLUMNS_4_TO_7 = re.compile(
    r"""
    [1-9]\d* [ ] \d+   # the start, which counts from 1, and the end: 11 58
    [ ] .*             # any score
    [ ] [-+.?*1]?      # the strand, if there is one: +
    """,
    re.VERBOSE,
)
_GTF_OPENING = re.compile(
    r"""
    [^=]* \w [ ]+ "                   # a quoted value before any equals sign: gene_id "g1"
    | (gene|transcript)_id [ ]+ \w    # or an identifier without quotes: gene_id g1
    """,
    re.VERBOSE,
)
_GTF_TAG = re.compile(r'(\w+) [ ]+ ("[^"]*" | [^;]*)  # gene_id "g1", or level 2', re.VERBOSE)
_GFF3_TAG = re.compile(r"(\w+) = ([^;]*)  # Parent=t1", re.VERBOSE)
_GFF3_ID = re.compile(r"\b ID = ([^;]*)  # ID=gene-b0344", re.VERBOSE)
_PREFIX = re.compile(r"^(transcript: | rna- | gene- | cds-)  # rna-NM_000546.6", re.VERBOSE)


class Feature(NamedTuple):
    """A line of the file. `start` and `end` count from 1, and both are included."""

    line: int
    sequence: str
    type: str
    start: int
    end: int
    strand: str
    phase: str
    attributes: str


@dataclass
class Part:
    """A CDS line. Its `place` counts from 0, and runs backwards on the minus strand.

    Its `phase` is the number of bases that come before its first whole codon, or a dot.
    """

    place: range
    phase: str
    tags: dict[str, str]


@dataclass
class Transcript:
    """The lines that share a parent: its CDS lines, and the places of all of them by their kind."""

    id: str
    name: str
    sequence: str
    cds: list[Part] = field(default_factory=list)
    places: dict[str, list[range]] = field(default_factory=lambda: defaultdict(list))


class Annotation:
    """What a GFF3 or GTF file says.

    `transcripts` holds them by their sequence and then by their ID, in the order of the file.
    `circles` has the names of the sequences that are circular.
    """

    def __init__(self, path: str | Path, text: str) -> None:
        self.path = path
        self.transcripts: dict[str, dict[str, Transcript]] = {}
        self.circles: set[str] = set()
        self._pseudogenes: set[str] = set()
        self._tags_from_comments: dict[str, str] = {}
        # The ninth columns of the lines of genes and transcripts, by their sequence and their ID.
        self._ancestors: dict[tuple[str, str], list[str]] = defaultdict(list)

        features, *sequences = _SEQUENCES_BEGIN.split(text, maxsplit=1)
        for number, line in enumerate(features.split("\n"), 1):
            self._read_line(number, line)
        if sequences and has_cds_line(sequences[0]):
            warnings.warn(
                f"{path} has CDS lines below its first sequence, and they are left out. If it was "
                "joined from several files, put all their features above all their sequences.",
                stacklevel=1,
            )

    def identifiers_of(self, transcript: Transcript, parts: list[Part]) -> list[str]:
        """All that a CDS is called, on its own lines and on those of its transcript and gene."""
        tags: dict[tuple[str, str], None] = {}  # as a set that keeps its order
        for part in parts:
            for key, value in part.tags.items():
                if key in identifiers.TAGS and key != "Parent":  # a line may serve many transcripts
                    tags[key, value] = None
        found = [transcript.name, transcript.id, *identifiers.in_tags(tags)]

        # The transcript of an operon has several genes, and Derives_from says which is this CDS's.
        parent = parts[0].tags.get("Derives_from", transcript.id)
        return found + self._inherited(transcript.sequence, parent)

    def _inherited(self, sequence: str, parent: str) -> list[str]:
        """The identifiers on the lines with this ID, on those of their parents, and so on."""
        found = []
        lineage = [parent]
        for ancestor in lineage:  # which grows as the loop finds parents
            for attributes in self._ancestors.get((sequence, ancestor), []):
                tags, _ = _tags_and_parents(attributes)
                found += identifiers.in_tags(tags.items())
                parents = tags.get("Parent") or tags.get("gene_id", "")
                lineage += [id_ for id_ in parents.split(",") if id_ not in lineage]
        return found

    def _read_line(self, number: int, line: str) -> None:
        """Take in one line of the file, or raise a FileError if it is not GFF3 or GTF.

        A CDS, exon, UTR or selenocysteine goes to its transcripts. Any other feature may be a gene
        or a transcript, and is kept for its identifiers.
        """
        columns = _columns(line)
        if not columns or columns[0].startswith("#"):
            # Prodigal states the genetic code in a comment above each sequence's lines.
            if code := _PRODIGAL_CODE.match(line):
                self._tags_from_comments = {"transl_table": code[1]}
            return

        feature = _feature(number, columns)
        if re.search("Is_circular=(?i:true)", line):
            self.circles.add(feature.sequence)
        if _is_pseudogene(feature):
            self._pseudogenes.update(_gff3_ids(feature))
        if kind := _KINDS.get(feature.type.lower()):
            self._add_to_transcripts(feature, kind)
        else:
            for id_ in _own_ids(feature):
                self._ancestors[feature.sequence, id_].append(feature.attributes)

    def _add_to_transcripts(self, feature: Feature, kind: str) -> None:
        """Add a line's place to each transcript that it belongs to, and a CDS line's tags too."""
        place = _place(feature)
        tags, parents = _tags_and_parents(feature.attributes)
        if kind == "cds" and not parents:
            problem = "this CDS has no transcript_id. Give GFF3 or GTF, not GFF2."
            raise FileError(problem, feature.line)

        for parent in parents:
            transcript = self._transcript(feature.sequence, parent)
            transcript.places[kind].append(place)
            if kind == "cds":
                part = Part(place, feature.phase, self._tags_from_comments | tags)
                if parent in self._pseudogenes:
                    part.tags["pseudo"] = "true"
                transcript.cds.append(part)

    def _transcript(self, sequence: str, parent: str) -> Transcript:
        """The transcript with this ID. It is begun here if no earlier line belongs to it."""
        on_sequence = self.transcripts.setdefault(sequence, {})
        # GENCODE makes a selenocysteine the child of CDS:T1, which is the CDS of transcript T1.
        key = parent.removeprefix("CDS:")
        if key not in on_sequence:
            on_sequence[key] = Transcript(key, without_prefix(parent) or sequence, sequence)
        return on_sequence[key]


def without_prefix(identifier: str) -> str:
    """An ID without the type that Ensembl and NCBI put before it."""
    return _PREFIX.sub("", identifier)


def has_cds_line(text: str) -> bool:
    """Whether a text has a CDS line of GFF3 or GTF."""
    for columns in _CDS_COLUMNS.finditer(text):
        line_start = text.rfind("\n", 0, columns.start()) + 1
        if text[line_start] not in "#;>":  # a comment or a FASTA header may look like one
            return True
    return False


def _columns(line: str) -> list[str]:
    """A line split at its tabs or, if it has none, at its first eight spaces."""
    line = line.strip()
    cells = line.split("\t") if "\t" in line else line.split(maxsplit=8)
    return [_without_quotes(cell) for cell in cells]


def _without_quotes(cell: str) -> str:
    """A cell without the spaces or quotes around it.

    Spreadsheets and R put quotes around a cell, and double or escape the quotes inside it.
    """
    if cell.startswith('"'):
        return re.sub(r'["\\]"', '"', cell[1:-1])
    return cell.strip()


def _feature(line: int, columns: list[str]) -> Feature:
    """The feature in a line's columns. If they are not those of GFF3 or GTF, raise a FileError."""
    if len(columns) < 8 or not _COLUMNS_4_TO_7.fullmatch(" ".join(columns[3:7])):
        raise FileError("this is not a line of GFF3 or GTF. Check its nine columns.", line)
    sequence, _source, type_, start, end, _score, strand, phase = columns[:8]
    attributes = columns[8] if len(columns) > 8 else ""
    return Feature(line, unquote(sequence), type_, int(start), int(end), strand, phase, attributes)


def _is_pseudogene(feature: Feature) -> bool:
    if "pseudogen" in feature.type:  # pseudogene, or pseudogenic_transcript
        return True
    return bool(re.search(r"\bbiotype=\w*pseudogene", feature.attributes))


def _own_ids(feature: Feature) -> list[str]:
    """The ID by which other lines refer to this one, in a list that is empty if it has none."""
    if not _GTF_OPENING.match(feature.attributes):
        return _gff3_ids(feature)
    if feature.type in ("gene", "transcript"):
        return _gtf_parents(_gtf_tags(feature.attributes))
    return []


def _gff3_ids(feature: Feature) -> list[str]:
    return [unquote(id_) for id_ in _GFF3_ID.findall(feature.attributes)]


def _place(feature: Feature) -> range:
    """A feature's positions from 0, in the order in which they are transcribed."""
    if feature.end < feature.start:
        raise FileError("the feature ends before it starts. Correct it.", feature.line)
    place = range(feature.start - 1, feature.end)
    return place[::-1] if feature.strand == "-" else place


def _tags_and_parents(attributes: str) -> tuple[dict[str, str], list[str]]:
    """The tags in a line's ninth column, and the IDs of the transcripts that it belongs to."""
    if _GTF_OPENING.match(attributes):
        tags = _gtf_tags(attributes)
        return tags, _gtf_parents(tags)
    escaped = dict(_GFF3_TAG.findall(attributes))
    tags = {key: unquote(value) for key, value in escaped.items()}
    return tags, _gff3_parents(escaped)


def _gtf_tags(attributes: str) -> dict[str, str]:
    """The tags in the ninth column of a GTF line, by key.

    GTF repeats a key for each value of a list. Those values are joined by commas, as in GFF3.
    """
    tags: dict[str, str] = {}
    for key, quoted in _GTF_TAG.findall(attributes):
        value = quoted.strip('"')
        if key in tags and key in ("tag", "db_xref", "gene_synonym", "old_locus_tag"):
            tags[key] += f",{value}"
        else:
            tags[key] = value
    return tags


def _gtf_parents(tags: dict[str, str]) -> list[str]:
    """The line's transcript, or else its gene."""
    transcript = tags.get("transcript_id", "")
    # NCBI makes up a transcript for a gene that has none, and may use it for many genes.
    is_made_up = transcript.startswith(("unassigned_transcript", "unknown_transcript"))
    if transcript and not is_made_up:
        return [transcript]
    if "gene_id" in tags:
        return [tags["gene_id"]]
    return []


def _gff3_parents(escaped: dict[str, str]) -> list[str]:
    """The line's parents. A line that has none stands for itself, under its ID or its name.

    The tags must still be escaped, since a comma separates two parents and %2C does not.
    """
    listed = escaped.get("Parent", escaped.get("ID", escaped.get("Name", "")))
    # TAIR gives each CDS its protein as a second parent: Parent=AT1G01010.1,AT1G01010.1-Protein
    listed = re.sub(r",[^,]*-Protein\b", "", listed)
    return [unquote(parent) for parent in listed.strip(",").split(",")]
