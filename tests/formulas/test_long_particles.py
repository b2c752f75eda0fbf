"""The closed forms for a footprint, as docs/results.md states them, against `expand`.

Notebook 11 finds g by a forward pass. Here it comes from a backward recursion instead.
"""

import random
from fractions import Fraction
from functools import cache
from math import ceil, comb

import pytest
import sympy

from tasep import Open, expand, solve

r = sympy.Symbol("r")


def passage_time(rates):
    """The mean time to complete a grid whose cells wait for the ones above and to the left."""

    @cache
    def time_left(done):
        limits = [len(rates[0]), *done]
        free = [row for row, count in enumerate(done) if count < limits[row]]
        if not free:
            return 0
        total = Fraction(1)
        for row in free:
            after = (*done[:row], done[row] + 1, *done[row + 1 :])
            total += rates[row][done[row]] * time_left(after)
        return total / sum(rates[row][done[row]] for row in free)

    return time_left((0,) * len(rates))


def g(m, w):
    return passage_time([[1] * w] * m)


def T(ell):
    return ell - 1 + Fraction((2 * ell + 1) * comb(2 * ell, ell), 4**ell)


def series(slow_sites, ell, alpha=1):
    model = Open(max(slow_sites) + ell, dict.fromkeys(slow_sites, r), alpha, footprint=ell)
    return expand(model, r, 2).coefficients


def test_reference_values():
    assert (g(2, 2), g(3, 3)) == (Fraction(7, 2), Fraction(313, 48))
    assert [T(ell) for ell in range(4)] == [0, Fraction(3, 2), Fraction(23, 8), Fraction(67, 16)]
    assert T(10) == Fraction(3329265, 262144)


def test_one_slow_site():
    for ell in range(1, 21):
        assert T(ell) == g(2, ell + 1) - 2
        assert series([ell], ell) == [1, -T(ell)]


def test_one_slow_site_needs_a_footprint_of_bonds_on_either_side():
    for L, site in (5, 2), (5, 3):
        assert expand(Open(L, {site: r}, footprint=3), r, 2).coefficients[1] > -T(3)


@pytest.mark.parametrize("ell", [1, 2, 4, pytest.param(9, marks=pytest.mark.slow)])
def test_two_slow_sites_and_a_slow_entrance(ell):
    for d in range(1, 4 * ell + 2):
        n = ceil(d / ell)
        w = n * ell - d + 1
        c1 = Fraction(n, n + 1)

        two_sites = d - 1 + g(n + 1, w) - 2 + n * (n - 1) * T(ell)
        assert series([ell, ell + d], ell) == [c1, -two_sites / (n + 1) ** 2]

        entrance = d - 1 + g(n, w) - 1 + n * (n - 1) * (ell + T(ell)) / 2
        assert series([d], ell, alpha=r) == [c1, -entrance / (n + 1) ** 2]


@pytest.mark.parametrize("ell", [1, 2, 3, 4, 5, 8])
def test_rows_of_slow_sites(ell):
    for l in range(1, ell + 2):
        assert series(range(ell, ell + l), ell) == [Fraction(1, l), -T(ell + 1 - l) / l**2]
    for l in range(ell + 1, ell + 6):
        assert series(range(ell, ell + l), ell)[1] == 0


@pytest.mark.parametrize("ell", [1, 2, 3, 5])
def test_uneven_rates_and_the_upper_bound(ell):
    rng = random.Random(ell)
    for _ in range(5):
        before, after = ([Fraction(rng.randint(1, 9), 4) for _ in range(ell + 1)] for _ in "ab")
        model = Open.from_rates([*before, r, *after], footprint=ell)
        recovery = passage_time([[1, *after[:ell]], [*before[-ell:], 1]]) - 2
        assert expand(model, r, 2).coefficients == [1, -recovery]
        for rate in 0.05, 0.5, 5.0:
            assert solve(model.subs({r: rate})).current < 1 / (1 / rate + recovery)
