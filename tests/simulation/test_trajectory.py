"""`trajectory`. Its hops are compared with those of `hop_times` in test_hop_times.py."""

import math

import numpy as np
import pytest
import sympy
from scipy import stats

from tasep import Open, Ring, solve, trajectory
from tests.simulation.shared import SMALL


@pytest.mark.parametrize("model", SMALL, ids=repr)
def test_a_trajectory_samples_the_steady_state(model):
    film = trajectory(model, 200_000, seed=1, frames=40_000)
    assert set(map(tuple, film.occupations.tolist())) <= set(model.configurations())
    means = film.occupations.reshape(40, -1, model.L).mean(axis=1)
    assert np.all(abs(means.mean(axis=0) - solve(model).density) < 4.5 * stats.sem(means))


def test_a_trajectory_begins_at_its_start():
    film = trajectory(Open(4), 5, seed=1, start=[1, 1, 0, 0])
    assert film.occupations[0].tolist() == [1, 1, 0, 0] and film.times[[0, -1]].tolist() == [0, 5]


def test_a_trajectory_knows_its_model():
    assert trajectory(SMALL[1], 5).model == SMALL[1]


@pytest.mark.parametrize("duration", [2.5, "5/2", sympy.Rational(5, 2), np.float32(2.5)])
def test_a_duration_may_be_any_kind_of_number(duration):
    assert trajectory(Open(3), duration).times[-1] == 2.5


@pytest.mark.parametrize("duration", [0, -1, math.inf, math.nan, "long", None, sympy.Symbol("t")])
def test_a_bad_duration_is_not_called_a_rate(duration):
    with pytest.raises(ValueError, match="duration must be a positive, finite time") as caught:
        trajectory(Open(3), duration)
    assert "rate" not in str(caught.value)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: trajectory(Open(5), 1e12), "limited to 2e.08 hops, and the duration 1e.12"),
        (lambda: trajectory(Open(5), 1, frames=10**8), "100,000,000 frames of 5 sites"),
        (lambda: trajectory(Open(10**12), 1), "shorten the lattice"),
        (lambda: trajectory(Ring(3, 1), 1, start=[1, 1, 0]), "N=1 particles, not 2"),
        (lambda: trajectory(Open(4, footprint=2), 1, start=[1, 0, 1, 1]), "sites 3 and 4"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
