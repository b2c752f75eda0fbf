"""How long work shows that it is alive. The environment variable TQDM_DISABLE=1 hides it all."""

import os
import sys
import threading
from typing import Any, TextIO

from tqdm import tqdm


class _Bar(tqdm):
    # tqdm's own lock is a semaphore. A killed worker would leak it, and Python would warn of that.
    _lock = threading.RLock()


def progress_bar(description: str, total: float | None, unit: str, **options: Any) -> tqdm:
    """A bar that appears once the work has taken two seconds, and then clears itself.

    It shows in a terminal or a notebook, and never in a log or a pipe.
    """
    stream = _stream()
    options["disable"] = options.get("disable") or not _is_watched(stream)
    return _Bar(
        desc=description, total=total, unit=unit, delay=2, leave=False, file=stream, **options
    )


def notice(text: str) -> None:
    """Say in one line why there is a wait."""
    if stream := _stream():
        print(text, file=stream, flush=True)


def _stream() -> TextIO | None:
    """Where bars and notices go, or None if the user has turned them off."""
    if os.environ.get("TQDM_DISABLE"):
        return None
    if _in_notebook():
        return sys.stdout  # a notebook paints stderr red, even once a bar has gone
    return sys.stderr  # stdout is kept for results


def _is_watched(stream: TextIO | None) -> bool:
    """Whether the stream leads to a terminal or a notebook."""
    if stream is None:
        return False
    return _in_notebook() or stream.isatty()


def _in_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")
