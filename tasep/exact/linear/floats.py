"""The sparse floating-point solver for a `Chain`.

The unknowns are the flows out of the states, not their weights. A Gauss-Seidel round in order of
level then carries them exactly from one hop over the cut bond to the next, without subtracting.
How many rounds the chain needs to forget its start is bounded by its size, whatever its rates,
so a rate of 1e-6 costs neither time nor digits.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gcrotmk, splu

from tasep._support.jit import compiled
from tasep._support.progress import progress_bar
from tasep.exact.linear import Chain

Vector = NDArray[np.float64]

TOLERANCE = 1e-13
SHIFT = 1e-14  # makes the singular matrix factorable; refinement removes its trace
POLISHING_ROUNDS = 300


@compiled
def _relax(starts: NDArray, sources: NDArray, shares: Vector, y: Vector, b: Vector) -> Vector:
    """One Gauss-Seidel round on the flows y: each in turn becomes its state's inflow, less b.

    State j takes the share `shares[e]` of the flow out of `sources[e]`, for each e from `starts[j]`
    up to `starts[j + 1]`.
    """
    y = y.copy()
    for j in range(len(y)):
        inflow = -b[j]
        for e in range(starts[j], starts[j + 1]):
            inflow += shares[e] * y[sources[e]]
        y[j] = inflow
    return y


class FloatSolver:
    """Factorises a long thin chain, and iterates on a wide one.

    Inside, the states are in order of level, and y holds the flow out of each.
    """

    def __init__(self, chain: Chain) -> None:
        n = len(chain.levels)
        self._zeros = np.zeros(n)
        self._order = np.argsort(chain.levels, kind="stable")
        self._place = np.argsort(self._order).astype(np.int32)

        # Entry [j, i] of `_jump` is the share of the flow out of state i that goes to state j.
        sources, targets = self._place[chain.sources], self._place[chain.targets]
        rates = np.asarray(chain.rates, float)
        self._exit = np.bincount(sources, weights=rates, minlength=n)
        shares = rates / self._exit[sources]
        self._jump = sparse.csr_array((shares, (targets, sources)), shape=(n, n))

        self._lu = None
        thin = n <= len(np.unique(chain.levels)) ** 2 / 2
        if thin:
            shifted = (sparse.eye_array(n) * (1 + SHIFT) - self._jump).tocsc()
            self._lu = splu(
                shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )

        self._flow = self._polish(self._steady_flow())
        weights = self._weights(self._flow)
        self.steady = (weights / weights.sum()).tolist()

    def solve(self, b: Sequence[float]) -> Sequence[float]:
        """One solution of G x = b, where b sums to 0."""
        rhs = np.asarray(b, float)[self._order]
        if self._lu is None:
            y = self._iterate(self._relax(self._zeros, rhs))
            return self._weights(y).tolist()

        # The factors are of a shifted matrix, so the solution is refined. They would magnify any
        # part along the steady flow, which is therefore taken out before and after each step.
        y = self._zeros
        for _ in range(4):
            residual = self._jump @ y - y - rhs
            y = y + self._lu.solve(residual - residual.sum() * self._flow)
            y -= y.sum() * self._flow
        return self._weights(y).tolist()

    def _weights(self, y: Vector) -> Vector:
        """The weights that have the flows y, in the chain's own order of the states."""
        return (y / self._exit)[self._place]

    def _relax(self, y: Vector, b: Vector) -> Vector:
        return _relax(self._jump.indptr, self._jump.indices, self._jump.data, y, b)

    def _steady_flow(self) -> Vector:
        """The flows of the steady state, up to a factor."""
        n = len(self._zeros)
        y = np.full(n, 1 / n)
        if self._lu is None:
            return self._iterate(y)
        for _ in range(4):  # inverse iteration
            y = self._lu.solve(y)
            y /= y.sum()
        return y

    def _iterate(self, c: Vector) -> Vector:
        """Solve y - relax(y) + mean(y) = c by a Krylov method.

        Without the mean, any multiple of the steady flow could be added to y.
        """
        with progress_bar("solving", None, " rounds") as bar:

            def apply(y: Vector) -> Vector:
                bar.update()
                return y - self._relax(y, self._zeros) + y.mean()

            operator = LinearOperator((len(c), len(c)), apply, dtype=float)
            y, scale = self._zeros, np.linalg.norm(c)
            for _ in range(100):
                y, _ = gcrotmk(operator, c, y, rtol=0, atol=TOLERANCE * scale, maxiter=3, m=20)
                scale = max(scale, np.linalg.norm(y))  # rounding sets a floor relative to y
                if np.linalg.norm(apply(y) - c) <= TOLERANCE * scale:
                    return y
        raise ArithmeticError("The sparse solve did not converge. Use simulate for this lattice.")

    def _polish(self, y: Vector) -> Vector:
        """Relax until even the least likely states have settled, relative to their own size."""
        y = np.abs(y)
        for _ in range(POLISHING_ROUNDS):
            before = y
            y = self._relax(before, self._zeros)
            if np.allclose(y, before, rtol=1e-10, atol=1e-300):
                break
        return y / y.sum()
