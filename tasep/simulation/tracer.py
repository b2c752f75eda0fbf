"""Trace the critical path of a run, in memory that does not grow with the run.

Every hop waited for one earlier hop, and these links can only be followed from the end. So the
run is made twice. The first pass cuts it into pieces, and keeps a snapshot of the start of each.
The second goes through the pieces from last to first, repeats each onto a tape, and follows the
path back along that tape.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasep.simulation import kernel
from tasep.simulation.replicas import Replicas, Snapshot, Vector

TAPE = 2**22  # hops, of four bytes each
SNAPSHOT_BYTES = 100e6  # past this the pieces outgrow the tape, and are cut up in a further pass


class Piece(NamedTuple):
    """Steps that have been made, and the state from which they can be made again."""

    start: Snapshot
    steps: range


class Tracer:
    """Traces each replica's path. `repeated` counts the hops that were made again to do so."""

    def __init__(self, replicas: Replicas) -> None:
        self._replicas = replicas
        self.repeated = 0

        longest_step = replicas.hops_in(range(1))
        self._tape_steps = max(1, TAPE // longest_step)
        self._tape = np.empty(self._tape_steps * longest_step, np.float32)
        snapshot_bytes = sum(array.nbytes for array in replicas.snapshot())
        self._most_snapshots = max(8, int(SNAPSHOT_BYTES / snapshot_bytes))

        # The kernel numbers the bonds of a mirrored ring backwards.
        self._order = slice(None, None, -1 if replicas.mirrored else 1)
        self._slowest_bond = int(np.argmax(replicas.track.waits[self._order]))

    def trace(self, stretches: list[int], tail: int) -> Iterator[Vector]:
        """Run on, and yield the path's time on each bond, by replica, for each of the `stretches`.

        The stretches are numbers of laps, in the order in which the path meets them, which is
        backwards in time. The path sets out from the slowest bond, where it may not belong, so its
        first `tail` laps are thrown away. Its other end needs no such care, as it runs back into
        the steady state.
        """
        track = self._replicas.track
        at = np.full(self._replicas.count, self._slowest_bond)
        in_time_order = [range(laps * track.steps) for laps in reversed([tail, *stretches])]
        lucks = self._there_and_back(in_time_order, at)
        next(lucks)  # the tail
        for luck in lucks:
            yield luck[self._order] * track.waits[:, None]

    def _there_and_back(self, stretches: list[range], at: NDArray) -> Iterator[Vector]:
        """Make the stretches of steps, and then follow the paths back through them.

        For each stretch, from last to first, it yields the luck: the sum of the exponentials E on
        the path, by bond and replica. `at` holds the bond that each replica's path has reached.
        """
        replicas = self._replicas
        total_steps = sum(len(steps) for steps in stretches)
        piece_length = max(self._tape_steps, math.ceil(total_steps / self._most_snapshots))
        pieces_by_stretch = [self._run_in_pieces(steps, piece_length) for steps in stretches]
        end = replicas.snapshot()

        while pieces_by_stretch:
            luck = np.zeros((replicas.layout.bonds, replicas.count))
            for piece in reversed(pieces_by_stretch.pop()):
                replicas.restore(piece.start)
                self._follow(piece.steps, at, luck)
            yield luck
        replicas.restore(end)

    def _run_in_pieces(self, steps: range, piece_length: int) -> list[Piece]:
        """Make the steps, and return the pieces from which they can be made again."""
        pieces = []
        for done in range(0, len(steps), piece_length):
            piece = Piece(self._replicas.snapshot(), steps[done : done + piece_length])
            self._replicas.advance(piece.steps)
            pieces.append(piece)
        return pieces

    def _follow(self, steps: range, at: NDArray, luck: Vector) -> None:
        """Make the steps again, move the paths `at` back through them, and add to `luck`."""
        replicas, budget = self._replicas, self._replicas.budget
        hops_before = budget.hops
        repeated_before = self.repeated
        try:
            if len(steps) > self._tape_steps:
                luck += next(self._there_and_back([steps], at))
            else:
                tape = self._tape[: replicas.hops_in(steps)]
                replicas.advance(steps, tape=tape)
                kernel.follow(replicas.layout, (steps.start, steps.stop), tape, at, luck)
        finally:
            # All of these hops are repeats, even if the budget ran out among them.
            self.repeated = repeated_before + budget.hops - hops_before
