"""The light cone: the part of a lattice that the current can feel up to a given order.

A site far from the slow bonds acts on them only through a chain of particles or holes, and each
link of that chain costs one power of the small rate. docs/methods.md gives the argument.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from tasep.exact.blocked import compartments
from tasep.model import Lattice, Open, Rate, Ring


@dataclass
class Window:
    """A stretch of a lattice, as a lattice of its own. Its site i is site `offset` + i.

    `slow` gives each slow bond's rate as a multiple of the small rate.
    """

    model: Lattice
    slow: Mapping[int, Rate]
    offset: int = 0


def light_cone(whole: Window, order: int, *, left: bool = True, right: bool = True) -> Window:
    """Cut off what cannot change the current up to `order`, on the sides asked for."""
    model, slow = whole.model, sorted(whole.slow)
    # A queue's particles need not stand on the same sites each time, so it needs footprint - 1
    # more sites than the gap ahead.
    behind = order * model.footprint - 1
    ahead = (order - 1) * model.footprint
    if not isinstance(model, Ring):
        first = max(0, slow[0] - behind) if left else 0
        last = min(model.L, slow[-1] + ahead) if right else model.L
        return _window(whole, first, last)

    # A ring is cut in its largest compartment, if that always holds a long enough queue and gap.
    start, end = max(compartments(model, slow), key=lambda walls: walls[1] - walls[0])
    largest = end - start
    shortest_queue = model.N - (model.L - largest)  # when all the other compartments are full
    shortest_gap = largest - model.N  # when they are all empty
    if min(shortest_queue, shortest_gap) < order or not (left and right):
        return whole
    return _window(whole, end - behind, start + model.L + ahead)


def _window(whole: Window, first: int, last: int) -> Window:
    """The open lattice whose entry is bond `first` and whose exit is bond `last`."""
    model = whole.model
    if first == last:  # a lattice has at least one site
        last += 1
    if last > model.L and not isinstance(model, Ring):
        first, last = first - 1, last - 1

    def inside(rates: Mapping[int, Rate]) -> dict[int, Rate]:
        """The rates that lie in the window, by the window's own numbers for its bonds."""
        kept = {}
        for bond, p in rates.items():
            shifted = (bond - first) % len(model.bonds)
            if shifted <= last - first:
                kept[shifted] = p
        return kept

    rates = inside(model.bond_rates)
    alpha = rates.pop(0, 1)
    cut = Open(last - first, rates, alpha, footprint=model.footprint)
    return Window(cut, inside(whole.slow), first)
