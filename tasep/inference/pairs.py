"""The pair approximation: a closed form for the waits that make a profile.

Time is counted in particles, so that the current is 1 and the wait of bond i is w_i = j/p_i.
A particle on site i is either waiting or blocked by one on site i+ℓ. Solving that pair of sites
exactly, as if the rest of the lattice were two reservoirs, gives

    w_i ≈ ρ_i - y²/(x + y),    y = ρ_{i+ℓ},    x = 1 - (ρ_i + ... + ρ_{i+ℓ-1}).

This is exact for two sites, and agrees with mean field on a flat profile. Unlike mean field, it
knows that the queue behind a slow site grows as the square of that site's density.
The entry's wait, w_0 = 1 - (ρ_1 + ... + ρ_ℓ), is exact.

Besides the formula, this module has the two things that need its derivatives: the nearest profile
whose waits are all positive, and the errors of the waits.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solveh_banded

from tasep.inference.observed import Observed
from tasep.simulation import Vector

STIFFNESS = 1e3  # of the penalty on a negative wait
NEWTON_STEPS = 50  # the most that `nearest` takes


def _windows(by_site: Vector, footprint: int) -> Vector:
    """A column for each bond i, of the values on sites i to i+ℓ. Off the lattice they are 0."""
    padded = np.concatenate([[0], by_site, np.zeros(footprint)])
    return sliding_window_view(padded, len(by_site) + 1)


def _gather(columns: Vector) -> Vector:
    """The transpose of `_windows`: for each site, the sum of the entries that stand for it."""
    rows, bonds = columns.shape
    site = np.add.outer(np.arange(rows), np.arange(bonds))
    sums = np.bincount(site.ravel(), columns.ravel())
    return sums[1:bonds].astype(float)


class Pairs:
    """The pair approximation for one profile: its `waits` by bond, and their derivatives.

    The wait of bond i depends on the densities of the sites i to i+ℓ. So the derivatives have a
    column for each bond, and a row for each of those sites, as in `_windows`.
    """

    def __init__(self, density: Vector, footprint: int) -> None:
        self._footprint = footprint
        near = _windows(density, footprint)
        x = 1 - near[:-1].sum(axis=0)
        y = near[-1]
        # q = y/(x + y) is the chance of arriving blocked. Held within 0 and 1, it keeps every wait
        # a concave function of the profile, even of an overfull one.
        self._room = np.maximum(x + y, 1e-12)
        q = np.where(x > 0, np.maximum(y, 0) / self._room, 1)
        self._q = q
        # Where q needed no such limit, this equals ρ_i - y²/(x + y).
        self.waits = near[0] - q * (2 - q) * y + q**2 * x
        self.waits[0] = 1 - near[:, 0].sum()

    def slopes(self) -> Vector:
        """The first derivatives of each bond's wait by the densities."""
        q = self._q
        slopes = np.tile(-(q**2), (self._footprint + 1, 1))  # through x
        slopes[0] += 1  # through ρ_i itself
        slopes[-1] = -q * (2 - q)  # through y
        slopes[:, 0] = -1  # the entrance
        return slopes

    def bends(self) -> Vector:
        """A column u for each bond, such that the second derivatives of its wait are -u uᵀ."""
        q = self._q
        bends = np.tile(q, (self._footprint + 1, 1))
        bends[-1] = 1 - q
        bends[:, 0] = 0  # the wait of the entrance is linear
        return bends * np.sqrt(2 / self._room) * (q < 1)


def nearest(
    wanted: Vector, weights: Vector, least: Vector, footprint: int, start: Vector, leeway: float = 1
) -> Vector:
    """The profile closest to `wanted`, in weighted squares, whose waits are all `least` or more.

    Cutting off what is overfull loses particles. To make up for them, `wanted` is scaled, by a
    factor of at most `leeway` either way, until the result has the total that was wanted.

    The cost is the weighted squares, plus STIFFNESS times the square of what each wait lacks. At a
    given scale it is convex and banded, so Newton's method from `start` takes a time linear in L.
    """

    def cost(density: Vector, scale: float) -> float:
        distance = weights @ (density - scale * wanted) ** 2
        lack = np.maximum(least - Pairs(density, footprint).waits, 0)
        return float(distance + STIFFNESS * lack @ lack)

    density = start
    for _ in range(NEWTON_STEPS):
        fixed, by_scale = _newton_step(density, wanted, weights, least, footprint)
        scale_for_total = (wanted - density - fixed).sum() / by_scale.sum()
        scale = np.clip(scale_for_total, 1 / leeway, leeway)
        step = fixed + scale * by_scale
        if np.abs(step).max() < 1e-4 * wanted.mean():
            return density + step

        before = cost(density, scale)
        while cost(density + step, scale) > before:
            step /= 2
        density = density + step
    return density


