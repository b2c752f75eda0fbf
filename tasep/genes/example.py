"""The bundled example: E. coli's lac operon and codon rates."""

import csv
from collections import Counter
from pathlib import Path

from tasep.genes.gene import Gene, read_genes

DATA = Path(__file__).parent / "data"


def lac_operon() -> list[Gene]:
    """lacI, lacZ, lacY and lacA, from GenBank entry J01636, as held in Debian's emboss-test."""
    return read_genes(DATA / "lac_operon.fasta")


def ecoli_codon_rates() -> dict[str, float]:
    """Each codon's rate over the fastest codon's, taken as the abundance of the tRNAs that read it.

    The abundances were measured by Dong, Nilsson and Kurland (1996), in molecules per cell at 0.4
    doublings per hour. The numbers come from the transcription in the repository
    EndyLab/TranslationDynamics; we did not open the article itself.

    The sums run from 420 (AGG) to 5136 (CTG). ATG counts the elongator tRNA only. Gly1+2 and Ile1+2
    were measured only as pools, so the rates of GGA and ATA are upper bounds.
    """
    lines = (DATA / "ecoli_trna.csv").read_text(encoding="utf-8").splitlines()
    trnas = csv.DictReader(line for line in lines if not line.startswith("#"))

    abundance: Counter[str] = Counter()
    for trna in trnas:
        for codon in trna["reads"].split():
            abundance[codon] += int(trna["per_cell"])

    largest = max(abundance.values())
    return {codon: abundance[codon] / largest for codon in sorted(abundance)}
