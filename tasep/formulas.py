"""Closed forms, for comparison only: no solver imports this.

Each function gives the coefficients [c1, c2, ...] of the current, for numbers or symbols.
Rates that are not named are 1, and slow sites are far from the ends unless said otherwise.
Distances and lengths are whole numbers from 1, and rates are positive; other numbers are refused.
A symbol gives the general form, which may not hold at 1: pass that number itself, not by `subs`.
"""

from importlib.resources import files
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Rational, sympify

__all__ = [
    "bottleneck",
    "our_bottleneck",
    "our_neighbours",
    "our_slow_entry",
    "our_two_slow_sites",
    "our_unequal_rates",
    "slow_bond_simulations",
    "slow_bond_table",
    "slow_entry",
    "slow_site",
    "two_slow_sites",
]

# The paper's results.


def slow_site() -> list[Expr]:
    """(6), from Janowsky and Lebowitz (1994): one slow site."""
    return [Rational(c) for c in ["1", "-3/2", "19/16", "-21535/27648", "77729356627/146767085568"]]


def slow_entry(k: Any) -> list[Expr]:
    """(42): alpha = r and a slow site at k. With L - k for k it is (43), beta = r."""
    k = _length(k, "k")
    c1 = k / (k + 1)
    c2 = -(k - 1) * (5 * k + 8) / (4 * (k + 1) ** 2)
    return [c1, c2]


def two_slow_sites(d: Any) -> list[Expr]:
    """(7), (44) and (45): two slow sites d apart. On a ring, for d < N < L - d."""
    d = _length(d, "d")
    c1 = d / (d + 1)
    c2 = -(d - 1) * (3 * d + 4) / (2 * (d + 1) ** 2)
    return [c1, c2]


def bottleneck(l: Any) -> list[Expr]:
    """(8) and (46): l slow sites in a row."""
    l = _length(l, "l")
    return [(l + 1) / (4 * l - 2)]


# Ours, not in the paper. Notebooks 06 and 08 have the arguments and the fits.


def our_bottleneck(l: Any) -> list[Expr]:
    """l slow sites in a row, to third order.

    This is derived, and checked to l = 11. A symbol stands for l >= 2.
    """
    l = _length(l, "l")
    if _is_one(l):
        return slow_site()[:3]
    c3 = -3 * (l + 1) / (2 * (2 * l - 3) * (2 * l - 1) ** 2)
    return [*bottleneck(l), sympy.S.Zero, c3]


def our_two_slow_sites(d: Any) -> list[Expr]:
    """Two slow sites d apart, to third order.

    The form of c3 is fitted, and checked to d = 15. A symbol stands for d >= 2.
    """
    d = _length(d, "d")
    if _is_one(d):
        return our_bottleneck(2)
    c3 = (19 * d**3 + 2 * d**2 - 19 * d - 18) / (16 * (d + 1) ** 3)
    return [*two_slow_sites(d), c3]


def our_slow_entry(k: Any) -> list[Expr]:
    """alpha = r and a slow site at k, to third order.

    The form of c3 is fitted, and checked to k = 15. A symbol stands for k >= 2.
    """
    k = _length(k, "k")
    if _is_one(k):
        # This is a bottleneck of two with regular sites on one side only, so it has half the c3.
        return [*slow_entry(k), our_bottleneck(2)[2] / 2]
    c3 = -(2 * k**4 - 49 * k**3 - 20 * k**2 - 131 * k + 54) / (96 * (k + 1) ** 3)
    return [*slow_entry(k), c3]


def our_neighbours(p: Any, q: Any) -> list[Expr]:
    """One slowest site between bonds of rates p and q, whatever the other rates. Derived."""
    p, q = _rate(p, "p"), _rate(q, "q")
    # After a slow hop, the bond is shut until both of its neighbours have made a hop.
    time_shut = 1 / p + 1 / q - 1 / (p + q)
    return [sympy.S.One, -time_shut]


def our_unequal_rates(d: Any, x: Any) -> list[Expr]:
    """Two slow sites d apart, of rates r and x r in either order. Derived. A symbol means x ≠ 1."""
    d, x = _length(d, "d"), _rate(x, "x")
    if _is_one(x):
        return [d / (d + 1)]
    if x is sympy.oo:
        return [sympy.S.One]

    # Near x = 1 and near x = 0 the differences cancel, so a float is given more digits.
    precise = sympy.Float(x, 400) if x.is_Float else x
    c1 = 1 - (precise - 1) / (precise ** (d + 1) - 1)
    return [c1.evalf() if x.is_Float else c1]


def slow_bond_simulations() -> list[tuple[int, float, float, float]]:
    """Stored long simulations of one slow site, as (L, r, current, error)."""
    rows = _stored("slow_bond_simulation")[:, :4].tolist()
    return [(int(L), r, j, error) for L, r, j, error in rows]


def slow_bond_table() -> list[tuple[float, float]]:
    """The stored terms of (6), each with an estimate of its rounding error.

    The file holds runs of `slow_bond_series` with different light cones. An error is the largest
    spread between them so far; the last term, which only one run reaches, gets ten times that.
    """
    runs = _stored("slow_bond")[:, 1:]
    spreads = np.nanmax(runs, axis=1) - np.nanmin(runs, axis=1)
    errors = np.maximum.accumulate(spreads)
    errors[-1] *= 10
    longest_run = runs[:, -1]
    return list(zip(longest_run.tolist(), errors.tolist(), strict=True))


def _length(value: Any, name: str) -> Expr:
    """A whole number from 1, or an expression that may be one."""
    n = _expression(value)
    if n.is_number:
        valid = n.is_real and n >= 1 and (n % 1).is_zero
    else:
        valid = n.is_integer is not False and n.is_positive is not False
    if not valid:
        raise ValueError(f"{name} must be a whole number, 1 or more, or a symbol, not {value!r}.")
    return n


def _rate(value: Any, name: str) -> Expr:
    """A positive number, or an expression that may be one. An infinite rate is a fair limit."""
    p = _expression(value)
    if p is sympy.nan or sympy.posify(p)[0].is_extended_positive is False:
        raise ValueError(f"{name} must be a positive number or a symbol, not {value!r}.")
    return p


def _expression(value: Any) -> Expr:
    """`value` in sympy, or NaN if it is neither a number nor an expression."""
    try:
        expression = sympify(value)
    except sympy.SympifyError:
        return sympy.nan
    return expression if isinstance(expression, Expr) else sympy.nan


def _is_one(x: Expr) -> bool:
    return bool((x - 1).is_zero)  # to sympy, 1.0 != 1


def _stored(name: str) -> np.ndarray:
    """The numbers of a table in `tasep/data/`, with NaN for an empty cell."""
    with files("tasep").joinpath(f"data/{name}.csv").open(encoding="utf-8") as file:
        return np.genfromtxt(file, delimiter=",", skip_header=1)
