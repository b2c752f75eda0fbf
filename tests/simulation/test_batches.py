"""The errors of `batches`, on numbers whose true mean and scatter are known."""

import numpy as np
import pytest

from tasep.simulation.batches import GROUPS, KEPT, Batches, controlled_ratio, standard_error

TRIALS = 4000  # each is one quantity of the batches


def batches_of(values):
    """Batches whose ratios are the means of the values, which are by batch, quantity and group."""
    batches = Batches(values.shape[2], 1)
    for tops in values:
        batches.add(tops, np.ones_like(tops))
    return batches


def errors_and_misses(values, truth):
    """For each quantity, its error as the current would get it, and how far off its mean is."""
    means, residual = batches_of(values).residuals()
    return standard_error(residual), means - truth


def test_few_values_get_errors_that_are_wide_enough():
    values = np.random.default_rng(1).normal(5, 1, (1, TRIALS, GROUPS))
    errors, misses = errors_and_misses(values, 5)
    assert np.std(misses / errors) == pytest.approx(1, abs=0.06)  # four standard errors


def test_correlated_batches_get_wider_errors():
    """Neighbouring batches share half of their noise, which doubles the variance of the mean."""
    noise = np.random.default_rng(2).normal(0, 1, (8, TRIALS, GROUPS))
    errors, misses = errors_and_misses(5 + noise[1:] + noise[:-1], 5)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(misses.std(), rel=0.06)


def test_a_mean_of_a_few_rare_events_is_covered():
    events = np.random.default_rng(3).poisson(6 / 32, (4, TRIALS, GROUPS)).astype(float)
    means, errors = batches_of(events).ratios(slice(None))
    assert np.mean(abs(means - 6 / 32) < 2 * errors) > 0.96


def test_merging_loses_no_batch():
    values = np.random.default_rng(4).random((8, 3, GROUPS))
    batches = batches_of(values)
    means, _ = batches.residuals()
    assert (len(batches), batches.laps) == (4, 2)
    assert means == pytest.approx(values.mean(axis=(0, 2)))


def test_the_controlled_ratio_is_the_jackknife_of_a_fit():
    rng = np.random.default_rng(5)
    luck = rng.exponential(1, (2, GROUPS))
    duration = 3 + luck[0] + luck[1] ** 2
    batches = Batches(GROUPS, 1)
    ones = np.ones(GROUPS)
    batches.add(np.vstack([ones, luck]), np.vstack([duration, ones, ones]))

    def intercept(kept):
        design = np.column_stack([ones, luck.T - 1])
        return np.linalg.lstsq(design[kept], duration[kept], rcond=None)[0][0]

    everything = np.arange(GROUPS)
    without_one = [intercept(np.delete(everything, i)) for i in everything]
    jackknife = GROUPS * intercept(everything) - (GROUPS - 1) * np.mean(without_one)
    ratio, _ = controlled_ratio(batches)
    assert 1 / ratio == pytest.approx(KEPT * duration.mean() + (1 - KEPT) * jackknife)
