"""The warm-up forgets every start, and leaves replicas that are independent."""

import numpy as np
import pytest
from numpy.random import SeedSequence

from tasep import Open
from tasep.simulation import Replicas, Track
from tasep.simulation.warm_up import coalesce, warm_up
from tests.simulation.shared import TWO_WALLS, unlimited


@pytest.mark.parametrize(
    "model", [Open(30, alpha=0.1), Open(30, beta=0.1), Open(30, {20: 0.3}, footprint=3)], ids=repr
)
def test_within_the_memory_a_queue_behind_any_bond_is_forgotten(model):
    track = Track.of(model)
    for seed in SeedSequence(1).spawn(3):
        memory, steady_times = coalesce(track, seed, unlimited())
        for bond in range(model.L - model.footprint + 1):
            times = np.full(model.L + 1, -np.inf)
            times[bond : bond + model.footprint + 1] = 0
            copy = Replicas(track, 1, seed, unlimited())
            copy.start(times)
            copy.run(memory)
            assert np.ptp(copy.times[..., 0] - steady_times) < 1e-6


def test_the_replicas_have_drifted_apart():
    """They begin as one. Afterwards they must differ as much as separate runs do."""
    transits = []  # by seed and replica; the time from wall to wall grows with the queue between
    for seed in SeedSequence(1).spawn(12):
        replicas, _ = warm_up(Track.of(TWO_WALLS), seed, unlimited())
        (times,) = replicas.times
        transits.append(times[17] - times[3])
    within_runs = np.var(transits, axis=1, ddof=1).mean()
    assert within_runs > 0.9 * np.var(transits)
