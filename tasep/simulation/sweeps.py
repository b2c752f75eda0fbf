"""`sweep`: many simulations in parallel, on this machine's cores or a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from tasep.model import Lattice, as_integer, as_lattice
from tasep.progress import progress_bar
from tasep.simulation.replicas import Track
from tasep.simulation.run import Request, Run, as_seed, run_track, warn_unless_converged

if TYPE_CHECKING:
    import pandas


class Runs(list[Run]):
    """The runs of a sweep, in the order of its models. `seed` repeats the whole sweep."""

    def __init__(self, runs: Iterable[Run], seed: int) -> None:
        super().__init__(runs)
        self.seed = seed

    def table(self) -> "pandas.DataFrame":
        """One row for each run."""
        import pandas

        columns = ["current", "current_error", "hops", "seed", "converged"]
        return pandas.DataFrame({name: [getattr(run, name) for run in self] for name in columns})


def sweep(
    models: Iterable[Lattice],
    rtol: float = 1e-2,
    seed: int | None = None,
    *,
    density: bool = True,
    max_hops: float | None = None,
    max_seconds: float | None = None,
    workers: int | None = None,
    client: Any = None,
) -> Runs:
    """`simulate` for each model, on `workers` processes (default: all cores) or a Dask `client`.

    Each run's seed follows from `seed` and its position, so the results do not depend on where
    they are computed. The budgets apply to each run.
    """
    if not isinstance(models, Iterable):
        raise ValueError("sweep takes a list of models. For one model, use simulate.")
    request, seed = Request(rtol, density, max_hops, max_seconds), as_seed(seed)
    tracks = [Track.of(as_lattice(model)) for model in models]
    tasks = [(track, request, seed_for(seed, i), False) for i, track in enumerate(tracks)]
    runs = Runs(in_parallel(run_track, tasks, len(tasks), workers, client), seed)
    warn_unless_converged(runs)
    return runs


def seed_for(seed: int, position: int) -> int:
    """The seed of one run among many. 48 bits, so that a spreadsheet keeps every digit."""
    sequence = np.random.SeedSequence(seed, spawn_key=[position])
    return int(sequence.generate_state(1, np.uint64)[0]) >> 16


def in_parallel(
    work: Callable[..., Any], tasks: Iterable[tuple], total: int, workers: int | None, client: Any
) -> Iterator[Any]:
    """`work(*task)` for each task, in order, as the results arrive."""
    import joblib

    cores = joblib.cpu_count() if workers is None else as_integer(workers, "workers", 1)
    options: dict[str, Any] = {"n_jobs": max(1, min(cores, total))}
    if client is not None:
        if not hasattr(client, "scheduler_info"):
            raise ValueError(f"client must be a dask.distributed.Client, not {client!r}.")
        options = {"backend": "dask", "client": client, "n_jobs": -1}
    with joblib.parallel_config(**options):
        parallel = joblib.Parallel(return_as="generator")
    with progress_bar("simulating", total, " runs") as bar:
        for result in parallel(joblib.delayed(work)(*task) for task in tasks):
            bar.update()
            yield result
