"""Make the kernel's layers: from configurations, and from the hops out of other layers."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tasep.exact.compiled.kernel import FULL, QUEUE, STATE, Layer, Track
from tasep.exact.states import ones

# `gain` or `lose`, a layer, and the rate of the hops to make from it, by bond.
Flow = tuple[Callable[..., int], Layer, NDArray]

SLOTS = 4  # in the hash table for each configuration, so that a search seldom needs a second look


def layer_of(configurations: Mapping[int, int], footprint: int, site_keys: NDArray) -> Layer:
    """One configuration for each basin, given as bits, with no weight yet."""
    states, queues = [], []  # type: list[tuple], list[tuple[int, int]]
    for basin, C in configurations.items():
        first = len(queues)
        rears, fronts = ones(C & ~(C << footprint)), ones(C & ~(C >> footprint))
        queues += sorted(zip(rears, fronts, strict=True))
        low, high = site_keys[list(ones(C))].sum(axis=0)
        states.append((0.0, low, high, first, len(queues), basin))
    return Layer(np.array(states, STATE), np.array(queues, QUEUE))


class Workspace:
    """Memory for one layer, used again and again: fresh pages would cost more than the sweep."""

    def __init__(self) -> None:
        self._make_room(256, 1024)

    def collect(self, flows: Sequence[Flow], track: Track) -> Layer:
        """The sum of the flows, as a layer that lasts until the next call."""
        while (count := self._fill(flows, track)) == FULL:
            self._grow()
        states = self._layer.states[:count]
        return Layer(states, self._layer.queues[: states["end"][-1] if count else 0])

    def _fill(self, flows: Sequence[Flow], track: Track) -> int:
        self._slots.fill(0)
        count = 0
        for loop, source, rates in flows:
            count = loop(source, rates, track, self._layer, self._slots, count)
            if count == FULL:
                break
        return count

    def _grow(self) -> None:
        states, queues = map(len, self._layer)
        crowded = np.count_nonzero(self._slots) > states // 2
        self._make_room(2 * states if crowded else states, 2 * queues)

    def _make_room(self, states: int, queues: int) -> None:
        self._slots = np.empty(SLOTS * states, np.uint32)
        self._layer = Layer(np.empty(states, STATE), np.empty(queues, QUEUE))
