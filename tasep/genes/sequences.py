"""`read_genes`: coding sequences from FASTA, GenBank or bare sequence."""

import io
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from pathlib import Path

from Bio.Data.CodonTable import unambiguous_dna_by_name

from tasep.genes.text import FileError, decode, read_bytes

_TABLE = unambiguous_dna_by_name["Standard"]
GENETIC_CODE: dict[str, str] = dict(_TABLE.forward_table)  # sense codon: amino acid
STOPS = tuple(_TABLE.stop_codons)

_SHARED = {codon: codon for codon in GENETIC_CODE}  # one string for all uses of a codon


@dataclass(frozen=True)
class Gene:
    """A name, and the codons in DNA letters from the start up to but without the stop."""

    name: str
    codons: list[str] = field(repr=False)

    def rates(self, codon_rates: Mapping[str, float]) -> list[float]:
        """The rate of each site, for `Open.from_rates`."""
        if missing := sorted(set(self.codons) - set(codon_rates)):
            raise ValueError(
                f"{self.name} uses {', '.join(missing)}: add a rate to the codon table."
            )
        return [codon_rates[codon] for codon in self.codons]


@dataclass(frozen=True)
class BadRecord:
    """A record that is no usable gene."""

    name: str
    line: int
    problem: str


def read_genes(path: str | Path, *, skip_bad: bool = False) -> list[Gene]:
    """The genes of a FASTA, GenBank or bare sequence file, gzipped or not, in order.

    A bad record raises a ValueError that names it, or with `skip_bad` only warns.
    """
    genes = []
    for record in read_records(path):
        if isinstance(record, Gene):
            genes.append(record)
            continue
        error = FileError(path, record.line, f"{record.name}: {record.problem}")
        if not skip_bad:
            raise error
        warnings.warn(str(error), stacklevel=2)
    return genes


def read_records(path: str | Path) -> list[Gene | BadRecord]:
    """Every record of a sequence file, good or bad."""
    lines, assumed = decode(path, read_bytes(path))
    openings = (line for line in lines if line.startswith("LOCUS") or line.lstrip().startswith(">"))
    if next(openings, "").startswith("LOCUS"):
        records = list(_genbank(path, lines))
    else:
        records = list(_fasta(path, lines))
    if not records:
        raise FileError(path, None, "it holds no sequence or CDS feature. Give FASTA or GenBank.")
    if assumed and not all(record.name.isascii() for record in records):
        warnings.warn(f"{path} is not UTF-8: its gene names are read as {assumed}.", stacklevel=3)
    return records


def _fasta(path: str | Path, lines: list[str]) -> Iterator[Gene | BadRecord]:
    """Split by hand, since Biopython's parser keeps no line numbers."""
    heads = [n for n, line in enumerate(lines, 1) if line.lstrip().startswith(">")]
    for head, end in pairwise([0, *heads, len(lines) + 1]):
        # Sequences copied from a database may carry position numbers at the ends of their lines.
        pieces = [
            (n, letters)
            for n, line in enumerate(lines[head : end - 1], head + 1)
            if (letters := "".join(line.split()).strip("0123456789")) and letters[0] not in ";#"
        ]
        if head:
            yield _gene([*lines[head - 1].lstrip()[1:].split(), "unnamed"][0], head, pieces)
        elif pieces and not heads:
            yield _gene(Path(Path(path).name.removesuffix(".gz")).stem, pieces[0][0], pieces)
        elif loose := [n for n, letters in pieces if re.fullmatch("[ACGTU]+", letters, re.I)]:
            yield BadRecord("unnamed", loose[0], "sequence comes before the first header. Add one.")


def _genbank(path: str | Path, lines: list[str]) -> Iterator[Gene | BadRecord]:
    from Bio import SeqIO
    from Bio.SeqFeature import ExactPosition

    places = (n for n, line in enumerate(lines, 1) if re.match(r" {1,10}CDS\s+\S", line))
    text = "\n".join(line.rstrip() for line in lines if line.strip()) + "\n"
    try:
        entries = list(SeqIO.parse(io.StringIO(text), "genbank"))
    except (ValueError, AssertionError, IndexError) as error:
        raise FileError(
            path, None, f"it is not valid GenBank ({error}). Export it again."
        ) from None
    for entry in entries:
        for feature in (feature for feature in entry.features if feature.type == "CDS"):
            line, given, place = next(places, 0), feature.qualifiers, feature.location
            keys = "gene", "locus_tag", "label", "protein_id"
            name = next((given[key][0] for key in keys if key in given), entry.id)
            if "pseudo" in given or "pseudogene" in given:
                continue
            if not place or any(part.ref for part in place.parts) or place.end > len(entry):
                yield BadRecord(name, line, "its location is not inside this entry. Correct it.")
            elif not entry.seq.defined:
                yield BadRecord(name, line, "the entry has no sequence. Export it in full.")
            elif not all(type(end) is ExactPosition for end in (place.start, place.end)):
                yield BadRecord(
                    name, line, "the CDS is partial. Give the whole gene, or remove it."
                )
            else:
                frame = {"2": 1, "3": 2}.get(given.get("codon_start", ["1"])[0], 0)
                yield _gene(name, line, [(line, str(feature.extract(entry.seq))[frame:])])


def _gene(name: str, line: int, pieces: list[tuple[int, str]]) -> Gene | BadRecord:
    """The gene in these (line, letters), or what is wrong with it."""
    bases = "".join(letters for _, letters in pieces).upper().replace("U", "T")

    def bad(position: int, problem: str) -> BadRecord:
        ends = list(accumulate(len(letters) for _, letters in pieces))
        return BadRecord(name, pieces[min(bisect_right(ends, position), len(ends) - 1)][0], problem)

    if odd := re.search("[^ACGT]", bases):
        problem = (
            f"base {odd.start() + 1} is {odd[0]!r}, not A, C, G, T or U. Resolve or remove it."
        )
        return bad(odd.start(), problem)
    if len(bases) % 3:
        problem = (
            f"its length, {len(bases)}, is not divisible by three. Give the coding sequence only."
        )
        return BadRecord(name, line, problem)
    codons = [bases[i : i + 3] for i in range(0, len(bases) - 3 * bases.endswith(STOPS), 3)]
    if not codons:
        return BadRecord(name, line, "it has no codons. Add its sequence, or remove it.")
    if inner := [i for i, codon in enumerate(codons) if codon in STOPS]:
        problem = (
            f"codon {inner[0] + 1} is an inner stop, {codons[inner[0]]}. Check the reading frame."
        )
        return bad(3 * inner[0], problem)
    return Gene(name, [_SHARED[codon] for codon in codons])
