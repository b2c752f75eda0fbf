"""`expand`: the steady state as a power series in one small rate."""

import math
import warnings
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from tasep.exact.lightcone import Window
from tasep.exact.linear.fields import has_floats
from tasep.exact.observables import Observables
from tasep.model import (
    Configuration,
    Lattice,
    Rate,
    as_integer,
    as_lattice,
    as_rate,
    symbols_in,
)


class Estimate(NamedTuple):
    """A truncated series at one value, with an estimate of what the truncation left out."""

    value: float
    error: float


def expand(
    model: Lattice, r: sympy.Symbol, order: int = 2, *, floats: bool = False, effort: float = 1
) -> "Series":
    """The current c_1 r + ... + c_order r^order, by the paper's method.

    `r` may stand on any bonds, alpha and beta included, alone or times a factor. The coefficients
    are floats if any rate holds a float or `floats` is true, and exact otherwise; other symbols
    stay in them. Work past the size limits raises a ValueError at once; `effort` multiplies those
    limits.
    """
    order = as_integer(order, "order", 1)
    r, slow = slow_bonds(as_lattice(model), r)
    floats = floats or has_floats(model.bond_rates.values())
    return Series(Window(model, slow), r, order, floats, effort)


def slow_bonds(model: Lattice, r: sympy.Symbol) -> tuple[sympy.Symbol, dict[int, Rate]]:
    """The model's own symbol for `r`, and each slow bond's rate as a multiple of it."""
    if not isinstance(r, sympy.Symbol | str):
        raise ValueError(f"The small rate must be a symbol such as sympy.Symbol('r'), not {r!r}.")
    named = [symbol for symbol in model.symbols if symbol.name == str(r)]
    if not named:
        others = ", ".join(sorted(map(str, model.symbols))) or "none"
        raise ValueError(
            f"The small rate {r} appears nowhere in the rates (symbols there: {others}). "
            f"Put it on a bond, as in rates={{3: {r}}} or alpha={r}."
        )
    if len(named) > 1:
        raise ValueError(f"The rates hold two different symbols named {r}: create it only once.")
    slow = {}
    for bond, p in model.bond_rates.items():
        if named[0] in symbols_in(p):
            slow[bond] = sympy.cancel(p / named[0]) if p != named[0] else sympy.S.One
            if slow[bond].has(named[0]):
                raise ValueError(
                    f"The small rate must appear linearly, as {r} or a multiple such as 2*{r}, "
                    f"but bond {bond} has rate {p}. Give that bond a symbol or number of its own."
                )
    return named[0], slow


class Series:
    """What `expand` returns. `coefficients` lists c_1 to c_order of the current."""

    def __init__(
        self, whole: Window, r: sympy.Symbol, order: int, floats: bool, effort: float
    ) -> None:
        self.model, self.order = whole.model, order
        self._whole, self._r = whole, r
        self._observables = Observables(whole, order, floats, effort)
        self.coefficients = self._observables.current()

    @cached_property
    def current(self) -> sympy.Expr:
        """The current as a sympy series, with its O(...) term."""
        terms = (c * self._r**k for k, c in enumerate(self.coefficients, 1))
        return sympy.Add(*terms) + sympy.Order(self._r ** (self.order + 1), self._r)

    @cached_property
    def density(self) -> list[tuple[Any, ...]]:
        """For each of the sites 1 to L, its density's coefficients of r^0 to r^(order - 1).

        Computed on first use. It costs far more than the current, since every site takes part.
        """
        return self._observables.density()

    @cached_property
    def weights(self) -> dict[Configuration, tuple[Any, ...]]:
        """(f_0, ..., f_(order - 1)) for each configuration that these orders reach.

        The weights are normalised, so they are the series of P(C). Computed on first use, on the
        whole lattice.
        """
        return self._observables.weights()

    def evaluate(self, value: Any) -> Estimate:
        """The truncated current at r = `value`, and an estimate of the truncation error.

        The estimate continues the last terms as a geometric series: a guide, not a bound. Where
        they have stopped shrinking it is infinite, and a RuntimeWarning says so.
        """
        x = 0 if value == 0 else as_rate(value, str(self._r))
        if symbols := sympy.Tuple(x, *self.coefficients).free_symbols:
            names = ", ".join(sorted(map(str, symbols)))
            raise ValueError(f"evaluate needs numbers: give {names} a value with model.subs.")
        terms = [float(c * sympy.sympify(x) ** k) for k, c in enumerate(self.coefficients, 1)]
        error = _remainder(terms, float(x) / self._slowest_regular_rate())
        if math.isinf(error):
            cause = "The terms have stopped shrinking"
            if math.isfinite(_remainder(terms, 0)):
                cause = "Another rate is about as slow or slower, and later terms will feel it"
            warnings.warn(
                f"{cause} at {self._r} = {value}, so the series is no guide there. "
                "Use a smaller value, or simulate.",
                RuntimeWarning,
                stacklevel=2,
            )
        return Estimate(sum(terms), error)

    def __repr__(self) -> str:
        return f"Series({self.current})"

    def _repr_latex_(self) -> str:
        # Term by term, since sympy would put symbolic coefficients out of order.
        terms = [c * self._r**k for k, c in enumerate(self.coefficients, 1) if c]
        text = " + ".join(map(sympy.latex, [*terms, self.current.getO()]))
        return f"$\\displaystyle j = {text.replace('+ -', '-')}$"

    def _slowest_regular_rate(self) -> float:
        """The slowest other rate, in units of the slowest multiple of r."""
        model, slow = self.model, self._whole.slow
        rates = [p for bond, p in model.bond_rates.items() if bond not in slow]
        rates += [1] * (len(model.bond_rates) < len(model.bonds))
        numbers = [float(p) for p in rates if not symbols_in(p)]
        multiples = [float(m) for m in slow.values() if m.is_number]
        return min(numbers, default=math.inf) / min(multiples, default=1)


def _remainder(terms: list[float], least_ratio: float) -> float:
    """The tail of a geometric series that continues `terms`; infinite if it does not shrink."""
    sizes = [(k, abs(term)) for k, term in enumerate(terms) if term][-4:]
    if not sizes:
        return 0.0
    # One coefficient may be small by accident. So each of the last two terms is compared with the
    # two before it, and the kinder comparison counts.
    ratios = [
        min((b / a) ** (1 / (j - i)) for i, a in sizes[max(0, n - 2) : n])
        for n, (j, b) in enumerate(sizes)
        if n >= max(1, len(sizes) - 2)
    ]
    ratio = max([least_ratio, *ratios])
    if ratio >= 1 or (ratio > 0.5 and ratios and sizes[-1][1] >= sizes[-2][1]):
        return math.inf
    return max(size * ratio ** (len(terms) - k) for k, size in sizes[-2:]) / (1 - ratio)
