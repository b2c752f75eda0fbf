"""Rough rules of queueing: what a stretch of lattice can carry, and how often a queue overflows.

They set the size of an error, never a value. A wait is 1/p, the mean time of a free hop.
"""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Vector = NDArray[np.float64]

REACH = 12  # two slow places that more particles than this fit between hardly hinder each other


def headways(waits: Vector, footprint: int) -> Vector:
    """For each bond, about the least time between particles that its neighbourhood allows.

    A particle crosses footprint + 1 bonds before the next can cross the first of them; entry i is
    for such a cycle that ends on bond i. The worst cycle on either side holds it up further.
    """
    cycles = _trailing(waits, footprint + 1).sum(axis=1)
    divisor = np.maximum(cycles, np.finfo(float).tiny)
    margin = REACH * footprint
    worst = _trailing(np.pad(cycles, margin), footprint).max(axis=1)
    behind, ahead = np.zeros((2, len(waits)))
    for room in range(2, REACH + 1):
        for delay, offset in (behind, (1 - room) * footprint - 1), (ahead, room * footprint):
            other = worst[margin + offset :][: len(waits)]
            full = overflow(np.minimum(other, cycles) / divisor, room)
            np.maximum(delay, full / (1 - full), out=delay)
    # A cycle of many like hops keeps a steadier pace than one slow hop, and is held up less.
    variation = np.sqrt(_trailing(waits**2, footprint + 1).sum(axis=1)) / divisor
    return cycles * (1 + np.minimum(1, 2 * variation) * (behind + ahead))


def overflow(load: Any, room: int) -> Any:
    """How often a queue with `room` places is full, at a `load` of at most 1."""
    q = np.minimum(load, 1 - 1e-9)
    return q**room * (1 - q) / (1 - q ** (room + 1))


def poisson(n: int, mean: float) -> float:
    """The Poisson probability of n."""
    return math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) if mean else 0.0


def _trailing(values: Vector, width: int) -> Vector:
    """Row i holds the `width` values that end at i, with zeros before the first."""
    return sliding_window_view(np.pad(values, (width - 1, 0)), width)
