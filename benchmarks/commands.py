"""Whole commands on two cores, and the series of a gene.

    python benchmarks/commands.py [CDS_FASTA YAL008W_RATES]

The two files are the coding sequences of E. coli K-12 (RefSeq NC_000913.3) and the example rates
of TASEPy. Without them, seeded random genes and rates of the same sizes stand in. Memory is the
peak sum over a command's processes.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import sympy
from report import Row, cpu_seconds, report

from tasep import Open, expand, read_rates
from tasep.genes import GENETIC_CODE

TASEPY_SECONDS = 11.5  # for the same series with its density, measured once on the same machine
YAL008W = [1, -1.5280313338635665, 1.962503889245113, -2.451684230839419]
alpha, rng = sympy.Symbol("alpha"), np.random.default_rng(1)


def command(*words):
    """Wall seconds and peak gigabytes."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "tasep", *map(str, words)], stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(True)]))
        time.sleep(0.25)
    assert process.returncode == 0
    return time.perf_counter() - start, peak / 1e9


with tempfile.TemporaryDirectory() as folder:
    if len(sys.argv) == 3:
        genome, rates = Path(sys.argv[1]), read_rates(sys.argv[2])
    else:
        print("No files given: using random genes and rates.\n")
        genome, rates = Path(folder, "genes.fasta"), list(rng.uniform(1.5, 14, 198))
        genes = (
            "".join(rng.choice(list(GENETIC_CODE), 10 + int(n))) for n in rng.gamma(2, 150, 4295)
        )
        genome.write_text("".join(f">gene\n{gene}\n" for gene in genes))
    rows = [Row("tasep figures", command("figures", "--out", folder)[0], "s", at_most=60)]
    for entry, footprint in (1, 1), (1, 10), (0.01, 10):
        out = Path(folder, f"{entry}-{footprint}.csv")
        seconds, memory = command(
            "genes", genome, "--alpha", entry, "--footprint", footprint, "--out", out
        )
        rows.append(Row(f"4,295 genes, α={entry}, footprint {footprint}", seconds, "s", at_most=60))
        rows.append(Row("its memory", memory, "GB", at_most=1))

gene, long = (Open.from_rates(rates * n, alpha, footprint=9) for n in (1, 200))
for model in gene, long:
    seconds = cpu_seconds(lambda m=model: expand(m, alpha, 4), 3)
    rows.append(Row(f"current to α⁴, {model.L:,} codons", seconds, "s", at_most=0.1))
seconds = cpu_seconds(lambda: expand(gene, alpha, 4).density)
rows.append(Row("with the density, 198 codons", seconds, "s", at_most=TASEPY_SECONDS))
if len(sys.argv) == 3:
    difference = np.abs(np.subtract(expand(gene, alpha, 4).coefficients, YAL008W)).max()
    rows.append(Row("largest difference from TASEPy's coefficients", difference, "", at_most=1e-10))
report(rows)
