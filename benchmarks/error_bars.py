"""How often two standard errors cover the exact value, over 200 seeds (about 30 CPU minutes).

    python benchmarks/error_bars.py [SEEDS]

The exact values come from the matrix-product solution, the uniform ring and `solve`. In the random
rows each seed has a lattice of its own, with 3 to 10 sites. Density coverage is over all sites.
"""

import sys

import numpy as np
from report import Row, report

from tasep import Open, Ring, solve, sweep
from tasep.paper import pure_open

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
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
    models, currents, densities = zip(*cases, strict=True)
    full, quick = sweep(models, 1e-3, seed=1), sweep(models, 1e-3, seed=2, density=False)
    inside = {
        what: [
            abs(x.current - j) <= 2 * x.current_error for x, j in zip(runs, currents, strict=True)
        ]
        for what, runs in [("current", full), ("current with density=False", quick)]
    }
    inside["density"] = [
        np.mean(abs(x.density - rho) <= 2 * x.density_error)
        for x, rho in zip(full, densities, strict=True)
    ]
    return [
        Row(f"{name}: {what}", 100 * np.mean(x), "%", at_least=90) for what, x in inside.items()
    ]


report(
    covered("random, rates 0.1 to 3", disordered(0.1, 3))
    + covered("random, rates 1e-9 to 1e6", disordered(1e-9, 1e6))
    + covered("open, L=1000, α=β=1", pure(1000, 1.0))
    + covered("ring, L=1000, N=500", ring(1000, 500))
    + covered("open, L=1000, α=β=0.2", pure(1000, 0.2))
)
