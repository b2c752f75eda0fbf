"""Whole commands on two cores, and the series of a gene.

    python benchmarks/commands.py [CDS_FASTA YAL008W_RATES] [--yeast PROFILES MEAN_DENSITIES]
                                  [--only PART ...] [--keep FOLDER]

The first two files are the coding sequences of E. coli K-12 (RefSeq NC_000913.3) and the example
rates of TASEPy. Without them, seeded random genes and rates of the same sizes stand in. `--yeast`
takes the 850 profiles of Dao Duc and Song (2018) and table S1 of Ciandrini, Stansfield and Romano
(2013); without it, `tasep infer` is left out. Memory is the peak sum over a command's processes.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas
import psutil
import sympy
from report import Row, cpu_seconds, report

from tasep import Open, expand, read_rates
from tasep.genes import GENETIC_CODE

YAL008W = [1, -1.5280313338635665, 1.962503889245113, -2.451684230839419]


def command(*words):
    """Wall seconds, CPU seconds and peak gigabytes."""
    start, peak, cpu = time.perf_counter(), 0, {}
    process = psutil.Popen(
        [sys.executable, "-m", "tasep", *map(str, words)], stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(True)]
            peak = max(peak, sum(p.memory_info().rss for p in family))
            cpu |= {p.pid: sum(p.cpu_times()[:2]) for p in family}
        time.sleep(0.25)
    assert process.returncode == 0
    return time.perf_counter() - start, sum(cpu.values()), peak / 1e9


def figures(given, folder):
    yield Row("tasep figures", command("figures", "--out", folder)[0], "s", at_most=90)


def genes(given, folder):
    genome = given.genome or folder / "genes.fasta"
    if not given.genome:
        rng = np.random.default_rng(1)
        lengths = 10 + rng.gamma(2, 150, 4295).astype(int)
        sequences = ("ATG" + "".join(rng.choice(list(GENETIC_CODE), n - 1)) for n in lengths)
        genome.write_text("".join(f">gene\n{sequence}\n" for sequence in sequences))
    for entry, footprint in (1, 1), (1, 10), (0.01, 10):
        options = "--alpha", entry, "--footprint", footprint
        seconds, _, memory = command(
            "genes", genome, *options, "--out", folder / f"{entry}-{footprint}.csv"
        )
        yield Row(f"4,295 genes, α={entry}, footprint {footprint}", seconds, "s", at_most=60)
        yield Row("its memory", memory, "GB", at_most=1)


def infer(given, folder):
    if not given.yeast:
        return
    profiles, densities = given.yeast
    outputs = "--out", folder / "yeast.csv", "--pool", folder / "yeast_pool.csv"
    seconds, cpu, memory = command(
        "infer", profiles, "--mean-density", densities, "--footprint", 10, *outputs
    )
    table = pandas.read_csv(folder / "yeast.csv")
    fitted = table[table.problem.isna()]
    yield Row(f"tasep infer, {len(fitted)} yeast genes and their pool", seconds, "s", at_most=120)
    yield Row("its CPU time", cpu, "s")
    yield Row("its memory", memory, "GB", at_most=1)
    yield Row("fits that converged", 100 * fitted.converged.mean(), "%")


def series(given, folder):
    alpha, rng = sympy.Symbol("alpha"), np.random.default_rng(1)
    rates = read_rates(given.rates) if given.rates else list(rng.uniform(1.5, 14, 198))
    gene, long = (Open.from_rates(rates * n, alpha, footprint=9) for n in (1, 200))
    for model in gene, long:
        seconds = cpu_seconds(lambda m=model: expand(m, alpha, 4), 3)
        yield Row(f"current to α⁴, {model.L:,} codons", seconds, "s", at_most=0.1)
    if given.rates:
        difference = np.abs(np.subtract(expand(gene, alpha, 4).coefficients, YAL008W)).max()
        yield Row("largest difference from TASEPy's coefficients", difference, "", at_most=1e-10)


PARTS = {part.__name__: part for part in (figures, genes, infer, series)}
parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("genome", nargs="?")
parser.add_argument("rates", nargs="?")
parser.add_argument("--yeast", nargs=2)
parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
parser.add_argument("--keep", type=Path, help="a new folder for the commands' outputs")
arguments = parser.parse_args()
if not arguments.genome and {"genes", "series"} & set(arguments.only):
    print("No files given: using random genes and rates.\n")
if arguments.keep:
    arguments.keep.mkdir(parents=True)  # in an old one, the commands would have nothing left to do
with tempfile.TemporaryDirectory() as scratch:
    outputs = arguments.keep or Path(scratch)
    rows = [row for name in arguments.only for row in PARTS[name](arguments, outputs)]
report(rows)
