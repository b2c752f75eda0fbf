"""Explorers of the examples of section 4: each series against a simulation."""

from functools import cache

import numpy as np

from tasep.display import style
from tasep.exact.series import expand
from tasep.explore import runs
from tasep.explore.formula import draw_series
from tasep.explore.layout import Axis, Plot, Tile, View
from tasep.explore.runs import R
from tasep.explore.widget import RATE, Slider, explorer
from tasep.model import Open
from tasep.simulation import Run

SITES = 100  # of the lattices whose series are compared with a simulation
ORDER = Slider(1, 4)

_expand = cache(expand)


@explorer(r=RATE, k=Slider(1, 12), order=ORDER)
def slow_entry(r: float = 0.2, k: int = 3, order: int = 2) -> View:
    """alpha = r and a slow site at k: the series (42) against simulation.

    `shown` has the `coefficients`, the value of the `series`, and the `run`.
    """
    return _compare(Open(SITES, {k: R}, alpha=R), r, order, window=range(1, 17))


@explorer(r=RATE, d=Slider(1, 12), order=ORDER)
def two_slow_sites(r: float = 0.2, d: int = 3, order: int = 2) -> View:
    """Two slow sites d apart: the series (45) against simulation.

    `shown` has the `coefficients`, the value of the `series`, and the `run`.
    """
    return _compare(Open(SITES, {45: R, 45 + d: R}), r, order, window=range(43, 61))


@explorer(r=RATE, l=Slider(1, 8), order=ORDER)
def bottleneck(r: float = 0.2, l: int = 3, order: int = 2) -> View:
    """l slow sites in a row: the series (46) against simulation.

    `shown` has the `coefficients`, the value of the `series`, and the `run`.
    """
    model = Open(SITES, dict.fromkeys(range(47, 47 + l), R))
    return _compare(model, r, order, window=range(45, 58))


def _compare(model: Open, r: float, order: int, window: range) -> View:
    """The model's series beside its simulation at r, with a close-up of the sites `window`."""
    run = runs.quick(model.subs({R: r}), density=True)
    c = list(_expand(model, R, order).coefficients)
    series = np.polynomial.Polynomial([0, *map(float, c)])
    left, right = Tile(370), Tile(370)

    draw_series(left, c)
    current = Plot(left, runs.rate_axis("$r$"), runs.CURRENT, top=90)
    current.cursor(r, run.current)
    x = np.linspace(0, 1.04, 105)
    current.line(x, series(x), style.RED, f"series to order {order}", dashed=True, width=2)
    runs.draw_currents(current, model)

    _draw_close_up(right, run, list(model.walls), window)
    density = Axis("$ρ$", 0, 1, (0, 1))
    whole = Plot(right, runs.site_axis(SITES), density, "the whole lattice", top=278)
    whole.shade(window[0] - 0.5, window[-1] + 0.5, style.GREY)
    runs.draw_density(whole, run)

    caption = (
        f"At r = {r:.3g} the series to order {order} gives j = {series(r):.5f}, "
        f"and the simulation {runs.current_text(run)}."
    )
    shown = {"model": model, "coefficients": c, "series": series(r), "run": run}
    return View([left, right], caption, shown)


def _draw_close_up(tile: Tile, run: Run, walls: list[int], window: range) -> None:
    """The density near the walls, under a row of sites that is filled to that density."""
    near = Axis("", window[0] - 0.5, window[-1] + 0.5, window[::3])
    plot = Plot(tile, near, runs.DENSITY, top=58, bottom=222)
    sites = np.array(window)

    # A site gets a particle wherever the rounded running total of the density goes up by one.
    rounded_totals = np.floor(np.cumsum([0.5, *run.density]))
    particles = np.diff(rounded_totals)[sites - 1].tolist()
    walls_in_row = [wall - window[0] + 1 for wall in walls]
    pitch = (plot.right - plot.left) / len(window)
    tile.text(plot.left, 12, "near the walls: the density, drawn as particles")
    tile.row(particles, walls_in_row, plot.left, 38, pitch)

    density = run.density[sites - 1]
    plot.shade(walls[0] + 0.5, walls[-1] + 0.5, style.WALL, 0.12)
    plot.profile(sites, density, run.density_error[sites - 1])
    plot.dots(sites, density, style.BLUE)
