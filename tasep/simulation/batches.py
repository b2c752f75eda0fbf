"""Means and standard errors from batches, in memory that does not grow with the run."""

import numpy as np

from tasep.simulation.replicas import Vector

UNITS = 32  # an error rests on between this many values and twice as many
GROUPS = 8  # of replicas, at most
# The share of the plain mean kept in a controlled one. With none, a good fit would end the run
# before it had met the rare events that the fit misses.
KEPT = 0.1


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
        tops, bottoms = self._table(rows)
        total = bottoms.sum(axis=(0, 2))
        ratio = tops.sum(axis=(0, 2)) / total
        residual = (tops - ratio[:, None] * bottoms) / total[:, None]
        variance = _scatter(residual) * self.units / (self.units - 3)
        rounding = 1e-12 * ratio
        return ratio, np.hypot(np.sqrt(variance), rounding)

    def controlled(self) -> tuple[Vector, Vector]:
        """The first ratio and its error, with the others as control variates.

        The first has fixed numerators. The others have fixed denominators and the known mean 1,
        so the part of the first that follows their luck can be fitted and taken out.
        """
        tops, bottoms = self._table(slice(None))
        inverse = (bottoms[:, 0] / tops[:, 0]).ravel()
        luck = (tops[:, 1:] / bottoms[:, 1:] - 1).transpose(0, 2, 1).reshape(self.units, -1)
        design = np.column_stack([np.ones(self.units), luck])
        solver = np.linalg.pinv(design)
        fit = solver @ inverse
        # The jackknife, since a fit to so few values is biased: the pull of each on the intercept.
        pull = solver[0] * (inverse - design @ fit) / (1 - np.diag(design @ solver))
        intercept = fit[0] + (self.units - 1) * pull.mean()
        variance = _scatter((pull - pull.mean()).reshape(len(self), 1, -1))
        plain, plain_error = self.ratios(slice(1))
        ratio = 1 / (KEPT / plain + (1 - KEPT) * intercept)
        return ratio, np.hypot(np.sqrt(variance) * ratio**2, KEPT * plain_error)

    def _table(self, rows: slice) -> Vector:
        """Numerators and denominators, each by batch, quantity and group."""
        return np.stack([batch[:, rows] for batch in self._sums], axis=1)


def _scatter(residual: Vector) -> Vector:
    """Each quantity's sum of squares, widened if successive batches are still correlated."""
    # A negative sample of the correlation is not trusted.
    lagged = np.maximum(0, (residual[1:] * residual[:-1]).sum(axis=(0, 2)))
    return (residual**2).sum(axis=(0, 2)) + 2 * lagged
