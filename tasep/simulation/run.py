"""`simulate`, the steady current and profiles of one lattice, and `sweep`, which does many."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from tasep._support.export import DataFrame, data_frame, to_json
from tasep._support.parallel import as_finished
from tasep.model import Lattice
from tasep.model.variables import what_varies
from tasep.simulation.batches import controlled_ratio
from tasep.simulation.driver import Meter, Request
from tasep.simulation.profile_errors import Profiles, widen_errors
from tasep.simulation.replicas import Track, Vector
from tasep.simulation.seeds import Seed, as_seed, seed_for

MOST_CONTROLS = 12  # each control variate costs the error one of the values that it rests on
SLOW = 0.6  # a bond can be a control if its mean wait is over this share of the longest


@dataclass(frozen=True, eq=False)
class Run:
    """What `simulate` returns. Errors are one standard error; index 0 of an array is site 1."""

    current: float
    """The particles that cross a bond in unit time."""
    current_error: float
    """The error of `current`."""
    density: Vector = field(repr=False)
    """The share of the time for which each site is occupied."""
    density_error: Vector = field(repr=False)
    """The error of `density`."""
    hops: int
    """Every hop that was made, those of the warm-up included."""
    seed: int
    """The seed, which repeats the run."""
    converged: bool
    """Whether the budget sufficed."""
    blocked: Vector = field(repr=False, default_factory=lambda: np.empty(0))
    """The share of its time on each site in which a particle has another in its way.

    So the current is rate × density × (1 - blocked) at every site. It is 0 on the last footprint
    of an open lattice, and NaN on an empty ring.
    """
    blocked_error: Vector = field(repr=False, default_factory=lambda: np.empty(0))
    """The error of `blocked`. Like that of `density`, it allows for rare collisions that the run
    did not see, so where collisions are rare it can be many times the scatter between seeds."""
    model: Lattice | None = field(repr=False, default=None)
    """The lattice that was simulated."""

    def table(self) -> DataFrame:
        """One row for each site: its rate, and its density and blocked share with their errors."""
        L = len(self.density)
        if self.model is None or L == 0:
            raise ValueError("This run has no profile to list: use simulate with density=True.")
        columns = {"site": range(1, L + 1), "rate": self.model.float_rates()[-L:]}
        for name in "density", "density_error", "blocked", "blocked_error":
            columns[name] = getattr(self, name)
        return data_frame(columns, index="site")

    def to_json(self) -> str:
        """Every field, as JSON."""
        return to_json(vars(self))


def simulate(
    model: Lattice | Track,
    rtol: float = 1e-2,
    seed: Seed = None,
    *,
    density: bool = True,
    max_hops: float | None = None,
    max_seconds: float | None = None,
    quiet: bool = False,
) -> Run:
    """The steady current, to a relative standard error `rtol`, and the density profile.

    The run chooses its own warm-up and length, and can be more precise than asked. With
    `density=False` the profiles are left empty, which is much quicker with a few slow sites or slow
    relaxation.

    The same `seed` gives the same numbers. It is a whole number, or a numpy Generator or
    SeedSequence from which one is drawn. Without it, a fresh one is drawn. In each case the result
    holds the whole number, which repeats the run.

    A run that reaches `max_hops` or `max_seconds` first has `converged` false, and warns with
    `NotConverged`. If that budget does not cover four batches, its values are NaN. With neither
    budget, work past 2e11 hops is refused. `quiet=True` hides the progress bar and the warning.
    """
    seed = as_seed(seed)
    request = Request("rtol", rtol, seed, max_hops, max_seconds, quiet)
    # The package itself may pass a bare track, whose waits can be 0.
    if isinstance(model, Track):
        track, lattice = model, None
    else:
        track, lattice = Track.of(model), model
    if track.still:
        return _still_run(track, density, seed, lattice)

    meter = _ProfileMeter(track) if density else _CurrentMeter(track)
    meter.measure(request)
    current, current_error = meter.current()
    return Run(
        current=current,
        current_error=current_error,
        hops=meter.budget.hops,
        seed=seed,
        converged=meter.converged,
        model=lattice,
        **meter.profiles()._asdict(),
    )


def _still_run(track: Track, density: bool, seed: int, lattice: Lattice | None) -> Run:
    """The exact result for a ring that is empty or full."""
    sites = track.L if density else 0
    occupied, blocked = (1.0, 1.0) if track.N else (0.0, np.nan)
    return Run(
        current=0.0,
        current_error=0.0,
        density=np.full(sites, occupied),
        density_error=np.zeros(sites),
        hops=0,
        seed=seed,
        converged=True,
        blocked=np.full(sites, blocked),
        blocked_error=np.zeros(sites),
        model=lattice,
    )


class _RunMeter(Meter):
    """A meter whose first quantity is the current, and which runs until that is precise enough."""

    def run_batch(self, blocked: bool) -> tuple[Vector, Vector, Vector]:
        """Run for one batch, and return the particles that passed and the time that they took.

        Both are single rows, by replica. The third result is that time as each bond saw it.
        """
        (taken,) = self.replicas.run(self.batches.laps, blocked=blocked)
        particles = np.full((1, self.replicas.count), self.batches.laps * self.track.crossings)
        duration = taken[self.slowest].mean(axis=0, keepdims=True)
        return particles, duration, taken

    def current(self) -> tuple[float, float]:
        """The current and its error."""
        return self.batches.first_ratio()

    def error(self) -> float:
        current, error = self.current()
        return error / current


class _ProfileMeter(_RunMeter):
    """Its batches hold the current, then each site's density, and then its blocked share."""

    other_remedy = " With density=False it needs fewer hops."

    def add_batches(self) -> None:
        particles, duration, taken = self.run_batch(blocked=True)
        sites = slice(-self.track.L, None)  # the bonds that leave a site, so not the entrance
        free, held = self.replicas.stays[:, sites]
        occupied = free + held
        tops = np.concatenate([particles, occupied, held])
        bottoms = np.concatenate([duration, taken[sites], occupied])
        self.batches.add(tops, bottoms)

    def profiles(self) -> Profiles:
        """The profiles and their errors, which are NaN and inf if the batches are too few."""
        L = self.track.L
        if self.batches.too_few:
            return Profiles(*np.outer([np.nan, np.inf, np.nan, np.inf], np.ones(L)))

        ratios, errors = self.batches.ratios(slice(1, None))
        measured = Profiles(ratios[:L], errors[:L], ratios[L:], errors[L:])
        j, _ = self.current()
        batch_duration = self.batches.laps * self.track.crossings / j
        return widen_errors(measured, self.track, j, self.particles, batch_duration)


