import json
import math
import pickle
import tracemalloc

import numpy as np
import pytest
import sympy
from scipy import stats

from tasep import Open, Ring, simulate, solve
from tasep.paper import pure_open
from tasep.simulation import NotConverged
from tests.simulation.shared import SMALL

r = sympy.Symbol("r")
EXTREME = [
    Open(6, {2: 1e-9, 4: 1e6}, 1e6),
    Ring(7, 5, {1: 1e6, 5: 1e-9}),
    Ring(7, 2, {1: 1e6, 5: 1e-9}),
]


def slow(*models):
    return [pytest.param(model, marks=pytest.mark.slow) for model in models]


def least(runs, chance=1e-3):
    """The coverage that honest errors fall below with this chance."""
    return stats.binom.ppf(chance, len(runs), 0.95) / len(runs)


def assert_honest_currents(runs, exact):
    z = np.array([(run.current - float(exact)) / run.current_error for run in runs])
    assert np.mean(abs(z) < 2) >= least(runs)
    assert abs(z.mean()) < 4 / len(runs) ** 0.5 and z.std() > 0.6  # no bias, and no padding


@pytest.mark.parametrize("model", [*SMALL[2:], *slow(*SMALL[:2], *EXTREME)], ids=repr)
def test_two_standard_errors_cover_the_exact_values(model):
    state, runs = solve(model), [simulate(model, 5e-3, seed) for seed in range(100)]
    assert all(run.converged and run.current_error <= 5e-3 * run.current for run in runs)
    assert_honest_currents(runs, state.current)
    for name, exact in ("density", state.density), ("blocked", exact_blocked(model)):
        assert coverage(runs, name, exact).min() >= 0.9
        values = np.array([getattr(run, name) for run in runs])
        errors = np.mean([getattr(run, f"{name}_error") for run in runs], axis=0)
        assert values.min() >= 0 and values.max() <= 1 + 1e-12
        assert model in EXTREME or np.all(errors <= 1.5 * values.std(axis=0))  # no padding


@pytest.mark.slow
@pytest.mark.parametrize("rate", [1.0, 0.2])
def test_two_standard_errors_cover_the_matrix_product_solution(rate):
    model, exact = Open(40, alpha=rate, beta=rate), pure_open(40, rate, rate)
    runs = [simulate(model, 5e-3, seed) for seed in range(100)]
    assert_honest_currents(runs, exact.current)
    assert coverage(runs, "density", exact.density).min() >= least(runs, 1e-3 / 40)


@pytest.mark.parametrize(
    "model",
    [
        SMALL[1],
        *slow(
            SMALL[0],
            *SMALL[2:],
            *EXTREME,
            Open(11),  # every bond is a control
            Open(12, {2: 1e-3, 11: 1e-3}),  # a queue that wanders, and seldom blocks
            Open(12, {3: 1e-6, 5: 1e-4}),  # the control explains all but rare events
        ),
    ],
    ids=repr,
)
def test_controlled_errors_cover_the_exact_current(model):
    runs = [simulate(model, 3e-3, seed, density=False) for seed in range(100)]
    assert_honest_currents(runs, solve(model, floats=True).current)


def test_controls_shorten_a_run_with_a_slow_site():
    model = Open(100, {50: 0.02})
    plain, controlled = (simulate(model, 1e-3, 1, density=x) for x in (True, False))
    error = math.hypot(plain.current_error, controlled.current_error)
    assert controlled.current == pytest.approx(plain.current, abs=4 * error)
    assert controlled.hops < plain.hops / 10


@pytest.mark.parametrize("N", [1, 30, 100, 199])
def test_the_pure_ring_at_any_filling(N):
    run = simulate(Ring(200, N), 1e-3, seed=1, density=False)
    assert run.current == pytest.approx(N * (200 - N) / (200 * 199), abs=4 * run.current_error)
    assert run.density.size == 0


