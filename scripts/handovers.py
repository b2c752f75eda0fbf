"""Regenerate the two tables of notebook 08 in which one place hands its control to another.

    python scripts/handovers.py

tasep/data/handover_figure7.csv has the shares of the two types of slow site in the paper's figure
7, against r1. tasep/data/handover_lacz.csv has the shares of three parts of lacZ, against alpha.
Near a tie the critical path changes places only rarely, so the runs are too long for the notebook.
"""

from pathlib import Path

import pandas as pd

from tasep import Open, sensitivity
from tasep.genes import ecoli_codon_rates, lac_operon

DATA = Path(__file__).parents[1] / "tasep" / "data"

TYPE1 = [27, 79, 262, 558, 563, 655, 686, 701, 720, 888]
TYPE2 = [156, 191, 407, 744, 997]
R1_VALUES = [0.33, 0.34, 0.345, 0.35, 0.355, 0.36, 0.37]
R1_VALUES += [0.347, 0.3485, 0.351, 0.3525]  # more finely, around the tie
FIGURE7_GROUPS = {"type 1": TYPE1, "type 2": TYPE2}

ALPHAS = [0.034, 0.037, 0.039, 0.041, 0.043, 0.046]
ALPHAS += [0.038, 0.04, 0.042]  # more finely, around the tie
LACZ_GROUPS = {
    "initiation": [0],
    "codons 1 to 10": range(1, 11),
    "codons 715 to 750": range(715, 751),
}


def figure7(r1):
    return Open(1000, dict.fromkeys(TYPE1, r1) | dict.fromkeys(TYPE2, 0.3))


def lacz(alpha):
    (gene,) = [gene for gene in lac_operon() if gene.name == "lacZ"]
    return Open.from_rates(gene.rates(ecoli_codon_rates()), alpha, footprint=10)


def shares_against(rates, model_at, groups, atol):
    """A row for each rate and each group of bonds, with the group's share in `model_at(rate)`."""
    rows = []
    for seed, rate in enumerate(rates, start=1):
        result = sensitivity(model_at(rate), atol, seed, max_hops=1e11)
        for group, bonds in groups.items():
            share, error = result.share_of(bonds)
            rows.append({"rate": rate, "group": group, "share": share, "error": error})
    return pd.DataFrame(rows)


def store(table, name):
    table.to_csv(DATA / name, index=False, float_format="%.4g", lineterminator="\n")


if __name__ == "__main__":
    store(shares_against(ALPHAS, lacz, LACZ_GROUPS, atol=0.005), "handover_lacz.csv")
    store(shares_against(R1_VALUES, figure7, FIGURE7_GROUPS, atol=0.015), "handover_figure7.csv")
