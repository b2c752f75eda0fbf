"""`compiled`, the one way in which the package hands a loop to numba."""

import multiprocessing
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from tasep._support.progress import notice

# No fastmath: nothing may be reordered, so that every processor gives the same bits.
# With forceinline a loop can be split into named steps at no cost.
OPTIONS: dict[str, Any] = {"forceinline": True, "nogil": True, "error_model": "numpy"}


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Compile `function` at its first call, and keep the result on disk if there is a place.

    Any `options` go to `numba.njit`. numba's cache sets two traps for whoever edits a loop:

    - It notices changes only to the function's own file, so what it calls belongs there too.
    - It fails to load if it names a class that has since been renamed. A cache is known by the
      function's file, name and line, so change one of those when you rename such a class.
    """
    try:
        loop = numba.njit(cache=True, **OPTIONS | options)(function)
        reason = "Later runs start at once."
    except RuntimeError:  # neither the package's folder nor the home folder can be written to
        loop = numba.njit(**OPTIONS | options)(function)
        reason = "To do this only once, set NUMBA_CACHE_DIR to a folder that you can write to."
    _announcer.messages[loop] = f"tasep is compiling, which takes a few seconds. {reason}"
    return loop


class _Announcer(event.Listener):
    """Prints a notice the first time that one of our loops is compiled, and not read from disk."""

    def __init__(self) -> None:
        self.messages: dict[Any, str] = {}  # the notice for each of our loops
        self._spoken = False

    def on_start(self, compiling: event.Event) -> None:
        message = self.messages.get(compiling.data["dispatcher"])
        if message and not self._spoken and _speaks_for_its_pool():
            self._spoken = True
            notice(message)

    def on_end(self, compiling: event.Event) -> None:
        """There is nothing to do, but numba requires this method."""


def _speaks_for_its_pool() -> bool:
    """Whether this is the main process, or the first worker, whose name is LokyProcess-1.

    The workers of a sweep all compile at once, and only one of them need say so.
    """
    name = multiprocessing.current_process().name
    return name == "MainProcess" or name.endswith("-1")


_announcer = _Announcer()
event.register("numba:compile", _announcer)
