"""Work on a Dask cluster.

Dask waits for ever on a cluster that cannot do the work. So this module checks the cluster's
software before it sends any, watches for lost workers, and puts a time limit on every question.
"""

import asyncio
import logging
import pickle
import pkgutil
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from itertools import islice
from typing import Any, NamedTuple

PATIENCE = 15.0  # seconds for a cluster to answer, or to find a worker
TASKS_PER_THREAD = 4  # enough to keep it busy, without a whole genome in the scheduler's memory
_installed = cache(version)
VERSION = _installed("tasep-companion")
# A function and its argument, which look up VERSION on another machine. The function is from the
# standard library, so that a machine without this package can still unpickle it.
_ASK_VERSION = pkgutil.resolve_name, "tasep._support.cluster:VERSION"


class WorkLost(OSError):
    """A worker or the scheduler went away."""


def on_cluster(calls: Iterator[Callable[[], Any]], client: Any) -> Generator:
    """What each call returns, as it finishes on the client's workers."""
    from distributed import as_completed

    cluster = _Cluster(client)
    cluster.probe()
    running: set = set()
    arrivals = as_completed(loop=client.loop, with_results=True, raise_errors=False)
    try:
        while True:
            room = TASKS_PER_THREAD * max(1, cluster.threads) - len(running)
            for call in islice(calls, max(0, room)):
                future = cluster.submit(call)
                running.add(future)
                arrivals.add(future)
            if not running:
                return

            finished = arrivals.next_batch(block=False)
            # A failure raises, so failures come last, and the results beside them are kept.
            for future, outcome in sorted(finished, key=_has_failed):
                running.remove(future)
                yield cluster.result(future, outcome)
            if not finished:
                time.sleep(0.01)
                cluster.watch(running)
    finally:
        with suppress(Exception):  # the scheduler may be gone
            _within(2, client.cancel, list(running))


def _has_failed(arrival: tuple[Any, Any]) -> bool:
    future, _ = arrival
    return future.status != "finished"


