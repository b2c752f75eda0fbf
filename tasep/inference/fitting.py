"""`infer`: check the profile, search for its waits, and give them a unit of time."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tasep._support.export import DataFrame, data_frame, to_json, with_error
from tasep._support.progress import progress_bar
from tasep.inference.observed import as_observed, as_scale
from tasep.inference.search import Solution, search
from tasep.model import Open
from tasep.simulation import NotConverged, Seed, Vector, as_seed

# Alpha is the current over the share of the time for which the entrance is free. No measured
# density is good enough to resolve a share below this, so alpha then counts as hidden.
LEAST_FREE = 0.05
# A fit warns if the relative error of its current is above this. Two such errors are too large for
# a first-order estimate, and the result then hangs on the last digits of the mean density.
VAGUEST = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The rates behind a profile. Errors are one standard error; index 0 of an array is site 1.

    Times are in the unit of `mean_dwell`, and rates in its inverse.
    """

    dwell: Vector
    """The mean wait 1/p of each site, without the time spent queueing."""
    dwell_error: Vector
    """It covers the noise of counting and of the simulation. A count R has the variance R + 1, so
    a zero has an error too. The errors of sites within a footprint of each other are correlated."""
    alpha: float
    """The entry rate. If `jammed`, it is only one of the values that fit."""
    alpha_error: float
    """Infinite if the profile cannot reveal alpha. Otherwise, as alpha is less certain upwards, it
    is half the distance to the upper end of its range."""
    jammed: bool
    """The entrance is too seldom free to measure, so any larger alpha would fit about as well. It
    is free less than 5% of the time, or for less than three errors of that share."""
    current: float
    """The particles that pass through `model` in a unit of time."""
    observed: Vector
    """The profile as a density, with NaN in its gaps."""
    density: Vector
    """The simulated density of `model`."""
    filled: NDArray[np.bool_]
    """The gaps. Each takes the mean of the ten nearest measured sites on either side, and the
    spread of the whole profile as its error."""
    unfit: NDArray[np.bool_]
    """The sites that no positive wait can fit: they have no reads, or fewer than the queue alone
    would give. Their dwell is next to zero. With few reads, many sites of a queue are unfit."""
    model: Open
    """The fitted lattice, for `simulate` or `sensitivity`."""
    seed: int
    """Give it to `infer` to repeat the fit."""
    converged: bool
    """There were enough reads, the waits settled, and a run of them gave the nearest profile that
    the model allows. With a free rate for each site the model can match nearly any profile, so this
    is no evidence for the model."""
    current_error: float = math.nan
    """At the given `mean_dwell`. It is large when much of the dwell lies hidden in a queue."""
    warning: str = ""
    """Why the fit is in doubt, as `infer` warned. It is empty if there is no such reason."""

    @property
    def misfit(self) -> float:
        """The sum of squared differences between the fitted and the observed density."""
        return float(np.nansum((self.density - self.observed) ** 2))

    def table(self) -> DataFrame:
        """A row for each site."""
        names = "observed", "density", "dwell", "dwell_error", "filled", "unfit"
        sites = np.arange(1, self.model.L + 1)
        return data_frame({"site": sites, **{name: getattr(self, name) for name in names}})

    def to_json(self) -> str:
        """Every field as JSON text, with null for a gap and for an infinite error."""
        return to_json({**vars(self), "misfit": self.misfit})

    def __repr__(self) -> str:
        if self.jammed:
            alpha = "alpha hidden by a jam"
        else:
            alpha = f"alpha={with_error(self.alpha, self.alpha_error)}"
        return (
            f"Fit({self.model.L} sites, {self.unfit.sum()} unfit, {self.filled.sum()} filled, "
            f"{alpha}, converged={self.converged})"
        )


def infer(
    profile: ArrayLike,
    footprint: int = 1,
    *,
    mean_density: float | None = None,
    mean_dwell: float = 1,
    seed: Seed = None,
    quiet: bool = False,
) -> Fit:
    """The dwell time of each site, and the entry rate, of the open lattice with this profile.

    `profile` is the density of each site or, if `mean_density` (particles per site) is given,
    its raw read counts, by the codon in the A site. A zero is data, and NaN is a gap. `footprint`
    is the number of sites that a particle covers, about 10 for a ribosome. `seed` repeats a fit,
    and is as in `simulate`. There may be 50,000 sites, and a footprint of 100.

    A profile has no clock: it stays the same if every rate is doubled. So `mean_dwell`, the mean
    of the dwell times, sets the unit of time. It is your input, and is not measured.

    The errors cover the Poisson noise of counts and the noise of the simulation. They take a
    density, `mean_density` and `footprint` as exact, and know nothing of an experiment's biases.

    A profile that no lattice could hold raises ValueError: `footprint` sites hold less than one
    particle. Counts may overfill a window in a queue by up to four of their errors.

    A fit warns with `NotConverged`, and has `converged` false, if it does not settle or has less
    than one read for every two sites. It also warns if a jam leaves its current uncertain by 25%.
    `quiet=True` hides the progress bar and the warning, which `Fit.warning` still holds.
    """
    mean_dwell = as_scale(mean_dwell, "mean_dwell")
    seed = as_seed(seed)
    observed = as_observed(profile, footprint, mean_density)
    with progress_bar("fitting", None, " hops", unit_scale=True, disable=quiet) as bar:
        found = search(observed, seed, bar)

    # The search counts time in particles. This is that unit in the user's own.
    unit = mean_dwell / found.waits[1:].mean()
    dwell = unit * found.waits[1:]
    current = float(1 / (unit * found.headway))
    alpha = float(1 / (unit * found.waits[0]))
    alpha_error = _alpha_error(alpha, found)

    model = Open.from_rates((1 / dwell).tolist(), alpha, footprint)
    no_wait_fits = found.at_floor[1:] | (observed.density == 0)
    fit = Fit(
        dwell=dwell,
        dwell_error=unit * found.errors[1:],
        alpha=alpha,
        alpha_error=alpha_error,
        jammed=math.isinf(alpha_error) and not observed.thin,
        current=current,
        observed=np.where(observed.filled, np.nan, observed.density),
        density=found.density,
        filled=observed.filled,
        unfit=no_wait_fits & ~observed.filled,
        model=model,
        seed=seed,
        converged=found.converged and not observed.thin,
        current_error=current * found.current_error,
        warning=observed.thin or _doubt(found),
    )
    if fit.warning and not quiet:
        category = UserWarning if fit.converged else NotConverged
        warnings.warn(fit.warning, category, stacklevel=2)
    return fit


def _alpha_error(alpha: float, found: Solution) -> float:
    """The error of alpha, which is infinite if the entrance is too seldom free to measure it."""
    # The entrance's wait j/alpha is also the share of the time for which it is free.
    free, free_error = found.waits[0], found.errors[0]
    if free < max(LEAST_FREE, 3 * free_error):
        return math.inf
    # Alpha goes as 1/free, so it is less certain upwards. This error is chosen so that two of them
    # reach the alpha that belongs to free - 2 free_error.
    return float(alpha * free_error / (free - 2 * free_error))


def _doubt(found: Solution) -> str:
    """A sentence on why the fit may not be trusted, or an empty string."""
    if not found.converged:
        return (
            "The fit did not converge, and is not to be trusted. A queue may wander between two "
            "nearly equal bottlenecks, or the footprint or the mean density may be wrong."
        )
    if found.current_error > VAGUEST:
        return (
            "A jam hides the dwell times in its queue. So the other dwells and the current share "
            f"an error of {found.current_error:.0%}, or more if the mean density is not exact."
        )
    return ""
