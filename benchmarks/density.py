"""The density's series in floats: CPU time on one core, peak memory, and how soon Ctrl-C stops it.

    python benchmarks/density.py [YAL008W_RATES]

The file is TASEPy's example gene. Without it, seeded random rates of the same length stand in.
"""

import _thread
import resource
import signal
import sys
import threading
import time

import numpy as np
import sympy
from report import Row, cpu_seconds, report

from tasep import Open, expand, read_rates
from tasep.exact.plumbing import rounding
from tasep.genes import ecoli_codon_rates, lac_operon

r = sympy.Symbol("r")
rng = np.random.default_rng(1)
short = read_rates(sys.argv[1]) if len(sys.argv) > 1 else rng.uniform(1.5, 14, 198)
gene = Open.from_rates(short, alpha=r, footprint=9)
lacZ = next(gene for gene in lac_operon() if gene.name == "lacZ")
long_gene = Open.from_rates(lacZ.rates(ecoli_codon_rates()), alpha=r, footprint=10)


def seconds(model, repeat=1):
    """The CPU seconds for the density up to the third power of r."""
    return cpu_seconds(lambda: expand(model, r, 4, floats=True).density, repeat)


def seconds_to_stop(model, after=3):
    """How long the work goes on, if Ctrl-C is pressed `after` so many seconds."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Timer(after, _thread.interrupt_main).start()
    start = time.perf_counter()
    try:
        seconds(model)
    except KeyboardInterrupt:
        return time.perf_counter() - start - after
    raise AssertionError("it was done before the interrupt")


compiled = seconds(gene, 5)
random = Open.from_rates(rng.uniform(1, 10, 300), r)
rows = [
    Row("L=300, random rates, footprint 1, to α³", seconds(random, 3), "s", at_most=0.7),
    Row("198 codons, footprint 9, to α³", compiled, "s", at_most=0.15),
    Row("lacZ, footprint 10, to α³", seconds(long_gene), "s", at_most=20),
    Row("one slow site, L=1000, to r³", seconds(Open(1000, {500: r})), "s", at_most=20),
    Row("peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, "GB", at_most=1),
    Row("from Ctrl-C to the stop", seconds_to_stop(long_gene), "s", at_most=1),
]
rounding.COMPILE_FROM = np.inf
rows.append(Row("198 codons, the pass in Python", seconds(gene) / compiled, "× the compiled one"))
report(rows)
