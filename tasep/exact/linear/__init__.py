"""Linear algebra on the generator of a Markov chain, in any of the three kinds of number."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq

from tasep.exact.linear.fields import Field, Number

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
        """One solution of G x = b, for the generator G and a b that sums to 0.

        Any multiple of `steady` may be added to it.
        """


def solver(chain: Chain, field: Field) -> Solver:
    """The solver that suits the chain's shape and its kind of number."""
    from tasep.exact.linear.rational import Dense, Elimination

    if field.floats and len(chain.levels) > 1:
        from tasep.exact.linear.floats import FloatSolver  # imports scipy and numba

        return FloatSolver(chain)
    thin = len(chain.levels) <= THIN * len(set(chain.levels))
    only_fractions = all(isinstance(rate, fmpq) for rate in chain.rates)
    if thin or not only_fractions:
        return Elimination(chain, one=field.zero + 1)
    return Dense(chain)
