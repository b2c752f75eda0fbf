"""When a simulation has run long enough."""

from tasep.simulation.batches import Batches
from tasep.simulation.budget import Budget
from tasep.simulation.replicas import Replicas


class StoppingRule:
    """Sizes the `batches`, and says when to look at their errors and whether these will do.

    It looks seldom: stopping at the first lucky look would make the errors too small. A batch
    needs `shortest` laps for honest errors, and each lap is run `passes` times. Only the share
    `spare` of the budget that is left counts as affordable.
    """

    def __init__(
        self, replicas: Replicas, shortest: float, budget: Budget, passes: int = 1, spare: float = 1
    ) -> None:
        self._shortest, self._budget, self._spare = shortest, budget, spare
        self._lap_hops = passes * replicas.lap_hops
        self._next_look = 0.0
        self.batches = Batches(replicas.count, 1)
        # A small budget gets short batches, which give a value but never converge.
        self.batches.laps = max(1, int(min(shortest, self.affordable_laps / self.batches.least)))
        budget.announce("measuring")

    @property
    def affordable_laps(self) -> float:
        return self._spare * self._budget.hops_left / self._lap_hops

    @property
    def laps_to_next_look(self) -> float:
        return max(self._next_look, self.batches.least * self._shortest) - self.batches.total_laps

    @property
    def honest(self) -> bool:
        """Whether the batches are many enough and long enough for their errors to be believed."""
        return len(self.batches) >= self.batches.least and self.batches.laps >= self._shortest

    @property
    def due(self) -> bool:
        """Whether it is time to look at the errors."""
        return self.honest and self.batches.total_laps >= self._next_look

    def look_again(self) -> None:
        """Forget the planned look, as the errors are now found in another way."""
        self._next_look = 0

    def met(self, excess: float) -> bool:
        """Whether errors of `excess` times their tolerance will do. If not, plan the next look."""
        if excess <= 1:
            return True
        laps = self.batches.total_laps
        needed = laps * min(excess, 1e100) ** 2  # or the square overflows
        self._budget.refuse_past_limit(needed * self._lap_hops / 2)
        self._budget.expect((1.1 * needed - laps) * self._lap_hops)
        self._next_look = min(4 * laps, 1.1 * needed)
        return False
