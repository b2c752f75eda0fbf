"""Hops per CPU second through `simulate`, density included, against two baselines in the same run.

Each speed is the best of three tries, and each ratio takes its baseline from just before.
"""

import re
import subprocess
import sys
import time
import warnings
from functools import partial

import numba
import numpy as np
from report import Row, cpu_seconds, report

from tasep import Open, Ring, hop_times, simulate
from tasep.genes import ecoli_codon_rates, find_gene, lac_operon
from tasep.simulation import NotConverged, kernel

warnings.simplefilter("ignore", NotConverged)
HOPS = 500_000_000


@numba.njit
def random_sequential(p, attempts):
    """The usual method, made fast: one inline xorshift draw picks the bond and accepts the hop."""
    L = len(p) - 1
    tau = np.zeros(L + 2, np.uint8)
    limit = (p / p.max() * (2**32 - 1)).astype(np.uint64)
    half, low_half = np.uint64(32), np.uint64(0xFFFFFFFF)
    x = np.uint64(88172645463325252)
    hops = 0
    for _ in range(attempts):
        x ^= x << np.uint64(13)
        x ^= x >> np.uint64(7)
        x ^= x << np.uint64(17)
        # The high half of x picks the bond, and the low half decides whether it fires.
        i = np.int64((x >> half) * np.uint64(L + 1) >> half)
        fires = x & low_half <= limit[i]

        tau[0], tau[L + 1] = 1, 0
        hop = tau[i] & (1 - tau[i + 1]) & fires
        tau[i] -= hop
        tau[i + 1] += hop
        hops += hop
    return hops


def exponentials():
    """How many exponentials numpy draws in a second."""
    rng = np.random.default_rng(1)
    buffer = np.empty(4096)

    def draw():
        for _ in range(10_000):
            rng.standard_exponential(out=buffer)

    return 10_000 * len(buffer) / cpu_seconds(draw, 3)


def speed(model, hops=HOPS):
    return hops / cpu_seconds(lambda: simulate(model, 1e-9, 1, max_hops=hops), 3)


def vectorised(loop):
    """Whether the compiled loop stores vectors, which LLVM writes like `store <4 x double>`."""
    fresh = numba.njit(error_model="numpy")(loop.py_func)  # a cached function keeps no code
    fresh.compile(loop.signatures[0])
    code = fresh.inspect_llvm(fresh.signatures[0])
    return bool(re.search(r"store <\d+ x ", code))


slow = Open(1000, {500: 0.3})
simulate(slow, seed=1)
random_sequential(slow.float_rates(), 1)
attempts = partial(random_sequential, slow.float_rates(), 200_000_000)
usual_speed = attempts() / cpu_seconds(attempts, 3)
our_speed = speed(slow)
rows = [
    Row("baseline: numpy exponentials", exponentials() / 1e6, "million/s"),
    Row("baseline: random-sequential update", usual_speed / 1e6, "million hops/s"),
    Row("open, L=1000, one slow site", our_speed / 1e6, "million hops/s"),
    Row("the same", our_speed / usual_speed, "× random-sequential"),
]
cases = [("the same", slow, 4), ("footprint 10", Open(1000, {500: 0.3}, footprint=10), 3)]
cases += [(f"ring, L=1000, N={N}", Ring(1000, N, {500: 0.3}), 3) for N in (1, 10, 100, 500, 900)]
for name, model, target in cases:
    baseline = exponentials()
    rows.append(Row(name, speed(model) / baseline, "× numpy", at_least=target))
for L in 100, 10_000, 100_000:
    cost = speed(slow) / speed(Open(L, {L // 2: 0.3}), 2 * HOPS)
    rows.append(Row(f"cost of a hop at L={L:,}", cost, "× that at L=1000", at_most=1.5))
for name, model, rtol in [
    ("slow site, 1%", slow, 1e-2),
    ("slow site, 0.1%", slow, 1e-3),
    ("maximal current, 0.1%", Open(1000), 1e-3),
    ("α=β=0.2, 0.1%", Open(1000, alpha=0.2, beta=0.2), 1e-3),
]:
    for density in True, False:
        seconds = cpu_seconds(partial(simulate, model, rtol, 1, density=density))
        rows.append(Row(f"L=1000, {name}, density={density}", seconds, "s"))

lacz = find_gene(lac_operon(), "lacZ").rates(ecoli_codon_rates())
hop_times(Open(3), 1)
for alpha in 0.02, 1:
    gene = Open.from_rates(lacz, alpha, 10)
    work = partial(hop_times, gene, 103, samples=1000, entry=False, bonds=gene.L, seed=1)
    rows.append(Row(f"1,000 run-offs of lacZ, α={alpha}", cpu_seconds(work), "s", at_most=2))
for name, model, bonds, target in [
    ("one slow site, the exits", slow, 1000, 0.2),
    ("footprint 10, the exits", Open(1000, {500: 0.3}, footprint=10), 1000, 0.2),
    ("ring, N=500, one bond", Ring(1000, 500, {500: 0.3}), 1000, 0.2),
    ("one slow site, every bond", slow, None, 0.2),
]:
    hops = 50_000 if bonds is None else 200_000
    seconds = cpu_seconds(partial(hop_times, model, hops, bonds=bonds, seed=1), 3)
    ratio = hops * len(model.bonds) / seconds / speed(model, HOPS // 2)
    rows.append(Row(f"hop_times, L=1000, {name}", ratio, "× simulate", at_least=target))

start = time.perf_counter()
subprocess.run(
    [sys.executable, "-c", "import tasep; tasep.simulate(tasep.Open(1000, {500: 0.3}))"], check=True
)
rows.append(
    Row("import and first result in a new process", time.perf_counter() - start, "s", at_most=2)
)
bits = np.zeros(kernel.STREAMS, np.uint64)
kernel.draw_bits(np.zeros(4 * kernel.STREAMS, np.uint64), bits, 1)
kernel.to_exponentials(bits.view(np.int32), np.zeros(2 * kernel.BLOCK, np.float32), 1)
loops = sum(map(vectorised, [kernel.draw_bits, kernel.to_exponentials, kernel.advance]))
rows.append(Row("kernel functions that compile to vector stores", loops, "of 3", at_least=3))
report(rows)
