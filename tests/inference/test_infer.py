"""`infer` against known rates. Profiles come from `solve`, or from `simulate` on other seeds."""

import json
import pickle
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from tasep import Open, infer, simulate, solve
from tasep.genes import ecoli_codon_rates, lac_operon
from tasep.inference import fitting, search
from tasep.inference.observed import as_observed
from tasep.simulation import NotConverged

LACZ = 1 / np.array(lac_operon()[1].rates(ecoli_codon_rates()))


def exact(dwell, alpha, footprint=1):
    model = Open.from_rates((1 / np.array(dwell, float)).tolist(), float(alpha), footprint)
    return np.array(solve(model).density, float)


def simulated(dwell, alpha, footprint):
    return simulate(Open.from_rates(1 / dwell, alpha, footprint), 1e-3, seed=99).density


def reads(density, depth, seed):
    return np.random.default_rng(seed).poisson(depth * density / density.mean()).astype(float)


@pytest.fixture(scope="module")
def sparse():
    return simulated(LACZ[:150], 0.01, 10)


@pytest.mark.parametrize("footprint", [1, 2, 3])
@pytest.mark.parametrize("alpha", [0.05, 0.8])
def test_exact_profiles_give_their_rates(footprint, alpha):
    dwell = np.random.default_rng(footprint).uniform(0.5, 3, 9)
    density = exact(dwell, alpha, footprint)
    fit = infer(density, footprint, mean_dwell=dwell.mean(), seed=1)
    assert fit.converged and not (fit.jammed or fit.unfit.any() or fit.filled.any())
    assert (abs(fit.dwell - dwell) < 4 * fit.dwell_error).all()
    assert (fit.dwell_error < 0.025 * dwell).all()
    assert abs(fit.alpha - alpha) < 4 * fit.alpha_error < 0.08 * alpha
    truth = solve(fit.model)
    assert np.array(truth.density, float) == pytest.approx(density, rel=0.02)
    assert fit.density == pytest.approx(density, rel=0.03)
    assert abs(fit.current - float(truth.current)) < 4 * fit.current_error < 0.03 * fit.current


def test_a_crowded_gene_without_noise():
    dwell = LACZ[600:800]
    density = simulated(dwell, 1, 10)
    fit = infer(density, 10, mean_dwell=dwell.mean(), seed=1)
    miss = abs(fit.dwell / dwell - 1)
    assert density.mean() > 0.07 and fit.converged and fit.jammed
    assert np.median(miss) < 0.01 and np.percentile(miss, 95) < 0.04


def test_a_queue_is_steered_to_its_place():
    """Two nearly equal bottlenecks: the first guess puts the queue behind the wrong one."""
    dwell = np.ones(80)
    dwell[[9, 69]] = 4, 4.2
    fit = infer(simulated(dwell, 1, 1), mean_dwell=dwell.mean(), seed=1)
    assert fit.converged and np.percentile(abs(fit.dwell / dwell - 1), 95) < 0.04


