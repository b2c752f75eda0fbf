"""Explorers of where the queue stands: behind one slow site, or behind one of two kinds."""

from functools import cache

from tasep.display import style
from tasep.display.lattice import draw_row
from tasep.explore.frame import RATES, SEED, Explorer, blank, board, current_text, quick, slider
from tasep.model import Open
from tasep.simulation import trajectory
from tasep.simulation.run import Run


def slow_site(r: float = 0.3) -> Explorer:
    """One slow site: the queue forming, the density profile, and the place on j(r)."""
    L, duration, control = 100, 400, slider("r", r, 0.01, 1)
    chart = board((0.03, 0.8, 0.94, 0.18), *((0.08 + 0.33 * i, 0.11, 0.235, 0.6) for i in range(3)))
    lattice, history, density, current = chart
    blank(lattice, (0, 41), (-1, 2))
    curve = [quick(Open(L, {L // 2: x})) for x in RATES]

    def draw(r: float) -> dict:
        model = Open(L, {L // 2: r})
        run, film = quick(model, density=True), trajectory(model, duration, SEED)
        draw_row(lattice.ax, film.occupations[-1, 30:70].tolist(), [20])
        lattice.ax.text(0.5, 1.2, f"sites 31 to 70 at time {duration}", size=10)
        lattice.ax.text(40.5, 1.2, f"r = {r:.2f}:  j = {current_text(run)}", size=10, ha="right")
        extent = 0.5, L + 0.5, duration, 0
        history.ax.imshow(film.occupations, "Greys", aspect="auto", extent=extent, vmin=0, vmax=1.2)
        history.mark([L // 2])
        history.set("filling an empty lattice", xlabel="site", ylabel="time")
        density.profile(run)
        density.mark([L // 2])
        density.set("steady state", None, xlabel="site", ylabel="density", xlim=(0, L), ylim=(0, 1))
        current.simulated(RATES, curve)
        current.cursor(r, run)
        limits = {"xlim": (0, 1.05), "ylim": (0, 0.28)}
        current.set("simulated current", None, xlabel="$r$", ylabel="$j$", **limits)
        return {"model": model, "run": run}

    return Explorer(chart, draw, r=control)


def two_kinds(r1: float = 0.1, r2: float = 0.3) -> Explorer:
    """Slow sites of two rates: the current follows whichever kind lets less through."""
    L, first, second = 200, [50, 110, 115], [25, 80, 160]
    controls = {"r1": slider("r1", r1, 0.01, 1), "r2": slider("r2", r2, 0.01, 1)}
    chart = board((0.08, 0.11, 0.39, 0.72), (0.57, 0.11, 0.41, 0.72))
    current, density = chart

    def lattice(r1: float, r2: float) -> Open:
        return Open(L, {**dict.fromkeys(first, r1), **dict.fromkeys(second, r2)})

    @cache
    def curve(r2: float) -> list[Run]:
        return [quick(lattice(x, r2)) for x in RATES]

    def draw(r1: float, r2: float) -> dict:
        both, alone = quick(lattice(r1, r2), density=True), quick(lattice(r1, 1.0))
        current.simulated(RATES, curve(r2), "both kinds")
        current.simulated(RATES, curve(1.0), "type 1 alone")
        current.level([0, 1.05], curve(r2)[-1], "type 2 alone")
        current.cursor(r1, both)
        text = f"both kinds: {current_text(both)}      type 1 alone: {current_text(alone)}"
        current.ax.text(0, 0.315, text, size=10.5)
        limits = {"xlim": (0, 1.05), "ylim": (0, 0.28)}
        current.set("", "lower right", xlabel="$r_1$", ylabel="current $j$", **limits)
        density.profile(both)
        density.mark(first)
        density.mark(second, style.GREEN)
        for sites, name, color in (first, "1", style.WALL), (second, "2", style.GREEN):
            for site in sites:
                density.ax.text(site + 0.5, 1.02, name, color=color, ha="center", size=9)
        density.set("", None, xlabel="site", ylabel="density", xlim=(0, L), ylim=(0, 1))
        return {"model": lattice(r1, r2), "run": both, "alone": alone}

    return Explorer(chart, draw, **controls)
