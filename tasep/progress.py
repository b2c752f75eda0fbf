"""One progress bar for all long work."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(description: str, total: float | None, unit: str, **options: Any) -> tqdm:
    """A bar that appears once the work has taken two seconds, and then clears itself.

    Set the environment variable TQDM_DISABLE=1 to hide it.
    """
    # A notebook paints stderr red, even once the bar has gone.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr
    return tqdm(
        desc=description, total=total, unit=unit, delay=2, leave=False, file=stream, **options
    )
