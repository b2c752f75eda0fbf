"""The forward pass: from f_(k-1) to f_k away from B, in any kind of number.

`compiled/` has its twin for floats, which the tests compare with this one.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain

from tqdm import tqdm

from tasep.exact.blocked import Blocked
from tasep.exact.linear.fields import Field, Number
from tasep.exact.plumbing.bits import ones

# A configuration as bits, its weight, and the slow bonds that it can cross. There are millions of
# these, and a plain tuple is much quicker to make than a named one.
Entry = tuple[int, Number, tuple[int, ...]]


@dataclass
class Moving:
    """f_k on the configurations that are not blocked, and the sums that the recursion needs."""

    entries: dict[int, list[Entry]] = field(default_factory=dict)  # by basin
    total: Number = 0  # the sum of all the weights
    # By basin and slow bond, the weight that can cross it.
    ready: dict[tuple[int, int], Number] = field(default_factory=dict)


@dataclass
class Term:
    """The weights f_k, which sum to 1 for k = 0 and to 0 after."""

    k: int
    blocked: Sequence[Number]  # by basin
    moving: Moving
    scale: Number  # the weights are stored multiplied by this


class ForwardPass:
    """Carries what the slow hops bring down the regular hops, to the blocked configurations."""

    def __init__(self, B: Blocked, field: Field) -> None:
        self.B, self.field = B, field
        self.model, self.slow, self.moves = B.model, B.slow, B.moves
        self.cut = min(B.slow)  # the one bond over which a hop lowers the level
        # Many configurations can cross the same slow bonds, and the cache lets them share a tuple.
        self._exits = cache(lambda crossable: tuple(ones(crossable)))

    def next_order(self, term: Term, bar: tqdm, last: bool) -> Moving:
        """Solve Q0 f_k = -Q1 f_(k-1) away from B. `last` says that no further order will follow."""
        moving = Moving()
        for basin, source in self._sources(term).items():
            moving.entries[basin] = self._carry(basin, source, bar)
            ready: dict[int, Number] = defaultdict(int)
            for _, weight, exits in moving.entries[basin]:
                moving.total += weight
                for bond in exits:
                    ready[bond] += weight
            for bond, weight in ready.items():
                moving.ready[basin, bond] = weight
        return moving

    def entries(self, term: Term, basin: int) -> list[Entry]:
        """The configurations of one basin that carry weight, the blocked one first."""
        blocked = self.B.configuration(basin), term.blocked[basin], self.B.exits[basin]
        return [blocked, *term.moving.entries.get(basin, [])]

    def size(self, term: Term) -> float:
        """The sum of |f_k|, in floats: what the rounding errors are relative to."""
        entries = chain.from_iterable(term.moving.entries.values())
        moving = sum(abs(weight) for _, weight, _ in entries)
        return sum(map(abs, term.blocked)) + moving

    def excess(self, term: Term) -> list[Number]:
        """For each site i, the sum of f_k(C) (tau_i(C) - tau_i(C_0)) over all C.

        C_0 is blocked configuration 0. A configuration differs from it on few sites, so this is
        much less work than the density itself.
        """
        excess = [self.field.zero] * (self.model.L + 1)

        def add_difference(C: int, base: int, weight: Number) -> None:
            for site in ones(C & ~base):
                excess[site] += weight
            for site in ones(base & ~C):
                excess[site] -= weight

        # Compare each configuration with its basin's blocked one, and then that one with C_0.
        first = self.B.configuration(0)
        for basin in range(len(self.B)):
            (blocked, in_basin, _), *moving = self.entries(term, basin)
            for C, weight, _ in moving:
                add_difference(C, blocked, weight)
                in_basin += weight
            add_difference(blocked, first, in_basin)
        return [x / term.scale for x in excess[1:]]

    @cached_property
    def _regular(self) -> dict[int, tuple[int, Number]]:
        """For each regular bond, the sites that a hop changes, and its rate."""
        regular = {}
        for bond in self.model.bonds:
            if bond not in self.slow:
                rate = self.field.number(self.model.rate(bond))
                regular[bond] = self.moves.flip(bond), rate
        return regular

    def _sources(self, term: Term) -> dict[int, dict[int, Number]]:
        """Q1 f_(k-1), by basin and configuration: the gains and the losses of the slow hops."""
        sources: dict[int, dict[int, Number]] = defaultdict(lambda: defaultdict(int))
        flips = {bond: self.moves.flip(bond) for bond in self.slow}
        for basin in range(len(self.B)):
            here = sources[basin]
            there = {bond: sources[self.B.after(basin, bond)] for bond in self.B.exits[basin]}
            for C, weight, exits in self.entries(term, basin):
                for bond in exits:
                    flow = weight * self.slow[bond]
                    here[C] -= flow
                    there[bond][C ^ flips[bond]] += flow
        return sources

    def _carry(self, basin: int, source: Mapping[int, Number], bar: tqdm) -> list[Entry]:
        """Carry the source down the regular hops, level by level, to the blocked configuration."""
        inflows: dict[int, dict[int, Number]] = defaultdict(dict)
        for C, inflow in source.items():
            inflows[self.moves.level(C, self.cut)][C] = inflow
        # Each hop raises the level by one, so the blocked configuration has the highest.
        blocked_level = self.moves.level(self.B.configuration(basin), self.cut)
        first_level = min(inflows, default=blocked_level)

        allowed, regular, slow = self.moves.allowed, self._regular, self.B.mask
        entries = []
        for level in range(first_level, blocked_level):
            here, onward = inflows.pop(level), inflows[level + 1]
            for C, inflow in here.items():
                bonds = allowed(C)
                crossable = bonds & slow
                bonds ^= crossable

                # This is `for bond in ones(bonds)`, written out because most time is spent here.
                hops, A0 = [], 0
                while bonds:
                    bond = bonds.bit_length() - 1
                    bonds ^= 1 << bond
                    hop = regular[bond]
                    hops.append(hop)
                    _, rate = hop
                    A0 += rate

                # In the steady state, what flows into C leaves it again at the total rate A_0.
                weight = inflow / A0
                for flip, rate in hops:
                    after = C ^ flip
                    onward[after] = onward.get(after, 0) + weight * rate
                entries.append((C, weight, self._exits(crossable)))
            bar.update(len(here))
        return entries
