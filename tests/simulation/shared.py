"""What the simulator's tests share."""

import math

from tasep import Open, Ring
from tasep._support.progress import progress_bar
from tasep.simulation import Budget

# Lattices of every kind that are small enough for `solve`.
SMALL = [
    Open(1, alpha=0.3),
    Open(7, {2: 0.3, 5: 0.3}, 0.8, 2.0),
    Open(9, {4: 0.3}, footprint=3),
    Ring(7, 2, {2: 0.3, 3: 2.0}),
    Ring(7, 5, {2: 0.3, 3: 2.0}),
]
# A queue wanders between its two slow sites, so it is slow to forget its start.
TWO_WALLS = Open(20, {3: 0.01, 17: 0.01})


def unlimited():
    """A budget that never runs out."""
    return Budget(math.inf, math.inf, progress_bar("", None, ""))