class _Cluster:
    """A Dask client whose every call either answers soon, or raises an error that says why not."""

    def __init__(self, client: Any) -> None:
        self.threads = 0  # of all the workers together, when they were last counted
        self._client = client
        address = getattr(client.scheduler, "address", "its address")
        self._name = f"Dask scheduler at {address}"
        self._last_counted = time.monotonic()
        self._last_had_workers = self._last_counted

    def probe(self) -> None:
        """Refuse a cluster that has other software than this machine."""
        versions = self._ask(self._client.get_versions)
        _check_software(self._name, versions["scheduler"])
        try:
            on_scheduler = self._ask(self._client.run_on_scheduler, *_ASK_VERSION)
        except (ImportError, AttributeError):
            on_scheduler = None
        if on_scheduler != VERSION:
            raise _lacking(f"the {self._name}")

        self._count_workers()
        # Each worker's answer is its version of this package, or the error that it met.
        answers = self._ask(self._client.run, *_ASK_VERSION, on_error="return")
        for address, answer in answers.items():
            has_just_left = isinstance(answer, OSError)
            if answer != VERSION and not has_just_left:
                raise _lacking(f"the Dask worker at {address}")

    def submit(self, call: Callable[[], Any]) -> Any:
        """Send the call to the cluster, and return its future."""
        import cloudpickle

        sealed = cloudpickle.dumps(_Sealed(call))
        key = f"tasep-{uuid.uuid4().hex}"
        return self._ask(self._client.submit, pickle.loads, sealed, key=key)

    def watch(self, running: set) -> None:
        """Raise if the futures in `running` can no longer finish."""
        if any(future.cancelled() for future in running):  # a broken connection cancels them all
            raise self._lost()
        if time.monotonic() - self._last_counted > 1:
            self._count_workers()

    def result(self, future: Any, outcome: Any) -> Any:
        """What a task returned. If it failed, this raises."""
        from distributed import KilledWorker

        if isinstance(outcome, CancelledError):
            raise self._lost()
        if future.status != "error":
            return outcome
        _, error, trace = outcome
        if isinstance(error, KilledWorker):
            raise WorkLost("A Dask worker was killed, perhaps for lack of memory.")
        if isinstance(error, ImportError):
            raise _lacking(f"a Dask worker ({error})")
        raise error.with_traceback(trace)

    def _count_workers(self) -> None:
        """Update `threads`. Raise if a worker has other software, or there has long been none."""
        workers = self._ask(self._client.run_on_scheduler, _workers)
        for worker in workers:
            _check_software(f"Dask worker at {worker.address}", worker.versions)
        self.threads = sum(worker.threads for worker in workers)

        now = time.monotonic()
        self._last_counted = now
        if self.threads:
            self._last_had_workers = now
        elif now - self._last_had_workers > PATIENCE:
            raise WorkLost(f"The {self._name} has had no worker for {PATIENCE:g} s. Start one.")

    def _ask(self, method: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call a method of the client. If it times out or the connection breaks, raise WorkLost."""
        try:
            return _within(PATIENCE, method, *arguments, **options)
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> WorkLost:
        return WorkLost(f"Lost contact with the {self._name}. Check that it and its workers run.")


class _Sealed:
    """A call that is made by unpickling it.

    A worker that joins after the probe may lack this package. Sent as bytes for `pickle.loads`,
    a call fails there with an ImportError; sent as it is, it would kill the worker.
    """

    def __init__(self, call: Callable[[], Any]) -> None:
        self._call = call

    def __reduce__(self) -> tuple:
        return _call_if_same_version, (self._call, VERSION)


def _call_if_same_version(call: Callable[[], Any], wanted: str) -> Any:
    if wanted != VERSION:
        raise ImportError(f"it has {VERSION}")
    return call()


class _Worker(NamedTuple):
    address: str
    threads: int
    versions: dict[str, Any]


def _workers(dask_scheduler: Any) -> list[_Worker]:
    """The cluster's workers. This runs on the scheduler, since a dying worker would not answer."""
    known = dask_scheduler.workers.items()
    return [_Worker(address, state.nthreads, state.versions) for address, state in known]


def _lacking(where: str) -> ValueError:
    """The error for a machine that does not have this release of the package."""
    return ValueError(
        f"tasep-companion {VERSION} is missing on {where}. Install it there, and start that again."
    )


def _check_software(name: str, versions: dict[str, Any]) -> None:
    """Refuse the scheduler or worker `name` if its `versions` of Python and Dask are not ours."""
    ours = {
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "dask": _installed("dask"),
        "distributed": _installed("distributed"),
    }
    theirs = dict(versions["packages"])
    major, minor, *_ = theirs["python"].split(".")
    theirs["Python"] = f"{major}.{minor}"

    for package in ours:
        if theirs[package] != ours[package]:
            raise ValueError(
                f"There is {package} {theirs[package]} on the {name}, and {ours[package]} here. "
                "Install the same version on both."
            )


def _within(seconds: float, call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """The call's result, or a TimeoutError if it takes longer than `seconds`.

    Few of Dask's calls take a time limit, so the call runs in a thread that can be left behind.
    """
    answer: Future = Future()

    def run() -> None:
        try:
            answer.set_result(call(*arguments, **options))
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return answer.result(seconds)


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """For a command: a silent client of the Dask scheduler at `address`, or None without one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None

    # Dask logs pages about a failure that we report in one line, and goes on until the process
    # ends. So logging is never turned on again.
    logging.disable()
    warnings.simplefilter("ignore", VersionMismatchWarning)
    try:
        question = asyncio.wait_for(_scheduler_versions(address), PATIENCE / 2)
        versions = asyncio.run(question)
    except Exception:  # a server of another kind can make it raise anything
        raise ValueError(f"No Dask scheduler answers at {address}. Check the address.") from None
    _check_software(f"Dask scheduler at {address}", versions)

    client = Client(address, timeout=PATIENCE, set_as_default=False)
    try:
        yield client
    finally:
        with suppress(Exception):
            _within(3, client.close, timeout=2)


async def _scheduler_versions(address: str) -> dict[str, Any]:
    """The versions of the scheduler's software.

    They are asked for without a client, which hangs as it connects if the versions are far apart.
    """
    from distributed import Security, rpc

    secured = Security().get_connection_args("client")
    async with rpc(address, connection_args=secured) as scheduler:
        return await scheduler.versions()
