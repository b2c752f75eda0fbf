"""`simulate_series`: c1 and c2 of a lattice of any size.

As r → 0 every time is a/r + b, where slow delays add to a and regular ones to b. If these grow by
A and B for each particle, the current is 1 / (A/r + B) = r/A - B r²/A² + ...
"""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tasep._support.export import to_json
from tasep.model import Lattice, Open, as_lattice, slow_bonds
from tasep.simulation.batches import standard_error
from tasep.simulation.driver import Meter, Request
from tasep.simulation.replicas import Track
from tasep.simulation.seeds import Seed, as_seed

if TYPE_CHECKING:
    import sympy

# The most that a time may be, in units of the shortest slow wait. Past it, rounding would swallow
# over one delay in 10,000, and make a tie where there is none.
SPAN = 1e12


@dataclass(frozen=True, eq=False)
class SimulatedSeries:
    """What `simulate_series` returns: the current is c1 r + c2 r² + O(r³)."""

    coefficients: list[float]
    """c1 and c2."""
    errors: list[float]
    """Their standard errors. That of c2 allows for one detour of the path that was not seen."""
    hops: int
    """Every hop that was made, those of the warm-up included."""
    seed: int
    """The seed, which repeats the run."""
    converged: bool
    """Whether the budget sufficed."""
    r: "sympy.Symbol" = field(repr=False)
    """The small rate."""
    model: Lattice = field(repr=False)
    """The lattice that was simulated."""

    def to_json(self) -> str:
        """Every field, as JSON."""
        return to_json(vars(self))

    def _latex(self, printer: Any) -> str:
        """What `sympy.latex` gives for the series."""
        import sympy

        c1, c2 = self.coefficients
        return printer._print(c1 * self.r + c2 * self.r**2 + sympy.Order(self.r**3))


def simulate_series(
    model: Lattice,
    r: "sympy.Symbol",
    rtol: float = 1e-3,
    seed: Seed = None,
    *,
    max_hops: float | None = None,
    max_seconds: float | None = None,
) -> SimulatedSeries:
    """c1 and c2 of the current, by one simulation in the limit r → 0.

    It takes the lattices of `expand`, of any size, if `r` is their only symbol. The run goes on
    until each coefficient has the relative standard error `rtol`. As c2 may be 0, its error need
    not be below `rtol` c1²/p, where p is the median of the rates without `r`. The largest multiple
    of `r` over the smallest, times the number of sites from the first slow bond to the last, may
    be at most 1e12. `seed` and the budgets are those of `simulate`.

    Two coefficients do not say how small `r` must be. Expect the series to fail sooner where the
    slow sites are far apart, and compare it with `simulate`.
    """
    request = Request("rtol", rtol, as_seed(seed), max_hops, max_seconds)
    r, slow = slow_bonds(as_lattice(model), r)
    track = _track(model, r, sorted(slow))
    if track.still:
        return SimulatedSeries([0.0, 0.0], [0.0, 0.0], 0, request.seed, True, r, model)

    meter = _SeriesMeter(track)
    meter.measure(request)
    coefficients, errors = meter.coefficients()
    return SimulatedSeries(
        coefficients, errors, meter.budget.hops, request.seed, meter.converged, r, model
    )


def _track(model: Lattice, r: "sympy.Symbol", slow: list[int]) -> Track:
    """The part of the lattice that c1 and c2 depend on, with slow and regular waits kept apart.

    `slow` lists the slow bonds in order.
    """
    part = model.subs({r: 1})
    first = 0
    if isinstance(part, Open):
        # Between two slow hops the path strays at most one footprint beyond the outer slow bonds.
        first = max(0, slow[0] - part.footprint)
        last = min(part.L, slow[-1] + part.footprint)
        part = _cut_out(part, first, last)

    plain = Track.of(part)
    is_slow = np.isin(part.bonds, np.subtract(slow, first))
    track = replace(plain, waits=plain.waits * is_slow, fine_waits=plain.waits * ~is_slow)
    if _longest_run(track) < track.L:
        raise ValueError(
            f"The multiples of {r} differ by a factor {_contrast(track):.0e}, and rounding would "
            f"spoil c2 past {SPAN / track.L:.0e}. Use expand, or give the faster bonds a number."
        )
    return track


def _cut_out(model: Open, first: int, last: int) -> Open:
    """The lattice whose entrance is the bond `first` of the model, and whose exit is `last`."""
    rates = {bond - first: p for bond, p in model.bond_rates.items() if first < bond <= last}
    return Open(last - first, rates, model.rate(first), footprint=model.footprint)


def _contrast(track: Track) -> float:
    """The longest slow wait over the shortest."""
    return track.waits.max() / track.waits[track.waits > 0].min()


def _longest_run(track: Track) -> float:
    """How many particles may pass before the times must be set back to 0."""
    return SPAN / _contrast(track)


class _SeriesMeter(Meter):
    """Puts A and B into the batches, and reads c1 and c2 from them."""

    def __init__(self, track: Track) -> None:
        super().__init__(track)
        assert track.fine_waits is not None
        regular = track.fine_waits[track.fine_waits > 0]
        self._typical_wait = np.median(regular) if len(regular) else 0.0
        # A box is a stretch of regular bonds between slow ones. The longest detour that the
        # critical path can make crosses the slowest box and comes back, which adds this much to b.
        box_of_bond = np.cumsum(track.waits > 0)
        self._detour = 2 * np.bincount(box_of_bond, track.fine_waits).max()

    def add_batches(self) -> None:
        laps, crossings = self.batches.laps, self.track.crossings
        # Each run sets the times back to 0, so a batch is made of runs short enough for rounding.
        most_laps = max(1, int(_longest_run(self.track) / crossings))
        growth = np.zeros((2, self.replicas.count))  # of a and of b, by replica
        for done in range(0, laps, most_laps):
            taken = self.replicas.run(min(most_laps, laps - done))
            growth += taken[:, self.slowest].mean(axis=1)
        self.batches.add(growth, np.full(growth.shape, laps * crossings))

    def coefficients(self) -> tuple[list[float], list[float]]:
        """c1 and c2, and their errors."""
        if self.batches.too_few:
            return [math.nan] * 2, [math.inf] * 2
        (A, B), residual = self.batches.residuals()
        c1 = float(1 / A)
        c2 = float(0 - B / A**2)  # a plain minus sign would give -0.0 if B is 0

        # The derivatives of c1 and c2 by A and B carry the residuals over.
        c1_slopes = [-1 / A**2, 0]
        c2_slopes = [2 * B / A**3, -1 / A**2]
        c1_error, c2_error = standard_error(np.array([c1_slopes, c2_slopes]) @ residual).tolist()
        # Where detours are rare the run may have seen none, so allow for one more.
        unseen = self._detour / self.particles / A**2
        return [c1, c2], [c1_error, math.hypot(c2_error, unseen)]

    def error(self) -> float:
        """The larger of the two relative errors.

        As c2 may be 0, it counts as at least what one typical regular wait in B would make it.
        """
        (c1, c2), (c1_error, c2_error) = self.coefficients()
        c2_size = max(abs(c2), c1**2 * self._typical_wait)
        if not c2_size:  # there are no regular bonds
            return c1_error / c1
        return max(c1_error / c1, c2_error / c2_size)
