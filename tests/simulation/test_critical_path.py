import json
import math
import pickle
import tracemalloc

import numpy as np
import pytest
import sympy
from scipy import stats

from tasep import Open, Ring, sensitivity, solve
from tasep.paper import pure_open
from tasep.simulation import NotConverged, tracer

SEEDS = range(40)
LEAST = stats.binom.ppf(1e-3, len(SEEDS), 0.95) / len(SEEDS)


def slope(current):
    """The derivative of ln current(x) by ln x, at x = 1."""
    return math.log(current(math.exp(1e-3)) / current(math.exp(-1e-3))) / 2e-3


def finite_differences(model):
    def current(p):
        if isinstance(model, Ring):
            return solve(Ring(model.L, model.N, dict(enumerate(p, 1)))).current
        return solve(Open.from_rates(p[1:], p[0], model.footprint)).current

    p = model.float_rates()
    return np.array([slope(lambda x, e=e: current(p * x**e)) for e in np.eye(len(p))])


@pytest.mark.parametrize(
    "model",
    [
        Open(1, alpha=0.3),
        Open(7, {2: 0.3, 5: 0.4}, 0.8, 2.0),
        Open(8, {1: 0.05, 7: 0.05}),  # two equal bottlenecks
        Open(7),  # maximal current
        Open(9, {4: 0.3}, footprint=3),
        Open(3, {2: 0.5}, footprint=5),
        Ring(2, 1, {1: 0.2}),
        Ring(7, 2, {2: 0.3, 3: 2.0}),
        Ring(6, 3, {2: 0.3, 3: 2.0}),
        Ring(7, 5, {2: 0.3, 3: 2.0}),  # run as its holes
    ],
    ids=repr,
)
def test_two_errors_cover_the_finite_differences_of_solve(model):
    exact, results = finite_differences(model), [sensitivity(model, seed=seed) for seed in SEEDS]
    assert all(x.converged and x.shares_error.max() <= 0.005 for x in results)
    assert all(x.shares.min() >= 0 and x.shares.sum() == pytest.approx(1) for x in results)
    z = np.array([(x.shares - exact) / x.shares_error for x in results])
    assert np.mean(abs(z) < 2) >= LEAST
    assert abs(z.mean(axis=0)).max() < 4 / len(SEEDS) ** 0.5  # no bias
    assert z[:, exact.argmax()].std() > 0.5  # and no padding
    current = float(solve(model).current)
    assert np.mean([abs(x.current - current) < 2 * x.current_error for x in results]) >= LEAST


def test_rates_far_apart():
    model = Open(6, {2: 1e-9, 4: 1e6, 5: 3e-9}, 1e6)
    result = sensitivity(model, seed=1)
    assert np.all(abs(result.shares - finite_differences(model)) < 4 * result.shares_error + 1e-6)


@pytest.mark.parametrize(
    ("model", "bonds", "exact"),
    [
        (Open(41, {8: 0.2, 33: 0.2}), range(21), 0.5),  # by the symmetry of particles and holes
        (Ring(40, 20, {10: 0.2, 30: 0.2}), range(1, 21), 0.5),
        (Open(41), 0, slope(lambda x: pure_open(41, x, 1.0).current)),
    ],
    ids=["two bottlenecks", "two on a ring", "maximal current"],
)
def test_two_errors_cover_a_sum_of_shares(model, bonds, exact):
    sums, errors = np.transpose([sensitivity(model, 0.02, seed).share_of(bonds) for seed in SEEDS])
    assert np.mean(abs(sums - exact) < 2 * errors) >= LEAST


def test_a_rival_that_seldom_holds_the_path_is_allowed_for():
    model = Open(40, {10: 0.05, 30: 0.07})
    long = sensitivity(model, 1e-3, seed=1000)
    assert long.shares[30] > 4 * long.shares_error[30]
    for seed in SEEDS:
        short = sensitivity(model, seed=seed)
        assert np.all(
            abs(short.shares - long.shares) < 4 * np.hypot(short.shares_error, long.shares_error)
        )


