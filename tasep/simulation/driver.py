"""The course of every simulation: warm up, then add batches until the errors are small enough."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from numpy.random import SeedSequence

from tasep._support.progress import progress_bar
from tasep.model import as_integer, as_positive
from tasep.simulation.batches import Batches
from tasep.simulation.budget import Budget, NotConverged, OutOfBudget
from tasep.simulation.replicas import Track
from tasep.simulation.warm_up import shortest_batch, warm_up


def bond_indices(chosen: Iterable[int] | int, bonds: range) -> list[int]:
    """The position, among all the `bonds`, of each bond that a user chose."""
    if not isinstance(chosen, Iterable):
        chosen = [chosen]
    indices = []
    for given in chosen:
        bond = as_integer(given, "A bond", 0)
        if bond not in bonds:
            raise ValueError(f"There is no bond {bond}: choose {bonds[0]} to {bonds[-1]}.")
        indices.append(bond - bonds[0])
    return indices


@dataclass(frozen=True)
class Request:
    """The options that all measurements share. They are checked when the request is made."""

    name: str  # what the user calls the tolerance: rtol or atol
    tolerance: float
    seed: int
    max_hops: float | None
    max_seconds: float | None
    quiet: bool = False

    def __post_init__(self) -> None:
        as_positive(self.tolerance, self.name)
        for name in "max_hops", "max_seconds":
            if getattr(self, name) is not None:
                as_positive(getattr(self, name), name)

    @property
    def remedy(self) -> str:
        """What to do about a run that needs more than its budget."""
        return (
            f"Raise {self.name} (--{self.name}), or allow a longer run (--max-seconds, in tasep "
            "current). In Python, a longer run takes max_hops or max_seconds."
        )

    def warn(self, subject: str, stacklevel: int) -> None:
        """Warn that runs ended on their budget, unless quiet."""
        if not self.quiet:
            message = f"{subject} did not converge within the budget, so errors may be too small."
            warnings.warn(f"{message} {self.remedy}", NotConverged, stacklevel + 1)


class Meter(ABC):
    """One measurement of a track.

    A subclass says what goes into the batches, and how large their error is. After `measure`, it
    reads its result from `batches`. The error is looked at only now and then, since stopping at the
    first lucky moment would make it too small.
    """

    passes = 1  # how often each lap is run
    spare = 1.0  # the share of the remaining budget that the meter may plan to spend
    current_only = False  # whether no profile is measured, so that shorter batches will do
    other_remedy = ""  # more advice for a run that is refused as too long

    def __init__(self, track: Track) -> None:
        self.track = track
        self.converged = False
        self.next_look = 0.0  # the laps after which the error is next looked at
        self.slowest = track.waits == track.waits.max()  # the bonds whose times wander least

    @abstractmethod
    def add_batches(self) -> None:
        """Run on for one batch or more."""

    @abstractmethod
    def error(self) -> float:
        """The error that must fall to the tolerance."""

    def measure(self, request: Request) -> None:
        """Run until the error is within the tolerance, or else warn that the budget is spent."""
        quiet = request.quiet
        remedy = request.remedy + self.other_remedy
        with progress_bar("warming up", None, " hops", unit_scale=True, disable=quiet) as bar:
            self.budget = Budget(request.max_hops, request.max_seconds, bar, remedy)
            self._prepare(SeedSequence(request.seed))

            bar.set_description("measuring", refresh=False)
            with suppress(OutOfBudget):
                while not self.converged:
                    self.add_batches()
                    if self.honest and self.batches.total_laps >= self.next_look:
                        self._look(self.error() / request.tolerance)
        if not self.converged:
            request.warn("The simulation", stacklevel=3)

    def _prepare(self, seed: SeedSequence) -> None:
        """Warm the replicas up, and choose the length of the first batches."""
        self.replicas, self.memory = warm_up(self.track, seed, self.budget, self.current_only)
        self.shortest = shortest_batch(self.memory, self.current_only)
        self.batches = Batches(self.replicas.count, 1)
        # A small budget gets batches that are too short. They give a value, but never converge.
        longest_affordable = self.affordable_laps / self.batches.least
        self.batches.laps = max(1, int(min(self.shortest, longest_affordable)))

    @property
    def affordable_laps(self) -> float:
        """The laps that the rest of the budget will pay for."""
        return self.spare * self.budget.hops_left / (self.passes * self.replicas.lap_hops)

    @property
    def honest(self) -> bool:
        """Whether the batches are many enough and long enough for their errors to be believed."""
        return len(self.batches) >= self.batches.least and self.batches.laps >= self.shortest

    @property
    def particles(self) -> int:
        """How many particles have crossed each bond during the batches."""
        return self.batches.total_laps * self.replicas.lap_crossings

    def _look(self, excess: float) -> None:
        """Stop if the error is within the tolerance, or else plan the next look at it.

        `excess` is the error divided by the tolerance.
        """
        self.converged = bool(excess <= 1)
        if self.converged:
            return

        # An error falls as the square root of the laps. The cap keeps the square from overflowing.
        laps = self.batches.total_laps
        needed = laps * min(excess, 1e100) ** 2
        lap_hops = self.passes * self.replicas.lap_hops
        # That estimate is rough. So refuse only if half of it is too much, aim a tenth beyond it,
        # and look again when the run is four times as long at the latest.
        self.budget.refuse_past_limit(needed * lap_hops / 2)
        aim = 1.1 * needed
        self.budget.expect((aim - laps) * lap_hops)
        self.next_look = min(4 * laps, aim)
