"""The paper's method as an algorithm: the weights f_0, f_1, ... order by order (section 3).

With the generator written Q0 + gamma Q1, order k of the master equation is
Q0 f_k + Q1 f_(k-1) = 0. That fixes f_k away from B, by the forward pass. On B it is fixed by the
condition that the next order has a solution: no basin may gain weight.
"""

from collections.abc import Iterator
from typing import Any

from tasep._support.progress import progress_bar
from tasep.exact.blocked import Blocked, box_chain
from tasep.exact.forward import ForwardPass, Moving, Term
from tasep.exact.lightcone import Window
from tasep.exact.linear import solver
from tasep.exact.linear.fields import Field, Number
from tasep.exact.linear.rational import common_denominator

Orders = list[dict[Any, Number]]  # for each order, what `Recursion.read` finds in it


class Recursion:
    """The recursion on one lattice, with the given kind of number and of forward pass."""

    def __init__(
        self, window: Window, field: Field, forward: type[ForwardPass] = ForwardPass
    ) -> None:
        self._field = field
        self._slow = {bond: field.number(multiple) for bond, multiple in window.slow.items()}
        self.B = Blocked(window.model, self._slow)
        self.forward = forward(self.B, field)
        self._solver = solver(box_chain(self.B.counts, self.B.hops), field)

    def terms(self, order: int) -> Iterator[Term]:
        """f_0 to f_(order - 1)."""
        term = Term(k=0, blocked=self._solver.steady, moving=Moving(), scale=1)
        yield term
        with progress_bar("expanding", None, " states", unit_scale=True) as bar:
            for k in range(1, order):
                bar.set_description(f"order {k + 1} of {order}", refresh=False)
                moving = self.forward.next_order(term, bar, last=k == order - 1)
                term = Term(k, self._on_blocked(moving), moving, term.scale)
                if self._field.kind == "exact" and len(self.B) > 1:
                    _clear_denominator(term)
                yield term

    def orders(self, order: int, what: str) -> Orders:
        """What `read` finds in each of f_0 to f_(order - 1)."""
        return [self.read(term, what) for term in self.terms(order)]

    def read(self, term: Term, what: str) -> dict[Any, Number]:
        """What `term` adds to the "current", the "density" or the "weights".

        The current stands under the key "j", the density under each site's index, and the weights
        under their configurations.
        """
        if what == "current":
            return {"j": self.current(term)}
        if what == "density":
            return dict(enumerate(self._density(term)))
        weights = {}
        for basin in range(len(self.B)):
            for C, weight, _ in self.forward.entries(term, basin):
                weights[self.B.moves.occupations(C)] = weight / term.scale
        return weights

    def current(self, term: Term) -> Number:
        """c_(k+1), which is the flow of f_k over any one of the slow bonds."""
        slow = self._slow
        bond = min(slow)
        if self._field.floats:  # the flow over the slowest bond loses the fewest digits
            bond = min(slow, key=lambda bond: slow[bond])

        ready = self._field.zero
        for basin, weight in enumerate(term.blocked):
            if bond in self.B.exits[basin]:
                ready += weight + term.moving.ready.get((basin, bond), 0)
        return slow[bond] * ready / term.scale

    def _density(self, term: Term) -> list[Number]:
        """For each site i, the sum of f_k(C) tau_i(C) over all C."""
        # The excess leaves out the occupations of blocked configuration 0, times the sum of f_k.
        excess = self.forward.excess(term)
        if term.k > 0:  # then that sum is 0
            return excess
        first = self.B.moves.occupations(self.B.configuration(0))
        return [x + tau for x, tau in zip(excess, first, strict=True)]

    def _on_blocked(self, moving: Moving) -> list[Number]:
        """Solve (39) for f_k on B, and choose the solution with which f_k sums to 0."""
        minus_h = [self._field.zero] * len(self.B)
        for (basin, bond), weight in moving.ready.items():
            flow = weight * self._slow[bond]
            minus_h[basin] += flow
            minus_h[self.B.after(basin, bond)] -= flow
        f = self._solver.solve(minus_h)

        # Any multiple of f_0, which sums to 1, may be added to a solution.
        total = moving.total + sum(f)
        return [x - total * f0 for x, f0 in zip(f, self._solver.steady, strict=True)]


def _clear_denominator(term: Term) -> None:
    """Multiply all the weights of `term`, and its scale, by the denominator of those on B.

    Solving on B brings in a huge denominator. If it stayed, every sum in the next forward pass
    would have to cancel it again.
    """
    factor = common_denominator(term.blocked)
    term.blocked = [weight * factor for weight in term.blocked]
    term.moving.total *= factor
    term.moving.ready = {place: weight * factor for place, weight in term.moving.ready.items()}
    for entries in term.moving.entries.values():
        entries[:] = [(C, weight * factor, exits) for C, weight, exits in entries]
    term.scale *= factor
