"""The compiled loops: random numbers, and the last-passage recursion

    t[i] = max(t[i-1], t[i+ℓ]) + E / p[i].

Here t[i] is the time of the latest hop over bond i, and E is a unit exponential. The next hop over
bond i needs a particle, which arrived at t[i-1], and room ahead, which was cleared at t[i+ℓ].

Bonds ℓ+1 apart do not depend on each other, so they are stored side by side, each with its
replicas, and hop together in one flat loop that the compiler vectorises. Nothing here is
reordered or fused by the compiler, so every processor gives the same bits.

All of it is one file because numba's cache notices changes only to the caller's own file.
"""

from typing import NamedTuple

import numpy as np
from numba import float32, int32, uint64
from numpy.typing import NDArray

from tasep._support.jit import compiled

STREAMS = 128  # generators side by side; each draw of 64 bits makes two exponentials
BLOCK = 2 * STREAMS  # exponentials that are drawn at once
LOG_2 = 0.6931471805599453
BITS_OF_ROOT_HALF = 0x3F3504F3  # 1/sqrt(2) as a float of 32 bits, of which 23 are its mantissa


class Layout(NamedTuple):
    """Where each bond's numbers are stored.

    Bonds count from 0. Beyond both ends lie ghost bonds, which never hop, so that every real bond
    has a time behind it and a time ahead of it to read.
    """

    place: NDArray[np.int64]  # bond i's replicas begin at place[i + 1]
    bonds: int
    replicas: int
    footprint: int
    N: int  # the particles on a ring, and 0 on an open lattice


class Block(NamedTuple):
    """Hops that are made side by side. The first three fields are places in the arrays of times."""

    behind: np.uint64  # where the bonds i-1 begin
    here: np.uint64  # where the bonds i, which hop, begin
    ahead: np.uint64  # where the bonds i+ℓ begin
    size: np.uint64


class Dice(NamedTuple):
    """The random number generators, and room for one block of their numbers."""

    generators: NDArray[np.uint64]
    bits: NDArray[np.uint64]
    E: NDArray[np.float32]


class Clocks(NamedTuple):
    """The time of each bond's latest hop, and its mean wait 1/p."""

    t: NDArray[np.float64]
    wait: NDArray[np.float64]


class Tally(NamedTuple):
    """For each bond, sums of the time that its particles spent waiting to cross it."""

    free: NDArray[np.float64]  # the time for which they had room to hop
    held: NDArray[np.float64]  # the time for which they were blocked
    blocked: bool  # whether `held` is wanted
    holes: bool  # whether to time the hole that a hop fills, in place of the particle that hops


class Rules(NamedTuple):
    """The lattice on which `hop_in_rounds` works, and how long one call may go on."""

    footprint: int
    ring: bool
    entry: bool  # whether new particles enter
    most_rounds: int


class Log(NamedTuple):
    """A count of each bond's hops up to the time `until`, and the times of the first of them."""

    until: float
    counts: NDArray[np.int64]
    columns: NDArray[np.int64]  # each bond's column of `times`, or -1 if it has none
    times: NDArray[np.float64]  # by hop and column


def aligned(size: int, dtype: type = np.float64) -> NDArray:
    """Zeros that begin on a cache line, so that no vector of them straddles two."""
    memory: NDArray = np.zeros(size + 64, dtype)
    skip = -memory.ctypes.data % 64 // memory.itemsize
    return memory[skip : skip + size]


def dice(seed: np.random.SeedSequence) -> Dice:
    """STREAMS independent SFC64 generators, whose states are four rows laid end to end."""
    generators = aligned(4 * STREAMS, np.uint64)
    generators[:] = np.random.PCG64(seed).random_raw(4 * STREAMS)
    return Dice(generators, aligned(STREAMS, np.uint64), aligned(2 * BLOCK, np.float32))


@compiled
def draw_bits(state: NDArray, bits: NDArray, n: int) -> None:
    """One step of the first n generators: Chris Doty-Humphrey's SFC64, as in numpy."""
    for j in range(min(n, STREAMS)):
        a = state[j]
        b = state[j + STREAMS]
        c = state[j + 2 * STREAMS]
        counter = state[j + 3 * STREAMS]

        result = a + b + counter
        rotated = c << uint64(24) | c >> uint64(40)
        bits[j] = result
        state[j] = b ^ (b >> uint64(11))
        state[j + STREAMS] = c + (c << uint64(3))
        state[j + 2 * STREAMS] = rotated + result
        state[j + 3 * STREAMS] = counter + uint64(1)


