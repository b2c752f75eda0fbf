"""`expand`: the steady state as a power series in one small rate.

The current, the density and the weights each run the recursion on as little of the lattice as
they need.
"""

from collections import defaultdict
from functools import cached_property
from typing import Any

import sympy

from tasep._support.export import to_json
from tasep.exact.evaluation import Estimate, Estimator
from tasep.exact.lightcone import Window, light_cone
from tasep.exact.linear.fields import Field, has_floats
from tasep.exact.plumbing import limits, rounding
from tasep.exact.recursion import Recursion
from tasep.model import Configuration, Lattice, as_integer, as_lattice, slow_bonds


def expand(
    model: Lattice, r: sympy.Symbol, order: int = 2, *, floats: bool = False, effort: float = 1
) -> "Series":
    """The current c_1 r + ... + c_order r^order, by the paper's method.

    `r` may stand on any bonds, alpha and beta included, alone or times a factor. The coefficients
    are floats if any rate holds a float or `floats` is true, and exact otherwise; other symbols
    stay in them. Work past the size limits raises a ValueError at once; `effort` multiplies those
    limits. A series in floats that has lost digits is computed again with more, or else warns.
    """
    order = as_integer(order, "order", 1)
    r, slow = slow_bonds(as_lattice(model), r)
    floats = floats or has_floats(model.bond_rates.values())
    return Series(Window(model, slow), r, order, floats, effort)


class Series:
    """What `expand` returns. `sympy.latex(series)` writes its current, in rising powers."""

    coefficients: list[Any]
    """c_1 to c_order of the current."""
    model: Lattice
    """The lattice that was expanded."""
    r: sympy.Symbol
    """The small rate."""
    order: int
    """The highest power of r in the current."""

    def __init__(
        self, whole: Window, r: sympy.Symbol, order: int, floats: bool, effort: float
    ) -> None:
        self.model, self.r, self.order = whole.model, r, order
        self._whole, self._floats, self._effort = whole, floats, effort
        cone = light_cone(whole, order)
        self._check(cone, "current")
        self.coefficients = list(self._expand(cone, "current")["j"])

    @cached_property
    def current(self) -> sympy.Expr:
        """The current as a sympy series, with its O(...) term."""
        terms = (c * self.r**k for k, c in enumerate(self.coefficients, 1))
        return sympy.Add(*terms) + sympy.Order(self.r ** (self.order + 1), self.r)

    @cached_property
    def density(self) -> list[tuple[Any, ...]]:
        """For each of the sites 1 to L, its density's coefficients of r^0 to r^(order - 1).

        Computed on first use. It costs far more than the current, since every site takes part.
        """
        # The sites before the slow bonds feel only the light cone after them, and the other way
        # round. So the lattice is expanded in two halves, each with the far side cut short.
        reach = self.order
        if len(self._whole.slow) == 1 and self.model.footprint == 1:
            # Here the far side is felt only through the slow bond's flow, and so one order later.
            reach = max(1, self.order - 1)
        upstream = light_cone(self._whole, reach, left=False)
        downstream = light_cone(self._whole, reach, right=False)
        if upstream.model.L == self.model.L or downstream.offset == 0:  # one half is the whole
            self._check(self._whole, "density")
            return list(self._expand(self._whole, "density").values())

        self._check(upstream, "density")
        self._check(downstream, "density")
        before = list(self._expand(upstream, "density").values())
        after = list(self._expand(downstream, "density").values())
        last_slow = max(self._whole.slow)
        return before[:last_slow] + after[last_slow - downstream.offset :]

    @cached_property
    def weights(self) -> dict[Configuration, tuple[Any, ...]]:
        """(f_0, ..., f_(order - 1)) for each configuration that these orders reach.

        The weights are normalised, so they are the series of P(C). Computed on first use, on the
        whole lattice.
        """
        self._check(self._whole, "weights")
        return self._expand(self._whole, "weights")

    def evaluate(self, value: Any, *, pade: bool = False) -> Estimate:
        """The current at r = `value`, a number or an array, and an estimate of its error.

        The value is the truncated sum or, with `pade`, the Padé approximant to the same terms. The
        error covers the missing terms and the rest of the lattice: a guide, not a bound. Where the
        series says nothing of the current it is infinite, and a RuntimeWarning gives the cause.

        The approximant is [m/n] with m + n the order, and m = n or n + 1. It is usually closer than
        the plain sum, and reaches further. If it does not exist or has a false pole, n is lowered,
        down to the plain sum.
        """
        return self._estimator.evaluate(value, pade)

    def to_json(self) -> str:
        """The model and the coefficients, with `density` and `weights` if they were computed."""
        values = {name: getattr(self, name) for name in ("model", "r", "order", "coefficients")}
        if "density" in vars(self):
            values["density"] = self.density
        if "weights" in vars(self):
            values["weights"] = {"".join(map(str, C)): f for C, f in self.weights.items()}
        return to_json(values)

    def _field(self, window: Window) -> Field:
        """The kind of number that holds the window's regular rates and its multiples of r."""
        rates = {**window.model.bond_rates, **window.slow}
        return Field(rates.values(), self._floats)

    def _check(self, window: Window, what: str) -> None:
        limits.check_expand(window, self.order, self._field(window), what, self._effort)

    def _expand(self, window: Window, what: str) -> dict[Any, tuple[Any, ...]]:
        """For each key that `Recursion.read` gives, its coefficients in all the orders."""
        field = self._field(window)
        if field.floats:
            orders = rounding.in_floats(window, self.order, field, what, self._effort)
        else:
            orders = Recursion(window, field).orders(self.order, what)

        # A configuration is missing from the orders that do not reach it, and has weight 0 there.
        zeros = [field.result(0)] * self.order
        by_key: dict[Any, list[Any]] = defaultdict(zeros.copy)
        for k, found in enumerate(orders):
            for key, x in found.items():
                by_key[key][k] = field.result(x)
        return {key: tuple(coefficients) for key, coefficients in by_key.items()}

    @cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self._whole, self.r, self.coefficients)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_observables" in state:  # where the pickles of an earlier release hold the options
            state |= vars(state.pop("_observables"))
        vars(self).update(state)

    def __repr__(self) -> str:
        return f"Series({self.current})"

    def _latex(self, printer: Any) -> str:
        """What `sympy.latex` gives for the series."""
        # The terms are written one by one, since sympy would put symbolic ones out of order.
        terms = [c * self.r**k for k, c in enumerate(self.coefficients, 1) if c]
        written = map(printer._print, [*terms, self.current.getO()])
        return " + ".join(written).replace("+ -", "-")

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle j = {sympy.latex(self)}$"
