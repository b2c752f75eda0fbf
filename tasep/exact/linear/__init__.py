"""Linear algebra on the generator of a Markov chain, in any of the three kinds of number."""

from flint import fmpq

from tasep.exact.linear.chain import Chain, Solver
from tasep.exact.linear.elimination import Elimination
from tasep.exact.linear.fields import Field
from tasep.exact.linear.lifting import Dense

# With at most this many states to a level, sparse elimination beats a dense exact solve.
THIN = 3


def solver(chain: Chain, field: Field) -> Solver:
    """The solver that suits the chain's shape and its kind of number."""
    if len(chain.levels) == 1:
        return Elimination(chain, field.zero + 1)
    if field.floats:
        from tasep.exact.linear.floats import FloatSolver  # imports scipy and numba

        return FloatSolver(chain)
    thin = len(chain.levels) <= THIN * len(set(chain.levels))
    if thin or not all(isinstance(rate, fmpq) for rate in chain.rates):
        return Elimination(chain, fmpq(1))
    return Dense(chain)
