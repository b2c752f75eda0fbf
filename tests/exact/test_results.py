"""What `expand` and `solve` return can be pickled, and exported as JSON or LaTeX."""

import json
import pickle

import pytest
import sympy

from tasep import Open, Ring, expand, paper, solve

r, p = sympy.symbols("r p")
MODELS = [
    Ring(5, 2, {3: r, 5: r}),
    Ring(3, 3, {3: r}),
    Open(3, {1: 0.5, 2: r}),
    Open(3, {1: p, 2: r}, footprint=2),
    Open(2, {1: r}, alpha=0.5, beta=1 - p),
]


def copy(result):
    return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize("model", [*MODELS, *(m.subs({r: "1/3"}) for m in MODELS)], ids=str)
def test_a_steady_state_pickles(model):
    state = solve(model)
    before, density = copy(state), list(state.density)
    for other in before, copy(state):
        assert (other.model, other.current, list(other.density)) == (model, state.current, density)
        assert dict(other.probabilities) == dict(state.probabilities)
        assert other.to_json() == state.to_json()


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_a_series_pickles(model):
    series = expand(model, r, 3)
    before, expected = copy(series), (series.current, series.density, series.weights)
    for other in before, copy(series):
        assert (other.current, other.density, other.weights) == expected
        assert other.to_json() == series.to_json()


def test_a_steady_state_as_json():
    state = solve(Open(2, {1: r}))
    data = json.loads(state.to_json())
    assert data["model"]["rates"] == {"1": "r"}
    assert sympy.sympify(data["current"]) == state.current
    assert sympy.sympify(data["density"]) == state.density
    assert sympy.sympify(data["probabilities"]["10"]) == state.probabilities[1, 0]
    rounded = json.loads(solve(Open(2, {1: 0.5})).to_json(probabilities=False))
    assert rounded["current"] == pytest.approx(2 / 7) and "probabilities" not in rounded


def test_a_series_as_json():
    series = expand(MODELS[0], r)
    data = json.loads(series.to_json())
    assert (data["r"], data["order"], data["coefficients"]) == ("r", 2, ["2/3", "-25/36"])
    assert "density" not in data and series.density and series.weights
    data = json.loads(series.to_json())
    assert (data["density"][2], data["weights"]["00101"]) == (["2/3", "-4/9"], ["1/3", "-5/9"])


def test_a_series_as_latex():
    series = expand(Open(10, {5: r}), r)
    written = r"r - \frac{3 r^{2}}{2} + O\left(r^{3}\right)"
    assert sympy.latex(series) == written
    assert series._repr_latex_() == rf"$\displaystyle j = {written}$"


def test_the_latex_of_a_series_follows_sympys_options():
    series = expand(Open(10, {5: r}), r)
    options = {"mode": "inline", "symbol_names": {r: r"\gamma"}}
    assert sympy.latex(series, **options) == sympy.latex(series.current, **options)


def test_the_latex_of_symbolic_coefficients_is_in_rising_powers():
    written = sympy.latex(expand(Open(3, {1: p, 2: r}), r, 3))
    places = [written.index(power) for power in ("r ", "r^{2}", "r^{3}", "r^{4}")]
    assert places == sorted(places)


def test_a_steady_state_as_latex():
    state = solve(Open(1, alpha=r))
    assert sympy.latex(state) == r"\frac{r}{r + 1}"
    assert sympy.latex(paper.pure_open(1, alpha=r)) == r"\frac{r}{r + 1}"
    by_hand = {(0,): 1 / (r + 1), (1,): r / (r + 1)}
    assert sympy.latex(state.probabilities) == sympy.latex(by_hand)
