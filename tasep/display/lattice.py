"""Drawings of a lattice: the parts that the diagrams share, and a model's own picture."""

from collections.abc import Iterable, Sequence

import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection

from tasep.display import style
from tasep.display.chart import Chart, literal
from tasep.model import Lattice, Open, Rate, Ring, symbols_in

SHORT = 24  # a lattice of up to so many sites is drawn whole
MOST_CELLS = 44  # if a sketch would need more sites than this, the rates are plotted instead
WIDEST = 8.5  # inches
SKETCH_Y = 1.5  # the height of the row of sites in a sketch


def canvas(width: float, height: float, scale: float = 0.33) -> tuple[Chart, Axes]:
    """A blank chart from (0, 0) to (width, height).

    `scale` is in inches to the unit. It is reduced if the chart would be over WIDEST inches wide.
    """
    scale = min(scale, WIDEST / width)
    chart = Chart(width=width * scale, height=height * scale)
    chart.figure.set_layout_engine("none")
    ax = chart[0].ax
    ax.set(xlim=(0, width), ylim=(0, height), position=(0, 0, 1, 1))
    ax.set_axis_off()
    return chart, ax


def drawn_walls(model: Lattice) -> list[int]:
    """The bonds that get a wall in a picture.

    They are the model's walls, except an end whose rate has a symbol that no inner bond has. Such
    a rate, like a plain α, is left open rather than meant to be slow.
    """
    ends = (0, model.L) if isinstance(model, Open) else ()
    inner_symbols = set()
    for bond, rate in model.bond_rates.items():
        if bond not in ends:
            inner_symbols.update(symbols_in(rate))

    walls = []
    for bond in model.walls:
        symbols = symbols_in(model.rate(bond))
        if inner_symbols.issuperset(symbols):  # this holds for every inner bond
            walls.append(bond)
    return walls


def draw_sites(ax: Axes, C: Sequence[int], x: Iterable[float], y: Iterable[float]) -> None:
    """A filled circle for each particle and an open one for each hole."""
    where = np.column_stack([list(x), list(y)])
    faces = [style.PARTICLE if tau else "white" for tau in C]
    look = {"facecolors": faces, "edgecolors": style.INK, "linewidths": 0.8, "zorder": 2}
    circles = EllipseCollection(
        0.7, 0.7, 0, units="x", offsets=where, offset_transform=ax.transData, **look
    )
    ax.add_collection(circles, autolim=False)


def draw_row(ax: Axes, C: Sequence[int], walls: Iterable[int], x: float, y: float) -> None:
    """A configuration with site i at (x + i, y), and a wall on each of the bonds `walls`."""
    sites = np.arange(1, len(C) + 1)
    draw_sites(ax, C, x + sites, [y] * len(C))
    wall_xs = [x + bond + 0.5 for bond in walls]
    ax.vlines(wall_xs, y - 0.5, y + 0.5, style.WALL, linewidth=2.2)


def draw_hop(
    ax: Axes, start: float, end: float, y: float, label: str, color: str = style.INK
) -> None:
    """An arc from one site to the next, with its rate above."""
    arc = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=-0.6", "color": color, "linewidth": 1}
    above = y + 0.42
    ax.annotate("", (end, above), (start, above), arrowprops={**arc, "shrinkA": 0, "shrinkB": 0})
    ax.text((start + end) / 2, y + 0.9, label, ha="center", va="bottom", color=color, size=10)


def rate_label(rate: Rate) -> str:
    """A rate as short plain text, with Greek letters and subscripts."""
    if isinstance(rate, float):
        return f"{rate:.3g}"

    pretty_symbols = {}
    for symbol in rate.free_symbols:
        pretty_symbols[symbol] = sympy.Symbol(sympy.pretty(symbol, use_unicode=True))
    text = sympy.sstr(rate.xreplace(pretty_symbols), full_prec=False)
    return literal(text.replace("*", "·"))


def model_png(model: Lattice) -> bytes:
    """A model's own picture: a sketch of its sites, or a plot of its rates if too many differ."""
    sites = _sites_worth_drawing(model)
    if len(sites) > MOST_CELLS:
        return _plot_rates(model).png()
    return _sketch(model, sites).png()


def _sites_worth_drawing(model: Lattice) -> list[int]:
    """All the sites of a short lattice. Of a long one, those near an end or a rate other than 1."""
    if model.L <= SHORT:
        return list(range(1, model.L + 1))
    near: set[int] = set()
    for bond in [0, *model.bond_rates, model.L]:
        near.update(range(bond - 1, bond + 3))  # two sites on each side of the bond
    return sorted(site for site in near if 1 <= site <= model.L)


