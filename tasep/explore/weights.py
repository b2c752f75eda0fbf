"""Explorers of section 3: the weights of blocked configurations, and of their excitations."""

from functools import cache

import numpy as np
import sympy

from tasep.display import style
from tasep.display.lattice import draw_row
from tasep.exact.series import expand
from tasep.explore.frame import Explorer, blank, board, slider
from tasep.model import Open, Ring
from tasep.paper import Method, PartialExclusion

R = sympy.Symbol("r")


def boxes(d: int = 3) -> Explorer:
    """Two slow sites d apart: the blocked configurations are the fillings of one box."""
    control, chart = slider("d", d, 1, 8), board((0.01, 0.01, 0.98, 0.98))
    ax = blank(chart[0], (0, 32), (-15.2, 2.4))

    def draw(d: int) -> dict:
        model = Open(d + 6, {3: R, 3 + d: R})
        process, series = PartialExclusion(model, R), expand(model, R, 1)
        for x, heading in (0.7, "blocked configuration"), (15.5, "$f_0$"), (18.5, "its box"):
            ax.text(x, 1.3, heading, size=11)
        for row, (C, (weight,)) in enumerate(
            sorted(series.weights.items(), key=lambda x: sum(x[0]))
        ):
            (n,), y = process.boxes(C), -1.45 * row
            draw_row(ax, C, model.walls, 0, y)
            ax.text(15.5, y, str(weight), va="center", size=11)
            draw_row(ax, [0] * (d - n) + [1] * n, [], 18.2, y)
            frame = (
                18.6 + np.array([0, d + 0.2, d + 0.2, 0, 0]),
                y + np.array([-1, -1, 1, 1, -1]) / 2,
            )
            ax.plot(*frame, color=style.INK, linewidth=1)
            if 0 not in dict(process.hops((n,))):
                ax.text(19.3 + d, y, "full: no entry", va="center", size=10, color=style.WALL)
        moral = f"A particle can enter {d} of the {d + 1} equally likely fillings"
        ax.text(0.7, -1.45 * d - 2.4, f"{moral}, so $c_1$ = {process.current}.", size=12)
        weights = {C: f[0] for C, f in series.weights.items()}
        return {"model": model, "weights": weights, "coefficients": [process.current]}

    return Explorer(chart, draw, d=control)


def excitations(particle: int = 3, hole: int = 8) -> Explorer:
    """One particle out of the queue and one hole in it: the backward paths, and lambda."""
    L, N = 10, 5
    controls = {
        "particle": slider("particle", particle, 1, L - N),
        "hole": slider("hole", hole, N + 1, L),
    }
    chart = board((0.02, 0.02, 0.44, 0.96), (0.56, 0.12, 0.41, 0.78))
    ax, grid = blank(chart[0], (0, 12), (-11, 3.4)), chart[1]
    method = Method(Ring(L, N, {L: R}), R)
    (blocked,) = method.B

    def excited(particle: int, hole: int) -> tuple[int, ...]:
        return tuple(int(i == particle or (i > L - N and i != hole)) for i in range(1, L + 1))

    place = {excited(x, y): (x, y) for x in range(1, L - N + 1) for y in range(N + 1, L + 1)}

    @cache
    def paths(particle: int, hole: int) -> list:
        return list(method.paths(excited(particle, hole), blocked))

    def draw(particle: int, hole: int) -> dict:
        C, found = excited(particle, hole), paths(particle, hole)
        weight = method.lambda_(C, blocked)
        for y, shown, name in (1, C, "$C$"), (-2, blocked, "$C_P$, where every path ends"):
            ax.text(0.6, y + 1, name, size=11)
            draw_row(ax, shown, [L], 0, y)
        ax.text(0.6, -4.2, f"{len(found)} backward path{'s' * (len(found) > 1)}", size=11)
        weights = [path.weight for path in found]
        for i, w in enumerate(sorted(set(weights), reverse=True)):
            ax.text(1.2, -5.2 - 0.85 * i, f"{weights.count(w)} of weight {w}", size=10)
        ax.text(0.6, -10.2, rf"$\lambda(C, C_P)$ = {weight}", size=14)
        for shift, path in zip(np.linspace(-0.2, 0.2, len(found) + 2)[1:], found, strict=False):
            steps = np.array([place[D] for D in path.configurations[:-1]]) + shift
            grid.ax.plot(*steps.T, color=style.BLUE, linewidth=min(2, 0.4 + 6 / len(found)))
        for D, (x, y) in place.items():
            frame = {"boxstyle": "circle,pad=0.2", "facecolor": style.ORANGE if D == C else "white"}
            grid.ax.text(
                x, y, f"{1 / method.A0(D)!s:^3}", ha="center", va="center", size=8, bbox=frame
            )
        limits = {"xlim": (0.5, L - N + 0.5), "ylim": (N + 0.5, L + 0.5)}
        title = "each configuration passed gives a factor $1/A_0$"
        grid.set(title, None, xlabel="site of the particle", ylabel="site of the hole", **limits)
        return {"model": method.model, "configuration": C, "paths": found, "lambda": weight}

    return Explorer(chart, draw, **controls)
