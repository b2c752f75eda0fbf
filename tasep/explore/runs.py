"""Simulations short enough for a slider, and the plots of them that explorers share."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy

from tasep._support.export import with_error
from tasep.display import style
from tasep.explore.layout import Axis, Plot, Tile
from tasep.model import Lattice
from tasep.simulation import Run, Sensitivity, Trajectory, simulate

R = sympy.Symbol("r")  # the rate that a curve runs over
SEED = 1  # one seed for every run, so that curves move smoothly
RATES = np.linspace(0.1, 1, 10)  # where the curves are simulated
QUARTERS = (0, 0.25, 0.5, 0.75, 1)
CURRENT = Axis("current $j$", 0, 0.3, (0, 0.1, 0.2, 0.3))
DENSITY = Axis("density $ρ$", 0, 1, QUARTERS)


@lru_cache(2048)  # a move of one slider leaves most runs as they were
def quick(model: Lattice, density: bool = False) -> Run:
    """A short simulation, which finds the current to 0.4%."""
    return simulate(model, 4e-3, SEED, density=density, max_hops=3e8, quiet=True)


def currents(model: Lattice) -> list[float]:
    """The simulated current for each of RATES, put in place of the model's symbol R."""
    return [quick(model.subs({R: r})).current for r in RATES]


def current_text(run: Run | Sensitivity) -> str:
    """A simulated current with its error, as text that a caption will not break in two."""
    text = with_error(run.current, run.current_error).replace(" ", "\N{NO-BREAK SPACE}")
    return text if run.converged else f"{text} (not converged)"


def rate_axis(label: str) -> Axis:
    return Axis(label, 0, 1.04, QUARTERS)


def site_axis(L: int) -> Axis:
    quarter = L // 4
    ticks = [1, *range(quarter, L + 1, quarter)]
    return Axis("site", 0.5, L + 0.5, ticks)


def draw_currents(plot: Plot, model: Lattice, label: str = "simulation") -> None:
    """The currents at RATES. Their errors are smaller than the dots."""
    plot.dots(RATES, currents(model), style.BLUE, label)


def draw_density(plot: Plot, run: Run) -> None:
    sites = np.arange(1, len(run.density) + 1)
    plot.profile(sites, run.density, run.density_error)


def draw_walls(plot: Plot, walls: Sequence[int], color: str = style.WALL) -> None:
    """Thin lines at the bonds after these sites. Draw them first, so that they hide nothing."""
    plot.stems(np.add(walls, 0.5), plot.y.low, plot.y.high, color, width=0.8)


def film_plot(tile: Tile, film: Trajectory, title: str, top: int = 28) -> Plot:
    """A space-time picture, with time running down."""
    duration = film.times[-1]
    L = film.occupations.shape[1]
    time = Axis("time", duration, 0, (0, duration / 2, duration))
    plot = Plot(tile, site_axis(L), time, title, top)
    plot.cells(film.occupations)
    return plot
