"""Small lattices with their hops and mappings: figures 1, 3 and 4, and sketches like them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch

from tasep.display import style
from tasep.display.chart import Chart
from tasep.display.lattice import canvas, draw_hop, draw_row, draw_sites, drawn_walls, rate_label
from tasep.model import Configuration, Lattice, Open, Ring

if TYPE_CHECKING:
    from tasep.paper import PartialExclusion

# Lengths are in sites. The circle of a site is 0.7 across.
NETWORK_SPACING = 2.2  # from one site of a network to the next
LETTER = 0.27  # the width of a letter in a label
ROW_SPACING = 1.35  # from one configuration down to the next
BOX_SPACING = 1.5  # from one box to the next; a box is 1 wide
STACKING = 0.8  # from one particle in a box up to the next


def schematic(model: Lattice, C: Configuration) -> Chart:
    """A configuration, with an arrow for each hop inside the lattice that it allows."""
    chart, ax = canvas(model.L + 2, 3, scale=0.42)
    draw_row(ax, C, drawn_walls(model), 0.5, 1.2)
    for bond, _ in model.hops(C):
        if 0 < bond < model.L:
            color = style.WALL if bond in model.walls else style.INK
            draw_hop(ax, bond + 0.5, bond + 1.5, 1.2, rate_label(model.rate(bond)), color)
    _number_sites(ax, model.L, y=0.35)
    return chart


def _number_sites(ax: Axes, L: int, y: float) -> None:
    for site in range(1, L + 1):
        ax.text(site + 0.5, y, str(site), ha="center", va="center", size=8, color=style.GREY)


def configurations(model: Lattice, rows: Sequence[tuple[str, Configuration, str]]) -> Chart:
    """Configurations one under another. Each row is (label before, configuration, label after).

    The sites where a row differs from the first are shaded.
    """
    left_margin = _room_for([before for before, _, _ in rows])
    right_margin = _room_for([after for _, _, after in rows])
    width = left_margin + model.L + 1 + right_margin
    chart, ax = canvas(width, ROW_SPACING * len(rows) + 0.3, scale=0.3)

    _, first, _ = rows[0]
    for i, (before, C, after) in enumerate(reversed(rows)):
        y = 0.8 + ROW_SPACING * i
        ax.text(0.3, y, before, va="center", size=10)
        draw_row(ax, C, drawn_walls(model), left_margin, y)
        changed_xs = left_margin + 1 + np.flatnonzero(np.not_equal(C, first))
        ax.bar(changed_xs, 1, width=0.96, bottom=y - 0.5, color=style.SKY, alpha=0.5, linewidth=0)
        ax.text(left_margin + model.L + 1.1, y, after, va="center", size=10)
    return chart


def _room_for(labels: Sequence[str]) -> float:
    """The width of a margin that holds the longest of these labels."""
    return 0.6 + LETTER * max(map(len, labels))


def mapping(cases: Sequence[tuple[str, "PartialExclusion", Sequence[Configuration]]]) -> Chart:
    """Blocked configurations beside their boxes. Each case is (title, process, configurations)."""
    widths, heights = [], []
    for _, process, shown in cases:
        boxes_width = BOX_SPACING * len(process.capacities)
        widths.append(process.model.L + boxes_width + 6.5)
        heights.append(_row_height(process) * len(shown))
    top = 1.6 + max(heights)
    chart, ax = canvas(sum(widths) - 1.5, top + 0.3, scale=0.22)

    left = 0.0
    for (title, process, shown), width in zip(cases, widths, strict=True):
        ax.text(left + 0.5, top - 0.8, title, va="center", size=10)
        for row, C in enumerate(shown, start=1):
            floor = top - 1.2 - row * _row_height(process)
            _draw_mapped(ax, process, C, left, floor)
        left += width
    return chart


def _row_height(process: "PartialExclusion") -> float:
    """The height that one configuration takes in `mapping`, which its tallest box decides."""
    return STACKING * max(process.capacities, default=1) + 0.7


def _draw_mapped(
    ax: Axes, process: "PartialExclusion", C: Configuration, left: float, floor: float
) -> None:
    """One row of `mapping`: the configuration C, an arrow, and C's boxes."""
    model = process.model
    middle = floor + 0.5
    row_end = left + model.L
    draw_row(ax, C, model.walls, left + 0.2, middle)
    ax.text(row_end + 1.9, middle, "↦", ha="center", va="center", size=12)
    _draw_boxes(ax, process, C, row_end + 3.7, floor)

    if not isinstance(model, Ring):  # a sign on each side stands for a reservoir
        boxes_width = BOX_SPACING * len(process.capacities)
        for offset in 3.1, 3.8 + boxes_width:
            ax.text(row_end + offset, middle, "›", ha="center", va="center", size=12)


