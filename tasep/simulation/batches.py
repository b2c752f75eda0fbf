"""Means and standard errors from batches, in memory that does not grow with the run."""

import numpy as np

from tasep.simulation.replicas import Vector

UNITS = 32  # an error rests on between this many values and twice as many
GROUPS = 8  # of replicas, at most


class Batches:
    """Sums over stretches of `laps` laps, by group of replicas. They merge as they pile up."""

    def __init__(self, replicas: int, laps: int) -> None:
        self.laps, self._groups = laps, min(replicas, GROUPS)
        self.least = UNITS // self._groups
        self._sums: list[Vector] = []

    def __len__(self) -> int:
        return len(self._sums)

    @property
    def units(self) -> int:
        """How many values an error would rest on."""
        return len(self) * self._groups

    def add(self, tops: Vector, bottoms: Vector) -> None:
        """Add one batch of numerators and denominators, each by quantity and replica."""
        both = np.stack([tops, bottoms])
        self._sums.append(both.reshape(2, len(tops), self._groups, -1).sum(axis=3))
        if len(self) == 2 * self.least:
            self._sums = [a + b for a, b in zip(self._sums[::2], self._sums[1::2], strict=True)]
            self.laps *= 2

    def ratios(self, rows: slice = slice(None)) -> tuple[Vector, Vector]:
        """Each quantity's sum of numerators over its sum of denominators, and the error of that."""
        tops, bottoms = (np.array([batch[part, rows] for batch in self._sums]) for part in (0, 1))
        total = bottoms.sum(axis=(0, 2))
        ratio = tops.sum(axis=(0, 2)) / total
        residual = (tops - ratio[:, None] * bottoms) / total[:, None]
        # Successive batches may still be correlated. A negative sample of that is not trusted.
        lagged = np.maximum(0, (residual[1:] * residual[:-1]).sum(axis=(0, 2)))
        variance = ((residual**2).sum(axis=(0, 2)) + 2 * lagged) * self.units / (self.units - 3)
        rounding = 1e-12 * ratio
        return ratio, np.hypot(np.sqrt(variance), rounding)
