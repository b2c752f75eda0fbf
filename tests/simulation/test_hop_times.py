"""`hop_times` against the master equation."""

import itertools
import tracemalloc

import numpy as np
import pytest
import sympy
from scipy import linalg, stats

from tasep import Open, Ring, hop_times, solve, trajectory
from tasep.simulation import Track, budget, hopping
from tasep.simulation.steady_starts import steady_spacings
from tests.simulation.shared import TWO_WALLS, unlimited

SMALL = [
    Open(1, alpha=0.3),
    Open(6, {2: 0.2, 5: 0.2}, 0.8, 2.0),
    Open(8, {4: 0.3}, footprint=3),
    Open(3, {2: 0.5}, footprint=5),
    Ring(6, 2, {2: 0.3, 3: 2.0}),
    Ring(6, 4, {2: 0.3, 6: 2.0}),
]


def rates_between(model):
    """The configurations, and the rate from each to each by bond."""
    states = list(model.configurations())
    W = np.zeros((len(model.bonds), len(states), len(states)))
    for C in states:
        for bond, after in model.hops(C):
            W[model.bonds.index(bond), states.index(C), states.index(after)] = model.rate(bond)
    return states, W


def generator(W):
    return W.sum(axis=0) - np.diag(W.sum(axis=(0, 2)))


def agrees(samples, exact):
    return np.all(abs(samples.mean(axis=0) - exact) <= 4 * stats.sem(samples) + 1e-12)


@pytest.mark.parametrize("model", SMALL, ids=repr)
def test_a_steady_start_has_the_steady_current_from_the_first_moment(model):
    t, j = hop_times(model, 12, samples=3000, seed=1), float(solve(model).current)
    assert t.shape == (3000, 12, len(model.bonds)) and (np.diff(t, axis=1) > 0).all()
    for time in 0.5, 3:
        assert agrees((t <= time).sum(axis=1), j * time)


def test_a_lone_particle_on_a_long_ring_starts_anywhere():
    """It goes round like clockwork, so evenly spaced starts would find it in one place."""
    t = hop_times(Ring(2000, 1), 1, samples=100, seed=1)
    assert stats.kstest(t[:, 0].argmin(axis=1) / 2000, "uniform").pvalue > 1e-3


def particles_at_the_start(model, samples, seed):
    """With the entrance shut, as many particles leave as there were."""
    t = hop_times(model, model.L, samples=samples, entry=False, bonds=model.L, seed=seed)
    return np.isfinite(t).sum(axis=(1, 2))


def test_a_single_sample_starts_in_the_steady_state():
    """It rests wholly on the warm-up, and this lattice is slow to fill."""
    particles = np.concatenate([particles_at_the_start(TWO_WALLS, 1, seed) for seed in range(40)])
    assert agrees(particles, TWO_WALLS.L / 2)  # by the symmetry of particles and holes


