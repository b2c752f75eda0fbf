"""Ribosomes on a gene: a sketch of their rule, and their density beside the dwell times."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import FancyBboxPatch
from numpy.typing import ArrayLike, NDArray

from tasep.display import style
from tasep.display.chart import Chart, literal
from tasep.display.lattice import canvas, draw_hop, draw_row
from tasep.model import Open

SMOOTHING = 21  # sites; a long gene's trend is otherwise lost among its peaks
SHADE: dict[str, Any] = {"color": style.ORANGE, "alpha": 0.35, "linewidth": 0, "zorder": 0}


def ribosomes(model: Open, sites: Sequence[int]) -> Chart:
    """Ribosomes that read these sites of a short lattice, what they cover, and who can move."""
    chart, ax = canvas(model.L + 2, 3.2, scale=0.4)
    C = tuple(int(site in sites) for site in range(1, model.L + 1))
    free = {bond for bond, _ in model.hops(C)}
    draw_row(ax, C, [], x=0.5, y=1.4)
    for site in range(1, model.L + 1):
        ax.text(site + 0.5, 0.45, str(site), ha="center", va="center", size=8, color=style.GREY)
    for site in sites:
        body = (site + 0.25, 1.1), model.footprint - 0.5, 0.6, "round,pad=0.22"
        ax.add_patch(FancyBboxPatch(*body, color=style.SKY, alpha=0.6, linewidth=0))
        if site in free:
            draw_hop(ax, site + 0.5, site + 1.5, 1.55, f"$p_{{{site}}}$")
        else:
            ax.text(site + 1, 2.2, "blocked", ha="center", size=9, color=style.WALL)
    if 0 in free:
        draw_hop(ax, 0.5, 1.5, 1.55, r"$\alpha$")
    return chart


def gene_profile(name: str, rates: Sequence[float], run: Any) -> Chart:
    """The dwell time 1/rate of each site, above its simulated density.

    A long lattice also gets running means, and its slowest stretch is shaded. Times add up along
    a stretch and rates do not, so it is the mean time that shows where a queue will form.
    """
    dwell, sites = 1 / np.array(rates, float), np.arange(1, len(rates) + 1)
    chart = Chart(2, rows=2, width=style.WIDTH, height=4.2)
    above, below = chart
    smoothed = len(sites) > 3 * SMOOTHING
    dots = {"linestyle": "", "marker": ".", "markersize": 2.5 if smoothed else 6}
    above.exact(sites, dwell, "each site", color=style.GREY, **dots)
    below.profile(run, "each site", linewidth=0.5 if smoothed else 1.2, color=style.SKY)
    quantities = [(above, literal(name), "dwell time", dwell), (below, "", "density", run.density)]
    for panel, title, label, values in quantities:
        if smoothed:
            trend = _running_mean(sites), _running_mean(values)
            panel.exact(*trend, f"mean of {SMOOTHING}", color=style.INK, linewidth=1.2)
            if stretch := _slowest_stretch(dwell):
                panel.ax.axvspan(*stretch, label="slowest stretch", **SHADE)
        limits = {"xlim": (0, len(sites) + 1), "ylim": (0, 1.08 * max(values))}
        panel.set(title, None, xlabel="site", ylabel=label, **limits)
        panel.ax.legend(
            loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, frameon=False, fontsize=8.5
        )
    return chart


def _running_mean(values: ArrayLike) -> NDArray[np.float64]:
    return np.convolve(np.asarray(values, float), np.ones(SMOOTHING), "valid") / SMOOTHING


def _slowest_stretch(dwell: NDArray[np.float64]) -> tuple[float, float] | None:
    """The edges of the SMOOTHING sites that take longest to cross, unless far-off ones tie."""
    means = _running_mean(dwell)
    starts = np.flatnonzero(np.isclose(means, means.max(), rtol=1e-9, atol=0))
    if np.ptp(starts) >= SMOOTHING:
        return None
    start = starts[len(starts) // 2]
    return start + 0.5, start + SMOOTHING + 0.5
