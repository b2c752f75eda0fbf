"""Single histories of a lattice: `trajectory` in frames for a picture, `hop_times` hop by hop."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from tasep._support.progress import progress_bar
from tasep.model import Lattice, Ring, as_configuration, as_integer, as_lattice, as_rate
from tasep.simulation.budget import Budget
from tasep.simulation.driver import bond_indices
from tasep.simulation.hopping import Hopper
from tasep.simulation.replicas import Track, Vector
from tasep.simulation.seeds import as_seed
from tasep.simulation.steady_starts import steady_starts

MOST_HOPS = 2e8  # of a trajectory
MOST_CELLS = 1e8  # of a trajectory: its frames times its sites
MOST_TIMES = 2.5e8  # that hop_times returns, which is 2 GB
OVERHEAD = 50_000  # starting a sample takes about as long as so many hops


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What `trajectory` returns."""

    times: Vector = field(repr=False)
    """The time of each frame."""
    occupations: NDArray[np.int8] = field(repr=False)
    """`occupations[f, i - 1]` is tau_i at `times[f]`."""
    seed: int
    """The seed, which repeats the history."""


def trajectory(
    model: Lattice,
    duration: float,
    seed: int | None = None,
    *,
    frames: int = 200,
    start: Sequence[int] | None = None,
) -> Trajectory:
    """The configuration at `frames` even times from 0 to `duration`.

    It begins from the occupations `start`: by default empty, or evenly filled on a ring. There is
    no warm-up. It is limited to 2e8 hops, and to 1e8 frames times sites. To count or time the hops,
    use `hop_times`, since a particle can come and go between two frames.
    """
    rates = as_lattice(model).float_rates()
    seed = as_seed(seed)
    duration = float(as_rate(duration, "duration"))
    frames = as_integer(frames, "frames", 2)

    # No bond is crossed faster than its own rate. Nor is it crossed more often than the slowest
    # bond is, but for the particles that fit between the two.
    at_own_rates = duration * rates.sum()
    at_slowest_rate = len(rates) * (duration * rates.min() + model.L)
    hops = min(at_own_rates, at_slowest_rate)
    if hops > MOST_HOPS or frames * model.L > MOST_CELLS:
        raise ValueError(
            f"A trajectory is limited to {MOST_HOPS:.0e} hops and {MOST_CELLS:.0e} frames times "
            "sites. Lower the duration or the frames, or use simulate for averages."
        )

    tau = _start(model, start)
    N = model.N if isinstance(model, Ring) else None
    track = Track(1 / rates, N, min(model.footprint, model.L))
    with progress_bar("hopping", None, " hops", unit_scale=True) as bar:
        hopper = Hopper(track, SeedSequence(seed), Budget(None, None, bar))
        occupations = hopper.film(tau, duration, frames)
    return Trajectory(np.linspace(0, duration, frames), occupations, seed)


def hop_times(
    model: Lattice,
    hops: int,
    *,
    samples: int = 1,
    start: Sequence[int] | None = None,
    entry: bool = True,
    bonds: Iterable[int] | int | None = None,
    seed: int | None = None,
) -> Vector:
    """The times of the first `hops` hops over each bond, in each of `samples` histories.

    `t[sample, n, i]` is the time of hop n + 1 over `model.bonds[i]`, or over `bonds[i]` if you
    choose some. Bond L of an open lattice is the exit. A hop that never happens has the time inf.

    Each sample starts at time 0 from the occupations `start`, or else from a steady configuration
    of its own, as found at an arbitrary moment. With `entry=False` the entrance shuts at time 0,
    and the lattice runs off. The same `seed` gives the same numbers.

    Steady starts are drawn from one long history, as far apart as it takes the lattice to forget.
    Where a shock wanders that is slow, and successive starts can keep a correlation of up to 0.1.
    Times are floats, so a wait below 1e-16 of the time so far shows as a tie. It refuses to return
    over 2.5e8 times, or to make over 2e11 hops. Choosing a few `bonds` saves both memory and time.
    """
    track = Track.of(model)
    hops = as_integer(hops, "hops", 1)
    samples = as_integer(samples, "samples", 1)
    chosen = bond_indices(model.bonds if bonds is None else bonds, model.bonds)
    if not 0 < len(chosen) == len(set(chosen)):
        raise ValueError("bonds must list one bond or more, each of them once.")
    if not entry and track.N is not None:
        raise ValueError("A ring has no entrance to shut: leave out entry=False.")
    if samples * hops * len(chosen) > MOST_TIMES:
        raise ValueError(
            f"hop_times returns at most {MOST_TIMES:.1e} times. Lower hops or samples, or choose "
            "a few bonds, such as bonds=[model.L]."
        )
    tau = _start(model, start)
    times = np.empty((samples, hops, len(chosen)))
    sequence = SeedSequence(as_seed(seed))

    with progress_bar("hopping", None, " hops", unit_scale=True) as bar:
        budget = Budget(None, None, bar, "Lower hops or samples, or give the occupations start.")
        # Besides the hops that are asked for, a sample may move a whole lattice of particles.
        particles = hops * bool(entry) + track.L / track.footprint
        budget.plan(samples * (OVERHEAD + len(track.waits) * particles))

        hopper = Hopper(track, sequence, budget)
        starts: Iterable[NDArray] = repeat(tau, samples)
        if start is None and not track.still:
            starts = steady_starts(hopper, tau, samples, sequence)
        for sample, occupations in zip(times, starts, strict=True):
            hopper.time_hops(occupations, chosen, sample, bool(entry))
    return times


def _start(model: Lattice, start: Sequence[int] | None) -> NDArray[np.int8]:
    """The occupations `start`, checked. The default is empty, or evenly filled on a ring."""
    N = model.N if isinstance(model, Ring) else None
    if start is None:
        particles_up_to_site = np.arange(model.L + 1) * (N or 0) // model.L
        return np.diff(particles_up_to_site).astype(np.int8)

    tau = np.array(as_configuration(start, model.L, "start"))
    distances = np.diff(np.flatnonzero(tau))
    if N not in (None, tau.sum()) or (distances < model.footprint).any():
        raise ValueError("start needs the model's number of particles, and room for footprints.")
    return tau.astype(np.int8)
