"""A profile that showed no scatter still gets errors that cover one collision more."""

import numpy as np

from tasep import Open, solve
from tasep.simulation import Track
from tasep.simulation.profile_errors import Profiles, widen_errors

PASSED = 1000  # particles


def shift_and_error(model, site, longer_full=0.0, longer_empty=0.0):
    """How far a site's density moves if, once in the run, it stays so much longer full or empty.

    The second result is the error that this density is given.
    """
    state = solve(model, floats=True)
    rho, j = np.array(state.density), state.current
    nothing = np.zeros(model.L)
    profiles = Profiles(rho, nothing, nothing, nothing)
    errors = widen_errors(profiles, Track.of(model), j, PASSED, 1.0).density_error

    duration = PASSED / j
    time_full = rho[site - 1] * duration
    shifted = (time_full + longer_full) / (duration + longer_full + longer_empty)
    return abs(shifted - rho[site - 1]), errors[site - 1]


def test_a_particle_may_have_had_to_wait_for_the_one_ahead():
    shift, error = shift_and_error(Open(2, {1: 10}, alpha=0.001), site=1, longer_full=1)
    assert shift < error < 3 * shift


def test_a_hole_may_have_had_to_wait_for_the_one_behind():
    shift, error = shift_and_error(Open(2, {1: 10}, beta=0.001), site=2, longer_empty=1)
    assert shift < error < 3 * shift


def test_a_site_stays_empty_while_a_long_particle_is_held_up_just_past_it():
    """The particle on site 2 waits for one on site 4, and so keeps the next from entering."""
    model = Open.from_rates([0.001, 1000, 1000, 1], alpha=1000, footprint=2)
    shift, error = shift_and_error(model, site=1, longer_empty=1)
    assert shift < error < 3 * shift
