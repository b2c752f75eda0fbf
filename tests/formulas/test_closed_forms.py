"""Our closed forms against `expand`, on cases that no fit used."""

import random

import pytest
import sympy

from tasep import Open, Ring, expand, formulas

r, x = sympy.symbols("r x")


# Notebook 06 checks every length up to 10.
@pytest.mark.parametrize("l", [6, pytest.param(11, marks=pytest.mark.slow)])
def test_bottleneck(l):
    model = Open(99, {40 + i: r for i in range(l)})
    assert expand(model, r, 3).coefficients == formulas.our_bottleneck(l)


@pytest.mark.parametrize("n", [7, 10, 15])
def test_third_order_for_one_box(n):
    ring = Ring(1000, 500, {500: r, 500 + n: r})
    assert expand(ring, r, 3).coefficients == formulas.our_two_slow_sites(n)
    assert expand(Open(99, {99 - n: r}, beta=r), r, 3).coefficients == formulas.our_slow_entry(n)


@pytest.mark.parametrize("seed", range(5))
def test_neighbours_among_any_other_rates(seed):
    rng = random.Random(seed)
    p = [sympy.Rational(rng.randint(1, 9), rng.randint(1, 9)) for _ in range(8)]
    model = Open.from_rates([*p[:4], r, *p[4:]])
    assert expand(model, r).coefficients == formulas.our_neighbours(p[3], p[4])


@pytest.mark.parametrize("ratio", [1, sympy.Rational(3, 2), x])
@pytest.mark.parametrize("d", [1, 2, 6])
def test_unequal_rates_in_either_order(d, ratio):
    for rates in [r, ratio * r], [ratio * r, r]:
        (c1,) = expand(Open(20, dict(zip([5, 5 + d], rates, strict=True))), r, 1).coefficients
        assert sympy.cancel(c1 - formulas.our_unequal_rates(d, ratio)[0]) == 0
