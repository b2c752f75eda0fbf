"""How a user's profile becomes densities with variances."""

import numpy as np
import pytest

from tasep.inference.observed import as_observed


def test_a_count_has_the_variance_of_one_read_more():
    profile = as_observed([0, 3, 9], 1, mean_density=0.04)
    assert profile.density == pytest.approx([0, 0.03, 0.09])
    assert profile.variance == pytest.approx(np.array([1, 4, 10]) * 0.01**2)


def test_a_gap_takes_the_mean_of_ten_measured_sites_on_either_side():
    values = np.linspace(0.1, 0.5, 60)
    gaps = [0, 1, 20, 21, 22, 30, 59]
    values[gaps] = np.nan
    profile = as_observed(values, 1, None)
    for gap in gaps:
        before, after = values[:gap], values[gap:]
        neighbours = [*before[~np.isnan(before)][-10:], *after[~np.isnan(after)][:10]]
        assert profile.density[gap] == pytest.approx(np.mean(neighbours))
    assert profile.variance[gaps] == pytest.approx(np.nanvar(values, ddof=1))