def _newton_step(
    density: Vector, wanted: Vector, weights: Vector, least: Vector, footprint: int
) -> tuple[Vector, Vector]:
    """Newton's step for the cost of `nearest`, in two parts: it is fixed + scale × by_scale."""
    pairs = Pairs(density, footprint)
    slopes = pairs.slopes()
    force = STIFFNESS * np.maximum(least - pairs.waits, 0)  # on each wait that is too short

    stiffness = np.where(force > 0, STIFFNESS, 0)
    hessian = _band(slopes, stiffness) + _band(pairs.bends(), force)
    hessian[0] += weights

    # Minus the gradient, split in the same way. Like the Hessian, it is that of half the cost.
    fixed_pull = _gather(slopes * force) - weights * density
    pulls = np.column_stack([fixed_pull, weights * wanted])
    fixed, by_scale = solveh_banded(hessian, pulls, lower=True, check_finite=False).T
    return fixed, by_scale


def _band(columns: Vector, weights: Vector) -> Vector:
    """The weighted sum of u uᵀ over the columns u, as a matrix by site and site.

    The columns are laid out as in `_windows`. The result is the matrix's lower band, in the form
    that `solveh_banded` takes: row k holds the diagonal that lies k below the main one.
    """
    rows, bonds = columns.shape
    band = np.zeros((rows, bonds + rows))
    for d in range(rows):
        band[: rows - d, d : d + bonds] += weights * columns[d] * columns[d:]
    return band[: bonds - 1, 1:bonds]


def wait_errors(profile: Observed, target: Vector, waits: Vector) -> tuple[Vector, float]:
    """The error of each bond's wait at a fixed mean wait, and the relative error of that mean.

    `target` is the fitted profile, and `waits` are its waits. The errors are those of the data:
    their variance carried through the formula to first order, and the bias that noise causes.
    """
    # A site that the model must miss is no better known than by that much.
    variance = np.maximum(profile.variance, (target - profile.density) ** 2)
    pairs = Pairs(target, profile.footprint)
    wait_variance, mean_error = _first_order(profile, target, waits, pairs.slopes(), variance)
    bias = _relative_bias(profile, target, waits, pairs.bends())
    return np.sqrt(wait_variance + (bias * waits) ** 2), float(np.hypot(mean_error, bias))


def _first_order(
    profile: Observed, target: Vector, waits: Vector, slopes: Vector, variance: Vector
) -> tuple[Vector, float]:
    """The variance of each wait at a fixed mean wait, and the relative error of that mean.

    A change dρ of the profile changes the waits by S dρ, where S is the banded matrix of `slopes`.
    Two constraints each take off a term of rank one: counts are scaled to a given total, and waits
    to a given mean. So the whole change is (S - U V) dρ, where U has two columns and V two rows.
    With the `variance` of the densities on the diagonal of D, the waits have the covariance

        S D Sᵀ - S D Vᵀ Uᵀ - U V D Sᵀ + U V D Vᵀ Uᵀ,

    whose diagonal is found without forming any matrix of L by L.
    """
    footprint, L = profile.footprint, len(target)
    total_wait = waits[1:].sum()

    def times_slopes(by_site: Vector) -> Vector:
        return (slopes * _windows(by_site, footprint)).sum(axis=0)

    # How each wait changes if one particle is spread over the profile, in proportion to it.
    by_total = times_slopes(target / target.sum()) if profile.per_read else np.zeros(L + 1)
    # How the sum of the sites' waits changes with each density.
    is_site = np.arange(L + 1) > 0
    by_density = _gather(slopes * is_site) - by_total[1:].sum()
    U = np.column_stack([by_total, waits / total_wait])
    V = np.vstack([np.ones(L), by_density])

    banded = (slopes**2 * _windows(variance, footprint)).sum(axis=0)  # the diagonal of S D Sᵀ
    mixed = np.column_stack([times_slopes(row * variance) for row in V])  # S D Vᵀ
    low_rank = U @ (V * variance @ V.T)
    from_constraints = ((low_rank - 2 * mixed) * U).sum(axis=1)
    wait_variance = np.maximum(banded + from_constraints, 0)
    return wait_variance, np.sqrt(by_density**2 @ variance) / total_wait


def _relative_bias(profile: Observed, target: Vector, waits: Vector, bends: Vector) -> float:
    """The share by which counting noise may have shortened the mean wait.

    The waits are concave, so in a queue noise of either sign shortens them, and that does not
    average out over the sites. The factors 2 and 3 are set by the jams of benchmarks/inference.py.
    A mild jam loses twice the second-order term. In a hard one that term diverges, but less than a
    third of the waits is lost.
    """
    poisson_variance = _windows(target * profile.per_read, profile.footprint)
    second_order = (bends**2 * poisson_variance).sum(axis=0) / 2
    loss = np.clip(2 * second_order, 0, waits / 3)
    return loss.sum() / waits[1:].sum()
