"""The paper's closing claim: its method works for any process whose regular moves run one way."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import sympy
from sympy.polys.matrices import DomainMatrix

from tasep.exact.plumbing import limits
from tasep.model import as_integer, as_rate
from tasep.paper.method import MOST_BLOCKED, tidy

MOST_STATES = 5000
Weights = dict[Hashable, Any]
Graph = dict[Hashable, Weights]  # the rate from each configuration to each next one
Rule = Callable[[Any], Iterable[tuple[Hashable, Any]]]  # the moves out of a configuration


class Process(NamedTuple):
    """All the moves of a process, split into their regular and their slow parts."""

    regular: Graph
    slow: Graph  # in units of r
    has_floats: bool  # whether any rate was given as a float


def expand_process(
    start: Hashable, moves: Rule, r: sympy.Symbol, order: int = 2, *, effort: float = 1
) -> dict[Hashable, tuple[Any, ...]]:
    """(f_0, ..., f_(order - 1)), the series of P(C), for each configuration reached from `start`.

    `moves(C)` yields pairs of the next configuration, which is anything hashable, and its rate. A
    rate is a + b r, where a and b may hold other symbols: its part a is a regular move, and b r a
    slow one. A loop of regular moves, a steady state on B that is not unique, and too many states
    raise a ValueError; `effort` multiplies the limits.
    """
    order = as_integer(order, "order", 1)
    limits.check(order, limits.ORDER, effort, f"The order is {order}", "Lower the order")
    process = _read_moves(start, moves, r, effort)
    downhill = _downhill(process.regular)
    B = [C for C, onward in process.regular.items() if not onward]
    cause = f"The process has {len(B)} blocked configurations"
    limits.check(len(B), MOST_BLOCKED, effort, cause, "Make it smaller")

    f = _weights(process, downhill, B, order)
    result = sympy.nfloat if process.has_floats else sympy.sympify
    series = {}
    for C in process.regular:
        series[C] = tuple(result(f_k.get(C, 0)) for f_k in f)
    return series


def _weights(
    process: Process, downhill: list[Hashable], B: list[Hashable], order: int
) -> list[Weights]:
    """f_0 to f_(order - 1). A configuration that is left out has weight 0."""
    forward_pass = partial(_forward_pass, process, downhill, B)

    # A column of the generator on B is where the slow moves take a weight 1 on one configuration.
    columns = []
    for C in B:
        _, arrivals = forward_pass({C: sympy.S.One})
        columns.append(arrivals)
    inverse = _inverse_on_B(sympy.Matrix.hstack(*columns))

    f: list[Weights] = []
    for k in range(order):
        moving: Weights = {}
        if k > 0:
            moving, _ = forward_pass(f[-1])

        # No blocked configuration may gain weight at the next order. So the weights on B must
        # cancel what those off B bring. The last equation says instead that P sums to 1.
        _, arrivals = forward_pass(moving)
        wanted = -arrivals
        total = 1 if k == 0 else 0
        wanted[-1] = total - sum(moving.values())
        blocked = map(tidy, inverse * wanted)
        f.append(moving | dict(zip(B, blocked, strict=True)))
    return f


def _forward_pass(
    process: Process, downhill: list[Hashable], B: list[Hashable], f: Weights
) -> tuple[Weights, sympy.Matrix]:
    """Apply the slow moves to `f`, and carry the result down the regular moves.

    Returns the weights of the next order off B, and a column of the flows that arrive on B.
    """
    inflow: Weights = defaultdict(int)
    for C, weight in f.items():
        for after, rate in process.slow[C].items():
            inflow[C] -= weight * rate
            inflow[after] += weight * rate

    moving = {}
    for C in downhill:
        if not inflow.get(C):
            continue
        onward = process.regular[C]
        moving[C] = tidy(inflow[C] / sum(onward.values()))
        for after, rate in onward.items():
            inflow[after] += moving[C] * rate
    return moving, sympy.Matrix([tidy(inflow[C]) for C in B])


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


def _inverse_on_B(generator: sympy.Matrix) -> sympy.Matrix:
    """The inverse of the generator on B, with the normalisation in place of its last row."""
    generator[-1, :] = sympy.ones(1, generator.cols)
    matrix = DomainMatrix.from_Matrix(generator, extension=True).to_field()
    missing = generator.rows - matrix.rank()
    if missing:
        raise ValueError(
            f"The steady state on B is not unique: its configurations fall into {missing + 1} "
            "groups that no single slow move leads out of, so first order cannot weigh them. "
            "Add a slow move from a blocked configuration of one group to another group. "
            "If no move leads from one group to another, you can instead start inside one."
        )
    return matrix.inv().to_Matrix()


def _read_moves(start: Hashable, moves: Rule, r: sympy.Symbol, effort: float) -> Process:
    """Follow the user's `moves` from `start` to every configuration that they reach."""
    if not isinstance(r, sympy.Symbol):
        raise ValueError(f"The small rate must be a symbol such as sympy.Symbol('r'), not {r!r}.")
    if not callable(moves):
        raise ValueError(f"moves must be a function of a configuration, not {moves!r:.60}.")

    regular: Graph = {_hashable(start): {}}
    slow: Graph = {start: {}}
    has_floats = False
    split = cache(_split)  # most processes have only a few different rates
    found = [start]
    for C in found:  # the list grows as the loop goes
        for after, rate in map(_as_pair, moves(C)):
            if rate.is_zero or after == C:
                continue
            if after not in regular:
                found.append(after)
                regular[after], slow[after] = {}, {}
            has_floats |= rate.has(sympy.Float)
            a, b = split(rate, r)
            _add_rate(regular[C], after, a)
            _add_rate(slow[C], after, b)
        cause = f"The process has at least {len(found):,} states"
        limits.check(len(found), MOST_STATES, effort, cause, "Make it smaller")

    if not any(slow.values()):
        raise ValueError(f"The small rate {r} appears in no move that {start!r:.60} leads to.")
    return Process(regular, slow, has_floats)


