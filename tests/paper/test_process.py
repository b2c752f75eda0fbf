"""`expand_process` against exact solutions of whole master equations, and against `expand`."""

import pytest
import sympy
from sympy.polys.matrices import DomainMatrix

from tasep import Open, Ring, expand, paper

r, p = sympy.symbols("r p")


def network(*edges):
    """Exclusion on a graph of (from, to, rate). None is a reservoir."""

    def moves(C):
        for here, there, rate in edges:
            if (here is None or here in C) and there not in C:
                yield (C - {here} | {there}) - {None}, rate

    return moves


def exact_series(states, moves, order):
    """The Taylor series of the null vector of the whole generator."""
    G = sympy.zeros(len(states))
    for j, C in enumerate(states):
        for after, rate in moves(C):
            G[states.index(after), j] += rate
            G[j, j] -= rate
    (f,) = DomainMatrix.from_Matrix(G).nullspace().to_Matrix().tolist()
    series = {}
    for C, weight in zip(states, f, strict=True):
        a, b = (
            sympy.Poly(x, r).all_coeffs()[::-1]
            for x in sympy.cancel(weight / sum(f)).as_numer_denom()
        )
        series[C] = tuple(paper.taylor_coefficients(a, b, order - 1))
    return series


PROCESSES = {
    "fork": [(None, 1, 1), (1, 2, r), (2, 3, 1), (2, 4, 2), (3, None, r), (4, None, 3 * r)],
    "two steps": [
        *[(None, 1, 1), (1, 2, 1), (2, 3, r), (3, 4, 1), (4, None, 1)],
        *[(1, 3, r / 2), (2, 4, r), (3, None, sympy.Rational(1, 3))],
    ],
    "slow Langmuir": [(None, 1, r), (1, 2, 1), (2, None, 1), (None, 2, r), (1, None, r)],
    "mixed rates": [(None, 1, 1 - r), (1, 2, r), (1, 2, 2 * r), (2, None, 2 + r)],
    "symbol": [(None, 1, p), (1, 2, r), (2, None, 1)],
}


@pytest.mark.parametrize("name", PROCESSES)
def test_against_the_whole_master_equation(name):
    moves = network(*PROCESSES[name])
    f = paper.expand_process(frozenset(), moves, r, 4)
    exact = exact_series(list(f), moves, 4)
    for C in f:
        for found, expected in zip(f[C], exact[C], strict=True):
            assert sympy.cancel(found - expected) == 0


@pytest.mark.parametrize(
    "model",
    [
        Ring(7, 3, {3: r, 7: 2 * r, 1: "1/2"}),
        Open(6, {3: r}, alpha=r),
        Open(7, {2: r, 6: r}, footprint=2),
        Open(3, {2: r, 1: 0.3}),
    ],
    ids=str,
)
def test_against_expand(model):
    def moves(C):
        return [(after, model.rate(bond)) for bond, after in model.hops(C)]

    f = paper.expand_process(next(model.configurations()), moves, r, 4)
    weights = expand(model, r, 4).weights
    assert set(f) == set(model.configurations())
    for C, series in f.items():
        expected = weights.get(C, (0,) * 4)
        if isinstance(expected[0], float):
            assert list(map(float, series)) == pytest.approx(expected)
        else:
            assert series == expected


def test_idle_moves_and_states_left_for_good():
    graph = {"start": [("a", 1), ("never", 0)], "a": [("a", 1), ("b", r)], "b": [("a", "1/2")]}
    f = paper.expand_process("start", graph.get, r, 3)
    assert f == {"start": (0, 0, 0), "a": (1, -2, 4), "b": (0, 2, -4)}


# Going from a to b, or back, takes two slow moves in quick succession.
TWO_WELLS = {"a": [("x", r)], "x": [("a", 1), ("b", r)], "b": [("y", r)], "y": [("b", 1), ("a", r)]}


@pytest.mark.parametrize(
    ("start", "moves", "cause"),
    [
        (frozenset(), network((None, 1, r), (1, 2, 1), (None, 2, 1), (2, None, 1)), "loop"),
        (0, lambda n: [((n + 1) % 3, 1), (0, r)], "loop, 0 → 1 → 2 → 0"),
        ("a", TWO_WELLS.get, "not unique.*2 groups"),
        (0, lambda n: [(n + 1, r)], "states.*past the limit"),
        (0, lambda n: [((n + 1) % 200, r)], "200 blocked"),
        (0, lambda n: [(1 - n, r**2)], "linear"),
        (0, lambda n: [(1 - n, -r)], "negative"),
        (0, lambda n: [(1 - n, r - 1)], "At r = 0.*negative"),
        (0, lambda n: [(1 - n, sympy.Symbol("r", positive=True))], "two different symbols"),
        (0, lambda n: [(1, 1)], "appears in no move"),
        (0, lambda n: [1 - n], "pairs"),
        ([0], lambda n: [], "hashable"),
        (0, {0: []}, "function"),
    ],
)
def test_refusals_name_the_cause(start, moves, cause):
    with pytest.raises(ValueError, match=cause):
        paper.expand_process(start, moves, r, 2)