def test_a_shock_wandering_round_a_ring_is_averaged_over():
    run = simulate(Ring(200, 100, {100: 0.2, 200: 0.2}), seed=1)
    difference = run.density[:100] - run.density[100:]  # zero by symmetry
    assert np.all(abs(difference) < 4 * (run.density_error[:100] + run.density_error[100:]))


@pytest.mark.parametrize("N", [0, 5])
def test_an_empty_or_full_ring(N):
    run = simulate(Ring(5, N))
    assert (run.current, run.converged, run.density.tolist()) == (0, True, [N / 5] * 5)
    assert json.loads(run.to_json())["blocked"] == [1 if N else None] * 5


def test_a_drawn_seed_repeats_the_run():
    first = simulate(SMALL[1])
    again = simulate(SMALL[1], seed=first.seed)
    assert (first.current, first.hops) == (again.current, again.hops)
    assert simulate(SMALL[1], seed=first.seed + 1).current != first.current


@pytest.mark.parametrize("budget", [{"max_hops": 1e6}, {"max_hops": 10}, {"max_seconds": 0.01}])
@pytest.mark.parametrize("model", [Open(1000), Ring(1000, 500), Open(4)], ids=repr)
def test_a_spent_budget_is_reported(model, budget):
    with pytest.warns(NotConverged) as caught:
        run = simulate(model, 1e-6, 1, **budget)
    assert caught[0].filename == __file__
    assert not run.converged and run.hops <= budget.get("max_hops", math.inf) + 1000


@pytest.mark.filterwarnings("error")
def test_a_quiet_run_does_not_warn():
    assert not simulate(Open(4), 1e-6, 1, max_hops=1e4, quiet=True).converged


