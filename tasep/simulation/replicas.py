"""Copies of one lattice in the kernel's memory layout, and the budget they run on."""

import math
import time
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from tasep.model import Lattice, Ring
from tasep.simulation import kernel

Vector = NDArray[np.float64]

CHUNK = 20_000_000  # hops between looks at the clock, the progress bar and Ctrl-C


@dataclass(frozen=True)
class Track:
    """A lattice as plain numbers: the mean wait 1/p of each bond, which may be 0."""

    waits: Vector
    N: int | None = None  # for a ring
    footprint: int = 1

    @classmethod
    def of(cls, model: Lattice) -> Self:
        """The track of a model whose rates are all numbers."""
        N = model.N if isinstance(model, Ring) else None
        rates = model.float_rates()
        if not 1e-50 <= rates.min() <= rates.max() <= 1e50:
            raise ValueError("simulate needs rates from 1e-50 to 1e50: rescale, or use expand.")
        return cls(1 / rates, N, min(model.footprint, model.L))

    @property
    def L(self) -> int:
        return len(self.waits) - (self.N is None)

    @property
    def movers(self) -> int:
        """On a ring, the particles or the holes, whichever are fewer. 0 on an open lattice."""
        return 0 if self.N is None else min(self.N, self.L - self.N)

    @property
    def crossings(self) -> int:
        """Hops over each bond in a lap, after which the order of hops repeats."""
        return self.movers or 1

    @property
    def steps(self) -> int:
        """Steps of the kernel in a lap."""
        return self.footprint + 1 if self.N is None else self.L

    @property
    def hops(self) -> int:
        """Hops in a lap."""
        return self.crossings * len(self.waits)


class Budget:
    """Counts hops and seconds against their limits, and moves the progress bar."""

    def __init__(self, max_hops: float, max_seconds: float, bar: tqdm) -> None:
        self.hops, self.max_hops, self.max_seconds, self.bar = 0, max_hops, max_seconds, bar
        self._began: float | None = None

    @property
    def used(self) -> float:
        """The share of the budget that is spent."""
        seconds = 0 if self._began is None else time.monotonic() - self._began
        return max(self.hops / self.max_hops, seconds / self.max_seconds)

    @property
    def hops_left(self) -> float:
        """The hops that the rest of the budget should buy."""
        return self.hops * (1 / self.used - 1) if self.used else self.max_hops

    def spend(self, hops: int) -> None:
        self._began = self._began or time.monotonic()  # so that compiling does not count
        self.hops += hops
        self.bar.update(hops)


class Replicas:
    """`count` independent copies of a track, which hop in step.

    A ring more than half full is run as its mirror image, in which the holes are the particles.
    """

    def __init__(self, track: Track, count: int, seed: np.random.SeedSequence) -> None:
        self.track, self.count, self._state = track, count, kernel.streams(seed)
        self._holes = track.N is not None and track.movers < track.N
        stride = track.footprint + 1
        bonds = np.arange(-1, len(track.waits) + track.footprint)  # with ghosts at both ends
        row = (len(bonds) // stride // 8 + 2) * 8  # so that each begins on a cache line
        self._place = (bonds % stride * row + bonds // stride) * count
        self._slots = self._place[1 : len(track.waits) + 1] // count
        if self._holes:
            self._slots = self._slots[::-1]
        memory = np.zeros(3 * stride * row * count + 8)
        aligned = memory[-memory.ctypes.data % 64 // 8 :][: len(memory) - 8]
        self._t, self._stay, self._wait = aligned.reshape(3, -1, count)
        self._t[:] = -np.inf
        self._wait[self._slots] = track.waits[:, None]

    @property
    def times(self) -> Vector:
        """The time of the latest hop, by bond and replica."""
        return self._t[self._slots]

    def start(self, times: Vector) -> None:
        """Give every replica these times, one for each bond."""
        self._t[self._slots] = times[:, None]

    def run(self, laps: int, budget: Budget, until: float = 1, blocked: bool = False) -> bool:
        """Make whole laps. Returns false if the share `until` of the budget ran out first."""
        track, step, steps = self.track, 0, laps * self.track.steps
        hops_a_step = self.count * track.hops / track.steps
        arrays = self._t.ravel(), self._stay.ravel(), self._wait.ravel(), self._state, self._place
        shape = self.count, track.footprint, track.movers, self._holes, blocked
        # Only differences of times matter, and small times keep their digits.
        self._origin = self._t.max(axis=0)
        self._t -= self._origin
        self._stay[:] = 0
        while step < steps:
            if budget.used >= until:
                return False
            affordable = min(CHUNK, hops_a_step * 100_000, until * budget.max_hops - budget.hops)
            stop = min(steps, step + math.ceil(affordable / hops_a_step))
            kernel.advance(*arrays, *shape, step, stop)
            budget.spend(self._hops_before(stop) - self._hops_before(step))
            step = stop
        return True

    def measure(self, laps: int, budget: Budget, blocked: bool) -> tuple[Vector, Vector] | None:
        """Run, and return for each bond and replica the time taken and the time its site held a
        particle, free or with `blocked` also blocked; or None if the budget ran out."""
        before = self.times
        if not self.run(laps, budget, blocked=blocked):
            return None
        return self.times - (before - self._origin), self._stay[self._slots]

    def _hops_before(self, step: int) -> int:
        track = self.track
        if track.N is not None:
            return self.count * step * track.movers
        laps, rows = divmod(step, track.steps)
        full, extra = divmod(len(track.waits), track.steps)
        return self.count * (laps * track.hops + rows * full + min(rows, extra))
