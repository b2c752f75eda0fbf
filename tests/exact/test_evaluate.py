"""`Series.evaluate` is right within its error, or says what limits the current."""

import math
import pickle
import warnings

import mpmath
import numpy as np
import pytest
import sympy

from tasep import Open, Ring, expand, simulate, solve
from tasep.exact.evaluation import sums

r, p = sympy.symbols("r p")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
both_sums = pytest.mark.parametrize("pade", [False, True], ids=["plain", "pade"])
LONE = Open(200, {100: r})
GENE = np.exp(np.random.default_rng(1).normal(0, 0.6, 600))


def simulated(model, x):
    return simulate(model.subs({r: x}), 2e-3, seed=1, density=False)


@both_sums
@pytest.mark.parametrize(
    ("model", "order", "x", "cause"),
    [
        (Ring(1000, 100, {1000: r}), 5, 0.2, "ring's filling"),
        (Ring(40, 3, {40: r}), 3, 0.1, "ring's filling"),
        (Open(100, {30: r, **dict.fromkeys(range(70, 74), 0.1)}), 5, 0.06, "sites 70 to 73"),
        (Ring(1000, 900, {1000: r}), 1, 0.2, "ring's filling"),
        (Ring(10**9, 1000, {5: r}), 2, 0.1, "ring's filling"),
        (Ring(100, 50, {50: r, 99: 0.1, 100: 0.1, 1: 0.1}), 3, 0.1, "sites 99 to 1"),
        (Open(100, {50: r}, alpha=0.05), 3, 0.1, "by alpha"),
        (Open(100, {50: r}, beta=0.05), 3, 0.1, "by beta"),
        (Open(100, {50: r, 20: 0.05}), 3, 0.1, "by site 20"),
        (Open(300, dict.fromkeys(range(200, 210), 0.2), r, footprint=10), 3, 0.03, "200 to 209"),
        (Open(100, alpha=r), 4, 0.7, r"sites 1 to 100 \(about 0.25\)"),
        (Open(100, {50: r}, beta=p), 3, 0.1, "unknown p"),
    ],
)
def test_what_limits_the_current_is_named(model, order, x, cause, pade):
    with pytest.warns(RuntimeWarning, match=cause) as caught:
        assert expand(model, r, order).evaluate(x, pade=pade).error == math.inf
    assert [warning.filename for warning in caught] == [__file__]


@both_sums
@pytest.mark.parametrize(
    ("model", "x"),
    [
        (LONE, 0.2),
        (Ring(200, 100, {200: r}), 0.2),
        (Ring(200, 100, {197: r, 200: r}), 0.1),
        (Ring(100, 15, {100: r}), 0.1),
        (Open.from_rates(GENE, r, footprint=10), 0.01),
        (Open.from_rates(GENE, r), 0.05),
    ],
    ids=["open", "half filled", "pair", "nearly limited", "ribosomes", "gene"],
)
def test_a_good_series_stays_useful(model, x, pade):
    run = simulated(model, x)
    for order in range(1, 5):
        value, error = expand(model, r, order, floats=True).evaluate(x, pade=pade)
        assert abs(value - run.current) < 3 * (error + run.current_error)
    assert error < 0.05 * value


@pytest.mark.parametrize(
    "model", [Open(300, {200: r}, alpha=r), Open(200, {50: r, 150: 1.1 * r, 151: 0.3})], ids=str
)
def test_a_rival_slow_bond_widens_the_error(model):
    run = simulated(model, 0.08)
    value, error = expand(model, r, 2, floats=True).evaluate(0.08)
    assert abs(value - run.current) < error + 3 * run.current_error


@pytest.mark.parametrize("kind", [Open, Ring])
def test_random_lattices_are_covered(draw, kind):
    """A small twin of benchmarks/evaluate.py, with a bottleneck put at random on each lattice."""
    rng, xs, misses = np.random.default_rng(1), [0.003, 0.02, 0.06, 0.2], []
    for _ in range(20):
        drawn = draw(kind, range(4, 9), footprints=(1, 2, 3))
        rates = [drawn.rate(site) for site in range(1, drawn.L + 1)]
        rates.insert(rng.integers(len(rates) + 1), rng.uniform(0.03, 0.5))
        others = (drawn.N,) if kind is Ring else (drawn.alpha, drawn.footprint)
        model = kind.from_rates(rates, *others)
        truth = np.array([solve(model.subs({r: x})).current for x in xs])
        for order, pade in [(1, False), (2, True), (3, False), (4, True), (5, True), (6, False)]:
            with warnings.catch_warnings(action="ignore"):
                value, error = expand(model, r, order, floats=True).evaluate(xs, pade=pade)
            misses += list((abs(value - truth) / (error + 1e-12 * truth))[np.isfinite(error)])
    assert len(misses) > 240  # of 480
    assert np.percentile(misses, 95) < 3 and max(misses) < 10


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("value", [0.01, 0.1, 0.3])
def test_the_error_estimate_has_the_size_of_the_error(order, value):
    estimate = expand(LONE, r, order).evaluate(value)
    error = abs(estimate.value - expand(LONE, r, 7, floats=True).evaluate(value).value)
    assert error / 2 < estimate.error < error * 10


