"""The three kinds of number that the solvers work in: floats, fractions, rational functions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy
from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from tasep.model import Rate

Number: TypeAlias = Any  # float, arb, fmpq or RationalFunction


class Field:
    """Carries rates into the fastest arithmetic that holds them all, and results back out."""

    def __init__(self, rates: Iterable[Rate], floats: bool) -> None:
        inexact = [p for p in rates if not isinstance(p, float | sympy.Rational)]
        self.rounded = floats
        self.floats = floats and not any(p.free_symbols for p in inexact)
        # Whatever is not a number, be it p, 1 - p or sqrt(2), becomes one unknown.
        unknowns = {p.as_coeff_Mul()[1] for p in inexact} - {sympy.S.One}
        self.unknowns = [] if self.floats else sorted(unknowns, key=sympy.default_sort_key)
        self.zero: Number = 0.0 if self.floats else fmpq(0)
        self.kind = "float" if self.floats else "symbolic" if self.unknowns else "exact"

    def number(self, rate: Rate) -> Number:
        """A rate as a number of this field."""
        if self.floats:
            return float(rate)
        factor, unknown = sympy.sympify(rate).as_coeff_Mul()
        exact = sympy.Rational(repr(float(factor))) if factor.is_Float else factor
        fraction = fmpq(exact.p, exact.q)
        if unknown == 1:
            return fraction
        ring = fmpq_mpoly_ctx.get(("x", len(self.unknowns)))
        return RationalFunction(fraction * ring.gen(self.unknowns.index(unknown)), ring.constant(1))

    def result(self, x: Number) -> Any:
        """A number of this field as a float or a sympy expression."""
        if self.floats:
            return float(x)
        if isinstance(x, RationalFunction):
            (a, top), (b, bottom) = self._factored(x.top), self._factored(x.bottom)
            value = sympy.Mul(_rational(a / b), *top, *(1 / factor for factor in bottom))
        else:
            value = _rational(fmpq(x))
        return sympy.nfloat(value) if self.rounded else value

    def _factored(self, polynomial: fmpq_mpoly) -> tuple[fmpq, list[sympy.Expr]]:
        constant, factors = polynomial.factor()
        return constant, [self._expression(factor) ** int(power) for factor, power in factors]

    def _expression(self, polynomial: fmpq_mpoly) -> sympy.Expr:
        terms = (
            sympy.Mul(_rational(c), *(x ** int(n) for x, n in zip(self.unknowns, ns, strict=True)))
            for ns, c in polynomial.terms()
        )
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
    return any(isinstance(p, float) or (not p.is_Rational and p.has(sympy.Float)) for p in rates)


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
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        top = self.top * theirs + other.top * mine
        common = top.gcd(shared)
        return RationalFunction(top / common, mine * (other.bottom / common))

    def __mul__(self, other: Number) -> "RationalFunction":
        if not isinstance(other, RationalFunction):
            return RationalFunction(self.top * other, self.bottom)
        a, b = self.top.gcd(other.bottom), other.top.gcd(self.bottom)
        top = (self.top / a) * (other.top / b)
        return RationalFunction(top, (self.bottom / b) * (other.bottom / a))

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
