"""One history of a lattice from any configuration, for `trajectory` and `hop_times`."""

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from tasep.simulation import kernel
from tasep.simulation.budget import Budget
from tasep.simulation.replicas import CHUNK, Track, Vector

Occupations = NDArray[np.integer]  # tau: a 0 or a 1 for each site


class Hopper:
    """Runs a track from one configuration after another, on one stream of random numbers.

    Each run starts at time 0. Bonds are numbered by their place in `track.waits`.
    """

    def __init__(self, track: Track, seed: SeedSequence, budget: Budget) -> None:
        self.track = track
        self.budget = budget
        self._dice = kernel.dice(seed)

    def time_hops(
        self, tau: Occupations, bonds: NDArray, times: Vector, entry: bool = True
    ) -> None:
        """Fill `times`, which is by hop and chosen bond, with the times of the first hops.

        A hop that never happens gets the time inf. With `entry=False`, no particle enters.
        """
        log = self._new_log(np.inf, times)
        log.columns[bonds] = np.arange(len(bonds))
        times[:] = np.inf
        self._run(tau, log, None, entry)

    def configuration_after(self, tau: Occupations, duration: float) -> Occupations:
        """The occupations at the time `duration`."""
        log = self._new_log(duration, np.empty((0, 0)))
        self._run(tau, log, None)
        return _moved(tau, log.counts)

    def film(self, tau: Occupations, duration: float, frames: int) -> NDArray[np.int8]:
        """The occupations, by frame and site, at even times from 0 to `duration`."""
        # These counts of hops wrap round at 256. That does no harm, since an occupation depends
        # only on the difference of two counts, which is -1, 0 or 1.
        since_last_frame = np.zeros((frames, len(self.track.waits)), np.int8)
        log = self._new_log(duration, np.empty((0, 0)))
        self._run(tau, log, since_last_frame[1:])
        return _moved(tau, since_last_frame.cumsum(axis=0, dtype=np.int8))

    def _new_log(self, until: float, times: Vector) -> kernel.Log:
        """A log that has counted no hops, and in which no bond has a column of `times` yet."""
        bonds = len(self.track.waits)
        return kernel.Log(until, np.zeros(bonds, np.int64), np.full(bonds, -1), times)

    def _run(
        self, tau: Occupations, log: kernel.Log, frames: NDArray | None, entry: bool = True
    ) -> None:
        """Hop until the log is complete. `kernel.hop_in_rounds` says what goes into `frames`."""
        track = self.track
        if track.still:
            return
        bonds = len(track.waits)
        ring = track.N is not None
        rules = kernel.Rules(track.footprint, ring, entry and not ring, CHUNK // bonds + 1)
        ghosts = 0 if ring else track.footprint  # bonds beyond the exit, whose times stay 0
        clocks = kernel.Clocks(np.zeros(bonds + ghosts), track.waits)

        train = _front_to_back(tau, ring)
        done = False
        while not done:
            train, made, done = kernel.hop_in_rounds(rules, clocks, self._dice, log, train, frames)
            self.budget.spend(made)


def most_hops(track: Track, tau: Occupations, bonds: NDArray, hops: int, entry: bool) -> int:
    """A bound on the hops that `Hopper.time_hops` makes, to time `hops` hops over the `bonds`.

    Every particle hops once in each round. So the rounds that a bond needs are the distance to it
    from the last particle that must cross it.
    """
    ring = track.N is not None
    places = np.flatnonzero(tau) + (0 if ring else 1)  # the bond that each particle crosses next
    N = len(places)
    if track.still or (N == 0 and not entry):
        return 0
    # The number of that last particle, counted from 0 at the back. It is negative for one that has
    # yet to enter, or to come round the ring.
    last = np.searchsorted(places, bonds, side="right") - hops

    if ring:
        laps, last = np.divmod(last, N)
        origins = places[last] + laps * track.L
        return N * _rounds(bonds, origins)

    # A particle enters once in ℓ+1 rounds, as if it had come from that much further back. Without
    # entry, a bond that has too few particles behind it waits until the lattice is empty.
    entry_period = track.footprint + 1
    origins = last * entry_period if entry else bonds - track.L
    on_lattice = last >= 0
    origins[on_lattice] = places[last[on_lattice]]
    rounds = _rounds(bonds, origins)

    entering = rounds // entry_period + 1 if entry else 0
    hops_of_those_present = np.minimum(rounds, len(track.waits) - places).sum()
    return int(hops_of_those_present) + entering * min(rounds, len(track.waits))


def _rounds(bonds: NDArray, origins: NDArray) -> int:
    """The rounds until a particle from each of the `origins` has crossed its bond."""
    return int(np.max(bonds - origins)) + 1


def _front_to_back(tau: Occupations, ring: bool) -> NDArray[np.int64]:
    """The bond that each particle is about to cross, beginning with the particle in front."""
    occupied = np.flatnonzero(tau)[::-1]
    if not ring:
        return occupied + 1  # the entrance is bond 0

    # Any particle that has a hole ahead of it can be the front of a ring.
    ahead = tau[(occupied + 1) % len(tau)]
    front = np.argmin(ahead)
    return np.roll(occupied, -front)


def _moved(tau: Occupations, counts: NDArray) -> NDArray:
    """The occupations after `counts` hops over each bond. The last axis is that of the bonds."""
    gains = np.roll(counts, 1, axis=-1) - counts  # the hops onto a site, less those off it
    return tau + gains[..., -len(tau) :]