@pytest.mark.parametrize(
    "model", [TWO_WALLS, pytest.param(Open(40, alpha=0.2, beta=0.2), marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("seed", range(3))
def test_successive_starts_are_nearly_independent_where_a_queue_wanders(model, seed):
    particles = particles_at_the_start(model, 2500, seed)
    correlation = np.corrcoef(particles[1:], particles[:-1])[0, 1]
    assert abs(correlation) < 0.1  # as promised, and five standard errors


def new_hopper(model, seed):
    return hopping.Hopper(Track.of(model), seed, unlimited())


def test_no_seed_spaces_the_starts_too_closely():
    """Between two slow sites the number of particles is a random walk on 0 to 14, as r → 0."""
    slowest_decay = 2 * 0.01 * (1 - np.cos(np.pi / 15))
    for seed in np.random.SeedSequence(1).spawn(20):
        spacings = steady_spacings(new_hopper(TWO_WALLS, seed), np.zeros(20, int), 100, seed)
        assert np.exp(-slowest_decay * spacings).mean() < 0.1


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (SMALL[1], (1, 1, 0, 1, 0, 1)),
        (SMALL[2], (0, 1, 0, 0, 1, 0, 0, 1)),
        (SMALL[2], (0,) * 8),
        (SMALL[5], (1, 1, 0, 0, 1, 1)),  # a queue across the ring's seam
    ],
    ids=repr,
)
def test_the_counts_from_a_given_start(model, start):
    states, W = rates_between(model)
    n, flows = len(states), W.sum(axis=2).T
    # The corner of this exponential integrates each bond's flow over time.
    counting = np.block([[generator(W), flows], [np.zeros((len(W), n + len(W)))]])
    exact = linalg.expm(4 * counting)[states.index(start), n:]
    t = hop_times(model, 12, samples=3000, start=start, seed=1)
    counts = (t <= 4).sum(axis=1)
    assert np.all(abs(counts.mean(axis=0) - exact) <= 4 * stats.sem(counts) + 2 / len(t))


@pytest.mark.parametrize(
    "model", [Open.from_rates([1, 1, 0.2, 1, 1], alpha=0.5), SMALL[2]], ids=repr
)
def test_the_mean_time_of_a_run_off(model):
    states, W = rates_between(model)
    occupied = [i for i, C in enumerate(states) if any(C)]
    to_empty = np.linalg.solve(
        -generator(W[1:])[np.ix_(occupied, occupied)], np.ones(len(occupied))
    )
    P = solve(model).probabilities
    exact = sum(float(P[states[i]]) * time for i, time in zip(occupied, to_empty, strict=True))
    assert model.footprint > 1 or exact == pytest.approx(15.9666, abs=1e-4)

    t = hop_times(model, 5, samples=6000, entry=False, seed=1)
    assert agrees(np.where(np.isfinite(t), t, 0).max(axis=(1, 2)), exact)
    # Each particle crosses the bonds from its own site on, and none enters.
    crossed = np.isfinite(t).sum(axis=1)
    assert not crossed[:, 0].any() and agrees(
        np.diff(crossed), np.array(solve(model).density, float)
    )


@pytest.mark.parametrize("model", [Open(10, {5: 0.1}), Open(4), *SMALL[2::2]], ids=repr)
def test_the_variance_grows_by_the_fano_factor(model):
    state = solve(model, floats=True)
    t = hop_times(model, 600_001, bonds=model.L, seed=1)[0, ::100, 0]
    # A short stretch's variance is off by a constant, which its covariance with the next undoes.
    pulls = state.current * np.diff(t) - 100
    assert agrees(pulls[1:] * (pulls[1:] + 2 * pulls[:-1]) / 100, state.fano)


@pytest.mark.parametrize("model", [SMALL[1], SMALL[3], SMALL[5]], ids=repr)
def test_a_trajectory_shows_the_hops_that_hop_times_lists(model):
    """Over 256 hops pass between two frames, which is more than the frames' bytes can count."""
    start = list(model.configurations())[-1]
    film = trajectory(model, 30_000, 1, frames=7, start=start)
    (t,) = hop_times(model, 20_000, start=start, seed=1)
    counts = (t <= film.times[:, None, None]).sum(axis=1)
    arrived, left = np.roll(counts, 1, axis=1)[:, -model.L :], counts[:, -model.L :]
    assert counts[1].min() > 256 and np.array_equal(film.occupations, start + arrived - left)


def test_chosen_bonds_seeds_and_chunks(monkeypatch):
    model, start = SMALL[1], [0, 1, 0, 0, 1, 1]
    whole = hop_times(model, 50, start=start, seed=1)
    assert np.array_equal(
        hop_times(model, 50, start=start, bonds=[6, 0], seed=1), whole[..., [6, 0]]
    )
    assert not np.array_equal(hop_times(model, 50, start=start), whole)
    monkeypatch.setattr(hopping, "CHUNK", 20)
    t = hop_times(model, 50, start=[0] * 6, seed=1)[0]
    assert (np.diff(t, axis=1) > 0).all() and (t[1:, :-1] > t[:-1, 1:]).all() and t.max() < np.inf


@pytest.mark.parametrize(
    ("model", "options"),
    [(Ring(4, 0), {}), (Ring(4, 4), {}), (Open(4), {"start": [0] * 4, "entry": False})],
)
def test_where_nothing_moves_no_hop_happens(model, options):
    assert (hop_times(model, 2, samples=2, **options) == np.inf).all()
    assert options or (trajectory(model, 5).occupations == model.N / 4).all()


def test_a_little_work_on_a_long_lattice_is_not_refused():
    L = 500_000
    t = hop_times(Open(L), 1, bonds=[0], start=[0] * L, seed=1)
    assert t.shape == (1, 1, 1) and 0 < t.item() < np.inf


@pytest.mark.parametrize("model", SMALL, ids=repr)
def test_the_work_is_never_more_than_was_planned(model):
    rng = np.random.default_rng(1)
    for start in model.configurations():
        tau = np.array(start)
        bonds = rng.choice(len(model.bonds), 2, replace=False)
        hops = rng.integers(1, 12)
        entry = isinstance(model, Ring) or rng.random() < 0.5

        hopper = new_hopper(model, np.random.SeedSequence(1))
        hopper.time_hops(tau, bonds, np.empty((hops, 2)), entry)
        made = hopper.budget.hops
        planned = hopping.most_hops(hopper.track, tau, bonds, hops, entry)
        assert made <= planned <= 2 * made + 3 * len(model.bonds)


@pytest.mark.parametrize(
    "options",
    [
        {"hops": 10**4, "samples": 10**4, "bonds": 0},  # for the hops
        {"hops": 10**3, "samples": 10**4, "bonds": 0, "entry": False},
        {"hops": 10**9},  # for the size of the result
        {"hops": 10**9, "bonds": range(10**5)},
    ],
)
def test_a_refusal_comes_before_the_result_is_allocated_or_the_bonds_are_listed(options):
    tracemalloc.start()
    with pytest.raises(ValueError, match="Lower hops or samples"):
        hop_times(Open(10**5), **options)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 40 * 10**5  # a few arrays as long as the lattice


def test_a_lattice_that_will_not_forget_asks_for_a_start(monkeypatch):
    monkeypatch.setattr(budget, "DEFAULT_HOPS", 10**6)
    with pytest.raises(ValueError, match=r"too long to forget.*occupations start"):
        hop_times(Open(300, alpha=0.1, beta=0.1), 1, seed=1)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: hop_times(Open(5), 0), "hops must"),
        (lambda: hop_times(Open(5), 1, samples=1.5), "samples must"),
        (lambda: hop_times(Ring(5, 2), 1, bonds=0), "no bond 0"),
        (lambda: hop_times(Open(5), 1, bonds=[]), "one bond or more"),
        (lambda: hop_times(Open(5), 1, bonds=[2, 2]), "once"),
        (lambda: hop_times(Open(5), 1, bonds=itertools.repeat(2)), "once"),
        (lambda: hop_times(Open(5), 1, bonds=range(10**12)), "no bond 6"),
        (lambda: hop_times(Ring(5, 2), 1, entry=False), "no entrance"),
        (lambda: hop_times(Open(3, footprint=2), 1, start=[1, 1, 0]), "footprints"),
        (lambda: hop_times(Open(5, {2: sympy.Symbol("r")}), 1), "symbol r is left"),
        (lambda: hop_times("lattice", 1), "tasep.Open"),
        (lambda: hop_times(Open(1000), 10**6), "at most.*bonds="),
        (lambda: hop_times(Open(10**5), 10**7, bonds=0), "past the limit"),
        (lambda: hop_times(Open(1), 1, samples=10**7), "past the limit"),
        (lambda: hop_times(Open(300), 1, samples=10**6, bonds=0), "past the limit.*start"),
        (lambda: hop_times(Open(9999), 10**8, bonds=0, start=[0] * 9999), "shorten the lattice"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
