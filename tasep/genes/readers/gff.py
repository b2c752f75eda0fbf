"""Cut coding sequences out of chromosomes or transcripts, as a GFF3 or GTF file says.

A transcript's CDS lines are divided among its proteins, and each protein's parts are put in order
and joined. A CDS in GTF ends before its stop, which a gene does not need.
"""

import re
import warnings
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

from tasep.genes.readers.entry import NO_CDS, STOPS, Entry, Piece, index_along
from tasep.genes.readers.gff_lines import Annotation, Part, Transcript, without_prefix
from tasep.genes.readers.text import FileError

# A version follows five digits or more. In shorter names, such as g12.1, the number is an isoform.
_VERSION = re.compile(r"(?<=\d{5}) \.\d+ $  # the .9 of ENST00000269305.9", re.VERBOSE)
_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_LONGEST_SLIP = 2  # A ribosome that slips back reads one or two bases twice.


@dataclass
class Chromosome:
    """The letters of a sequence that the annotation names in its first column."""

    letters: str
    is_circular: bool

    def read(self, place: range) -> str:
        """The letters at a place, on its own strand."""
        first, last = sorted([place[0], place[-1]])
        letters = self.letters
        if self.is_circular and last >= len(letters):
            letters *= 2  # past the origin of a circle, positions go on counting
        if last >= len(letters):
            raise FileError(
                f"its CDS is not inside this entry of {len(self.letters)} bases. Give the "
                "annotation of this release, or mark a circle with Is_circular=true."
            )

        bases = letters[first : last + 1]
        if place.step < 0:
            return bases.translate(_COMPLEMENT)[::-1]
        return bases


class Spliced:
    """The letters of one transcript, which are those of its exons, joined."""

    is_circular = False

    def __init__(self, letters: str, transcript: Transcript) -> None:
        places = transcript.places
        exons = places["exon"] or places["utr"] + places["cds"]
        length = sum(map(len, exons))
        tail = letters[length:]  # a poly(A) tail is in no exon
        if length > len(letters) or tail.strip("A"):
            raise FileError(
                f"it has {len(letters)} bases, but its exons in the annotation have {length}. "
                "Give whole transcripts, and the annotation of their release."
            )
        self.letters = letters
        self._exons = sorted(exons, key=_along_strand)

    def read(self, place: range) -> str:
        """The letters that come from this place on the chromosome."""
        first = index_along(self._exons, place[0])
        last = index_along(self._exons, place[-1])
        if first is None or last is None:
            raise FileError("its CDS is not inside its exons. Correct the annotation.")
        return self.letters[first : last + 1]


Source = Chromosome | Spliced


def annotate(records: list[Entry], annotation: Annotation) -> list[Entry]:
    """The coding sequences that an annotation gives these chromosomes or transcripts.

    A gene takes the name of its transcript, or that of its record if the record has no other gene.
    A record that gives no gene stays in the list, with the reason as its problem. A warning counts
    the transcripts that are in no record.
    """
    by_name = _transcripts_by_name(annotation)

    entries = []
    found = []
    for record in records:
        transcripts, chromosome = _transcripts_in(record, annotation, by_name)
        found += transcripts
        genes = []
        for transcript in transcripts:
            genes += _cut(record, annotation, transcript, chromosome)

        if record.problem or record.is_pseudogene or not genes:
            entries.append(replace(record, problem=record.problem or NO_CDS))
        elif len(genes) == 1:
            identifiers = record.identifiers + genes[0].identifiers
            entries.append(replace(genes[0], name=record.name, identifiers=identifiers))
        else:
            entries += genes

    if all(entry.problem == NO_CDS for entry in entries):
        raise FileError(
            f"it has no CDS on {records[0].name!r} or any other record. "
            "Give CDS lines, and use the same names in both files."
        )
    _warn_of_missing_sequences(annotation, found)
    return entries