class _CurrentMeter(_RunMeter):
    """Its batches hold the current, and then the luck of each control bond.

    The controls are the few bonds that are clearly slowest, if there are such. A bond's luck is the
    sum of its random delays over the known mean of that sum. Taking the effect of this luck out of
    the current makes a run with one very slow site up to a hundred times shorter.
    """

    current_only = True

    def __init__(self, track: Track) -> None:
        super().__init__(track)
        slow = np.flatnonzero(track.waits > SLOW * track.waits.max())
        self._controls = slow if len(slow) <= MOST_CONTROLS else slow[:0]
        self._controlled = False

    def add_batches(self) -> None:
        particles, duration, _ = self.run_batch(blocked=False)
        free, _ = self.replicas.stays
        mean_delays = self.track.waits[self._controls, None] * particles
        tops = np.concatenate([particles, free[self._controls]])
        bottoms = np.concatenate([duration, mean_delays])
        self.batches.add(tops, bottoms)

        # Short batches only overstate the plain error, but they could understate the controlled
        # one. So the controls are used once the batches are as long as the memory.
        long_enough = self.honest and self.batches.laps >= self.memory
        if long_enough and self._controls.size and not self._controlled:
            self._controlled = True
            self.next_look = 0

    def current(self) -> tuple[float, float]:
        if self._controlled:
            return controlled_ratio(self.batches)
        return super().current()

    def profiles(self) -> Profiles:
        """Empty profiles, since none were measured."""
        return Profiles(*np.empty((4, 0)))


