"""Count configurations without listing them, so that work can be sized up before it starts."""

import math
from collections import Counter, defaultdict

import numpy as np

from tasep.exact.blocked import compartments
from tasep.exact.lightcone import Window
from tasep.model import Lattice, Ring

HUGE = 1e18  # counts stop here: all that matters is that they are far past any limit


def count_configurations(model: Lattice) -> int | float:
    """How many configurations the lattice has, or HUGE."""
    if isinstance(model, Ring):
        return _choose(model.L, min(model.N, model.L - model.N))
    return _placements(model.L, model.L, model.footprint)


def count_blocked(model: Lattice, slow: list[int]) -> float:
    """|B| for the given slow bonds, in ascending order, or HUGE."""
    if isinstance(model, Ring):
        return _blocked_on_ring(model, slow)
    return _blocked_on_open(model, slow)


def count_reached(window: Window, order: int) -> list[float]:
    """For each of f_0 to f_(order - 1), roughly how many configurations have weight."""
    model, slow = window.model, sorted(window.slow)
    most = count_configurations(model)
    blocked = count_blocked(model, slow)
    counts = [blocked]
    for k in range(1, order):
        if counts[-1] < most:
            counts.append(min(most, blocked * _excitations(model, slow, k)))
        else:
            counts.append(most)
    return counts


def _blocked_on_ring(ring: Ring, slow: list[int]) -> float:
    """The ways to share the particles among the compartments. The holes have just as many."""
    fewest = min(ring.N, ring.L - ring.N)
    # ways[n] is the number of ways to put n particles into the compartments taken so far.
    ways = np.zeros(fewest + 1)
    ways[0] = 1
    for behind, wall in compartments(ring, slow):
        # Let this compartment take any number, and then remove the ways that overfill it.
        too_many = wall - behind + 1
        unlimited = np.cumsum(ways)
        ways = unlimited.copy()
        ways[too_many:] -= unlimited[:-too_many]
        if ways.max() > 1e12:
            return HUGE
    return float(ways[-1])


def _blocked_on_open(model: Lattice, slow: list[int]) -> float:
    """The ways to fill the compartments, taken from right to left.

    A full compartment can push back the head of the queue behind it. So the ways are counted apart
    for each site on which the head of the next queue would stand.
    """
    footprint = model.footprint
    ways_by_head = Counter({slow[-1]: 1})
    for behind, _ in reversed(compartments(model, slow)):
        before, ways_by_head = ways_by_head, Counter()
        for head, ways in before.items():
            capacity = max(0, math.ceil((head - behind) / footprint))
            # With 0 to capacity - 1 particles here, the next queue reaches its own wall.
            ways_by_head[behind] += ways * capacity
            head_if_full = min(behind, head - capacity * footprint)
            ways_by_head[head_if_full] += ways
        if ways_by_head.total() > HUGE:
            return HUGE
    return ways_by_head.total()


def _excitations(model: Lattice, slow: list[int], k: int) -> float:
    """Roughly, and from above, the configurations within k slow hops of one blocked one.

    The lattice is a queue, then the compartments, and then an empty gap. Their numbers of
    arrangements are multiplied, and summed over the ways to share k hops among the slow bonds.
    """
    if len(slow) > 50:
        return HUGE
    footprint = model.footprint
    sizes = [wall - behind for behind, wall in compartments(model, slow)]
    queue, gap = slow[0], model.L - slow[-1]
    if isinstance(model, Ring):  # open it inside its largest compartment
        largest = max(sizes)
        at = sizes.index(largest)
        sizes = sizes[at + 1 :] + sizes[:at]
        queue = min(model.N, largest)
        gap = min(model.L - model.N, largest)

    # The keys are (hops over all the bonds so far, hops over the latest of them).
    ways = {(hops, hops): _in_queue(queue, hops, footprint) for hops in range(k + 1)}
    for sites in sizes:
        before, ways = ways, defaultdict(int)
        for (used, entered), count in before.items():
            for left in range(k - used + 1):
                ways[used + left, left] += count * _in_compartment(sites, entered, left, footprint)

    total: float = 0
    for (used, entered), count in ways.items():
        if used == k:
            total += count * _placements(gap, entered, footprint)
    return total


def _in_queue(sites: int, left: int, footprint: int) -> float:
    """The arrangements of a full queue after `left` particles have left it."""
    if footprint == 1:
        return _placements(sites, left, 1)
    # Each particle that leaves sends `footprint` holes back among the others.
    particles = math.ceil(sites / footprint)
    holes = left * footprint
    return min(_choose(particles + holes, holes), _placements(sites, sites, footprint))


def _in_compartment(sites: int, entered: int, left: int, footprint: int) -> float:
    """The arrangements of a compartment for each length of its queue, from empty to full."""
    # What can move is each particle that entered, each hole that came in, and the queue's end.
    movers = entered + left * footprint + 1
    every_pattern = 2.0 ** min(sites, 60)
    arrangements = min(every_pattern, _placements(sites + 1, movers, 1))
    return max(1, arrangements / (sites + 1))


def _placements(sites: int, particles: int, footprint: int) -> int | float:
    """The ways to put at most `particles` on `sites`, or HUGE."""
    spare = footprint - 1  # the sites that a particle covers beyond its own
    most = min(particles, (sites + spare) // footprint)
    count: int | float = 0
    for n in range(most + 1):
        count += _choose(sites - (n - 1) * spare, n)
        if count >= HUGE:
            return HUGE
    return count


def _choose(n: int, k: int) -> int | float:
    """The binomial coefficient, or HUGE."""
    if min(k, n - k) > 64:  # it is certainly huge, and could take long to compute
        return HUGE
    return min(HUGE, math.comb(n, k))
