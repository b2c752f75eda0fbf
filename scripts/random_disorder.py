"""Regenerate tasep/data/random_disorder.csv, which notebook 08 reads.

    python scripts/random_disorder.py

For each length L and concentration phi it draws lattices in which each site is slow with the
probability phi, leaving out those with no slow site. Each has its own sites and its own simulation
seed. A row holds the means of c1, of c2 and of the longest row's c1, with their standard errors.
"""

from itertools import groupby, product
from pathlib import Path

import numpy as np
import pandas as pd
import sympy

from tasep import Open, formulas, simulate_series

TABLE = Path(__file__).parents[1] / "tasep" / "data" / "random_disorder.csv"
LENGTHS = [20, 80, 320]
CONCENTRATIONS = [0.02, 0.05, 0.15, 0.3, 0.6]
SAMPLES = 200
RTOL = 0.05  # the lattices differ by more, and the errors of the means include this noise
r = sympy.Symbol("r")


def one_lattice(L, phi, rng):
    """c1, c2 and the longest row's c1, for one random lattice that has a slow site."""
    slow = [False]
    while not any(slow):
        slow = rng.random(L) < phi
    slow_sites = np.flatnonzero(slow) + 1
    model = Open(L, dict.fromkeys(slow_sites.tolist(), r))

    seed = int(rng.integers(2**48))
    c1, c2 = simulate_series(model, r, RTOL, seed).coefficients

    row_lengths = [len(list(row)) for is_slow, row in groupby(slow) if is_slow]
    bound = formulas.bottleneck(max(row_lengths))[0]
    return {"c1": c1, "c2": c2, "bound": float(bound)}


def ensemble(L, phi, rng):
    """One row of the table: the means over many lattices, and their errors."""
    lattices = pd.DataFrame(one_lattice(L, phi, rng) for _ in range(SAMPLES))
    errors = lattices.sem().add_suffix("_error")
    return {"L": L, "phi": phi, "samples": SAMPLES, **lattices.mean(), **errors}


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    rows = [ensemble(L, phi, rng) for L, phi in product(LENGTHS, CONCENTRATIONS)]
    pd.DataFrame(rows).to_csv(TABLE, index=False, float_format="%.4g", lineterminator="\n")