@pytest.mark.parametrize("depth", [20, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("alpha", [0.005, 1])
def test_errors_match_the_scatter_of_poisson_reads(depth, alpha):
    dwell = LACZ[600:800]
    density = simulated(dwell, alpha, 10)
    options = {"mean_density": density.mean(), "mean_dwell": dwell.mean()}
    fits = [infer(reads(density, depth, n), 10, seed=n, **options) for n in range(6)]
    z = np.array([(fit.dwell - dwell) / fit.dwell_error for fit in fits])
    assert all(fit.converged and fit.jammed == (alpha == 1) for fit in fits)
    assert np.mean(abs(z) < 2) > 0.92 and 0.75 < z.std() < 1.1
    assert all(abs(fit.alpha - alpha) < 3.5 * fit.alpha_error for fit in fits)


def test_two_errors_of_alpha_reach_the_upper_end_of_its_range():
    """The entrance is free for 0.5 ± 0.1 of the time, and alpha is the current 1 over that."""
    found = SimpleNamespace(waits=[0.5], errors=[0.1])
    assert 2 + 2 * fitting._alpha_error(2, found) == pytest.approx(1 / 0.3)


def jam(L, site, wait, footprint, depth, samples):
    """Fits to reads of a lattice with one slow site, its dwell times, and its current."""
    dwell = np.ones(L)
    dwell[site - 1] = wait
    truth = simulate(Open.from_rates(1 / dwell, 1, footprint), 2e-3, seed=99)
    options = {"mean_density": truth.density.mean(), "mean_dwell": dwell.mean()}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "A jam hides")
        counts = [reads(truth.density, depth, n) for n in range(samples)]
        fits = [infer(x, footprint, seed=n, **options) for n, x in enumerate(counts)]
    return fits, dwell, truth.current


@pytest.mark.parametrize(
    "L, site, wait, footprint, depth",
    [
        (60, 30, 50, 1, 20),
        (100, 50, 200, 10, 5),
        pytest.param(60, 57, 50, 1, 20, marks=pytest.mark.slow),
        pytest.param(60, 5, 50, 1, 20, marks=pytest.mark.slow),
        pytest.param(60, 30, 200, 1, 200, marks=pytest.mark.slow),
        pytest.param(200, 100, 50, 10, 5, marks=pytest.mark.slow),
    ],
)
def test_the_dwell_that_causes_a_jam_is_found(L, site, wait, footprint, depth):
    fits, dwell, current = jam(L, site, wait, footprint, depth, 20)
    covered = np.mean([abs(fit.dwell - dwell) < 2 * fit.dwell_error for fit in fits], axis=0)
    assert covered[site - 1] >= 0.9 and covered[: site - 1].mean() >= 0.9
    assert np.mean([abs(fit.current - current) < 2 * fit.current_error for fit in fits]) >= 0.9
    # The estimate is right, and not merely vague.
    assert np.mean([fit.dwell[site - 1] for fit in fits]) == pytest.approx(wait, rel=0.12)
    assert np.mean([fit.current for fit in fits]) == pytest.approx(current, rel=0.12)
    assert np.median([fit.dwell_error[site - 1] for fit in fits]) < 0.35 * wait


@pytest.mark.parametrize("lattice", [(60, 30, 3, 1, 20), (100, 50, 10, 10, 5)])
def test_a_mild_jam_is_quiet_and_its_current_is_covered(lattice):
    fits, _, current = jam(*lattice, 10)
    assert not any(fit.warning for fit in fits)
    assert np.mean([abs(fit.current - current) < 2 * fit.current_error for fit in fits]) >= 0.9


def test_a_jam_that_hides_its_queue_is_warned_of():
    density = simulated(np.where(np.arange(60) == 29, 50, 1), 1, 1)
    with pytest.warns(UserWarning, match="A jam hides the dwell times in its queue") as caught:
        fit = infer(reads(density, 5, 0), mean_density=density.mean(), seed=0)
    assert fit.converged and fit.warning == str(caught[0].message)
    assert fit.density.mean() == pytest.approx(density.mean(), rel=0.01)


def test_zeros_are_data_with_errors(sparse):
    counts = reads(sparse, 20, 1)
    counts[[0, 70, -1]] = 0
    fit = infer(counts, 10, mean_density=sparse.mean(), seed=1)
    assert fit.converged and fit.unfit[[0, 70, -1]].all() and not fit.filled.any()
    assert (fit.dwell > 0).all() and (fit.dwell[[0, 70, -1]] < 0.02).all()
    assert (fit.dwell_error[[0, 70, -1]] > 1 / 25).all()  # about one read


def test_gaps_are_filled_marked_and_uncertain(sparse):
    gaps = np.isin(np.arange(150), [0, 40, 41, 42, 100, 149])
    profile, dwell = np.where(gaps, np.nan, sparse), LACZ[:150]
    fit = infer(profile, 10, mean_dwell=dwell.mean(), seed=1)
    assert fit.converged and (fit.filled == gaps).all() and (np.isnan(fit.observed) == gaps).all()
    assert np.isfinite([fit.dwell, fit.dwell_error, fit.density]).all()
    assert fit.dwell_error[gaps].min() > 10 * np.median(fit.dwell_error)
    assert np.mean(abs(fit.dwell - dwell) < 2 * fit.dwell_error) > 0.9
    masked = infer(np.ma.array(sparse, mask=gaps), 10, mean_dwell=dwell.mean(), seed=1)
    assert (masked.dwell == fit.dwell).all()


def test_a_site_with_less_than_its_queue_is_marked():
    density = exact([1, 1, 1, 1, 6, 1, 1, 1], 0.08, 2)
    density[2] = 0.02  # the queue behind site 5 alone puts about 0.15 here
    fit = infer(density, 2, seed=1)
    assert np.flatnonzero(fit.unfit).tolist() == [2] and fit.density[2] > 0.06
    # The peak gave way, and its error says so.
    assert fit.dwell_error[4] > 0.03 * fit.dwell[4]


def test_mean_dwell_only_sets_the_unit(sparse):
    counts = reads(sparse, 20, 1)
    a, b = (infer(counts, 10, mean_density=0.02, mean_dwell=unit, seed=1) for unit in (1, 0.05))
    assert b.dwell.mean() == pytest.approx(0.05) and (a.density == b.density).all()
    assert b.dwell_error == pytest.approx(0.05 * a.dwell_error)
    assert [b.alpha, b.alpha_error] == pytest.approx([20 * a.alpha, 20 * a.alpha_error])
    assert b.model.float_rates() == pytest.approx([b.alpha, *1 / b.dwell])


@pytest.mark.parametrize(
    "dwell, alpha, footprint",
    [([2], 0.3, 1), ([1, 3], 1, 1), ([1, 2, 3], 0.2, 10), ([1, 3, 2, 1], 1e-9, 1)],
)
def test_extreme_lattices(dwell, alpha, footprint):
    fit = infer(exact(dwell, alpha, footprint), footprint, mean_dwell=np.mean(dwell), seed=1)
    assert fit.converged and fit.model.footprint == footprint
    assert [fit.alpha, *fit.dwell] == pytest.approx([alpha, *dwell], rel=0.03)


def test_a_single_read_is_too_few():
    with pytest.warns(NotConverged, match="Too few reads: 1 on 61 codons"):
        fit = infer([0] * 30 + [1] + [0] * 30, 10, mean_density=0.005, seed=1)
    assert not (fit.converged or fit.jammed) and fit.alpha_error == np.inf
    assert fit.unfit.sum() == 60 and (fit.dwell < 2 * fit.dwell_error).sum() >= 60
    assert fit.dwell_error[30] > 0.5 * fit.dwell[30]


def test_too_few_reads_are_under_one_for_two_sites_with_gaps_counted():
    assert infer([1, 0] * 20, 10, mean_density=0.005, seed=1).converged
    with pytest.warns(NotConverged, match="Too few reads: 2 on 40"):
        infer([1, *[np.nan] * 38, 1], 10, mean_density=0.005, seed=1)


def test_a_fit_that_runs_out_of_rounds_says_so(monkeypatch, sparse):
    monkeypatch.setattr(search, "ROUNDS", search.ROUNDS[:6])
    with pytest.warns(NotConverged, match="not to be trusted"):
        fit = infer(sparse, 10, seed=1)
    assert not fit.converged and "converged=False" in repr(fit)


def test_an_overfull_window_is_named():
    density = np.full(50, 0.01)
    density[[20, 29]] = 0.5
    with pytest.raises(ValueError, match=r"sites 21 to 30 hold 1\.08 "):
        infer(density, 10)
    # Within the noise of 1, but with no queue behind it.
    with pytest.raises(ValueError, match=r"sites 21 to 30 hold 1\.08 .* mean_density"):
        infer(density * 200, 10, mean_density=density.mean())


@pytest.mark.filterwarnings("ignore:A jam hides")
def test_counting_noise_may_overfill_a_window_in_a_queue():
    counts = reads(np.ones(200), 20, 1)
    assert np.convolve(counts, np.ones(10), "valid").max() * 0.09 / counts.mean() > 1
    fit = infer(counts, 10, mean_density=0.09, seed=1)
    assert fit.converged and np.convolve(fit.density, np.ones(10)).max() < 1.01


def test_deep_reads_of_an_uneven_jam_are_not_refused():
    dwell = LACZ[:170] / LACZ.mean()
    dwell[149] = 30
    density = simulated(dwell, 1, 10)
    for seed in range(200):
        as_observed(reads(density, 200, seed), 10, density.mean())


@pytest.mark.parametrize(
    "profile, options, message",
    [
        ([3, 50, 7], {}, "site 2 holds 50 .* Give mean_density"),
        ([1] + [0] * 99, {"footprint": 10, "mean_density": 0.11}, "impossible.* Too few reads"),
        ([1, 1, 1], {}, "site 1 holds 1 "),
        ([2] * 40, {"footprint": 10, "mean_density": 0.11}, "impossible"),
        ([0.1, -0.1], {}, "Site 2 .* negative"),
        ([0.1, np.inf], {}, "Site 2 .* infinite"),
        ([0, np.nan], {}, "only zeros and gaps"),
        ([], {}, "one number for each site"),
        ([[0.1, 0.2]], {}, "shape"),
        ("counts.txt", {}, "one number for each site"),
        ([0.1], {"footprint": 0}, "footprint"),
        ([0.1], {"mean_dwell": 0}, "mean_dwell"),
        ([0.1], {"mean_dwell": np.inf}, "mean_dwell"),
        ([5], {"mean_density": np.nan}, "mean_density"),
        ([0.1], {"seed": -1}, "seed"),
        (np.full(50_001, 0.1), {}, "at most 50,000"),
    ],
)
def test_bad_input_is_refused(profile, options, message):
    with pytest.raises(ValueError, match=message):
        infer(profile, **options)


def test_a_fit_is_repeatable_and_can_be_stored():
    counts = np.array([30, np.nan, 0, 25, 60])
    fit = infer(counts, mean_density=0.1)
    again = pickle.loads(pickle.dumps(infer(counts, mean_density=0.1, seed=fit.seed)))
    assert np.isnan(counts[1]) and again.model == fit.model and again.table().equals(fit.table())
    stored = json.loads(fit.to_json())
    assert stored["dwell"] == fit.dwell.tolist() and stored["observed"][1] is None
    assert fit.table().site.tolist() == [1, 2, 3, 4, 5]
