"""The pair approximation, its derivatives, and what is built on them."""

import numpy as np
import pytest
from scipy.optimize import minimize

from tasep import Open, solve
from tasep.inference.observed import as_observed
from tasep.inference.pairs import Pairs, nearest, wait_errors


def test_it_is_exact_on_two_sites():
    steady = solve(Open.from_rates([0.3, 0.7], 0.4))
    waits = Pairs(np.array(steady.density, float), 1).waits
    assert waits == pytest.approx(float(steady.current) / np.array([0.4, 0.3, 0.7]))


@pytest.mark.parametrize("footprint", [1, 3])
def test_the_bends_are_the_second_derivatives(footprint):
    rng = np.random.default_rng(1)
    density = rng.uniform(0.2, 0.9, 8) / footprint
    step = 1e-4 * rng.normal(size=8)
    below, at, above = (Pairs(density + k * step, footprint).waits for k in (-1, 0, 1))

    bends = Pairs(density, footprint).bends()
    padded = np.pad(step, (1, footprint))  # from site 0, which the entrance stands for
    along = np.array([bends[:, i] @ padded[i : i + footprint + 1] for i in range(9)])
    assert above - 2 * at + below == pytest.approx(-(along**2), rel=1e-3, abs=1e-14)


@pytest.mark.parametrize("footprint", [1, 3])
def test_the_nearest_profile_agrees_with_a_general_optimiser(footprint):
    rng = np.random.default_rng(1)
    wanted, weights = rng.uniform(0, 1.5 / (footprint + 1), 12), rng.uniform(0.5, 1, 12)
    wanted[[3, 3 + footprint]] = 0, 0.6
    assert Pairs(wanted, footprint).waits.min() < -0.05
    best = minimize(
        lambda x: weights @ (x - wanted) ** 2,
        np.full(12, 0.5 / footprint),
        constraints={"type": "ineq", "fun": lambda x: Pairs(x, footprint).waits},
        tol=1e-12,
    )
    found = nearest(wanted, weights, np.zeros(13), footprint, wanted)
    assert found == pytest.approx(best.x, abs=2e-3)


def test_with_leeway_the_nearest_profile_keeps_its_total():
    wanted = np.append(np.random.default_rng(1).uniform(0.7, 1.2, 20), np.full(10, 0.1))
    problem = wanted, np.ones(30), np.zeros(31), 1, wanted
    assert nearest(*problem).sum() < wanted.sum() - 0.3
    kept = nearest(*problem, leeway=2)
    assert kept.sum() == pytest.approx(wanted.sum())
    scaled = wanted * kept[-1] / wanted[-1]  # the last site is free to follow the scale
    assert kept == pytest.approx(nearest(scaled, *problem[1:]), abs=1e-4)


@pytest.mark.parametrize("footprint", [1, 4])
def test_errors_agree_with_finite_differences_of_the_counts(footprint):
    # So many reads that the second order is nothing.
    counts, mean_density = np.random.default_rng(2).integers(40, 70, 9) * 10**5, 0.5 / footprint

    def relative_waits(n):
        """And last, the logarithm of their mean."""
        waits = Pairs(mean_density * n / n.mean(), footprint).waits
        return np.append(waits / waits[1:].mean(), np.log(waits[1:].mean()))

    slopes = [relative_waits(counts + d) - relative_waits(counts) for d in np.eye(9)]
    profile = as_observed(counts, footprint, mean_density)
    waits = Pairs(profile.density, footprint).waits
    errors, mean_error = wait_errors(profile, profile.density, waits)
    expected = np.sqrt((counts + 1) @ np.square(slopes))
    assert [*errors / waits[1:].mean(), mean_error] == pytest.approx(expected, rel=1e-4)
