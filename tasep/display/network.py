"""Sites joined by one-way links, for lattices that are not a plain row."""

from collections.abc import Hashable, Mapping
from typing import Any

import sympy

from tasep.display import style
from tasep.display.chart import Chart
from tasep.display.lattice import canvas, draw_sites, rate_label

SPACING = 2.2  # between sites, which are 0.7 wide


def network(
    links: Mapping[tuple[Hashable, Hashable], Any], places: Mapping[Hashable, tuple[float, float]]
) -> Chart:
    """An arrow for each link {(start, end): rate}, in red if its rate holds a symbol.

    `places` gives each end a column and a row, both from 0. Those named by text are reservoirs.
    """
    where = {name: (1 + SPACING * x, 1.6 + SPACING * y) for name, (x, y) in places.items()}
    right, top = (max(values) for values in zip(*where.values(), strict=True))
    chart, ax = canvas(right + 1, top + 1.6, scale=0.42)
    for name, (x, y) in where.items():
        if not isinstance(name, str):
            draw_sites(ax, [0], [x], [y])
        ax.text(x, y, str(name), ha="center", va="center", size=9, color=style.GREY)
    for (start, end), given in links.items():
        rate = sympy.sympify(given)
        color = style.WALL if rate.free_symbols else style.INK
        (x0, y0), (x1, y1) = where[start], where[end]
        # A link that passes over a site is an arc, above and below the row in turn.
        skips = y0 == y1 and abs(places[end][0] - places[start][0]) > 1
        bend = skips * (0.45 if places[start][0] % 2 else -0.45)
        arrow = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={-bend}", "color": color}
        ax.annotate("", (x1, y1), (x0, y0), arrowprops={**arrow, "shrinkA": 12, "shrinkB": 12})
        lift = bend * (x1 - x0) / 2 + (-0.33 if bend < 0 else 0.33)
        middle = (x0 + x1) / 2, (y0 + y1) / 2 + lift
        ax.text(*middle, rate_label(rate), ha="center", va="center", size=10, color=color)
    return chart
