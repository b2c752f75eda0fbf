"""How much a stretch of regular bonds can carry, and how often its queue reaches a slow bond.

These are rough rules of queueing. A wait is 1/p, the mean time of a free hop. A headway is the
least mean time from one particle to the next, so its inverse is the most current that can pass. A
load is a current as a share of that most.
"""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Vector = NDArray[np.float64]

DOUBT = 0.15  # how far `headways` may fall short on an uneven stretch
REACH = 12  # two slow places hardly hinder each other if more particles than this fit between them


class Stretch:
    """The regular bonds from a slow bond outwards, up to the next one or to the lattice's end.

    The slow bond feels the n-th block of `footprint` bonds when a queue of n particles, or holes,
    reaches back from it. That happens a share load^n of the time, where the load is the current
    over the most that the first n blocks can carry. `enclosed` says that the stretch ends at
    another slow bond.
    """

    def __init__(self, bonds: NDArray, waits: Vector, footprint: int, enclosed: bool) -> None:
        self._bonds, self._waits, self._footprint = bonds, waits, footprint
        self._enclosed = enclosed
        self._headways = headways(waits, footprint)
        self.headway = float(self._headways.max())

        # Sum the waits block by block. One more block, which is empty, stands for the end.
        padding = 0, -len(waits) % footprint + footprint
        blocks = np.pad(waits, padding).reshape(-1, footprint).sum(axis=1)
        self._n = np.arange(1, len(blocks) + 1)

        # An even stretch only continues what the terms already know. So a block counts by how much
        # it differs from the one before.
        before = np.append(0, blocks[:-1])
        self._change = abs(blocks - before) / np.maximum(blocks, before)

        # `_worst` has the longest headway in the first n blocks, raised where they are uneven.
        worst_so_far = np.maximum.accumulate(np.pad(self._headways, padding))
        worst_by_block = worst_so_far[footprint - 1 :: footprint]
        inside = (self._n > 1) & (self._n * footprint <= len(waits))
        unevenness = np.maximum.accumulate(self._change * inside)
        doubt = 1 + np.minimum(DOUBT, unevenness)
        self._worst = worst_by_block * doubt ** (1 - 1 / self._n)
        self._worst[0] = blocks[0]  # a queue of one is held up by no other

    def share(self, j: float, order: int, burst: float) -> float:
        """The share of a current j that `order` terms may miss; infinite if j cannot pass.

        Particles may come `burst` times as fast as j for a while.
        """
        if j * self.headway >= 1:
            return math.inf
        load = np.minimum(1, j * self._worst)
        # The terms hold a near block's effect up to their own order, so the power is at least that.
        power = np.maximum(self._n, order)
        load_in_burst = np.minimum(1, load * burst ** (order / power))
        share = (self._change * load_in_burst**power).max()
        if self._enclosed:  # a compartment's own queue brings each block near in its turn
            when_near = self._change * load**order
            share += when_near[:-1].max() / len(load)
        return float(share)

    def bottleneck(self) -> tuple[int, int]:
        """The slowest bonds at the two ends of the worst bottleneck, the nearer one first."""
        # The bottleneck reaches as far from its peak as the headway stays above 70% of the peak's.
        peak = self._headways.argmax()
        clear = np.flatnonzero(self._headways < 0.7 * self.headway)
        last_clear = clear[clear < peak].max(initial=-1)
        start = max(0, last_clear + 1 - self._footprint)
        stop = clear[clear > peak].min(initial=len(self._waits))

        waits = self._waits[start:stop]
        midway = (waits.max() + waits.min()) / 2
        slowest = self._bonds[start:stop][waits >= midway]
        return int(slowest[0]), int(slowest[-1])


def headways(waits: Vector, footprint: int) -> Vector:
    """For each bond, about the least time between particles that its neighbourhood allows.

    A particle crosses footprint + 1 bonds before the next can cross the first of them. That is a
    cycle, and entry i is for the one that ends on bond i. Slow cycles nearby hold it up further.
    """
    cycles = _trailing(waits, footprint + 1).sum(axis=1)
    divisor = np.maximum(cycles, np.finfo(float).tiny)  # a cycle of slow bonds alone has no waits
    margin = REACH * footprint
    worst_in_block = _trailing(np.pad(cycles, margin), footprint).max(axis=1)

    def delay(offset: int, room: int) -> Vector:
        """The relative delay by the block `offset` bonds on, with `room` particles between."""
        start = margin + offset
        other = worst_in_block[start : start + len(waits)]
        full = overflow(np.minimum(other, cycles) / divisor, room)
        return full / (1 - full)

    # On each side, only the block that delays the cycle most counts.
    behind, ahead = np.zeros((2, len(waits)))
    for room in range(2, REACH + 1):
        behind = np.maximum(behind, delay((1 - room) * footprint - 1, room))
        ahead = np.maximum(ahead, delay(room * footprint, room))

    # A cycle of many like hops keeps a steadier pace than one slow hop, and is held up less.
    variance = _trailing(waits**2, footprint + 1).sum(axis=1)
    unsteadiness = np.minimum(1, 2 * (np.sqrt(variance) / divisor))
    return cycles * (1 + unsteadiness * (behind + ahead))


def overflow(load: Any, room: int) -> Any:
    """How often a queue with `room` places is full, at a `load` of at most 1."""
    q = np.minimum(load, 1 - 1e-9)
    return q**room * (1 - q) / (1 - q ** (room + 1))


def _trailing(values: Vector, width: int) -> Vector:
    """Row i holds the `width` values that end at i, with zeros before the first."""
    return sliding_window_view(np.pad(values, (width - 1, 0)), width)
