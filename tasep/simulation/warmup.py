"""Measure how long a lattice remembers its start, by coupling.

Copies that begin as differently as possible are given the same random numbers. Once their times
differ only by a constant they are one process, and the start is forgotten. On an open lattice
every other start lies between the full and the empty lattice, so those two decide for all.
"""

import numpy as np

from tasep.simulation.replicas import Budget, Replicas, Track, Vector

SHARE = 0.3  # of the budget


def coalesce(
    track: Track, seed: np.random.SeedSequence, budget: Budget
) -> tuple[int, Vector] | None:
    """The laps it takes to forget the start, and the times then; None if out of budget."""
    copies = [Replicas(track, 1, seed) for _ in _jams(track)]
    for copy, bond in zip(copies, _jams(track), strict=True):
        times = np.full(len(track.waits), -np.inf)
        times[np.arange(bond, bond + track.footprint + 1) % len(times)] = 0
        copy.start(times)
    laps, more = 0, least_laps(track)
    while len(copies) > 1:
        if not all(copy.run(more, budget, SHARE) for copy in copies):
            return None
        laps += more
        more = laps // 4 + 1
        copies = [c for i, c in enumerate(copies) if not any(_same(c, d) for d in copies[:i])]
    return laps, copies[0].times[:, 0]


def least_laps(track: Track) -> int:
    """Roughly the laps it takes for news of a jam to cross the lattice."""
    return track.L // track.footprint + 2 if track.N is None else 2


def _jams(track: Track) -> list[int]:
    """For each start, the bond that all particles queue behind."""
    if track.N is None:
        return [0, track.L - track.footprint]
    # A ring has no extreme starts. Try all round it, and behind the sites that could hold a queue.
    slow = np.flatnonzero(track.waits >= 0.9 * track.waits.max())
    around = (slow[0] + np.arange(4) * track.L // 4) % track.L
    return sorted({*around, *slow[np.linspace(0, len(slow) - 1, 3).astype(int)]})


def _same(one: Replicas, other: Replicas) -> bool:
    a, b = one.times, other.times
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        return False
    return bool(np.ptp(a - b) <= 1e-9 * max(np.abs(a).max(), np.abs(b).max()))