class Runs(list[Run]):
    """The runs of a sweep, in the order of its models."""

    def __init__(self, runs: Iterable[Run], seed: int) -> None:
        super().__init__(runs)
        self.seed: int = seed
        """The seed that repeats the whole sweep."""

    def table(self, **swept: Iterable[Any]) -> DataFrame:
        """One row for each run, with its current, and then each size or rate that varies.

        Those columns are named L, N, alpha, beta, footprint, and p3 for the rate of site 3. If the
        lattices differ in length or kind, their inner rates have the one column slowest_rate.
        To name what varies yourself, call `runs.table(r=values)`. The column `r` then comes first,
        and takes the place of those others.
        """
        measured = ["current", "current_error", "hops", "seed", "converged"]
        columns = {}
        for name, values in swept.items():
            if name in measured:
                raise ValueError(f"The table has a column {name} already. Choose another name.")
            columns[name] = self._one_for_each_run(name, values)
        for name in measured:
            columns[name] = [getattr(run, name) for run in self]
        if swept:
            return data_frame(columns)
        return data_frame(columns | self._what_varies())

    def _what_varies(self) -> dict[str, Any]:
        """A column for each size or rate that varies, if every run knows its model."""
        models = [run.model for run in self if run.model is not None]
        if len(models) < len(self):
            return {}
        columns: dict[str, Any] = {}
        for variable in what_varies(models):
            columns |= dict.fromkeys(variable.names, variable.values)
        return columns

    def _one_for_each_run(self, name: str, values: Iterable[Any]) -> list[Any]:
        """The `values` as a list, if there is one of them for each run."""
        if isinstance(values, Iterable) and not isinstance(values, str):
            listed = list(values)
            if len(listed) == len(self):
                return listed
        raise ValueError(f"{name} must list one value for each of the {len(self)} runs.")

    def to_json(self) -> str:
        """The sweep's seed and each run, with its model, as JSON text."""
        return to_json({"seed": self.seed, "runs": [json.loads(run.to_json()) for run in self]})


def sweep(
    models: Iterable[Lattice],
    rtol: float = 1e-2,
    seed: Seed = None,
    *,
    density: bool = True,
    max_hops: float | None = None,
    max_seconds: float | None = None,
    workers: int | None = None,
    client: Any = None,
) -> Runs:
    """`simulate` for each model, on `workers` processes (default: all cores) or a Dask `client`.

    Each run's seed follows from `seed` and its position, so the results do not depend on where
    they are computed, and `simulate(model, rtol, run.seed)` repeats one run. The budgets apply to
    each run. A cluster's scheduler and workers need this package and the client's version of
    Dask, which is checked first.
    """
    if not isinstance(models, Iterable):
        raise ValueError("sweep takes a list of models. For one model, use simulate.")
    seed = as_seed(seed)
    request = Request("rtol", rtol, seed, max_hops, max_seconds)
    models = list(models)

    # The workers get bare tracks, so that a bad model is refused before any run begins.
    work = partial(
        simulate, density=density, max_hops=max_hops, max_seconds=max_seconds, quiet=True
    )
    tasks = [(Track.of(model), rtol, seed_for(seed, i)) for i, model in enumerate(models)]
    finished = dict(as_finished(work, tasks, len(tasks), workers, client))
    runs = [replace(finished[i], model=model) for i, model in enumerate(models)]

    failed = [i for i, run in enumerate(runs) if not run.converged]
    if failed:
        request.warn(f"The simulations at positions {failed}", stacklevel=2)
    return Runs(runs, seed)
