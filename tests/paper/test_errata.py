"""Each entry of docs/errata.md: the printed form fails, and the corrected one holds."""

import math

import pytest
import sympy
from sympy import Rational

from tasep import Open, Ring, expand, formulas, paper, solve

r, alpha, half = *sympy.symbols("r alpha"), Rational(1, 2)
EXAMPLE = Ring(5, 2, {3: r, 5: r})


def test_sign_in_1b():
    model = Open(3, {1: "1/3"}, alpha="1/2", beta=2)
    P = solve(model).probabilities

    def equation(C, sign):
        bulk = sum(
            model.rate(i) * (C[i - 1] - C[i]) * P[(*C[: i - 1], 1, 0, *C[i + 1 :])] for i in (1, 2)
        )
        entry = -model.alpha * (1 - 2 * C[0]) * P[(0, *C[1:])]
        return entry + model.beta * (1 - 2 * C[-1]) * P[(*C[:-1], 1)] + sign * bulk

    assert any(equation(C, +1) for C in P) and not any(equation(C, -1) for C in P)


def test_b0_vanishes_for_cofactors():
    total = sympy.Poly(sum(paper.cofactor_weights(EXAMPLE).values()), r)
    assert total.nth(0) == total.nth(1) == 0 != total.nth(2)
    with pytest.raises(ValueError, match="b_0"):
        paper.taylor_coefficients([0], total.all_coeffs()[::-1], 1)


def test_missing_rate_in_17():
    m = paper.Method(Ring(5, 2, {2: 3, 3: r, 5: r}), r)
    C, D = m.configuration("00101"), m.configuration("00011")
    printed = sum(m.lambda_(before, D) for before in m.regular if C in m.regular[before])
    assert printed != 1 == m.kappa(C, D)


def test_the_ring_example():
    assert len(list(EXAMPLE.configurations())) == math.comb(5, 2) == 10
    in_the_text = {(0, 1, 1, 0, 0), (0, 0, 1, 0, 1), (0, 0, 0, 1, 1)}
    assert set(paper.Method(EXAMPLE, r).B) == in_the_text
    assert set(paper.Method(Ring(5, 2, {2: r, 5: r}), r).B) != in_the_text


def test_capacities_need_k0_zero():
    full = Ring(5, 5, {3: r, 5: r})
    assert paper.PartialExclusion(full, r).boxes((1,) * 5) == (3 - 0, 5 - 3)


def test_last_numerator_in_31():
    m = paper.Method(Open(3, {1: r, 2: 5}, beta=7), r)
    (path,) = m.paths("001", "100")
    C, C1, _ = path.configurations
    assert path.weight == m.regular[C1][C] / m.A0(C) / m.A0(C1)
    assert path.weight == expand(m.model, r).weights[C][1]


def test_loss_term_in_37():
    m = paper.Method(Ring(6, 3, {6: r}), r)
    weights = expand(m.model, r, 3).weights
    moving = [C for C in weights if C not in m.B]
    assert all(m.printed_37(1, C) == weights[C][1] for C in moving)
    assert sum(m.printed_37(2, C) != weights[C][2] for C in moving) == 3
    assert all(m.f(2)[C] == weights[C][2] for C in moving)


def test_range_of_the_hole():
    L, N = 9, 4
    m = paper.Method(Ring(L, N, {L: r}), r)
    found = {
        C.index(0, L - N) + 1: m.lambda_(C, m.B[0])
        for C in m.regular
        if C[0] and C[-1] and m.lambda_(C, m.B[0])
    }
    expected = {k2: half ** (L - k2 + 1) for k2 in range(L - N + 2, L)}
    assert found == {**expected, L - N + 1: half ** (N - 1)}


def test_geometric_sums():
    L, N = 9, 4
    ends = half ** (L - N - 1) + half**N
    first_line = sum(half**k for k in range(1, L - N)) + sum(
        half ** (L - k + 1) for k in range(L - N + 1, L)
    )
    brackets = ((1 - half ** (L - N)) / half - 1) + ((1 - half ** (N + 1)) / half - 1)
    assert (-first_line - ends, -brackets - ends) == (-3 * half, -2)
    assert -(brackets - half) - ends == -3 * half


def test_ring_needs_two_particles_and_two_holes():
    c2 = [expand(Ring(6, N, {6: r}), r).coefficients[1] for N in range(1, 6)]
    assert c2 == [-5, -3 * half, -3 * half, -3 * half, -5]


def test_the_range_of_44_is_sharp():
    holds = [
        N
        for N in range(1, 12)
        if expand(Ring(12, N, {9: r, 12: r}), r).coefficients == formulas.two_slow_sites(3)
    ]
    assert holds == list(range(3 + 1, 12 - 3))


