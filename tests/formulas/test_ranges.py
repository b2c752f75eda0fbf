"""Each closed form is right at the edge of its range, and refuses what lies outside."""

import numpy as np
import pytest
import sympy

from tasep import Open, expand, formulas

r, x = sympy.symbols("r x")
LATTICES = {
    formulas.slow_entry: lambda k: Open(20, {k: r}, alpha=r),
    formulas.our_slow_entry: lambda k: Open(20, {20 - k: r}, beta=r),
    formulas.two_slow_sites: lambda d: Open(20, {8: r, 8 + d: r}),
    formulas.our_two_slow_sites: lambda d: Open(20, {8: r, 8 + d: r}),
    formulas.bottleneck: lambda l: Open(20, dict.fromkeys(range(8, 8 + l), r)),
    formulas.our_bottleneck: lambda l: Open(20, dict.fromkeys(range(8, 8 + l), r)),
}


@pytest.mark.parametrize("formula", LATTICES)
@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_shortest_lengths(formula, n):
    exact = expand(LATTICES[formula](n), r, len(formula(n))).coefficients
    assert formula(n) == formula(np.int64(n)) == exact
    assert list(map(float, formula(float(n)))) == pytest.approx(list(map(float, exact)))


@pytest.mark.parametrize("formula", LATTICES)
def test_symbols_stay(formula):
    assert [c.subs(x, 3) for c in formula(x + 1)] == formula(4)


@pytest.mark.parametrize("formula", [*LATTICES, lambda d: formulas.our_unequal_rates(d, 2)])
@pytest.mark.parametrize("n", [0, -1, 2.5, "3/2", sympy.pi, np.nan, np.inf, 1j, True, None, [2]])
def test_other_lengths_are_refused(formula, n):
    with pytest.raises(ValueError, match="whole number"):
        formula(n)


@pytest.mark.parametrize("rate", [0, 0.0, -1, -x, np.nan, 1j, None])
def test_other_rates_are_refused(rate):
    for formula in formulas.our_neighbours, formulas.our_unequal_rates:
        with pytest.raises(ValueError, match="positive number"):
            formula(2, rate)


@pytest.mark.parametrize("ratio", [1.0, 1 + 1e-15, 1 - 1e-9, 0.5, 1e-20, 1e20])
def test_unequal_rates_keep_their_digits(ratio):
    model = Open(20, {8: r, 11: sympy.Rational(ratio) * r})
    (exact,), (c1,) = expand(model, r, 1).coefficients, formulas.our_unequal_rates(3, ratio)
    assert float(c1) == pytest.approx(float(exact), rel=1e-14, abs=0)


def test_infinite_rates_are_limits():
    assert formulas.our_unequal_rates(3, sympy.oo) == [1]
    assert formulas.our_neighbours(2, sympy.oo) == [1, sympy.Rational(-1, 2)]
