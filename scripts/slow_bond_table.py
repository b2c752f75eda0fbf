"""Regenerate tasep/data/slow_bond.csv: the one-slow-site series, once for each light cone.

    python scripts/slow_bond_table.py TERMS [SCRATCH_FOLDER]

Column n holds slow_bond_series(n), for the five values of n up to TERMS. The columns differ by
rounding alone, which shows its size. Runs of over 18 terms work in the scratch folder, if given.
"""

import time
from pathlib import Path

import click
import pandas as pd

from tasep import slow_bond_series

TABLE = Path(__file__).parents[1] / "tasep" / "data" / "slow_bond.csv"
MOST_TERMS_IN_MEMORY = 18


@click.command(help=__doc__.splitlines()[0])
@click.argument("terms", type=click.IntRange(5))
@click.argument("scratch_folder", required=False)
def main(terms, scratch_folder):
    runs = {}
    for n in range(terms - 4, terms + 1):
        scratch = scratch_folder if n > MOST_TERMS_IN_MEMORY else None
        start = time.perf_counter()
        series = slow_bond_series(n, effort=float("inf"), scratch=scratch)
        seconds = time.perf_counter() - start
        print(f"{n} terms in {seconds:.0f} s, ending {series[-1]!r}", flush=True)
        runs[n] = pd.Series(series, index=range(1, n + 1))
    pd.DataFrame(runs).to_csv(TABLE, index_label="k")


if __name__ == "__main__":
    main()
