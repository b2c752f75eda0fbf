"""The errors of the critical path's shares, which must allow for what the run did not see.

The path comes to most bonds in rare visits. A run that met too few of them finds a share and its
scatter too small together.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from tasep.simulation.batches import standard_error
from tasep.simulation.replicas import Vector

BRIEF_VISIT = 20  # hops on one bond
LONG_STAY = 1.5  # times the lattice's memory


@dataclass(frozen=True)
class Shares:
    """Measured shares, with what it takes to give the error of any sum of them."""

    values: Vector
    residual: Vector  # by batch, bond and group
    unseen: Vector  # how much each might change by a visit of a kind that the run never met

    @classmethod
    def of(cls, values: Vector, residual: Vector, one_hop: Vector, memories: float) -> Self:
        """`one_hop` is each bond's mean wait as a share of the run, which lasted `memories` times
        as long as the lattice remembers."""
        # A bond nearly as slow as the slowest may take the lead for a while.
        long_stay = values.max() * LONG_STAY / memories * (one_hop / one_hop.max()) ** 2
        unseen = np.maximum(BRIEF_VISIT * one_hop, long_stay)
        # The leader loses only what a rival gains.
        leader, gains = values.argmax(), cls(values, residual, unseen)._allowance()
        unseen[leader] = max(BRIEF_VISIT * one_hop[leader], np.delete(gains, leader).max())
        return cls(values, residual, unseen)

    @classmethod
    def unknown(cls, bonds: int) -> Self:
        return cls(np.full(bonds, np.nan), np.zeros((4, bonds, 1)), np.full(bonds, np.inf))

    @property
    def errors(self) -> Vector:
        return np.hypot(standard_error(self.residual), self._allowance())

    def total(self, rows: NDArray[np.intp]) -> tuple[float, float]:
        """The sum of some shares, and its error."""
        summed = Shares(
            self.values[rows].sum(keepdims=True),
            self.residual[:, rows].sum(axis=1, keepdims=True),
            self.unseen[rows].max(initial=0, keepdims=True),
        )
        return float(summed.values[0]), float(summed.errors[0])

    def _allowance(self) -> Vector:
        """Room for an unseen visit, and for two more of the size that the scatter implies."""
        visit = standard_error(self.residual) ** 2 / np.fmax(self.values, 1e-300)
        return np.hypot(2 * visit, self.unseen)