def _warn_of_missing_sequences(annotation: Annotation, found: list[Transcript]) -> None:
    """Report the transcripts that have a CDS, but were not `found` in any record."""
    places_found = {(transcript.sequence, transcript.name) for transcript in found}
    coding = []
    missing = []
    for sequence, on_sequence in annotation.transcripts.items():
        for transcript in on_sequence.values():
            if transcript.cds:
                coding.append(transcript)
                if (sequence, transcript.name) not in places_found:
                    missing.append(transcript)

    if missing:
        warnings.warn(
            f"{annotation.path}: {len(missing)} of {len(coding)} transcripts with a CDS are left "
            f"out, because no FASTA record holds them. The first is {missing[0].name}, on "
            f"{missing[0].sequence}. To include them, add their sequences under the same names.",
            stacklevel=1,
        )


def _transcripts_by_name(annotation: Annotation) -> dict[str, Transcript]:
    """Each transcript under its name and, if it has a CDS, also under that without a version."""
    by_name = {}
    for on_sequence in annotation.transcripts.values():
        for transcript in on_sequence.values():
            by_name[transcript.name] = transcript

    unversioned = {}
    for name, transcript in by_name.items():
        if transcript.cds:
            unversioned[_VERSION.sub("", name)] = transcript
    return unversioned | by_name


def _transcripts_in(
    record: Entry, annotation: Annotation, by_name: dict[str, Transcript]
) -> tuple[list[Transcript], Chromosome | None]:
    """The transcripts with a CDS that a record holds, and the record as a chromosome if it is one.

    The record is a chromosome if the annotation puts a CDS on a sequence of its name. Otherwise it
    may be the transcript of that name.
    """
    name = record.name
    if name not in annotation.transcripts:
        name = name.split("|")[0]  # GENCODE lists other identifiers after the transcript's

    on_sequence = annotation.transcripts.get(name, {})
    coding = [transcript for transcript in on_sequence.values() if transcript.cds]
    if coding:
        return coding, Chromosome(record.letters, is_circular=name in annotation.circles)

    namesake = by_name.get(name) or by_name.get(_VERSION.sub("", name))
    if namesake and namesake.cds:
        return [namesake], None
    return [], None


def _cut(
    record: Entry, annotation: Annotation, transcript: Transcript, chromosome: Chromosome | None
) -> list[Entry]:
    """An entry for each protein of a transcript, or one bad entry if any cannot be read.

    Without a `chromosome`, the record holds the transcript's own letters.
    """
    entries = []
    try:
        source = chromosome or Spliced(record.letters, transcript)
        for name, parts in _proteins(transcript, source).items():
            parts = _in_order(parts, source)
            entry = _entry(record, transcript, name, parts)
            entry.pieces = [Piece(record.line, _joined(parts, source))]
            entry.identifiers = annotation.identifiers_of(transcript, parts)
            entries.append(entry)
    except FileError as error:
        entry = _entry(record, transcript, transcript.name, transcript.cds)
        entry.identifiers = annotation.identifiers_of(transcript, transcript.cds)
        entry.problem = error.problem
        return [entry]
    return entries


def _entry(record: Entry, transcript: Transcript, name: str, parts: list[Part]) -> Entry:
    """What the FASTA header and the annotation say about a CDS. It has no letters yet."""
    tags = {"transl_table": record.tags.get("transl_table", "")}
    for part in parts:
        tags.update(part.tags)
    tags["chromosome"] = record.tags.get("chromosome") or transcript.sequence
    tags["starts_in_codon"] = str(parts[0].phase in ("1", "2"))
    for place in transcript.places["selenocysteine"]:
        earlier = tags.get("transl_except", "")
        tags["transl_except"] = f"{earlier}(pos:{place[0] + 1},aa:Sec)"

    symbol = tags.get("gene") or tags.get("gene_name") or record.symbol
    places = [part.place for part in parts]
    return Entry(name, record.line, tags=tags, symbol=symbol, places=places, is_feature=True)


