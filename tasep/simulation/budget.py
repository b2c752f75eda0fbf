"""What a simulation may spend, and the progress bar that shows it."""

import math
import time

from tqdm import tqdm

DEFAULT_HOPS = 2e11  # a few minutes


class NotConverged(RuntimeWarning):
    """A simulation used up its budget first, so it may be biased and its errors too small."""


class OutOfBudget(Exception):
    """Raised in the middle of a run. The driver catches it, and reports what it has so far."""


class Budget:
    """Counts hops and seconds against their limits, and moves the progress `bar`.

    With neither limit, it refuses work past DEFAULT_HOPS, and names the `remedy`.
    """

    def __init__(
        self, max_hops: float | None, max_seconds: float | None, bar: tqdm, remedy: str = ""
    ) -> None:
        self._users_own = max_hops is not None or max_seconds is not None
        self.max_hops = max_hops or (math.inf if self._users_own else DEFAULT_HOPS)
        self.max_seconds = max_seconds or math.inf
        self.hops = 0
        self.bar = bar
        self._remedy = remedy
        self._began: float | None = None

    @property
    def used(self) -> float:
        """The share of the budget that is spent."""
        seconds = 0 if self._began is None else time.monotonic() - self._began
        return max(self.hops / self.max_hops, seconds / self.max_seconds)

    @property
    def hops_left(self) -> float:
        """The hops that the rest of the budget should buy, at the speed so far."""
        used = self.used
        if not used:
            return self.max_hops
        return self.hops * (1 / used - 1)

    def spend(self, hops: int) -> None:
        """Count hops that have been made."""
        if self._began is None:  # the clock starts here, so that compiling does not count
            self._began = time.monotonic()
        self.hops += hops
        self.bar.update(hops)

    def expect(self, more_hops: float) -> None:
        """Tell the progress bar how much work is still to come."""
        self.bar.total = min(self.max_hops, self.hops + more_hops)

    def plan(self, hops: float) -> None:
        """Add work that is certain to come, unless the total would then be past the limit."""
        self.bar.total = (self.bar.total or 0) + hops
        self.refuse_past_limit(self.bar.total)

    def refuse_past_limit(self, hops: float) -> None:
        """Without a budget from the user, stop work that would take far too long."""
        if not self._users_own and hops > DEFAULT_HOPS:
            raise ValueError(
                f"This simulation needs about {hops:.0e} hops, past the limit of "
                f"{DEFAULT_HOPS:.0e}. {self._remedy}"
            )
