import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from tasep import Open, Ring

r, p = sympy.symbols("r p")


@pytest.mark.parametrize("rate", ["3/10", "0.3", " 3e-1 ", Fraction(3, 10), Decimal("0.3")])
def test_exact_rates_stay_exact(rate):
    assert Open(3, {2: rate}).rate(2) == sympy.Rational(3, 10)


@pytest.mark.parametrize("rate", [0.25, np.float32(0.25), np.float64(0.25), sympy.Float(0.25)])
def test_floats_stay_floats(rate):
    stored = Open(3, {np.int64(2): rate}).rate(2)
    assert type(stored) is float and stored == 0.25


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        (-1, "negative"),
        (-r, "negative"),
        (sympy.I, "not real"),
        (0, "zero"),
        (0.0, "zero"),
        (float("nan"), "NaN"),
        (float("inf"), "infinite"),
        (sympy.oo * r, "infinite"),
        ("fast", "not a finite number"),
        ("1/0", "not a finite number"),
        (None, "positive number"),
        (True, "positive number"),
        (1j, "positive number"),
    ],
)
def test_bad_rates_are_named(rate, cause):
    with pytest.raises(ValueError, match=f"site 2.*{cause}"):
        Ring(4, 2, {2: rate})
    with pytest.raises(ValueError, match=f"alpha.*{cause}"):
        Open(4, alpha=rate)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Open(0), "L must be"),
        (lambda: Open(2.5), "L must be"),
        (lambda: Open(4, footprint=0), "footprint"),
        (lambda: Open(4, {0: 1}), "off the lattice"),
        (lambda: Ring(4, 2, {5: 1}), "off the lattice"),
        (lambda: Ring(4, 5), "do not fit"),
        (lambda: Ring(4, -1), "N must be"),
        (lambda: Open(4, [1, 2, 3, 4]), "from_rates"),
        (lambda: Open(4, {4: r}, beta=1), "only one"),
        (lambda: Open.from_rates([]), "empty"),
        (lambda: Open.from_rates("rates.txt"), "read_rates"),
        (lambda: Open(4, {2: r}).float_rates(), "symbol r is left"),
        (lambda: Open(4, {2: 1 - r}).subs({r: 2}), "negative"),
        (lambda: Open(4).rate(5), "no bond 5"),
    ],
)
def test_bad_lattices_are_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_the_last_rate_is_beta():
    assert Open.from_rates([2, 3, 4], alpha=5) == Open(3, {1: 2, 2: 3}, alpha=5, beta=4)
    assert Open(3, {3: r}).beta == r


def test_subs_makes_a_new_lattice():
    ring = Ring(5, 2, {3: r, 5: 2 * r})
    assert ring.subs({r: 0.25}).float_rates().tolist() == [1, 1, 0.25, 1, 0.5]
    assert ring.subs({"r": "1/2"}) == Ring(5, 2, {3: "1/2"})
    assert ring.symbols == {r}


@pytest.mark.parametrize(
    "arguments",
    [
        (r, 0.25),
        ("r", "1/2"),
        (p, 2 * r),
        ([],),
        ([(r, 0.25), (p, 2)],),
        ([(p, 2 * r), (r, 3)],),
        ([(r, 3), (p, 2 * r)],),
        ({r: 0.25}.items(),),
        ({r: 0.25, sympy.Symbol("absent"): 2},),
    ],
    ids=str,
)
def test_subs_does_to_each_rate_what_sympy_does(arguments):
    rates = {1: r, 2: p, 3: r + p}
    expected = {site: rate.subs(*arguments) for site, rate in rates.items()}
    assert Open(4, rates).subs(*arguments) == Open(4, expected)


def test_subs_takes_a_zip_and_indexed_symbols():
    q = sympy.IndexedBase("q")
    symbols = [q[1], q[2]]
    pairs = zip(symbols, [2, 3], strict=True)
    assert Open.from_rates(symbols).subs(pairs) == Open.from_rates([2, 3])


def test_subs_replaces_the_symbols_of_a_dict_all_at_once():
    swapped = Ring(3, 1, {1: r, 2: p}).subs(values={r: p, p: r})
    assert swapped == Ring(3, 1, {1: p, 2: r})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((r,), "a symbol and its value"),
        (("r",), "a symbol and its value"),
        ((0.1,), "a symbol and its value"),
        (((r, 0.1),), "list of pairs"),
        (([(r, 0.1, 0.2)],), "list of pairs"),
        ((0.1, r), "only symbols"),
        ((2 * r, 0.1), "only symbols"),
        (([r, p], [1, 2]), "only symbols"),
        (([(2, 0.1)],), "only symbols"),
        ((r, 0), "r is zero"),
        ((r, [0.1, 0.2]), "r must be a positive number"),
    ],
    ids=str,
)
def test_subs_refuses_what_it_cannot_replace(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Open(4, {2: 2 * r}).subs(*arguments)


def test_lattices_are_values():
    ring = Ring(5, 2, {3: r})
    assert {ring: 1}[pickle.loads(pickle.dumps(ring))] == 1
    assert ring != Ring(5, 3, {3: r})
    with pytest.raises(AttributeError):
        ring.L = 6


def test_hops_on_a_ring():
    ring = Ring(5, 2, {3: r, 5: r})
    assert len(list(ring.configurations())) == 10
    assert {b: ring.text(C) for b, C in ring.hops((0, 0, 1, 0, 1))} == {3: "○○○|●●|", 5: "●○●|○○|"}


def test_hops_with_a_footprint():
    line = Open(4, footprint=2)
    assert len(list(line.configurations())) == 8
    assert dict(line.hops((1, 0, 1, 0))) == {3: (1, 0, 0, 1)}
    assert dict(line.hops((0, 1, 0, 1))) == {4: (0, 1, 0, 0)}
    assert dict(line.hops((0, 0, 1, 0))) == {0: (1, 0, 1, 0), 3: (0, 0, 0, 1)}
