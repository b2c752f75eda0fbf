"""Reading a series, and what `expand` and `solve` refuse."""

import pytest
import sympy

from tasep import Open, Ring, expand, solve

r, p = sympy.symbols("r p")
FIGURE_7 = Open(1000, dict.fromkeys([27, 79, 262, 558, 563, 655, 686, 701, 720, 888], r))


def test_the_current_is_a_sympy_series():
    series = expand(Open(10, {5: r}), r)
    assert series.current == r - 3 * r**2 / 2 + sympy.Order(r**3)
    assert r"\frac{3 r^{2}}{2}" in series._repr_latex_()


@pytest.mark.parametrize("N", [0, 6])
def test_an_empty_or_full_ring_has_no_current(N):
    series = expand(Ring(6, N, {2: r, 4: r}), r, 3)
    assert series.coefficients == [0, 0, 0]
    assert series.density == [(N // 6, 0, 0)] * 6
    assert series.evaluate(0.1) == (0, 0)


def test_the_density_of_a_long_lattice():
    density = expand(Open(1000, {500: r}), r).density
    assert density[:500] == [(1, -1)] * 500 and density[500:] == [(0, 1)] * 500


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: expand(Open(5, {2: p}), r), "appears nowhere.*p"),
        (lambda: expand(Open(5, {2: r**2}), r), "linearly"),
        (lambda: expand(Open(5, {2: r, 3: 1 + r}), r), "linearly"),
        (lambda: expand(Open(5, {2: r}), 0.1), "must be a symbol"),
        (lambda: expand(Open(5, {2: r}), r, 0), "order"),
        (lambda: expand(Open(5, {2: r}), r, effort=0), "effort"),
        (lambda: expand([1, 2], r), "tasep.Open"),
        (lambda: expand(Open(5, {2: r, 3: p}), r).evaluate(0.1), "give p a value"),
        (lambda: expand(Open(5, {2: r}), r).evaluate(-1), "negative"),
        (lambda: solve(Open(60, {30: 0.1})), "past the limit.*simulate"),
        (lambda: solve(Ring(10**6, 500_000)), "past the limit.*simulate"),
        (lambda: solve(Open(16)), "floats=True.*effort="),
        (lambda: solve(Open.from_rates(sympy.symbols("p1:8"))), "past the limit"),
        (lambda: expand(Open(1000, {500: r}), r, 80), "slow_bond_series"),
        (lambda: expand(Open(3, {2: r}), r, 10**9), "Lower the order"),
        (lambda: expand(FIGURE_7, r), "blocked configurations.*simulate_series"),
        (lambda: expand(Ring(1000, 500, dict.fromkeys(range(1, 999), r)), r), "blocked"),
        (lambda: expand(Open(1000, {500: r}), r, 5).density, "shorten the lattice"),
        (lambda: expand(Open(1000, {500: r}), r, 3).weights, "shorten the lattice"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()


def test_effort_moves_the_limits():
    with pytest.raises(ValueError, match="effort=1"):
        solve(Open(6), effort=0.001)
    long = Open(2200, {1: r, 2200: r})
    with pytest.raises(ValueError, match="effort=2"):
        expand(long, r, 1)
    assert expand(long, r, 1, effort=2).coefficients == [sympy.Rational(2199, 2200)]