def _proteins(transcript: Transcript, source: Source) -> dict[str, list[Part]]:
    """The CDS lines of each of a transcript's proteins, by the protein's name.

    By the specification, the lines of one CDS share an ID. But many files give each line an ID of
    its own, or none. Such lines are the parts of one CDS, unless each of them is a whole gene.
    """
    parts = transcript.cds
    one_protein = {transcript.name: parts}
    if len(parts) == 1:
        return one_protein

    tag = _protein_tag(parts[0])
    by_label = defaultdict(list)
    for part in parts:
        by_label[without_prefix(part.tags.get(tag, ""))].append(part)
    all_labelled = "" not in by_label
    some_share_a_label = len(by_label) < len(parts)

    if all_labelled and (tag != "ID" or some_share_a_label):
        return by_label if len(by_label) > 1 else one_protein
    if not _each_is_a_gene(transcript, source, all_labelled):
        return one_protein
    if all_labelled:
        return by_label
    return {f"{transcript.name}:{number}": [part] for number, part in enumerate(parts, 1)}


def _protein_tag(part: Part) -> str:
    """The tag that best tells which protein a CDS line belongs to."""
    for tag in "protein_id", "Derives_from":
        if tag in part.tags:
            return tag
    return "ID"


def _each_is_a_gene(transcript: Transcript, source: Source, all_labelled: bool) -> bool:
    """Whether each CDS line of a transcript is a whole gene, as in an operon, and not an exon."""
    sequences = [source.read(part.place) for part in transcript.cds]
    if any(len(bases) % 3 for bases in sequences):
        return False
    ends_in_stop = [bases.endswith(STOPS) for bases in sequences]
    if any(ends_in_stop):
        return all(ends_in_stop)

    # An exon may begin with ATG by chance, so starts count only where nothing speaks for exons.
    if not all_labelled or len(transcript.places["exon"]) > 1:
        return False
    return all(bases.startswith("ATG") for bases in sequences)


def _in_order(parts: list[Part], source: Source) -> list[Part]:
    """The parts of a CDS in the order in which they are translated.

    Parts that overlap by more than a slipping ribosome explains raise a FileError.
    """
    strands = {part.place.step for part in parts}
    if len(strands) > 1 or "trans-spl" in parts[0].tags.get("exception", ""):
        return _in_listed_order(parts, source)

    parts = sorted(parts, key=lambda part: _along_strand(part.place))
    gaps = [_gap(before.place, after.place) for before, after in pairwise(parts)]
    if not gaps:
        return parts
    if min(gaps) < -_LONGEST_SLIP and "exception" not in parts[0].tags:
        raise FileError("its CDS lines overlap. Give the lines of each protein an ID of their own.")

    # Parts that touch both ends of a circle meet at its origin. The widest gap is then not an
    # intron but the rest of the circle, and the CDS begins after it.
    outer_ends = {parts[0].place[0], parts[-1].place[-1]}
    if source.is_circular and outer_ends == {0, len(source.letters) - 1}:
        first = gaps.index(max(gaps)) + 1
        return parts[first:] + parts[:first]
    return parts


def _in_listed_order(parts: list[Part], source: Source) -> list[Part]:
    """Order the parts of a trans-spliced CDS, whose places say nothing about their order.

    NCBI numbers them, or lists them in order. The file may have been sorted since, so that order is
    accepted only if it gives a whole gene. Otherwise this raises a FileError.
    """
    parts = sorted(parts, key=lambda part: part.tags.get("part", "").zfill(5))
    bases = _joined(parts, source)
    has_start = bases[1:3] in ("TG", "CG")  # in organelles, ACG is edited to ATG
    if not (has_start and bases.endswith(STOPS) and _phases_agree(parts)):
        raise FileError(
            "it is trans-spliced or on both strands, and its parts on this sequence do not run "
            "from a start to a stop as listed. Give its joined CDS."
        )
    return parts


def _phases_agree(parts: list[Part]) -> bool:
    """Whether each part that states a phase has the one that the parts before it imply."""
    bases_before = 0
    for part in parts:
        bases_to_next_codon = -bases_before % 3
        if part.phase not in (".", str(bases_to_next_codon)):
            return False
        bases_before += len(part.place)
    return True


def _joined(parts: list[Part], source: Source) -> str:
    return "".join(source.read(part.place) for part in parts)


def _along_strand(place: range) -> int:
    """A key that sorts the places of one strand in the order in which they are transcribed."""
    return place[0] * place.step


def _gap(before: range, after: range) -> int:
    """The number of bases between two places on one strand. It is negative if they overlap."""
    return (after[0] - before[-1]) * before.step - 1