def _draw_boxes(
    ax: Axes, process: "PartialExclusion", C: Configuration, x: float, floor: float
) -> None:
    """C's boxes, side by side from x, with their particles stacked in them."""
    boxes = zip(process.boxes(C), process.capacities, strict=True)
    for j, (particles, capacity) in enumerate(boxes):
        left = x + BOX_SPACING * j
        right = left + 1
        top = floor + STACKING * capacity + 0.1
        ax.plot(
            [left, left, right, right], [top, floor, floor, top], color=style.INK, linewidth=1.2
        )

        heights = floor + 0.45 + STACKING * np.arange(particles)
        draw_sites(ax, [1] * particles, [left + 0.5] * particles, heights)


def ribosomes(model: Open, sites: Sequence[int]) -> Chart:
    """Ribosomes that read these sites of a short lattice, what they cover, and who can move."""
    chart, ax = canvas(model.L + 2, 3.2, scale=0.4)
    C = tuple(int(site in sites) for site in range(1, model.L + 1))
    open_bonds = {bond for bond, _ in model.hops(C)}
    draw_row(ax, C, [], x=0.5, y=1.4)
    _number_sites(ax, model.L, y=0.45)

    for site in sites:
        corner = (site + 0.25, 1.1)
        body = FancyBboxPatch(corner, model.footprint - 0.5, 0.6, "round,pad=0.22")
        body.set(color=style.SKY, alpha=0.6, linewidth=0)
        ax.add_patch(body)
        if site in open_bonds:
            draw_hop(ax, site + 0.5, site + 1.5, 1.55, f"$p_{{{site}}}$")
        else:
            ax.text(site + 1, 2.2, "held up", ha="center", size=9, color=style.WALL)
    if 0 in open_bonds:
        draw_hop(ax, 0.5, 1.5, 1.55, r"$\alpha$")
    return chart


def network(
    links: Mapping[tuple[Hashable, Hashable], Any], places: Mapping[Hashable, tuple[float, float]]
) -> Chart:
    """An arrow for each link {(start, end): rate}, in red if its rate holds a symbol.

    `places` gives each end a column and a row, both from 0. Those named by text are reservoirs.
    """
    centres = {name: _centre(place) for name, place in places.items()}
    right, top = np.max(list(centres.values()), axis=0)
    chart, ax = canvas(right + 1, top + 1.6, scale=0.42)

    for name, (x, y) in centres.items():
        if not isinstance(name, str):
            draw_sites(ax, [0], [x], [y])
        ax.text(x, y, str(name), ha="center", va="center", size=9, color=style.GREY)
    for (start, end), rate in links.items():
        _draw_link(ax, places[start], places[end], sympy.sympify(rate))
    return chart


def _centre(place: tuple[float, float]) -> tuple[float, float]:
    """Where a network draws the site in this column and row."""
    column, row = place
    return 1 + NETWORK_SPACING * column, 1.6 + NETWORK_SPACING * row


def _draw_link(ax: Axes, start: tuple[float, float], end: tuple[float, float], rate: Any) -> None:
    """An arrow with its rate, between two places of a network. Each is a column and a row."""
    start_column, start_row = start
    end_column, end_row = end
    passes_a_site = start_row == end_row and abs(end_column - start_column) > 1

    # A link that passes a site is an arc. Those from odd and even columns bend opposite ways.
    bend = 0.0
    if passes_a_site:
        bend = 0.45 if start_column % 2 else -0.45

    x0, y0 = _centre(start)
    x1, y1 = _centre(end)
    color = style.WALL if rate.free_symbols else style.INK
    arrow = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={-bend}", "color": color}
    ax.annotate("", (x1, y1), (x0, y0), arrowprops={**arrow, "shrinkA": 12, "shrinkB": 12})

    bulge = bend * (x1 - x0) / 2  # how far the arc's middle is above the straight line
    clearance = -0.33 if bend < 0 else 0.33
    label_x = (x0 + x1) / 2
    label_y = (y0 + y1) / 2 + bulge + clearance
    ax.text(label_x, label_y, rate_label(rate), ha="center", va="center", size=10, color=color)
