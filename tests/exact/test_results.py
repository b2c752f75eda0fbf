"""What `expand` and `solve` return can be pickled, and exported as JSON."""

import json
import pickle

import pytest
import sympy

from tasep import Open, Ring, expand, solve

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
