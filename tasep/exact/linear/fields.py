"""The three kinds of number that the solvers work in: floats, fractions, rational functions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy
from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from tasep.model import Rate

Number: TypeAlias = Any  # float, arb, fmpq or RationalFunction


class Field:
    """Carries rates into the fastest arithmetic that holds them all, and results back out.

    `floats` asks for results in floats. If the rates hold symbols, the work is exact all the same,
    and only the results are rounded.
    """

    def __init__(self, rates: Iterable[Rate], floats: bool) -> None:
        expressions = [p for p in rates if not isinstance(p, float | sympy.Rational)]
        has_symbols = any(p.free_symbols for p in expressions)
        self.rounded = floats  # whether the results are floats
        self.floats = floats and not has_symbols  # whether the work is done in floats

        self.unknowns: list[sympy.Expr] = []
        self.zero: Number
        if self.floats:
            self.zero, self.kind = 0.0, "float"
            return
        # A rate is a number times something else, be it p, 1 - p or sqrt(2). That is one unknown.
        unknowns = {p.as_coeff_Mul()[1] for p in expressions} - {sympy.S.One}
        self.unknowns = sorted(unknowns, key=sympy.default_sort_key)
        self.zero = fmpq(0)
        self.kind = "symbolic" if self.unknowns else "exact"

    def number(self, rate: Rate) -> Number:
        """A rate as a number of this field."""
        if self.floats:
            return float(rate)
        factor, unknown = sympy.sympify(rate).as_coeff_Mul()
        if factor.is_Float:  # it is read as the decimal that it prints as, so 0.1 becomes 1/10
            factor = sympy.Rational(repr(float(factor)))
        fraction = fmpq(factor.p, factor.q)
        if unknown == 1:
            return fraction
        ring = fmpq_mpoly_ctx.get(("x", len(self.unknowns)))
        variable = ring.gen(self.unknowns.index(unknown))
        return RationalFunction(fraction * variable, ring.constant(1))

    def result(self, x: Number) -> Any:
        """A number of this field as a float or a sympy expression."""
        if self.floats:
            return float(x)
        if isinstance(x, RationalFunction):
            top_constant, top = self._factored(x.top)
            bottom_constant, bottom = self._factored(x.bottom)
            inverses = [1 / factor for factor in bottom]
            value = sympy.Mul(_rational(top_constant / bottom_constant), *top, *inverses)
        else:
            value = _rational(fmpq(x))
        return sympy.nfloat(value) if self.rounded else value

    def _factored(self, polynomial: fmpq_mpoly) -> tuple[fmpq, list[sympy.Expr]]:
        """The polynomial as a constant and a list of factors in sympy."""
        constant, factors = polynomial.factor()
        return constant, [self._expression(factor) ** int(power) for factor, power in factors]

    def _expression(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        """The polynomial in sympy, with the unknowns in place of FLINT's variables."""
        terms = []
        for exponents, coefficient in polynomial.terms():
            powers = [x ** int(n) for x, n in zip(self.unknowns, exponents, strict=True)]
            terms.append(sympy.Mul(_rational(coefficient), *powers))
        return sympy.Add(*terms)


class Balls(Field):
    """Long floats that know their error, to stand in where ordinary ones lose their digits."""

    def __init__(self) -> None:
        super().__init__([], floats=False)
        self.zero, self.kind = arb(0), "ball"

    def number(self, rate: Rate) -> Number:
        if isinstance(rate, sympy.Rational):
            return arb(fmpq(rate.p, rate.q))
        return arb(float(rate))


def has_floats(rates: Iterable[Rate]) -> bool:
    """Whether any rate is inexact, so that results should be too."""
    for p in rates:
        if isinstance(p, float):
            return True
        if not p.is_Rational and p.has(sympy.Float):  # the first test only saves time
            return True
    return False


def _rational(x: fmpq) -> sympy.Rational:
    return sympy.Rational.from_coprime_ints(int(x.p), int(x.q))


@dataclass(frozen=True, slots=True)
class RationalFunction:
    """A ratio of FLINT polynomials in lowest terms, with a monic bottom. Mixes with fractions."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly

    def __add__(self, other: Number) -> "RationalFunction":
        if not isinstance(other, RationalFunction):
            return RationalFunction(self.top + self.bottom * other, self.bottom)
        # Only a factor that the two bottoms share can cancel from the sum.
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        top = self.top * theirs + other.top * mine
        common = top.gcd(shared)
        return RationalFunction(top / common, mine * (other.bottom / common))

    def __mul__(self, other: Number) -> "RationalFunction":
        if not isinstance(other, RationalFunction):
            return RationalFunction(self.top * other, self.bottom)
        # Cancel each top against the other's bottom first, which keeps the products small.
        a = self.top.gcd(other.bottom)
        b = other.top.gcd(self.bottom)
        top = (self.top / a) * (other.top / b)
        bottom = (self.bottom / b) * (other.bottom / a)
        return RationalFunction(top, bottom)

    def __rtruediv__(self, other: Number) -> "RationalFunction":
        lead = self.top.leading_coefficient()
        return RationalFunction(self.bottom / lead, self.top / lead) * other

    def __truediv__(self, other: Number) -> "RationalFunction":
        return self * (fmpq(1) / other)

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(-self.top, self.bottom)

    def __sub__(self, other: Number) -> "RationalFunction":
        return self + -other

    def __rsub__(self, other: Number) -> "RationalFunction":
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__
