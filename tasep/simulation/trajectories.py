"""Single histories of a lattice: `trajectory` in frames for a picture, `hop_times` hop by hop."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, repeat

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from tasep._support.progress import progress_bar
from tasep.model import Lattice, Ring, as_configuration, as_integer, as_lattice, as_rate
from tasep.simulation.budget import Budget
from tasep.simulation.driver import bond_indices
from tasep.simulation.hopping import Hopper, most_hops
from tasep.simulation.replicas import Track, Vector
from tasep.simulation.seeds import Seed, as_seed
from tasep.simulation.steady_starts import steady_spacings, steady_starts

MOST_HOPS = 2e8  # of a trajectory
MOST_CELLS = 1e8  # of a trajectory: its frames times its sites
MOST_TIMES = 2.5e8  # that hop_times returns, which is 2 GB
# Starting a sample takes about as long as so many hops, and one more for each bond.
OVERHEAD = 50_000


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What `trajectory` returns."""

    times: Vector = field(repr=False)
    """The time of each frame."""
    occupations: NDArray[np.int8] = field(repr=False)
    """`occupations[f, i - 1]` is tau_i at `times[f]`."""
    seed: int
    """The seed, which repeats the history."""
    model: Lattice | None = field(repr=False, default=None)
    """The lattice that was simulated."""


def trajectory(
    model: Lattice,
    duration: float,
    seed: Seed = None,
    *,
    frames: int = 200,
    start: Sequence[int] | None = None,
) -> Trajectory:
    """The configuration at `frames` even times from 0 to `duration`.

    It begins from the occupations `start`: by default empty, or evenly filled on a ring. There is
    no warm-up. It is limited to 2e8 hops, and to 1e8 frames times sites. To count or time the hops,
    use `hop_times`, since a particle can come and go between two frames. `seed` is as in
    `simulate`.
    """
    model = as_lattice(model)
    seed = as_seed(seed)
    duration = _as_duration(duration)
    frames = as_integer(frames, "frames", 2)
    if frames * model.L > MOST_CELLS:
        raise ValueError(
            f"A trajectory is limited to {MOST_CELLS:.0e} frames times sites, and this one has "
            f"{frames:,} frames of {model.L:,} sites. Lower frames, or shorten the lattice."
        )

    # No bond is crossed faster than its own rate. Nor is it crossed more often than the slowest
    # bond is, but for the particles that fit between the two.
    rates = model.float_rates()
    at_own_rates = duration * rates.sum()
    at_slowest_rate = len(rates) * (duration * rates.min() + model.L)
    if min(at_own_rates, at_slowest_rate) > MOST_HOPS:
        raise ValueError(
            f"A trajectory is limited to {MOST_HOPS:.0e} hops, and the duration {duration:g} may "
            "take more. Lower it, or use simulate for averages."
        )

    tau = _start(model, start)
    N = model.N if isinstance(model, Ring) else None
    track = Track(1 / rates, N, min(model.footprint, model.L))
    with progress_bar("hopping", None, " hops", unit_scale=True) as bar:
        hopper = Hopper(track, SeedSequence(seed), Budget(None, None, bar))
        occupations = hopper.film(tau, duration, frames)
    return Trajectory(np.linspace(0, duration, frames), occupations, seed, model)


