"""Reach the steady state, and measure how long a lattice remembers its start, by coupling.

Copies that begin as differently as possible are given the same random numbers. Once their times
differ only by a constant they are one process, and the start is forgotten. On an open lattice
every other start lies between the full and the empty lattice, so those two decide for all.
"""

import math

import numpy as np

from tasep.simulation.batches import UNITS
from tasep.simulation.budget import Budget
from tasep.simulation.replicas import LONGEST, Replicas, Track, Vector

WIDTH = 256  # hops in one vectorised step, which replicas make up on a short lattice
SHARE = 0.3  # of the budget, for the coupling


def warm_up(
    track: Track, seed: int, budget: Budget, current_only: bool = False
) -> tuple[Replicas, float]:
    """Replicas in the steady state, and the laps they take to forget (infinite if not found)."""
    budget.refuse_past_limit(_least_hops(track, least_laps(track), current_only))
    coupled, independent = np.random.SeedSequence(seed).spawn(2)
    replicas = Replicas(track, _replica_count(track), independent)
    if found := _coalesce(track, coupled, budget):
        memory, times = found
        budget.refuse_past_limit(_least_hops(track, memory, current_only))
        replicas.start(times)
        # The copies must part again, and the moment of coalescence is not a typical one.
        if replicas.run(memory // 2 + 1 if current_only else memory, budget, until=2 * SHARE):
            return replicas, memory
    # Out of budget: make the best of an evenly filled lattice.
    replicas.start(np.zeros(len(track.waits)))
    replicas.run(max(1, int(budget.hops_left / 4 / replicas.lap_hops)), budget)
    return replicas, math.inf


def shortest_batch(memory: float, current_only: bool = False) -> float:
    """The fewest laps in a batch with honest errors, if the lattice forgets in `memory` laps.

    The current's fluctuations cancel over time, so short batches only overstate its error.
    """
    return max(4, float(np.ceil(memory / 16)) if current_only else memory)


def least_laps(track: Track) -> int:
    """Roughly the laps it takes for news of a jam to cross the lattice."""
    return track.L // track.footprint + 2 if track.N is None else 2


def _least_hops(track: Track, memory: int, current_only: bool) -> float:
    return track.hops * (3 * memory + UNITS * shortest_batch(memory, current_only))


def _replica_count(track: Track) -> int:
    count = 1
    while count * track.hops < WIDTH * track.steps and count * track.L < LONGEST:
        count *= 2
    return count


def _coalesce(
    track: Track, seed: np.random.SeedSequence, budget: Budget
) -> tuple[int, Vector] | None:
    """The laps it takes to forget the start, and the times then; None if out of budget."""
    copies = [_jammed(track, bond, seed) for bond in _jams(track)]
    laps, more = 0, least_laps(track)
    while len(copies) > 1:
        if not all(copy.run(more, budget, SHARE) for copy in copies):
            return None
        laps += more
        more = laps // 4 + 1
        copies = [c for i, c in enumerate(copies) if not any(_same(c, d) for d in copies[:i])]
    return laps, copies[0].times[..., 0]


def _jammed(track: Track, bond: int, seed: np.random.SeedSequence) -> Replicas:
    """One copy, with all its particles queued behind `bond`."""
    times = np.full(len(track.waits), -np.inf)
    times[np.arange(bond, bond + track.footprint + 1) % len(times)] = 0
    copy = Replicas(track, 1, seed)
    copy.start(times)
    return copy


def _jams(track: Track) -> list[int]:
    """For each start, the bond that all particles queue behind."""
    if track.N is None:
        return [0, track.L - track.footprint]
    # A ring has no extreme starts. Try all round it, and behind the sites that could hold a queue.
    slow = np.flatnonzero(track.waits >= 0.9 * track.waits.max())
    around = (slow[0] + np.arange(4) * track.L // 4) % track.L
    return sorted({*around, *slow[np.linspace(0, len(slow) - 1, 3).astype(int)]})


def _same(one: Replicas, other: Replicas) -> bool:
    """Whether each part of their times differs only by a constant."""
    for a, b in zip(one.times, other.times, strict=True):
        if not (np.isfinite(a).all() and np.isfinite(b).all()):
            return False
        if np.ptp(a - b) > 1e-9 * max(np.abs(a).max(), np.abs(b).max()):
            return False
    return True
