"""The plot of a series in the small rate, over the range of that rate in which it is a guide."""

import warnings
from typing import Any

import numpy as np

from tasep.display import style
from tasep.display.chart import Chart, literal
from tasep.model import Lattice, Ring
from tasep.model.lattice import numeric_rates

POINTS = 60  # on the curve
USEFUL = 0.1  # by default a series is drawn until its error is this share of its value

# A simulated series cannot estimate its missing terms, so two other limits end its curve.
MOST_CORRECTION = 0.2  # the second term, as a share of the first
MOST_LOAD = 0.8  # the first term, as a share of what the regular bonds can carry


def plot_series(series: Any, keywords: dict[str, np.ndarray]) -> Chart:
    """A result of `expand` or `simulate_series`, in a band of its error wherever that is finite.

    `keywords` is empty, or holds the name of the axis and the values of the small rate.
    """
    if keywords:
        ((name, r),) = keywords.items()
    else:
        name = str(series.r)
        r = np.linspace(0, _largest_useful_rate(series), POINTS)
    r = np.sort(r)
    if (r < 0).any():
        raise ValueError(f"{name} is a rate, so it cannot be {r[0]:g}: give values from 0.")

    if _is_simulated(series):
        j, error = _sum_two_terms(series, r)
        note = "band: the errors of its two terms alone" if series.converged else "not converged"
    else:
        j, error = series.evaluate(r)
        note = "band: its estimated error"

    known = np.isfinite(error)
    look = style.marker_if_single(known.sum())
    title = f"series to order {len(series.coefficients)}; {note}"
    chart = Chart()
    panel = chart[0]
    panel.band(r[known], j[known], error[known], "series", role="series", **look)
    panel.set(title, legend=None, xlabel=literal(name), ylabel="current $j$")
    return chart


def _is_simulated(series: Any) -> bool:
    """Whether the series came from `simulate_series`, and not from `expand`."""
    return not hasattr(series, "evaluate")


def _sum_two_terms(series: Any, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """c1 r + c2 r² for a simulated series, and the sum of the errors of those two terms."""
    powers = np.column_stack([r, r**2])
    with np.errstate(invalid="ignore"):  # too small a budget leaves infinite errors
        return powers @ series.coefficients, powers @ series.errors


def _largest_useful_rate(series: Any) -> float:
    """The value of the small rate at which the curve ends by default."""
    c1 = series.coefficients[0]
    if len(series.model.symbols) > 1 or not c1 > 0:
        return 1  # there is no scale to go by

    # Below this rate the regular bonds can carry all that the slow ones let through.
    saturating_rate = _least_capacity(series.model) / float(c1)

    if _is_simulated(series):
        end = MOST_LOAD * saturating_rate
        c2 = abs(series.coefficients[1])
        if c2 * end > MOST_CORRECTION * c1:
            end = MOST_CORRECTION * c1 / c2
        return end

    trials = saturating_rate * np.geomspace(1e-12, 1e3, 301)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # the trials go too far on purpose
        j, error = series.evaluate(trials)
    useful = error <= USEFUL * np.abs(j)
    before_first_failure = trials[np.logical_and.accumulate(useful)]
    return before_first_failure.max(initial=trials[0])


def _least_capacity(model: Lattice) -> float:
    """The most that the lattice could carry if every bond had its lowest regular rate."""
    lowest_rate = min(numeric_rates(model), default=1)
    if isinstance(model, Ring):
        holes = model.L - model.N
        return lowest_rate * model.N * holes / model.L**2
    footprint = min(model.footprint, model.L)
    return lowest_rate / (1 + footprint**0.5) ** 2
