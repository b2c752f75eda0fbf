"""Seeded property tests of `expand` on random lattices."""

from collections import Counter

import numpy as np
import pytest
import sympy

from tasep import Open, Ring, expand, solve
from tasep.exact.blocked import Blocked
from tasep.exact.lightcone import Window, light_cone
from tasep.exact.linear.fields import Field
from tasep.exact.plumbing.bits import Moves
from tasep.exact.plumbing.counting import count_blocked, count_configurations
from tasep.exact.recursion import Recursion
from tasep.model import slow_bonds

r, p = sympy.symbols("r p")
kinds = pytest.mark.parametrize("kind", [Open, Ring])


def trials(n):
    return pytest.mark.parametrize("trial", range(n))


def taylor(expression, n):
    """The first n Taylor coefficients of a rational function of r."""
    top, bottom = (sympy.Poly(part, r) for part in sympy.fraction(sympy.together(expression)))
    series = (top * bottom.invert(sympy.Poly(r**n, r, domain="QQ"))).set_domain("QQ")
    return [series.nth(k) for k in range(n)]


@kinds
@trials(12)
def test_series_against_the_full_solve(draw, kind, trial):
    model = draw(kind, range(2, 6), footprints=(1, 1, 2, 3))
    series, state = expand(model, r, 4), solve(model)
    assert [0, *series.coefficients] == taylor(state.current, 5)
    assert [list(site) for site in series.density] == [taylor(x, 4) for x in state.density]
    for C, P in list(state.probabilities.items())[::3]:
        assert list(series.weights.get(C, [0] * 4)) == taylor(P, 4)


@pytest.mark.parametrize(("kind", "footprint"), [(Open, 1), (Open, 2), (Open, 3), (Ring, 1)])
@trials(10)
def test_reduced_against_unreduced(draw, kind, footprint, trial):
    order = 1 + trial % 3
    while True:
        model = draw(kind, range(7, 11 + 2 * footprint), 4, [footprint])
        whole = Window(model, slow_bonds(model, r)[1])
        if light_cone(whole, order).model.L < model.L:
            break
    field = Field([], floats=False)
    unreduced, series = Recursion(whole, field), expand(model, r, order)
    terms = list(unreduced.terms(order))
    assert series.coefficients == [field.result(unreduced.current(term)) for term in terms]
    for term in terms[1:]:
        excess = unreduced.forward.excess(term)
        assert [site[term.k] for site in series.density] == list(map(field.result, excess))


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_light_cone_is_no_wider_than_it_must_be(order):
    far = expand(Open(50, {25: r}), r, order).coefficients[-1]
    for bond in 25 - order + 1, 25 + order - 1:
        assert expand(Open(50, {25: r, bond: 2}), r, order).coefficients[-1] != far
    assert expand(Ring(12, order - 1, {1: r}), r, order).coefficients[-1] != far


@kinds
@trials(8)
def test_particle_hole_symmetry(draw, kind, trial):
    model = draw(kind, range(3, 10))
    L = model.L
    mirrored = {L - bond: model.rate(bond) for bond in model.bonds}
    if kind is Ring:
        mirrored[L] = mirrored.pop(0)
        mirror = Ring(L, L - model.N, mirrored)
    else:
        alpha = mirrored.pop(0)
        mirror = Open(L, mirrored, alpha)
    one, other = expand(model, r, 3), expand(mirror, r, 3)
    assert one.coefficients == other.coefficients
    assert one.density == [(1 - a, -b, -c) for a, b, c in reversed(other.density)]


@trials(8)
def test_rotation_of_a_ring(draw, trial):
    ring, turn = draw(Ring, range(4, 12), 4), trial + 1
    rates = {(bond + turn - 1) % ring.L + 1: ring.rate(bond) for bond in ring.bonds}
    one, other = expand(ring, r, 3), expand(Ring(ring.L, ring.N, rates), r, 3)
    assert one.coefficients == other.coefficients
    assert one.density == [other.density[(i + turn) % ring.L] for i in range(ring.L)]


@kinds
@trials(10)
def test_weights_carry_one_current_and_give_the_density(draw, kind, trial):
    model = draw(kind, range(6, 13), 3, footprints=(1, 2))
    series = expand(model, r, 3)
    flux = Counter()
    for C, weights in series.weights.items():
        for bond, _ in model.hops(C):
            factor, power = model.rate(bond).as_coeff_exponent(r)
            for k, weight in enumerate(weights):
                flux[bond, k + power] += factor * weight
    for bond in model.bonds:
        known = 3 + model.rate(bond).has(r)
        assert [flux[bond, k] for k in range(known)] == [0, *series.coefficients][:known]
    occupations, weights = np.array(list(series.weights)), np.array(list(series.weights.values()))
    assert (occupations.T @ weights).tolist() == [list(site) for site in series.density]


@kinds
@trials(8)
def test_floats_and_symbols_agree_with_fractions(draw, kind, trial):
    model = draw(kind, range(4, 9), footprints=(1, 2))
    exact = expand(model, r, 3).coefficients
    assert expand(model, r, 3, floats=True).coefficients == pytest.approx(
        [float(c) for c in exact], rel=1e-9, abs=1e-10
    )
    rates = {bond: model.rate(bond) * (p if bond == 2 else 1) for bond in range(1, model.L + 1)}
    symbolic = (
        Ring(model.L, model.N, rates)
        if kind is Ring
        else Open(model.L, rates, model.alpha, footprint=model.footprint)
    )
    assert [c.subs(p, 1) for c in expand(symbolic, r, 3).coefficients] == exact


@pytest.mark.parametrize("gaps", [[1] * 8, [24, 8], [100], [5, 6, 7]], ids=str)
def test_each_float_solver_on_many_blocked_configurations(gaps):
    sites = np.cumsum([5, *gaps])
    model = Open(400, {site: r * (1 + i % 2) for i, site in enumerate(sites)})
    exact = [float(c) for c in expand(model, r).coefficients]
    assert expand(model, r, floats=True).coefficients == pytest.approx(exact, rel=1e-9)


@kinds
@trials(15)
def test_counts_and_blocked_configurations_against_enumeration(draw, kind, trial):
    model = draw(kind, range(2, 10), footprints=(1, 2, 3, 12))
    slow, moves = slow_bonds(model, r)[1], Moves(model)
    everything = list(model.configurations())
    blocked = {C for C in everything if all(bond in slow for bond, _ in model.hops(C))}
    B = Blocked(model, slow)
    assert {moves.occupations(B.configuration(i)) for i in range(len(B))} == blocked
    assert count_blocked(model, sorted(slow)) == len(blocked) == len(B)
    assert count_configurations(model) == len(everything)
