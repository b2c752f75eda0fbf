"""Regenerate tasep/data/slow_bond_shares.csv: a lone slow bond's share, r j'/j, for notebook 06.

    python scripts/slow_bond_shares.py

It takes about 3 CPU minutes. The weaker the slow site, the further its effect reaches, so the
lattice grows with r: each half is at least twice 1 / (1 - 4j) sites long.
"""

from pathlib import Path

import pandas as pd

from tasep import Open, sensitivity

TABLE = Path(__file__).parents[1] / "tasep" / "data" / "slow_bond_shares.csv"
CASES = [(1000, 0.5), (1000, 0.6), (2000, 0.65), (4000, 0.7), (8000, 0.75)]  # L and r

rows = []
for seed, (L, r) in enumerate(CASES, start=1):
    middle = L // 2
    run = sensitivity(Open(L, {middle: r}), atol=0.001, seed=seed, max_hops=1e11)
    share, error = run.share_of(middle)
    row = [L, r, share, error, run.hops, seed, run.converged]
    print(*row, flush=True)
    rows.append(row)

columns = ["L", "r", "share", "share_error", "hops", "seed", "converged"]
pd.DataFrame(rows, columns=columns).to_csv(TABLE, index=False)
