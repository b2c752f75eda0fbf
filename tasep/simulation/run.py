"""`simulate`: warm up, then measure until the current is as precise as asked."""

import math
import numbers
import secrets
import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tasep.model import Lattice, as_integer, as_lattice
from tasep.progress import progress_bar
from tasep.simulation import warmup
from tasep.simulation.batches import UNITS, Batches
from tasep.simulation.replicas import Budget, Replicas, Track, Vector

DEFAULT_HOPS = 2e11  # a few minutes
LONGEST = 1_000_000  # sites
WIDTH = 256  # hops in one vectorised step, which replicas make up on a short lattice
CONTROLS = 12  # at most: each costs the error one of its UNITS


class NotConverged(RuntimeWarning):
    """A simulation used up its budget first, so its errors may be too small."""


@dataclass(frozen=True, eq=False)
class Run:
    """What `simulate` returns. Errors are one standard error; index 0 of an array is site 1."""

    current: float
    current_error: float
    density: Vector = field(repr=False)
    density_error: Vector = field(repr=False)
    hops: int
    seed: int
    converged: bool


@dataclass(frozen=True)
class Request:
    """The options of `simulate`, checked."""

    rtol: float
    density: bool = True
    max_hops: float | None = None
    max_seconds: float | None = None

    def __post_init__(self) -> None:
        budgets = {name: getattr(self, name) for name in ("max_hops", "max_seconds")}
        given = {name: value for name, value in budgets.items() if value is not None}
        for name, value in {"rtol": self.rtol, **given}.items():
            if (
                isinstance(value, bool)
                or not isinstance(value, numbers.Real)
                or not float(value) > 0
            ):
                raise ValueError(f"{name} must be a positive number, not {value!r}.")

    def refuse_past_limit(self, hops: float) -> None:
        """Without a budget from the user, stop work that would take far too long."""
        if self.max_hops is None and self.max_seconds is None and hops > DEFAULT_HOPS:
            raise ValueError(
                f"This simulation needs about {hops:.0e} hops, past the limit of "
                f"{DEFAULT_HOPS:.0e}. Raise rtol, shorten the lattice, pass density=False, or set "
                "your own budget with max_hops or max_seconds."
            )


def simulate(
    model: Lattice,
    rtol: float = 1e-2,
    seed: int | None = None,
    *,
    density: bool = True,
    max_hops: float | None = None,
    max_seconds: float | None = None,
) -> Run:
    """The steady current, to a relative standard error `rtol`, and the density profile.

    The run chooses its own warm-up and length. The same `seed` gives the same numbers; without
    one, it draws a seed and reports it. With `density=False` the profile is left empty, and the
    run need not outlast the profile's slow fluctuations. A run that reaches `max_hops` or
    `max_seconds` first has `converged` false, and warns.
    """
    request = Request(rtol, density, max_hops, max_seconds)
    run = run_track(Track.of(as_lattice(model)), request, as_seed(seed))
    warn_unless_converged([run])
    return run


def as_seed(seed: int | None) -> int:
    """The seed given, or a fresh one."""
    return secrets.randbits(32) if seed is None else as_integer(seed, "seed", 0)


def warn_unless_converged(runs: list[Run]) -> None:
    """Warn the caller's caller of runs that ended on their budget."""
    if failed := [i for i, run in enumerate(runs) if not run.converged]:
        which = "The simulation" if len(runs) == 1 else f"The simulations at positions {failed}"
        warnings.warn(
            f"{which} did not converge within the budget, so the errors may be too small. "
            "Raise max_hops, max_seconds or rtol.",
            NotConverged,
            stacklevel=3,
        )


def run_track(track: Track, request: Request, seed: int, progress: bool = True) -> Run:
    """Simulate a track."""
    if track.L > LONGEST:
        raise ValueError(f"simulate takes at most {LONGEST:,} sites: shorten the lattice.")
    sites = track.L if request.density else 0
    if track.N is not None and not track.movers:
        return Run(0.0, 0.0, np.full(sites, track.N / track.L), np.zeros(sites), 0, seed, True)
    request.refuse_past_limit(_least_hops(track, request, warmup.least_laps(track)))
    max_hops = request.max_hops or (math.inf if request.max_seconds else DEFAULT_HOPS)
    quiet = {} if progress else {"disable": True}
    with progress_bar("warming up", None, " hops", unit_scale=True, **quiet) as bar:
        budget = Budget(max_hops, request.max_seconds or math.inf, bar)
        replicas, memory = _warm_up(track, request, seed, budget)
        bar.set_description("measuring", refresh=False)
        values, errors, converged = _measure(replicas, memory, request, budget)
    current, error = float(values[0]), float(errors[0])
    return Run(current, error, values[1:], errors[1:], budget.hops, seed, converged)


