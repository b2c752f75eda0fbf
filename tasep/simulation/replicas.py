"""Copies of one lattice in the kernel's memory layout.

The kernel makes hops in a fixed order. A step is the hops that it makes side by side, and a lap is
the steps after which the order repeats. In a lap, one particle crosses each bond of an open
lattice, and every particle goes once round a ring.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from tasep.model import Lattice, Ring, as_lattice
from tasep.simulation import kernel
from tasep.simulation.budget import Budget, OutOfBudget

Vector = NDArray[np.float64]

LONGEST = 1_000_000  # sites
# The most hops, and the most steps, between two looks at the clock, the progress bar and Ctrl-C.
CHUNK = 20_000_000
CHUNK_STEPS = 100_000


@dataclass(frozen=True)
class Track:
    """A lattice as plain numbers: the mean wait 1/p of each bond, which may be 0.

    With `fine_waits`, a bond's mean wait is waits/r + fine_waits in the limit r → 0, and every
    time has these two parts.
    """

    waits: Vector
    N: int | None = None  # the particles on a ring, and None on an open lattice
    footprint: int = 1
    fine_waits: Vector | None = None

    @classmethod
    def of(cls, model: Lattice) -> Self:
        """The track of a model whose rates are all numbers."""
        if as_lattice(model).L > LONGEST:
            raise ValueError(f"A simulation takes at most {LONGEST:,} sites: shorten the lattice.")
        N = model.N if isinstance(model, Ring) else None
        rates = model.float_rates()
        if not 1e-50 <= rates.min() <= rates.max() <= 1e50:
            raise ValueError("A simulation needs rates from 1e-50 to 1e50: rescale them.")
        return cls(1 / rates, N, min(model.footprint, model.L))

    @property
    def L(self) -> int:
        """The number of sites. An open lattice has one bond more than that."""
        return len(self.waits) - 1 if self.N is None else len(self.waits)

    @property
    def movers(self) -> int:
        """On a ring, the particles or the holes, whichever are fewer. 0 on an open lattice."""
        return 0 if self.N is None else min(self.N, self.L - self.N)

    @property
    def still(self) -> bool:
        """Whether nothing can move: a ring that is empty or full."""
        return self.N is not None and not self.movers

    @property
    def crossings(self) -> int:
        """Hops over each bond in a lap."""
        return self.movers or 1

    @property
    def steps(self) -> int:
        """Steps of the kernel in a lap."""
        return self.footprint + 1 if self.N is None else self.L

    @property
    def hops(self) -> int:
        """Hops in a lap."""
        return self.crossings * len(self.waits)


class Snapshot(NamedTuple):
    """All that decides what replicas do next."""

    times: Vector  # by part, bond and replica
    generators: NDArray[np.uint64]


class Replicas:
    """`count` independent copies of a track, which hop in step and spend one `budget`.

    A ring more than half full is run as its mirror image, in which the holes are the particles.
    """

    def __init__(self, track: Track, count: int, seed: SeedSequence, budget: Budget) -> None:
        self.track = track
        self.count = count
        self.budget = budget
        self.lap_hops = count * track.hops
        self.lap_crossings = count * track.crossings  # the hops of a lap over any one bond
        self.mirrored = track.N is not None and track.movers < track.N

        bonds = len(track.waits)
        slots, size = _slots_with_ghosts(bonds, track.footprint)
        self.layout = kernel.Layout(slots * count, bonds, count, track.footprint, track.movers)
        self._slots = slots[1 : bonds + 1]  # of the track's own bonds, in the track's order
        if self.mirrored:
            self._slots = self._slots[::-1]

        # The times and the waits have a row for each part of a time. The tally has two rows.
        parts = 1 if track.fine_waits is None else 2
        memory = _staggered(2 * parts + 2, size * count).reshape(-1, size, count)
        self._t = memory[:parts]
        self._wait = memory[parts:-2]
        self._sums = memory[-2:]
        self._t[:] = -np.inf
        self.set_waits(track.waits)

        self._dice = kernel.dice(seed)
        self._clocks = kernel.Clocks(self._t[0].ravel(), self._wait[0].ravel())
        self._fine = None
        if track.fine_waits is not None:
            self._wait[1, self._slots] = track.fine_waits[:, None]
            self._fine = kernel.Clocks(self._t[1].ravel(), self._wait[1].ravel())

    @property
    def times(self) -> Vector:
        """The time of the latest hop, by part, bond and replica.

        A time has two parts if the track has `fine_waits`, and otherwise one.
        """
        return self._t.take(self._slots, axis=1)

    @property
    def stays(self) -> Vector:
        """Two sums over the last run, each by bond and replica: the time for which a particle was
        free to hop, and the time for which it was blocked. The second needs `blocked=True`."""
        return self._sums.take(self._slots, axis=1)

    def set_waits(self, waits: Vector) -> None:
        """Go on from the same times with other waits."""
        self._wait[0, self._slots] = waits[:, None]

    def start(self, times: Vector) -> None:
        """Give every replica these times: by bond, or by part and bond."""
        self._t[:, self._slots] = times[..., None]

    def snapshot(self) -> Snapshot:
        """The present state, from which `restore` makes the same hops follow again."""
        return Snapshot(self.times, self._dice.generators.copy())

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to an earlier state."""
        self._t[:, self._slots] = snapshot.times
        self._dice.generators[:] = snapshot.generators

    def run(self, laps: int, until: float = 1, blocked: bool = False) -> Vector:
        """Make whole laps, and return the time that they took, by part, bond and replica.

        It raises OutOfBudget if the share `until` of the budget runs out first. With `blocked`,
        `stays` gets the time that particles were blocked, which is a little slower.
        """
        before = self.times
        self.advance(range(laps * self.track.steps), until, blocked)
        with np.errstate(invalid="ignore"):  # the time of a bond that has yet to hop is -inf
            return self.times - (before - self._origin)

    def advance(
        self, steps: range, until: float = 1, blocked: bool = False, tape: NDArray | None = None
    ) -> None:
        """Make any steps of the order of hops, with the options of `run`. A `tape` records them."""
        # Only differences of times matter, and small times keep their digits.
        self._origin = self._t.max(axis=1, keepdims=True)
        self._t -= self._origin

        tally = None
        if tape is None and self._fine is None:
            self._sums[:] = 0
            free, held = self._sums
            tally = kernel.Tally(free.ravel(), held.ravel(), bool(blocked), self.mirrored)

        step = steps.start
        while step < steps.stop:
            stop = min(steps.stop, step + self._steps_in_next_chunk(until))
            kernel.advance(
                self.layout, self._clocks, self._dice, (step, stop), tally, tape, self._fine
            )
            made = self.hops_in(range(step, stop))
            self.budget.spend(made)
            if tape is not None:
                tape = tape[made:]
            step = stop

    def _steps_in_next_chunk(self, until: float) -> int:
        """How many steps one call of the kernel may make, within the budget's share `until`."""
        if self.budget.used >= until:
            raise OutOfBudget
        hops_a_step = self.lap_hops / self.track.steps
        affordable = until * self.budget.max_hops - self.budget.hops
        hops = min(CHUNK, hops_a_step * CHUNK_STEPS, affordable)
        return math.ceil(hops / hops_a_step)

    def hops_in(self, steps: range) -> int:
        """Hops in these steps, over all replicas."""
        return self.count * (self._hops_before(steps.stop) - self._hops_before(steps.start))

    def _hops_before(self, step: int) -> int:
        """The hops that one replica makes in the steps before this one."""
        _, bonds, _, footprint, N = self.layout
        if N:
            return step * N
        # A lap shares the bonds out among ℓ+1 steps, of which the first few have one bond more.
        laps, steps = divmod(step, footprint + 1)
        bonds_a_step, longer_steps = divmod(bonds, footprint + 1)
        return laps * bonds + steps * bonds_a_step + min(steps, longer_steps)


def _slots_with_ghosts(bonds: int, footprint: int) -> tuple[NDArray[np.int64], int]:
    """Where each bond is stored, from the ghost bond -1 on, and how many slots there are in all.

    The bonds that hop together are ℓ+1 apart, and share a row. Each row is padded to a multiple of
    8 slots, so that it begins on a cache line.
    """
    stride = footprint + 1
    with_ghosts = np.arange(-1, bonds + footprint)
    row_length = (len(with_ghosts) // stride // 8 + 2) * 8
    column, row = np.divmod(with_ghosts, stride)
    return row * row_length + column, stride * row_length


def _staggered(rows: int, size: int) -> Vector:
    """Rows of zeros that begin at different places in a page of memory.

    Rows a whole number of pages apart compete for the cache, which costs a fifth of the speed.
    """
    page, offset = 512, 104  # in floats of 8 bytes
    spacing = math.ceil(size / page) * page + offset
    return kernel.aligned(rows * spacing).reshape(rows, spacing)[:, :size]
