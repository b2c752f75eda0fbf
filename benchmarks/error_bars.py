"""How often two standard errors cover the exact value, over 200 seeds.

    python benchmarks/error_bars.py [SEEDS] [sites | currents]

`sites` (2 CPU minutes) runs each lattice on every seed, and gives the coverage at the worst site of
the worst lattice. The truth is from `solve`, or on a long lattice the mean over all seeds.

`currents` (30 CPU minutes) takes the truth from the matrix-product solution, the uniform ring and
`solve`. In its random rows each seed has a lattice of its own, with 3 to 10 sites, and the coverage
of the density is over all sites.
"""

import sys
from fractions import Fraction

import numpy as np
from report import Row, report

from tasep import Open, Ring, simulate, solve, sweep
from tasep.genes import ecoli_codon_rates, find_gene, lac_operon
from tasep.paper import pure_open

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
PARTS = sys.argv[2:] or ["sites", "currents"]
rng = np.random.default_rng(1)


def pure(L, rate):
    exact = pure_open(L, rate, rate)
    return [(Open(L, alpha=rate, beta=rate), exact.current, exact.density)] * SEEDS


def ring(L, N):
    return [(Ring(L, N), N * (L - N) / (L * (L - 1)), [N / L] * L)] * SEEDS


def disordered(low, high):
    for _ in range(SEEDS):
        L = rng.integers(3, 11)
        p = np.exp(rng.uniform(np.log(low), np.log(high), L + 1))
        if rng.random() < 0.5:
            model = Open.from_rates(p[1:], p[0], footprint=rng.integers(1, 4))
        else:
            model = Ring(L, rng.integers(1, L), dict(enumerate(p[1:], 1)))
        state = solve(model)
        yield model, state.current, state.density


def covered(name, cases):
    """Each of the `cases` is a model, its exact current and its exact density."""
    models, currents, densities = zip(*cases, strict=True)
    full = sweep(models, 1e-3, seed=1)
    quick = sweep(models, 1e-3, seed=2, density=False)
    percentages = {
        "current": percent_covered(full, "current", currents),
        "current with density=False": percent_covered(quick, "current", currents),
        "density": percent_covered(full, "density", densities),
    }
    return [Row(f"{name}: {what}", x, "%", at_least=90) for what, x in percentages.items()]


def percent_covered(runs, field, truths):
    shares = []
    for run, exact in zip(runs, truths, strict=True):
        miss = abs(getattr(run, field) - exact)
        shares.append(np.mean(miss <= 2 * getattr(run, f"{field}_error")))
    return 100 * np.mean(shares)


def random_lattices(decades, count=18):
    """In turn a ring, point particles and a footprint. The rates are exact, and so is `solve`."""
    draw = np.random.default_rng(decades)
    for i in range(count):
        L = draw.integers(3, 9)
        exponents = draw.uniform(-decades / 2, decades / 2, L + 1)
        alpha, *rates = (Fraction(f"{x:.1e}") for x in 10**exponents)
        if i % 3 == 0:
            yield Ring.from_rates(rates, draw.integers(1, L))
        elif i % 3 == 1:
            yield Open.from_rates(rates, alpha)
        else:
            yield Open.from_rates(rates, alpha, footprint=draw.integers(2, 4))


def truth(model, runs):
    """The density and the blocked share of each site."""
    if model.L > 10:
        return np.mean([[run.density, run.blocked] for run in runs], axis=0)
    state = solve(model)
    blocked = [1 - state.current / model.rate(i) / rho for i, rho in enumerate(state.density, 1)]
    return np.array([state.density, blocked], float)


def by_site(name, models, widths=False):
    """With `widths`, also how much larger the errors are than the scatter between seeds."""
    misses, padding = [], []
    for model in models:
        runs = [simulate(model, seed=seed) for seed in range(SEEDS)]
        values = np.array([[run.density, run.blocked] for run in runs])
        errors = np.array([[run.density_error, run.blocked_error] for run in runs]) + 1e-14
        misses.append(abs(values - truth(model, runs)) / errors)
        scatter = values.std(axis=0)
        padding.append(np.median(errors, axis=0) / np.where(scatter > 0, scatter, np.nan))
    misses, padding = np.concatenate(misses, axis=2), np.hstack(padding)
    rows = []
    for i, what in enumerate(["density", "blocked"]):
        worst = 100 * (misses[:, i] <= 2).mean(axis=0).min()
        rows.append(Row(f"{name}: {what}, at the worst site", worst, "%", at_least=90))
        if widths:
            median, most = np.nanpercentile(padding[i], [50, 100])
            rows.append(Row("its error, at the median site", median, "× the scatter", at_most=1.5))
            rows.append(Row("its error, at the widest site", most, "× the scatter"))
    return [*rows, Row("the largest miss of either", misses.max(), "errors")]


rows = []
if "sites" in PARTS:
    for model in Open(3, {2: 100}, alpha=0.01), Open(3, {1: 0.001, 2: 1000}):
        rows += by_site(repr(model), [model])
    for decades in 1, 3, 6, 9, 15:
        name = f"18 random lattices, rates over {decades} decades"
        rows += by_site(name, random_lattices(decades), widths=decades == 1)
    tails = [
        Open(50, {40: 0.1}, alpha=0.06),
        Open(60, {45: 0.02}, alpha=0.004, footprint=2),
        Open(50, {10: 0.1}, beta=0.06),
        Ring(50, 10, {10: 0.05}),
    ]
    rows += by_site("4 long lattices where a queue seldom reaches", tails, widths=True)
    lacz = find_gene(lac_operon(), "lacZ").rates(ecoli_codon_rates())
    for alpha in 0.02, 1:
        rows += by_site(f"lacZ, α={alpha}", [Open.from_rates(lacz, alpha, 10)], widths=True)
if "currents" in PARTS:
    rows += covered("random, rates 0.1 to 3", disordered(0.1, 3))
    rows += covered("random, rates 1e-9 to 1e6", disordered(1e-9, 1e6))
    rows += covered("open, L=1000, α=β=1", pure(1000, 1.0))
    rows += covered("ring, L=1000, N=500", ring(1000, 500))
    rows += covered("open, L=1000, α=β=0.2", pure(1000, 0.2))
report(rows)
