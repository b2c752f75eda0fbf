"""The picture of a critical path, drawn through the world lines of the particles."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from tasep.display import style
from tasep.display.chart import Chart, Panel

Hop = tuple[int, int]  # (n, i): particle n crosses bond i
Times = NDArray[np.float64]  # t[n, i] is the time of that hop
History = tuple[str, Times, Sequence[Hop], Iterable[int]]  # a title, t, the path and the walls

Look = dict[str, Any]
RUNNING: Look = {"color": style.INK, "linewidth": 1.2}
HELD_UP: Look = {"color": style.BLUE, "linewidth": 1.2, "linestyle": (0, (1, 1.2))}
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
        _draw_path(panel, t, path)
        panel.mark(walls)

        site_names = [str(site) for site in range(1, L + 1)]
        panel.ax.set_xticks(range(L + 1), ["in", *site_names])
        limits = {"xlim": (-0.5, L + 0.8), "ylim": (1.02 * t.max(), 0)}
        panel.set(title, legend=None, xlabel="site", ylabel="time", **limits)

    looks = {"waiting for its clock": RUNNING, "held up": HELD_UP, "critical path": CRITICAL}
    keys = [Line2D([], [], label=label, **look) for label, look in looks.items()]
    chart.figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return chart


def _draw_particle(ax: Axes, t: Times, n: int) -> None:
    """Particle n on each site in turn: held up, then waiting for its clock, then hopping."""
    L = t.shape[1] - 2
    for i in range(L + 1):
        arrives = t[n, i - 1]
        way_clears = t[n - 1, i + 1]  # the particle ahead leaves the next site
        is_free = max(arrives, way_clears)
        hops = t[n, i]

        if i > 0:  # the reservoir has no queue to show
            ax.plot([i, i], [arrives, is_free], **HELD_UP)
        lands_at = min(i + 1, L + 0.6)  # the exit is a short stub
        ax.plot([i, i, lands_at], [is_free, hops, hops], **RUNNING)


def _draw_path(panel: Panel, t: Times, path: Sequence[Hop]) -> None:
    """A broad line that runs down the wait before each hop of `path`, and across to the next."""
    sites, times = [], []
    wait_begins = 0.0
    for n, i in path:
        sites += [i, i]
        times += [wait_begins, t[n, i]]
        wait_begins = t[n, i]
    panel.exact(sites, times, "critical path", zorder=1, **CRITICAL)
