"""`expand` against the paper and against values computed elsewhere."""

import pytest
import sympy
from sympy import Rational

from tasep import Open, Ring, expand

r, p, q = sympy.symbols("r p q")


def fractions(text):
    return [Rational(c) for c in text.split()]


@pytest.mark.parametrize(
    "model", [Open(8, {4: r}), Open(1000, {500: r}), Ring(1000, 500, {1000: r})], ids=repr
)
def test_equation_6(model):
    expected = fractions("1 -3/2 19/16 -21535/27648 77729356627/146767085568")
    assert expand(model, r, order=5).coefficients == expected


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (Open(4, {2: r}), "1 -3/2 19/16 257/256"),
        (Ring(10, 2, {10: r}), "1 -3/2 -20469/1024"),
        (Ring(5, 2, {3: r, 5: r}), "2/3 -25/36 115/216"),
        (Open(1000, {500: r, 503: r}), "3/4 -13/16 57/128"),
        (Open(7, {3: r}, alpha=r), "3/4 -23/32 35/128"),
        (Open(4, {2: r}, alpha=r, beta=r), "26/45 -242/675"),
        (Open(9, {4: r, 5: "1/2"}), "1 -7/3 215/48"),
        (Open(6, {1: "1/4"}, alpha=r), "1 -4 15"),
        (Open(100, {40: r, 42: "3/10", 45: r}), "5/6 -32/27"),
    ],
    ids=repr,
)
def test_reference_table(model, expected):
    assert expand(model, r, len(expected.split())).coefficients == fractions(expected)


@pytest.mark.parametrize("k", [1, 2, 3, 10])
def test_equations_42_and_43(k):
    expected = [Rational(k, k + 1), Rational(-(k - 1) * (5 * k + 8), 4 * (k + 1) ** 2)]
    assert expand(Open(1000, {k: r}, alpha=r), r).coefficients == expected
    assert expand(Open(1000, {1000 - k: r}, beta=r), r).coefficients == expected


@pytest.mark.parametrize("d", [1, 2, 3, 10, 40])
def test_equations_44_and_45(d):
    expected = [Rational(d, d + 1), Rational(-(d - 1) * (3 * d + 4), 2 * (d + 1) ** 2)]
    assert expand(Ring(1000, 500, {1000 - d: r, 1000: r}), r).coefficients == expected
    assert expand(Open(1000, {500: r, 500 + d: r}), r).coefficients == expected


@pytest.mark.parametrize("l", range(1, 9))
def test_equation_46(l):
    slow = {500 + i: r for i in range(l)}
    for model in Open(1000, slow), Ring(1000, 500, slow):
        assert expand(model, r, 1).coefficients == [Rational(l + 1, 4 * l - 2)]


@pytest.mark.parametrize(
    ("footprint", "expected"),
    [
        (1, [1, -0.5319148936170212, -0.14989203071293566, -0.8464620311607027]),
        (2, [1, -1.1898096304591266, -0.11223590902850811, 3.5725900433179367]),
    ],
)
def test_values_published_with_tasepy(footprint, expected):
    gene = Open.from_rates([1.88, 1.52, 1.09, 1.38], alpha=r, footprint=footprint)
    coefficients = expand(gene, r, 4).coefficients
    assert coefficients == pytest.approx(expected, rel=1e-12)
    assert all(type(c) is float for c in coefficients)


def test_symbolic_neighbours_give_a_formula():
    c2 = expand(Open(1000, {499: p, 500: r, 501: q}), r).coefficients[1]
    assert c2.free_symbols == {p, q}
    assert c2.subs({p: 1, q: 1}) == Rational(-3, 2)
    assert c2.subs({p: 1, q: Rational(1, 2)}) == Rational(-7, 3)
