"""Genes, rates and profiles from users' files, and a small real example."""

from tasep.genes.codes import GENETIC_CODE
from tasep.genes.example import ecoli_codon_rates, lac_operon
from tasep.genes.sequences import Gene, find_gene, read_genes
from tasep.readers.profiles import read_mean_densities, read_profiles
from tasep.readers.rates import read_codon_rates, read_rates

__all__ = [
    "GENETIC_CODE",
    "Gene",
    "ecoli_codon_rates",
    "find_gene",
    "lac_operon",
    "read_codon_rates",
    "read_genes",
    "read_mean_densities",
    "read_profiles",
    "read_rates",
]
