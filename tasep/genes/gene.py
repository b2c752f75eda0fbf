"""`Gene`, and `read_genes`, which reads the genes of a file and reports its bad records."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tasep.genes.coding import CODES, as_code, reading_frame, start_codons
from tasep.genes.names import GeneIndex, choose, short_name
from tasep.genes.readers.entry import NO_CDS, Entry
from tasep.genes.readers.sequences import read_entries
from tasep.genes.readers.text import FileError

GENETIC_CODE: dict[str, str] = dict(CODES[1].forward_table)
"""The amino acid of each sense codon in the standard code."""

_PSEUDOGENE = "it is a pseudogene."
_CHROMOSOME = "it is as long as a chromosome. Give its annotation as gff= (--gff)."
_LONGEST_CDS = 150_000  # in bases; that of human titin has about 108,000


@dataclass(frozen=True)
class Gene:
    """A coding sequence, with one site of the lattice for each codon."""

    name: str
    """The first word of a FASTA header, or the name of a GenBank, EMBL, GFF3 or GTF feature."""
    codons: list[str] = field(repr=False)
    """In DNA letters, from the start up to but without the stop."""
    symbol: str = field(default="", repr=False, compare=False)
    """The short name that the file gives, such as lacZ, if any."""
    genetic_code: int = field(default=1, repr=False, compare=False)
    """NCBI's number for the code that it was read with."""
    stop: str = field(default="", repr=False, compare=False)
    """The stop codon, if the file has it."""
    identifiers: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """All that its file calls it, such as its name, locus tag, transcript and protein."""

    @property
    def has_start(self) -> bool:
        """Whether the first codon is a start codon of the gene's code.

        With the standard code these are ATG, GTG, TTG and CTG.
        """
        return bool(self.codons) and self.codons[0] in start_codons(self.genetic_code)

    def rates(self, codon_rates: Mapping[str, float]) -> list[float]:
        """The rate of each site, for `Open.from_rates`.

        `codon_rates` needs a rate for each codon of the gene, and so for a stop that it reads
        through.
        """
        # A table that was read from a file keeps the rates of stop codons apart.
        rates = {**getattr(codon_rates, "stops", {}), **codon_rates}
        missing = set(self.codons) - set(rates)
        if missing:
            listed = ", ".join(sorted(missing))
            raise ValueError(
                f"{self.name} uses {listed}, which the codon table lacks. "
                "Give a table with a rate for it as codon_rates (--codon-rates)."
            )
        return [rates[codon] for codon in self.codons]


@dataclass(frozen=True)
class BadRecord:
    """A record that is not a usable gene. If it is `skipped`, it is not meant to be one."""

    name: str
    line: int
    problem: str
    symbol: str = ""
    skipped: bool = False
    identifiers: tuple[str, ...] = ()


def read_genes(
    path: str | Path,
    *,
    skip_bad: bool = False,
    genetic_code: int | str | None = None,
    gff: str | Path | None = None,
) -> list[Gene]:
    """The genes of a FASTA, GenBank, EMBL or bare sequence file, gzipped or not, in order.

    A record is bad if it is protein or a partial CDS, if its length is not divisible by three, or
    if it has an inner stop or a letter such as N. It raises a ValueError that names it, or with
    `skip_bad` only warns. Pseudogenes are left out, with a warning. A gene may have no final stop,
    or several. Any first codon will do, but a warning counts the genes that lack a start codon.

    `genetic_code`, an NCBI number or name such as 2 or "Vertebrate Mitochondrial", is for the
    records that state none. The default is the standard code, except for the mitochondrial genes
    that GENCODE, Ensembl and SGD mark as such.

    `gff` is a GFF3 or GTF file that says where the coding sequences lie in the FASTA records, which
    may be chromosomes or whole transcripts. Records with no CDS, and CDSs with no record, are left
    out with a warning. A GFF3 file with a ##FASTA section is its own annotation: give it as `path`.

    Each file may take 250 MB once it is unpacked.
    """
    records = read_records(path, genetic_code, gff)
    genes = [record for record in records if isinstance(record, Gene)]
    others = [record for record in records if isinstance(record, BadRecord)]
    bad_records = [record for record in others if not record.skipped]
    if not genes and not bad_records:
        raise FileError("it holds only pseudogenes. Give a gene that is translated.", path=path)

    without_cds = [short_name(record.name) for record in others if record.problem == NO_CDS]
    if without_cds:
        count = f"{len(without_cds)} of {len(records)} records"
        problem = f"{gff or path} has no CDS for {count}, first {without_cds[0]}."
        warnings.warn(problem, stacklevel=2)

    pseudogenes = [short_name(record.name) for record in others if record.problem == _PSEUDOGENE]
    if pseudogenes:
        count = f"{len(pseudogenes)} of {len(records)} records"
        problem = f"{path}: {count} are left out as pseudogenes, first {pseudogenes[0]}."
        warnings.warn(problem, stacklevel=2)

    for bad in bad_records:
        error = FileError(f"{short_name(bad.name)}: {bad.problem}", bad.line, path)
        if not skip_bad:
            raise error
        warnings.warn(str(error), stacklevel=2)

    startless = [short_name(gene.name) for gene in genes if not gene.has_start]
    if startless:
        count = f"{len(startless)} of {len(genes)} genes"
        warnings.warn(f"{path}: {count} lack a start codon, first {startless[0]}.", stacklevel=2)
    return genes


def read_records(
    path: str | Path, genetic_code: int | str | None = None, gff: str | Path | None = None
) -> list[Gene | BadRecord]:
    """Every record of a sequence file: good, bad or skipped."""
    default_code = as_code(genetic_code)
    return [_judged(entry, default_code) for entry in read_entries(path, gff)]


def _judged(entry: Entry, default_code: int) -> Gene | BadRecord:
    """The gene in an entry, or the reason why there is none."""
    if entry.is_pseudogene:
        return _bad_record(entry, _PSEUDOGENE)
    if entry.problem:
        return _bad_record(entry, entry.problem)
    try:
        frame = reading_frame(entry, default_code)
    except FileError as error:
        if not entry.is_feature and not entry.span and len(entry.letters) > _LONGEST_CDS:
            return _bad_record(entry, _CHROMOSOME)
        return _bad_record(entry, error.problem, error.line)
    return Gene(entry.name, frame.codons, entry.symbol, frame.code, frame.stop, _identifiers(entry))


def _bad_record(entry: Entry, problem: str, line: int = 0) -> BadRecord:
    skipped = problem in (_PSEUDOGENE, NO_CDS)
    line = line or entry.line
    return BadRecord(entry.name, line, problem, entry.symbol, skipped, _identifiers(entry))


def _identifiers(entry: Entry) -> tuple[str, ...]:
    """An entry's name, its symbol and its other identifiers, each once."""
    distinct = dict.fromkeys([entry.name, entry.symbol, *entry.identifiers])
    return tuple(identifier for identifier in distinct if identifier)


def find_gene(genes: Sequence[Gene], name: str) -> Gene:
    """The gene that has this name, symbol or other identifier, such as a locus tag.

    If several have it, the first is taken, with a warning that lists them. If none has exactly this
    one, case is ignored, and so is a version such as .4 that only one of the two sides has.
    """
    found = choose(genes, [name])
    if len(found) > 1:
        listed = GeneIndex(genes).listed(found)
        problem = f"{len(found)} genes are called {name!r}: {listed}. The first is taken."
        warnings.warn(problem, stacklevel=2)
    return genes[found[0]]
