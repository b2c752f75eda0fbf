"""The formulas that notebook 08 derives from the critical path, with uneven regular rates."""

import random

import pytest
import sympy

from tasep import Open, Ring, expand, formulas

r, p, q = sympy.symbols("r p q")


def uneven(sites, seed):
    rng = random.Random(seed)
    return {site: sympy.Rational(rng.randint(1, 9), rng.randint(1, 9)) for site in sites}


def stay(rates, wall):
    return -formulas.our_neighbours(rates[wall - 1], rates[wall + 1])[1]


def c2_box(rates, first, d, first_stay):
    crossing = sum(1 / rates[i] for i in range(first + 1, first + d))
    stays = d * (d - 1) * (first_stay + stay(rates, first + d)) / 2
    return -(2 * crossing + stays) / (d + 1) ** 2


@pytest.mark.parametrize("d", range(2, 7))
def test_two_slow_sites_among_any_rates(d):
    rates = uneven(range(1, 17), d) | {5: r, 5 + d: r}
    expected = c2_box(rates, 5, d, stay(rates, 5))
    for model in Open(16, rates), Ring(16, d + 1, rates), Ring(16, 15 - d, rates):
        assert expand(model, r).coefficients[1] == expected


@pytest.mark.parametrize("k", range(2, 7))
def test_a_slow_entry_among_any_rates(k):
    rates = uneven(range(1, 11), k) | {k: r}
    c2 = expand(Open(10, rates, alpha=r), r).coefficients[1]
    assert c2 == c2_box(rates, 0, k, 1 / rates[1])


@pytest.mark.parametrize("l", range(2, 6))
def test_a_bottleneck_feels_only_its_two_neighbours(l):
    rates = uneven(range(1, 15), l) | {4: p, **dict.fromkeys(range(5, 5 + l), r), 5 + l: q}
    c1, c2, c3 = expand(Open(14, rates), r, order=3).coefficients
    shorter = formulas.bottleneck(l - 1)[0]
    assert c2 == 0
    assert sympy.cancel(c3 + c1 * (shorter - c1) * (1 / p**2 + 1 / q**2)) == 0
