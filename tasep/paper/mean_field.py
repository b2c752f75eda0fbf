"""The finite-segment mean field, which the paper compares itself with."""

import warnings

import numpy as np
from numpy.typing import NDArray

from tasep.exact.master import solve
from tasep.model import Lattice, Open, Ring, as_integer, as_lattice

LONGEST = 21  # sites in a segment
LONGEST_WITH_AN_END = 12  # a slow entry or exit joins the segment if that makes it no longer
# Past this many particles and holes on a ring, or sites before an open end, the length changes
# the current by under about 2.5%.
FEW = 30
# An end is felt if a queue joins it to the segment for more than this share of the time. With this
# value, the unwarned currents of 234 random open lattices were within 2% of simulation.
FELT = 0.25


def mean_field(model: Lattice, margin: int = 2) -> float:
    """The current by the finite-segment mean field of Chou and Lakatos (2004).

    The bonds whose rate is not 1, with `margin` sites on either side, are solved exactly between a
    flat queue of density sigma and a flat stream of density 1 - sigma. Then sigma is chosen so that
    all three carry one current. A near end of the lattice is solved with the segment. A far end, or
    a ring's filling, sets the current instead if it supplies less, as on a very long lattice.
    Where the lattice is too short for that to hold, a RuntimeWarning says so.

    An end is near if it is within the margin, or if it is slow and makes a segment of at most 12
    sites. The segment may wrap round a ring, and has at most 21 sites. A footprint above 1 is
    refused, as is a ring with too few particles or holes to fill or empty the slow stretch.
    """
    rates = as_lattice(model).float_rates()
    margin = as_integer(margin, "margin", 1)
    inner = rates if isinstance(model, Ring) else rates[1:-1]
    if model.footprint > 1 or (inner == 1).all():
        raise ValueError(
            "The mean field needs footprint 1 and an inner site with a rate not 1. "
            "Use pure_open or simulate."
        )
    if isinstance(model, Ring):
        return _ring(rates, model.N, margin)
    return _open(rates, margin)


def _open(rates: NDArray, margin: int) -> float:
    """The mean-field current of an open lattice, from the rates of its bonds 0 to L."""
    L = len(rates) - 1
    alpha, beta = rates[0], rates[-1]
    marked = 1 + np.flatnonzero(rates[1:-1] != 1)

    # The segment is entered over the bond `first`, and left over the bond `last`.
    first = max(0, marked[0] - margin)
    last = min(L, marked[-1] + margin)
    if alpha < 1 and last <= LONGEST_WITH_AN_END:
        first = 0
    if beta < 1 and L - first <= LONGEST_WITH_AN_END:
        last = L
    entry = alpha if first == 0 else None
    exit_ = beta if last == L else None
    capacity = _segment_current(rates[first + 1 : last], entry, exit_)

    # An end outside the segment has a most that it can supply, and a distance from the slow sites.
    far_ends = []
    if entry is None:
        far_ends.append((_end_current(alpha), marked[0]))
    if exit_ is None:
        far_ends.append((_end_current(beta), L - marked[-1]))
    j = min([capacity, *(supply for supply, _ in far_ends)])

    # A queue n sites long forms a share load^n of the time, and joins the end to the segment.
    for supply, distance in far_ends:
        load = j / max(capacity, supply)
        if distance < FEW and load**distance > FELT:
            _warn_too_short(f"With L={L} the lattice's ends affect the current", "lattice")
            break
    return float(j)


def _ring(rates: NDArray, N: int, margin: int) -> float:
    """The mean-field current of N particles on a ring, from the rates of its bonds 1 to L."""
    L = len(rates)
    marked = np.flatnonzero(rates != 1)

    # The segment is what the longest plain stretch leaves, wherever site 1 happens to be.
    gaps = np.diff(marked, append=marked[0] + L)
    span = L - gaps.max()
    fewest = min(N, L - N)  # of the particles and the holes
    if fewest == 0:
        return 0.0
    if fewest <= span:
        raise ValueError(
            f"The mean field needs more than {span} particles and as many holes, to fill and to "
            f"empty the slow stretch, but this ring has N={N} on L={L}. Use solve or simulate."
        )

    # Turn the ring until the last marked bond before that plain stretch comes at the end.
    last = marked[gaps.argmax()]
    turned = np.roll(rates, -last - 1)
    inner = np.pad(turned[-span - 1 :], margin - 1, constant_values=1)
    capacity = _segment_current(inner, None, None)

    supply = _flat_current(N / L)
    if fewest < FEW and supply < 2 * capacity:
        _warn_too_short(f"With N={N} on L={L} the ring's filling affects the current", "ring")
    return min(capacity, supply)


def _warn_too_short(cause: str, kind: str) -> None:
    text = f"{cause}, and the mean field treats it as on a very long {kind}. Use solve or simulate."
    warnings.warn(text, RuntimeWarning, stacklevel=4)


def _segment_current(inner: NDArray, entry: float | None, exit_: float | None) -> float:
    """The current over the bonds `inner`. An end without a rate meets the flat queue or stream."""
    from scipy.optimize import brentq

    if len(inner) >= LONGEST:
        raise ValueError(
            f"The rates that are not 1 span {len(inner) + 1} sites with their margins, and the "
            f"mean field takes at most {LONGEST}. Use simulate."
        )

    def current(sigma: float) -> float:
        # The queue feeds the segment at rate sigma, and the stream drains it at the same rate.
        segment = Open.from_rates([*inner, exit_ or sigma], alpha=entry or sigma)
        return solve(segment).current

    def excess(stream: float) -> float:
        # The unknown is the stream's density 1 - sigma, which keeps its digits when it is tiny.
        return current(1 - stream) - _flat_current(stream)

    if entry and exit_:
        return current(1)  # sigma plays no part
    if excess(0.5) >= 0:  # the segment can carry the most that a flat stream can
        return _flat_current(0.5)
    stream = brentq(excess, 0, 0.5, xtol=1e-300)
    return _flat_current(stream)


def _end_current(rate: float) -> float:
    """The most that an entry or an exit of this rate lets through a long plain lattice."""
    return _flat_current(min(rate, 0.5))


def _flat_current(density: float) -> float:
    return density * (1 - density)
