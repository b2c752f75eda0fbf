"""The pure open TASEP, from the matrix-product solution.

With a = 1/alpha, b = 1/beta and x(1 - x) = z, the normalisations Z_n are the coefficients of z^n in
1 / ((1 - ax)(1 - bx)), and W_n those in 1 / (1 - bx). Since (1 - ax)(1 - a + ax) = 1 - a + a²z,
each follows from the one before, and the work grows only as L.
"""

import math
from functools import cached_property
from typing import Any

import flint

from tasep._support.export import to_json
from tasep.exact.linear.fields import Field, Number, has_floats
from tasep.model import Open

LONGEST = 2000
LONGEST_SYMBOLIC = 50
BITS = 100  # With float rates, every intermediate number is right to this many bits.


def pure_open(L: int, alpha: Any = 1, beta: Any = 1) -> "PureOpen":
    """The exact steady state with all inner rates 1.

    From the matrix-product solution of Derrida, Evans, Hakim and Pasquier (1993) and Schütz and
    Domany (1993). Exact rates give exact results, and floats give results right to the last digit.
    An exact density takes as long as its numbers take to write, which is some seconds at the limit
    of 2,000 sites, or 50 with symbols.
    """
    return PureOpen(Open(L, alpha=alpha, beta=beta))


class PureOpen:
    """What `pure_open` returns. `sympy.latex(state)` writes its current."""

    model: Open
    """The lattice."""
    current: Any
    """The steady current."""

    def __init__(self, model: Open) -> None:
        rates = model.alpha, model.beta
        self.model = model
        self._field = Field(rates, has_floats(rates))
        longest = LONGEST_SYMBOLIC if self._field.unknowns else LONGEST
        if longest < model.L:
            raise ValueError(
                f"pure_open takes at most {longest} sites with these rates: use simulate."
            )

        # Term n of every sequence is stored multiplied by unit^n. With the common multiple of the
        # rates' numerators as the unit, that clears the terms of fractions.
        self._unit = 1
        if self._field.kind == "exact":
            self._unit = math.lcm(model.alpha.p, model.beta.p)

        # The current is Z_(L-1) / Z_L.
        _, Z = self._sequences()
        with flint.ctx.workprec(BITS):
            self.current = self._field.result(self._unit * Z[-2] / Z[-1])

    @cached_property
    def density(self) -> list[Any]:
        """The mean occupations of sites 1 to L."""
        L = self.model.L
        W, Z = self._sequences()

        # The density n sites before the last is a sum over Catalan numbers, which grows by one
        # term from each site to the one before it, plus a term that comes from the exit.
        density, bulk = [], 0
        with flint.ctx.workprec(BITS):
            b = self._unit / self._number(self.model.beta)
            for n, catalan in enumerate(_catalan_numbers(L, self._unit)):
                Z_rest = Z[L - 1 - n]
                from_exit = Z_rest * W[n] * b
                density.append((bulk + from_exit) / Z[L])
                bulk += Z_rest * catalan * self._unit
        return [self._field.result(x) for x in reversed(density)]

    def to_json(self) -> str:
        """The model, the current and the density."""
        return to_json({"model": self.model, "current": self.current, "density": self.density})

    def __repr__(self) -> str:
        return f"PureOpen(L={self.model.L}, alpha={self.model.alpha}, beta={self.model.beta})"

    def _latex(self, printer: Any) -> str:
        """What `sympy.latex` gives for the steady state."""
        return printer._print(self.current)

    def _sequences(self) -> tuple[list[Number], list[Number]]:
        """W_n and Z_n, for n from 0 to L at least.

        With float rates the recursion cancels digits. It then runs on intervals, and is repeated
        with more bits until every term is sharp enough.
        """
        alpha = self._number(self.model.alpha)
        beta = self._number(self.model.beta)
        L, unit = self.model.L, self._unit
        bits = 2 * BITS
        while True:
            with flint.ctx.workprec(bits):
                catalans = _catalan_numbers(L + 2, unit)
                W = _unwind(beta, [beta * c for c in catalans], unit)
                factor = alpha * (alpha + beta - 1) / unit
                Z = _unwind(alpha, [factor * x for x in W[1:]], unit)
            Z = Z[: L + 1]
            if not self._field.floats or all(x.rel_accuracy_bits() > BITS for x in W + Z):
                return W, Z
            bits *= 4

    def _number(self, rate: Any) -> Number:
        """A rate as an exact number, or as an interval if it is a float."""
        return flint.arb(float(rate)) if self._field.floats else self._field.number(rate)


def _unwind(rate: Number, sources: list[Number], unit: int) -> list[Number]:
    """Solve rate (rate - 1) y_(n+1) / unit + y_n = sources[n], from y_0 = 1."""
    if rate == 1:  # the first term drops out
        return sources
    step = rate * (rate - 1) / unit
    y = [rate / rate]  # 1, as the same kind of number as the rate
    for source in sources:
        y.append((source - y[-1]) / step)
    return y


def _catalan_numbers(count: int, unit: int) -> list[flint.fmpz]:
    """The first `count` of 1, 1, 2, 5, 14, ..., with term n multiplied by unit^n."""
    numbers = [flint.fmpz(1)]
    for n in range(count - 1):
        numbers.append(numbers[-1] * unit * (4 * n + 2) // (n + 2))
    return numbers
