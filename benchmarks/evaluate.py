"""How far `Series.evaluate` can be trusted, on random lattices (about 3 CPU minutes).

    python benchmarks/evaluate.py [LATTICES] [FIRST_SEED]

The estimate was tuned on seeds below 20,000. Each seed gives a small lattice, with its truth from
`solve`, and each third a large one too, with its truth from `simulate`. A case is one lattice at
one order and one r. Its miss is its distance from the truth, less three of the simulation's
standard errors, in units of its own error.
"""

import sys
import warnings

import numpy as np
import pandas
from random_lattices import KINDS, draw, r, spread
from report import Row, cpu_seconds, report

from tasep import Open, expand, simulate, solve

LATTICES = int(sys.argv[1]) if len(sys.argv) > 1 else 1050
FIRST_SEED = int(sys.argv[2]) if len(sys.argv) > 2 else 20_000
# A lattice is tried at one r from each of these ranges. The key says whether it is large.
RANGES = {
    False: [(0.002, 0.02), (0.02, 0.06), (0.06, 0.15), (0.15, 0.6)],
    True: [(0.015, 0.08), (0.08, 0.4)],
}


def truth(model, large, seed, again):
    """The true current and its error. `again` asks for a new and longer simulation."""
    if large:
        rtol = 2.5e-4 if again else 1e-3
        run = simulate(model, rtol, 2 * seed + again, density=False, max_hops=100 / rtol**2)
        return run.current, run.current_error
    current = solve(model, floats=True).current
    return current, 1e-12 * current


def confirmed_cases(seed, large):
    """Among hundreds of simulations one may stray, so a longer one decides about a bad miss."""
    found = list(cases(seed, large))
    if large and any(case["miss"] > 3 for case in found):
        return list(cases(seed, large, again=True))
    return found


def cases(seed, large, again=False):
    """A record of each order, kind of sum and r, on the lattice that `seed` gives."""
    rng = np.random.default_rng([seed, large])
    kind = KINDS[seed % len(KINDS)]
    model = draw(kind, large, rng)
    xs = [spread(rng, *bounds) for bounds in RANGES[large]]
    truths = [truth(model.subs({r: x}), large, seed, again) for x in xs]
    for order in range(1, 7):
        try:
            series = expand(model, r, order, floats=True, effort=0.03)
        except ValueError:  # too much work for a trial
            return
        methods = ["plain", "Padé"] if order > 1 else ["plain"]
        for method in methods:
            values, errors = series.evaluate(xs, pade=method == "Padé")
            for value, error, (j, noise) in zip(values, errors, truths, strict=True):
                distance = abs(value - j)
                yield {
                    "method": method,
                    "kind": kind,
                    "size": "large" if large else "small",
                    "again": again,
                    "seed": seed,
                    "order": f"order {order}",
                    "unwarned": np.isfinite(error),
                    "good": distance < 0.01 * j,
                    "miss": max(0, distance - 3 * noise) / error,
                }


def summary(name, table, whole=False):
    """The report's rows for a table of cases. `whole` adds those that only the totals get."""
    misses = table.miss[table.unwarned]
    yield Row(f"{name}: within 3 errors", 100 * (misses <= 3).mean(), "%", at_least=95)
    yield Row(f"{name}: worst miss", misses.max(), "errors", at_most=10)
    yield Row(f"{name}: unwarned, of {len(table)}", 100 * table.unwarned.mean(), "%")
    if whole:
        good = 100 * table.unwarned[table.good].mean()
        yield Row(f"{name}: unwarned, of those right to 1%", good, "%", at_least=80)
        yield Row(f"{name}: within 1 error", 100 * (misses <= 1).mean(), "%")
        yield Row(f"{name}: median miss, of those resolved", misses[misses > 0].median(), "errors")


def long_gene():
    rates = np.exp(np.random.default_rng(1).normal(0, 0.7, 30_000))
    series = expand(Open.from_rates(rates, r, footprint=10), r, 3)
    seconds = cpu_seconds(lambda: series.evaluate(0.001))
    return Row("first evaluation, 30,000 codons", seconds, "s", at_most=0.5)


warnings.simplefilter("ignore", RuntimeWarning)
seeds = range(FIRST_SEED, FIRST_SEED + LATTICES)
trials = [(seed, False) for seed in seeds] + [(seed, True) for seed in seeds[::3]]
records = []
for seed, large in trials:
    records += confirmed_cases(seed, large)
everything = pandas.DataFrame(records)
rows = [
    long_gene(),
    Row("lattices simulated again", everything.seed[everything.again].nunique(), ""),
]
for method, table in everything.groupby("method", sort=False):
    rows += summary(method, table, whole=True)
    for column in "size", "kind", "order":
        for name, part in table.groupby(column):
            rows += summary(f"{method}, {name}", part)
report(rows)
