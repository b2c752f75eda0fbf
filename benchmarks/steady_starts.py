"""The correlation between successive steady starts of `hop_times`.

The spacing of the starts is measured, and so depends on the seed. For each lattice this takes the
shortest spacing of SEEDS seeds, and draws STARTS starts with it. It reports the largest correlation
among the occupations of single sites and the numbers of particles on sites 1 to i, for every i.
Each correlation has a standard error of 0.014, so noise alone makes the largest about 0.03.
"""

import math

import numpy as np
from report import Row, report

from tasep import Open, Ring
from tasep._support.progress import progress_bar
from tasep.simulation import Budget, Track
from tasep.simulation.hopping import Hopper
from tasep.simulation.steady_starts import steady_spacings, steady_starts

SEEDS = 50
STARTS = 5000
LATTICES = {
    "two equal slow sites": Open(20, {3: 0.01, 17: 0.01}),
    "the same, with long ends": Open(60, {23: 0.01, 37: 0.01}),
    "the same, further apart": Open(40, {3: 0.01, 37: 0.01}),
    "two nearly equal slow sites": Open(30, {3: 0.011, 27: 0.01}),
    "four equal slow sites": Open(30, dict.fromkeys([3, 11, 19, 27], 0.01)),
    "a shock": Open(30, alpha=0.2, beta=0.2),
    "maximal current": Open(50),
    "low density": Open(100, alpha=0.1),
    "two slow sites, footprint 5": Open(80, {10: 0.01, 70: 0.01}, footprint=5),
    "ring, two equal slow sites": Ring(30, 15, {15: 0.01, 30: 0.01}),
    "ring, five equal slow sites": Ring(30, 15, dict.fromkeys(range(6, 31, 6), 0.01)),
    "ring, no slow site": Ring(40, 12),
    "ring, two particles": Ring(30, 2),
}


def new_hopper(model, seed):
    budget = Budget(math.inf, math.inf, progress_bar("", None, "", disable=True))
    return Hopper(Track.of(model), seed, budget)


def largest_correlation(model):
    tau = np.zeros(model.L, int)
    tau[: getattr(model, "N", 0)] = 1
    by_seed = []
    for seed in np.random.SeedSequence(1).spawn(SEEDS):
        by_seed.append(steady_spacings(new_hopper(model, seed), tau, STARTS, seed))
    shortest = min(by_seed, key=np.sum)

    hopper = new_hopper(model, np.random.SeedSequence(2))
    starts = np.array(list(steady_starts(hopper, tau, shortest)))
    observed = np.hstack([starts, starts.cumsum(axis=1)])
    # A quantity that hardly ever changes has no correlation that could be measured.
    observed = observed[:, observed.var(axis=0) > 0.01]
    scores = (observed - observed.mean(axis=0)) / observed.std(axis=0)
    return abs((scores[1:] * scores[:-1]).mean(axis=0)).max()


report([Row(name, largest_correlation(x), "", at_most=0.1) for name, x in LATTICES.items()])
