"""The accuracy, error bars and CPU time of `infer` (about two CPU minutes).

    python benchmarks/inference.py [--near FILE] [--tasepy RATES DENSITY FOOTPRINT]...

True profiles are simulated with another seed, and have 300 sites unless stated. The options add
other people's data: the profile of YAL003W from github.com/jszavits/NEAR, and pairs of known rates
and simulated densities from github.com/ExclusionProcess-tools/TASEPy.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd
from report import Row, report

from tasep import Open, infer, simulate
from tasep.genes import ecoli_codon_rates, lac_operon
from tasep.simulation import NotConverged

LACZ = 1 / np.array(lac_operon()[1].rates(ecoli_codon_rates()))
RANDOM = 1 / np.random.default_rng(1).uniform(0.5, 2, 300)
# Dwell times, alpha and footprint, from about 10% to 80% covered.
CASES = [
    *((LACZ[450:750], alpha, 10) for alpha in (0.003, 0.01, 0.02, 1)),
    (LACZ[:300], 1, 10),
    (RANDOM, 0.1, 1),
    (RANDOM, 1, 1),
    (np.append(RANDOM[:-1], 5), 1, 1),
]
# Sites, the slow site, its dwell and the footprint. Alpha and every other dwell are 1.
JAMS = [
    *((60, 30, wait, 1) for wait in (3, 10, 50, 200)),
    (60, 5, 50, 1),
    (60, 57, 50, 1),
    *((200, 100, wait, 10) for wait in (10, 50, 200)),
    (200, 25, 50, 10),
    (200, 195, 50, 10),
]
YAL003W_DENSITY = 0.02501


def density_of(dwell, alpha, footprint, rtol=5e-4):
    return simulate(Open.from_rates(1 / dwell, alpha, footprint), rtol, seed=99).density


def timed(*arguments, **options):
    start = time.process_time()
    fit = infer(*arguments, seed=1, **options)
    return fit, time.process_time() - start


def without_noise(dwell, density, footprint):
    """The fit, its misses in percent, and its time."""
    fit, seconds = timed(density, footprint, mean_dwell=dwell.mean())
    return fit, 100 * abs(fit.dwell / dwell - 1), seconds


def noise_free_rows(densities):
    rows = []
    for (dwell, _, footprint), density in zip(CASES, densities, strict=True):
        fit, miss, seconds = without_noise(dwell, density, footprint)
        median, tail = np.percentile(miss, [50, 95])
        case = f"footprint {footprint}, {footprint * density.mean():.0%} covered"
        print(f"{case}: median {median:.2f}%, 95th percentile {tail:.2f}%, {seconds:.2f} s")
        rows.append((median, tail, seconds, not fit.converged))
    median, tail, seconds, failed = np.max(rows, axis=0)
    return [
        Row("no noise, worst gene: median error", median, "%", at_most=1),
        Row("no noise, worst gene: 95th percentile", tail, "%", at_most=4),
        Row("no noise, worst gene: time", seconds, "s", at_most=2),
        Row("no noise: any fit not converged", failed, "", at_most=0),
    ]


def coverage_rows(densities, depth, seeds=8):
    rng = np.random.default_rng(depth)
    by_gene, alphas = [], []
    for (dwell, alpha, footprint), density in zip(CASES, densities, strict=True):
        options = {"mean_density": density.mean(), "mean_dwell": dwell.mean()}
        counts = rng.poisson(depth * density / density.mean(), (seeds, len(dwell)))
        fits = [infer(reads, footprint, seed=n, **options) for n, reads in enumerate(counts)]
        covered = [abs(f.dwell - dwell) < 2 * f.dwell_error for f in fits]
        by_gene.append(100 * np.mean(covered))
        alphas += [abs(f.alpha - alpha) < 2 * f.alpha_error for f in fits if not f.jammed]
    name = f"{depth} reads a codon: two errors cover"
    return [
        Row(f"{name} the dwell, worst gene", min(by_gene), "%", at_least=90),
        Row(f"{name} the dwell, best gene", max(by_gene), "%"),
        Row(f"{name} α, in {len(alphas)} fits with no jam", 100 * np.mean(alphas), "%"),
    ]


def jam_samples(dwell, footprint, truth, depth, samples=40):
    """For each sample of reads, how its fit did. Coverage over all sites would hide a jam."""
    slow, density = dwell.argmax(), truth.density
    options = {"mean_density": density.mean(), "mean_dwell": dwell.mean()}
    for seed in range(samples):
        reads = np.random.default_rng(seed).poisson(depth * density / density.mean())
        fit = infer(reads, footprint, seed=seed, **options)
        covered = abs(fit.dwell - dwell) < 2 * fit.dwell_error
        yield {
            "slow dwell / true": fit.dwell[slow] / dwell[slow],
            "its error / true": fit.dwell_error[slow] / dwell[slow],
            "current / true": fit.current / truth.current,
            "slow dwell covered": covered[slow],
            "queue covered": covered[:slow].mean(),
            "current covered": abs(fit.current - truth.current) < 2 * fit.current_error,
            "warned": bool(fit.warning),
        }


def jam_rows():
    """Print the table of jams, in which covered means within two errors of the truth."""
    means = {}
    for L, site, wait, footprint in JAMS:
        dwell = np.where(np.arange(1, L + 1) == site, wait, 1.0)
        truth = simulate(Open.from_rates(1 / dwell, 1, footprint), 1e-3, seed=99)
        for depth in 5, 20, 200:
            samples = pd.DataFrame(jam_samples(dwell, footprint, truth, depth))
            means[footprint, L, site, wait, depth] = samples.mean()
    table = pd.DataFrame(means).T.rename_axis(["footprint", "L", "site", "dwell", "reads"])
    print(table.round(2).to_string())
    worst = 100 * table.filter(like="covered").min()
    mild = 100 * table.query("dwell <= 10 and reads >= 20").warned.max()
    return [
        *(Row(f"jams, worst case: {name}", x, "%", at_least=90) for name, x in worst.items()),
        Row("mild jams at 20 reads or more, worst case: warned", mild, "%", at_most=5),
    ]


def length_row():
    def seconds_a_site(L):
        dwell = np.resize(LACZ[:300], L)
        return without_noise(dwell, density_of(dwell, 0.01, 10, 2e-3), 10)[2] / L

    ratio = seconds_a_site(3000) / seconds_a_site(300)
    return Row("time a site at L=3000", ratio, "× that at L=300", at_most=2)


def wandering_rows():
    """Point particles on lacZ queue behind several nearly equal bottlenecks: the hardest case."""
    fit, miss, seconds = without_noise(LACZ[:300], density_of(LACZ[:300], 1, 1), 1)
    tail, name = np.percentile(miss, 95), "wandering queues"
    return [
        Row(f"{name}: median error", np.median(miss), "%"),
        Row(f"{name}: 95th percentile", tail, "%"),
        Row(f"{name}: time", seconds, "s"),
        Row(f"{name}: past 4% and yet converged", float(fit.converged and tail > 4), "", at_most=0),
    ]


def tasepy_rows(rates_file, density_file, footprint):
    rates = np.loadtxt(rates_file)
    fit, seconds = timed(np.loadtxt(density_file), int(footprint))
    fitted = 1 / fit.dwell / fit.alpha
    true = rates / 0.2  # their alpha is 0.2
    miss = 100 * abs(fitted / true - 1)
    name = f"TASEPy, L={len(rates)}"
    return [
        Row(f"{name}: median error of rate/α", np.median(miss), "%"),
        Row(f"{name}: worst error of rate/α", miss.max(), "%", at_most=2),
        Row(f"{name}: time", seconds, "s"),
    ]


def near_rows(path):
    counts = np.loadtxt(path, usecols=1)
    fit, seconds = timed(counts, 10, mean_density=YAL003W_DENSITY)
    as_near, _ = timed(np.maximum(counts, 1), 10, mean_density=YAL003W_DENSITY)
    return [
        Row("YAL003W: sum of squares", fit.misfit, "", at_most=3.15e-3),
        Row("the same with zeros set to 1, as for NEAR", as_near.misfit, "", at_most=3.15e-3),
        Row("YAL003W: time", seconds, "s", at_most=1),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--near")
    parser.add_argument("--tasepy", nargs=3, action="append", default=[])
    given = parser.parse_args()
    warnings.simplefilter("ignore", NotConverged)  # the rows report it
    warnings.filterwarnings("ignore", "A jam hides")
    truths = [density_of(*case) for case in CASES]  # this also compiles the kernel
    rows = noise_free_rows(truths) + coverage_rows(truths, 20) + coverage_rows(truths, 200)
    rows += [*jam_rows(), length_row(), *wandering_rows()]
    for files in given.tasepy:
        rows += tasepy_rows(*files)
    if given.near:
        rows += near_rows(given.near)
    report(rows)
