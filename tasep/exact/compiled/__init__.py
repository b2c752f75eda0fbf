"""The forward pass for floats, compiled: the twin of `tasep.exact.forward`, for any slow bonds."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from tasep.exact.blocked import Blocked
from tasep.exact.compiled import kernel
from tasep.exact.compiled.kernel import BOND, FULL, QUEUE, STATE, SUM, Grid, Hashed, Layer, Sums
from tasep.exact.forward import ForwardPass, Moving, Term
from tasep.exact.linear.fields import Field
from tasep.exact.plumbing.bits import ones

SLOTS = 4  # in the hash table for each configuration, so that a search seldom needs a second look


class Flow(NamedTuple):
    """Hops that are still to be made from a layer, and added to the layer on which they land."""

    loop: Callable[..., int]  # `kernel.gain` or `kernel.lose`
    source: Layer
    rates: NDArray  # by bond, with 0 for a bond that takes no part


@dataclass
class Layers(Moving):
    """f_k away from B, by level. The last order is by far the largest, and keeps only its sums."""

    by_level: dict[int, Layer] = field(default_factory=dict)
    sums: Sums | None = None


class CompiledPass(ForwardPass):
    """Carries all basins at once, one level at a time."""

    def __init__(self, B: Blocked, field: Field) -> None:
        super().__init__(B, field)
        # Each site has a random key of two 64-bit halves. Row 0 stands for the reservoirs.
        site_keys = np.random.PCG64(0).random_raw((self.model.L + 1, 2))
        site_keys[0] = 0
        self._grid = self._describe_grid(site_keys)
        self._regular_rates = self._grid.bonds["regular"].copy()
        self._blocked = self._blocked_layers(site_keys)

    def next_order(self, term: Term, bar: tqdm, last: bool) -> Moving:
        moving, sums = Layers(), self._empty_sums()
        for level, layer in self._descend(self._slow_flows(term)):
            kernel.tally(layer, self._grid, sums)
            if not last:
                moving.by_level[level] = Layer(layer.states.copy(), layer.queues.copy())
            bar.update(len(layer.states))

        moving.sums = sums
        moving.total = float(_rounded(sums.totals)[0])
        ready = _rounded(sums.ready).tolist()
        places = self._grid.bonds["place"].tolist()
        for basin, exits in enumerate(self.B.exits):
            for bond in exits:
                moving.ready[basin, bond] = ready[basin][places[bond]]
        return moving

    def size(self, term: Term) -> float:
        _, absolute_total = self._all_sums(term).totals["value"]
        return float(absolute_total)

    def excess(self, term: Term) -> list[float]:
        sums, footprint = self._all_sums(term), self.moves.footprint
        # Take away the edges that the whole weight would have on blocked configuration 0.
        first = self.moves.occupations(self.B.configuration(0))
        padded = np.pad(first, (1, footprint))
        first_edges = padded[:-footprint] - padded[footprint:]
        excess = np.zeros(len(first_edges))
        for part in "value", "error":
            total = sums.totals[part][0]
            excess += sums.edges[part] - first_edges * total

        # An edge is the difference between two sites one footprint apart, so add up from the exit.
        for site in range(self.model.L - footprint, 0, -1):
            excess[site] += excess[site + footprint]
        return excess[1:].tolist()

    def _slow_flows(self, term: Term) -> dict[int, list[Flow]]:
        """Q1 f_(k-1), by the level on which it lands."""
        # The rates by bond: of all the slow bonds, of the cut bond alone, and of the others.
        every = np.zeros(self.model.L + 1)
        every[list(self.slow)] = list(self.slow.values())
        over_cut = np.zeros_like(every)
        over_cut[self.cut] = every[self.cut]
        over_others = every - over_cut

        layers = list(self._weighted_blocked(term))
        if isinstance(term.moving, Layers):  # f_0 has no weight away from B
            layers += term.moving.by_level.items()

        flows: dict[int, list[Flow]] = defaultdict(list)
        for level, layer in layers:
            after_cut = level + 1 - self.moves.period
            flows[level].append(Flow(kernel.lose, layer, every))
            flows[after_cut].append(Flow(kernel.gain, layer, over_cut))
            if len(self.slow) > 1:
                flows[level + 1].append(Flow(kernel.gain, layer, over_others))
        return flows

    def _descend(self, flows: dict[int, list[Flow]]) -> Iterator[tuple[int, Layer]]:
        """Each level's weights, from the slow hops that land on it and from the level before."""
        # One workspace is filled while the other still holds the level before.
        workspaces = cycle([Workspace(), Workspace()])
        for level in range(min(flows), max(self._blocked)):
            if level not in flows:
                continue
            layer = next(workspaces).collect(flows.pop(level), self._grid)
            if len(layer.states):
                kernel.settle(layer, self._regular_rates, self._grid)
                flows[level + 1].insert(0, Flow(kernel.gain, layer, self._regular_rates))
                yield level, layer

    def _weighted_blocked(self, term: Term) -> Iterator[tuple[int, Layer]]:
        """Each level's blocked configurations, with the weights that `term` gives them."""
        weights = np.array(term.blocked, float)
        for level, layer in self._blocked.items():
            layer.states["weight"] = weights[layer.states["basin"]]
            yield level, layer

    def _all_sums(self, term: Term) -> Sums:
        """The sums over the whole of f_k, B included."""
        sums = self._empty_sums()
        if isinstance(term.moving, Layers) and term.moving.sums:
            sums = Sums(*(array.copy() for array in term.moving.sums))
        for _, layer in self._weighted_blocked(term):
            kernel.tally(layer, self._grid, sums)
        return sums

    def _empty_sums(self) -> Sums:
        edges, totals = np.zeros(self.model.L + 1, SUM), np.zeros(2, SUM)
        return Sums(edges, totals, ready=np.zeros(self._grid.after.shape, SUM))

    def _describe_grid(self, site_keys: NDArray) -> Grid:
        """The lattice and the hops between basins, as arrays that the compiled loops can read."""
        L, ring = self.model.L, self.moves.ring
        bonds = np.zeros(L + 1, BOND)
        for bond, (_, rate) in self._regular.items():
            bonds["regular"][bond] = rate
        for place, bond in enumerate(sorted(self.slow), 1):
            bonds["place"][bond] = place

        # A hop over bond i takes away the key of site i, and adds that of the site that it reaches.
        after_L = 1 if ring else 0
        arrivals = [*range(1, L + 1), after_L]
        bonds["low"], bonds["high"] = (site_keys[arrivals] - site_keys).T

        places = bonds["place"].tolist()
        after = np.zeros((len(self.B), len(self.slow) + 1), np.uint32)
        after[:, 0] = range(len(self.B))  # a regular hop stays in its basin
        for basin, exits in enumerate(self.B.exits):
            for bond in exits:
                after[basin, places[bond]] = self.B.after(basin, bond)
        return Grid(L, self.moves.footprint, ring, bonds, after)

    def _blocked_layers(self, site_keys: NDArray) -> dict[int, Layer]:
        """The blocked configurations, as one layer for each level that has any."""
        by_level: dict[int, dict[int, int]] = defaultdict(dict)
        for basin in range(len(self.B)):
            C = self.B.configuration(basin)
            by_level[self.moves.level(C, self.cut)][basin] = C
        footprint = self.moves.footprint
        return {level: layer_of(found, footprint, site_keys) for level, found in by_level.items()}


