import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import sympy
from scipy import stats

from tasep import Open, Ring, expand, simulate_series
from tasep.simulation import NotConverged, series
from tasep.simulation.batches import Batches
from tasep.simulation.driver import Request

r, p = sympy.symbols("r p")


def z_scores(model, rtol, seed):
    result = simulate_series(model, r, rtol, seed)
    assert result.converged
    exact = np.array(expand(model, r).coefficients, float)
    return (result.coefficients - exact) / np.maximum(result.errors, 1e-12)


def random_lattice(rng):
    rates = rng.uniform(0.3, 3, rng.integers(2, 14)).tolist()
    for bond in rng.choice(len(rates), rng.integers(1, 5)):
        rates[bond] = rng.choice([1, 1, 2, 0.7]) * r
    if rng.random() < 0.4:
        return Ring(len(rates), rng.integers(1, len(rates)), dict(enumerate(rates, 1)))
    return Open.from_rates(rates[1:], rates[0], rng.integers(1, 5))


def test_two_errors_cover_expand_on_random_lattices():
    rng = np.random.default_rng(1)
    z = np.array([z_scores(random_lattice(rng), 5e-3, seed) for seed in range(100)])
    assert np.mean(abs(z) < 2, axis=0).min() >= stats.binom.ppf(1e-3, 100, 0.95) / 100
    assert abs(z.mean(axis=0)).max() < 4 / 10 and z.std(axis=0).min() > 0.6


@pytest.mark.parametrize(
    "model",
    [
        Open(1000, {500: r}),
        Open(20, alpha=r, footprint=4),
        Open(20, beta=r, footprint=4),
        Open(3, {2: r}, footprint=5),
        Open(20, {9: 0.1, 10: r, 12: 0.2, 14: 0.05}, footprint=3),  # what is cut off is slow
        Open(30, alpha=r, beta=r),  # one long box, which relaxes slowly
        Open(20, {5: r, 6: r, 12: r}),  # c2 comes only from rare detours
        Open(20, {8: r, 12: 10**6 * r}),
        Open(20, {8: r, 9: 10**10 * r}),  # a slow delay far below the spacing of the times
        Open(3, {1: r, 2: r}, r, r),
        Ring(4, 2, {1: r, 2: r, 3: 2 * r, 4: r}),
        Ring(20, 1, {3: r}),
        Ring(20, 19, {3: r, 9: 0.2}),
        Ring(20, 10, {10: r, 20: r}),
    ],
    ids=repr,
)
def test_every_kind_of_lattice_that_expand_takes(model):
    assert abs(z_scores(model, 3e-3, 1)).max() < 4


def test_a_bottleneck_has_no_second_order_and_the_run_still_ends():
    result = simulate_series(Open(50, {20: r, 21: r, 22: r}), r, seed=1)
    assert result.converged and result.coefficients[1] == 0
    assert result.errors[1] <= 1e-3 * result.coefficients[0] ** 2


def test_noise_that_leaves_c2_alone_gives_it_no_error():
    """c2 is -B/A², so it stays -3 in batches whose B is 3A², however A scatters."""
    meter = series._SeriesMeter(series._track(Open(3, {2: r}), r, [2]))
    meter.measure(Request("rtol", 0.1, 1, None, None))
    A = np.linspace(1.99, 2.01, 8)
    meter.batches = Batches(8, laps=10**9)  # so long that nothing can have been missed
    meter.batches.add(np.array([A, 3 * A**2]), np.ones((2, 8)))

    (_, c2), (c1_error, c2_error) = meter.coefficients()
    assert c2 == pytest.approx(-3, rel=1e-4) and c2_error < 0.1 * c1_error


def test_both_coefficients_reach_rtol():
    result = simulate_series(Open(20, {5: r, 9: r}), r, 2e-3, seed=1)
    assert np.all(np.array(result.errors) <= 2e-3 * np.abs(result.coefficients))


@pytest.mark.parametrize("N", [0, 5])
def test_an_empty_or_full_ring(N):
    assert simulate_series(Ring(5, N, {2: r}), r).coefficients == [0, 0]


@pytest.mark.parametrize("budget", [{"max_hops": 1e6}, {"max_hops": 10}, {"max_seconds": 0.01}])
@pytest.mark.parametrize("model", [Open(500, alpha=r, beta=r), Ring(9, 4, {1: r})], ids=repr)
def test_a_spent_budget_is_reported(model, budget):
    with pytest.warns(NotConverged):
        result = simulate_series(model, r, 1e-6, 1, **budget)
    assert not result.converged and result.hops <= budget.get("max_hops", math.inf) + 1000


def test_a_result_in_latex():
    result = replace(simulate_series(Open(9, {4: r}), r, 0.1), coefficients=[1.0, -1.5])
    assert sympy.latex(result) == r"1.0 r - 1.5 r^{2} + O\left(r^{3}\right)"


def test_a_result_as_json_and_pickled():
    model = Open(9, {4: r})
    result = simulate_series(model, "r", 1e-2)
    stored, copy = json.loads(result.to_json()), pickle.loads(pickle.dumps(result))
    assert stored["errors"] == copy.errors == result.errors and copy.model == model
    assert simulate_series(model, r, 1e-2, stored["seed"]).coefficients == stored["coefficients"]


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: simulate_series(Open(5), r), "appears nowhere"),
        (lambda: simulate_series(Open(5, {2: r**2}), r), "linearly"),
        (lambda: simulate_series(Open(5, {2: r, 3: p}), r), "symbol p is left"),
        (lambda: simulate_series(Open(5, {2: p * r}), r), "symbol p is left"),
        (lambda: simulate_series(Open(5, {2: r, 3: 10**15 * r}), r), "rounding"),
        (lambda: simulate_series(Open(5, {2: r}), r, rtol=0), "rtol"),
        (lambda: simulate_series(Open(5, {2: r}), r, rtol=1e-9), "past the limit.*rtol"),
        (lambda: simulate_series("lattice", r), "tasep.Open"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()


def test_the_far_lattice_costs_nothing():
    model = Open(10**12, {5 * 10**11: r, 5 * 10**11 + 2: 0.5, 7: 1e-60}, footprint=2)
    assert abs(z_scores(model, 0.01, seed=1)).max() < 4
