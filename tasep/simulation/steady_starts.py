"""Steady configurations for `hop_times`, drawn from one long history.

Just after a hop a lattice is not in its steady state, so the moments are fixed beforehand. They
lie about as far apart as the lattice's memory, which `warm_up` measures.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import SeedSequence

from tasep.simulation.hopping import Hopper, Occupations
from tasep.simulation.warm_up import warm_up

LEAST_SPACING = 32  # particles that pass between two steady starts, however short the memory
TRIALS = 4  # measurements of the memory, since one alone can be far too short by luck
# A memory of over so many latticefuls of particles comes from a shock that wanders. The lattice
# then forgets its start more gradually, so the starts are spaced twice as far.
SLOW_MEMORY = 5
WARM_UP = 4  # spacings before the first start


def steady_starts(
    hopper: Hopper, tau: Occupations, samples: int, seed: SeedSequence
) -> Iterator[Occupations]:
    """`samples` steady configurations of a history that begins from `tau`."""
    track, budget = hopper.track, hopper.budget
    timing, *trials = seed.spawn(1 + min(samples, TRIALS))
    memories = [warm_up(track, trial, budget, current_only=True)[1] for trial in trials]
    passing = max(float(np.mean(memories)) * track.crossings, LEAST_SPACING)
    if passing > SLOW_MEMORY * track.L / track.footprint:
        passing *= 2
    budget.plan((samples + WARM_UP) * passing * len(track.waits))

    # A trial run shows how long that many particles take to pass the last bond.
    exits = np.empty((int(passing), 1))
    hopper.time_hops(tau, [-1], exits)
    # The spacings are uneven, as the particles of a sparse ring go round almost like clockwork.
    spacings = exits.max() * np.random.default_rng(timing).uniform(0.75, 1.25, samples)
    spacings[0] *= WARM_UP
    for spacing in spacings:
        tau = hopper.configuration_after(tau, spacing)
        yield tau
