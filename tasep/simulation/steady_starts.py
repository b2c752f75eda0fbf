"""Steady configurations for `hop_times`, drawn from one long history.

Just after a hop a lattice is not in its steady state, so the moments are fixed beforehand. They
must lie far enough apart for the lattice to forget. Its memory, as `warm_up` measures it, is
random. It varies little on a lattice that forgets all at once, and widely on one that forgets
gradually, as where a queue wanders. So it is measured several times, and the longest result is
the least spacing. benchmarks/steady_starts.py checks the correlation that this leaves.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import SeedSequence

from tasep.simulation.budget import Budget, OutOfBudget
from tasep.simulation.hopping import Hopper, Occupations
from tasep.simulation.replicas import Track, Vector
from tasep.simulation.warm_up import coalesce, least_memory

LEAST_SPACING = 24  # particles that pass between two steady starts, however short the memory
MOST_TRIALS = 16  # the memory is measured twice for each sample, up to so many times
# The spacings are drawn at random, up to so many times the least. Even ones would not do, as the
# particles of a sparse ring go round almost like clockwork.
STRETCH = 1.5
WARM_UP = 4  # spacings before the first start


def steady_spacings(hopper: Hopper, tau: Occupations, samples: int, seed: SeedSequence) -> Vector:
    """The time from each start to the next, in a history that begins from `tau`.

    The first is the warm-up. The work that they will take is added to the hopper's budget.
    """
    timing, *trials = seed.spawn(1 + min(2 * samples, MOST_TRIALS))
    passing = _particles_between_starts(hopper.track, samples, trials, hopper.budget)

    # A trial run shows how long that many particles take to pass the last bond.
    exits = np.empty((passing, 1))
    hopper.time_hops(tau, np.array([-1]), exits)
    spacings = exits.max() * np.random.default_rng(timing).uniform(1, STRETCH, samples)
    spacings[0] *= WARM_UP
    return spacings


def steady_starts(hopper: Hopper, tau: Occupations, spacings: Vector) -> Iterator[Occupations]:
    """The configuration after each of the `spacings`, in a history that begins from `tau`."""
    for spacing in spacings:
        tau = hopper.configuration_after(tau, spacing)
        yield tau


def _particles_between_starts(
    track: Track, samples: int, trials: list[SeedSequence], budget: Budget
) -> int:
    """The longest memory that the trials find, in particles that pass a bond.

    Each time that it grows, so does the work that is planned, and too much is refused at once.
    """
    mean_stretch = (1 + STRETCH) / 2
    hops_for_each_particle = (WARM_UP + samples) * mean_stretch * len(track.waits)
    passing = max(LEAST_SPACING, least_memory(track) * track.crossings)
    budget.plan(passing * hops_for_each_particle)

    for trial in trials:
        hops_before = budget.hops
        try:
            memory, _ = coalesce(track, trial, budget)
        except OutOfBudget:
            raise ValueError(
                "This lattice takes too long to forget its start, so no steady start can be found. "
                "Give the occupations start."
            ) from None
        more = max(0, memory * track.crossings - passing)
        passing += more
        budget.plan(budget.hops - hops_before + more * hops_for_each_particle)
    return passing
