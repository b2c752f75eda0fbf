"""An explorer of noise: how far the count of exits strays from its mean."""

from functools import cache

import numpy as np

from tasep.display import style
from tasep.exact.master import solve
from tasep.explore import runs
from tasep.explore.layout import Axis, Plot, Tile, View
from tasep.explore.widget import RATE, Slider, explorer
from tasep.model import Open
from tasep.simulation import hop_times

L, FIRST_WALL, HEIGHT = 9, 2, 300
HISTORIES = 16
SHOWN = 200  # the mean count at which the plot ends
EXITS = 250  # in each history; one that runs ahead of the mean needs more than SHOWN
EVERY = 4  # only every fourth exit is drawn
RATES = np.linspace(0.05, 1, 15) ** 2  # closer where the curve is steep
FANO = Axis("Fano factor $F$", 0, 1, runs.QUARTERS)


@explorer(r=RATE, d=Slider(0, 5))
def noisy_exits(r: float = 0.3, d: int = 0) -> View:
    """The noise in the count of exits, behind two slow sites d apart, or one if d is 0."""
    model = _lattice(r, d)
    state = solve(model, floats=True)
    times = hop_times(model, EXITS, samples=HISTORIES, bonds=L, seed=runs.SEED)
    exit_times = times[:, ::EVERY, 0]

    left, right = Tile(HEIGHT), Tile(HEIGHT)
    _draw_counts(left, state.current * exit_times, state.fano)
    plot = Plot(right, runs.rate_axis("slow rate $r$"), FANO)
    plot.cursor(r, state.fano)
    plot.line(RATES, _fano_curve(d), style.INK, "exact")

    walls = f"Two slow sites {d} apart give" if d else "One slow site gives"
    caption = (
        f"{walls} F = {state.fano:.3f} at r = {r:.2f}. Each blue line is one history of {L} sites."
    )
    return View([left, right], caption, {"model": model, "fano": state.fano, "times": exit_times})


def _draw_counts(tile: Tile, mean_counts: np.ndarray, fano: float) -> None:
    """How far each history's count is from the mean, between curves at two standard deviations.

    `mean_counts` has a row for each history, with j t at the time t of each exit that is drawn.
    """
    across = Axis("mean count $jt$", 0, SHOWN, range(0, SHOWN + 1, 50))
    up = Axis("count less its mean", -40, 40, range(-40, 41, 20))
    plot = Plot(tile, across, up)

    counts = np.arange(1, EXITS + 1, EVERY)
    for mean in mean_counts:
        excess = counts - mean
        visible = mean <= SHOWN
        plot.line(mean[visible], excess[visible], style.SKY, width=0.8)

    # A Poisson count has σ² equal to its mean, so +2σ and -2σ make one parabola on its side.
    along = np.linspace(-1, 1, 61)
    mean = SHOWN * along**2
    two_deviations = 2 * np.sqrt(SHOWN) * along
    plot.line(mean, two_deviations, style.GREY, "±2σ if Poisson", dashed=True)
    plot.line(mean, two_deviations * fano**0.5, style.INK, "±2σ here")


def _lattice(r: float, d: int) -> Open:
    return Open(L, {FIRST_WALL: r, FIRST_WALL + d: r})


@cache
def _fano_curve(d: int) -> list[float]:
    return [solve(_lattice(r, d)).fano for r in RATES]
