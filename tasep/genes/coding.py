"""Genetic codes, and the check that an entry's letters are an open reading frame in its code."""

import re
import sys
from typing import NamedTuple

from Bio.Data.CodonTable import unambiguous_dna_by_id as CODES

from tasep.genes.readers.entry import Entry, index_along
from tasep.genes.readers.text import FileError

_STANDARD, _VERTEBRATE_MITOCHONDRIAL = 1, 2
_MITOCHONDRIAL_CODES = {n for n, table in CODES.items() if "Mitochondrial" in table.names[0]}
# Ensembl's and SGD's names for the mitochondrial chromosomes of yeast, the worm and the fly.
_CODE_OF_CHROMOSOME = {"Mito": 3, "chrmt": 3, "MtDNA": 5, "mitochondrion_genome": 5}
_TRANSL_EXCEPT = re.compile(
    r"""
    pos: ([^:]*?) ,   # where the codon is: pos:4..6, or pos:complement(7..9),
    \s* aa: (\w+)     # and what it means there: aa:Sec, or aa:TERM for a stop
    """,
    re.VERBOSE,
)


class ReadingFrame(NamedTuple):
    """The codons before the stop, NCBI's number for their code, and the stop if there is one."""

    codons: list[str]
    code: int
    stop: str


def as_code(code: int | str | None) -> int:
    """The number of a code that is given by number or by name. Nothing means the standard one."""
    if code is None or code == "":
        return _STANDARD
    wanted = str(code).strip().casefold()
    for number, table in CODES.items():
        if wanted == str(number):
            return number
        if wanted in [name.casefold() for name in table.names if name]:
            return number
    numbers = ", ".join(map(str, CODES))
    raise ValueError(f"There is no genetic code {code!r}. Give one of NCBI's numbers: {numbers}.")


def start_codons(code: int) -> set[str]:
    starts = set(CODES[code].start_codons)
    if code == _STANDARD:
        starts.add("GTG")  # bacterial FASTA names no code, so it is read with the standard one
    return starts


def reading_frame(entry: Entry, default_code: int) -> ReadingFrame:
    """The codons of an entry. If they are not those of a whole gene, a FileError says why."""
    code = _code_of(entry, default_code)
    letters, coding = entry.letters, entry.coding
    if coding.start < 0 or (coding.stop or 0) > len(letters):
        raise FileError(f"its CDS is not inside its {len(letters)} bases. Correct the header.")

    bases = letters[coding]
    # A genome has millions of codons, and interned they share 64 strings.
    triplets = [sys.intern(bases[i : i + 3]) for i in range(0, len(bases), 3)]
    recoded = _recoded(entry)
    length = _length_before_stop(triplets, recoded, code)
    codons, stops = triplets[:length], triplets[length:]

    if entry.is_partial or _runs_off_its_transcript(entry, code, has_stop=bool(stops)):
        raise FileError("the CDS is partial. Give the whole gene, or remove it.")
    _check_letters(entry, bases)
    if not codons:
        raise FileError("it has no codons. Add its sequence, or remove it.")
    if len(codons[-1]) < 3:
        looks_mitochondrial = codons[-1] in ("T", "TA") and "TGA" in codons
        remedy = _remedy(entry, only_tga=looks_mitochondrial)
        raise FileError(f"its length, {len(bases)}, is not divisible by three. {remedy}")
    _check_no_inner_stop(entry, codons, recoded, code)

    stop = stops[0].ljust(3, "A") if stops else ""  # the poly(A) tail completes a short stop
    return ReadingFrame(codons, code, stop)


def _code_of(entry: Entry, default: int) -> int:
    """The genetic code of an entry.

    A code that its file states comes first, and then a mitochondrial code that the user chose. Next
    is the code that the name of its chromosome implies, and last any other `default`.
    """
    if stated := entry.tags.get("transl_table"):
        try:
            return as_code(stated)
        except ValueError as error:
            raise FileError(str(error)) from None
    if default in _MITOCHONDRIAL_CODES:
        return default

    chromosome = entry.tags.get("chromosome", "")
    # All kinds of species use these names, so the gene must also be named as a vertebrate's is.
    is_vertebrate = entry.name.startswith("ENS") or entry.symbol.upper().startswith("MT-")
    if chromosome in ("MT", "mt", "chrM") and is_vertebrate:
        return _VERTEBRATE_MITOCHONDRIAL
    return _CODE_OF_CHROMOSOME.get(chromosome, default)


