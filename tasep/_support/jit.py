"""`compiled`, the one way in which the package hands a loop to numba."""

import multiprocessing
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from tasep._support.progress import notice

# No fastmath: nothing may be reordered, so that every processor gives the same bits.
# With forceinline a loop can be split into named steps at no cost.
OPTIONS: dict[str, Any] = {"forceinline": True, "nogil": True, "error_model": "numpy"}


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Compile `function` at its first call, and keep the result on disk if there is a place.

    Any `options` go to `numba.njit`. numba notices changes only to the function's own file, so
    what the function calls belongs there too.
    """
    loop: Any = numba.njit(**OPTIONS | options)(function)
    try:
        loop._cache = _OptionalCache(function)  # cache=True would put numba's own cache here
        reason = "Later runs start at once."
    except RuntimeError:  # neither the package's folder nor the home folder can be written to
        reason = "To do this only once, set NUMBA_CACHE_DIR to a folder that you can write to."
    _announcer.messages[loop] = f"tasep is compiling, which takes a few seconds. {reason}"
    return loop


class _OptionalCache(FunctionCache):
    """numba's cache on disk, except that the run goes on if it cannot be read or written."""

    _failure_told = False  # one notice does for all the loops

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # it is damaged, or is from a release in which a class had another name
            self._remove_index()
            return None  # numba then compiles the loop

    def save_overload(self, signature: Any, code: Any) -> None:
        try:
            super().save_overload(signature, code)
        except OSError as error:  # the disk or the user's quota is full
            # numba writes the index before the code. If it stayed, it could lead the next run to
            # the code of an earlier version of the loop.
            self._remove_index()
            self._tell(error)

    def _remove_index(self) -> None:
        with suppress(OSError):
            os.remove(self._cache_file._index_path)

    def _tell(self, error: OSError) -> None:
        if _speaks_for_its_pool() and not _OptionalCache._failure_told:
            _OptionalCache._failure_told = True
            notice(
                f"tasep cannot save its compiled code in {self.cache_path}: {error.strerror}. "
                "Every run will compile it again, until you make room there or set "
                "NUMBA_CACHE_DIR to another folder."
            )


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
