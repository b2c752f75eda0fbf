"""The cost of `sensitivity` and `simulate_series`, in CPU time (about a minute).

The sensitivity makes each hop twice, and its speed counts each once.
"""

import subprocess
import sys
import time
import warnings

import sympy
from report import Row, cpu_seconds, report

from tasep import Open, Ring, sensitivity, simulate, simulate_series
from tasep.genes import ecoli_codon_rates, lac_operon
from tasep.simulation import NotConverged

warnings.simplefilter("ignore", NotConverged)
TYPE_1 = [27, 79, 262, 558, 563, 655, 686, 701, 720, 888]
r = sympy.Symbol("r")
# Long enough to fill the store of snapshots. From then on they are only spaced further apart.
LONG_RUN = """
import resource, sys, tasep
tasep.sensitivity(tasep.Open(10_000, {5000: 0.3}), 1e-9, 1, max_hops=2.2e10)
megabyte = (1e6 if sys.platform == "darwin" else 1e3)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / megabyte)
"""


def speed(function, model):
    start = time.process_time()
    hops = function(model, 1e-9, 1, max_hops=1e9).hops
    return hops / (time.process_time() - start)


for function in simulate, sensitivity:  # so that compiling does not count
    function(Open(5))
simulate_series(Open(5, {2: r}), r, 0.1)

rows = []
for name, model in [
    ("L=1000, one slow site", Open(1000, {500: 0.3})),
    ("footprint 10", Open(1000, {500: 0.3}, footprint=10)),
    ("ring, L=200, N=100", Ring(200, 100, {50: 0.3})),
    ("L=20", Open(20, {10: 0.3})),
]:
    ratio = speed(sensitivity, model) / speed(simulate, model)
    rows.append(Row(f"sensitivity, {name}", ratio, "× the hops/s of simulate", at_least=0.25))

for alpha in 1, 0.005:
    lacZ = Open.from_rates(lac_operon()[1].rates(ecoli_codon_rates()), alpha, footprint=10)
    seconds = cpu_seconds(lambda model=lacZ: sensitivity(model, seed=1))
    rows.append(Row(f"sensitivity, lacZ, footprint 10, α={alpha}", seconds, "s", at_most=1))

figure7 = Open(1000, dict.fromkeys(TYPE_1, r))
seconds = cpu_seconds(lambda: simulate_series(figure7, r, seed=1))
rows.append(Row("simulate_series, figure 7's type 1 sites", seconds, "s", at_most=10))

if sys.platform != "win32":
    command = [sys.executable, "-W", "ignore", "-c", LONG_RUN]
    peak = float(subprocess.run(command, capture_output=True, check=True).stdout)
    rows.append(Row("sensitivity, L=10,000, 2e10 hops: peak memory", peak, "MB", at_most=500))
report(rows)
