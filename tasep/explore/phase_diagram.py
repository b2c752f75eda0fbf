"""The explorer of the primer: the phases of a lattice without slow sites."""

import numpy as np

from tasep.display import style
from tasep.explore import runs
from tasep.explore.definition import RATE
from tasep.explore.layout import Axis, Plot, Tile, View
from tasep.explore.widget import explorer
from tasep.model import Open
from tasep.simulation import trajectory

L, DURATION, HEIGHT = 100, 300, 215


@explorer(alpha=RATE, beta=RATE)
def phases(alpha: float = 0.2, beta: float = 0.6) -> View:
    """Entry at rate alpha and exit at rate beta: the phase, the density profile, and shocks."""
    model = Open(L, alpha=alpha, beta=beta)
    run = runs.quick(model, density=True)
    phase, densities = _phase(alpha, beta)
    limit = densities[0] * (1 - densities[0])
    tiles = diagram, profile, history, parabola = [Tile(HEIGHT) for _ in range(4)]

    _draw_diagram(diagram, alpha, beta)

    plot = Plot(profile, runs.site_axis(L), runs.DENSITY, "steady state; dashed: a long lattice")
    for density in densities:
        plot.line([1, L], density, style.GREY, width=1, dashed=True)
    runs.draw_density(plot, run)

    # Each half begins at the density that its own end would impose.
    step = np.repeat([min(alpha, 0.5), max(1 - beta, 0.5)], L // 2)
    start = (np.random.default_rng(runs.SEED).random(L) < step).astype(int).tolist()
    film = trajectory(model, DURATION, runs.SEED, frames=140, start=start)
    runs.film_plot(history, film, f"from density {step[0]:.2f} (left), {step[-1]:.2f} (right)")

    plot, rho = Plot(parabola, runs.DENSITY, runs.CURRENT), np.linspace(0, 1, 51)
    for density in densities:
        plot.cursor(density, limit)
    plot.line(rho, rho * (1 - rho), style.INK)
    plot.text(0.5, 0.3, "$j = ρ(1 - ρ)$")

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
    return ("Low density", [alpha]) if alpha < beta else ("High density", [1 - beta])


def _draw_diagram(tile: Tile, alpha: float, beta: float) -> None:
    axes = Axis("entry rate $α$", 0, 1, runs.QUARTERS), Axis("exit rate $β$", 0, 1, runs.QUARTERS)
    plot = Plot(tile, *axes, "phase diagram")
    plot.area([0, 0.5, 0.5, 0], [0, 0.5, 1, 1], style.SKY)
    plot.area([0, 0.5, 1, 1], [0, 0.5, 0.5, 0], style.PURPLE)
    plot.area([0.5, 1, 1, 0.5], [0.5, 0.5, 1, 1], style.GREEN)
    plot.line([0.5, 0.5, 1], [1, 0.5, 0.5], style.INK, width=1, dashed=True)
    plot.line([0, 0.5], [0, 0.5], style.INK)
    plot.cursor(alpha, beta)
    plot.text(0.25, 0.78, "low density")
    plot.text(0.72, 0.22, "high density")
    plot.text(0.75, 0.78, "maximal current")
