"""Regenerate tasep/data/slow_bond.csv: the one-slow-site series, once for each light cone.

    python scripts/slow_bond_table.py TERMS [SCRATCH_FOLDER]

Column n holds slow_bond_series(n). The columns differ by rounding alone, which shows its size.
"""

import sys
import time
from pathlib import Path

import pandas

from tasep import slow_bond_series

TABLE = Path(__file__).parents[1] / "tasep" / "data" / "slow_bond.csv"

terms, scratch = int(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else None
runs = {}
for n in range(terms - 4, terms + 1):
    start = time.perf_counter()
    series = slow_bond_series(n, effort=float("inf"), scratch=scratch if n > 18 else None)
    runs[n] = pandas.Series(series, index=range(1, n + 1))
    print(f"{n} terms in {time.perf_counter() - start:.0f} s, ending {series[-1]!r}", flush=True)
pandas.DataFrame(runs).to_csv(TABLE, index_label="k")
