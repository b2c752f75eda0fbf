"""Genes and rates from users' files, and a small real example."""

from tasep.genes.example import ecoli_codon_rates, lac_operon
from tasep.genes.rates import read_codon_rates, read_rates
from tasep.genes.sequences import GENETIC_CODE, Gene, read_genes

__all__ = [
    "GENETIC_CODE",
    "Gene",
    "ecoli_codon_rates",
    "lac_operon",
    "read_codon_rates",
    "read_genes",
    "read_rates",
]
