"""Many tasks on this machine's cores or on a Dask cluster, with each result as it finishes."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any

from tasep._support.cluster import WorkLost, on_cluster
from tasep._support.progress import progress_bar
from tasep.model import as_integer


def as_finished(
    work: Callable[..., Any],
    tasks: Iterable[tuple],
    total: int,
    workers: int | None = None,
    client: Any = None,
    unit: str = "runs",
) -> Generator[tuple[int, Any], None, None]:
    """Each task's position and `work(*task)`, in the order in which they finish.

    They run on `workers` processes (default: all cores), or through a Dask `client`. The progress
    bar counts up to `total`, the number of tasks, and calls them `unit`.
    """
    if workers is not None:
        workers = as_integer(workers, "workers", 1)
    calls = (partial(_numbered, position, work, task) for position, task in enumerate(tasks))
    if client is None:
        results = _on_cores(calls, total, workers)
    elif hasattr(client, "scheduler_info"):
        results = on_cluster(calls, client)
    else:
        raise ValueError(f"client must be a dask.distributed.Client, not {client!r}.")

    with closing(results), progress_bar("simulating", total, f" {unit}") as bar:
        for result in results:
            bar.update()
            yield result


def _numbered(position: int, work: Callable[..., Any], task: tuple) -> tuple[int, Any]:
    """Do the task, and tell which it was, since results come back in any order."""
    return position, work(*task)


def _on_cores(calls: Iterable[Callable], total: int, workers: int | None) -> Generator:
    """What each call returns, as it finishes on this machine."""
    import joblib
    from joblib.externals.loky import BrokenProcessPool

    if workers is None:
        workers = joblib.cpu_count()
    parallel = process_pool(max(1, min(workers, total)))
    with _children_deaf_to_hangup():
        results = parallel(joblib.delayed(call)() for call in calls)
    try:
        for result in results:  # noqa: UP028 (yield from would close it, with a warning)
            yield result
    except BrokenProcessPool:
        raise WorkLost("A worker process was killed, perhaps for lack of memory.") from None
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of the tasks that it cancels
            results.close()


@contextmanager
def _children_deaf_to_hangup() -> Iterator[None]:
    """The processes that are started within this block never get SIGHUP. They end when we do.

    A closing terminal sends it to all of them. It would kill the one that removes joblib's
    temporary files, and joblib would then print a traceback for each of those files.
    """
    if sys.platform == "win32":
        yield
        return

    earlier_mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])  # children inherit it
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier_mask)


def process_pool(processes: int) -> Any:
    """A `joblib.Parallel` that yields results as they finish, and whose workers end when we do."""
    import joblib

    return joblib.Parallel(
        processes,
        return_as="generator_unordered",
        batch_size=1,  # in a larger batch, the finished tasks would wait for a long one
        initializer=_watch_parent,
        initargs=(os.getpid(),),
    )


def _watch_parent(parent: int) -> None:
    """Each worker runs this first. A parent that is killed outright cannot stop its workers."""
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    """Wait until the process `parent` has ended, and then end this one, whatever it is doing."""
    if os.name == "nt":
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:  # an orphan is given another parent
            time.sleep(0.5)
    os._exit(1)
