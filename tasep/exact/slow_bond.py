"""`slow_bond_series`: one slow site on an endless lattice, to high order in floats.

The holes behind the slow site move as the particles ahead of it do, and independently of them. So
a configuration is a pair of states a and b, one for each side, and the weights f_k form a symmetric
matrix F[b, a].

At order k, the state of a side lists the number of holes behind each of k particles, as
h_1 <= ... <= h_k. When n terms are wanted, a particle with n - k holes behind it can no longer
matter, so h stops there. Each hop raises the level, which is the sum of h, by one. The forward pass
takes the levels of a in turn, and holds the columns of F for only one of them at a time.
"""

import math
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from tasep._support.jit import compiled
from tasep._support.progress import progress_bar
from tasep.exact.plumbing import limits
from tasep.model import as_integer

# The next order needs F only on the states whose first site is free. That part is kept as one block
# [b, a] for each level of a, with the b up to that level.
Blocks = list[NDArray[np.float64]]


class Along(NamedTuple):
    """The hops of a into its new level, which has the states `start` to `end`."""

    start: int
    end: int
    sources: NDArray  # counted from the start of the previous level
    targets: NDArray  # counted from `start`


class Across(NamedTuple):
    """All hops of b. Those into state i come from `sources[first_hop[i] : first_hop[i + 1]]`."""

    first_hop: NDArray
    sources: NDArray
    exit_rate: NDArray  # by state, the number of hops out of it


class Source(NamedTuple):
    """What slow hops bring or take. `rank` has each state's place in `weights`, or -1."""

    weights: NDArray
    rank: NDArray


def slow_bond_series(
    terms: int, *, effort: float = 1, scratch: str | Path | None = None
) -> list[float]:
    """c_1 to c_terms of the current through one slow site, the series (6).

    Time and memory grow fourfold with each term, and more than 18 terms need a larger `effort`.
    With `scratch`, a folder, most of the memory is taken from temporary files there.
    """
    n = as_integer(terms, "terms", 1)
    limits.check_slow_bond(n, effort)
    if scratch is not None and not Path(scratch).is_dir():
        raise ValueError(f"scratch must be a folder that exists, and {scratch} is not.")

    # f_0 is a weight 1 on the blocked configuration, and it gives c_1 = 1.
    side = Side(0, n)
    blocks = [np.ones((1, 1))]
    coefficients = [1.0]
    work = sum(math.comb(n, k) ** 2 for k in range(1, n)) / 2
    with progress_bar("expanding", work, " weights", unit_scale=True) as bar:
        for k in range(1, n):
            previous, side = side, Side(k, n - k)
            loss = _loss(previous, side, blocks)
            blocks, current = _next_order(side, blocks, loss, scratch, bar)
            del loss  # it is large, and would otherwise live on beside the next one
            coefficients.append(current)
    return coefficients


