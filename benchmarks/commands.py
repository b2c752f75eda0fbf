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
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas
import psutil
import sympy
from report import Row, cpu_seconds, report

from tasep import Open, expand, read_rates
from tasep.genes import GENETIC_CODE

# The coefficients c1 to c4 that TASEPy gives for its example.
YAL008W = [1, -1.5280313338635665, 1.962503889245113, -2.451684230839419]


class Cost(NamedTuple):
    """What a command took: wall time, CPU time and peak memory."""

    seconds: float
    cpu_seconds: float
    gigabytes: float


def command(*words):
    """Run `tasep` with these arguments, and measure it together with its workers."""
    start = time.perf_counter()
    arguments = [sys.executable, "-m", "tasep", *map(str, words)]
    process = psutil.Popen(arguments, stdout=subprocess.DEVNULL)

    peak_bytes = 0
    cpu_by_process = {}
    while process.poll() is None:
        with suppress(psutil.Error):  # a worker may end while it is being measured
            family = [process, *process.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(member.memory_info().rss for member in family))
            for member in family:
                times = member.cpu_times()
                cpu_by_process[member.pid] = times.user + times.system
        time.sleep(0.25)

    assert process.returncode == 0
    return Cost(time.perf_counter() - start, sum(cpu_by_process.values()), peak_bytes / 1e9)


def figures(given, folder):
    cost = command("figures", "--out", folder)
    yield Row("tasep figures", cost.seconds, "s", at_most=90)


def write_random_genes(path):
    """As many genes as E. coli has, with about its lengths."""
    rng = np.random.default_rng(1)
    lengths = 10 + rng.gamma(2, 150, 4295).astype(int)
    with path.open("w") as file:
        for length in lengths:
            codons = rng.choice(list(GENETIC_CODE), length - 1)
            file.write(f">gene\nATG{''.join(codons)}\n")


def genes(given, folder):
    genome = given.genome or folder / "genes.fasta"
    if not given.genome:
        write_random_genes(genome)

    for alpha, footprint in (1, 1), (1, 10), (0.01, 10):
        out = folder / f"{alpha}-{footprint}.csv"
        cost = command("genes", genome, "--alpha", alpha, "--footprint", footprint, "--out", out)
        yield Row(f"4,295 genes, α={alpha}, footprint {footprint}", cost.seconds, "s", at_most=60)
        yield Row("its memory", cost.gigabytes, "GB", at_most=1)


def infer(given, folder):
    if not given.yeast:
        return
    profiles, densities = given.yeast
    outputs = "--out", folder / "yeast.csv", "--pool", folder / "yeast_pool.csv"
    cost = command("infer", profiles, "--mean-density", densities, "--footprint", 10, *outputs)

    table = pandas.read_csv(folder / "yeast.csv")
    fitted = table[table.problem.isna()]
    title = f"tasep infer, {len(fitted)} yeast genes and their pool"
    yield Row(title, cost.seconds, "s", at_most=120)
    yield Row("its CPU time", cost.cpu_seconds, "s")
    yield Row("its memory", cost.gigabytes, "GB", at_most=1)
    yield Row("fits that converged", 100 * fitted.converged.mean(), "%")


def series(given, folder):
    if given.rates:
        rates = read_rates(given.rates)
    else:
        rates = list(np.random.default_rng(1).uniform(1.5, 14, 198))
    alpha = sympy.Symbol("alpha")
    gene = Open.from_rates(rates, alpha, footprint=9)
    long_gene = Open.from_rates(rates * 200, alpha, footprint=9)

    for model in gene, long_gene:
        seconds = cpu_seconds(partial(expand, model, alpha, 4), 3)
        yield Row(f"current to α⁴, {model.L:,} codons", seconds, "s", at_most=0.1)
    if given.rates:
        coefficients = expand(gene, alpha, 4).coefficients
        difference = np.abs(np.subtract(coefficients, YAL008W)).max()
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
    rows = []
    for name in arguments.only:
        rows += PARTS[name](arguments, outputs)
report(rows)
