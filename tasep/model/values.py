"""Turn what a user types into checked rates and whole numbers."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import sympy

# A float, or a sympy expression when the rate is exact or symbolic.
Rate: TypeAlias = Any


def as_integer(value: object, name: str, least: int) -> int:
    """`value` as an int of at least `least`; `name` is what an error calls it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def as_rate(value: object, name: str) -> Rate:
    """`value` as a positive rate. Floats stay floats; anything else stays exact."""
    rate = _convert(value, name)
    if isinstance(rate, float):
        finite, positive = math.isfinite(rate), rate > 0
    else:
        finite = not rate.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)
        # Symbols stand for positive numbers, so -r is refused and 1 - r is not.
        positive = sympy.posify(rate)[0].is_positive is not False
    if not finite:
        raise ValueError(f"{name} is {value}, which is NaN or infinite: give a finite rate.")
    if rate == 0:
        raise ValueError(
            f"{name} is zero, which stops all flow: give a positive rate. "
            "For the limit of a vanishing rate, make it a symbol and use expand."
        )
    if not positive:
        raise ValueError(f"{name} is {value}, which is negative or not real: give a positive rate.")
    return rate


def _convert(value: object, name: str) -> Rate:
    if isinstance(value, float | sympy.Float):
        return float(value)
    if isinstance(value, sympy.Expr):
        return float(value) if value.is_Number and not value.is_Rational else value
    if isinstance(value, str | Decimal):
        return _parse(str(value), name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return float(value)
    raise ValueError(f"{name} must be a positive number or a sympy expression, not {value!r}.")


def _parse(text: str, name: str) -> Rate:
    try:
        return sympy.Rational(Fraction(text))
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"{name} is {text!r}, which is not a finite number: write it like '3/10' or '0.3', "
            "or use sympy.Symbol for an unknown."
        ) from None
