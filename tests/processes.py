"""Watching the processes that a test has started."""

import time
from contextlib import suppress

import psutil


def at_work(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def survivors(processes, seconds=30):
    """Those of the processes that do not end within that time. They are then killed."""
    deadline = time.monotonic() + seconds
    while any(map(at_work, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)

    left = [process for process in processes if at_work(process)]
    for process in left:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    return left