def _title(model: Lattice) -> str:
    if isinstance(model, Ring):
        return f"ring, L = {model.L}, N = {model.N}"
    if model.footprint > 1:
        return f"open, L = {model.L}, footprint {model.footprint}"
    return f"open, L = {model.L}"


def _sketch(model: Lattice, sites: list[int]) -> Chart:
    """These sites of the model in a row, with dots for each stretch that is left out."""
    steps = np.minimum(np.diff([0, *sites]), 2)  # a stretch that is left out takes one place
    entrance_x = 1.5
    x_of = dict(zip(sites, entrance_x + np.cumsum(steps), strict=True))

    width = max(x_of[model.L] + 2.5, 8)
    chart, ax = canvas(width, 3.9, scale=0.4)
    ax.text(0.3, 3.5, _title(model), va="center", size=9, color=style.GREY)
    draw_sites(ax, [0] * len(sites), x_of.values(), [SKETCH_Y] * len(sites))

    is_whole = len(sites) == model.L
    for site, x in x_of.items():
        if is_whole or site in model.bond_rates or site in (1, model.L):
            _draw_site_number(ax, model, site, x)
        if site < model.L and site + 1 not in x_of:
            ax.text(x + 1, SKETCH_Y, "···", ha="center", va="center")

    _draw_rates(ax, model, {0: entrance_x, **x_of})
    if isinstance(model, Ring):
        _draw_way_back(ax, x_of[model.L])
    return chart


def _draw_site_number(ax: Axes, model: Lattice, site: int, x: float) -> None:
    """Write a site's number under it. Long numbers side by side take two heights in turn."""
    is_crowded = site > 99 and site - 1 in model.bond_rates
    y = 0.35 if is_crowded and site % 2 == 1 else 0.75
    ax.text(x, y, str(site), ha="center", va="center", size=7.5, color=style.GREY)


def _draw_rates(ax: Axes, model: Lattice, x_of: dict[int, float]) -> None:
    """Draw the walls, and an arc with its rate on each end and each bond whose rate is not 1.

    `x_of` gives the place of the site before each bond.
    """
    end_names = {0: "α", model.L: "β"} if isinstance(model, Open) else {}
    walls = drawn_walls(model)
    for bond in sorted({*model.bond_rates, *end_names}):
        start, end = x_of[bond], x_of[bond] + 1
        label = rate_label(model.rate(bond))
        if bond in end_names:
            # The arc of an end reaches further out, to leave room for its name.
            if bond == 0:
                start -= 0.45
            else:
                end += 0.45
            if label != end_names[bond]:
                label = f"{end_names[bond]}={label}"
        color = style.WALL if bond in walls else style.INK
        draw_hop(ax, start, end, SKETCH_Y, label, color)

    wall_xs = [x_of[bond] + 0.5 for bond in walls]
    ax.vlines(wall_xs, SKETCH_Y - 0.5, SKETCH_Y + 0.5, style.WALL, linewidth=2.2)


def _draw_way_back(ax: Axes, last_x: float) -> None:
    """The line that leads from a ring's last site, under the row, back to its first."""
    left, right, below = 1.3, last_x + 1.2, 0.1
    xs = [last_x + 0.6, right, right, left, left]
    ys = [SKETCH_Y, SKETCH_Y, below, below, SKETCH_Y]
    ax.plot(xs, ys, color=style.GREY, linewidth=0.8)
    arrow = {"arrowstyle": "-|>", "color": style.GREY, "linewidth": 0.8, "shrinkA": 0}
    ax.annotate("", (2.15, SKETCH_Y), (left, SKETCH_Y), arrowprops=arrow)


def _plot_rates(model: Lattice) -> Chart:
    """The rate of each site as a curve, with a red line for each rate that holds a symbol."""
    sites = range(1, model.L + 1)
    values, symbolic_sites = [], []
    for site in sites:
        rate = model.rate(site)
        if symbols_in(rate):
            values.append(np.nan)
            symbolic_sites.append(site)
        else:
            values.append(float(rate))

    title = _title(model)
    if isinstance(model, Open):
        title += f", α = {rate_label(model.alpha)}"
    if symbolic_sites:
        title += " (symbolic rates in red)"

    chart = Chart(width=style.WIDTH, height=1.9)
    panel = chart[0]
    panel.exact(sites, values, "", drawstyle="steps-mid", linewidth=0.7)
    panel.mark(symbolic_sites)
    panel.set(title, xlabel="site", ylabel="rate", ylim=(0, None))
    return chart