def _add_rate(rates: Weights, after: Hashable, rate: sympy.Expr) -> None:
    """Add `rate` to that of the move to `after`. A rate of 0 makes no move."""
    if rate != 0:
        rates[after] = rates.get(after, 0) + rate


def _as_pair(move: Any) -> tuple[Hashable, sympy.Expr]:
    """One thing that the user's `moves` yielded, as a configuration and a rate in sympy."""
    if not isinstance(move, tuple | list) or len(move) != 2:
        raise ValueError(f"moves must yield pairs (next configuration, rate), not {move!r:.60}.")
    after, rate = move
    if not isinstance(rate, sympy.Expr):
        rate = 0 if rate == 0 else as_rate(rate, f"The rate of the move to {after!r:.60}")
    return _hashable(after), sympy.sympify(rate)


def _hashable(C: Any) -> Hashable:
    try:
        hash(C)
    except TypeError:
        raise ValueError(f"A configuration must be hashable: make {C!r:.60} a tuple.") from None
    return C


def _split(rate: sympy.Expr, r: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr]:
    """The exact a and b of a rate a + b r."""
    as_rate(rate, "The rate of a move")
    if any(symbol.name == r.name for symbol in rate.free_symbols - {r}):
        raise ValueError(f"The rates hold two different symbols named {r}: create it only once.")

    # A float is read as the decimal that it prints as, so 0.1 becomes 1/10.
    decimals = {x: sympy.Rational(repr(float(x))) for x in rate.atoms(sympy.Float)}
    exact = rate.xreplace(decimals)
    a = exact.subs(r, 0)
    b = sympy.cancel(exact.diff(r))
    if b.has(r):
        raise ValueError(f"A rate must be linear in {r}, such as 2, {r}/3 or 1 - {r}, not {rate}.")
    if a != 0:
        as_rate(a, f"At {r} = 0 the rate {rate}")
    return a, b
