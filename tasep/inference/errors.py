"""Carry the profile's variances to the dwell times and alpha, to first order."""

import numpy as np

from tasep.inference.pairs import Pairs, gather, windows
from tasep.inference.profile import Profile
from tasep.simulation.replicas import Vector


def wait_errors(profile: Profile, target: Vector, waits: Vector) -> Vector:
    """The error of each bond's wait, with the mean wait of the sites held fixed.

    A change dρ of the profile changes the waits by S dρ, where S is banded. Two constraints each
    add a term of rank one: counts are scaled to a given total, and waits to a given mean.
    """
    footprint, L = profile.footprint, len(target)
    # A site that the model must miss is no better known than by that much.
    variance = np.maximum(profile.variance, (target - profile.density) ** 2)
    slopes = Pairs(target, footprint).slopes()

    def times_slopes(by_site: Vector) -> Vector:
        return (slopes * windows(by_site, footprint)).sum(axis=0)

    # The whole change is (S - left @ right) dρ.
    by_total = times_slopes(target / target.sum()) * profile.counted
    by_mean = gather(slopes * (np.arange(L + 1) > 0)) - by_total[1:].sum()
    left = np.column_stack([by_total, waits / waits[1:].sum()])
    right = np.vstack([np.ones(L), by_mean])

    banded = (slopes**2 * windows(variance, footprint)).sum(axis=0)
    mixed = np.column_stack([times_slopes(row * variance) for row in right])
    low_rank = left @ (right * variance @ right.T)
    return np.sqrt(np.maximum(banded + ((low_rank - 2 * mixed) * left).sum(axis=1), 0))
