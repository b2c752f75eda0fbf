"""Every function that takes a seed also takes numpy's Generator and SeedSequence."""

import numpy as np
import pytest
import sympy

import tasep
from tasep import Open, paper

r = sympy.Symbol("r")
LANE = Open(3, {2: 0.5})
SLOW_LANE = Open(5, {2: r, 4: r})
CALLS = {
    "simulate": lambda seed: tasep.simulate(LANE, 0.1, seed),
    "sweep": lambda seed: tasep.sweep([LANE], 0.1, seed, workers=1),
    "sensitivity": lambda seed: tasep.sensitivity(LANE, 0.1, seed),
    "simulate_series": lambda seed: tasep.simulate_series(SLOW_LANE, r, 0.1, seed),
    "infer": lambda seed: tasep.infer([30, 20, 40], mean_density=0.1, seed=seed),
    "boxes": lambda seed: paper.PartialExclusion(SLOW_LANE, r).simulate(0.1, seed),
}


@pytest.mark.parametrize("source", [np.random.default_rng, np.random.SeedSequence])
@pytest.mark.parametrize("name", CALLS)
def test_the_result_records_a_whole_number_that_repeats_it(name, source):
    result = CALLS[name](source(7))
    assert type(result.seed) is int
    assert CALLS[name](result.seed).to_json() == result.to_json()


def test_single_histories_take_them_too():
    film = tasep.trajectory(LANE, 50, np.random.default_rng(7))
    assert np.array_equal(tasep.trajectory(LANE, 50, film.seed).occupations, film.occupations)
    times = tasep.hop_times(LANE, 5, seed=np.random.default_rng(7))
    assert np.array_equal(tasep.hop_times(LANE, 5, seed=film.seed), times)


def recorded(seed):
    return tasep.trajectory(LANE, 1, seed).seed


def test_a_generator_moves_on_and_a_seed_sequence_does_not():
    generator = np.random.default_rng(7)
    assert recorded(generator) != recorded(generator)
    sequence = np.random.SeedSequence(7)
    assert recorded(sequence) == recorded(sequence)
    assert len({recorded(x) for x in [sequence, *sequence.spawn(3)]}) == 4


def test_a_whole_number_is_kept():
    assert [recorded(0), recorded(np.int64(7)), recorded(2**70)] == [0, 7, 2**70]


@pytest.mark.parametrize("seed", [-1, 1.5, True, "1", [1, 2]])
def test_a_bad_seed_is_told_what_would_do(seed):
    with pytest.raises(ValueError, match=r"seed must be a whole number.*Generator or SeedSequence"):
        recorded(seed)
