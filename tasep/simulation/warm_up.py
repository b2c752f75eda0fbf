"""The warm-up: how long a lattice takes to forget its start, and replicas that have forgotten it.

Relaxation takes about L^(3/2) at maximal current, and L² when a shock wanders. So it is measured,
by coupling. Copies that begin as differently as possible are given the same random numbers. Once
their times differ only by a constant they are one process, and the start is forgotten. On an open
lattice every other start lies between the full and the empty lattice, so those two decide for all.
The laps that this takes are called the lattice's memory.
"""

import math
from contextlib import suppress

import numpy as np
from numpy.random import SeedSequence

from tasep.simulation.batches import UNITS
from tasep.simulation.budget import Budget, OutOfBudget
from tasep.simulation.replicas import LONGEST, Replicas, Track, Vector

WIDTH = 256  # hops that a step should have, for speed; a short lattice gets replicas to reach it
SHARE = 0.3  # of the budget, which the coupling may spend


def warm_up(
    track: Track, seed: SeedSequence, budget: Budget, current_only: bool = False
) -> tuple[Replicas, float]:
    """Replicas in the steady state, and the lattice's memory in laps.

    If the budget is too small to find the memory, it is infinite, and the replicas may not be
    steady. `current_only` says that no profile will be measured, so that less time will do.
    """
    budget.refuse_past_limit(_least_hops(track, least_memory(track), current_only))
    coupled, independent = seed.spawn(2)
    replicas = Replicas(track, _replica_count(track), independent, budget)
    with suppress(OutOfBudget):
        memory, times = coalesce(track, coupled, budget)
        budget.refuse_past_limit(_least_hops(track, memory, current_only))
        replicas.start(times)
        # The replicas must drift apart, and the moment of coalescence is not a typical one.
        laps = memory // 2 + 1 if current_only else memory
        replicas.run(laps, until=2 * SHARE)
        return replicas, memory

    # The budget ran out. Start evenly filled, and spend a quarter of what is left on warming up.
    replicas.start(np.zeros(len(track.waits)))
    laps = int(budget.hops_left / 4 / replicas.lap_hops)
    with suppress(OutOfBudget):
        replicas.run(max(1, laps))
    return replicas, math.inf


def shortest_batch(memory: float, current_only: bool) -> float:
    """The fewest laps in a batch with honest errors, if the lattice forgets in `memory` laps.

    The current's fluctuations cancel over time, so short batches only overstate its error.
    """
    laps = float(np.ceil(memory / 16)) if current_only else memory
    return max(4, laps)


def least_memory(track: Track) -> int:
    """A memory is at least about this: the laps it takes for news of a jam to cross the lattice."""
    return track.L // track.footprint + 2 if track.N is None else 2


def _least_hops(track: Track, memory: int, current_only: bool) -> float:
    """The cost of the shortest whole run: two coupled copies, a warm-up, and the batches."""
    return track.hops * (3 * memory + UNITS * shortest_batch(memory, current_only))


def _replica_count(track: Track) -> int:
    """The least power of 2 that gives a step WIDTH hops, or all replicas LONGEST sites."""
    count = 1
    while count * track.hops < WIDTH * track.steps and count * track.L < LONGEST:
        count *= 2
    return count


def coalesce(track: Track, seed: SeedSequence, budget: Budget) -> tuple[int, Vector]:
    """The laps it takes to forget the start, and the times then, by part and bond.

    It raises OutOfBudget if that would take more than the share SHARE of the budget.
    """
    until = budget.used + SHARE
    copies = [_jammed(track, bond, seed, budget) for bond in _jams(track)]
    laps = 0
    more = least_memory(track)
    while len(copies) > 1:
        for copy in copies:
            copy.run(more, until)
        laps += more
        more = laps // 4 + 1
        copies = _distinct(copies)
    return laps, copies[0].times[..., 0]


def _jammed(track: Track, bond: int, seed: SeedSequence, budget: Budget) -> Replicas:
    """One copy, with all its particles queued behind `bond`."""
    # Only the bonds at the head of the queue get a time. The rest keep -inf until hops reach them.
    times = np.full(len(track.waits), -np.inf)
    head = np.arange(bond, bond + track.footprint + 1)
    times[head % len(times)] = 0
    copy = Replicas(track, 1, seed, budget)
    copy.start(times)
    return copy


def _jams(track: Track) -> list[int]:
    """For each start, the bond that all particles queue behind."""
    if track.N is None:
        return [0, track.L - track.footprint]  # the empty lattice and the full one

    # A ring has no extreme starts. Try four places round it, and up to three of the slowest bonds,
    # which could hold a queue. That is a heuristic, which benchmarks/error_bars.py checks.
    slow = np.flatnonzero(track.waits >= 0.9 * track.waits.max())
    quarters = np.arange(4) * track.L // 4
    around = (slow[0] + quarters) % track.L
    first_middle_and_last = slow[[0, (len(slow) - 1) // 2, -1]]
    return sorted({*around, *first_middle_and_last})


def _distinct(copies: list[Replicas]) -> list[Replicas]:
    """The copies that have not coalesced with an earlier one."""
    kept = []
    for i, copy in enumerate(copies):
        if not any(_same(copy, earlier) for earlier in copies[:i]):
            kept.append(copy)
    return kept


def _same(one: Replicas, other: Replicas) -> bool:
    """Whether each part of their times differs only by a constant, up to rounding."""
    for a, b in zip(one.times, other.times, strict=True):
        if not (np.isfinite(a).all() and np.isfinite(b).all()):
            return False
        largest = max(np.abs(a).max(), np.abs(b).max())
        if np.ptp(a - b) > 1e-9 * largest:
            return False
    return True
