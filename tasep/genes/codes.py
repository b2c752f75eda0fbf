"""Genetic codes, by their NCBI numbers, from Biopython's tables."""

from functools import cache

from Bio.Data.CodonTable import unambiguous_dna_by_id as _TABLES

GENETIC_CODE: dict[str, str] = dict(_TABLES[1].forward_table)  # sense codon: amino acid


def as_code(code: int | str | None) -> int:
    """The number of a code that is given by number or by name. Nothing means the standard one."""
    wanted = "1" if code is None or code == "" else str(code).strip().casefold()
    for number, table in _TABLES.items():
        if wanted in (str(number), *(name.casefold() for name in table.names if name)):
            return number
    numbers = ", ".join(map(str, _TABLES))
    raise ValueError(f"There is no genetic code {code!r}. Give one of NCBI's numbers: {numbers}.")


def starts(code: int) -> set[str]:
    # Bacterial FASTA names no code, so it is read with the standard one, which lacks GTG.
    return {*_TABLES[code].start_codons, *(["GTG"] if code == 1 else [])}


def stops(code: int) -> set[str]:
    return set(_TABLES[code].stop_codons)


@cache
def sense(code: int) -> frozenset[str]:
    """The codons that may stand inside a gene. In a few codes, some of them can also end it."""
    return frozenset(_TABLES[code].forward_table)


def is_mitochondrial(code: int) -> bool:
    return "Mitochondrial" in _TABLES[code].names[0]
