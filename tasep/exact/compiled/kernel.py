"""The compiled loops of the forward pass, on one level of configurations at a time.

A configuration is stored as its queues: the rear and the front site of each run of particles that
touch. Only a front can hop, so the work for a configuration does not grow with the lattice.

It is found again by its key, the sum of a random 128-bit number for each occupied site, to which a
hop just adds a constant. Two given configurations share a key with a chance of 1 in 3e38, so the
chance of any clash is below 1e-20 for a series at the size limit.
"""

from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from tasep._support import jit

# No loop allocates, so numba need not count references to the arrays, which would cost a factor 5.
compiled = partial(jit.compiled, _nrt=False)

# Casts, which give numba's own integers.
int64: Any = numba.int64
uint64: Any = numba.uint64

FULL = -1  # what a loop returns, in place of a count, when its target has no room left

# Indices are unsigned, which spares numba a test for negative ones.
ONE: Any = np.uint64(1)
QUEUE = np.dtype([("rear", "u4"), ("front", "u4")], align=True)
STATE = np.dtype(
    [
        ("weight", "f8"),
        ("low", "u8"),  # the two halves of the key
        ("high", "u8"),
        ("first", "u4"),  # where its queues are, from left to right
        ("end", "u4"),
        ("basin", "u4"),
    ],
    align=True,
)
BOND = np.dtype(
    [
        ("regular", "f8"),  # the rate, or 0 on a slow bond
        ("low", "u8"),  # what a hop adds to the key
        ("high", "u8"),
        ("place", "u4"),  # 1 for the first slow bond, 2 for the next, ...; 0 for a regular bond
    ],
    align=True,
)
# The sums cancel deeply, so each carries its rounding error beside it.
SUM = np.dtype([("value", "f8"), ("error", "f8")], align=True)


class Layer(NamedTuple):
    """The configurations of one level."""

    states: NDArray
    queues: NDArray


class Hashed(NamedTuple):
    """A layer that is being filled, with room to spare, and a hash table of what it holds."""

    states: NDArray
    queues: NDArray
    slots: NDArray  # each holds the number of a configuration plus one, or 0 while it is free


class Grid(NamedTuple):
    """The lattice, as the loops need it."""

    L: int
    footprint: int
    ring: bool
    bonds: NDArray  # 0 to L. A ring's bond 0 has no rate, and stands for a hop that is barred.
    after: NDArray  # by basin and place, the basin that the hop leads to


class Sums(NamedTuple):
    """What `tally` adds up."""

    # For each site, its density less the density one footprint further on. Only the two ends of a
    # queue change that difference, so a long queue costs no more than a short one.
    edges: NDArray
    totals: NDArray  # of the weights, and of their absolute values
    ready: NDArray  # by basin and place, the weight that can cross that bond


@compiled
def gain(source: Layer, rates: NDArray, grid: Grid, target: Hashed, count: int) -> int:
    """From each configuration in `source`, make every possible hop and add its flow to `target`.

    `rates` has a rate for each bond, with 0 for those to leave alone. `target` holds `count`
    configurations. Returns the new count, or FULL.
    """
    queues, filled = source.queues, uint64(count)
    for i in range(len(source.states)):
        state = source.states[i]
        if not _has_room(target, filled, state):
            return FULL
        if rates[0] and _entrance_clear(state, queues, grid):
            filled = _hop(state, queues, uint64(0), rates[0], grid, target, filled)
        for queue in _queues_of(state):
            bond = _bond_ahead(state, queues, queue, grid)
            if rates[bond]:
                filled = _hop(state, queues, bond, rates[bond], grid, target, filled)
    return int64(filled)


@compiled
def lose(source: Layer, rates: NDArray, grid: Grid, target: Hashed, count: int) -> int:
    """As `gain`, but take the flow of those hops from the configuration that they leave."""
    queues, filled = source.queues, uint64(count)
    for i in range(len(source.states)):
        state = source.states[i]
        if not _has_room(target, filled, state):
            return FULL
        rate = _exit_rate(state, queues, rates, grid)
        if rate == 0:
            continue
        j = _find(target, state.low, state.high, filled)
        if j == filled:  # the target does not hold this configuration yet, so copy it there
            new = _begin(target, j, state.low, state.high, state.basin)
            end = uint64(new.first)
            for queue in _queues_of(state):
                end = _put(target.queues, end, queues[queue].rear, queues[queue].front)
            new.end = end
            filled += ONE
        target.states[j].weight -= state.weight * rate
    return int64(filled)


@compiled
def settle(layer: Layer, rates: NDArray, grid: Grid) -> None:
    """Turn inflows into weights: divide by A_0. What reaches a blocked configuration is gone."""
    for i in range(len(layer.states)):
        state = layer.states[i]
        A0 = _exit_rate(state, layer.queues, rates, grid)
        state.weight = state.weight / A0 if A0 else 0.0


@compiled
def tally(layer: Layer, grid: Grid, sums: Sums) -> None:
    """Add the layer's weights to the sums."""
    queues = layer.queues
    for i in range(len(layer.states)):
        state = layer.states[i]
        weight = state.weight
        _add(sums.totals[0], weight)
        sums.totals[1].value += abs(weight)

        # If the entry is slow, it is the first slow bond.
        if grid.bonds[0].place and _entrance_clear(state, queues, grid):
            _add(sums.ready[state.basin, 1], weight)
        for queue in _queues_of(state):
            place = grid.bonds[_bond_ahead(state, queues, queue, grid)].place
            if place:
                _add(sums.ready[state.basin, place], weight)
            rear, front = queues[queue].rear, queues[queue].front
            _add(sums.edges[front], weight)
            if rear > grid.footprint:
                _add(sums.edges[uint64(rear - grid.footprint)], -weight)


