"""Explorers of the weights of section 3: the blocked configurations, and their excitations."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np

from tasep.display import style
from tasep.exact.series import expand
from tasep.explore.layout import PAPER, Axis, Line, Plot, Tile, View, points
from tasep.explore.runs import R
from tasep.explore.widget import Slider, explorer
from tasep.model import Configuration, Open, Ring
from tasep.paper import Method, PartialExclusion
from tasep.paper.method import Path

HEIGHT = 310
LARGEST_BOX = 8  # in sites
L, N = 10, 5  # the ring of the excitations


@explorer(d=Slider(1, LARGEST_BOX))
def boxes(d: int = 3) -> View:
    """Two slow sites d apart: the blocked configurations are the fillings of one box.

    The box is the stretch between the slow sites. In a blocked configuration only slow hops are
    possible, so these differ only in the number m of particles in the box.

    `shown` has their `weights`, and c_1 as `coefficients`.
    """
    process = _box(d)
    model = process.model
    weights = {C: f[0] for C, f in expand(model, R, 1).weights.items()}  # f[0] is f_0(C)
    c1 = process.current  # the box's current in units of r is the series' first coefficient
    left, right = Tile(HEIGHT), Tile(HEIGHT)

    left.text(10, 12, "blocked configurations")
    left.text(295, 12, "$m$", align="center")
    left.text(335, 12, "$f_0$", align="center")
    spacing = (HEIGHT - 36) / (d + 1)
    for C, weight in weights.items():
        (m,) = process.boxes(C)
        y = 28 + spacing * (m + 0.5)
        left.row(C, model.walls, 8, y, 265 / model.L)
        left.text(295, y, str(m), size=14, align="center")
        left.text(335, y, str(weight), size=14, align="center")

    has_room = [m for m in range(d + 1) if _can_enter(process, m)]
    _draw_fillings(right, d, has_room)
    _draw_first_coefficients(right, d)

    caption = (
        f"A particle can enter {len(has_room)} of the {len(weights)} equally likely fillings, "
        f"so c₁ = {c1}."
    )
    shown = {"model": model, "weights": weights, "coefficients": [c1]}
    return View([left, right], caption, shown)


@cache
def _box(d: int) -> PartialExclusion:
    """The process of the one box between two slow sites that are d apart."""
    return PartialExclusion(Open(d + 6, {3: R, 3 + d: R}), R)


def _can_enter(process: PartialExclusion, m: int) -> bool:
    """Whether a particle can enter the box, by slow bond 0, while it holds m particles."""
    return any(bond == 0 for bond, _ in process.hops((m,)))


def _draw_first_coefficients(tile: Tile, d: int) -> None:
    """c1 against the size of the box, with a large dot at size d."""
    sizes = range(1, LARGEST_BOX + 1)
    c1 = [float(_box(size).current) for size in sizes]
    across = Axis("$d$", 0.5, LARGEST_BOX + 0.5, sizes)
    up = Axis("$c_1$", 0.4, 1, (0.5, 0.75, 1))
    plot = Plot(tile, across, up, top=185)
    plot.cursor(d, c1[d - 1])
    plot.dots(sizes, c1, style.INK)


def _draw_fillings(tile: Tile, d: int, has_room: list[int]) -> None:
    """The box with 0 to d particles in it, side by side."""
    tile.text(Plot.left, 12, "the same, as a box that holds $m$ particles")
    pitch = min(34, 100 / d)  # from one particle up to the next
    floor = 148
    top = floor - d * pitch - 3
    spacing = (Plot.right - Plot.left) / (d + 1)

    for m in range(d + 1):
        x = Plot.left + spacing * (m + 0.5)
        color = style.INK if m in has_room else style.WALL
        sides = x + (pitch / 2 + 2) * np.array([-1, -1, 1, 1])
        tile.add(Line(points(sides, [top, floor, floor, top]), color))
        heights = floor - 1 - pitch * (np.arange(m) + 0.5)
        tile.sites([1] * m, x, heights, radius=0.38 * pitch)
        tile.text(x, top - 11, "↓" if m in has_room else "full", color=color, align="center")
        tile.text(x, floor + 12, str(m), size=11, align="center")


@explorer(particle=Slider(1, L - N), hole=Slider(N + 1, L))
def excitations(particle: int = 3, hole: int = 8) -> View:
    """One particle out of the queue and one hole in it: the backward paths, and lambda.

    `shown` has the `configuration`, its `paths`, and `lambda`.
    """
    method, C = _ring(), _excited(particle, hole)
    (blocked,) = method.B
    paths = list(method.paths(C, blocked))
    weight = method.lambda_(C, blocked)
    left, right = Tile(HEIGHT), Tile(HEIGHT)

    for y, configuration, name in (12, C, "$C$"), (80, blocked, "$C_P$, where every path ends"):
        left.text(14, y, name, size=13)
        left.row(configuration, [L], 10, y + 30, 31)
    _list_factors(left, paths)
    left.text(14, HEIGHT - 26, f"$λ(C, C_P)$ = {weight}", size=18)
    _draw_paths(right, paths, particle, hole)

    caption = f"The factors of the backward paths from C, {len(paths)} in all, sum to λ = {weight}."
    shown = {"model": method.model, "configuration": C, "paths": paths, "lambda": weight}
    return View([left, right], caption, shown)


def _list_factors(tile: Tile, paths: list[Path]) -> None:
    """A line for each factor that a path can have, the largest first, with its number of paths."""
    counts = Counter(path.weight for path in paths)
    for line, factor in enumerate(sorted(counts, reverse=True)):
        noun = "path" if counts[factor] == 1 else "paths"
        tile.text(14, 155 + 19 * line, f"{counts[factor]} {noun} with the factor {factor}", size=13)


def _draw_paths(tile: Tile, paths: list[Path], particle: int, hole: int) -> None:
    """Draw the backward paths from the configuration with this particle and this hole.

    Each point of the grid is a configuration of the ring, with one particle out of the queue and
    one hole in it. It is labelled 1/A0, where A0 is the sum of the rates of its regular hops.
    """
    particle_sites, hole_sites = range(1, L - N + 1), range(N + 1, L + 1)
    across = Axis("site of the particle", 0.5, L - N + 0.5, particle_sites)
    up = Axis("site of the hole", N + 0.5, L + 0.5, hole_sites)
    grid = Plot(tile, across, up, "each circle passed gives a factor $1/A_0$")
    place_of = {_excited(x, y): (x, y) for x, y in product(particle_sites, hole_sites)}

    # Each path is shifted a little, so that it does not hide the others.
    shifts = np.linspace(-0.17, 0.17, len(paths) + 2)[1:-1]
    width = min(2.5, 0.4 + 8 / len(paths))
    for shift, path in zip(shifts, paths, strict=True):
        excited = path.configurations[:-1]  # the last one is blocked, and is not on the grid
        x, y = np.transpose([place_of[C] for C in excited]) + shift
        grid.line(x, y, style.BLUE, width=width)

    grid.dots(particle, hole, style.ORANGE, radius=19)
    xs, ys = np.transpose(list(place_of.values()))
    grid.dots(xs, ys, PAPER, radius=13.5, edge=style.INK)
    for C, (x, y) in place_of.items():
        grid.text(x, y, str(1 / _ring().A0(C)), size=11)


@cache
def _ring() -> Method:
    return Method(Ring(L, N, {L: R}), R)


def _excited(particle: int, hole: int) -> Configuration:
    """The ring's blocked configuration, but with a particle and a hole on these sites."""
    tau = [0] * (L - N) + [1] * N
    tau[particle - 1] = 1
    tau[hole - 1] = 0
    return tuple(tau)
