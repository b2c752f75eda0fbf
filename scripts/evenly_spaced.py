"""Regenerate tasep/data/evenly_spaced.csv, which notebook 08 reads.

    python scripts/evenly_spaced.py

A row holds c1 and c2, simulated to 0.5%, for a slow site at every d-th of 1000 sites.
"""

from pathlib import Path

import pandas as pd
import sympy

from tasep import Open, simulate_series

TABLE = Path(__file__).parents[1] / "tasep" / "data" / "evenly_spaced.csv"
L = 1000
SPACINGS = [1, 2, 3, 5, 10, 20, 50]

r = sympy.Symbol("r")
rows = []
for d in SPACINGS:
    slow_sites = range(d, L + 1, d)
    model = Open(L, dict.fromkeys(slow_sites, r))
    found = simulate_series(model, r, rtol=0.005, seed=d)
    rows.append([d, *found.coefficients, *found.errors])

table = pd.DataFrame(rows, columns=["d", "c1", "c2", "c1_error", "c2_error"])
table.to_csv(TABLE, index=False, float_format="%.5g", lineterminator="\n")
