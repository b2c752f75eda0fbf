"""The diagrams behind figures 1, 3 and 4, drawn from computed hops and mappings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tasep.display import style
from tasep.display.chart import Chart
from tasep.display.lattice import canvas, draw_boxes, draw_hop, draw_row, drawn_walls, rate_label
from tasep.model import Configuration, Lattice, Ring

if TYPE_CHECKING:
    from tasep.paper import PartialExclusion


def schematic(model: Lattice, C: Configuration) -> Chart:
    """A configuration, with an arrow for each hop inside the lattice that it allows."""
    chart, ax = canvas(model.L + 2, 3, scale=0.42)
    draw_row(ax, C, drawn_walls(model), 0.5, 1.2)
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
        draw_row(ax, C, drawn_walls(model), before, y)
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