def test_memory_does_not_grow_with_the_run():
    def peak(rtol):
        tracemalloc.start()
        simulate(Open(300, {150: 0.3}), rtol, 1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(1e-2) * 3 > peak(6e-4)  # a hundred times the hops; at most twice the batches


def exact_blocked(model):
    """From the probability of each configuration, and the hops that it allows."""
    state, blocked = solve(model), np.zeros(model.L)
    for C, P in state.probabilities.items():
        free = {bond for bond, _ in model.hops(C)}
        blocked += [float(P) * (tau and site not in free) for site, tau in enumerate(C, 1)]
    return blocked / np.array(state.density, float)


def coverage(runs, name, exact):
    """For each site, the share of the runs in which two errors cover the exact value."""
    values, errors = (np.array([getattr(run, x) for run in runs]) for x in (name, f"{name}_error"))
    return np.mean(abs(values - np.array(exact, float)) <= 2 * errors + 1e-14, axis=0)


@pytest.mark.parametrize(
    "model",
    [
        Open(3, {2: 100}, alpha=0.01),  # the blocker is itself blocked
        Open(3, {1: 0.001, 2: 1000}),
        *slow(
            Open(4, {3: 1000, 4: 0.001}),  # the same for the holes of a jam
            Open(3, {1: 0.011, 2: 2.6e7, 3: 11}, 0.0015),  # one collision outweighs all the rest
            Open(6, {3: 100, 4: 100}, alpha=0.01, footprint=2),
            Open(7, {1: 60, 2: 60, 3: 1e6, 4: 80, 5: 10, 6: 1e-7}, 6e-4, footprint=2),  # in bunches
            Open(8, {1: 7e-6, 2: 4e4, 3: 900, 4: 150, 5: 0.6}, 150, 3e-3, 3),  # site 1 nearly full
            Open.from_rates([800, 0.01, 77, 9.4e-4, 0.65, 5.3e-4, 0.05], 0.0068, 2),
            Ring(5, 3, {1: 0.01, 3: 100}),
            Open(6, alpha=1e-3),
        ),
    ],
    ids=repr,
)
def test_two_errors_cover_each_site_where_collisions_are_rare(model):
    runs = [simulate(model, seed=seed) for seed in range(100)]
    assert coverage(runs, "density", solve(model).density).min() >= 0.9
    assert coverage(runs, "blocked", exact_blocked(model)).min() >= 0.9


def test_a_distant_slow_site_does_not_widen_the_errors():
    run = simulate(Open(60, {50: 0.01}, alpha=0.001), seed=1)
    assert run.blocked_error[:35].max() < 0.002 < run.blocked_error[47]


def test_nothing_blocks_the_last_footprint():
    run = simulate(Open(9, {4: 0.3}, footprint=3), seed=1)
    assert run.blocked[-3:].tolist() == run.blocked_error[-3:].tolist() == [0, 0, 0]
    assert run.blocked[-4] > 0


@pytest.mark.parametrize("model", [SMALL[1], SMALL[4]], ids=repr)
def test_a_run_as_a_table_as_json_and_pickled(model):
    run = simulate(model, seed=1)
    table, stored = run.table(), json.loads(run.to_json())
    assert table.index.tolist() == list(range(1, 8)) and table.rate[2] == 0.3
    for name in "density", "density_error", "blocked", "blocked_error":
        assert table[name].tolist() == stored[name] == getattr(run, name).tolist()
    assert (stored["current"], stored["model"]["L"]) == (run.current, 7)
    copy = pickle.loads(pickle.dumps(run))
    assert copy.model == model and copy.table().equals(table)


@pytest.mark.parametrize(
    ("model", "options", "current", "hops"),
    [
        (Open(90, {40: 0.3}, footprint=3), {}, 0.12007076510605248, 5270720),
        (Open(90, {40: 0.3}), {"density": False}, 0.1915044035516529, 1728272),
        (Ring(70, 50, {2: 0.3}), {}, 0.18356018221497483, 4356800),
    ],
    ids=repr,
)
def test_a_seed_gives_the_numbers_of_the_first_release(model, options, current, hops):
    run = simulate(model, 2e-3, 1, **options)
    assert (run.current, run.hops) == (pytest.approx(current, rel=1e-10), hops)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: simulate(Open(5, {2: r})), "symbol r is left"),
        (lambda: simulate(Open(5, {2: "1e-400"})), "rates from"),
        (lambda: simulate(Open(5), rtol=0), "rtol"),
        (lambda: simulate(Open(5), rtol=math.nan), "rtol"),
        (lambda: simulate(Open(5), seed=-1), "seed"),
        (lambda: simulate(Open(5), max_hops="many"), "max_hops"),
        (lambda: simulate(Open(5), rtol=1e-9), "past the limit.*rtol"),
        (lambda: simulate(Open(500_000)), "past the limit"),
        (lambda: simulate(Open(2_000_000), max_hops=1), "at most"),
        (lambda: simulate(Open(5), density=False).table(), "density=True"),
        (lambda: simulate("lattice"), "tasep.Open"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()


@pytest.mark.parametrize(
    "model",
    [
        Ring(6, 3, {2: 1e-20}),
        Ring.from_rates([1e6, 1e-9, 1e6, 1e6, 1e6, 1e6], 3),
        Open(9, {8: 1e-16}, footprint=3),
        Open(7, {2: 1e-20, 6: 1e-20}),
    ],
    ids=repr,
)
def test_the_errors_allow_for_collisions_lost_to_rounding(model):
    run, state = simulate(model, 1e-3, seed=1), solve(model)
    assert (abs(run.blocked - exact_blocked(model)) <= 4 * run.blocked_error + 1e-12).all()
    assert (abs(run.density - state.density) <= 4 * run.density_error).all()


def test_a_hopeless_tolerance_or_length_is_refused():
    with pytest.raises(ValueError, match="past the limit"):
        simulate(Open(5), rtol=1e-200)
    with pytest.raises(ValueError, match="at most 1,000,000 sites"):
        simulate(Open(10**12))
