"""Correct the pair approximation by simulation, in ever longer rounds, until the waits settle.

Each round does four things. It simulates the present waits. It corrects the formula by what that
misses on the simulated density. It steers a misplaced queue. And it finds the profile nearest to
the data whose corrected waits are all positive.

Waits are by bond, in units of the time between particles, as in `pairs`.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from tasep.inference.observed import Observed, window_sums
from tasep.inference.pairs import Pairs, nearest, wait_errors
from tasep.simulation import Budget, Replicas, Track, Vector

COPIES = 16  # of the lattice; their spread is the simulation's noise
ROUNDS = np.geomspace(100, 40_000, 44).astype(int)  # particles through each copy, by round
# The simulation's noise, over the spread between the copies in the last sample. The mean of that
# sample would have 1/sqrt(COPIES), but the waits came from rounds up to a third as long.
NOISE_PER_SPREAD = math.sqrt(2 / COPIES)
DAMPING = 0.6  # the share of a round's correction that is taken
STEERING = 0.7  # the share of the misplaced particles that a round should move
MEMORY = 4  # rounds over which the waits must have settled
LEEWAY = 2  # the most that counts are rescaled by, since a very thin profile may have no limit
GAP_WEIGHT = 0.01  # of a gap against a measured site, when the profile has to give way


@dataclass(frozen=True)
class Sample:
    """One stretch of simulation, with a column for each copy."""

    density: Vector  # by site
    headway: Vector  # by bond: the mean time from one particle to the next, 1/j


class Traffic:
    """Independent copies of an open lattice, which keep their particles while the waits change."""

    def __init__(self, waits: Vector, footprint: int, seed: int, bar: tqdm) -> None:
        track = Track(waits, None, footprint)
        budget = Budget(math.inf, math.inf, bar)
        self._replicas = Replicas(track, COPIES, np.random.SeedSequence(seed), budget)
        # Begin evenly filled, and let those particles leave.
        self._replicas.start(np.zeros(len(waits)))
        self._replicas.run(2 * track.L // footprint)

    def run(self, waits: Vector, laps: int) -> Sample:
        """Change to these waits, and measure while `laps` particles pass through each copy."""
        self._replicas.set_waits(waits)
        self._replicas.run(laps // 8)  # to let the lattice adjust

        (taken,) = self._replicas.run(laps, blocked=True)
        occupied = self._replicas.stays.sum(axis=0)
        return Sample(density=occupied[1:] / taken[1:], headway=taken / laps)


@dataclass(frozen=True)
class Solution:
    """The waits that were found, and what a simulation of them gave."""

    waits: Vector
    errors: Vector
    at_floor: NDArray[np.bool_]  # the bonds whose wait stands for zero
    density: Vector
    headway: float  # the mean time between particles, which perfect waits would make 1
    current_error: float  # relative, at a fixed mean wait
    converged: bool


def search(profile: Observed, seed: int, bar: tqdm) -> Solution:
    """The positive waits whose steady state is nearest to the profile."""
    floor = _floor(profile)
    least_laps = _least_laps(profile)
    # The waits are always those of the formula for the profile `target`, plus the `correction`.
    correction = np.zeros(len(profile.density) + 1)
    target, waits = _propose(profile, correction, floor, profile.density)
    traffic = Traffic(waits, profile.footprint, seed, bar)
    earlier = deque([waits], MEMORY)

    converged = False
    for laps in ROUNDS.tolist():
        sample = traffic.run(waits, laps)
        density = sample.density.mean(axis=1)
        headway = sample.headway.mean(axis=1)
        missed = _missed(waits / headway, density, profile.footprint)
        steering = waits * _steer(density - target, laps)
        correction += DAMPING * (missed - correction) + steering
        target, waits = _propose(profile, correction, floor, target)

        drift = _at_fixed_mean(waits - earlier[0], waits)
        earlier.append(waits)
        if laps >= least_laps and _settled(profile, target, waits, drift):
            # Steering can hold a queue that the waits alone would not, so try them unaided.
            sample = traffic.run(waits, 3 * laps)
            converged = _matches(profile, target, sample)
            if converged:
                break
    if not converged:
        sample = traffic.run(waits, 3 * laps)

    counting_errors, mean_error = wait_errors(profile, target, waits)
    noise = _noise(profile, waits, sample)
    headway_by_copy = sample.headway.mean(axis=0)
    mean_headway = float(headway_by_copy.mean())
    headway_noise = headway_by_copy.std(ddof=1) * NOISE_PER_SPREAD
    return Solution(
        waits=waits,
        errors=np.sqrt(counting_errors**2 + noise**2 + drift**2),
        at_floor=waits <= floor,
        density=sample.density.mean(axis=1),
        headway=mean_headway,
        current_error=math.hypot(mean_error, headway_noise, mean_headway - 1),
        converged=converged,
    )


def _least_laps(profile: Observed) -> float:
    """The shortest round that may be the last."""
    if profile.per_read:
        laps = ROUNDS[MEMORY]
    else:
        # A density has no counting noise to hide the simulation's, and a short lattice is cheap.
        laps = np.clip(1.5e6 / len(profile.density), 5000, 15_000)
    # The round must also replace all the particles on the lattice, twice over.
    return max(laps, 2 * profile.density.sum())


def _floor(profile: Observed) -> float:
    """A wait that stands for zero, as it is far below any that the profile can show."""
    free = 1 - window_sums(profile.density, profile.footprint)
    shown = np.concatenate([profile.density, free])
    smallest = shown[shown > 0].min()
    return 1e-3 * max(smallest, 1e-12 * profile.density.mean())


def _propose(
    profile: Observed, correction: Vector, floor: float, start: Vector
) -> tuple[Vector, Vector]:
    """The nearest profile that positive waits can make, and those waits.

    In a jam the waits are as small as the room between the particles, and far below the noise of
    the counts. Cutting off the noise that overfills the queue would then make room, and so invent
    waits. So a fit to counts keeps their mean density. It also weighs them as Poisson counts, or an
    overfull window would lose the faint sites between its peaks, which are what show its waits.
    """
    weights = np.where(profile.filled, GAP_WEIGHT, 1.0)
    leeway = 1
    if profile.per_read:
        # The variances come from `start`, which is the last fit. Weights from the counts themselves
        # would favour low ones.
        variance = np.maximum(start, 0) + profile.per_read
        weights = weights * variance.mean() / variance
        leeway = LEEWAY

    target = nearest(profile.density, weights, floor - correction, profile.footprint, start, leeway)
    waits = Pairs(target, profile.footprint).waits + correction
    return target, np.maximum(waits, floor)


def _missed(waits: Vector, density: Vector, footprint: int) -> Vector:
    """By how much the pair approximation misses the waits that made this density."""
    missed = waits - Pairs(density, footprint).waits
    missed[0] = 0  # it is exact at the entrance, so this would be noise
    return missed


def _steer(excess: Vector, laps: int) -> Vector:
    """Relative changes of the waits that would drain the excess density within a round.

    A queue and free flow can carry the same current over the same waits. So the pair
    approximation, which is local, cannot see that a queue is in the wrong place.
    """
    upstream = np.concatenate([[0], excess.cumsum()])  # the excess particles before each bond
    to_move = upstream - upstream.mean()
    # A bond that must pass n more particles in a round needs a wait that is shorter by n/laps.
    return np.clip(-STEERING * to_move / laps, -0.2, 0.2)


def _settled(profile: Observed, target: Vector, waits: Vector, drift: Vector) -> bool:
    """Whether the waits now move by much less than their counting errors, or by about 0.6%."""
    finest = 0.003 * (waits + np.median(waits))
    counting_errors, _ = wait_errors(profile, target, waits)
    return _within(drift, np.maximum(counting_errors / 4, finest))


def _matches(profile: Observed, target: Vector, sample: Sample) -> bool:
    """Whether the simulated density is the target, to half the counting error or about 2%."""
    finest = 0.01 * (target + target.mean())
    miss = sample.density.mean(axis=1) - target
    return _within(miss, np.maximum(np.sqrt(profile.variance) / 2, finest))


def _within(values: Vector, tolerance: Vector) -> bool:
    """Whether the values are within the tolerance in the mean square, and none far outside it."""
    ratio = np.abs(values) / tolerance
    return bool(np.mean(ratio**2) <= 1 and ratio.max() <= 5)


def _noise(profile: Observed, waits: Vector, sample: Sample) -> Vector:
    """The simulation's noise in each wait, from the spread between the copies."""
    by_copy = []
    for headway, density in zip(sample.headway.T, sample.density.T, strict=True):
        missed = _missed(waits / headway, density, profile.footprint)
        by_copy.append(_at_fixed_mean(missed, waits))
    return np.std(by_copy, axis=0, ddof=1) * NOISE_PER_SPREAD


def _at_fixed_mean(change: Vector, waits: Vector) -> Vector:
    """A change of the waits, less the part that only changes the unit of time."""
    return change - waits * change[1:].sum() / waits[1:].sum()
