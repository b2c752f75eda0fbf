"""A gene's dwell times and ribosome density."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tasep.display import style
from tasep.display.chart import Chart, literal

SMOOTHING = 21  # sites; a long gene's trend is otherwise lost among its peaks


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
                look = {"color": style.ORANGE, "alpha": 0.35, "linewidth": 0, "zorder": 0}
                panel.ax.axvspan(*stretch, label="slowest stretch", **look)
        limits = {"xlim": (0, len(sites) + 1), "ylim": (0, 1.08 * max(values))}
        panel.set(title, None, xlabel="site", ylabel=label, **limits)
        place = {"loc": "lower right", "bbox_to_anchor": (1, 0.97), "ncols": 3}
        panel.ax.legend(frameon=False, fontsize=8.5, **place)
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
