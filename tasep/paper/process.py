"""The paper's closing claim: its method works for any process whose regular moves run one way."""

from collections import defaultdict
from collections.abc import Hashable
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from tasep.exact.sizing import limits
from tasep.model import as_integer
from tasep.paper.moves import Graph, Moves, Weights, read_moves

MOST_BLOCKED = 128


def expand_process(
    start: Hashable, moves: Moves, r: sympy.Symbol, order: int = 2, *, effort: float = 1
) -> dict[Hashable, tuple[Any, ...]]:
    """(f_0, ..., f_(order - 1)), the series of P(C), for each configuration reached from `start`.

    `moves(C)` yields pairs of the next configuration and its rate. A rate is a + b r: its part a is
    a regular move, and b r a slow one. A loop of regular moves, a steady state on B that is not
    unique, and too many states raise a ValueError; `effort` multiplies the limits.
    """
    order = as_integer(order, "order", 1)
    limits.check(order, limits.ORDER, effort, f"The order is {order}", "Lower the order")
    regular, slow, floats = read_moves(start, moves, r, effort)
    downhill = _downhill(regular)
    B = [C for C in regular if not regular[C]]
    cause = f"The process has {len(B)} blocked configurations"
    limits.check(len(B), MOST_BLOCKED, effort, cause, "Make it smaller")

    def sweep(f: Weights) -> tuple[Weights, sympy.Matrix]:
        """Drain what the slow moves do to f: the next order off B, and what arrives on B."""
        inflow: Weights = defaultdict(int)
        for C, weight in f.items():
            for after, rate in slow[C].items():
                inflow[C] -= weight * rate
                inflow[after] += weight * rate
        moving = {}
        for C in filter(inflow.get, downhill):
            moving[C] = _tidy(inflow[C] / sum(regular[C].values()))
            for after, rate in regular[C].items():
                inflow[after] += moving[C] * rate
        return moving, sympy.Matrix([_tidy(inflow[C]) for C in B])

    solver = _solver_on_B(sympy.Matrix.hstack(*(sweep({C: sympy.S.One})[1] for C in B)))
    f: list[Weights] = []
    for k in range(order):
        moving = sweep(f[-1])[0] if f else {}
        # No blocked configuration may gain weight at the next order, and P sums to 1.
        wanted = -sweep(moving)[1]
        wanted[-1] = int(k == 0) - sum(moving.values())
        f.append(moving | dict(zip(B, map(_tidy, solver * wanted), strict=True)))
    result = sympy.nfloat if floats else sympy.sympify
    return {C: tuple(result(f_k.get(C, 0)) for f_k in f) for C in regular}


def _downhill(regular: Graph) -> list[Hashable]:
    """The configurations off B, each before all that its regular moves lead to."""
    try:
        uphill = list(TopologicalSorter(regular).static_order())
    except CycleError as error:
        loop = " → ".join(map(str, error.args[1][::-1]))
        raise ValueError(
            f"The regular moves form a loop, {loop:.300}, so the process does not come to rest as "
            "the small rate vanishes. The method needs a slow move in every loop."
        ) from None
    return [C for C in reversed(uphill) if regular[C]]


def _solver_on_B(generator: sympy.Matrix) -> sympy.Matrix:
    """The inverse of the generator on B, with the normalisation in place of its last row."""
    generator[-1, :] = sympy.ones(1, generator.cols)
    matrix = DomainMatrix.from_Matrix(generator, extension=True).to_field()
    if missing := generator.rows - matrix.rank():
        raise ValueError(
            f"The steady state on B is not unique: its configurations fall into {missing + 1} "
            "groups that no single slow move leads out of, so first order cannot weigh them. "
            "Add a move that joins them, or start inside one of them."
        )
    return matrix.inv().to_Matrix()


def _tidy(x: Any) -> sympy.Expr:
    x = sympy.sympify(x)
    return x if x.is_Rational else sympy.cancel(x)