def test_sums_of_shares():
    result = sensitivity(Ring(7, 2, {2: 0.3}), seed=1)
    assert result.share_of(2) == pytest.approx((result.shares[1], result.shares_error[1]))
    assert result.share_of([2, 2]) == result.share_of(2) and result.share_of([]) == (0, 0)
    whole, error = result.share_of(range(1, 8))
    assert whole == pytest.approx(1) and error < result.shares_error.max() / 2


@pytest.mark.parametrize(
    "model", [Open(40, {9: 0.3}, footprint=2), Ring(30, 19, {9: 0.3})], ids=repr
)
def test_the_path_does_not_depend_on_how_the_run_is_cut_up(model, monkeypatch):
    whole = sensitivity(model, 0.02, seed=1)
    monkeypatch.setattr(tracer, "TAPE", 3000)
    monkeypatch.setattr(tracer, "SNAPSHOT_BYTES", 0)
    in_pieces = sensitivity(model, 0.02, seed=1)
    assert in_pieces.shares == pytest.approx(whole.shares) and in_pieces.hops == whole.hops


def test_memory_does_not_grow_with_the_run(monkeypatch):
    monkeypatch.setattr(tracer, "TAPE", 50_000)
    monkeypatch.setattr(tracer, "SNAPSHOT_BYTES", 200_000)
    model = Open(60, {30: 0.3})
    sensitivity(model, 0.1)  # loading the compiled loops takes memory too
    tracemalloc.start()
    hops = sensitivity(model, 1e-3, 1).hops
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert hops > 2e7 and peak < 1.5e6  # less than a bit for each hop


@pytest.mark.parametrize("budget", [{"max_hops": 3e6}, {"max_hops": 10}, {"max_seconds": 0.01}])
@pytest.mark.parametrize("model", [Open(1000), Ring(1000, 500), Open(4)], ids=repr)
def test_a_spent_budget_is_reported(model, budget):
    with pytest.warns(NotConverged, match="atol"):
        result = sensitivity(model, 1e-6, 1, **budget)
    assert not result.converged and result.hops <= budget.get("max_hops", math.inf) + 1000
    share, error = result.share_of(model.bonds)
    assert share == pytest.approx(1) or (math.isnan(share) and error == math.inf)


@pytest.mark.filterwarnings("error")
def test_a_quiet_run_does_not_warn():
    result = sensitivity(Open(4), 1e-6, 1, max_hops=1e6, quiet=True)
    assert not result.converged
    assert result.table().share.sum() == pytest.approx(1)


def test_a_result_as_a_table_as_json_and_pickled():
    model = Open(5, {2: 0.3}, 0.7)
    result = sensitivity(model)
    table, stored = result.table(), json.loads(result.to_json())
    assert table.rate.to_dict() == {0: 0.7, 1: 1, 2: 0.3, 3: 1, 4: 1, 5: 1}
    assert table.share.tolist() == stored["shares"] and stored["bonds"] == list(model.bonds)
    assert sensitivity(model, seed=stored["seed"]).table().equals(table)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.model == model and copy.share_of([1, 2]) == result.share_of([1, 2])


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: sensitivity(Open(5, {2: sympy.Symbol("r")})), "symbol r is left"),
        (lambda: sensitivity(Open(5), atol=0), "atol"),
        (lambda: sensitivity(Open(5), max_seconds=-1), "max_seconds"),
        (lambda: sensitivity(Open(5), atol=1e-9), "past the limit.*atol"),
        (lambda: sensitivity(Open(500_000)), "past the limit"),
        (lambda: sensitivity(Ring(5, 5)), "no current"),
        (lambda: sensitivity(Ring(5, 2)).share_of(0), "no bond 0"),
        (lambda: sensitivity(Open(5)).share_of([1.5]), "bond"),
        (lambda: sensitivity([1, 2]), "tasep.Open"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
