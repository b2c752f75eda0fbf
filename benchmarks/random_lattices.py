"""Seeded random lattices with a small rate r, on which something else may limit the current."""

import numpy as np
import sympy

from tasep import Open, Ring

r = sympy.Symbol("r")
KINDS = ["filling", "bottleneck", "cluster", "slow end", "several r", "disorder", "gene"]
SMALL_RINGS = [(8, 4), (10, 5), (12, 6), (14, 4), (20, 3), (30, 2), (50, 2), (60, 1)]  # L, most N


def draw(kind, large, rng):
    """One lattice. A small one has a few thousand configurations at most."""
    ring = kind == "filling" or (kind not in ("slow end", "gene") and rng.random() < 0.25)
    footprint = 1 if ring else int(rng.choice([1, 1, 1, 2, 3, 10]))
    if not ring:
        most = {1: 11, 2: 16, 3: 20, 10: 38}[footprint]
        L = int(spread(rng, 2 * most, 300) if large else rng.integers(most // 3, most + 1))
    elif large:
        L = int(spread(rng, 20, 300))
        N = int(spread(rng, 2, L / 2) if kind == "filling" else rng.uniform(0.15, 0.5) * L)
    else:
        L, most = SMALL_RINGS[rng.integers(len(SMALL_RINGS) if kind == "filling" else 4)]
        N = int(rng.integers(max(1, most - 3), most + 1))
    rates = bond_rates(kind, L, ring, rng)
    if ring:
        return Ring.from_rates(rates[1:], N if rng.random() < 0.5 else L - N)
    return Open.from_rates(rates[1:], rates[0], footprint)


def bond_rates(kind, L, ring, rng):
    """The rates of bonds 0 to L. A ring does not use the first."""
    rough = kind in ("disorder", "gene") or rng.random() < 0.2
    rates = np.exp(rng.normal(0, rough * rng.uniform(0.2, 1), L + 1)).tolist()

    def place():
        return int(rng.integers(ring, L + 1))

    if kind == "bottleneck" or (kind == "several r" and rng.random() < 0.3):
        for _ in range(rng.integers(1, 3)):
            rates[place()] = spread(rng, 0.03, 0.7)
    if kind == "cluster":
        first, step, rate = place(), rng.choice([1, 1, 2, 3, 5]), spread(rng, 0.05, 0.7)
        for bond in range(first, L + 1, step)[: rng.integers(2, 10)]:
            rates[bond] = rate
    if kind == "slow end":
        for bond in [(0,), (L,), (0, L)][rng.integers(3)]:
            rates[bond] = spread(rng, 0.03, 0.7)
    slow = 0 if kind == "gene" else place()
    rates[slow] = r
    if kind == "several r" or (kind != "gene" and rng.random() < 0.15):
        for _ in range(rng.choice([1, 1, 2])):
            near = min(L, slow + rng.integers(1, 6))
            bond = rng.choice([near, near, place(), place(), place(), L])
            rates[bond] = rng.choice([1, 1, 1, 1, 0.5, 1.1, 1.5, 3, 10]) * r
    return rates


def spread(rng, low, high):
    """A number whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
