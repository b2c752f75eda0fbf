"""The paper's definitions, followed literally, against `expand` and `solve`."""

import pytest
import sympy

from tasep import Open, Ring, expand, formulas, paper, simulate, solve

r, p, alpha, beta = sympy.symbols("r p alpha beta")
BINARY = [
    Ring(5, 2, {3: r, 5: r}),
    Ring(7, 3, {1: r, 2: r, 5: r}),
    Ring(6, 3, {6: r}),
    Open(5, {2: r}),
    Open(5, {3: r}, alpha=r),
    Open(4, {2: r}, r, r),
]
UNEVEN = [Open(5, {1: 3, 2: r, 3: "1/2", 4: 2 * r}, "2/3"), Ring(5, 3, {1: p, 2: r, 4: r / 3})]


def on(models):
    return pytest.mark.parametrize("model", models, ids=repr)


@on([*BINARY, *UNEVEN, Open(6, {3: r}, r, footprint=2)])
def test_weights_equal_those_of_expand(model):
    method, weights = paper.Method(model, r), expand(model, r, 3).weights
    for k in range(3):
        for C, f in method.f(k).items():
            assert sympy.cancel(f - weights.get(C, [0] * 3)[k]) == 0


@on(BINARY)
def test_kappa_and_equations_21_35_38(model):
    m = paper.Method(model, r)
    for C in m.B:
        assert all(m.kappa(C, D) == int(D in m.S(0, C)) for D in m.B)
        assert m.A_gamma(C) * m.f(0)[C] == sum(m.f(0)[D] for D in m.S(0, C))
        for k in 1, 2:
            f, ends = m.f(k), m.S(k, C)
            left = m.A_gamma(C) * f[C]
            gain_from_B = sum(f[D] for D in ends if D in m.B)
            assert left - gain_from_B == m.h(k, C)

            gain = sum(f[D] for D in ends)
            loss = sum(m.A_gamma(D) * f[D] for D in m.V(k, C))
            assert left == gain - loss


@on(BINARY + UNEVEN)
def test_lambda_is_the_sum_over_the_listed_paths(model):
    m = paper.Method(model, r)
    for C in set(model.configurations()) - set(m.B):
        through = {D: list(m.paths(C, D)) for D in m.B}
        for D, paths in through.items():
            assert sympy.cancel(sum(path.weight for path in paths) - m.lambda_(C, D)) == 0
            assert all(path.configurations[-2] in m.slow[D] for path in paths)
        by_equation_30 = sum(m.lambda_(C, D) * m.f(0)[D] for D in m.B)
        assert sympy.cancel(by_equation_30 - m.f(1)[C]) == 0


@on(BINARY + UNEVEN)
def test_partial_exclusion_is_the_zeroth_order(model):
    boxes, series = paper.PartialExclusion(model, r), expand(model, r, 1)
    assert boxes.steady_state == {boxes.boxes(C): f for C, (f,) in series.weights.items()}
    assert (boxes.generator * sympy.Matrix(list(boxes.steady_state.values()))).is_zero_matrix
    assert [boxes.current] == series.coefficients
    assert type(paper.PartialExclusion(model, r, floats=True).current) is float
    run = boxes.simulate(3e-3, seed=1)
    assert run.current == pytest.approx(float(boxes.current), abs=4 * run.current_error)


@on([Open(2, {1: r}, alpha, beta), Open(3, {2: r}, footprint=2), BINARY[0]])
def test_cofactors_are_polynomial_weights(model):
    f, P = paper.cofactor_weights(model), solve(model).probabilities
    assert all(weight.is_polynomial() for weight in f.values())
    assert all(sympy.cancel(f[C] / sum(f.values()) - P[C]) == 0 for C in f)


def test_the_recursion_under_5():
    top, bottom = (sympy.Poly(x, r) for x in sympy.fraction(solve(Open(4, {2: r})).current))
    c = paper.taylor_coefficients(top.all_coeffs()[::-1], bottom.all_coeffs()[::-1], 7)
    assert c[1:] == expand(Open(4, {2: r}), r, 7).coefficients


@pytest.mark.parametrize(
    ("k", "options"),
    [
        *((k, {}) for k in range(2, 7)),
        (4, {"after": 3, "beta": "1/3"}),
        *(pytest.param(k, {}, marks=pytest.mark.slow) for k in (7, 8)),
    ],
)
def test_appendix_b(k, options):
    steps = paper.appendix_b(k, **options)
    assert [name for name, (left, right) in steps.items() if left != right] == []
    assert steps["B.14"].left == expand(Open(50, {k: r}, alpha=r), r).coefficients[1]


@pytest.mark.parametrize("rates", [(1, 1), ("1/5", "1/5"), ("1/3", 2), (alpha, beta)])
@pytest.mark.parametrize("L", [1, 2, 4])
def test_the_pure_open_lattice(L, rates):
    formula, state = paper.pure_open(L, *rates), solve(Open(L, {}, *rates))
    pairs = zip([formula.current, *formula.density], [state.current, *state.density], strict=True)
    assert all(sympy.cancel(a - b) == 0 for a, b in pairs)


def test_the_mean_field_has_the_slopes_7_and_8():
    for slow, c in ([40, 43], formulas.two_slow_sites(3)), ([40, 41, 42], formulas.bottleneck(3)):
        current = paper.mean_field(Open(100, dict.fromkeys(slow, 1e-6)))
        assert current / 1e-6 == pytest.approx(float(c[0]), rel=1e-5)


def test_the_mean_field_improves_with_its_margin():
    model = Open(200, {100: 0.3})
    run = simulate(model, 3e-4, seed=1, density=False)
    errors = [run.current - paper.mean_field(model, margin) for margin in (1, 2, 3)]
    assert errors == sorted(errors, reverse=True) and errors[-1] > 4 * run.current_error


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: paper.Method(Open(30, {2: r}), r), "use expand"),
        (lambda: paper.Method(BINARY[0], r).A0("●●●|○○|"), "not a configuration"),
        (lambda: paper.Method(BINARY[0], r).lambda_("01100", "01100"), "is blocked"),
        (lambda: paper.PartialExclusion(Open(5, {2: r}, footprint=2), r), "footprint 1"),
        (
            lambda: paper.PartialExclusion(Open(99, dict.fromkeys(range(1, 60), r)), r).current,
            "simulate",
        ),
        (lambda: paper.Method(BINARY[0], r).h(1, "10100"), "not blocked"),
        (lambda: paper.Method(BINARY[0], r).kappa("10100", "01100"), "not blocked"),
        (lambda: paper.PartialExclusion(BINARY[0], r).boxes((1, 1, 0)), "each of the 5 sites"),
        (lambda: list(paper.PartialExclusion(BINARY[0], r).hops((0, 3))), "not a state"),
        (lambda: paper.taylor_coefficients([1], [sympy.Float(0), 1], 2), "divides by b_0"),
        (lambda: paper.cofactor_weights(Open(9)), "use solve"),
        (lambda: paper.pure_open(10**6), "simulate"),
        (lambda: paper.mean_field(Open(9)), "rate not 1"),
    ],
)
def test_refusals_name_the_cause(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
