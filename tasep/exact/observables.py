"""The series of the current, the density and the weights, each from the recursion."""

from collections import defaultdict
from typing import Any

from tasep.exact.lightcone import Window, light_cone
from tasep.exact.linear.fields import Field, Number
from tasep.exact.recursion import Recursion, Term
from tasep.exact.sizing import limits
from tasep.exact.states import ones
from tasep.model import Configuration


class Observables:
    def __init__(self, whole: Window, order: int, floats: bool, effort: float) -> None:
        self.model, self.order = whole.model, order
        self._whole, self._floats, self._effort = whole, floats, effort

    def current(self) -> list[Any]:
        cone = light_cone(self._whole, self.order)
        field = self._sized_up(cone, "current")
        terms = Recursion(cone.model, cone.slow, field).terms(self.order)
        return [field.result(term.current) for term in terms]

    def density(self) -> list[tuple[Any, ...]]:
        # Each end of an open lattice needs only the light cone of the other.
        upstream = light_cone(self._whole, self.order, left=False)
        downstream = light_cone(self._whole, self.order, right=False)
        if upstream.model.L == self.model.L or downstream.offset == 0:
            return self._density(self._whole, self._sized_up(self._whole, "density"))
        fields = self._sized_up(upstream, "density"), self._sized_up(downstream, "density")
        last = max(self._whole.slow)
        before = self._density(upstream, fields[0])[:last]
        return before + self._density(downstream, fields[1])[last - downstream.offset :]

    def weights(self) -> dict[Configuration, tuple[Any, ...]]:
        field = self._sized_up(self._whole, "weights")
        recursion = Recursion(self.model, self._whole.slow, field)
        f: dict[Configuration, list[Any]] = defaultdict(lambda: [field.result(0)] * self.order)
        for k, term in enumerate(recursion.terms(self.order)):
            for basin in range(len(recursion.B)):
                for C, weight, _ in recursion.entries(term, basin):
                    f[recursion.moves.occupations(C)][k] = field.result(weight / term.scale)
        return {C: tuple(weights) for C, weights in f.items()}

    def _sized_up(self, window: Window, what: str) -> Field:
        """The field for a window, once its work is known to be within the limits."""
        rates = {**window.model.bond_rates, **window.slow}
        field = Field(rates.values(), self._floats)
        limits.check_expand(window, self.order, field, what, self._effort)
        return field

    def _density(self, window: Window, field: Field) -> list[tuple[Any, ...]]:
        recursion = Recursion(window.model, window.slow, field)
        terms = recursion.terms(self.order)
        orders = [[x / term.scale for x in _occupation(recursion, term)] for term in terms]
        return [tuple(map(field.result, site)) for site in zip(*orders, strict=True)]


def _occupation(recursion: Recursion, term: Term) -> list[Number]:
    """The sum of tau_i(C) f_k(C) for each site, visiting only the sites where C is excited."""
    occupation = [recursion.zero] * (recursion.moves.L + 1)

    def add(C: int, base: int, weight: Number) -> None:
        for site in ones(C & ~base):
            occupation[site] += weight
        for site in ones(base & ~C):
            occupation[site] -= weight

    first, total = recursion.B.configuration(0), recursion.zero
    for basin in range(len(recursion.B)):
        (blocked, in_basin, _), *moving = recursion.entries(term, basin)
        for C, weight, _ in moving:
            add(C, blocked, weight)
            in_basin += weight
        add(blocked, first, in_basin)
        total += in_basin
    add(first, 0, total)
    return occupation[1:]
