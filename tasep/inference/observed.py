"""A user's profile, checked and turned into densities with their variances."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tasep.model import as_integer, as_positive
from tasep.simulation import Vector

LONGEST = 50_000  # the most sites
WIDEST = 100  # the largest footprint
NEIGHBOURS = 10  # a gap is filled from so many measured sites on either side
# The fewest reads a codon that a fit needs. On yeast genes thinned to 0.3, noise alone makes a
# quarter look jammed, and at 0.1 nearly all. The logarithms of their pooled codon times shrink by
# 2% and by 4%.
LEAST_DEPTH = 0.5
OVERFULL = 4  # standard errors of counting, by which a window may hold more than one particle


@dataclass(frozen=True)
class Observed:
    """A profile that is ready to be fitted."""

    density: Vector
    variance: Vector  # of each site's density
    filled: NDArray[np.bool_]  # the gaps, whose density was filled in from their neighbours
    footprint: int
    per_read: float  # the density that one read stands for, and 0 if the data were densities
    thin: str  # a sentence that says so if there are too few reads, and otherwise empty


def as_observed(values: Any, footprint: int, mean_density: float | None) -> Observed:
    """Densities, or counts if `mean_density` is given, as a profile that a lattice could hold."""
    measured = _as_values(values)
    footprint = min(as_integer(footprint, "footprint", 1), len(measured))
    if len(measured) > LONGEST or footprint > WIDEST:
        raise ValueError(
            f"A fit takes at most {LONGEST:,} sites and a footprint of {WIDEST}: give one gene, "
            "with a value for each codon."
        )

    gaps = np.isnan(measured)
    complete, gap_variance = _fill(measured)
    if mean_density is None:
        profile = Observed(complete, gap_variance, gaps, footprint, per_read=0.0, thin="")
    else:
        per_read = as_scale(mean_density, "mean_density (--mean-density)") / complete.mean()
        # A count R gets the variance R + 1, since a site with no reads is not known to be empty.
        variance = (gap_variance + complete + 1) * per_read**2
        thin = too_few_reads(measured)
        profile = Observed(complete * per_read, variance, gaps, footprint, per_read, thin)
    _refuse_overfull(profile)
    return profile


def too_few_reads(counts: ArrayLike) -> str:
    """A warning if a profile has some reads, but too few to fit. Otherwise an empty string."""
    reads, sites = np.nansum(counts), np.size(counts)
    if not 0 < reads < LEAST_DEPTH * sites:
        return ""
    return f"Too few reads: {reads:g} on {sites} codons. A fit needs {LEAST_DEPTH:g} a codon."


def as_scale(value: object, name: str) -> float:
    """A positive number that multiplies a whole profile, and so must be far from overflow."""
    scale = as_positive(value, name)
    if not 1e-30 <= scale <= 1e30:
        raise ValueError(f"{name} must lie between 1e-30 and 1e30, not {value!r}.")
    return scale


def window_sums(by_site: Vector, size: int) -> Vector:
    """The sum over each window of `size` consecutive sites, by the window's first site."""
    return np.convolve(by_site, np.ones(size), "valid")


def _as_values(values: Any) -> Vector:
    """The user's profile as an array of floats, with NaN in its gaps."""
    wanted = "The profile must be a list with one number for each site, and NaN for a gap"
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.array(values, float)
    except (TypeError, ValueError):
        raise ValueError(f"{wanted}, not {values!r:.60}.") from None
    if array.ndim != 1 or not len(array):
        raise ValueError(f"{wanted}, not an array of shape {array.shape}.")

    bad = np.flatnonzero((array < 0) | (array == math.inf))
    if len(bad):
        raise ValueError(
            f"Site {bad[0] + 1} of the profile is {array[bad[0]]:g}, which is negative or "
            "infinite: correct it, or write NaN for a gap."
        )
    if not (array > 0).any():
        raise ValueError("The profile has only zeros and gaps, so there is nothing to fit.")
    return array


def _fill(measured: Vector) -> tuple[Vector, Vector]:
    """The values with their gaps filled, and a variance that is 0 except in the gaps.

    Each gap takes the mean of the nearest measured sites, and the variance of all measured sites.
    """
    is_gap = np.isnan(measured)
    gaps = np.flatnonzero(is_gap)
    known = measured[~is_gap]

    # The neighbours of each gap are known[first:last].
    known_before = gaps - np.arange(len(gaps))
    first = np.maximum(known_before - NEIGHBOURS, 0)
    last = np.minimum(known_before + NEIGHBOURS, len(known))
    running_sum = np.concatenate([[0], known.cumsum()])
    values = measured.copy()
    values[gaps] = (running_sum[last] - running_sum[first]) / (last - first)

    variance = np.zeros(len(measured))
    if len(known) > 1:
        variance[gaps] = known.var(ddof=1)
    else:
        variance[gaps] = known[0] ** 2
    return values, variance


def _refuse_overfull(profile: Observed) -> None:
    """Refuse a profile in which some ℓ consecutive sites hold one particle or more on average.

    No two particles fit there, and if one were always there, nothing would move. Gaps count as
    empty, and an excess that counting noise can explain is allowed.
    """
    size = profile.footprint
    held = window_sums(np.where(profile.filled, 0, profile.density), size)
    variance = window_sums(np.where(profile.filled, 0, profile.variance), size)
    impossible = (held >= 1) & ~_by_chance(profile, held, variance)
    if not impossible.any():
        return

    first = int(np.argmax(held * impossible)) + 1  # of the fullest such window
    window = f"site {first} holds" if size == 1 else f"sites {first} to {first + size - 1} hold"
    if profile.per_read:
        remedy = (
            "Check mean_density (--mean-density), which is ribosomes per site, and the footprint."
        )
    else:
        remedy = "Give mean_density (--mean-density) if these are reads, or check the footprint."
    raise ValueError(
        f"The profile is impossible: {window} {held[first - 1]:.3g} ribosomes on average, where "
        f"a footprint of {size} allows less than one. {profile.thin or remedy}"
    )


def _by_chance(profile: Observed, held: Vector, variance: Vector) -> NDArray[np.bool_]:
    """The windows that counting noise alone could have overfilled.

    `held` is what each window holds, and `variance` is the variance of that. A window that chance
    overfilled is nearly full in truth, so a queue stands behind it. If it holds h, the window
    behind holds about h² or more. Uneven rates can take a tenth off that, so a fifth is allowed.
    """
    size = profile.footprint

    def behind(by_site: Vector, at_entrance: float) -> Vector:
        """The sum over the window behind each window, or `at_entrance` if there is no whole one."""
        sums = np.concatenate([np.full(size, at_entrance), window_sums(by_site, size)])
        return sums[: len(held)]

    nearly_possible = held - 1 < OVERFULL * np.sqrt(variance)

    shortfall = 0.8 * held**2 - behind(profile.density, np.inf)
    shortfall_variance = 4 * held**2 * variance + behind(profile.variance, 0)
    queued = shortfall < OVERFULL * np.sqrt(shortfall_variance)

    # Chance can overfill a window, but not the whole gene.
    gene_has_room = profile.density.mean() * size < 1
    return nearly_possible & queued & gene_has_room
