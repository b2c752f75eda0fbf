"""A Markov chain, and what a solver of its generator G offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from tasep.exact.linear.fields import Number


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
