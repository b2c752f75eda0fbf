"""What a few terms cannot see: other bottlenecks, a ring's filling, and rival slow bonds.

The lattice is seen as stretches of regular bonds that lead away from each slow bond. `stretches.py`
explains the words wait, headway and load. The rules are rough: they set an error, never a value.
benchmarks/evaluate.py measures how well the estimate holds.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasep.exact.blocked import compartments
from tasep.exact.evaluation.stretches import Stretch, Vector, headways, overflow
from tasep.exact.lightcone import Window
from tasep.model import Ring

PLAIN = 5000  # a run of rates 1 is cut to this many footprints, since a longer one acts the same
LIMIT = "the current is at or near the limit set by"


class Risk(NamedTuple):
    """One thing that the terms may miss."""

    share: float  # of the current; infinite if this, and not the slow bonds, sets the current
    load: float  # the current, over the most that this lets pass
    cause: str


class Surroundings:
    """A lattice's rates, as its slow bonds feel them.

    `lags` has, for each slow bond, the mean time that its neighbours keep it shut after a hop.
    `inequality` runs from 0 for equal multiples of r to 1 for widely different ones.
    """

    def __init__(self, whole: Window) -> None:
        self._model = whole.model
        self._footprint = min(whole.model.footprint, whole.model.L)
        # The arrays follow the order of `_bonds`, and `_slow` has the slow bonds' places in them.
        self._bonds, waits = lay_out(whole, self._footprint)
        is_slow = np.isin(self._bonds, list(whole.slow))
        self._slow = np.flatnonzero(is_slow)
        self._waits = waits * ~is_slow
        self._slow_waits = waits * is_slow

        self.lags: list[float] = []
        self._stretches: list[tuple[Stretch, str]] = []  # each with what a warning says of it
        for i in range(len(self._slow)):
            behind = self._look_along(i, step=-1)
            ahead = self._look_along(i, step=1)
            self.lags.append(_mean_of_later(behind, ahead))

        multiples = is_slow / waits
        self.largest_multiple = float(multiples.max())
        self.inequality = float(1 - multiples[is_slow].min() / multiples.max())
        # This is the largest sum of the multiples over any footprint + 1 bonds in a row.
        self._joint_rate = np.convolve(multiples, np.ones(self._footprint + 1)).max()
        # These are the slow bonds' headways as r vanishes.
        self._leading = self._slow_headways(0) if len(self._slow) > 1 else np.ones(1)

    def risks(self, x: float, c1: float, j: float, order: int) -> Iterator[Risk]:
        """What `order` terms may miss at r = x, where the current is about j."""
        # Several slow bonds let particles through in bursts, faster than their mean current.
        burst = min(2.5, math.sqrt(self._joint_rate / c1))
        for stretch, cause in self._stretches:
            yield Risk(stretch.share(j, order, burst), j * stretch.headway, cause)
        if isinstance(self._model, Ring):
            yield self._filling(self._model, j, order, burst)
        if len(self._slow) > 1:
            yield self._rivalry(x, j, order)

    def _look_along(self, i: int, step: int) -> float:
        """Add the stretch behind (step -1) or ahead (step 1) of slow bond i to `_stretches`.

        Returns the time that a free particle takes over the first footprint of that stretch.
        """
        here, size = self._slow[i], len(self._waits)
        neighbour = self._slow[(i + step) % len(self._slow)]
        distance = (neighbour - here) * step
        if distance > 0:
            enclosed = True
        elif isinstance(self._model, Ring):  # the stretch wraps round
            distance += size
            enclosed = len(self._slow) > 1
        else:  # it runs to the end of the lattice
            distance = size - here if step > 0 else here + 1
            enclosed = False

        places = (here + step * np.arange(1, distance)) % size
        waits = self._waits[places]
        if len(places):
            stretch = Stretch(self._bonds[places], waits, self._footprint, enclosed)
            near, far = stretch.bottleneck()
            name = self._name(near, far) if step > 0 else self._name(far, near)
            cause = f"{LIMIT} {name} (about {1 / stretch.headway:.2g})"
            self._stretches.append((stretch, cause))
        return float(waits[: self._footprint].sum())

    def _filling(self, ring: Ring, j: float, order: int, burst: float) -> Risk:
        """The risk that the slow bond stands idle while all particles are on their way round.

        If there are fewer holes than particles, the same holds for the holes. n counts the fewer.
        """
        L, n = ring.L, min(ring.N, ring.L - ring.N)
        left_out = L - len(self._waits)  # the bonds of rate 1 that `lay_out` has cut
        lap = self._waits.sum() + left_out  # the time that a free particle takes to go round
        load = j * lap / (n * (1 - n / L))
        cause = f"{LIMIT} the ring's filling (N={ring.N} on L={L})"

        # Estimate in two ways how many are on their way, and take the larger.
        density = 0.5 - math.sqrt(max(0, 0.25 - j * lap / L))
        in_flat_stream = j * lap / (1 - density)
        busy = np.minimum(j * self._waits, 0.99)
        queueing_at_sites = (busy / (1 - busy)).sum() + j * left_out
        away = max(in_flat_stream, queueing_at_sites)
        if away >= n:
            return Risk(math.inf, load, cause)

        share = poisson(n, away)
        if order > n:  # the terms hold the start of this, and converge for away < 0.3 n + 0.7
            ratio = min(1, burst * away / (0.3 * n + 0.7))
            share *= ratio ** (order - n)
        if len(self._slow) > 1:  # the other compartments hold some of the n
            walls = compartments(ring, sorted(self._bonds[self._slow].tolist()))
            largest = max(wall - behind for behind, wall in walls)
            spare = n - (L - largest)
            share += (away / n) ** max(order, spare) / (n - away)
        return Risk(share, load, cause)

    def _rivalry(self, x: float, j: float, order: int) -> Risk:
        """The risk that, at r = x, another slow bond takes over from the one that leads at r = 0.

        Slow bonds with different neighbours drift apart in strength as r grows.
        """
        bonds = self._bonds[self._slow].tolist()
        leader = int(self._leading.argmax())
        actual = self._slow_headways(x)

        worst = 0.0, leader  # the largest share so far, and its rival
        for i, bond in enumerate(bonds):
            room = self._room_between(bond, bonds[leader])
            if room < 2:
                continue
            # The drift is the change in the logarithm of the load. Take the larger of two guesses.
            load = self._leading[i] / self._leading[leader]
            by_headways = math.log(actual[i] / actual[leader] / load)
            by_lags = j * (self.lags[i] - self.lags[leader])
            drift = max(by_headways, by_lags, key=abs)
            worst = max(worst, (_share_by_drift(load, drift, room, order), i))

        share, rival = worst
        rival_name = self._name(bonds[rival], bonds[rival])
        leader_name = self._name(bonds[leader], bonds[leader])
        cause = f"{rival_name} may take over from {leader_name} in limiting the current"
        return Risk(share, 0, cause)

    def _room_between(self, bond: int, other: int) -> int:
        """How many particles fit between two bonds, by the shorter way round a ring."""
        distance = abs(bond - other)
        if isinstance(self._model, Ring):
            distance = min(distance, self._model.L - distance)
        return math.ceil(distance / self._footprint)

    def _slow_headways(self, x: float) -> Vector:
        """The headway at each slow bond when r = x, in units of 1/r."""
        span = self._footprint + 1
        waits = np.pad(self._slow_waits + x * self._waits, (0, span))
        around = headways(waits, self._footprint)
        # A bond takes part in the `span` cycles that end on it or after it.
        return np.array([around[i : i + span].max() for i in self._slow])

    def _name(self, first: int, last: int) -> str:
        """What a warning calls the bonds from `first` to `last`."""
        if first == last:
            ends = {} if isinstance(self._model, Ring) else {0: "alpha", self._model.L: "beta"}
            return ends.get(first, f"site {first}")
        if first == 0:
            return f"alpha and sites 1 to {last}"
        return f"sites {first} to {last}"


def lay_out(whole: Window, footprint: int) -> tuple[NDArray, Vector]:
    """The bonds in order, and their waits. A slow bond's wait is in units of 1/r.

    Very long runs of rates 1 are cut short. A ring is opened in the middle of its largest
    compartment.
    """
    model = whole.model
    rates = {model.bonds[0]: 1, model.L: 1, **model.bond_rates, **whole.slow}
    marked = sorted(rates)

    # Each marked bond starts a run, which goes on with bonds of rate 1 up to the next marked one.
    gaps = np.diff(marked, append=model.L + 1)
    runs = np.minimum(gaps, PLAIN * footprint)
    starts = np.cumsum(runs) - runs
    cut_so_far = np.repeat(marked - starts, runs)
    bonds = np.arange(runs.sum()) + cut_so_far
    waits = np.ones(len(bonds))
    waits[starts] = [1 / float(rates[bond]) for bond in marked]
    if not isinstance(model, Ring):
        return bonds, waits

    slow = np.flatnonzero(np.isin(bonds, list(whole.slow)))
    sizes = np.diff(slow, append=slow[0] + len(bonds))
    largest = sizes.argmax()
    middle = slow[largest] + sizes[largest] // 2 + 1
    return np.roll(bonds, -middle), np.roll(waits, -middle)


def _mean_of_later(a: float, b: float) -> float:
    """The mean of the later of two exponential times, whose own means are a and b."""
    if a + b == 0:
        return 0.0
    return a + b - a * b / (a + b)


def _share_by_drift(load: float, drift: float, room: int, order: int) -> float:
    """The share of the current that `order` terms may miss, as a rival drifts against the leader.

    The rival has the `load` at r = 0, and `drift` is added to its logarithm. With `room` for n
    particles between the two, a drift of about 1/n moves the whole queue from one to the other,
    and no short series follows that.
    """
    # The current loses the share of the time for which the room is full or empty. If the rival has
    # become the slower of the two, the current also falls to the rival's pace.
    log_load = math.log(load) + drift
    hindered = overflow(math.exp(-abs(log_load)), room)
    pace = math.exp(-max(0, log_load))
    lost = 1 - (1 - hindered) * pace
    lost_at_zero = overflow(load, room)

    reach = room * abs(drift)  # the queue changes sides when this is about 1
    effect = max(abs(lost - lost_at_zero), lost_at_zero * reach / 2)
    ratio = min(1, reach / 4)  # each further term leaves this share of the effect
    return effect * ratio ** (order - 1)


def poisson(n: int, mean: float) -> float:
    """The Poisson probability of n."""
    if mean == 0:
        return 0.0
    logarithm = n * math.log(mean) - mean - math.lgamma(n + 1)
    return math.exp(logarithm)
