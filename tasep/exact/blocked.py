"""The blocked configurations B, and the chain that the slow hops make of them (section 3.1).

Regular hops keep the number of particles between two slow bonds, and end in the one blocked
configuration with those numbers. So the numbers name both that configuration and its basin.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from tasep._support.progress import progress_bar
from tasep.exact.linear import Chain
from tasep.exact.linear.fields import Number
from tasep.exact.plumbing.bits import Moves, ones
from tasep.model import Lattice, Ring


def compartments(model: Lattice, slow: list[int]) -> list[tuple[int, int]]:
    """The pairs of slow bonds that enclose a compartment. On a ring the last one wraps round."""
    if isinstance(model, Ring):
        slow = [*slow, slow[0] + model.L]
    return list(pairwise(slow))


def box_chain(states: Sequence[tuple[int, ...]], hops: Sequence[tuple[int, int, Number]]) -> Chain:
    """The partial exclusion process: the generator on the left of (21) and (39).

    A state has the number of particles in each compartment. A hop is (source, target, rate), with
    the states given by their places in `states`.
    """
    levels = [_level(counts) for counts in states]
    sources = [source for source, _, _ in hops]
    targets = [target for _, target, _ in hops]
    rates = [rate for _, _, rate in hops]
    return Chain(levels, sources, targets, rates)


def _level(counts: tuple[int, ...]) -> int:
    """The sum of the particles' compartment numbers, which a hop to the next one raises by one."""
    return sum(j * n for j, n in enumerate(counts, 1))


class Blocked:
    """The blocked configurations, numbered from 0, with the slow hops between their basins.

    `slow` gives each slow bond's rate as a multiple of the small rate. `counts` and `hops` are the
    states and the hops of `box_chain`.
    """

    def __init__(self, model: Lattice, slow: Mapping[int, Number]) -> None:
        self.model, self.slow = model, slow
        self.moves = Moves(model)
        self.mask = sum(1 << bond for bond in slow)  # the slow bonds, as bits
        self._bonds = sorted(slow)
        self._walls = compartments(model, self._bonds)
        self._place = {bond: place for place, bond in enumerate(self._bonds)}

        # Start from one blocked configuration, and find the others by following the slow hops.
        first = self._fill_in_order(model.N if isinstance(model, Ring) else 0)
        self.counts = [first]
        self._index = {first: 0}
        self.exits: list[tuple[int, ...]] = []  # for each configuration, the bonds it can cross
        self.hops: list[tuple[int, int, Number]] = []
        with progress_bar("listing", None, " blocked") as bar:
            for basin, _ in enumerate(self.counts):  # `after` extends the list as the loop goes
                allowed = self.moves.allowed(self.configuration(basin))
                exits = tuple(ones(allowed))
                self.exits.append(exits)
                for bond in exits:
                    self.hops.append((basin, self.after(basin, bond), slow[bond]))
                bar.update()

    def __len__(self) -> int:
        return len(self.counts)

    def after(self, basin: int, bond: int) -> int:
        """The basin that a hop over the slow `bond` leads to. A new one is given a number."""
        counts = list(self.counts[basin])
        ahead = self._place[bond]  # the compartment that starts at this bond
        if ahead > 0 or self.moves.ring:  # otherwise the particle comes from the left reservoir
            counts[ahead - 1] -= 1
        if ahead < len(counts):  # otherwise it goes on to the right reservoir
            counts[ahead] += 1

        key = tuple(counts)
        if key not in self._index:
            self._index[key] = len(self.counts)
            self.counts.append(key)
        return self._index[key]

    def configuration(self, basin: int) -> int:
        """The basin's blocked configuration, as bits: every queue is packed against its wall."""
        L, footprint = self.moves.L, self.moves.footprint
        # The queues are placed from right to left, since long particles in one can hold back the
        # next. `free` is the furthest site on which the next particle could stand.
        C, free = 0, 2 * L
        for (_, wall), n in zip(reversed(self._walls), reversed(self.counts[basin]), strict=True):
            front = min(free, wall)
            C |= self._queue(front, n)
            free = front - n * footprint
        if self.moves.ring:  # the sites past L are the ring's first sites
            return (C | C >> L) & self.moves.sites

        # The left reservoir fills the sites before the first slow bond.
        front = min(free, self._bonds[0])
        n = max(0, math.ceil(front / footprint))
        return C | self._queue(front, n)

    def _queue(self, front: int, n: int) -> int:
        """The bits of n particles that touch, the first of them on the site `front`."""
        if n == 0:
            return 0
        step = self.moves.footprint
        # This is the geometric sum 1 + 2^step + 2^(2 step) + ..., with n terms.
        evenly_spaced = ((1 << n * step) - 1) // ((1 << step) - 1)
        rear = front - (n - 1) * step
        return evenly_spaced << rear

    def _fill_in_order(self, particles: int) -> tuple[int, ...]:
        """The counts that result from filling each compartment in turn with the `particles`."""
        counts = []
        for behind, wall in self._walls:
            n = min(particles, wall - behind)
            counts.append(n)
            particles -= n
        return tuple(counts)
