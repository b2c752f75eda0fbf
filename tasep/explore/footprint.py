"""An explorer of long particles: two slow sites, and the box between them."""

from functools import cache

import numpy as np
import sympy

from tasep.display import style
from tasep.exact.series import expand
from tasep.explore import runs
from tasep.explore.layout import WIDTH, Axis, Line, Plot, Tile, View, points
from tasep.explore.runs import R
from tasep.explore.widget import Slider, explorer
from tasep.model import Open

L, FIRST_WALL = 80, 30
WIDEST = 21  # the largest distance between the walls
FASTEST = 0.3  # the largest slow rate
RATES = np.array([0.01, 0.05, 0.1, 0.15, 0.2, 0.25, FASTEST])  # where the current is simulated
HEIGHT = 310


@explorer(r=Slider(0.01, FASTEST), d=Slider(1, WIDEST), footprint=Slider(1, 10))
def long_particles(r: float = 0.05, d: int = 7, footprint: int = 3) -> View:
    """Two slow sites d apart, for particles that cover `footprint` sites.

    `shown` has the `coefficients`, the `estimate` 1/(T_slow/r + T_reg) that they give, and the
    `run`.
    """
    model = _lattice(d, footprint)
    run = runs.quick(model.subs({R: r}))
    c1, c2 = _coefficients(d, footprint)
    estimate = r * _estimate_over_r(r, c1, c2)

    left, right = Tile(HEIGHT), Tile(HEIGHT)
    _draw_full_box(left, d, footprint)
    _draw_staircase(left, d, footprint)

    rate_axis = Axis("slow rate $r$", 0, 1.04 * FASTEST, (0, 0.1, 0.2, 0.3))
    plot = Plot(right, rate_axis, Axis("$j/r$", 0, 1, runs.QUARTERS))
    plot.cursor(r, run.current / r)
    _draw_currents(plot, d, footprint)

    caption = (
        f"c₁ = {c1} and c₂ = {float(c2):.3f}. At r = {r:.2f} the estimate is j = {estimate:.5f}, "
        f"and the simulation gives {runs.current_text(run)}."
    )
    shown = {"model": model, "coefficients": [c1, c2], "estimate": estimate, "run": run}
    return View([left, right], caption, shown)


def _lattice(d: int, footprint: int) -> Open:
    return Open(L, {FIRST_WALL: R, FIRST_WALL + d: R}, footprint=footprint)


@cache
def _coefficients(d: int, footprint: int) -> list[sympy.Rational]:
    return expand(_lattice(d, footprint), R, order=2).coefficients


@cache
def _first_coefficient(d: int, footprint: int) -> float:
    (c1,) = expand(_lattice(d, footprint), R, order=1).coefficients
    return float(c1)


def _estimate_over_r(r: float, c1: sympy.Rational, c2: sympy.Rational) -> float:
    """j/r, if a particle takes the time T_slow/r + T_reg that has these two coefficients."""
    T_slow = float(1 / c1)
    T_reg = float(-c2 / c1**2)
    return 1 / (T_slow + r * T_reg)


def _draw_full_box(tile: Tile, d: int, footprint: int) -> None:
    """The sites from the first wall on, with as many particles as fit between the walls."""
    sites = range(d + footprint + 1)  # site 0 is the first slow site, and site d the second
    particles = range(d, 0, -footprint)
    pitch = min(24, (WIDTH - 20) / len(sites))
    left = (WIDTH - pitch * len(sites)) / 2
    y = 48

    tile.text(Plot.left, 12, f"the box is full with $n$ = {len(particles)}")
    for site in particles:
        covered = np.array([site + 0.08, site + footprint - 0.08])
        tile.add(Line(points(left + pitch * covered, y + 0.5 * pitch + 5), style.SKY, width=4))
    occupations = [int(site in particles) for site in sites]
    tile.row(occupations, [1, d + 1], left, y, pitch)


def _draw_staircase(tile: Tile, d: int, footprint: int) -> None:
    """c_1 against the distance between the walls."""
    distances = range(1, WIDEST + 1)
    staircase = [_first_coefficient(distance, footprint) for distance in distances]

    distance_axis = Axis("$d$", 0.5, WIDEST + 0.5, distances[::5])
    plot = Plot(tile, distance_axis, Axis("$c_1$", 0.4, 1, (0.5, 0.75, 1)), top=100)
    plot.cursor(d, _first_coefficient(d, footprint))
    plot.dots(distances, staircase, style.INK)


def _draw_currents(plot: Plot, d: int, footprint: int) -> None:
    """j/r against r: two terms of the series, the estimate, and simulations."""
    c1, c2 = _coefficients(d, footprint)
    rates = np.linspace(0, FASTEST, 61)
    two_terms = float(c1) + float(c2) * rates
    estimates = [_estimate_over_r(r, c1, c2) for r in rates]
    plot.line(rates, two_terms, style.RED, "two terms", dashed=True, width=2)
    plot.line(rates, estimates, style.GREEN, "estimate")

    model = _lattice(d, footprint)
    currents = [runs.quick(model.subs({R: r})).current for r in RATES]
    plot.dots(RATES, currents / RATES, style.BLUE, "simulation")