def _recoded(entry: Entry) -> dict[int, str]:
    """The amino acid, or TERM, of each codon that transl_except names, by the codon's index."""
    recoded = {}
    for where, amino_acid in _TRANSL_EXCEPT.findall(entry.tags.get("transl_except", "")):
        # In a FASTA header, the positions count along the record itself.
        places = entry.places or [range(len(entry.letters))]
        positions = [int(number) - 1 for number in re.findall(r"\d+", where)]
        indices = [index_along(places, position) for position in positions]
        inside = [index for index in indices if index is not None]
        if inside:
            codon = (min(inside) - entry.coding.start) // 3
            recoded[codon] = amino_acid
    return recoded


def _length_before_stop(triplets: list[str], recoded: dict[int, str], code: int) -> int:
    """How many triplets come before the final stops. The last may have only one or two bases."""
    length = len(triplets)
    if triplets and len(triplets[-1]) < 3:
        # In mitochondria the poly(A) tail completes a last T or TA to the stop TAA.
        is_completed = code in _MITOCHONDRIAL_CODES and triplets[-1] in ("T", "TA")
        is_marked_as_stop = recoded.get(length - 1) == "TERM"
        return length - 1 if is_completed or is_marked_as_stop else length

    stops = set(CODES[code].stop_codons)
    for last in reversed(range(length)):
        is_stop = recoded[last] == "TERM" if last in recoded else triplets[last] in stops
        if not is_stop:
            return last + 1
        # In a few codes a codon can be a stop or an amino acid. It is a stop only at the very end.
        stops.difference_update(CODES[code].forward_table)
    return 0


def _runs_off_its_transcript(entry: Entry, code: int, has_stop: bool) -> bool:
    """Whether a header's CDS reaches an end of its transcript with no start or stop codon there."""
    if not entry.span:
        return False
    letters = entry.letters
    first_codon = letters[entry.span][:3]
    has_start = first_codon in start_codons(code) | start_codons(_STANDARD)
    if entry.span.start == 0 and not has_start:
        return True
    return entry.span.stop == len(letters) and not has_stop


def _check_letters(entry: Entry, bases: str) -> None:
    """Refuse a CDS with a letter that is not a base."""
    odd = re.search("[^ACGT]", bases)
    if not odd:
        return
    index = entry.coding.start + odd.start()
    problem = f"base {index + 1} is {odd[0]!r}, not A, C, G, T or U"

    line = _line_of(entry, index)
    share_of_bases = sum(map(bases.count, "ACGTN")) / len(bases)
    if share_of_bases > 0.5:
        raise FileError(f"{problem}. Resolve or remove it.", line)
    if re.fullmatch(r"[A-Z]+\*?", bases):
        raise FileError(f"it is protein: {problem}. Give its coding sequence.")
    raise FileError(f"it is not DNA or RNA: {problem}. Give FASTA, GenBank or EMBL.", line)


def _check_no_inner_stop(
    entry: Entry, codons: list[str], recoded: dict[int, str], code: int
) -> None:
    """Raise a FileError at the first stop among the codons, unless it is among the `recoded`."""
    stops = set(codons) - CODES[code].forward_table.keys()
    if not stops:
        return
    inner = [i for i, codon in enumerate(codons) if codon in stops and i not in recoded]
    if not inner:
        return
    first = inner[0]
    remedy = _remedy(entry, only_tga=all(codons[i] == "TGA" for i in inner))
    line = _line_of(entry, entry.coding.start + 3 * first)
    raise FileError(f"codon {first + 1} is an inner stop, {codons[first]}. {remedy}", line)


def _remedy(entry: Entry, only_tga: bool) -> str:
    """The advice for letters that are not an open reading frame.

    `only_tga` says that they would be one in a code where TGA is an amino acid.
    """
    if cause := entry.tags.get("exception"):
        return f"Its file notes an exception, {cause}. Give the CDS of the mature mRNA as FASTA."
    option = "genetic_code (--genetic-code)"
    if only_tga:
        return f"For a mitochondrial gene, set {option}. Mark a selenocysteine with transl_except."
    if entry.is_feature:
        return f"It may be partial, or need another {option}. Check the location of its CDS."
    return f"Give the whole CDS without UTRs, a GFF3 or GTF file (--gff), or another {option}."


def _line_of(entry: Entry, index: int) -> int:
    """The line of the file that holds the entry's letter with this index."""
    letters_so_far = 0
    for piece in entry.pieces:
        letters_so_far += len(piece.letters)
        if index < letters_so_far:
            return piece.line
    return entry.line
