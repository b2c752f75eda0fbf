"""`plot`, which draws any result. Sweeps, series and trajectories have files of their own."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tasep._support.export import with_error
from tasep.display import style
from tasep.display.chart import Chart, legend_above
from tasep.display.lanes import is_trajectory
from tasep.display.series import plot_series
from tasep.display.spacetime import space_time
from tasep.display.sweeps import plot_sweep


def plot(result: Any, **values: Iterable[float]) -> Chart:
    """Draw any result, as a chart that shows itself in a notebook.

    A result of `simulate` or `solve` shows its density, one of `sensitivity` each bond's share, and
    one of `infer` the profile and its fit above the dwell times. A `trajectory` is drawn as by
    `space_time`.

    A sweep shows its currents against the rate, L, N or footprint that varies. If two things vary,
    each value of the second has a curve. But a full grid of the two, with at least five values of
    each, is drawn as a map. To say what varies yourself, give one or two keywords with a value for
    each run, as in `plot(runs, r=[0.1, 0.2])`.

    A series is drawn in a band of its error, at the values of one such keyword, or else until that
    error reaches 10%. Nothing is drawn where the series is no guide. The band of `simulate_series`
    holds the errors of its two terms, and leaves out the missing terms.
    """
    # A result is recognised by its members, so that drawing one need not import every solver.
    is_sweep = isinstance(result, list) and all(hasattr(run, "current_error") for run in result)
    most_keywords = 2 if is_sweep else 1
    if len(values) > most_keywords:
        raise ValueError(f"plot takes one axis, or two for a sweep, not {', '.join(values)}.")

    if is_sweep and result:
        return plot_sweep(result, _as_numbers(values))
    if hasattr(result, "coefficients"):
        return plot_series(result, _as_numbers(values))
    if values:
        raise ValueError("Only a sweep or a series takes values for its axis: leave them out.")

    if is_trajectory(result):
        return space_time(result)
    if hasattr(result, "shares"):
        return _plot_shares(result)
    if hasattr(result, "dwell"):
        return _plot_fit(result)
    if hasattr(result, "density"):
        return _plot_density(result)
    raise ValueError(f"plot draws a result, such as a run or a series, not {result!r:.60}.")


def _as_numbers(keywords: dict[str, Iterable[float]]) -> dict[str, np.ndarray]:
    """The keywords of `plot`, each as an array of floats."""
    arrays = {}
    for name, listed in keywords.items():
        try:
            arrays[name] = np.array([float(x) for x in listed])
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be a list of numbers, not {listed!r:.60}.") from None
    return arrays


def _plot_density(result: Any) -> Chart:
    """The density on each site, from `simulate` or `solve`, with a line at each wall."""
    model = getattr(result, "model", None)
    L = len(result.density)
    if L == 0:
        raise ValueError("This run has no density to draw: simulate with density=True.")
    if model is not None and model.symbols:
        raise ValueError("plot needs numbers: give the symbols values with model.subs.")

    chart = Chart()
    panel = chart[0]
    if hasattr(result, "density_error"):
        panel.profile(result, **style.marker_if_single(L))
        title = _current_title(result)
    else:
        panel.exact(range(1, L + 1), result.density, "exact", marker=".")
        title = f"current {float(result.current):.6g}"

    if model is not None and len(model.walls) <= style.MOST_WALLS:
        panel.mark(model.walls)
    panel.ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    panel.set(title, legend=None, xlabel="site", ylabel="density", ylim=(0, None))
    return chart


def _plot_shares(result: Any) -> Chart:
    """A bar for each bond's share of the control over the current, from `sensitivity`."""
    bonds = result.model.bonds
    chart = Chart(width=style.WIDTH)
    panel = chart[0]
    panel.bars(bonds, result.shares, result.shares_error, "share")
    panel.ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    panel.set(
        _current_title(result),
        legend=None,
        xlabel=r"bond (0 is $\alpha$)" if 0 in bonds else "bond",
        ylabel=r"share $\partial\ln j/\partial\ln p$",
        ylim=(0, None),
    )
    return chart


def _plot_fit(fit: Any) -> Chart:
    """The observed and fitted densities above the inferred dwell times, from `infer`."""
    chart = Chart(2, rows=2, width=style.WIDTH, height=4.4)
    above, below = chart
    sites = np.arange(1, len(fit.dwell) + 1)
    dots: dict[str, Any] = {"linestyle": "", "markersize": 4}

    above.exact(sites, fit.observed, "profile", marker=".", color=style.INK, **dots)
    above.exact(sites, fit.density, "fitted", color=style.SKY, linewidth=1, zorder=1)
    below.band(sites, fit.dwell, fit.dwell_error, "inferred")

    # Sites whose dwell time is no real measurement get a mark of their own.
    for flagged, label, marker, color in [
        (fit.unfit, "no wait fits", "x", style.RED),
        (fit.filled, "gap", "s", style.ORANGE),
    ]:
        if flagged.any():
            look = {**dots, "marker": marker, "color": color, "clip_on": False}
            below.exact(sites[flagged], fit.dwell[flagged], label, **look)

    for panel, quantity in (above, "density"), (below, "dwell time"):
        panel.set(_fit_title(fit), legend=None, xlabel="site", ylabel=quantity, ylim=(0, None))
        legend_above(panel)
    return chart


def _fit_title(fit: Any) -> str:
    """What a reader must be told about a fit. It is empty if all is well."""
    if not fit.converged:
        return "not converged"
    if fit.warning:
        return "in doubt: see fit.warning"
    return ""


def _current_title(result: Any) -> str:
    """A simulated current with its error, as the title of a plot."""
    title = f"current {with_error(result.current, result.current_error)}"
    if not result.converged:
        title += ", not converged"
    return title
