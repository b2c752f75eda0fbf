"""One progress bar for all long work."""

from typing import Any

from tqdm import tqdm


def progress_bar(description: str, total: float | None, unit: str, **options: Any) -> tqdm:
    """A bar on stderr that appears once the work has taken two seconds, and then clears itself.

    Set the environment variable TQDM_DISABLE=1 to hide it.
    """
    return tqdm(desc=description, total=total, unit=unit, delay=2, leave=False, **options)
