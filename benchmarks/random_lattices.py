"""Seeded random lattices with a small rate r, on which something else may limit the current."""

import numpy as np
import sympy

from tasep import Open, Ring

r = sympy.Symbol("r")
KINDS = ["filling", "bottleneck", "cluster", "slow end", "several r", "disorder", "gene"]
# The length of each small ring, and the most particles that it takes.
SMALL_RINGS = [(8, 4), (10, 5), (12, 6), (14, 4), (20, 3), (30, 2), (50, 2), (60, 1)]
# The most sites of a small open lattice, by its footprint.
SMALL_LENGTHS = {1: 11, 2: 16, 3: 20, 10: 38}


def draw(kind, large, rng):
    """One lattice. A small one has a few thousand configurations at most."""
    if kind == "filling":
        return draw_ring(kind, large, rng)
    if kind not in ("slow end", "gene") and rng.random() < 0.25:
        return draw_ring(kind, large, rng)
    return draw_open(kind, large, rng)


def draw_open(kind, large, rng):
    footprint = int(rng.choice([1, 1, 1, 2, 3, 10]))
    most = SMALL_LENGTHS[footprint]
    L = spread(rng, 2 * most, 300) if large else rng.integers(most // 3, most + 1)
    alpha, *rates = bond_rates(kind, range(int(L) + 1), rng)
    return Open.from_rates(rates, alpha, footprint)


def draw_ring(kind, large, rng):
    if large:
        L = int(spread(rng, 20, 300))
        N = spread(rng, 2, L / 2) if kind == "filling" else rng.uniform(0.15, 0.5) * L
    else:
        choices = SMALL_RINGS if kind == "filling" else SMALL_RINGS[:4]
        L, most = choices[rng.integers(len(choices))]
        N = rng.integers(max(1, most - 3), most + 1)
    rates = bond_rates(kind, range(1, L + 1), rng)

    N = int(N)
    if rng.random() >= 0.5:  # half the rings are short of holes instead
        N = L - N
    return Ring.from_rates(rates[1:], N)


def bond_rates(kind, bonds, rng):
    """The rates of bonds 0 to L, with r on some of `bonds`. A ring does not use the first."""
    rough = kind in ("disorder", "gene") or rng.random() < 0.2
    roughness = rough * rng.uniform(0.2, 1)
    rates = np.exp(rng.normal(0, roughness, bonds.stop)).tolist()
    add_obstacles(rates, kind, bonds, rng)
    add_small_rate(rates, kind, bonds, rng)
    return rates


def add_obstacles(rates, kind, bonds, rng):
    """Lower some rates to numbers that can compete with r."""
    L = bonds[-1]
    if kind == "bottleneck" or (kind == "several r" and rng.random() < 0.3):
        for _ in range(rng.integers(1, 3)):
            rate = spread(rng, 0.03, 0.7)
            rates[any_of(bonds, rng)] = rate
    if kind == "cluster":
        first = any_of(bonds, rng)
        step = rng.choice([1, 1, 2, 3, 5])
        rate = spread(rng, 0.05, 0.7)
        size = rng.integers(2, 10)
        for bond in range(first, L + 1, step)[:size]:
            rates[bond] = rate
    if kind == "slow end":
        ends = [(0,), (L,), (0, L)][rng.integers(3)]
        for bond in ends:
            rates[bond] = spread(rng, 0.03, 0.7)


def add_small_rate(rates, kind, bonds, rng):
    """Put r on one bond, and sometimes multiples of r on one or two more."""
    if kind == "gene":
        rates[0] = r
        return
    slow = any_of(bonds, rng)
    rates[slow] = r
    if kind == "several r" or rng.random() < 0.15:
        L = bonds[-1]
        for _ in range(rng.choice([1, 1, 2])):
            near = min(L, slow + rng.integers(1, 6))
            anywhere = [any_of(bonds, rng) for _ in range(3)]
            bond = rng.choice([near, near, *anywhere, L])
            rates[bond] = rng.choice([1, 1, 1, 1, 0.5, 1.1, 1.5, 3, 10]) * r


def any_of(bonds, rng):
    return int(rng.integers(bonds.start, bonds.stop))


def spread(rng, low, high):
    """A number whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
