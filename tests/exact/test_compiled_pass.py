"""The compiled pass against its Python twin, and against exact arithmetic."""

import numpy as np
import pytest
import sympy

from tasep import Open, Ring, expand
from tasep.exact.compiled import CompiledPass
from tasep.exact.forward import ForwardPass, Moving, Term
from tasep.exact.lightcone import Window
from tasep.exact.linear.fields import Field
from tasep.exact.plumbing import rounding
from tasep.exact.recursion import Recursion
from tasep.model import slow_bonds

r = sympy.Symbol("r")


def recursion_in_floats(model, forward):
    _, slow = slow_bonds(model, r)
    return Recursion(Window(model, slow), Field([], floats=True), forward)


def readings(model, order, forward):
    """For each order: the size of f_k, the current, the weights on B and the density's excess."""
    recursion = recursion_in_floats(model, forward)
    for term in recursion.terms(order):
        size = recursion.forward.size(term)
        excess = recursion.forward.excess(term)
        yield [size, recursion.current(term), *term.blocked, *excess]


def assert_twins(model, order):
    compiled = readings(model, order, CompiledPass)
    in_python = readings(model, order, ForwardPass)
    for found, expected in zip(compiled, in_python, strict=True):
        size = expected[0]
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-11 * max(1, size))


@pytest.mark.parametrize("kind", [Open, Ring])
@pytest.mark.parametrize("trial", range(40))
def test_twins_on_random_lattices(draw, kind, trial):
    assert_twins(draw(kind, range(2, 11), footprints=(1, 1, 2, 3, 12)), 4)


@pytest.mark.parametrize(
    "model",
    [
        Open(1, alpha=r),
        Open(1, {1: r}, alpha=r),
        Ring(1, 1, {1: r}),
        Ring(5, 0, {2: r}),
        Ring(5, 5, {2: r}),
        Open(6, dict.fromkeys(range(1, 7), r), alpha=r),
        Open(22, {11: r}),  # its layers outgrow the first workspace
        Open(20, dict.fromkeys(range(7, 14), r), footprint=2),
    ],
    ids=range(8),
)
def test_twins_at_the_extremes(model):
    assert_twins(model, 4)


def test_expand_uses_it_and_agrees_with_fractions(monkeypatch):
    model = Open(16, {5: "1/2", 7: r, 9: 2 * r})
    exact = expand(model, r, 4)
    monkeypatch.setattr(rounding, "COMPILE_FROM", 0)
    monkeypatch.setattr(ForwardPass, "next_order", lambda *_: pytest.fail("the pass in Python ran"))
    series = expand(model, r, 4, floats=True)
    found = series.coefficients, series.density
    monkeypatch.undo()
    assert found[0] == pytest.approx(list(map(float, exact.coefficients)), rel=1e-10)
    assert np.allclose(found[1], np.array(exact.density, float), rtol=1e-9, atol=1e-10)


def test_a_small_weight_survives_beside_large_ones_that_cancel():
    """The blocked configurations have queues of 0 to 3 particles before site 3."""
    recursion = recursion_in_floats(Open(4, {3: r}, alpha=r), CompiledPass)
    weight_by_queue = {0: 0.0, 1: 1e20, 2: 1.0, 3: -1e20}
    weights = [weight_by_queue[queue] for (queue,) in recursion.B.counts]
    excess = recursion.forward.excess(Term(1, weights, Moving(), scale=1))
    # Site 3 is occupied in every queue but the empty one, so its sum is 1e20 + 1 - 1e20.
    assert excess[2] == 1


def test_a_long_density_keeps_the_current_at_both_ends():
    """j = alpha (1 - rho_1) = beta rho_L, and the current comes from the light cone alone."""
    rates = np.random.default_rng(1).uniform(1, 10, 150)
    series = expand(Open.from_rates(rates, r), r, 4)
    c = series.coefficients
    assert [-x for x in series.density[0][1:]] == pytest.approx(c[1:], rel=1e-9)
    assert [rates[-1] * x for x in series.density[-1][1:]] == pytest.approx(c[:3], rel=1e-9)
