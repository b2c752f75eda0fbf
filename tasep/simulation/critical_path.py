"""`sensitivity`: each bond's share of the control over the current.

A run lasts as long as the delays on its critical path add up to. Making a bond 1% faster takes 1%
off the path's time on that bond, and to first order leaves the path where it is. So the share of
the time that the path spends on bond i is ∂ln j/∂ln p_i.

`tracer` finds the path. This module turns its times into shares, and gives them errors.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from tasep._support.export import DataFrame, data_frame, to_json
from tasep.model import Lattice
from tasep.simulation.batches import standard_error
from tasep.simulation.budget import OutOfBudget
from tasep.simulation.driver import Meter, Request, bond_indices
from tasep.simulation.replicas import Track, Vector
from tasep.simulation.seeds import Seed, as_seed
from tasep.simulation.tracer import Tracer

TAIL = 2  # the end of the path that is thrown away, in units of the lattice's memory
# Two kinds of visit that a run may have missed. They are heuristics, chosen on lattices like those
# of benchmarks/critical_path_errors.py, and err on the safe side.
BRIEF_VISIT = 20  # hops on one bond
LONG_STAY = 1.5  # times the lattice's memory


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """What `sensitivity` returns. Errors are one standard error."""

    current: float
    """The current, to whatever precision the run happened to reach."""
    current_error: float
    """The error of `current`."""
    shares: Vector = field(repr=False)
    """∂ln j/∂ln p for each of `model.bonds`. The shares are never negative, and sum to 1.

    On an open lattice index 0 is alpha and index i is site i; on a ring index 0 is site 1.
    """
    shares_error: Vector = field(repr=False)
    """The error of each share. It allows for visits of the path that the run did not see, so near
    0, or with several equally slow sites, it can be many times the scatter between seeds."""
    hops: int
    """Every hop that was made, counted once, although `max_hops` counts every pass over it."""
    seed: int
    """The seed, which repeats the run."""
    converged: bool
    """Whether the budget sufficed."""
    _bonds: range = field(repr=False)
    _measured: "Shares" = field(repr=False)
    model: Lattice = field(repr=False)
    """The lattice that was simulated."""

    def share_of(self, bonds: Iterable[int] | int) -> tuple[float, float]:
        """The sum of the shares of some bonds, and its error.

        The path moves between whole regions, so the errors of single shares cannot be added.
        """
        rows = set(bond_indices(bonds, self._bonds))
        return self._measured.total(sorted(rows))

    def table(self) -> DataFrame:
        """One row for each bond: its rate, its share and the error of that."""
        columns = {
            "bond": self._bonds,
            "rate": self.model.float_rates(),
            "share": self.shares,
            "share_error": self.shares_error,
        }
        return data_frame(columns, index="bond")

    def to_json(self) -> str:
        """Every public field, and the bonds, as JSON."""
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return to_json({**public, "bonds": self._bonds})


def sensitivity(
    model: Lattice,
    atol: float = 0.005,
    seed: Seed = None,
    *,
    max_hops: float | None = None,
    max_seconds: float | None = None,
    quiet: bool = False,
) -> Sensitivity:
    """Each bond's share of the control over the current, ∂ln j/∂ln p, from one simulation.

    The run goes on until no single share has a standard error above `atol`. Near a tie between two
    distant bottlenecks that takes long, so raise `atol` there. An empty or full ring is refused.
    `seed`, the budgets and `quiet` are those of `simulate`.
    """
    request = Request("atol", atol, as_seed(seed), max_hops, max_seconds, quiet)
    track = Track.of(model)
    if track.still:
        raise ValueError(
            "An empty or full ring has no current, so no bond has a share of it: choose 0 < N < L."
        )

    meter = _PathMeter(track)
    meter.measure(request)
    current, current_error = meter.batches.first_ratio()
    shares = meter.shares()
    return Sensitivity(
        current=current,
        current_error=current_error,
        shares=shares.values,
        shares_error=shares.errors,
        hops=meter.budget.hops - meter.tracer.repeated,
        seed=request.seed,
        converged=meter.converged,
        _bonds=model.bonds,
        _measured=shares,
        model=model,
    )


class _PathMeter(Meter):
    """Its batches hold the current and then each bond's share.

    All have the same denominator, which is the whole time of the path in that batch.
    """

    passes = 2
    spare = 0.6  # a trace that is cut short gives nothing, so it must fit the budget with ease

    @cached_property
    def tracer(self) -> Tracer:
        return Tracer(self.replicas)

    def add_batches(self) -> None:
        # Each trace wastes a tail, so one trace makes all the batches up to the next look.
        batches = self.batches
        tail = TAIL * int(min(self.memory, batches.laps))
        aim = max(self.next_look, batches.least * self.shortest)
        stretches = batches.coming(aim - batches.total_laps, self.affordable_laps - tail)
        if not stretches:
            raise OutOfBudget

        for time_on_bonds in self.tracer.trace(stretches, tail):
            particles = np.full(self.replicas.count, batches.laps * self.track.crossings)
            tops = np.vstack([particles, time_on_bonds])
            duration = time_on_bonds.sum(axis=0)
            batches.add(tops, np.broadcast_to(duration, tops.shape))

    def error(self) -> float:
        return self.shares().errors.max()

    def shares(self) -> "Shares":
        """The shares so far. They are NaN, with infinite errors, if the batches are too few."""
        batches, waits = self.batches, self.track.waits
        if batches.too_few:
            no_residuals = np.zeros((4, len(waits), 1))
            return Shares(np.full_like(waits, np.nan), no_residuals, np.full_like(waits, np.inf))

        current, _ = batches.first_ratio()
        duration = self.particles / current
        memories = batches.total_laps * self.replicas.count / min(self.memory, batches.laps)
        values, residual = batches.residuals(slice(1, None))
        return Shares.of(values, residual, waits / duration, memories)


@dataclass(frozen=True)
class Shares:
    """Measured shares, with what it takes to give the error of any sum of them.

    The path comes to most bonds in rare visits. A run that met too few of them finds a share and
    its scatter too small together, so the errors allow for what it did not see.
    """

    values: Vector
    residual: Vector  # by batch, bond and group
    unseen: Vector  # how much each might change by a visit of a kind that the run never met

    @classmethod
    def of(cls, values: Vector, residual: Vector, one_hop: Vector, memories: float) -> Self:
        """The shares, with an estimate of what one unseen visit to each bond would add.

        `one_hop` is each bond's mean wait as a share of the whole run. The run lasted `memories`
        times as long as the lattice's memory.
        """
        brief_visit = BRIEF_VISIT * one_hop
        # A bond that is nearly as slow as the slowest may take the lead for a while.
        slowness = one_hop / one_hop.max()
        long_stay = values.max() * LONG_STAY / memories * slowness**2
        unseen = np.maximum(brief_visit, long_stay)

        # The bond with the largest share can lose only as much as a rival may gain.
        leader = values.argmax()
        gains = cls(values, residual, unseen)._allowance()
        unseen[leader] = max(brief_visit[leader], np.delete(gains, leader).max())
        return cls(values, residual, unseen)

    @property
    def errors(self) -> Vector:
        """The error of each share: its scatter, and the allowance for what the run missed."""
        return np.hypot(standard_error(self.residual), self._allowance())

    def total(self, rows: list[int]) -> tuple[float, float]:
        """The sum of some shares, and its error, which allows for one unseen visit in all."""
        value = self.values[rows].sum(keepdims=True)
        residual = self.residual[:, rows].sum(axis=1, keepdims=True)
        unseen = self.unseen[rows].max(initial=0, keepdims=True)
        error = Shares(value, residual, unseen).errors
        return value.item(), error.item()

    def _allowance(self) -> Vector:
        """Room for one visit of an unseen kind, and for two more like those that were seen."""
        # A share made of n random visits of size v has the mean n v and the variance n v².
        visit = standard_error(self.residual) ** 2 / np.fmax(self.values, 1e-300)
        return np.hypot(2 * visit, self.unseen)
