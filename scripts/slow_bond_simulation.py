"""Regenerate tasep/data/slow_bond_simulation.csv: one slow site, simulated to 0.01%.

    python scripts/slow_bond_simulation.py

It takes about 3 CPU minutes. From r = 0.6 on, a second length shows the effect of the ends.
"""

from pathlib import Path

from tasep import Open, sweep

TABLE = Path(__file__).parents[1] / "tasep" / "data" / "slow_bond_simulation.csv"
RATES_AT_LENGTH = {
    1000: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
    4000: [0.6, 0.7, 0.8, 0.9],
}

cases = []
for L, rates in RATES_AT_LENGTH.items():
    cases += [(L, r) for r in rates]
models = [Open(L, {L // 2: r}) for L, r in cases]

table = sweep(models, rtol=1e-4, seed=1, density=False).table()
table.insert(0, "L", [L for L, _ in cases])
table.insert(1, "r", [r for _, r in cases])
table.to_csv(TABLE, index=False)
