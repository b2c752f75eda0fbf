"""The two methods the paper compares itself with: the pure open TASEP, and a mean field."""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from tasep.exact.linear.fields import Field, Number, has_floats
from tasep.exact.master import solve
from tasep.model import Lattice, Open, as_integer, as_lattice

LONGEST = 2000


class PureOpen:
    """What `pure_open` returns: the `current`, and the `density` of sites 1 to L."""

    def __init__(self, L: int, a: Number, b: Number, field: Field, rounded: bool) -> None:
        self._L, self._b, self._field, self._rounded = L, b, field, rounded
        self._powers = list(accumulate([b] * L, lambda x, y: x * y, initial=field.zero + 1))
        # R_p, the sum of a^j b^(p - j), needs no special case at alpha = beta.
        R = list(accumulate(self._powers, lambda last, power: last * a + power))
        self._Z = [_dot(row, R) for row in _ballot_numbers(L)]
        self.current = self._result(self._Z[L - 1] / self._Z[L])

    @cached_property
    def density(self) -> list[Any]:
        L, Z, density, first = self._L, self._Z, [], self._field.zero
        for n, row in enumerate(_ballot_numbers(L - 1)):  # site L - n
            density.append((first + Z[L - n - 1] * self._b * _dot(row, self._powers)) / Z[L])
            first += sum(row) * Z[L - 1 - n]  # a row sums to a Catalan number
        return [self._result(x) for x in reversed(density)]

    def _result(self, x: Number) -> Any:
        value = self._field.result(x)
        return float(value) if self._rounded and value.is_number else value


def pure_open(L: int, alpha: Any = 1, beta: Any = 1) -> PureOpen:
    """The exact steady state with all inner rates 1.

    From the matrix-product solution of Derrida, Evans, Hakim and Pasquier (1993) and Schütz and
    Domany (1993), in exact arithmetic; floats are rounded only at the end.
    """
    model = Open(L, alpha=alpha, beta=beta)
    if (longest := 50 if model.symbols else LONGEST) < L:
        raise ValueError(f"pure_open takes at most {longest} sites with these rates: use simulate.")
    rates = model.alpha, model.beta
    field = Field(rates, floats=False)
    a, b = (1 / field.number(rate) for rate in rates)
    return PureOpen(L, a, b, field, has_floats(rates))


def _ballot_numbers(L: int) -> Iterator[list[int]]:
    """Rows n = 0 to L of p (2n - p - 1)! / (n! (n - p)!), for p = 0 to n."""
    row = [1]
    for _ in range(L + 1):
        yield row
        row = [0, *list(accumulate(reversed(row)))[::-1]]


def _dot(counts: list[int], values: list[Number]) -> Number:
    return sum(value * count for count, value in zip(counts, values, strict=False))


def mean_field(model: Lattice, margin: int = 2) -> float:
    """The current by the finite-segment mean field of Chou and Lakatos (2004).

    The bonds whose rate is not 1, with `margin` sites on either side, are solved exactly between a
    flat queue of density sigma and a flat stream of density 1 - sigma. Then sigma is chosen so that
    all three carry one current. It describes a lattice whose current the slow sites limit.
    """
    from scipy.optimize import brentq

    rates, margin = as_lattice(model).float_rates(), as_integer(margin, "margin", 1)
    inner = rates[1:-1] if isinstance(model, Open) else rates
    if model.footprint > 1 or (inner == 1).all():
        raise ValueError("The mean field needs footprint 1 and an inner site with a rate not 1.")
    first, last = np.flatnonzero(inner != 1)[[0, -1]]
    segment = np.pad(inner[first : last + 1], margin - 1, constant_values=1)

    def excess(sigma: float) -> float:
        return solve(Open.from_rates([*segment, sigma], sigma)).current - sigma * (1 - sigma)

    sigma = 0.5 if excess(0.5) >= 0 else brentq(excess, 0.5, 1, xtol=1e-15)
    return sigma * (1 - sigma)