@pytest.mark.parametrize("ratio", [0.01, 0.4, 0.9])
@pytest.mark.parametrize("length", [2, 3, 6])
def test_the_remainder_of_a_geometric_series_is_exact(ratio, length):
    terms = [ratio**k for k in range(length)]
    whole_sum = 1 / (1 - ratio)
    assert sums.remainder(terms, least_ratio=0) == pytest.approx(whole_sum - sum(terms), rel=1e-3)


def test_a_vanishing_coefficient_does_not_hide_the_error():
    model = Open(10, {5: r, 6: r})
    series = expand(model, r)
    value, error = series.evaluate(0.2)
    assert series.coefficients[-1] == 0
    assert abs(value - solve(model.subs({r: 0.2})).current) < 3 * error
    assert series.evaluate(0) == (0, 0)


def test_growing_terms_warn():
    with pytest.warns(RuntimeWarning, match="stopped shrinking"):
        assert expand(Ring(10, 2, {10: r}), r, 3).evaluate(0.2).error == math.inf


@both_sums
def test_an_overflow_warns(pade):
    with pytest.warns(RuntimeWarning, match="no guide"):
        assert expand(LONE, r, 4).evaluate(1e300, pade=pade).error == math.inf


@both_sums
def test_an_array_keeps_its_shape_and_warns_once(pade):
    series = expand(Ring(1000, 100, {1000: r}), r, 3)
    with pytest.warns(RuntimeWarning, match="r = 0.2 to 0.25.*filling") as caught:
        value, error = series.evaluate(np.array([[0, 0.05], [0.2, 0.25]]), pade=pade)
    assert len(caught) == 1 and np.isinf(error).tolist() == [[False, False], [True, True]]
    again = pickle.loads(pickle.dumps(series))
    assert (value[0, 1], error[0, 1]) == again.evaluate("1/20", pade=pade)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_the_pade_approximant(order):
    series = expand(LONE, r, order)
    top, bottom = mpmath.pade([0, *map(float, series.coefficients)], -(-order // 2), order // 2)
    expected = np.polyval(np.array(top[::-1], float), 0.2)
    expected /= np.polyval(np.array(bottom[::-1], float), 0.2)
    assert series.evaluate(0.2, pade=True).value == pytest.approx(expected, rel=1e-12)


def test_pade_reaches_past_the_plain_sum():
    series, run = expand(LONE, r, 6), simulated(LONE, 0.6)
    with pytest.warns(RuntimeWarning):
        series.evaluate(0.6)
    value, error = series.evaluate(0.6, pade=True)
    assert abs(value - run.current) < error + 3 * run.current_error


def test_pade_of_a_series_that_is_rational_at_a_lower_order():
    series = expand(Open(1, alpha=r), r, 6)
    assert series.evaluate(0.3, pade=True).value == pytest.approx(0.3 / 1.3, rel=1e-12)


@pytest.mark.parametrize(
    "model", [Open(7, alpha=r, beta=0.128, footprint=2), Open(9, {4: r}, beta=0.09)], ids=str
)
@pytest.mark.parametrize("order", [5, 6])
def test_pade_does_not_swallow_the_first_term_to_feel_a_bottleneck(model, order):
    value, error = expand(model, r, order).evaluate(0.003, pade=True)
    assert abs(value - solve(model.subs({r: 0.003})).current) < 3 * error < 1e-6


@pytest.mark.parametrize("value", [[0.1, -1], [0.1, np.nan], [[0.1], 0.2], "fast", None, p])
def test_bad_values_are_refused(value):
    with pytest.raises(ValueError, match=r"^r |give p"):
        expand(LONE, r).evaluate(value)


@pytest.mark.parametrize(
    ("model", "order", "x"),
    [
        (Ring(9, 2, {1: 52 * r, 2: r}), 4, 6e-4),
        (Ring(7, 5, {6: 50 * r, 7: r}), 5, 6e-4),
        (Ring(8, 3, {2: r, 4: 30 * r}), 4, 1e-3),
        (Open.from_rates([1.68, r, 1.32, 1.3, 1.44], 79 * r), 4, 4e-4),
    ],
    ids=str,
)
def test_a_much_faster_slow_bond_widens_the_error(model, order, x):
    value, error = expand(model, r, order).evaluate(x)
    assert abs(value - solve(model.subs({r: x})).current) < 3 * error < 1e-6 * value


def test_zero_of_any_kind():
    assert not expand(LONE, r).evaluate([0, 0.0, sympy.Float(0), "0"]).value.any()
