"""A simulation that keeps its particles while its waits change."""

import math
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from tasep.simulation.budget import Budget
from tasep.simulation.replicas import Replicas, Track, Vector

COPIES = 16  # their spread is the simulation's noise


@dataclass(frozen=True)
class Sample:
    """One stretch of simulation, with a column for each copy."""

    density: Vector  # by site
    headway: Vector  # by bond: the mean time from one particle to the next, 1/j


class Traffic:
    """Independent copies of an open lattice."""

    def __init__(self, waits: Vector, footprint: int, seed: int, bar: tqdm) -> None:
        track = Track(waits, None, footprint)
        self._replicas = Replicas(track, COPIES, np.random.SeedSequence(seed))
        self._budget = Budget(math.inf, math.inf, bar)
        # Begin evenly filled, and let those particles leave.
        self._replicas.start(np.zeros(len(waits)))
        self._replicas.run(2 * track.L // footprint, self._budget)

    def run(self, waits: Vector, laps: int) -> Sample:
        """Change to these waits, and measure while `laps` particles pass through each copy."""
        self._replicas.set_waits(waits)
        self._replicas.run(laps // 8, self._budget)
        measured = self._replicas.measure(laps, self._budget, blocked=True)
        assert measured is not None  # the budget has no end
        taken, stayed = measured
        return Sample(stayed[1:] / taken[1:], taken / laps)
