"""Count configurations without listing them."""

import math
from collections import Counter

import numpy as np

from tasep.exact.blocked import compartments
from tasep.model import Lattice, Ring

HUGE = 1e18  # counts stop here: all that matters is that they are far past any limit


def count_configurations(model: Lattice) -> int | float:
    """How many configurations the lattice has, or HUGE."""
    if isinstance(model, Ring):
        return _choose(model.L, min(model.N, model.L - model.N))
    return _placements(model.L, model.L, model.footprint)


def count_blocked(model: Lattice, slow: list[int]) -> float:
    """|B| for the given slow bonds, or HUGE."""
    walls = compartments(model, slow)
    if isinstance(model, Ring):
        ways = np.zeros(min(model.N, model.L - model.N) + 1)  # by particles (or holes) placed
        ways[0] = 1
        for behind, wall in walls:
            ways = np.cumsum(ways)
            ways[wall - behind + 1 :] -= ways[: max(0, len(ways) - (wall - behind + 1))].copy()
            if ways.max() > 1e12:
                return HUGE
        return float(ways[-1])
    # A full compartment can push back the head of the queue behind it.
    heads = Counter({slow[-1]: 1})
    for behind, _ in reversed(walls):
        before, heads = heads, Counter()
        for head, count in before.items():
            fit = max(0, -((behind - head) // model.footprint))
            heads[behind] += count * fit
            heads[min(behind, head - fit * model.footprint)] += count
        if heads.total() > HUGE:
            return HUGE
    return heads.total()


def count_excitations(model: Lattice, slow: list[int], k: int) -> float:
    """Roughly, and from above, the configurations within k slow hops of one blocked one."""
    if k == 0 or len(slow) > 50:
        return 1 if k == 0 else HUGE
    footprint, walls = model.footprint, compartments(model, slow)
    sizes = [wall - behind for behind, wall in walls]
    queue, gap = slow[0], model.L - slow[-1]
    if isinstance(model, Ring):  # open it inside its largest compartment
        at = sizes.index(longest := max(sizes))
        sizes = sizes[at + 1 :] + sizes[:at]
        queue, gap = min(model.N, longest), min(model.L - model.N, longest)

    def holes(sites: int, hops: int) -> float:  # a hop sends `footprint` holes into the queue
        if footprint == 1:
            return _placements(sites, hops, 1)
        free = _choose(-(-sites // footprint) + hops * footprint, hops * footprint)
        return min(free, _placements(sites, sites, footprint))

    def inner(sites: int, entered: int, left: int) -> float:
        # For each length of the queue, anywhere from empty to full.
        defects = entered + left * footprint + 1
        return max(1, min(2.0 ** min(sites, 60), _placements(sites + 1, defects, 1)) / (sites + 1))

    # ways[hops so far, hops over the latest bond]
    ways = {(hops, hops): holes(queue, hops) for hops in range(k + 1)}
    for sites in sizes:
        before, ways = ways, {}
        for (used, entered), count in before.items():
            for left in range(k - used + 1):
                key = used + left, left
                ways[key] = ways.get(key, 0) + count * inner(sites, entered, left)
    return sum(
        n * _placements(gap, last, footprint) for (used, last), n in ways.items() if used == k
    )


def _placements(sites: int, particles: int, footprint: int) -> int | float:
    """The ways to put at most `particles` on `sites`, or HUGE."""
    count: int | float = 0
    for n in range(min(particles, (sites + footprint - 1) // footprint) + 1):
        count += _choose(sites - (n - 1) * (footprint - 1), n)
        if count >= HUGE:
            return HUGE
    return count


def _choose(n: int, k: int) -> int | float:
    return HUGE if min(k, n - k) > 64 else min(HUGE, math.comb(n, k))
