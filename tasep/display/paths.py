"""A space-time picture of a few particles, with the critical path drawn through it."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from tasep.display import style
from tasep.display.chart import Chart

Look = dict[str, Any]
Hop = tuple[int, int]  # particle n crosses bond i
History = tuple[str, NDArray[np.float64], Sequence[Hop], Iterable[int]]

RUNNING: Look = {"color": style.INK, "linewidth": 1.2}
BLOCKED: Look = {"color": style.BLUE, "linewidth": 1.2, "linestyle": (0, (1, 1.2))}
CRITICAL: Look = {"color": style.ORANGE, "linewidth": 6, "alpha": 0.65, "solid_capstyle": "butt"}


def critical_path(histories: Sequence[History]) -> Chart:
    """One panel for each (title, t, path, walls), with time running downward.

    `t[n, i]` is the time at which particle n crosses bond i of an open lattice, bond 0 being the
    entrance. It has a row of zeros first and a column of zeros last, for hops that do not exist.
    `path` lists hops (n, i) in the order of time.
    """
    chart = Chart(len(histories), height=4.6)
    for panel, (title, t, path, walls) in zip(chart, histories, strict=True):
        L = t.shape[1] - 2
        for n in range(1, len(t)):
            _draw_particle(panel.ax, t, n)
        sites = np.repeat([i for _, i in path], 2)
        times = np.repeat([0, *(t[hop] for hop in path)], 2)[1:-1]
        panel.exact(sites, times, "critical path", zorder=1, **CRITICAL)
        panel.mark(walls)
        panel.ax.set_xticks(range(L + 1), ["in", *map(str, range(1, L + 1))])
        limits = {"xlim": (-0.5, L + 0.8), "ylim": (1.02 * t.max(), 0)}
        panel.set(title, None, xlabel="site", ylabel="time", **limits)
    looks = {"waiting for its clock": RUNNING, "blocked": BLOCKED, "critical path": CRITICAL}
    keys = [Line2D([], [], label=label, **look) for label, look in looks.items()]
    chart.figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return chart


def _draw_particle(ax: Axes, t: NDArray[np.float64], n: int) -> None:
    """Particle n on each site in turn: blocked, then waiting for its clock, then hopping."""
    L = t.shape[1] - 2
    for i in range(L + 1):
        free = max(t[n, i - 1], t[n - 1, i + 1])
        if i > 0:  # the reservoir has no queue to show
            ax.plot([i, i], [t[n, i - 1], free], **BLOCKED)
        ax.plot([i, i, min(i + 1, L + 0.6)], [free, t[n, i], t[n, i]], **RUNNING)
