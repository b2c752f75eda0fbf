"""The compiled loops: random numbers, and the last-passage recursion

    t[i] = max(t[i-1], t[i+ℓ]) + E / p[i].

Bonds ℓ+1 apart do not depend on each other, so they are stored side by side, each with its
replicas, and hop together in one flat loop that the compiler vectorises. Nothing here is
reordered or fused by the compiler, so every processor gives the same bits.

All of it is one file because numba's cache notices changes only to the caller's own file.
"""

import numpy as np
from numba import float32, int32, uint64
from numpy.typing import NDArray

from tasep.jit import compiled

STREAMS = 128  # generators side by side; each draw of 64 bits makes two exponentials
BLOCK = 2 * STREAMS


def streams(seed: np.random.SeedSequence) -> NDArray[np.uint64]:
    """The states of STREAMS independent SFC64 generators, as four rows laid end to end."""
    return np.random.PCG64(seed).random_raw(4 * STREAMS)


@compiled
def draw_bits(state: NDArray, bits: NDArray, n: int) -> None:
    """One step of the first n generators: Chris Doty-Humphrey's SFC64, as in numpy."""
    for j in range(min(n, STREAMS)):
        a, b, c = state[j], state[j + STREAMS], state[j + 2 * STREAMS]
        counter = state[j + 3 * STREAMS]
        bits[j] = result = a + b + counter
        state[j] = b ^ (b >> uint64(11))
        state[j + STREAMS] = c + (c << uint64(3))
        state[j + 2 * STREAMS] = (c << uint64(24) | c >> uint64(40)) + result
        state[j + 3 * STREAMS] = counter + uint64(1)


@compiled
def to_exponentials(words: NDArray, E: NDArray, n: int) -> None:
    """E = -log(u), with u from 31 bits of each word. The library's log would not vectorise."""
    for j in range(min(n, BLOCK)):
        x = np.float32(float32(int32(words[j] & 0x7FFFFFFF)) + float32(0.5))
        # Split x into 2**power * m, with m between 1/sqrt(2), whose bits are these, and sqrt(2).
        power = int32(int32(x.view(np.int32) - 0x3F3504F3) >> 23)
        m = np.int32(x.view(np.int32) - (power << 23)).view(np.float32)
        E[j] = float32(int32(31 - power)) * float32(0.6931471805599453)
        E[j + BLOCK] = (m - float32(1)) / (m + float32(1))
    # log(m) = 2 artanh(s). Two short loops keep the processor busier than one long one.
    for j in range(min(n, BLOCK)):
        s = E[j + BLOCK]
        z = s * s
        low = float32(2 / 3) + z * float32(2 / 5)
        high = float32(2 / 7) + z * float32(2 / 9)
        E[j] = (E[j] - (s + s)) - (s * z) * (low + (z * z) * high)


@compiled
def advance(
    t: NDArray,
    stay: NDArray,
    wait: NDArray,
    state: NDArray,
    place: NDArray,
    replicas: int,
    footprint: int,
    N: int,
    holes: bool,
    blocked: bool,
    start: int,
    stop: int,
) -> None:
    """Make steps `start` to `stop` of the fixed order of hops.

    Bonds count from 0, and bond i's replicas begin at `place[i + 1]`. On an open lattice (N = 0)
    step s moves the bonds equal to s modulo ℓ+1. On a ring it moves N particles, two sites
    apart, from bond s on. `stay` gathers the time that the particle waited for each hop, or
    with `holes` the time that the hole did. The time it was blocked counts only with `blocked`.
    """
    bits, E = np.empty(STREAMS, np.uint64), np.empty(2 * BLOCK, np.float32)
    words = bits.view(np.int32)
    bonds, stride = len(place) - 1 - footprint, footprint + 1
    first = start % (bonds if N else stride)
    for _ in range(start, stop):
        count = (bonds - 1 - first) // stride + 1
        if N:
            count = min(count, N)
            if first == 0 or first + 2 * N >= bonds:  # join the two ends
                for x in range(replicas):
                    t[place[0] + x] = t[place[bonds] + x]
                    t[place[bonds + 1] + x] = t[place[1] + x]
        for bond, n in (first, count), (first + 2 * count - bonds, N - count):
            for done in range(0, n * replicas, BLOCK):
                size = min(BLOCK, n * replicas - done)
                padded = (size + 31) & ~31 if size > 8 else size + 1  # no scalar tail
                draw_bits(state, bits, padded // 2)
                to_exponentials(words, E, padded)
                here = uint64(place[bond + 1] + done)
                behind = uint64(place[bond] + done)
                ahead = uint64(place[bond + stride] + done)
                since = ahead if holes else behind
                for j in range(uint64(size)):
                    ready = max(t[behind + j], t[ahead + j])
                    delay = E[j] * wait[here + j]
                    # In this order a delay far below the spacing of the times is not lost.
                    held = ready - t[since + j]
                    stay[here + j] += (held if blocked else 0.0) + delay
                    t[here + j] = ready + delay
        first = first + 1 if first + 1 < (bonds if N else stride) else 0
