"""The diagrams behind figures 1 to 4, drawn from computed hops, graphs and mappings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from tasep.display import style
from tasep.display.chart import Chart
from tasep.display.lattice import canvas, draw_boxes, draw_hop, draw_row, rate_label
from tasep.model import Configuration, Lattice, Ring

if TYPE_CHECKING:
    from tasep.paper import Method, PartialExclusion


def schematic(model: Lattice, C: Configuration) -> Chart:
    """A configuration, with an arrow for each hop inside the lattice that it allows."""
    chart, ax = canvas(model.L + 2, 3, scale=0.42)
    draw_row(ax, C, model.walls, 0.5, 1.2)
    for bond, _ in model.hops(C):
        if 0 < bond < model.L:
            color = style.WALL if bond in model.walls else style.INK
            draw_hop(ax, bond + 0.5, bond + 1.5, 1.2, rate_label(model.rate(bond)), color)
    for site in range(1, model.L + 1):
        ax.text(site + 0.5, 0.35, str(site), ha="center", va="center", size=8, color=style.GREY)
    return chart


def configurations(model: Lattice, rows: Sequence[tuple[str, Configuration, str]]) -> Chart:
    """Configurations one under another. Each row is (label before, configuration, label after).

    The sites where a row differs from the first are shaded.
    """
    before, after = (0.6 + 0.27 * max(len(row[i]) for row in rows) for i in (0, 2))
    chart, ax = canvas(before + model.L + 1 + after, 1.35 * len(rows) + 0.3, scale=0.3)
    for i, (name, C, note) in enumerate(reversed(rows)):
        y = 0.8 + 1.35 * i
        ax.text(0.3, y, name, va="center", size=10)
        draw_row(ax, C, model.walls, before, y)
        changed = before + 1 + np.flatnonzero(np.not_equal(C, rows[0][1]))
        ax.bar(changed, 1, 0.96, y - 0.5, color=style.SKY, alpha=0.5, linewidth=0)
        ax.text(before + model.L + 1.1, y, note, va="center", size=10)
    return chart


def mapping(cases: Sequence[tuple[str, "PartialExclusion", Sequence[Configuration]]]) -> Chart:
    """Blocked configurations beside their boxes. Each case is (title, process, configurations)."""
    heights = [0.8 * max(process.capacities, default=1) + 0.7 for _, process, _ in cases]
    widths = [process.model.L + 1.5 * len(process.capacities) + 6.5 for _, process, _ in cases]
    top = 1.6 + max(height * len(case[2]) for height, case in zip(heights, cases, strict=True))
    chart, ax = canvas(sum(widths) - 1.5, top + 0.3, scale=0.22)
    lefts = np.cumsum([0, *widths[:-1]])
    for (title, process, shown), height, x in zip(cases, heights, lefts, strict=True):
        model = process.model
        ax.text(x + 0.5, top - 0.8, title, va="center", size=10)
        for i, C in enumerate(shown, 1):
            y = top - 1.2 - i * height
            draw_row(ax, C, model.walls, x + 0.2, y + 0.5)
            ax.text(x + model.L + 1.9, y + 0.5, "↦", ha="center", va="center", size=12)
            draw_boxes(ax, process.boxes(C), process.capacities, x + model.L + 3.7, y)
            if not isinstance(model, Ring):  # the reservoirs
                for side in 3.1, 3.8 + 1.5 * len(process.capacities):
                    ax.text(x + model.L + side, y + 0.5, "›", ha="center", va="center", size=12)
    return chart


def backward_graph(
    method: "Method", C: Configuration | str, k: int = 0, path: Sequence[Configuration] = ()
) -> Chart:
    """The backward paths from C through V_k(C) to S_k(C), with `path` picked out.

    Blocked configurations are in ellipses, and slow hops are double arrows.
    """
    V, S = sorted(method.V(k, C), reverse=True), sorted(method.S(k, C), reverse=True)
    layers, edges = [[(method.configuration(C), False)]], []  # a node is (C, ends a path)
    while layers[-1]:
        found = [
            ((before, slow), node)
            for node in layers[-1]
            for slow, hops, among in ((False, method.regular, V), (True, method.slow, S))
            for before in among
            if not node[1] and node[0] in hops[before]
        ]
        edges += [(len(layers), *edge) for edge in found]
        layers.append(list(dict.fromkeys(before for before, _ in found)))
    step, widest = 0.62 * method.model.L + 2.2, max(map(len, layers))
    chart, ax = canvas(widest * step + 0.6, 2.3 * (len(layers) - 1), scale=0.26)
    size = 11 * chart.figure.get_figwidth() / (0.26 * ax.get_xlim()[1])
    at = {}
    for depth, layer in enumerate(layers):
        for i, node in enumerate(layer):
            at[depth, node] = 0.3 + step * (i + (widest - len(layer) + 1) / 2), 1.15 + 2.3 * depth
            frame = {"boxstyle": "ellipse,pad=0.15", "facecolor": "white", "linewidth": 0.9}
            text, box = method.text(node[0]), frame if node[0] in method.B else None
            ax.text(*at[depth, node], text, ha="center", va="center", size=size, bbox=box)
    for depth, before, node in edges:
        chosen = tuple(path[depth - 1 : depth + 1]) == (node[0], before[0])
        color = style.BLUE if chosen else style.WALL if before[1] else style.GREY
        _edge(ax, at[depth, before], at[depth - 1, node], color, double=before[1], bold=chosen)
    return chart


def _edge(ax: Axes, start: tuple, end: tuple, color: str, double: bool, bold: bool) -> None:
    a, b = np.array(start), np.array(end)
    a, b = a + 0.29 * (b - a), b - 0.29 * (b - a)
    head = {"arrowstyle": "-|>", "color": color, "shrinkA": 0, "shrinkB": 0, "linewidth": 1 + bold}
    if double:
        neck = b - 0.3 * (b - a) / np.linalg.norm(b - a)
        for shade, width in (color, 3.4), ("white", 1.3):
            ax.plot(
                *zip(a, neck, strict=True), color=shade, lw=width, solid_capstyle="butt", snap=False
            )
        a, head = neck, {**head, "mutation_scale": 15}
    ax.annotate("", tuple(b), tuple(a), arrowprops=head)
