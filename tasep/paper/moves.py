"""A user's process as a graph: its configurations, with the regular and slow moves between them."""

from collections.abc import Callable, Hashable, Iterable
from functools import cache
from typing import Any

import sympy

from tasep.exact.sizing import limits
from tasep.model import as_rate

MOST_STATES = 5000

Weights = dict[Hashable, Any]
Graph = dict[Hashable, Weights]  # the rate from each configuration to each next one
Moves = Callable[[Any], Iterable[tuple[Hashable, Any]]]


def read_moves(
    start: Hashable, moves: Moves, r: sympy.Symbol, effort: float
) -> tuple[Graph, Graph, bool]:
    """The regular moves, the slow ones in units of r, and whether any rate was a float."""
    if not isinstance(r, sympy.Symbol):
        raise ValueError(f"The small rate must be a symbol such as sympy.Symbol('r'), not {r!r}.")
    if not callable(moves):
        raise ValueError(f"moves must be a function of a configuration, not {moves!r:.60}.")
    regular: Graph = {_checked(start): {}}
    slow: Graph = {start: {}}
    found, floats, split = [start], False, cache(_split)
    for C in found:
        for after, rate in map(_as_pair, moves(C)):
            if rate.is_zero or after == C:
                continue
            if after not in regular:
                found.append(after)
                regular[after], slow[after] = {}, {}
            floats |= rate.has(sympy.Float)
            for graph, part in zip((regular, slow), split(rate, r), strict=True):
                if part != 0:
                    graph[C][after] = graph[C].get(after, 0) + part
        cause = f"The process has at least {len(found):,} states"
        limits.check(len(found), MOST_STATES, effort, cause, "Make it smaller")
    if not any(slow.values()):
        raise ValueError(f"The small rate {r} appears in no move that {start!r:.60} leads to.")
    return regular, slow, floats


def _as_pair(move: Any) -> tuple[Hashable, sympy.Expr]:
    if not isinstance(move, tuple | list) or len(move) != 2:
        raise ValueError(f"moves must yield pairs (next configuration, rate), not {move!r:.60}.")
    after, rate = move
    if not isinstance(rate, sympy.Expr):
        rate = 0 if rate == 0 else as_rate(rate, f"The rate of the move to {after!r:.60}")
    return _checked(after), sympy.sympify(rate)


def _checked(C: Any) -> Hashable:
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
    exact = rate.xreplace({x: sympy.Rational(repr(float(x))) for x in rate.atoms(sympy.Float)})
    a, b = exact.subs(r, 0), sympy.cancel(exact.diff(r))
    if b.has(r):
        raise ValueError(f"A rate must be linear in {r}, such as 2, {r}/3 or 1 - {r}, not {rate}.")
    if a != 0:
        as_rate(a, f"At {r} = 0 the rate {rate}")
    return a, b
