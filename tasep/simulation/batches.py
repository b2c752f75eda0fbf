"""Means and standard errors from batches, in memory that does not grow with the run.

Every measured quantity is a ratio of two sums, such as particles over time. A batch is a stretch
of the run, and the replicas are split into groups. One group in one batch gives one value, or unit,
of each sum. These values are nearly independent, so their scatter gives the error.
"""

import math

import numpy as np

from tasep.simulation.replicas import Vector

UNITS = 32  # an error rests on between this many values and twice as many
GROUPS = 8  # of replicas, at most
ROUNDING = 1e-12  # the least relative error
# The share of the plain mean that `controlled_ratio` keeps. With none, a good fit would end the run
# before it had met the rare events that the fit misses.
KEPT = 0.1


class Batches:
    """Sums over stretches of `laps` laps, by group of replicas.

    `least` batches give UNITS values. When there are twice as many, neighbours are merged in pairs,
    and `laps` doubles.
    """

    def __init__(self, replicas: int, laps: int) -> None:
        self.laps = laps
        self._groups = min(replicas, GROUPS)
        self.least = UNITS // self._groups
        self._count = 0
        self._sums = np.empty((2, 0, 0, self._groups))  # like `table`, with room for more batches

    def __len__(self) -> int:
        return self._count

    @property
    def total_laps(self) -> int:
        """The laps in all the batches together."""
        return len(self) * self.laps

    @property
    def units(self) -> int:
        """How many values an error would rest on."""
        return len(self) * self._groups

    @property
    def too_few(self) -> bool:
        """Whether there are too few values for any error."""
        return self.units < 4

    def add(self, tops: Vector, bottoms: Vector) -> None:
        """Add one batch of numerators and denominators, each by quantity and replica."""
        if not self._count:
            self._sums = np.empty((2, 2 * self.least, len(tops), self._groups))
        for sums, values in zip(self._sums[:, self._count], (tops, bottoms), strict=True):
            if values.shape == sums.shape:  # one replica in each group
                sums[:] = values
            else:
                values.reshape(*sums.shape, -1).sum(axis=2, out=sums)
        self._count += 1
        if self._count == 2 * self.least:
            self._merge_pairs()

    def _merge_pairs(self) -> None:
        for i in range(self.least):
            self._sums[:, i] = self._sums[:, 2 * i] + self._sums[:, 2 * i + 1]
        self._count = self.least
        self.laps *= 2

    def coming(self, wanted: float, most: float) -> list[int]:
        """The laps of each of the next batches, allowing for the merging on the way.

        They are as many as it takes to reach `wanted` laps in all, but never pass `most`.
        """
        lengths: list[int] = []
        count = len(self)
        laps = self.laps
        total = 0
        while total < wanted and total + laps <= most:
            lengths.append(laps)
            total += laps
            count += 1
            if count == 2 * self.least:
                count = self.least
                laps *= 2
        return lengths

    def table(self, rows: slice = slice(None)) -> Vector:
        """Numerators and denominators, each by batch, quantity and group."""
        return self._sums[:, : self._count, rows]

    def residuals(self, rows: slice = slice(None)) -> tuple[Vector, Vector]:
        """Each quantity's ratio, and the residuals by batch, quantity and group.

        The ratio is the sum of the numerators over the sum of the denominators. A residual is the
        pull of one value on it: (numerator - ratio × denominator) / the sum of the denominators.
        So the residuals of a sum of ratios are the sums of their residuals.
        """
        tops, bottoms = self.table(rows)
        total = bottoms.sum(axis=(0, 2))
        ratio = tops.sum(axis=(0, 2)) / total
        pulls = bottoms * -ratio[:, None]  # the rest is in place, as this array can be large
        pulls += tops
        pulls /= total[:, None]
        return ratio, pulls

    def ratios(self, rows: slice) -> tuple[Vector, Vector]:
        """Each quantity's ratio, and an error that holds even if a few rare events make it up.

        A run that met too few such events finds the ratio and its scatter too small together. So
        the error grows by the size of one event, which is the third moment of the residuals
        over their second. That is near 0 for a symmetric scatter.
        """
        ratio, residual = self.residuals(rows)
        squares = residual**2
        second_moment = squares.sum(axis=(0, 2))
        third_moment = (squares * residual).sum(axis=(0, 2))
        one_event = abs(third_moment / np.fmax(second_moment, 1e-300))
        return ratio, np.hypot(standard_error(residual) + one_event, ROUNDING * ratio)

    def first_ratio(self) -> tuple[float, float]:
        """The first quantity's ratio and its error, which are unknown if the values are too few."""
        if self.too_few:
            return math.nan, math.inf
        (ratio,), residual = self.residuals(slice(1))
        (error,) = standard_error(residual)
        return float(ratio), float(np.hypot(error, ROUNDING * ratio))


def standard_error(residual: Vector) -> Vector:
    """Each quantity's error, from its residuals by batch, quantity and group."""
    units = residual.shape[0] * residual.shape[2]
    # Dividing by units - 3, and not units - 1, gives the wider variance of Student's t.
    return np.sqrt(scatter(residual) * units / (units - 3))


def scatter(residual: Vector) -> Vector:
    """Each quantity's sum of squares, widened if successive batches are still correlated."""
    squares = (residual**2).sum(axis=(0, 2))
    lagged = (residual[1:] * residual[:-1]).sum(axis=(0, 2))
    # A negative correlation is likely to be chance, so it may not narrow the error.
    return squares + 2 * np.maximum(0, lagged)


def controlled_ratio(batches: Batches) -> tuple[float, float]:
    """The first ratio and its error, with the others as control variates.

    The first has fixed numerators. The others have fixed denominators and the known mean 1,
    so the part of the first that follows their luck can be fitted and taken out. The fit
    uses numpy's linear algebra, so its last digits can depend on the processor.
    """
    tops, bottoms = batches.table()
    inverse = (bottoms[:, 0] / tops[:, 0]).ravel()  # of the first ratio, for each value
    luck = tops[:, 1:] / bottoms[:, 1:] - 1
    luck = luck.transpose(0, 2, 1).reshape(batches.units, -1)  # by value and control

    # Fit inverse ≈ intercept + slopes · luck. The intercept is what a run without luck would give.
    design = np.column_stack([np.ones(batches.units), luck])
    solver = np.linalg.pinv(design)
    fit = solver @ inverse

    # A fit to so few values is biased. The jackknife corrects that, and gives the variance, from
    # each value's pull: how much the intercept would fall if that value were left out.
    leverage = np.diag(design @ solver)
    misses = inverse - design @ fit
    pull = solver[0] * misses / (1 - leverage)
    intercept = fit[0] + (batches.units - 1) * pull.mean()
    residual = pull - pull.mean()
    (variance,) = scatter(residual.reshape(len(batches), 1, -1))

    plain, plain_error = batches.first_ratio()
    ratio = 1 / (KEPT / plain + (1 - KEPT) * intercept)
    fit_error = np.sqrt(variance) * ratio**2
    return float(ratio), float(np.hypot(fit_error, KEPT * plain_error))