@compiled
def to_exponentials(words: NDArray, E: NDArray, n: int) -> None:
    """Turn the first n random `words` into unit exponentials E = -log(u).

    The library's log would not vectorise, so it is written out. The 31 low bits of a word give
    x = 2**31 u. With x = 2**power * m and s = (m - 1)/(m + 1),

        -log(u) = (31 - power) log(2) - log(m),    log(m) = 2 (s + s³/3 + s⁵/5 + s⁷/7 + s⁹/9 + ...).

    The second half of E holds s in the meantime. The casts keep all arithmetic in 32 bits.
    """
    for j in range(min(n, BLOCK)):
        whole = int32(words[j] & 0x7FFFFFFF)
        x = np.float32(float32(whole) + float32(0.5))
        # The power is read off the bits of x, so that m lies between 1/sqrt(2) and sqrt(2).
        x_bits = x.view(np.int32)
        power = int32(int32(x_bits - BITS_OF_ROOT_HALF) >> 23)
        m = np.int32(x_bits - (power << 23)).view(np.float32)
        halvings = int32(31 - power)
        E[j] = float32(halvings) * float32(LOG_2)
        E[j + BLOCK] = (m - float32(1)) / (m + float32(1))

    # Two short loops keep the processor busier than one long one.
    for j in range(min(n, BLOCK)):
        s = E[j + BLOCK]
        z = s * s
        low = float32(2 / 3) + z * float32(2 / 5)
        high = float32(2 / 7) + z * float32(2 / 9)
        later_terms = (s * z) * (low + (z * z) * high)
        E[j] = (E[j] - (s + s)) - later_terms


@compiled
def advance(
    layout: Layout,
    clocks: Clocks,
    dice: Dice,
    steps: tuple[int, int],
    tally: Tally | None,
    tape: NDArray | None,
    fine: Clocks | None,
) -> None:
    """Make the steps from `steps[0]` up to `steps[1]` of the fixed order of hops.

    On an open lattice step s moves the bonds equal to s modulo ℓ+1. On a ring it moves N
    particles, two sites apart, from bond s on.

    Give exactly one of the last three arguments, and numba compiles that case alone. A `tally` sums
    the time before each hop. A `tape` records each hop, for `follow`. With `fine`, every time has
    two parts, and is clocks/r + fine in the limit r → 0.
    """
    place, bonds, replicas, footprint, N = layout
    t, wait = clocks
    generators, bits, E = dice
    words = bits.view(np.int32)

    stride = footprint + 1
    period = bonds if N else stride
    first = steps[0] % period  # the first bond that hops in this step
    on_tape = 0
    for _ in range(steps[0], steps[1]):
        count = _count_up_to_the_end(first, bonds, stride, N)
        if N and (first == 0 or first + 2 * N >= bonds):
            _join_ends(t, place, bonds, replicas)
            if fine is not None:
                _join_ends(fine.t, place, bonds, replicas)

        # On a ring the remaining particles have come round past bond 0, and form a second stretch.
        # On an open lattice N is 0, so that stretch is empty.
        come_round = first + 2 * count - bonds
        for bond, particles in (first, count), (come_round, N - count):
            hops = particles * replicas
            for done in range(0, hops, BLOCK):
                size = min(BLOCK, hops - done)
                _draw(generators, bits, words, E, size)
                block = _block(place, bond, stride, done, size)

                # This choice cannot move to a function of its own. numba would then count
                # references to the arrays for every block, which slows the loop down.
                if tally is not None:
                    if tally.blocked:
                        _hop_and_hold(block, E, t, wait, tally.free, tally.held, tally.holes)
                    else:
                        _hop(block, E, t, wait, tally.free)
                if tape is not None:
                    _hop_and_record(block, E, t, wait, tape, uint64(on_tape))
                    on_tape += size
                if fine is not None:
                    _hop_in_pairs(block, E, t, wait, fine.t, fine.wait)
        first = first + 1 if first + 1 < period else 0


@compiled
def _count_up_to_the_end(first: int, bonds: int, stride: int, N: int) -> int:
    """How many of the bonds first, first + stride, ... hop in a step. On a ring, at most N do."""
    count = (bonds - 1 - first) // stride + 1
    if N:
        return min(count, N)
    return count