def hop_times(
    model: Lattice,
    hops: int,
    *,
    samples: int = 1,
    start: Sequence[int] | None = None,
    entry: bool = True,
    bonds: Iterable[int] | int | None = None,
    seed: Seed = None,
) -> Vector:
    """The times of the first `hops` hops over each bond, in each of `samples` histories.

    `t[sample, n, i]` is the time of hop n + 1 over `model.bonds[i]`, or over `bonds[i]` if you
    choose some. Bond L of an open lattice is the exit. A hop that never happens has the time inf.

    Each sample starts at time 0 from the occupations `start`, or else from a steady configuration
    of its own, as found at an arbitrary moment. With `entry=False` the entrance shuts at time 0,
    and the lattice runs off. `seed` is as in `simulate`. The result is a bare array, which cannot
    record a seed, so give one if you want to repeat it.

    Steady starts are drawn from one long history, as far apart as it takes the lattice to forget.
    That is slow where a queue wanders. Successive starts are nearly independent: on the lattices
    tried, the correlation of their numbers of particles, or of any site's occupation, is below 0.1.

    Times are floats, so a wait below 1e-16 of the time so far shows as a tie. It refuses to return
    over 2.5e8 times, or to make over 2e11 hops. Choosing a few `bonds` saves both memory and time.
    """
    track = Track.of(model)
    hops = as_integer(hops, "hops", 1)
    samples = as_integer(samples, "samples", 1)
    chosen = _chosen_bonds(model, bonds, samples * hops)
    entry = bool(entry)
    if not entry and track.N is not None:
        raise ValueError("A ring has no entrance to shut: leave out entry=False.")
    tau = _start(model, start)
    sequence = SeedSequence(as_seed(seed))

    steady = start is None and not track.still
    if steady:
        # The start is not known yet, and a whole lattice of particles may have to cross every bond.
        particles = track.L / track.footprint + (hops if entry else 0)
        work = len(track.waits) * particles
        remedy = "Lower hops or samples, or give the occupations start."
    else:
        work = most_hops(track, tau, chosen, hops, entry)
        remedy = "Lower hops or samples, or shorten the lattice."

    with progress_bar("hopping", None, " hops", unit_scale=True) as bar:
        budget = Budget(None, None, bar, remedy)
        budget.plan(samples * (OVERHEAD + len(track.waits) + work))
        hopper = Hopper(track, sequence, budget)
        starts: Iterable[NDArray] = repeat(tau, samples)
        if steady:
            spacings = steady_spacings(hopper, tau, samples, sequence)
            starts = steady_starts(hopper, tau, spacings)

        times = np.empty((samples, hops, len(chosen)))
        for sample, occupations in zip(times, starts, strict=True):
            hopper.time_hops(occupations, chosen, sample, entry)
    return times


def _as_duration(duration: float) -> float:
    """A positive, finite time. It may be written in any of the ways that a rate may."""
    try:
        return float(as_rate(duration, "duration"))
    except (ValueError, TypeError, OverflowError):
        raise ValueError(
            f"duration must be a positive, finite time, not {duration!r:.60}."
        ) from None


def _chosen_bonds(model: Lattice, bonds: Iterable[int] | int | None, times_a_bond: int) -> NDArray:
    """The positions in `model.bonds` of the chosen bonds, unless their times would be too many."""
    most = int(MOST_TIMES) // times_a_bond
    chosen: Sequence[int] = range(len(model.bonds))
    if bonds is not None:
        # One bond more than is allowed shows that they are too many, so read no further.
        enough = min(most, len(model.bonds)) + 1
        given = islice(bonds, enough) if isinstance(bonds, Iterable) else bonds
        chosen = bond_indices(given, model.bonds)
        if not chosen or len(set(chosen)) < len(chosen):
            raise ValueError("bonds must list one bond or more, each of them once.")

    if len(chosen) > most:
        remedy = "Lower hops or samples"
        if most:
            remedy += f", or choose at most {most:,} of the bonds, as in bonds=[{model.L}]"
        raise ValueError(f"hop_times returns at most {MOST_TIMES:.1e} times. {remedy}.")
    return np.array(chosen)


def _start(model: Lattice, start: Sequence[int] | None) -> NDArray[np.int8]:
    """The occupations `start`, checked. The default is empty, or evenly filled on a ring."""
    N = model.N if isinstance(model, Ring) else None
    if start is None:
        particles_up_to_site = np.arange(model.L + 1) * (N or 0) // model.L
        return np.diff(particles_up_to_site).astype(np.int8)

    tau = np.array(as_configuration(start, model.L, "start"))
    if N is not None and tau.sum() != N:
        raise ValueError(f"start must have the ring's N={N} particles, not {tau.sum()}.")
    sites = np.flatnonzero(tau) + 1
    too_close = np.flatnonzero(np.diff(sites) < model.footprint)
    if len(too_close):
        first = too_close[0]
        behind, ahead = sites[first], sites[first + 1]
        raise ValueError(
            f"start has particles on sites {behind} and {ahead}, whose footprints overlap. Put a 1 "
            f"on only one site for each particle, and at least {model.footprint} sites apart."
        )
    return tau.astype(np.int8)
