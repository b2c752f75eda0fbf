"""The Fano factor, against the generator's leading eigenvalue and against known cases."""

import json
import pickle

import numpy as np
import pytest
import sympy

from tasep import Open, Ring, paper, solve

r, a, b = sympy.symbols("r a b")


def by_counting_statistics(model, s=1e-3):
    """With each hop over the first bond counted by e^s, the top eigenvalue gives the cumulants."""
    index = {C: i for i, C in enumerate(model.configurations())}

    def top(s):
        Q = np.zeros((len(index), len(index)))
        for C, i in index.items():
            for bond, after in model.hops(C):
                rate = float(model.rate(bond))
                counter = np.exp(s) if bond == model.bonds[0] else 1
                Q[index[after], i] += rate * counter
                Q[i, i] -= rate
        return np.linalg.eigvals(Q).real.max()

    mean = (top(s) - top(-s)) / (2 * s)
    variance = (top(s) + top(-s)) / s**2
    return variance / mean


@pytest.mark.parametrize(
    "model",
    [
        Open.from_rates([1, 2.5, 0.2, 1, 0.7], alpha=0.5),
        Open(7, {4: "1/3"}, alpha=2, footprint=3),
        Open(5, {2: "1/5"}),
        Ring(6, 3, {2: 0.3, 5: 2}),
        Ring(5, 2, {5: "1/3"}),
    ],
    ids=repr,
)
def test_against_the_counting_statistics(model):
    assert float(solve(model).fano) == pytest.approx(by_counting_statistics(model), rel=1e-5)


@pytest.mark.parametrize(
    ("model", "F"),
    [(Open(10, {5: 0.1}), 0.7345695319), (Open(4), 0.2505668934), (Open(10), 0.1539083063)],
    ids=repr,
)
def test_reference_values(model, F):
    assert solve(model, floats=True).fano == pytest.approx(F, abs=1e-10)


def test_one_particle_at_a_time_is_a_renewal_process():
    """Then F is the variance of a cycle's time over its squared mean."""
    F = solve(Open(1, alpha=a, beta=b)).fano
    assert sympy.cancel(F - (a**2 + b**2) / (a + b) ** 2) == 0
    assert solve(Ring(4, 1, {2: "1/2"})).fano == sympy.Rational(1 + 4 + 1 + 1, 5**2)


def test_one_slow_site_as_a_series():
    model = Open(5, {3: r})
    top, bottom = (sympy.Poly(x).all_coeffs()[::-1] for x in sympy.fraction(solve(model).fano))
    assert paper.taylor_coefficients(top, bottom, 2) == [1, -3, sympy.Rational(15, 4)]


@pytest.mark.parametrize("rate", ["1e-9", "1e-4", "1e5"])
@pytest.mark.parametrize("sites", [(3,), (2, 5), (1, 6)])
def test_floats_keep_their_digits_at_extreme_rates(rate, sites):
    for model in Open(6, dict.fromkeys(sites, rate)), Ring(7, 3, dict.fromkeys(sites, rate)):
        exact = float(solve(model).fano)
        assert solve(model, floats=True).fano == pytest.approx(exact, rel=1e-9)


def test_it_is_stored_once_computed():
    state = pickle.loads(pickle.dumps(solve(Open(1, alpha=r))))
    assert "fano" not in json.loads(state.to_json())
    assert state.fano == sympy.sympify(json.loads(state.to_json())["fano"])


@pytest.mark.parametrize("N", [0, 3])
def test_a_ring_without_a_current_is_refused(N):
    with pytest.raises(ValueError, match="no hops to count"):
        _ = solve(Ring(3, N)).fano