class Side:
    """The states of k particles with at most m holes behind each, and the hops between them.

    The states are numbered by level, and within a level in the order of h. So in each level, those
    whose first site is taken come first.
    """

    def __init__(self, k: int, m: int) -> None:
        self.m = m
        self.states = sorted(combinations_with_replacement(range(m + 1), k), key=sum)
        # Each level is the range (start, end) of its states' numbers.
        level_of = [sum(h) for h in self.states]
        starts = np.searchsorted(level_of, np.arange(k * m + 2))
        self.levels = list(pairwise(starts.tolist()))

        self.targets, self.sources = self._all_hops()
        count = len(self.states)
        self.first_hop = np.searchsorted(self.targets, np.arange(count + 1))
        self.exit_rate = np.bincount(self.sources, minlength=count).astype(float)

        # A slow hop leads to a state whose first site is taken. It leaves one whose first site is
        # free, and which has one particle fewer. Such a state is listed here with an extra
        # particle that is too far ahead to matter.
        self.taken = np.array([h[:1] == (0,) for h in self.states])
        last_is_gone = np.array([h[-1:] == (m,) for h in self.states])
        self.losing = ~self.taken & last_is_gone

    def _all_hops(self) -> NDArray:
        """The targets and the sources of all hops, as two rows, in the order of the targets."""
        index = {h: i for i, h in enumerate(self.states)}
        hops = []
        for source, h in enumerate(self.states):
            hops += [(index[after], source) for after in self._hops(h)]
        pairs = np.array(sorted(hops), np.int64).reshape(-1, 2)
        return pairs.T.copy()

    def _hops(self, h: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """The states one hop on. A particle can hop if the next one has more holes behind it."""
        for i, (here, ahead) in enumerate(pairwise((*h, self.m))):
            if here < ahead:
                yield (*h[:i], here + 1, *h[i + 1 :])


def _loss(previous: Side, side: Side, blocks: Blocks) -> NDArray[np.float64]:
    """The weight that slow hops take from f_(k-1), for each pair of the new side's losing states.

    It is a symmetric matrix, of which only one triangle is stored: see `_packed`.
    """
    losing = np.flatnonzero(side.losing)
    rank = {side.states[i]: n for n, i in enumerate(losing)}

    # The new side follows its particles less far, so several old states merge into one new one.
    merged = []
    for i in np.flatnonzero(~previous.taken):
        h = [min(holes, side.m) for holes in previous.states[i]]
        merged.append(rank[(*h, side.m)])
    new_rank = np.array(merged)

    loss = np.zeros(len(rank) * (len(rank) + 1) // 2)
    for block in blocks:
        _merge(np.asarray(block), new_rank, loss)
    return loss


def _next_order(
    side: Side, gains: Blocks, loss: NDArray, scratch: str | Path | None, bar: tqdm
) -> tuple[Blocks, float]:
    """The blocks of f_k, and c_(k+1). It empties `gains`, the blocks of f_(k-1), to save memory."""
    widest = max(end - start for start, end in side.levels)
    F = np.zeros((len(side.states), widest))  # a row for each b, a column for each a of one level
    across = Across(side.first_hop, side.sources, side.exit_rate)
    gain_rank = _ranks(side.taken)
    losses = Source(loss, _ranks(side.losing))
    free = np.flatnonzero(~side.taken)

    blocks = []
    total, current = [], []  # parts of the sum of f_k, and of its sum where a slow hop is possible
    previous_start = 0
    for level, (start, end) in enumerate(side.levels):
        width = end - start
        taken = side.taken[start:end].sum()
        gain = np.asarray(gains.pop(0)) if taken else np.zeros((0, 0))
        along = _hops_into(side, start, end, previous_start)

        # F is symmetric, so b need only run up to the level of a. A lower level counts twice.
        for low, high in side.levels[: level + 1]:
            copies = 2 if low < start else 1
            if low == start:  # the previous level of a never reached these b, so use the symmetry
                F[start:end, : start - previous_start] = F[previous_start:start, :width].T
            _carry(F, (low, high), along, across, Source(gain, gain_rank), losses)

            first_free = low + side.taken[low:high].sum()
            total.append(copies * F[low:high, :width].sum())
            current.append(copies * F[first_free:high, taken:width].sum())
            bar.update((high - low) * width * copies // 2)

        if taken < width:
            blocks.append(_keep(F, free[free < end], slice(taken, width), scratch))
        previous_start = start

    # The blocked configuration comes last, and takes the weight that makes f_k sum to 0.
    blocked_weight = -math.fsum(total)
    blocks[-1][-1, -1] = blocked_weight
    return blocks, math.fsum(current) + blocked_weight


def _ranks(chosen: NDArray) -> NDArray:
    """The chosen states numbered 0, 1, 2, ..., with -1 for each of the others."""
    return np.where(chosen, np.cumsum(chosen) - 1, -1)


def _hops_into(side: Side, start: int, end: int, previous_start: int) -> Along:
    """The hops into the level that has the states `start` to `end`."""
    hops = slice(side.first_hop[start], side.first_hop[end])
    sources = (side.sources[hops] - previous_start).astype(np.uint32)
    targets = (side.targets[hops] - start).astype(np.uint32)

    # Take the first hop into every target, then the second, and so on. Successive additions then go
    # to different targets, and the processor need not wait for one before it starts the next.
    turn = np.arange(len(targets)) - np.searchsorted(targets, targets)
    order = np.argsort(turn, stable=True)
    return Along(start, end, sources[order], targets[order])


def _keep(F: NDArray, rows: NDArray, columns: slice, scratch: str | Path | None) -> NDArray:
    """A copy of part of F: in memory, or in a temporary file in the folder `scratch`."""
    block = F[rows, columns]
    if scratch is None:
        return block
    with tempfile.TemporaryFile(dir=scratch) as file:
        block.tofile(file)
        return np.memmap(file, float, "r+", shape=block.shape)


@compiled
def _packed(i: int, j: int) -> int:
    """Where entry [i, j] of a symmetric matrix lies, if its lower triangle is stored row by row."""
    row, column = max(i, j), min(i, j)
    return row * (row + 1) // 2 + column


@compiled
def _merge(block: NDArray, new_rank: NDArray, loss: NDArray) -> None:
    """Add a block of f_(k-1) to `loss`, in which each of its states has the place `new_rank`."""
    rows, width = block.shape
    lower = rows - width  # so many states b lie on lower levels; the others are the states a
    for b in range(rows):
        for a in range(width):
            i, j = new_rank[lower + a], new_rank[b]
            place = _packed(i, j)
            if b < lower:  # the entry stands for its mirror image too, and both may land on [i, i]
                copies = 2 if i == j else 1
                loss[place] += copies * block[b, a]
            elif i >= j:  # the mirror image is in the block as well, so take only one of the two
                loss[place] += block[b, a]


@compiled
def _carry(
    F: NDArray, rows: tuple[int, int], along: Along, across: Across, gains: Source, losses: Source
) -> None:
    """For each b in the range `rows`, turn F[b] from the previous level of a into the new one."""
    start, end = along.start, along.end
    gain, gain_rank = gains
    loss, loss_rank = losses
    exit_rate = across.exit_rate
    a_rate = exit_rate[start:end]
    losing = np.flatnonzero(loss_rank[start:end] >= 0)
    inflow = np.empty(end - start)

    for b in range(rows[0], rows[1]):
        _regular_inflow(F, b, along, across, inflow)
        if gain_rank[b] >= 0:
            for a in range(gain.shape[1]):
                inflow[a] += gain[gain_rank[b], a]
        if loss_rank[b] >= 0:
            for lost in losing:
                place = _packed(loss_rank[start + lost], loss_rank[b])
                inflow[lost] -= loss[place]

        row = F[b]
        if (
            exit_rate[b] == 0 and a_rate[0] == 0
        ):  # the blocked configuration is given a weight later
            row[0] = 0
        else:
            for a in range(len(inflow)):
                row[a] = inflow[a] / (a_rate[a] + exit_rate[b])


# It allocates nothing, so numba need not count references to the arrays at every call.
@partial(compiled, _nrt=False)
def _regular_inflow(F: NDArray, b: int, along: Along, across: Across, inflow: NDArray) -> None:
    """Set `inflow[a]` to what the regular hops of either side bring to the pair b, a."""
    for a in range(len(inflow)):
        inflow[a] = 0

    # Row b still holds the previous level of a.
    row = F[b]
    for hop in range(len(along.sources)):
        inflow[along.targets[hop]] += row[along.sources[hop]]

    # The rows that lead to b already hold the new level.
    for hop in range(across.first_hop[b], across.first_hop[b + 1]):
        other = F[across.sources[hop]]
        for a in range(len(inflow)):
            inflow[a] += other[a]
