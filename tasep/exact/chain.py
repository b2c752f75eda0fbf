"""Linear algebra on the generator G of a Markov chain, in any of the three kinds of number."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq, fmpq_mat, fmpz

from tasep.exact.fields import Field, Number
from tasep.exact.lifting import IntegerSystem, Row, common_denominator
from tasep.progress import progress_bar

# With at most this many states to a level, sparse elimination beats a dense exact solve.
THIN = 3


@dataclass
class Chain:
    """An irreducible chain: hop e goes from `sources[e]` to `targets[e]` at `rates[e]`.

    Each state has a level, which every hop raises except those over one bond.
    """

    levels: Sequence[int]
    sources: Sequence[int]
    targets: Sequence[int]
    rates: Sequence[Number]


class Solver(Protocol):
    """A chain made ready for solving."""

    @property
    def steady(self) -> Sequence[Number]:
        """The steady state, which sums to 1."""

    def solve(self, b: Sequence[Number]) -> Sequence[Number]:
        """One solution of G x = b, where b sums to 0. Any multiple of `steady` may be added."""


def solver(chain: Chain, field: Field) -> Solver:
    """The solver that suits the chain's shape and its kind of number."""
    if len(chain.levels) == 1:
        return Elimination(chain, field.zero + 1)
    if field.floats:
        from tasep.exact.chain_float import FloatSolver  # imports scipy and numba

        return FloatSolver(chain)
    thin = len(chain.levels) <= THIN * len(set(chain.levels))
    if thin or not all(isinstance(rate, fmpq) for rate in chain.rates):
        return Elimination(chain, fmpq(1))
    return Dense(chain)


class Elimination:
    """Removes the states one by one, least connected first, passing their flow on."""

    def __init__(self, chain: Chain, one: Number) -> None:
        n = len(chain.levels)
        out: list[dict[int, Number]] = [{} for _ in range(n)]
        into: list[dict[int, Number]] = [{} for _ in range(n)]

        def connect(i: int, j: int, rate: Number) -> None:
            if i != j:
                out[i][j] = into[j][i] = out[i].get(j, 0) + rate

        for hop in zip(chain.sources, chain.targets, chain.rates, strict=True):
            connect(*hop)
        self._removed: list[tuple[int, Number]] = []
        queue = [(0, s) for s in range(n)]
        with progress_bar("eliminating", n, "state") as bar:
            while len(queue) > 1:
                listed, s = heapq.heappop(queue)
                if (fill := len(out[s]) * len(into[s])) > listed:
                    heapq.heappush(queue, (fill, s))
                    continue
                total = sum(out[s].values())
                for j in out[s]:
                    del into[j][s]
                    out[s][j] /= total
                for i, rate in into[s].items():
                    del out[i][s]
                    for j, share in out[s].items():
                        connect(i, j, rate * share)
                self._removed.append((s, total))
                bar.update()
        self._out, self._into, self._last, self._zero = out, into, queue[0][1], one - one
        weights = self._substitute([self._zero] * n, one)
        total = sum(weights)
        self.steady = [w / total for w in weights]

    def solve(self, b: Sequence[Number]) -> Sequence[Number]:
        b = list(b)
        for s, _ in self._removed:
            for j, share in self._out[s].items():
                b[j] += b[s] * share
        return self._substitute(b, self._zero)

    def _substitute(self, b: Sequence[Number], last: Number) -> list[Number]:
        x = [last] * len(b)
        for s, total in reversed(self._removed):
            x[s] = (sum(x[i] * rate for i, rate in self._into[s].items()) - b[s]) / total
        return x


class Dense:
    """Solves by lifting, whose cost follows the size of the answer, not of the steps to it."""

    def __init__(self, chain: Chain) -> None:
        n, self._scale = len(chain.levels), common_denominator(chain.rates)
        self._G: list[Row] = [{} for _ in range(n)]
        for i, j, rate in zip(chain.sources, chain.targets, chain.rates, strict=True):
            for row, change in (self._G[j], rate), (self._G[i], -rate):
                row[i] = row.get(i, 0) + (change * self._scale).p
        # The equations are dependent, so one gives way to the normalisation.
        self._G[-1] = dict.fromkeys(range(n), fmpz(1))
        self._system = IntegerSystem(self._G)
        self.steady = self._system.solve([fmpq(0)] * (n - 1) + [fmpq(1)])

    def solve(self, b: Sequence[Number]) -> Sequence[Number]:
        b = [x * fmpq(self._scale) for x in b[:-1]]
        if all(isinstance(x, fmpq) for x in b):
            return self._system.solve([*b, fmpq(0)])
        G = fmpq_mat([[row.get(i, 0) for i in range(len(self._G))] for row in self._G])
        return [sum(g * x for g, x in zip(row, b, strict=False)) for row in G.inv().tolist()]
