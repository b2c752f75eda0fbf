"""Turn what a user types into checked rates and whole numbers.

sympy is imported only when needed: it would be a third of the time to a first simulation.
"""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

# A float, an exact number or a sympy expression.
Rate: TypeAlias = Any


def as_integer(value: object, name: str, least: int) -> int:
    """`value` as an int of at least `least`; `name` is what an error calls it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def as_positive(value: object, name: str) -> float:
    """`value` as a positive float, which may be infinite; `name` is what an error calls it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise ValueError(f"{name} must be a positive number, not {value!r}.")
    return float(value)


def as_rate(value: object, name: str) -> Rate:
    """`value` as a positive rate: a float, a Fraction, or an expression that is neither."""
    rate = _convert(value, name)
    if isinstance(rate, float | Fraction):
        finite = -math.inf < rate < math.inf
        positive = rate > 0
    else:
        import sympy

        finite = not rate.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)
        # Symbols stand for positive numbers, so -r is refused and 1 - r is not.
        positive = sympy.posify(rate)[0].is_positive is not False

    if not finite:
        raise ValueError(f"{name} is {value}, which is NaN or infinite: give a finite rate.")
    if rate == 0:
        raise ValueError(
            f"{name} is zero, which stops all flow: give a positive rate. "
            "In Python, expand takes a symbol for a rate that vanishes."
        )
    if not positive:
        raise ValueError(f"{name} is {value}, which is negative or not real: give a positive rate.")
    return rate


def for_algebra(rate: Rate) -> Rate:
    """A rate as users and the exact solvers see it: a float or a sympy expression."""
    if type(rate) is not Fraction:  # isinstance is slow on it, and a gene has many rates
        return rate
    import sympy

    return sympy.Rational(rate)


def symbols_in(rate: Rate) -> set[Any]:
    """The symbols in a rate."""
    return getattr(rate, "free_symbols", set())


def _convert(value: object, name: str) -> Rate:
    """`value` as a float if it is inexact, a Fraction if it is rational, or else an expression."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, str | Decimal):
        return _parse(str(value), name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return float(value)
    import sympy

    if isinstance(value, sympy.Expr):
        return float(value) if value.is_Number else value
    raise ValueError(f"{name} must be a positive number or a sympy expression, not {value!r}.")


def _parse(text: str, name: str) -> Fraction:
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"{name} is {text!r}, which is not a finite number: write it like '3/10' or '0.3'. "
            "In Python, use sympy.Symbol for an unknown."
        ) from None
