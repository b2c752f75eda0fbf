"""The hidden folder in which a run's figures wait until their notebook has succeeded.

A run removes its own folder, unless it is killed outright. So it holds a lock in the folder, which
the system releases when the run dies, and a later run removes any folder whose lock is free.
"""

import os
import platform
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

LOCK = ".lock"
CLAIMED = ".claimed"  # made once the lock is held, since a free lock means nothing before that
CANNOT_LOCK = OSError, NotImplementedError  # another run holds it, or the drive has no locks


@contextmanager
def staging_folder(out: Path) -> Iterator[Path]:
    """A new folder inside `out`, from which a file can be moved into place in one step."""
    out.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(out)

    with ExitStack() as on_leaving:
        folder = Path(tempfile.mkdtemp(prefix=_prefix(), dir=out.resolve()))
        on_leaving.callback(shutil.rmtree, folder, ignore_errors=True)
        with suppress(*CANNOT_LOCK):  # the run goes on, and no other will remove its folder
            on_leaving.enter_context(FileLock(folder / LOCK, timeout=0))
            (folder / CLAIMED).touch()
        yield folder


def _remove_abandoned(out: Path) -> None:
    """Remove the staging folders of this machine's dead runs."""
    for claim in list(out.glob(f"{_prefix()}*/{CLAIMED}")):
        if _is_free(claim.with_name(LOCK)):
            shutil.rmtree(claim.parent, ignore_errors=True)


def _is_free(lock: Path) -> bool:
    try:
        with FileLock(lock, timeout=0):
            return True
    except CANNOT_LOCK:
        return False


def _prefix() -> str:
    """How the names of this machine's staging folders begin.

    Each machine judges only its own, since some network drives do not show it the others' locks.
    """
    machine = zlib.crc32(os.fsencode(platform.node()))
    return f".staging-{machine:08x}-"