@compiled
def _join_ends(t: NDArray, place: NDArray, bonds: int, replicas: int) -> None:
    """Copy the times at each end of a ring to the ghost bond beyond the other end."""
    for replica in range(replicas):
        t[place[0] + replica] = t[place[bonds] + replica]
        t[place[bonds + 1] + replica] = t[place[1] + replica]


@compiled
def _draw(generators: NDArray, bits: NDArray, words: NDArray, E: NDArray, size: int) -> None:
    """Put at least `size` new exponentials into E. `words` is `bits`, seen as 32-bit integers."""
    # Rounding up to a multiple of 32 lets the vector loops do all the work. For a few hops that
    # would be wasteful, and one more is enough, since the exponentials come in pairs.
    padded = (size + 31) & ~31 if size > 8 else size + 1
    draw_bits(generators, bits, padded // 2)
    to_exponentials(words, E, padded)


@compiled
def _block(place: NDArray, bond: int, stride: int, done: int, size: int) -> Block:
    """The next `size` hops of a stretch that begins at `bond`, and has made `done` hops so far."""
    # The places are unsigned, or numba would check each index for a minus sign.
    behind = uint64(place[bond] + done)
    here = uint64(place[bond + 1] + done)
    ahead = uint64(place[bond + stride] + done)
    return Block(behind, here, ahead, uint64(size))


@compiled
def _hop(block: Block, E: NDArray, t: NDArray, wait: NDArray, free: NDArray) -> None:
    """Make a block of hops, and add their random delays to `free`."""
    behind, here, ahead, size = block
    for j in range(size):
        ready = max(t[behind + j], t[ahead + j])
        delay = E[j] * wait[here + j]
        t[here + j] = ready + delay
        free[here + j] += delay


@compiled
def _hop_and_hold(
    block: Block, E: NDArray, t: NDArray, wait: NDArray, free: NDArray, held: NDArray, holes: bool
) -> None:
    """Like `_hop`, but also add to `held` the time for which each particle was blocked."""
    behind, here, ahead, size = block
    if holes:  # a hole comes from ahead, and waits for a particle to arrive from behind
        behind, ahead = ahead, behind
    for j in range(size):
        arrived = t[behind + j]
        ready = max(arrived, t[ahead + j])
        delay = E[j] * wait[here + j]
        t[here + j] = ready + delay
        # The two are summed apart, since a tiny delay would be rounded away in t - arrived.
        free[here + j] += delay
        held[here + j] += ready - arrived


@compiled
def _hop_and_record(
    block: Block, E: NDArray, t: NDArray, wait: NDArray, tape: NDArray, on_tape: int
) -> None:
    """Make a block of hops, and write each one's E to the tape, from the place `on_tape` on.

    A minus sign marks a hop that had to wait for the particle ahead.
    """
    behind, here, ahead, size = block
    for j in range(size):
        arrived = t[behind + j]
        cleared = t[ahead + j]
        draw = E[j]
        t[here + j] = max(arrived, cleared) + draw * wait[here + j]
        tape[on_tape + j] = -draw if cleared > arrived else draw


@compiled
def _hop_in_pairs(
    block: Block, E: NDArray, a: NDArray, a_wait: NDArray, b: NDArray, b_wait: NDArray
) -> None:
    """Make a block of hops whose times are a/r + b, in the limit r → 0.

    The later of two such times is the one with the larger a, and b only settles a tie. Ties are
    exact even in floats, because a regular hop adds 0 to a.
    """
    behind, here, ahead, size = block
    for j in range(size):
        a_behind, a_ahead = a[behind + j], a[ahead + j]
        b_behind, b_ahead = b[behind + j], b[ahead + j]
        draw = E[j]
        blocked = (a_ahead > a_behind) | ((a_ahead == a_behind) & (b_ahead > b_behind))
        b_ready = b_ahead if blocked else b_behind
        a[here + j] = max(a_behind, a_ahead) + draw * a_wait[here + j]
        b[here + j] = b_ready + draw * b_wait[here + j]


@compiled
def follow(
    layout: Layout, steps: tuple[int, int], tape: NDArray, at: NDArray, luck: NDArray
) -> None:
    """Follow each replica's critical path back through `steps`, whose hops fill the tape.

    For each replica, `at` holds the bond whose latest hop is on the path, and is moved back with
    the path. The E of each hop on the path is added to `luck`, which is by bond and replica.
    """
    _, bonds, replicas, footprint, N = layout
    stride = footprint + 1
    period = bonds if N else stride
    first = steps[1] % period
    on_tape = len(tape)
    for _step in range(steps[0], steps[1]):
        # Go back one step. It moved `count` bonds, `stride` apart, from the bond `first` on.
        first = first - 1 if first else period - 1
        count = N if N else _count_up_to_the_end(first, bonds, stride, N)
        on_tape -= count * replicas

        for replica in range(replicas):
            bond = at[replica]
            distance = bond - first
            if N and distance < 0:
                distance += bonds
            # The bond's position among those that hopped. Unsigned division is quicker, and makes
            # a negative distance so large that it fails the test below.
            turn = np.int64(np.uint32(distance) // np.uint32(stride))
            if turn >= count or turn * stride != distance:
                continue  # this bond made no hop in this step

            draw = tape[on_tape + turn * replicas + replica]
            luck[bond, replica] += abs(draw)
            waited_for = bond + footprint if np.signbit(draw) else bond - 1
            at[replica] = _round_the_ring(waited_for, bonds)


@compiled
def _round_the_ring(bond: int, bonds: int) -> int:
    """The bond of a ring that is meant by one that may lie a single step beyond either end."""
    if bond < 0:
        return bonds - 1
    if bond == bonds:
        return 0
    return bond


@compiled
def hop_in_rounds(
    rules: Rules, clocks: Clocks, dice: Dice, log: Log, start: NDArray, frames: NDArray | None
) -> tuple[NDArray, int, bool]:
    """Run the recursion from any configuration, and write its hops to the `log`.

    Any order of hops that the exclusion rule allows gives the right times. So in each round every
    particle hops once, from the front to the back. `start` lists, in that order, the bond that each
    particle is about to cross. If there are `frames`, they count the hops in even intervals of time
    up to `log.until`, by interval and bond, modulo 256.

    It returns the list of bonds as it is afterwards, the number of hops that it made, and whether
    the log is complete. If it is not, call again with the new list.
    """
    footprint, ring, entry, most_rounds = rules
    t, wait = clocks
    generators, bits, E = dice
    until, counts, columns, times = log
    words = bits.view(np.int32)
    last_bond = len(wait) - 1
    wanted = len(times)  # hops to be timed on each bond that has a column
    missing = _count_missing_times(log)

    # The first n entries of the train are the particles, and the rest is room for new ones.
    train = np.append(start, np.zeros(len(wait), np.int64))
    n = len(start)
    used = BLOCK  # how many of the exponentials in E have been used
    made = 0
    for _ in range(most_rounds):
        if entry and (n == 0 or train[n - 1] > footprint):
            train[n] = 0
            n += 1

        hops_in_time = 0
        for k in range(n):
            if used == BLOCK:
                _draw(generators, bits, words, E, BLOCK)
                used = 0

            # Unsigned indices spare numba a check for a minus sign. The index -1 does occur for
            # `arrived`: it is the last bond of a ring, and on an open lattice a ghost at time 0.
            bond = uint64(train[k])
            next_bond = 0 if ring and train[k] == last_bond else train[k] + 1
            arrived = t[train[k] - 1]
            cleared = t[uint64(next_bond + footprint - 1)]
            now = max(arrived, cleared) + E[uint64(used)] * wait[bond]
            t[bond] = now
            train[k] = next_bond
            used += 1

            if wanted and columns[bond] >= 0 and counts[bond] < wanted:
                times[counts[bond], columns[bond]] = now
                missing -= 1
            if frames is not None and now < until:
                interval = int(now / until * len(frames))
                frames[interval, bond] += 1
            in_time = now <= until
            counts[bond] += in_time
            hops_in_time += in_time
        made += n

        # If a whole round came after `until`, so will every later one.
        if not hops_in_time or (wanted and not missing):
            return train[:n], made, True
        if train[0] > last_bond:
            _drop_the_front(train, n)
            n -= 1
    return train[:n], made, False


@compiled
def _count_missing_times(log: Log) -> int:
    """How many entries of `log.times` are still to be filled in."""
    hops_made = log.counts[log.columns >= 0]
    filled = np.minimum(hops_made, len(log.times))
    return log.times.size - filled.sum()


@compiled
def _drop_the_front(train: NDArray, n: int) -> None:
    """Remove the first of n particles, which has left the lattice, and move the others up."""
    for k in range(n - 1):
        train[k] = train[k + 1]
