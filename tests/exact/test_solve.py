import math
from collections import Counter

import numpy as np
import pytest
import sympy

from tasep import Open, Ring, expand, paper, simulate, solve

r = sympy.Symbol("r")
kinds = pytest.mark.parametrize("kind", [Open, Ring])


def test_one_site_by_hand():
    alpha, beta = sympy.symbols("alpha beta")
    state = solve(Open(1, alpha=alpha, beta=beta))
    assert state.current == alpha * beta / (alpha + beta)
    assert state.density == [state.probabilities[(1,)]] == [alpha / (alpha + beta)]


@pytest.mark.parametrize("L", [1, 2, 5, 8])
def test_pure_open_lattice(L):
    assert solve(Open(L)).current == sympy.Rational(L + 2, 4 * L + 2)


@pytest.mark.parametrize(("L", "N"), [(1, 0), (1, 1), (2, 1), (7, 3), (6, 0), (6, 6), (70, 2)])
def test_pure_ring(L, N):
    state = solve(Ring(L, N), floats=True)
    assert state.current == pytest.approx(N * (L - N) / (L * max(1, L - 1)))
    assert state.density == pytest.approx(np.full(L, N / L))
    assert len(state.probabilities) == math.comb(L, N)


@kinds
@pytest.mark.parametrize("trial", range(8))
def test_probabilities_balance_every_hop(draw, kind, trial):
    model = draw(kind, range(2, 8), footprints=(1, 2, 3)).subs({r: "1/7"})
    state, gain, flux = solve(model), Counter(), Counter()
    assert set(state.probabilities) == set(model.configurations())
    for C, P in state.probabilities.items():
        for bond, after in model.hops(C):
            flow = P * model.rate(bond)
            gain[C] -= flow
            gain[after] += flow
            flux[bond] += flow
    assert set(gain.values()) == {0}
    assert set(flux.values()) == {state.current}
    assert sum(state.probabilities.values()) == 1


@kinds
@pytest.mark.parametrize("small", ["1/3", "1e-6", "1e-12", "1e6"])
@pytest.mark.parametrize("trial", range(3))
def test_floats_are_accurate_even_for_the_rarest_configuration(draw, kind, small, trial):
    model = draw(kind, [5, 8]).subs({r: small})
    exact, rounded = solve(model), solve(model, floats=True)
    assert rounded.current == pytest.approx(float(exact.current), rel=1e-10, abs=0)
    for C, P in exact.probabilities.items():
        assert rounded.probabilities[C] == pytest.approx(float(P), rel=1e-7, abs=0)


def test_floats_keep_twelve_digits_where_the_solver_iterates():
    """So short and wide a chain is not factorised. The matrix product gives the exact answer."""
    state = solve(Open(12, alpha=0.25, beta=0.25))
    exact = paper.pure_open(12, alpha=0.25, beta=0.25)
    assert state.current == pytest.approx(exact.current, rel=1e-12, abs=0)
    assert state.density == pytest.approx(exact.density, rel=1e-12, abs=0)


def test_a_large_stiff_lattice_follows_equation_6():
    current = solve(Open(14, {7: 1e-6})).current
    assert (current / 1e-6 - 1) / 1e-6 == pytest.approx(-1.5, abs=1e-5)


def test_a_lattice_of_any_expressions():
    line = Open(3, {1: 1 - r, 2: sympy.sqrt(2)}, alpha=0.5, beta=r)
    current = solve(line).current
    assert current.has(sympy.Float)
    assert float(current.subs(r, 0.25)) == pytest.approx(solve(line.subs({r: 0.25})).current)


def test_only_configurations_have_a_probability():
    P = solve(Ring(3, 1)).probabilities
    assert (0, 1, 0) in P
    assert not any(C in P for C in [(1, 1, 0), (1, 0), (2, 0, 0), "100", 1])


@kinds
@pytest.mark.parametrize("trial", range(4))
def test_the_three_routes_agree(draw, kind, trial):
    model = draw(kind, range(3, 8), footprints=(1, 2))
    estimate = expand(model, r, 8).evaluate(0.01)
    state = solve(model.subs({r: 0.01}))
    run = simulate(model.subs({r: 0.01}), rtol=3e-3, seed=trial)
    assert estimate.value == pytest.approx(state.current, abs=3 * estimate.error + 1e-15)
    assert run.current == pytest.approx(state.current, abs=4 * run.current_error)
