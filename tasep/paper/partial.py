"""The partial exclusion process that the TASEP becomes as its slow rate vanishes (section 3.1)."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy

from tasep.exact.blocked import box_chain, compartments
from tasep.exact.lightcone import Window
from tasep.exact.linear import solver
from tasep.exact.linear.fields import Field, has_floats
from tasep.exact.plumbing import limits
from tasep.model import Configuration, Lattice, Ring, as_configuration, as_lattice, slow_bonds

if TYPE_CHECKING:
    from tasep.simulation import Run, Seed

State = tuple[int, ...]  # the particles in each box

MOST_ROWS = 1000  # of a generator written out in full


class PartialExclusion:
    """Boxes that trade particles over the slow bonds of `model`, with time in units of 1/r.

    A box is the stretch between two slow bonds; on a ring, box j ends at slow bond j.
    `floats` and `effort` are as for `expand`.
    """

    def __init__(
        self, model: Lattice, r: sympy.Symbol, *, floats: bool = False, effort: float = 1
    ) -> None:
        if as_lattice(model).footprint > 1:
            raise ValueError("Boxes have fixed capacities only for footprint 1: use expand.")
        self.model = model
        """The lattice."""
        _, self._slow = slow_bonds(model, r)
        self._effort = effort
        self._N = model.N if isinstance(model, Ring) else None

        self._walls = compartments(model, sorted(self._slow))
        if self._N is not None:  # the box that wraps round ends at slow bond 0, so it comes first
            self._walls.insert(0, self._walls.pop())
        self.capacities = [wall - behind for behind, wall in self._walls]
        """The size of each box."""
        self.rates = list(self._slow.values())
        """The rate of each slow bond, as a multiple of r."""
        self._field = Field(self.rates, floats or has_floats(self.rates))

    def __repr__(self) -> str:
        ends = "open" if self._N is None else f"ring of {self._N} particles"
        return f"PartialExclusion({ends}, capacities={self.capacities})"

    def boxes(self, C: Configuration) -> State:
        """The state that a configuration of the lattice maps to."""
        C = as_configuration(C, self.model.L)
        twice_round = C + C  # for the box that wraps round a ring
        return tuple(sum(twice_round[behind:wall]) for behind, wall in self._walls)

    def hops(self, state: State) -> Iterator[tuple[int, State]]:
        """Each move that `state` allows, as (j, the state after it), for slow bond j from 0."""
        if not self._is_state(state):
            raise ValueError(f"{state!r} is not a state of {self!r}: give each box's particles.")
        boxes = range(len(state))
        for j in range(len(self.rates)):
            if self._N is None:  # the two numbers just outside `boxes` are the reservoirs
                source, target = j - 1, j
            else:
                source, target = j, (j + 1) % len(state)
            empty = source in boxes and state[source] == 0
            full = target in boxes and state[target] == self.capacities[target]
            if empty or full:
                continue

            after = list(state)
            if source in boxes:
                after[source] -= 1
            if target in boxes:
                after[target] += 1
            yield j, tuple(after)

    @cached_property
    def states(self) -> list[State]:
        """Every state, one for each blocked configuration."""
        window = Window(self.model, self._slow)
        limits.check_expand(window, 1, self._field, "current", self._effort)

        # Fill the boxes one after another, in every way that can be completed.
        states: list[State] = [()]
        for _ in self.capacities:
            longer: list[State] = []
            for state in states:
                longer += [(*state, n) for n in self._fillings_after(state)]
            states = longer
        return states

    @cached_property
    def generator(self) -> sympy.SparseMatrix:
        """The matrix G of the master equation G P = 0, which is (21), in the order of `states`."""
        if len(self.states) > MOST_ROWS:
            raise ValueError(f"The generator has over {MOST_ROWS} rows: read it through hops().")
        G = sympy.SparseMatrix(len(self.states), len(self.states), {})
        for source, j, target in self._moves():
            G[target, source] += self.rates[j]
            G[source, source] -= self.rates[j]
        return G

    @cached_property
    def steady_state(self) -> dict[State, Any]:
        """The probability of each state, which is f_0 of its blocked configuration."""
        rates = list(map(self._field.number, self.rates))
        hops = [(source, target, rates[j]) for source, j, target in self._moves()]
        chain = box_chain(self.states, hops)
        steady = solver(chain, self._field).steady
        P = map(self._field.result, steady)
        return dict(zip(self.states, P, strict=True))

    @property
    def current(self) -> Any:
        """The steady current, which is c_1 of the lattice."""
        # The current is the same over every slow bond, so take the first.
        ready = []
        for state, P in self.steady_state.items():
            if any(j == 0 for j, _ in self.hops(state)):
                ready.append(P)
        current = self.rates[0] * sum(ready)
        return float(current) if self._field.floats else sympy.factor(current)

    def simulate(self, rtol: float = 1e-2, seed: "Seed" = None, **budget: Any) -> "Run":
        """c_1 by simulation, for any number of states. Takes the budgets of `tasep.simulate`."""
        from tasep.simulation import Track, simulate

        if not all(rate.is_number for rate in self.rates):
            raise ValueError("A symbol is left in the multiples of r: use model.subs first.")

        # The boxes are the lattice with regular hops that take no time.
        waits = np.zeros(self.model.L + 1)
        waits[list(self._slow)] = [1 / float(rate) for rate in self.rates]
        first, last = min(self._slow), max(self._slow)
        if self._N is not None:
            track = Track(waits[1:], self._N)
        elif first < last:
            track = Track(waits[first : last + 1])
        else:  # a lone slow bond needs a site after it to make a lattice
            track = Track(np.append(waits[first], 0))
        return simulate(track, rtol, seed, density=False, **budget)

    def _is_state(self, state: State) -> bool:
        """Whether `state` has a number that fits each box, and on a ring all N particles."""
        if len(state) != len(self.capacities):
            return False
        for n, capacity in zip(state, self.capacities, strict=True):
            if n not in range(capacity + 1):
                return False
        return self._N is None or sum(state) == self._N

    def _fillings_after(self, filled: State) -> range:
        """The numbers of particles that the next box can hold, given those in the boxes before."""
        capacity, *later = self.capacities[len(filled) :]
        if self._N is None:
            return range(capacity + 1)
        # On a ring, the particles that are left over must fit into the later boxes.
        left = self._N - sum(filled)
        fewest = max(0, left - sum(later))
        return range(fewest, min(capacity, left) + 1)

    def _moves(self) -> list[tuple[int, int, int]]:
        """Every move as (source, slow bond j, target), with states by their place in `states`."""
        index = {state: i for i, state in enumerate(self.states)}
        moves = []
        for state, source in index.items():
            moves += [(source, j, index[after]) for j, after in self.hops(state)]
        return moves
