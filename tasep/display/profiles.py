"""The plot of a gene: its dwell times above its simulated density."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tasep.display import style
from tasep.display.chart import Chart, Panel, legend_above, literal

SMOOTHING = 21  # sites in a running mean; a long gene's trend is otherwise lost among its peaks
SHADE: dict[str, Any] = {"color": style.ORANGE, "alpha": 0.35, "linewidth": 0, "zorder": 0}


def gene_profile(name: str, rates: Sequence[float], run: Any) -> Chart:
    """The dwell time 1/rate of each site, above its simulated density.

    A long lattice also gets running means, and its slowest stretch is shaded. Times add up along
    a stretch and rates do not, so it is the mean time that shows where a queue will form.
    """
    L = len(rates)
    sites = np.arange(1, L + 1)
    dwell = 1 / np.array(rates, float)
    is_long = L > 3 * SMOOTHING

    chart = Chart(2, rows=2, width=style.WIDTH, height=4.2)
    above, below = chart
    dots: dict[str, Any] = {"linestyle": "", "marker": ".", "markersize": 2.5 if is_long else 6}
    above.exact(sites, dwell, "each site", color=style.GREY, **dots)
    below.profile(run, "each site", linewidth=0.5 if is_long else 1.2, color=style.SKY)

    for panel, title, quantity, values in [
        (above, literal(name), "dwell time", dwell),
        (below, "", "density", run.density),
    ]:
        if is_long:
            _draw_trend(panel, values, dwell)
        top = 1.08 * max(values)
        panel.set(
            title, legend=None, xlabel="site", ylabel=quantity, xlim=(0, L + 1), ylim=(0, top)
        )
        legend_above(panel)
    return chart


def _draw_trend(panel: Panel, values: ArrayLike, dwell: NDArray[np.float64]) -> None:
    """Draw the running mean of `values`, and shade the stretch with the longest `dwell` times."""
    sites = np.arange(1, len(dwell) + 1)
    middles, means = _running_mean(sites), _running_mean(values)
    panel.exact(middles, means, f"mean of {SMOOTHING}", color=style.INK, linewidth=1.2)

    stretch = _slowest_stretch(dwell)
    if stretch is not None:
        panel.ax.axvspan(*stretch, label="slowest stretch", **SHADE)


def _running_mean(values: ArrayLike) -> NDArray[np.float64]:
    """The mean of each SMOOTHING values in a row."""
    sums = np.convolve(np.asarray(values, float), np.ones(SMOOTHING), "valid")
    return sums / SMOOTHING


def _slowest_stretch(dwell: NDArray[np.float64]) -> tuple[float, float] | None:
    """The left and right edges of the SMOOTHING sites in a row that take longest to cross.

    Of several that tie and overlap, it is the middle one. If they do not all overlap, there is no
    single slowest stretch, and the result is None.
    """
    means = _running_mean(dwell)
    is_slowest = np.isclose(means, means.max(), rtol=1e-9, atol=0)
    starts = np.flatnonzero(is_slowest)
    if starts[-1] - starts[0] >= SMOOTHING:
        return None
    start = starts[len(starts) // 2]
    return start + 0.5, start + SMOOTHING + 0.5
