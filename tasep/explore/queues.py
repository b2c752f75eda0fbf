"""Explorers of where the queue stands: at an end, or behind slow sites of one or two kinds."""

import numpy as np

from tasep.display import style
from tasep.explore import runs
from tasep.explore.layout import PAPER, Axis, Plot, Tile, View
from tasep.explore.widget import RATE, explorer
from tasep.model import Open, Rate
from tasep.simulation import Run, trajectory

L, DURATION, HEIGHT = 100, 300, 215  # of the explorer of the phases

TYPE_1, TYPE_2 = [50, 110, 115], [25, 80, 160]  # the slow sites of `two_kinds`


@explorer(alpha=RATE, beta=RATE)
def phases(alpha: float = 0.2, beta: float = 0.6) -> View:
    """Entry at rate alpha and exit at rate beta: the phase, the density profile, and shocks.

    `shown` has the `run`, the `phase`, and `limit`, the current of a long lattice.
    """
    model = Open(L, alpha=alpha, beta=beta)
    run = runs.quick(model, density=True)
    phase, densities = _phase(alpha, beta)
    limit = densities[0] * (1 - densities[0])

    tiles = [Tile(HEIGHT) for _ in range(4)]
    _draw_diagram(tiles[0], alpha, beta)
    _draw_steady_state(tiles[1], run, densities)
    _draw_history_from_a_step(tiles[2], model, alpha, beta)
    _draw_parabola(tiles[3], densities, limit)

    caption = (
        f"{phase}. A long lattice has j = {limit:.5f}; "
        f"{L} sites, simulated, have {runs.current_text(run)}."
    )
    return View(tiles, caption, {"model": model, "run": run, "phase": phase, "limit": limit})


def _phase(alpha: float, beta: float) -> tuple[str, list[float]]:
    """The phase of a long lattice, and its density: two of them, if a shock divides it."""
    alpha, beta = round(alpha, 12), round(beta, 12)  # sliders leave rounding errors
    if min(alpha, beta) >= 0.5:
        return "Maximal current", [0.5]
    if alpha == beta:
        return "Coexistence, with a wandering shock", [alpha, 1 - beta]
    if alpha < beta:
        return "Low density", [alpha]
    return "High density", [1 - beta]


def _draw_diagram(tile: Tile, alpha: float, beta: float) -> None:
    """The three phases of a long lattice, with a dot at the chosen rates."""
    across = Axis("entry rate $α$", 0, 1, runs.QUARTERS)
    up = Axis("exit rate $β$", 0, 1, runs.QUARTERS)
    plot = Plot(tile, across, up, "phase diagram")
    plot.area([0, 0.5, 0.5, 0], [0, 0.5, 1, 1], style.SKY)
    plot.area([0, 0.5, 1, 1], [0, 0.5, 0.5, 0], style.PURPLE)
    plot.area([0.5, 1, 1, 0.5], [0.5, 0.5, 1, 1], style.GREEN)
    plot.line([0.5, 0.5, 1], [1, 0.5, 0.5], style.INK, width=1, dashed=True)
    plot.line([0, 0.5], [0, 0.5], style.INK)
    plot.cursor(alpha, beta)
    plot.text(0.25, 0.78, "low density")
    plot.text(0.72, 0.22, "high density")
    plot.text(0.75, 0.78, "maximal current")


def _draw_steady_state(tile: Tile, run: Run, densities: list[float]) -> None:
    """The simulated profile, over the `densities` of a long lattice."""
    plot = Plot(tile, runs.site_axis(L), runs.DENSITY, "steady state; dashed: a long lattice")
    for density in densities:
        plot.line([1, L], density, style.GREY, width=1, dashed=True)
    runs.draw_density(plot, run)