def _rounded(sums: NDArray) -> NDArray:
    """An array of SUM as plain floats."""
    return sums["value"] + sums["error"]


def layer_of(configurations: Mapping[int, int], footprint: int, site_keys: NDArray) -> Layer:
    """A layer with no weight yet, from a mapping of basins to configurations given as bits."""
    states = []
    queues: list[tuple[int, int]] = []
    for basin, C in configurations.items():
        # A queue's rear has no particle one footprint behind it, and its front has none ahead.
        rears = ones(C & ~(C << footprint))
        fronts = ones(C & ~(C >> footprint))
        first = len(queues)
        queues += sorted(zip(rears, fronts, strict=True))
        low, high = site_keys[list(ones(C))].sum(axis=0)
        states.append((0.0, low, high, first, len(queues), basin))
    return Layer(np.array(states, STATE), np.array(queues, QUEUE))


class Workspace:
    """Memory for one layer, used again and again: fresh pages would cost more than the pass."""

    def __init__(self) -> None:
        self._table = _empty_table(states=256, queues=1024)

    def collect(self, flows: Sequence[Flow], grid: Grid) -> Layer:
        """The sum of the flows, as a layer that lasts until the next call."""
        count = self._fill(flows, grid)
        while count == FULL:
            self._grow()
            count = self._fill(flows, grid)
        states = self._table.states[:count]
        queues_used = states["end"][-1] if count else 0
        return Layer(states, self._table.queues[:queues_used])

    def _fill(self, flows: Sequence[Flow], grid: Grid) -> int:
        """Empty the table and run the flows into it. Returns its configurations' count, or FULL."""
        self._table.slots.fill(0)
        count = 0
        for flow in flows:
            count = flow.loop(flow.source, flow.rates, grid, self._table, count)
            if count == FULL:
                break
        return count

    def _grow(self) -> None:
        """Double the room for queues, and that for configurations if over half of it was used."""
        states, queues = len(self._table.states), len(self._table.queues)
        if np.count_nonzero(self._table.slots) > states // 2:
            states *= 2
        self._table = _empty_table(states, 2 * queues)


def _empty_table(states: int, queues: int) -> Hashed:
    return Hashed(np.empty(states, STATE), np.empty(queues, QUEUE), np.empty(SLOTS * states, "u4"))
