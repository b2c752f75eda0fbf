"""Explorers of section 4: a series against simulation, as the slow sites are rearranged."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy

from tasep.display.lattice import draw_row
from tasep.exact.series import expand
from tasep.explore.frame import RATES, Explorer, blank, board, current_text, quick, slider
from tasep.model import Lattice, Open
from tasep.simulation.run import Run

L, ORDER, SHOWN = 100, 4, 32  # SHOWN sites are drawn
R = sympy.Symbol("r")


def slow_entry(r: float = 0.2, k: int = 3, order: int = 2) -> Explorer:
    """alpha = r and a slow site at k: the series (42) against simulation."""
    return _compare(lambda k: Open(L, {k: R}, alpha=R), 0, r, order, "k", slider("k", k, 1, 12))


def two_slow_sites(r: float = 0.2, d: int = 3, order: int = 2) -> Explorer:
    """Two slow sites d apart: the series (45) against simulation."""
    return _compare(lambda d: Open(L, {45: R, 45 + d: R}), 35, r, order, "d", slider("d", d, 1, 12))


def bottleneck(r: float = 0.2, l: int = 3, order: int = 2) -> Explorer:
    """l slow sites in a row: the series (46) against simulation."""

    def lattice(l: int) -> Open:
        return Open(L, dict.fromkeys(range(47, 47 + l), R))

    return _compare(lattice, 35, r, order, "l", slider("l", l, 1, 8))


def _compare(
    lattice: Callable[[int], Lattice], offset: int, r: float, order: int, name: str, size: Any
) -> Explorer:
    controls = {"r": slider("r", r, 0.01, 1), name: size, "order": slider("order", order, 1, ORDER)}
    chart = board((0.03, 0.72, 0.94, 0.27), (0.08, 0.11, 0.4, 0.53), (0.58, 0.11, 0.39, 0.53))
    head, current, density = chart
    blank(head, (0, SHOWN + 1), (-3.4, 1.7))
    x = np.linspace(0, 1.05, 100)

    @cache
    def coefficients(n: int, order: int) -> list[sympy.Expr]:
        return expand(lattice(n), R, order).coefficients

    @cache
    def curve(n: int) -> list[Run]:
        return [quick(lattice(n).subs({R: rate})) for rate in RATES]

    def draw(r: float, order: int, **sizes: int) -> dict:
        model, c = lattice(sizes[name]), coefficients(sizes[name], order)
        run, series = (
            quick(model.subs({R: r}), density=True),
            np.polynomial.Polynomial([0, *map(float, c)]),
        )
        typical = np.diff(np.floor(np.cumsum([0.5, *run.density])))[offset : offset + SHOWN]
        draw_row(head.ax, typical, [bond - offset for bond in model.walls])
        caption = f"sites {offset + 1} to {offset + SHOWN} of {L}, filled to their mean density"
        head.ax.text(0.5, 0.95, caption, size=9)
        head.ax.text(SHOWN / 2, -2.2, _typeset(c), size=13, ha="center", va="center")
        current.simulated(RATES, curve(sizes[name]))
        current.series(x, series(x), f"series to order {order}")
        current.cursor(r, run)
        limits = {"xlim": (0, 1.05), "ylim": (0, 0.32)}
        title = f"at r = {r:.2f}: series {series(r):.5f}"
        current.set(title, "upper left", xlabel="$r$", ylabel="current $j$", **limits)
        density.profile(run)
        density.mark(model.walls)
        title = f"simulation {current_text(run)}"
        density.set(title, None, xlabel="site", ylabel="density", xlim=(0, L), ylim=(0, 1))
        return {"model": model, "coefficients": c, "series": series(r), "run": run}

    return Explorer(chart, draw, **controls)


def _typeset(coefficients: list[sympy.Expr]) -> str:
    terms = ""
    for k, c in enumerate(coefficients, 1):
        size = "" if abs(c) == 1 else sympy.latex(abs(c)).replace(r"\frac", r"\dfrac")
        terms += rf"{'-' if c < 0 else '+' * (k > 1)} {size}\,{sympy.latex(R**k)}"
    return f"$j = {terms} + O(r^{len(coefficients) + 1})$"