def _draw_history_from_a_step(tile: Tile, model: Open, alpha: float, beta: float) -> None:
    """A history in which each half starts at the density that its own end would impose."""
    left_density = min(alpha, 0.5)
    right_density = max(1 - beta, 0.5)
    chances = np.repeat([left_density, right_density], L // 2)
    occupied = np.random.default_rng(runs.SEED).random(L) < chances
    start = occupied.astype(int).tolist()

    film = trajectory(model, DURATION, runs.SEED, frames=140, start=start)
    runs.film_plot(
        tile, film, f"from density {left_density:.2f} (left), {right_density:.2f} (right)"
    )


def _draw_parabola(tile: Tile, densities: list[float], current: float) -> None:
    """The current of a long lattice against its density, with a dot at each of `densities`."""
    plot = Plot(tile, runs.DENSITY, runs.CURRENT)
    for density in densities:
        plot.cursor(density, current)
    rho = np.linspace(0, 1, 51)
    plot.line(rho, rho * (1 - rho), style.INK)
    plot.text(0.5, 0.3, "$j = ρ(1 - ρ)$")


@explorer(r=RATE)
def slow_site(r: float = 0.3) -> View:
    """One slow site: the queue forming, the density profile, and the place on j(r).

    `shown` has the `run`.
    """
    model, duration = Open(100, {50: r}), 400
    run = runs.quick(model, density=True)
    film = trajectory(model, duration, runs.SEED)
    left, right = Tile(370), Tile(370)

    history = runs.film_plot(left, film, "filling an empty lattice", top=92)
    runs.draw_walls(history, model.walls)
    left.text(Plot.left, 12, f"sites 41 to 60 at time {duration}")
    near_the_wall = film.occupations[-1, 40:60].tolist()
    left.row(near_the_wall, walls=[10], left=Plot.left, y=40, pitch=14.5)

    density = Plot(right, runs.site_axis(model.L), runs.DENSITY, "steady state", bottom=148)
    runs.draw_walls(density, model.walls)
    runs.draw_density(density, run)
    current = Plot(right, runs.rate_axis("$r$"), runs.CURRENT, top=218)
    current.cursor(r, run.current)
    runs.draw_currents(current, Open(100, {50: runs.R}))

    caption = f"At r = {r:.3g} the simulated current is j = {runs.current_text(run)}."
    return View([left, right], caption, {"model": model, "run": run})


@explorer(r1=RATE, r2=RATE)
def two_kinds(r1: float = 0.1, r2: float = 0.3) -> View:
    """Slow sites of two rates: the current follows whichever kind lets less through.

    `shown` has the `run`, and `alone`, the run with type 1 alone.
    """
    model = _two_kinds(r1, r2)
    both = runs.quick(model, density=True)
    alone = runs.quick(_two_kinds(r1, 1.0))
    left, right = Tile(320), Tile(320)

    current = Plot(left, runs.rate_axis("$r_1$"), runs.CURRENT)
    current.cursor(r1, both.current)
    type_2_alone = runs.quick(_two_kinds(1.0, r2)).current
    current.line([0, 1.04], type_2_alone, style.GREEN, "type 2 alone", dashed=True)
    type_1_alone = runs.currents(_two_kinds(runs.R, 1.0))
    current.dots(runs.RATES, type_1_alone, PAPER, "type 1 alone", radius=5.5, edge=style.INK)
    runs.draw_currents(current, _two_kinds(runs.R, r2), "both kinds")

    density = Plot(right, runs.site_axis(model.L), runs.DENSITY)
    for sites, name, color in (TYPE_1, "1", style.WALL), (TYPE_2, "2", style.GREEN):
        runs.draw_walls(density, sites, color)
        for site in sites:
            if site + 5 not in sites:  # a close pair has room for only one label
                density.text(site + 0.5, 1.04, name, color=color, size=11)
    runs.draw_density(density, both)

    caption = (
        f"With both kinds j = {runs.current_text(both)}; "
        f"with type 1 alone, {runs.current_text(alone)}."
    )
    return View([left, right], caption, {"model": model, "run": both, "alone": alone})


def _two_kinds(r1: Rate, r2: float) -> Open:
    return Open(200, dict.fromkeys(TYPE_1, r1) | dict.fromkeys(TYPE_2, r2))