@compiled
def _queues_of(state: Any) -> range:
    """Where the configuration's queues lie in its layer's array of queues."""
    return range(uint64(state.first), uint64(state.end))


@compiled
def _entrance_clear(state: Any, queues: NDArray, grid: Grid) -> bool:
    """Whether a particle can enter: the lattice is empty, or its first queue leaves room."""
    return state.first == state.end or queues[state.first].rear > grid.footprint


@compiled
def _bond_ahead(state: Any, queues: NDArray, queue: int, grid: Grid) -> int:
    """The bond that the queue's front particle would cross, or 0 if it cannot.

    It cannot only on a ring, where a queue that ends on site L may run on at site 1.
    """
    front = queues[queue].front
    barred = grid.ring and front == grid.L and queues[state.first].rear == 1
    return uint64(0 if barred else front)


@compiled
def _exit_rate(state: Any, queues: NDArray, rates: NDArray, grid: Grid) -> float:
    """The sum of `rates` over the bonds that a particle of this configuration can cross."""
    rate = rates[0] if _entrance_clear(state, queues, grid) else 0.0
    for queue in _queues_of(state):
        rate += rates[_bond_ahead(state, queues, queue, grid)]
    return rate


@compiled
def _hop(
    state: Any, queues: NDArray, bond: int, rate: float, grid: Grid, target: Hashed, filled: int
) -> int:
    """Add the flow of one hop to `target`, which holds `filled` configurations.

    Returns their new number.
    """
    low = state.low + grid.bonds[bond].low
    high = state.high + grid.bonds[bond].high
    j = _find(target, low, high, filled)
    if j == filled:  # the hop makes a configuration that the target does not hold yet
        basin = grid.after[state.basin, grid.bonds[bond].place]
        new = _begin(target, j, low, high, basin)
        new.end = _write_hop(state, queues, int64(bond), grid, target.queues, uint64(new.first))
        filled += ONE
    target.states[j].weight += state.weight * rate
    return filled


@compiled
def _write_hop(state: Any, queues: NDArray, bond: int, grid: Grid, out: NDArray, end: int) -> int:
    """Write the queues as they are after the hop over `bond` into `out`, from the index `end` on.

    Returns the index after the last one written.
    """
    # While the particle that hopped is waiting to be written, `arrived` is its site. Otherwise it
    # is 0. One that lands on site 1 comes before all the queues.
    lands_first = bond == 0 or (grid.ring and bond == grid.L)
    arrived = 1 if lands_first else 0
    for queue in _queues_of(state):
        rear, front = int64(queues[queue].rear), int64(queues[queue].front)
        if arrived and arrived + grid.footprint == rear:  # it joins this queue
            rear = arrived
        elif arrived:  # it is a queue of its own
            end = _put(out, end, arrived, arrived)
        arrived = 0

        if front == bond:  # this queue loses its front particle
            arrived = front + 1 if front < grid.L else 0
            front -= grid.footprint
        if rear <= front:
            end = _put(out, end, rear, front)

    if arrived:
        end = _put(out, end, arrived, arrived)
    return end


@compiled
def _find(table: Hashed, low: int, high: int, filled: int) -> int:
    """The number of the configuration with this key. If there is none, it is listed as `filled`."""
    # The table's length is a power of two. From the key's own slot, try one slot after another.
    mask = uint64(len(table.slots) - 1)
    slot = low & mask
    while table.slots[slot]:
        j = table.slots[slot] - ONE
        if table.states[j].high == high and table.states[j].low == low:
            return j
        slot = (slot + ONE) & mask
    table.slots[slot] = filled + ONE
    return filled


@compiled
def _has_room(table: Hashed, filled: int, state: Any) -> bool:
    """Whether all the configurations one hop from `state` will fit into the table."""
    # With n queues there are at most n + 1 hops, and each leaves at most n + 1 queues.
    most = int64(state.end - state.first) + 1
    queues_used = table.states[filled - ONE].end if filled else 0
    if int64(filled) + most > len(table.states):
        return False
    return queues_used + most**2 <= len(table.queues)


@compiled
def _begin(table: Hashed, j: int, low: int, high: int, basin: int) -> Any:
    """Start configuration number j in the table, with no weight and no queues yet."""
    new = table.states[j]
    new.weight = 0.0
    new.low, new.high = low, high
    new.basin = basin
    new.first = table.states[j - ONE].end if j else 0
    return new


@compiled
def _put(queues: NDArray, end: int, rear: int, front: int) -> int:
    """Write one queue at the index `end`, and return the next index."""
    queues[end].rear, queues[end].front = rear, front
    return end + ONE


@compiled
def _add(total: Any, x: float) -> None:
    """Add x to a SUM, and keep what rounding loses in its `error` (Knuth's two-sum)."""
    before = total.value
    after = before + x
    total.value = after
    added = after - before
    total.error += (before - (after - added)) + (x - added)
