"""How often two errors of `sensitivity` and `simulate_series` cover the truth (2 CPU minutes).

    python benchmarks/critical_path_errors.py [SEEDS]

Shares are compared with finite differences of `solve` or of the matrix-product solution, or with
what a symmetry demands; only at L=40 with a far longer run. Coefficients are compared with
`expand`. In the random rows each seed has a lattice of its own. Most shares of a long lattice are
tiny, so the largest is also counted alone.
"""

import sys
from functools import partial

import numpy as np
import sympy
from report import Row, report

from tasep import Open, Ring, expand, sensitivity, simulate_series, solve
from tasep.paper import pure_open

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
STEP = 1e-3
r = sympy.Symbol("r")


def with_rates(model, p):
    if isinstance(model, Ring):
        return Ring(model.L, model.N, dict(enumerate(p, 1)))
    return Open.from_rates(p[1:], p[0], model.footprint)


def slope(current):
    """The derivative of ln current(x) by ln x, at x = 1."""
    above = current(np.exp(STEP))
    below = current(np.exp(-STEP))
    return np.log(above / below) / (2 * STEP)


def current_with_scaled_bond(model, index, factor):
    p = model.float_rates()
    p[index] *= factor
    return solve(with_rates(model, p)).current


def exact_shares(model):
    indices = range(len(model.bonds))
    return np.array([slope(partial(current_with_scaled_bond, model, i)) for i in indices])


def random_lattice(rng, rates):
    if rng.random() < 0.4:
        return Ring(len(rates), rng.integers(1, len(rates)), dict(enumerate(rates, 1)))
    return Open.from_rates(rates[1:], rates[0], rng.integers(1, 4))


def random_numeric(rng, low, high):
    """3 to 8 bonds, whose rates are spread evenly in the logarithm."""
    bonds = rng.integers(3, 9)
    logarithms = rng.uniform(np.log(low), np.log(high), bonds)
    return random_lattice(rng, np.exp(logarithms))


def random_symbolic(rng):
    """3 to 20 bonds, of which one to four are slow."""
    rates = rng.uniform(0.3, 3, rng.integers(3, 21)).tolist()
    for bond in rng.choice(len(rates), rng.integers(1, 5)):
        rates[bond] = rng.choice([1, 1, 1, 2, 0.7]) * r
    return random_lattice(rng, rates)


def covered(name, differences, errors):
    inside = [np.mean(abs(d) <= 2 * e + 1e-12) for d, e in zip(differences, errors, strict=True)]
    return Row(name, 100 * np.mean(inside), "%", at_least=90)


def share_rows(name, cases, atol=0.005):
    """Each of the `cases` is a model and its exact shares."""
    differences, errors = [], []
    leader_differences, leader_errors = [], []
    for seed, (model, exact) in enumerate(cases):
        result = sensitivity(model, atol, seed)
        difference = result.shares - exact
        differences.append(difference)
        errors.append(result.shares_error)
        leader = exact.argmax()
        leader_differences.append(difference[leader])
        leader_errors.append(result.shares_error[leader])
    return [
        covered(f"{name}: all shares", differences, errors),
        covered(f"{name}: the largest", leader_differences, leader_errors),
    ]


def sum_rows(name, model, truths, atol=0.005):
    """`truths` maps a name to some bonds and the exact sum of their shares."""
    results = [sensitivity(model, atol, seed) for seed in range(SEEDS)]
    rows = []
    for what, (bonds, exact) in truths.items():
        sums, errors = np.transpose([x.share_of(bonds) for x in results])
        rows.append(covered(f"{name}: {what}", sums - exact, errors))
    return rows


def series_rows(name, models, rtol=1e-2):
    exact = {model: expand(model, r, floats=True).coefficients for model in set(models)}
    results = [simulate_series(model, r, rtol, seed) for seed, model in enumerate(models)]
    differences = np.array([np.subtract(x.coefficients, exact[x.model]) for x in results])
    errors = np.array([x.errors for x in results])
    return [covered(f"{name}: c{k + 1}", differences[:, k], errors[:, k]) for k in (0, 1)]


def sensitivity_rows(rng):
    rows = []
    for name, low, high in ("0.1 to 3", 0.1, 3), ("1e-4 to 100", 1e-4, 100):
        models = [random_numeric(rng, low, high) for _ in range(SEEDS)]
        rows += share_rows(f"random, rates {name}", [(m, exact_shares(m)) for m in models])
    for name, model in [
        ("L=12, rates 0.02 at 1 and 11", Open(12, {1: 0.02, 11: 0.02})),
        ("L=12, maximal current", Open(12)),
    ]:
        rows += share_rows(name, [(model, exact_shares(model))] * SEEDS)
    rival = Open(40, {10: 0.05, 30: 0.07})  # which holds the path in rare, long stays
    long_run = sensitivity(rival, 3e-4, SEEDS).shares
    rows += share_rows("L=40, 0.05 at 10, 0.07 at 30", [(rival, long_run)] * SEEDS)
    pair = Open(101, {20: 0.2, 81: 0.2})
    rows += sum_rows("L=101, rates 0.2 at 20 and 81", pair, {"left half": (range(51), 0.5)}, 0.02)
    entry = slope(lambda x: pure_open(101, x, 1.0).current)
    truths = {"α": (0, entry), "left half": (range(51), 0.5)}
    rows += sum_rows("L=101, maximal current", Open(101), truths)
    return rows + share_rows("ring, L=100, N=50", [(Ring(100, 50), np.full(100, 0.01))] * SEEDS)


def simulated_series_rows(rng):
    rows = series_rows("random", [random_symbolic(rng) for _ in range(SEEDS)])
    for name, model in [
        ("r at 5 and 45", Open(50, {5: r, 45: r})),
        ("r at 5, 6 and 14", Open(20, {5: r, 6: r, 14: r})),
        ("r at 5 and 6, 0.6r at 30", Open(50, {5: r, 6: r, 30: 0.6 * r})),
        ("ring, L=30, N=18, r at 10, 20 and 30", Ring(30, 18, {10: r, 20: r, 30: r})),
    ]:
        rows += series_rows(name, [model] * SEEDS)
    return rows


if __name__ == "__main__":
    report(
        sensitivity_rows(np.random.default_rng(1)) + simulated_series_rows(np.random.default_rng(2))
    )