def test_the_set_j0():
    f1 = paper.Method(Open(4, alpha=alpha), alpha).f(1)
    occupied = sum(f for C, f in f1.items() if C[0])
    assert -occupied == expand(Open(4, alpha=alpha), alpha).coefficients[1] == -1
    assert -sum(f for C, f in f1.items() if not C[0]) != -1


@pytest.mark.parametrize("l", [1, 2, 5])
def test_blocked_configurations_of_a_bottleneck(l):
    slow = dict.fromkeys(range(7, 7 + l), r)
    for model in Open(14, slow), Ring(14, 7, slow):
        assert len(expand(model, r, 1).weights) == 2 ** (l - 1)


@pytest.mark.parametrize("l", [2, 3, 4])
def test_the_range_of_46_on_a_ring(l):
    """It is wider than the paper's l < N < L - l."""
    L, slow = 10, dict.fromkeys(range(1, l + 1), r)
    slopes = {N: expand(Ring(L, N, slow), r, 1).coefficients for N in range(1, L)}
    holds = [N for N, slope in slopes.items() if slope == formulas.bottleneck(l)]
    assert holds == list(range(l - 1, L - l + 2))


def test_c2_depends_on_other_rates():
    def c2(model, small=r):
        return expand(model, small).coefficients[1]

    assert c2(Open(9, {4: r, 5: half})) == c2(Open(9, {1: r}, alpha=half)) == Rational(-7, 3)
    assert c2(Open(6, {1: r}, alpha=alpha), alpha) == -1 / r
    assert c2(Open(20, {5: r, 7: "3/10", 10: r})) == Rational(-32, 27)
    assert formulas.two_slow_sites(5)[1] == Rational(-19, 18)


def test_the_process_on_b_needs_one_steady_state():
    """One particle on two one-way rings, which rests on site 1 or on site 4."""
    first_ring = {(1, 2): r, (2, 3): 1, (3, 1): 1}
    second_ring = {(4, 5): r, (5, 6): 1, (6, 4): 1}

    def links(back):
        return first_ring | second_ring | {(3, 4): r, (6, 1): back * r}

    def f0(back):
        """The limit of the whole master equation's solution."""
        G = sympy.zeros(6)
        for (start, end), rate in links(back).items():
            G[end - 1, start - 1] += rate
            G[start - 1, start - 1] -= rate
        (weights,) = G.nullspace()
        return [sympy.cancel(weight / sum(weights)).subs(r, 0) for weight in weights]

    # The link from 6 to 1 starts outside B and is slow, so (21) lacks it. Yet it changes f_0.
    assert f0(back=1) == [half, 0, 0, half, 0, 0]
    assert f0(back=2) == [Rational(2, 3), 0, 0, Rational(1, 3), 0, 0]

    def moves(site):
        return [(end, rate) for (start, end), rate in links(back=2).items() if start == site]

    with pytest.raises(ValueError, match="not unique"):
        paper.expand_process(1, moves, r)


def test_misprints_in_appendix_a():
    model = Open(2, {1: "1/3"}, alpha=2)
    G = paper.generator(model)
    P = sympy.Matrix([solve(model).probabilities[C] for C in model.configurations()])
    assert (G * P).is_zero_matrix
    into, out_of = G - sympy.diag(*G.diagonal()), (G - sympy.diag(*G.diagonal())).T
    assert not (into * P - out_of * P).is_zero_matrix  # (A.1) with P_j in both sums
    assert len({(-1) ** (i + 2) * G.minor(i - 1, 1) for i in range(1, 5)}) == 1
    assert len({(-1) ** (i * 2) * G.minor(i - 1, 1) for i in range(1, 5)}) > 1


def test_sign_at_the_start_of_appendix_b():
    k, method = 3, paper.Method(Open(5, {3: r}, alpha=r), r)
    a1 = sum(f for C, f in method.f(1).items() if C[k - 1] and not C[k])
    b0, b1, (c1, c2) = 1, 0, formulas.slow_entry(k)
    assert (a1 - b1) * c1 / b0 + a1 * (c1 - 1) / b0 != c2
    assert (a1 - b1) * c1 / b0 + a1 * (1 - c1) / b0 == c2


@pytest.mark.parametrize("k", [3, 4, 5])
def test_b12_counts_one_term_twice(k):
    steps, method = paper.appendix_b(k), paper.Method(Open(k + 2, {k: r}, alpha=r), r)
    last_sum = (k + 1) * sum(
        f for C, f in method.f(1).items() if C[0] and C[k - 1] and not C[k] and sum(C[:k]) == k - 1
    )
    assert sum(k - m for m in range(2, k)) + last_sum == steps["B.12"].left + 1
    assert last_sum == steps["B.13"].right + 1
