"""Run notebooks through papermill, each in a kernel of its own, and stop those kernels."""

import io
import logging
import os
import re
import signal
import sys
import textwrap
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tasep.cli.notebooks import Notebook

CELL_SECONDS = 3600  # a cell that takes longer is taken to hang
# Nobody sees a cell's value here, and to show a chart would draw it once more.
KERNEL_OPTIONS = ["--log-level=CRITICAL", "--InteractiveShell.ast_node_interactivity=none"]
WARNING = re.compile(
    r"""
    \.py:\d+:[ ]   # the place, as in run.py:99:
    \w+:[ ]        # the kind, as in NotConverged:
    (.*)           # the message
    """,
    re.VERBOSE,
)


class Outcome(NamedTuple):
    """How the run of a notebook ended."""

    notebook: Notebook
    failure: str | None  # the message for the user, or None if it ran to its end
    warnings: list[str]


def side_by_side(notebooks: list[Notebook], out: Path) -> Generator[Outcome, None, None]:
    """Run the notebooks, one to a core, and yield each one's outcome as it ends.

    Their figures go to `out`. A thread waits for each kernel, so that Ctrl-C never lands inside
    papermill. Once the generator is closed, no kernel is left running, nor any process that a
    kernel started.
    """
    import joblib
    import papermill  # noqa: F401 (two threads that import it at once can deadlock)

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    threads = min(joblib.cpu_count(), len(notebooks))
    manager = _kernel_manager(cores=joblib.cpu_count() // threads)

    pool = ThreadPoolExecutor(threads)
    runs = []
    try:
        for notebook in reversed(notebooks):  # the later ones take longest
            runs.append(pool.submit(_execute, notebook, out, manager))
        for run in as_completed(runs):
            yield run.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        _stop(runs)


def _stop(runs: Iterable[Future]) -> None:
    """Terminate the kernels until every run has ended.

    Once would not be enough, since a thread may be just about to start its kernel.
    """
    unfinished = {run for run in runs if run.running()}
    while unfinished:
        _terminate_descendants()
        unfinished = wait(unfinished, timeout=0.1).not_done


def _terminate_descendants() -> None:
    """Send SIGTERM to the kernels, and to the processes that they have started."""
    import psutil

    # A kernel leads a process group, which holds even a child that it is starting just now.
    # Windows has no such groups, so there each process is ended by itself.
    send = getattr(os, "killpg", os.kill)
    for process in psutil.Process().children(recursive=True):
        with suppress(OSError):  # it has ended already, or leads no group
            send(process.pid, signal.SIGTERM)


def _execute(notebook: Notebook, out: Path, manager: type) -> Outcome:
    """Run one notebook to its end, or to its first error."""
    import papermill

    failure = None
    stderr = io.StringIO()
    try:
        papermill.execute_notebook(
            notebook.path,
            output_path=None,
            parameters={**notebook.parameters, "out": str(out)},
            kernel_name="python3",
            kernel_manager_class=manager,
            progress_bar=False,
            execution_timeout=CELL_SECONDS,
            store_widget_state=False,
            extra_arguments=KERNEL_OPTIONS,
            stderr_file=stderr,
        )
    except papermill.PapermillExecutionError as error:
        cell = error.exec_count - 1  # papermill has added a cell for the parameters
        code = textwrap.indent(error.source.rstrip("\n"), "    ")
        cause = f"{error.ename}: {error.evalue}"
        failure = f"{notebook.path.name} failed in cell {cell}:\n{code}\n  {cause}"
    except (TimeoutError, RuntimeError) as error:  # a RuntimeError means that the kernel died
        failure = f"{notebook.path.name} failed in a cell that did not finish: {error}"
    return Outcome(notebook, failure, WARNING.findall(stderr.getvalue()))


def _kernel_manager(cores: int) -> type:
    """A class of kernel manager that starts this interpreter, whatever kernels the user has.

    Each of its kernels uses at most `cores` cores, and shows no progress bars.
    """
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpec

    # ipykernel could give this command, but to import it would start its debugger here too.
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    env = {
        "LOKY_MAX_CPU_COUNT": str(cores),
        "OMP_NUM_THREADS": str(cores),
        "TQDM_DISABLE": "1",
        "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or ipykernel 6.29's debugger warns as it starts
    }

    class OwnKernel(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=command, language="python", env=env)

    return OwnKernel
