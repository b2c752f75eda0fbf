"""The records of a FASTA file, with what the databases' headers say about them.

The file is split by hand, because Biopython's parser keeps no line numbers.
"""

import re
from itertools import pairwise
from pathlib import Path

from tasep.genes.readers import identifiers
from tasep.genes.readers.entry import Entry, Piece

# What a header may say. Each group is named for the tag that it gives, and a later one overrules.
_DATABASE_TAGS = [
    re.compile(pattern, re.VERBOSE)
    for pattern in [
        # GENCODE's symbol: ...|TP53-201|TP53|2512|UTR5:1-142|CDS:143-1324|
        r"\| (?P<gene>[^|]+) \| \d+ \| (?:UTR5|CDS):",
        # Only its symbol shows that a gene of GENCODE is mitochondrial: ...|MT-ND1|956|CDS:1-956|
        r"\| (?P<chromosome>(?i:MT))-[^|]+ \| \d+ \| (?:UTR5|CDS):",
        # Ensembl: gene_symbol:TP53
        r"\b gene_symbol: (?P<gene>\S+)",
        # Ensembl: chromosome:GRCh38:MT:3307:4262:1
        r"\b (?:chromosome|primary_assembly) : [^:\s]* : (?P<chromosome>[^:\s]+) :",
        # Ensembl's last type, which is the transcript's: transcript_biotype:protein_coding
        r"^.* \b (?:gene|transcript)_biotype: (?P<transcript_biotype>\S+)",
        # SGD: Q0045 COX1 SGDID:S000007260, Chr Mito from ...
        r"^\S+ [ ] (?P<gene>\S+) [ ] SGDID:\w+ (?: ,[ ]Chr[ ] (?P<chromosome>\w+) )?",
        # SGD, before the description in quotes: SGDID:S000000001, ..., pseudogene, "..."
        r'SGDID: [^"]* ,[ ] (?P<pseudo>pseudogene|blocked_reading_frame) \b',
        # Prodigal, with a digit for each end: ID=1_1;partial=10
        r";partial= (?P<partial>[01]{2}) \b",
    ]
]
_NCBI_TAG = re.compile(r"\[ (\w+) = ([^]]*) \]  # [gene=lacZ]", re.VERBOSE)
_CDS_SPAN = re.compile(r"[|\s] CDS[:=] (\d+) - (\d+)  # |CDS:7-21, or CDS=7-21", re.VERBOSE)


def read_fasta(path: str | Path, lines: list[str]) -> list[Entry]:
    """An entry for each record. Lines with no header at all are one, named after the file."""
    header_lines = [n for n, line in enumerate(lines, 1) if line.lstrip().startswith(">")]
    if not header_lines:
        return _bare_sequence(path, lines)

    entries = _before_first_header(lines[: header_lines[0] - 1])
    for header_line, next_header_line in pairwise([*header_lines, len(lines) + 1]):
        header = lines[header_line - 1].lstrip().removeprefix(">")
        pieces = _pieces(lines[header_line : next_header_line - 1], header_line + 1)
        entries.append(_record(header, header_line, pieces))
    return entries


def _pieces(lines: list[str], first_line: int) -> list[Piece]:
    """The letters of each line that has some and is not a comment."""
    pieces = []
    for number, line in enumerate(lines, first_line):
        # Sequences copied from a database may carry position numbers at the ends of their lines.
        letters = "".join(line.split()).strip("0123456789")
        if letters and letters[0] not in ";#":
            pieces.append(Piece(number, letters))
    return pieces


def _bare_sequence(path: str | Path, lines: list[str]) -> list[Entry]:
    pieces = _pieces(lines, 1)
    if not pieces:
        return []
    unpacked_name = Path(path).name.removesuffix(".gz")
    return [Entry(Path(unpacked_name).stem, pieces[0].line, pieces)]


def _before_first_header(lines: list[str]) -> list[Entry]:
    """A bad entry if these lines hold bases. Any other text is taken as a remark on the file."""
    for piece in _pieces(lines, 1):
        if re.fullmatch("[ACGTU]+", piece.letters, re.IGNORECASE):
            problem = "sequence comes before the first header. Add one."
            return [Entry("unnamed", piece.line, problem=problem)]
    return []


def _record(header: str, line: int, pieces: list[Piece]) -> Entry:
    words = header.split()
    name = words[0] if words else "unnamed"
    tags = _tags(header)
    entry = Entry(name, line, pieces, tags, symbol=tags.get("gene", ""))
    entry.identifiers = identifiers.in_header(header) + identifiers.in_tags(tags.items())

    if span := _CDS_SPAN.search(header):
        entry.span = slice(int(span[1]) - 1, int(span[2]))
    return entry


def _tags(header: str) -> dict[str, str]:
    """What a header says, under the names that GenBank has for it."""
    tags: dict[str, str] = {}
    for pattern in _DATABASE_TAGS:
        if found := pattern.search(header):
            tags.update(found.groupdict(default=""))
    tags.update(_NCBI_TAG.findall(header))

    tags["codon_start"] = tags.get("frame", "")
    tags["transl_table"] = tags.get("transl_table") or tags.get("mgcode") or tags.get("gcode", "")
    return tags