def _batch_laps(request: Request, memory: int) -> int:
    """The shortest batch with honest errors, if the lattice forgets in `memory` laps.

    The current's fluctuations cancel over time, so short batches only overstate its error.
    """
    return max(4, memory if request.density else math.ceil(memory / 16))


def _least_hops(track: Track, request: Request, memory: int) -> float:
    return track.hops * (3 * memory + UNITS * _batch_laps(request, memory))


def _warm_up(
    track: Track, request: Request, seed: int, budget: Budget
) -> tuple[Replicas, int | None]:
    """Replicas in the steady state, and the laps they take to forget (None if not reached)."""
    coupled, independent = np.random.SeedSequence(seed).spawn(2)
    count = 1
    while count * track.hops < WIDTH * track.steps and count * track.L < LONGEST:
        count *= 2
    replicas = Replicas(track, count, independent)
    if found := warmup.coalesce(track, coupled, budget):
        memory, times = found
        request.refuse_past_limit(_least_hops(track, request, memory))
        replicas.start(times)
        # The copies must part again, and the moment of coalescence is not a typical one.
        if replicas.run(memory if request.density else memory // 2 + 1, budget, until=0.6):
            return replicas, memory
    # Out of budget: make the best of an evenly filled lattice.
    replicas.start(np.zeros(len(track.waits)))
    replicas.run(max(1, int(budget.hops_left / 4 / count / track.hops)), budget)
    return replicas, None


def _controls(track: Track) -> NDArray[np.intp]:
    """The few bonds that are clearly slowest, if there are such: their luck sways the current."""
    slow = np.flatnonzero(track.waits > 0.6 * track.waits.max())
    return slow if len(slow) <= CONTROLS else slow[:0]


def _measure(
    replicas: Replicas, memory: int | None, request: Request, budget: Budget
) -> tuple[Vector, Vector, bool]:
    """The current (index 0) and the density, their errors, and whether the budget sufficed."""
    track = replicas.track
    lap = replicas.count * track.hops
    shortest = math.inf if memory is None else _batch_laps(request, memory)
    batches = Batches(replicas.count, 1)
    batches.laps = max(1, int(min(shortest, budget.hops_left / lap / batches.least)))
    # Times at the slowest bonds wander least.
    slowest, controls = track.waits == track.waits.max(), _controls(track)
    # What the controls leave does not cancel over time, so they wait for full-length batches.
    long_enough = math.inf if memory is None or request.density or not len(controls) else memory
    laps, wanted, controlled = 0, 0.0, False
    while measured := replicas.measure(batches.laps, budget, blocked=request.density):
        taken, stayed = measured
        laps += batches.laps
        crossings = np.full((1, replicas.count), batches.laps * track.crossings)
        clock = taken[slowest].mean(axis=0, keepdims=True)
        if request.density:
            tops, bottoms = stayed[-track.L :], taken[-track.L :]
        else:
            tops, bottoms = stayed[controls], track.waits[controls, None] * crossings
        batches.add(np.vstack([crossings, tops]), np.vstack([clock, bottoms]))
        if len(batches) < batches.least or batches.laps < shortest:
            continue
        if batches.laps >= long_enough and not controlled:
            wanted, controlled = 0, True
        if laps >= wanted:
            (current,), (error,) = batches.controlled() if controlled else batches.ratios(slice(1))
            if error <= request.rtol * current:
                break
            needed = laps * (error / current / request.rtol) ** 2
            request.refuse_past_limit(needed * lap / 2)
            # Look seldom: stopping at the first lucky look would make the errors too small.
            wanted = min(4 * laps, 1.1 * needed)
            budget.bar.total = min(budget.max_hops, budget.hops + (1.1 * needed - laps) * lap)
    rows, converged = 1 + track.L * request.density, measured is not None
    if batches.units < 4:
        return np.full(rows, np.nan), np.full(rows, np.inf), converged
    return *(batches.controlled() if controlled else batches.ratios(slice(rows))), converged
